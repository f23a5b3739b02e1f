"""The grid of times and positions, and scores that count from the true times."""

from datetime import datetime

import numpy as np
import pytest

import bap

WAITING = bap.Objective(makespan=0)


def test_waiting_counts_from_the_true_arrival(solver):
    port = bap.Instance([bap.Vessel(0.25, 1, 1)], 1, objective=WAITING, time_step=1)
    assert solver(port).objective == 0.75 == solver(port).waiting[0]
    assert bap.Plan(port, [0.25], [0]).objective == 0


def test_small_times_get_a_finer_grid():
    rng = np.random.default_rng(2)
    calls = list(
        map(bap.Vessel, rng.random(8), rng.uniform(0.05, 0.25, 8), rng.integers(40, 60, 8))
    )
    port = bap.Instance(calls, 100, objective=WAITING)
    chosen, fine, coarse = (
        bap.solve(port.replace(time_step=step), iterations=300).objective
        for step in (None, 1e-6, 1 / 60)
    )
    assert chosen == pytest.approx(fine, rel=0.01) and coarse > 1.1 * fine


def test_lengths_that_rounding_would_spoil_get_a_finer_grid():
    port = bap.Instance([bap.Vessel(0, 1, 2.5)] * 8, 20, objective=WAITING)
    assert [bap.solve(port.replace(position_step=s)).objective for s in (None, 1)] == [0, 2]


def test_a_plan_keeps_to_the_steps_that_are_given(solver):
    calls = [bap.Vessel("2027-03-08 06:07", "50min", 102)] * 3
    plan = solver(bap.Instance(calls, 215, time_step="15min", position_step=5))
    assert sorted(plan.start.tolist()) == [datetime(2027, 3, 8, h, 15) for h in (6, 6, 7)]
    assert not (plan.position % 5).any() and plan.waiting.min() == pytest.approx(8 / 60)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.parametrize(("arrival", "step"), [(0.5, 0.001), ("2027-03-08 06:07", "10s")])
def test_the_steps_are_saved(folder, suffix, arrival, step):
    port = bap.Instance([bap.Vessel(arrival, 1, 9)], 20, time_step=step, position_step=0.1)
    bap.write(port, f"port.{suffix}")
    assert bap.read(f"port.{suffix}") == port


def test_the_steps_have_flags(cli):
    words = "solve", "--example", "week", "--time-step", "1h", "--position-step", 10
    assert (
        cli(*words, "--iterations", 3, "-o", "plan.json", "-o", "plan.html", "-o", "a.svg")[0] == 0
    )
    plan = bap.read_plan("plan.json", bap.example("week"))
    assert {start.minute for start in plan.start.tolist()} == {0} and not (plan.position % 10).any()


@pytest.mark.parametrize(
    "steps", [{"time_step": "7min"}, {"time_step": 0}, {"position_step": 1e-9}]
)
def test_a_step_that_cannot_be_used_is_refused(steps):
    with pytest.raises(bap.InputError, match="_step"):
        bap.Instance([bap.Vessel("2027-03-08 06:07", 1, 9)], 20, **steps)
