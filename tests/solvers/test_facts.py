"""What has happened holds for every solver, and only that may break a rule."""

from dataclasses import replace
from pathlib import Path

import pytest

import bap

ALDER = bap.Vessel(2, 30, 250, name="Alder", moored=3, departure=36, status="alongside")
BIRCH = bap.Vessel(4, 4, 250, name="Birch", status="waiting")
PORT = bap.Instance([ALDER, BIRCH], 300)
ONE_WAY = bap.Channel([bap.Leg(2, one_way=True)])


def times(plan):
    return list(zip(plan.start.tolist(), plan.end.tolist(), strict=True))


@pytest.mark.parametrize("now", [None, 6])
def test_a_vessel_that_is_alongside_stays(solver, now):
    port = PORT.replace(not_before=now)
    assert times(plan := solver(port)) == [(3, 36), (36, 40)]
    assert bap.check(port, plan) == []


def test_the_other_tools_go_by_the_facts_too():
    best = bap.solve(PORT, iterations=5)
    assert bap.evaluate(PORT, [[1, 0]]).tolist() == [best.objective]
    (model := bap.formulate(PORT)).problem.solve(solver="HIGHS")
    moved = bap.Plan(PORT, [8, 4], [0, 0])
    assert "has moored at 3" in bap.check(PORT, moved)[0]
    for plan in (
        model.plan(),
        bap.mend(moved),
        bap.improve(moved),
        bap.solve(PORT, initial=best).plan,
    ):
        assert times(plan) == times(best.plan)
    assert bap.simulate(PORT, runs=2).rows()[0]["objective"] == best.objective
    assert "cannot moor sooner" in bap.why(bap.Plan(PORT, [3, 36], [0, 0]), "Birch").message


def test_nothing_starts_before_the_last_fact():
    early = bap.Vessel(0, 1, 20, name="Cedar")
    result = bap.solve(PORT.replace(vessels=[ALDER, BIRCH, early]), iterations=5)
    assert result.plan.start[2] == 4 and "Present         4;" in str(result)


def test_history_is_planned_afresh_and_so_is_any_list_on_request():
    history = PORT.replace(vessels=[ALDER, replace(BIRCH, moored=36, status=None)])
    for port in history, PORT.afresh():
        result = bap.solve(port, iterations=5)
        assert result.plan.start.tolist() == [8, 4] and "Planned afresh" in str(result)
    assert bap.solve(history.replace(not_before=37), iterations=5).plan.start.tolist() == [3, 36]


def test_the_checksum_knows_the_facts():
    fresh = PORT.afresh()
    ports = PORT, fresh, fresh.replace(vessels=[replace(v, arrived=True) for v in fresh.vessels])
    assert len(set(map(bap.checksum, ports))) == 3


@pytest.mark.parametrize(
    ("vessel", "berth", "rules"),
    [
        ({"latest_departure": 6}, {}, {}),
        ({}, {"closes": 6}, {}),
        ({}, {}, {"windows": [bap.Window(0, 8, direction="out", vessels=["A"])]}),
    ],
)
def test_a_moored_vessel_is_not_held_beyond_a_limit(vessel, berth, rules):
    calls = [
        bap.Vessel(0, 4, 100, name="A", berths=["B1"], **vessel),
        bap.Vessel(5, 4, 100, name="B", berths=["B2"], weight=3),
    ]
    port = bap.Instance(
        calls, [bap.Berth("B1", **berth), bap.Berth("B2")], channel=ONE_WAY, **rules
    )
    first = bap.solve(port, iterations=20).plan
    result = bap.replan(port, first, now=3, move_cost=0, iterations=20)
    assert result.plan.end[0] == 6 and bap.check(port, result) == []
    settled = result.plan.instance
    assert (
        bap.check(settled, bap.Plan(settled, [2, 7], [0, 0], quay=["B1", "B2"], end=[7, 11])) != []
    )


