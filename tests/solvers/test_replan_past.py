"""What a replan makes of the time until now."""

import random
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest

import bap
from bap import Closure, Instance, Plan, Section, Vessel
from support import berths, random_instance

A, B = Vessel(0, 10, 200, name="A"), Vessel(5, 10, 200, name="B")
C = Vessel(8, 10, 200, name="C")
IN_TURN = Plan(Instance([A, B, C], 300), [0, 10, 20], [0, 0, 0])
ABREAST = Plan(Instance([A, B], 600), [0, 5], [0, 200])
LONG_A = replace(A, handling=12)


def replanned(instance, previous, now):
    result = bap.replan(instance, previous, now=now, iterations=2, threads=1)
    assert bap.check(result.plan.instance, result) == []
    assert {f"Warning: {fault}" for fault in bap.check(instance, result)} <= set(result.notes)
    return result


def spots(result):
    return [(start, low) for start, _, low in berths(result.plan)]


def told(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize(
    ("vessels", "rules", "now", "starts", "words"),
    [
        ([LONG_A, B], {}, 11, [0, 12], "B: taken not to have moored at 10"),
        ([LONG_A, B], {}, 12, [0, 12], "B: taken to have moored at 12"),
        ([replace(A, start=2), B], {}, 11, [2, 12], "taken by A until 12"),
        ([replace(A, moored=2.5), B, C], {}, 50, [2.5, 12.5, 22.5], "taken by B until 22.5"),
        ([A, B], {"closures": [Closure(0, 50, 10, 13)]}, 30, [0, 13], "a closure until 13"),
        ([replace(A, arrival=1), B], {}, 30, [1, 11], "A: taken to have moored at 1"),
        ([replace(A, arrival=15), B], {}, 40, [20, 10], "taken by B until 20"),
        ([replace(A, arrival=4)], {}, 3, [4], "its arrival is 4"),
        ([A, replace(B, moored=5)], {}, 6, [15, 5], "A: taken not to have moored"),
        ([B], {"not_before": 12}, 15, [12], "nothing may start before 12"),
        ([A, B], {"buffer": 1}, 15, [0, 10], "where the buffer is 1"),
        ([LONG_A, replace(B, moored=10)], {}, 15, [0, 10], "overlap on Quay at 10"),
        ([replace(B, moored=3, start=10)], {}, 4, [3], "but is pinned to 10"),
        ([replace(B, moored=14)], {}, 12, [12], "is after now"),
        ([LONG_A, replace(B, start=10, position=0)], {}, 6, [20, 10], "B is pinned and needs"),
        ([LONG_A, replace(B, start=10)], {}, 6, [20, 10], "B is pinned and needs"),
    ],
)
def test_vessels_that_share_a_berth(vessels, rules, now, starts, words):
    result = replanned(Instance(vessels, 300, **rules), IN_TURN, now)
    assert result.plan.start.tolist() == starts
    assert told(result, words), result.notes


@pytest.mark.parametrize(
    ("vessels", "now", "expected", "words"),
    [
        ([replace(A, position=400), B], 3, [(0, 400), (5, 200)], "alongside: A"),
        ([A, replace(B, arrival=3, start=3)], 4, [(0, 0), (3, 200)], "to be there: B"),
        ([replace(A, length=201), B], 40, [(0, 0), (5, 200)], "overlap"),
        ([replace(A, length=201), B], 7, [(0, 0), (5, 200)], "overlap"),
        ([A, replace(B, max_position=300)], 7, [(0, 0), (5, 200)], "beyond its max_position"),
        ([A, B, replace(C, moored=8)], 9, [(0, 0), (5, 200), (8, 400)], "berth is not known"),
        (
            [replace(A, moored=0, position=200), replace(B, moored=5)],
            6,
            [(0, 200), (5, 0)],
            "taken",
        ),
    ],
)
def test_vessels_abreast(vessels, now, expected, words):
    result = replanned(Instance(vessels, 600), ABREAST, now)
    assert spots(result) == expected
    assert told(result, words), result.notes


def test_only_facts_and_future_pins_can_contradict_each_other():
    pinned = replace(B, start=10, position=0)
    with pytest.raises(bap.NoPlanError, match=r"'A'.*'B'"):
        bap.replan(Instance([replace(LONG_A, moored=0), pinned], 300), IN_TURN, now=6)
    roomy = replanned(Instance([replace(LONG_A, moored=0), pinned], 400), IN_TURN, 6)
    assert spots(roomy) == [(0, 200), (10, 0)]


def test_a_pinned_start_displaces_no_more_assumptions_than_it_must():
    liner = Vessel(8, 5, 200, name="Liner", start=8)
    result = replanned(Instance([A, B, liner], 400), ABREAST, 6)
    assert sum(vessel.moored is not None for vessel in result.plan.instance.vessels) == 1


def test_an_unlisted_vessel_gives_way_to_facts():
    result = replanned(Instance([replace(B, moored=6, position=0)], 300), IN_TURN, 7)
    assert "A: no longer listed; taken to have left" in result.changes
    assert "B: cancelled" in replanned(Instance([LONG_A], 300), IN_TURN, 11).changes


def test_quays_that_are_renamed_or_gone():
    north, south = Section(0, 400, quay="North"), Section(0, 400, quay="South")
    previous = Plan(Instance([A, B], [north, south]), [0, 5], [0, 0], quay=["North", "South"])
    renamed = replanned(Instance([A, B], [north, replace(south, quay="Sur")]), previous, 7)
    assert (renamed.changes, renamed.plan.quay) == ((), ("North", "Sur"))
    assert spots(replanned(Instance([A, B], [north]), previous, 7)) == [(0, 0), (7, 200)]
    assert spots(replanned(Instance([A, B], [north]), previous, 30)) == [(0, 0), (5, 200)]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_warned_clash_stays_as_it_is_in_the_next_replan(folder, suffix):
    instance = Instance([replace(A, length=250), B], 600, closures=[Closure(0, 600, 8, 20)])
    first = replanned(instance, ABREAST, 6)
    bap.write(first, f"last{suffix}")
    second = replanned(instance, f"last{suffix}", 9)
    assert (second.changes, second.notes) == ((), first.notes)


def test_a_plan_of_the_required_columns_only(folder):
    Path("turn.csv").write_text("name,start,from\nA,0,0\nB,10,0\nGone,1,0\n")
    assert spots(replanned(Instance([LONG_A, B], 300), "turn.csv", 30)) == [(0, 0), (12, 0)]
    Path("abreast.csv").write_text("name,start,from\nA,0,0\nB,5,200\n")
    assert replanned(Instance([replace(A, length=201), B], 600), "abreast.csv", 7).changes == ()


def test_a_plan_off_the_grid_is_kept():
    vessels = [replace(v, arrival="2027-03-08 00:00:20") for v in (A, B)]
    instance = Instance(vessels, 300)
    previous = Plan(instance, ["2027-03-08 00:00:20", "2027-03-08 10:00:20"], [0.5, 0.5])
    assert replanned(instance, previous, "2027-03-08 12:00:10").changes == ()


def test_a_list_without_calls():
    previous = bap.solve(Instance([replace(A, arrival="2027-03-08")], 300))
    result = replanned(Instance([], 300), previous, "2027-03-07")
    assert result.changes == ("A: cancelled",)


def test_a_long_queue_keeps_moving():
    vessels = [Vessel(0, 1, 5)] * 300
    previous = Plan(Instance(vessels, 5), range(300), [0] * 300)
    result = replanned(Instance([Vessel(0, 101, 5), *vessels[1:]], 5), previous, 1000)
    assert result.plan.end.max() < 410


@pytest.mark.parametrize("seed", range(60))
def test_any_news_about_the_past_gives_a_plan(seed):
    rng = random.Random(seed)
    before = random_instance(seed, vessels=(8, 25), width=16, planner=seed % 2, pins=False)
    previous = bap.solve(before, iterations=1, threads=1).plan
    unit = timedelta(hours=1) if seed % 2 else 1
    now, vessels = rng.choice(previous.rows())["start"] + rng.choice([0, 0.3, 1]) * unit, []
    for vessel, row in zip(before.vessels, previous.rows(), strict=True):
        news = [{}, {"handling": vessel.handling + 2.5}, {"arrival": vessel.arrival + 3 * unit}]
        if (moored := row["start"] + rng.choice([0, 0.004, 2]) * unit) <= now:
            news += [{"moored": moored}]
        if rng.random() < 0.9:
            vessels.append(replace(vessel, **rng.choice(news)))
    result = replanned(before.replace(vessels=vessels), previous, now)
    planned = zip(vessels, result.plan.instance.vessels, result.plan.rows(), strict=True)
    for listed, fixed, row in planned:
        assert fixed.moored is not None or (row["start"] - now) / unit > -1e-6
        assert listed.moored is None or -1e-6 < (row["start"] - listed.moored) / unit < 1 / 60
