"""`solve` and `replan` with delays, on cases whose right answer can be worked out by hand."""

import pickle
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import bap

WAITING = bap.Objective(makespan=0)


def long_one_and_a_short_one(**more):
    """By the estimates, the one at anchor should let the short call go first: 5 against 19."""
    calls = [
        bap.Vessel(10, 20, 100, name="Here", arrived=True),
        bap.Vessel(11, 4, 100, name="Coming"),
    ]
    return bap.Instance(calls, 100, objective=WAITING, **{"not_before": 10} | more)


def test_it_does_not_wait_for_a_vessel_that_is_likely_to_be_late():
    instance = long_one_and_a_short_one()
    assert bap.solve(instance).plan.start.tolist() == [15, 11]
    result = bap.solve(instance, delays=bap.Delays([0, 30, 30, 30]), iterations=20)
    assert result.plan.start.tolist() == [10, 30]
    assert (result.objective, result.lower_bound, result.status) == (19, 5, "feasible")
    assert result.decision.startswith("Here moors at Quay 0; the best of 2 choices")
    assert "if the estimates hold" in str(result)
    assert result.risk.objective.mean() == pytest.approx(19 / 4)


def test_it_waits_for_a_vessel_that_is_likely_to_be_on_time():
    result = bap.solve(long_one_and_a_short_one(), delays=bap.Delays([0, 0, 0, 1]), iterations=20)
    assert result.plan.start.tolist() == [15, 11]
    assert (result.status, result.decision[:8]) == ("optimal", "all wait")


def test_the_first_actual_arrival_is_the_present_if_none_is_given():
    instance = long_one_and_a_short_one(not_before=None)
    assert bap.solve(instance, delays=bap.Delays([30]), iterations=20).plan.start[0] == 10


def test_a_kind_has_its_own_delays():
    instance = long_one_and_a_short_one()
    delays = bap.Delays([0, 1], by_kind={"Tramp": bap.Delays([30])})
    for kind, start in (("liner", 15), ("tramp", 10)):
        calls = [replace(vessel, kind=kind) for vessel in instance.vessels]
        result = bap.solve(instance.replace(vessels=calls), delays=delays, iterations=20)
        assert result.plan.start[0] == start


def test_the_decision_holds_for_the_channel_too():
    instance = long_one_and_a_short_one(channel=bap.Channel([bap.Leg(1, one_way=True)]))
    assert bap.solve(instance).plan.start[0] > 11
    result = bap.solve(instance, delays=bap.Delays([0, 40, 40, 40]), iterations=40)
    assert result.plan.start[0] == 11 and result.decision.startswith("Here sets off for")


def test_an_overdue_vessel_is_drawn_from_the_delays_that_are_still_possible():
    instance = bap.Instance([bap.Vessel(0, 5, 10, name="Slow")], 10, not_before=10)
    result = bap.solve(instance, delays=bap.Delays([0, 2, 10, 12, 16, 30]), iterations=5)
    assert result.plan.start.tolist() == [16]
    assert set(result.risk.start.ravel().tolist()) == {12, 16, 30}
    assert result.notes[0].startswith("Slow: is overdue, and is planned to moor at 16")
    beyond_all = bap.solve(instance, delays=bap.Delays([-1, 3]), iterations=5)
    assert set(beyond_all.risk.start.ravel().tolist()) == {12, 14}


@pytest.mark.parametrize("fact", [{"arrived": True}, {"status": "waiting"}])
def test_a_vessel_at_anchor_is_not_overdue(fact):
    instance = bap.Instance([bap.Vessel(0, 5, 10, **fact)], 10, not_before=10)
    result = bap.solve(instance, delays=bap.Delays([50]), iterations=5)
    assert result.plan.start.tolist() == [10] and result.notes == ()


def test_an_overdue_vessel_keeps_its_latest_departure_with_a_warning():
    instance = bap.Instance([bap.Vessel(0, 5, 10, latest_departure=20)], 10, not_before=10)
    result = bap.solve(instance, delays=bap.Delays([50]), iterations=5)
    assert result.plan.start.tolist() == [11] and "sooner than is likely" in result.notes[0]
    assert result.risk.rows()[0]["late_chance"] == 1
    tight = instance.replace(not_before=15)
    result = bap.solve(tight, delays=bap.Delays([50]), iterations=5)
    assert result.plan.start.tolist() == [15] and "by the estimates alone" in result.notes[0]


