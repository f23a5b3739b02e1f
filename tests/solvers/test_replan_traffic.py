"""Replanning with a channel, pools and links."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

import bap

CHANNEL = bap.Channel([bap.Leg(4, one_way=True)])


def port(*vessels, quay=100):
    return bap.Instance(vessels, quay, objective=bap.Objective(makespan=0), channel=CHANNEL)


def test_a_ship_under_way_is_a_fact():
    slow = bap.Vessel(0, 30, 100, name="Slow")
    before = bap.solve(port(slow), iterations=5)
    urgent = bap.Vessel(1, 1, 100, name="Urgent", weight=50)
    result = bap.replan(port(slow, urgent), before, now=1, iterations=50)
    assert result.plan.start.tolist()[0] == 4
    assert any("entered the channel" in note and "Slow" in note for note in result.notes)


def test_a_ship_at_anchor_needs_the_whole_passage_from_now():
    ship = bap.Vessel(0, 3, 100, name="Late")
    before = bap.solve(port(ship), iterations=5)
    result = bap.replan(port(replace(ship, status="waiting")), before, now=2, iterations=5)
    assert result.plan.start.tolist() == [6]


@pytest.mark.parametrize("is_listed", [True, False])
def test_nobody_enters_against_a_ship_that_is_going_out(is_listed):
    gone = bap.Vessel(0, 3, 50, name="Gone")
    before = bap.solve(port(gone), iterations=5)
    new = bap.Vessel(8, 3, 50, name="New")
    result = bap.replan(port(new, *[gone] * is_listed), before, now=8, iterations=20)
    assert result.plan.start.tolist()[0] == 15


def test_a_moored_ship_may_be_kept_for_one_that_comes_in():
    moored = bap.Vessel(0, 6, 50, name="Moored")
    before = bap.solve(port(moored), iterations=5)
    urgent = bap.Vessel(7, 9, 50, name="Urgent", weight=9)
    result = bap.replan(port(moored, urgent), before, now=6, move_cost=0, iterations=50)
    assert (result.plan.start.tolist(), result.plan.end.tolist()) == ([4, 11], [11, 20])


@pytest.mark.parametrize("seed", range(4))
def test_a_week_of_replans_keeps_the_past_and_every_rule(seed, folder):
    rng, instance = random.Random(seed), bap.example("estuary")
    result, now = bap.solve(instance, iterations=20, seed=seed), datetime(2027, 9, 6)
    while (now := now + timedelta(minutes=rng.randint(200, 900))) < datetime(2027, 9, 13):
        vessels = [
            replace(v, arrival=v.arrival + timedelta(minutes=rng.randint(0, 200)))
            if v.arrival > now and rng.random() < 0.3
            else v
            for v in instance.vessels
        ]
        instance, before = instance.replace(vessels=vessels), result.plan.rows()
        bap.write(result, name := f"{now:%d-%H%M}.csv")
        result = bap.replan(instance, name, now=now, iterations=10, seed=seed)
        assert bap.check(instance, result) == []
        assert [note for note in result.notes if note.startswith("Warning")] == []
        for old, new in zip(before, result.plan.rows(), strict=True):
            if old["start"] - timedelta(minutes=75) < now:
                assert (new["start"], new["quay"]) == (old["start"], old["quay"])
            else:
                assert new["start"] - timedelta(minutes=75) >= now
            assert new["end"] == old["end"] if old["end"] <= now else new["end"] >= now
