import json
import math
import random
from datetime import datetime

import numpy as np
import pytest

import bap
from bap._model.similar_calls import calls_like

WAITING = bap.Objective(makespan=0)


def held(plan, delays, rng):
    """One future of a plain quay, with the same places and turns. It shares no code with bap."""
    vessels, starts, ends = plan.instance.vessels, {}, {}
    for i in np.argsort(plan.start, kind="stable").tolist():
        low, high = plan.position[i], plan.position[i] + vessels[i].length
        ahead = [
            j
            for j in ends
            if plan.position[j] < high and low < plan.position[j] + vessels[j].length
        ]
        starts[i] = max([vessels[i].arrival + rng.choice(delays.arrival), *map(ends.get, ahead)])
        ends[i] = starts[i] + vessels[i].handling + rng.choice(delays.handling)
    return [[own[i] for i in range(len(vessels))] for own in (starts, ends)]


def test_an_80_percent_range_holds_80_percent_of_futures_that_are_played_without_bap():
    rng = random.Random(0)
    delays = bap.Delays(
        *([round(rng.expovariate(1 / size)) for _ in range(200)] for size in (200, 60))
    )
    plan = bap.solve(bap.generate(20, objective=WAITING), iterations=20).plan
    rows = bap.risk(plan, delays, patience=math.inf).rows()
    fresh = np.array([held(plan, delays, rng) for _ in range(1000)])
    for k, event in enumerate(("start", "end")):
        low, high = ([row[f"{event}_{end}"] for row in rows] for end in ("p10", "p90"))
        inside = (low <= fresh[:, k]) & (fresh[:, k] <= high)
        assert inside.mean() == pytest.approx(0.8, abs=0.025)
        assert inside.mean(axis=0) == pytest.approx(0.8, abs=0.07)


def chain():
    """Only the first is uncertain, and holds up the second, and through that the third."""
    calls = [
        bap.Vessel(0, 10, 10, name="Tramp", kind="tramp", due=12),
        bap.Vessel(2, 10, 10, name="Second", due=24),
        bap.Vessel(4, 10, 10, name="Third", due=31),
    ]
    plan = bap.Plan(bap.Instance(calls, 10, objective=WAITING), [0, 10, 20], [0, 0, 0])
    return plan, bap.Delays(by_kind={"tramp": bap.Delays([0, 0, 3, 8])})


def test_it_tells_the_chance_of_being_late_and_whose_fault_that_is():
    risk = bap.risk(*chain(), patience=math.inf)
    rows = risk.rows()
    assert [row["late_chance"] for row in rows] == [0.5, 0.25, 0.5]
    assert [row["cause"] for row in rows] == ["Tramp"] * 3
    assert [(row["start_p10"], row["start_p90"]) for row in rows] == [(0, 8), (10, 18), (20, 28)]
    assert [row["arrive_by"] for row in rows] == [0, 10, 20]
    assert risk.objective.mean() == 8 + 16 + 2 * 11 / 4
    assert risk.policy == "each vessel keeps its planned place and its turn there"


def test_a_vessel_that_runs_out_of_patience_goes_ahead():
    plan, _ = chain()
    late = bap.Delays(by_kind={"tramp": bap.Delays([50])})
    assert bap.risk(plan, late, patience=5, futures=1).start.tolist() == [[50, 6, 16]]
    assert bap.risk(plan, late).patience == 0
    assert "over 5 behind its plan" in bap.risk(plan, late, patience=5).policy


def test_it_tells_the_chance_of_missing_the_tide():
    windows = [bap.Window(t, t + 2, direction="out") for t in range(10, 100, 12)]
    instance = bap.Instance([bap.Vessel(0, 9, 10, name="Deep")], 10, windows=windows)
    risk = bap.risk(bap.solve(instance), bap.Delays(handling=[-1, 0, 3, 4]))
    (row,) = risk.rows()
    assert (row["tide_chance"], row["cause"], row["end_p10"], row["end_p90"]) == (
        0.25,
        "Deep",
        10,
        22,
    )
    assert row["late_chance"] is None


def test_laytime_that_counts_from_the_arrival_moves_with_it():
    objective = bap.Objective(waiting=0, makespan=0, demurrage=1)
    for fixed, cost in (({}, 2), ({"laytime_start": 0}, 7)):
        vessel = bap.Vessel(0, 10, 10, laytime=8, demurrage=24, **fixed)
        result = bap.solve(bap.Instance([vessel], 10, objective=objective))
        assert bap.risk(result, bap.Delays([5])).objective.tolist() == [cost] * 1000


def test_moving_cranes_go_to_the_vessel_that_overruns():
    calls = [bap.Vessel(0, time, 10, handling_by_cranes={1: 2 * time, 2: time}) for time in (2, 6)]
    instance = bap.Instance(calls, bap.Section(0, 20, cranes=2), crane_interval=1)
    spells = [[(0, 4, 1, 1)], [(0, 4, 1, 2), (4, 8, 2, 1)]]
    plan = bap.Plan(instance, [0, 0], [0, 10], crane_spells=spells)
    # Each has two hours more for one crane. The first keeps its one crane, and so the second too.
    assert bap.risk(plan, bap.Delays(handling=[1]), futures=1).end.tolist() == [[6, 10]]


