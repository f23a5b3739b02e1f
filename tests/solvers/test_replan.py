import dataclasses
import random
from datetime import datetime, timedelta

import pytest

import bap
from bap import Instance, Plan, Vessel
from support import berths, random_instance

NOW = datetime(2027, 6, 9, 12)


@pytest.fixture(scope="module")
def week():
    return bap.solve(bap.example("week"), time_limit=60).plan


def test_nothing_changes_when_nothing_has_changed(week):
    result = bap.replan(week.instance, week, now=NOW, seed=7)
    assert (berths(result.plan), result.changes) == (berths(week), ())


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_new_late_and_cancelled_calls(week, folder, suffix):
    vessels = [
        dataclasses.replace(v, arrival=v.arrival + timedelta(hours=3))
        if v.name == "Auster Star"
        else v
        for v in week.instance.vessels
        if v.name not in ("Tamarind", "Lisboa Feeder")
    ]
    vessels.insert(
        0, Vessel(NOW - timedelta(hours=5), 4, 90, name="Newcomer", kind="general", draft=5)
    )
    updated = week.instance.replace(vessels=vessels)
    bap.write(week, f"last{suffix}")
    result = bap.replan(updated, f"last{suffix}", now=NOW, iterations=100)
    assert bap.check(updated, result) == []
    rows = {(row["name"], row["arrival"]): row for row in result.plan.rows()}
    for old in week.rows():
        if old["start"] <= NOW and (new := rows.pop((old["name"], old["arrival"]), None)):
            assert [new[key] for key in ("start", "quay", "from")] == [
                old[key] for key in ("start", "quay", "from")
            ]
    assert min(row["start"] for row in rows.values()) >= NOW
    for change in (
        "Tamarind: cancelled",
        "Auster Star: moors 3 h later, at 2027-06-13 10:30",
        "Lisboa Feeder: no longer listed; taken to have left",
    ):
        assert change in result.changes
    assert result.changes[0].startswith("Newcomer: new")
    with pytest.raises(bap.InputError, match="is an input"):
        bap.write(result, f"last{suffix}")


def test_a_vessel_that_has_not_arrived_is_not_moored():
    before = Instance([Vessel(0, 5, 4, name="Late")], 9)
    after = Instance([Vessel(8, 5, 4, name="Late")], 9)
    assert berths(bap.replan(after, Plan(before, [0], [3]), now=2).plan) == [(8, "Quay", 3)]


def test_a_moored_vessel_keeps_its_berth_even_if_dropped_from_the_list():
    before = Instance([Vessel(0, 5, 9, name="Here"), Vessel(1, 2, 9, name="Next")], 9, buffer=1)
    result = bap.replan(
        before.replace(vessels=before.vessels[1:]), bap.decode(before, [0, 1]), now=2
    )
    assert result.plan.start.tolist() == [6]
    assert "still alongside" in result.changes[0]


def test_a_closure_over_a_moored_vessel_is_a_warning(caplog):
    before = Instance([Vessel(0, 5, 9, name="Here")], 9)
    after = before.replace(closures=[bap.Closure(0, 9, 3, 9)])
    result = bap.replan(after, bap.decode(before, [0]), now=2)
    (fault,) = bap.check(after, result)
    assert (berths(result.plan), result.changes) == ([(0, "Quay", 0)], ())
    assert f"Warning: {fault}" in result.notes
    assert caplog.messages == [fault]
    assert f"Warnings\n  {fault}\n\nAssumed\n" in str(result)


def test_a_long_good_plan_is_not_thrown_away_for_one_new_call():
    before = bap.generate(400)
    previous = bap.solve(before, iterations=300).plan
    newcomer = Vessel(before.vessels[-20].arrival, 600, 200, name="New")
    result = bap.replan(
        before.replace(vessels=[*before.vessels, newcomer]), previous, now=0, iterations=0
    )
    assert 1 <= len(result.changes) < 60


@pytest.mark.parametrize("seed", range(40))
def test_no_vessel_is_moved_for_no_gain(seed):
    before = random_instance(seed, vessels=(8, 25), width=16, planner=seed % 2, pins=False)
    previous = bap.solve(before, iterations=10).plan
    kept = sorted(random.Random(seed).sample(range(len(before.vessels)), len(before.vessels) - 2))
    after = before.replace(vessels=[before.vessels[i] for i in kept])
    now = sorted(row["start"] for row in previous.rows())[1]
    plan = bap.replan(after, previous, now=now, iterations=20, seed=1).plan
    assert bap.check(after, plan) == bap.check(plan.instance, plan) == []
    for k, i in enumerate(kept):
        back = berths(plan)
        if back[k] != berths(previous)[i]:
            back[k] = berths(previous)[i]
            starts, quays, positions = zip(*back, strict=True)
            undone = Plan(plan.instance, starts, positions, quay=quays)
            assert bap.check(plan.instance, undone) or undone.objective > plan.objective