def busy_port():
    instance = bap.generate(25, load=0.9, seed=3, objective=WAITING)
    now = instance.vessels[5].arrival
    calls = [replace(vessel, arrived=vessel.arrival <= now) for vessel in instance.vessels]
    return instance.replace(vessels=calls, not_before=now)


@pytest.mark.parametrize("delays", [bap.Delays(), bap.Delays([0, 0]), bap.Delays([0.2], [0])])
def test_without_errors_the_plan_is_the_usual_one(delays):
    usual = bap.solve(busy_port(), iterations=30)
    assert bap.solve(busy_port(), iterations=30, delays=delays).plan == usual.plan


def test_a_budget_of_work_gives_one_plan_on_any_number_of_threads():
    delays = bap.Delays.typical(300, 60)
    one, two = (bap.solve(busy_port(), delays=delays, iterations=40, threads=k) for k in (1, 3))
    assert one.plan == two.plan and one.decision == two.decision
    assert 20 <= one.iterations <= 60
    assert np.array_equal(pickle.loads(pickle.dumps(one)).risk.start, two.risk.start)


def test_progress_can_stop_it_and_ends_with_the_result():
    seen = []
    result = bap.solve(
        busy_port(),
        delays=bap.Delays.typical(300),
        time_limit=600,
        progress=lambda state: seen.append(state) or len(seen) > 2,
    )
    assert result.seconds < 300 and bap.check(busy_port(), result) == []


def test_a_replan_pays_for_breaking_its_word():
    instance, delays = long_one_and_a_short_one(not_before=None), bap.Delays([0, 30, 30, 30])
    before = bap.solve(instance)
    for move_cost, start in ((0, 10), (100, 15)):
        result = bap.replan(
            instance, before, now=10, move_cost=move_cost, delays=delays, iterations=40
        )
        assert result.plan.start[0] == start
        assert bool(result.changes) == (start == 10)


def test_a_moored_vessel_overruns_only_by_what_is_still_possible():
    instance = bap.Instance([bap.Vessel(0, 10, 10), bap.Vessel(1, 10, 10, arrived=True)], 10)
    before = bap.Plan(instance, [0, 10], [0, 0])
    result = bap.replan(
        instance, before, now=8, delays=bap.Delays(handling=[-5, -1, 4]), iterations=5
    )
    assert set(result.risk.end[:, 0].tolist()) == {9, 14}
    assert np.array_equal(result.risk.start[:, 1], result.risk.end[:, 0])


def test_samples_may_have_units_and_signs():
    given = ["-30min", "+2h", timedelta(hours=-1), np.timedelta64(-90, "m"), np.float32(0.1)]
    assert bap.Delays(given).arrival == (-1.5, -1, -0.5, 0.1, 2)
    typical = bap.Delays.typical("6h")
    assert np.abs(typical.arrival).mean() == pytest.approx(6) and typical.handling == ()
    assert np.mean(np.array(typical.arrival) > 0) == pytest.approx(2 / 3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: bap.Delays(6), r"Delays.typical\(arrival"),
        (lambda: bap.Delays(handling="1h"), r"Delays.typical\(handling"),
        (lambda: bap.Delays([1, float("nan")]), "arrival delay 2 must be a number"),
        (lambda: bap.Delays(["soon"]), "arrival delay 1 must be a number or a duration"),
        (lambda: bap.Delays(np.zeros((2, 2))), "a list of samples"),
        (lambda: bap.Delays(by_kind={"bulk": [1]}), "kind and bap.Delays"),
        (lambda: bap.Delays(by_kind={"a": bap.Delays(), "A": bap.Delays()}), "one kind twice"),
        (lambda: bap.Delays.typical(-1), "0 or more"),
        (lambda: bap.solve(busy_port(), delays=[1, 2]), "must be a bap.Delays"),
        (lambda: bap.solve(busy_port(), delays=bap.Delays([1e11])), "check the delays' unit"),
        (lambda: bap.solve(bap.generate(2), delays=bap.Delays([1e11])), "check the delays' unit"),
        (lambda: bap.Instance([bap.Vessel(0, 1, 1, arrived="yes")], 1), "True or False"),
    ],
)
def test_bad_delays_are_refused(make, message):
    with pytest.raises(bap.InputError, match=message):
        make()