def test_the_seed_alone_decides_the_futures_on_any_number_of_threads():
    plan, delays = bap.solve(bap.example("estuary"), iterations=5), bap.Delays.typical(3, 1)
    one, two, other = (
        bap.risk(plan, delays, futures=50, seed=seed, threads=k)
        for seed, k in ((1, 1), (1, 3), (2, 1))
    )
    assert np.array_equal(one.end, two.end) and not np.array_equal(one.end, other.end)
    assert one.start.dtype == plan.plan.start.dtype and one.start.shape == (50, 18)


def test_the_files_have_the_risk_and_still_open_as_plans(folder, caplog):
    instance = bap.example("bulk")
    result = bap.solve(instance, delays=bap.Delays.typical(3, 1))
    for name in ("plan.csv", "plan.xlsx", "plan.json", "plan.html"):
        bap.write(result, name)
    with caplog.at_level("INFO", "bap"):
        assert all(
            bap.read_plan(f"plan.{kind}", instance) == result.plan
            for kind in ("csv", "xlsx", "json")
        )
    assert caplog.messages == []
    saved, first = json.loads((folder / "plan.json").read_text()), result.risk.rows()[0]
    assert saved["expected_objective"] == result.risk.objective.mean()
    assert datetime.fromisoformat(saved["plan"][0]["end_p90"]) == first["end_p90"]
    assert "tide_chance,cause,arrive_by" in (folder / "plan.csv").read_text()
    assert (folder / "plan.html").read_text().count('<tr id="risk-') == len(instance.vessels)


def test_a_name_stays_text_in_the_report(folder):
    calls = [bap.Vessel(0, 10, 10, name="<b>One</b>"), bap.Vessel(1, 10, 10)]
    bap.write(bap.solve(bap.Instance(calls, 10), delays=bap.Delays(handling=[0, 5])), "plan.html")
    assert "<b>" not in (folder / "plan.html").read_text()


def test_a_risk_needs_delays_and_a_valid_plan():
    plan, delays = chain()
    with pytest.raises(bap.InputError, match="needs delays"):
        bap.risk(plan)
    with pytest.raises(bap.InputError, match="not valid"):
        bap.risk(bap.Plan(plan.instance, [0, 2, 4], [0, 0, 0]), delays)
    with pytest.raises(bap.InputError, match="futures must be a whole number from 1"):
        bap.risk(plan, delays, futures=0)
    assert bap.solve(plan.instance).risk is None
    assert bap.solve(bap.Instance([], 1), delays=delays).risk is None


def test_a_moored_vessel_that_stays_on_keeps_its_cranes_as_it_does_in_the_plan():
    berth = {"start": 0, "position": 0, "cranes": 2, "first_crane": 1, "needs": {"tugs": 1}}
    calls = [
        bap.Vessel(0, 10, 10, name="Moored", moored=0, **berth),
        bap.Vessel(1, 20, 10, name="Next", cranes=2),
    ]
    port = bap.Instance(
        calls, [bap.Section(0, 20, cranes=2)], pools=[bap.Pool("tugs", 1, period=1)]
    )
    early, plan = (
        bap.Plan(port, [0, t], [0, 10], cranes=[2, 2], first_crane=[1, 1], end=[15, t + 20])
        for t in (10, 16)
    )
    assert "share cranes" in bap.check(port, early)[0] and bap.check(port, plan) == []
    risk = bap.risk(plan, bap.Delays([0]), futures=1, patience=math.inf)
    assert (risk.start[0].tolist(), risk.end[0].tolist()) == ([0, 16], [15, 36])


@pytest.mark.parametrize(
    "rule",
    [
        {"closures": [bap.Closure(0, 100, 10, 100)]},
        {"outages": [bap.Outage(1, 10, 100)]},
        {"pools": [bap.Pool("pumps", 1, period="stay", needs=1, shifts=[bap.Shift(12, 100, 0)])]},
    ],
    ids=["closure", "outage", "pool"],
)
def test_a_vessel_that_overruns_into_a_rule_is_a_missed_limit(rule):
    port = bap.Instance([bap.Vessel(0, 10, 100, cranes=1)], [bap.Section(0, 100, cranes=1)], **rule)
    rows = (
        bap.simulate(port, bap.Delays(handling=[h]), policy="hold", runs=2).rows() for h in (0, 8)
    )
    assert [own[0]["missed_limits"] for own in rows] == [0, 1]


def test_generated_calls_have_no_pins_and_their_own_windows():
    pins = {"start": 1, "position": 0, "quay": "A", "cranes": 2, "first_crane": 1}
    model = bap.Vessel(1, 5, 90, max_cranes=3, window_start=2, due=9, **pins)
    for call in calls_like([model], 100, 10, np.random.default_rng(0)):
        assert {getattr(call, name) for name in pins} == {None}
        assert (call.window_start, call.due) == (call.arrival + 1, call.arrival + 8)