def test_a_moored_vessel_keeps_its_cranes_and_gangs_while_it_is_held():
    calls = [bap.Vessel(t, 4, 100, min_cranes=2) for t in (0, 4)] + [
        bap.Vessel(5, 4, 100, weight=10)
    ]
    gangs = [bap.Pool("gangs", 2, period="cranes")]
    for cranes, pools in (2, []), (4, gangs):
        port = bap.Instance(calls, bap.Section(0, 400, cranes=cranes), pools=pools, channel=ONE_WAY)
        plan = bap.replan(
            port, bap.solve(port, iterations=50), now=3, move_cost=0, iterations=50
        ).plan
        assert plan.start[1] >= plan.end[0]


@pytest.mark.parametrize("now", [7, 8, 10])
def test_moving_cranes_leave_a_moored_vessel_when_its_work_is_done(now):
    calls = [bap.Vessel(t, 5, 100, name=name, min_cranes=2) for t, name in ((3, "A"), (9, "B"))]
    windows = [bap.Window(15, 40, direction="out", vessels=["A"])]
    port = bap.Instance(calls, bap.Section(0, 400, cranes=2), crane_interval=2, windows=windows)
    result = bap.replan(port, bap.solve(port, iterations=50), now=now, iterations=50)
    assert times(result.plan) == [(3, 15), (9, 14)] and "Warning" not in " ".join(result.notes)


@pytest.mark.parametrize("suffix", [None, "csv", "xlsx", "json"])
def test_a_vessel_that_is_dropped_from_the_list_is_carried_until_it_leaves(folder, suffix):
    calls = [bap.Vessel(2, 48, 250, name="Alder"), bap.Vessel(28, 40, 250, name="Birch")]
    last, later = bap.solve(bap.Instance(calls, 300), iterations=5), bap.Instance(calls[1:], 300)
    for now in 12, 13, 14:
        last = result = bap.replan(later, last, now=now, iterations=5)
        assert result.plan.start.tolist() == [50]
        if suffix:
            bap.write(result, last := f"plan-{now}.{suffix}")
            assert bap.check(later, last) == []
            last = bap.read_plan(last, later) if now == 13 else last
    bap.write(bap.replan(later, last, now=51, iterations=5), "plan.csv")
    assert "Alder" not in Path("plan.csv").read_text()


@pytest.mark.parametrize(("early", "moves"), [("07:40", 0), ("05:00", 1)])
def test_by_default_no_vessel_moves_for_minutes(early, moves):
    def port(eta):
        return bap.Instance([bap.Vessel(f"2027-03-08 {eta}", 10, 200)], 300)

    first = bap.solve(port("08:00"), iterations=5)
    assert (
        len(bap.replan(port(early), first, now="2027-03-08 00:00", iterations=5).changes) == moves
    )


def test_the_berths_that_are_not_known_are_guessed_within_the_rules():
    reach = [bap.Crane(0, 250), bap.Crane(200, 500)]
    quay = bap.Section(0, 500, cranes=2, reach=reach, bollards=25)
    calls = [
        bap.Vessel(0, 10, 190, moored=0, max_cranes=1, preferred_position=300),
        bap.Vessel(0, 10, 110, moored=1, max_cranes=1),
        bap.Vessel(5, 10, 200, max_cranes=2),
    ]
    result = bap.solve(port := bap.Instance(calls, quay, clearance=7), iterations=5)
    assert bap.check(port, result) == [] and result.plan.position[0] == 300
    assert sum("give its position" in note for note in result.notes) == 2


def test_a_plan_that_frees_a_berth_before_the_ship_has_left_breaks_a_fact():
    port = bap.Instance([bap.Vessel(0, 4, 250, name="Alder", moored=0, departed=9), BIRCH], 300)
    assert bap.check(port, bap.Plan(port, [0, 4], [0, 0])) == [
        "vessel 1 'Alder' starts at 0, and leaves at 4, but has departed at 9"
    ]


def test_a_saved_run_has_the_checksum_of_the_list_as_it_was_given(tmp_path):
    bap.write(bap.solve(PORT, iterations=1), tmp_path / "plan.json")
    assert bap.checksum(PORT) in (tmp_path / "plan.json").read_text()
