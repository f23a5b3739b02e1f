"""What a place admits, the water at it, and rules that hold at some places, in every solver."""

import pytest

import bap
from hunt.ports import draw, limits, low_waters, rules_by_berth
from support import assert_the_milp_and_the_search_agree

WAITING = bap.Objective(makespan=0)
HOURS = range(0, 49, 6)
# The low water at 12 is a spring's, and those after it are higher.
TIDE = bap.Tide(HOURS, [1, 4, 0, 4, 1, 4, 1, 4, 1], depth=20, under_keel=1, curve="linear")


def test_a_vessel_keeps_within_the_limits_of_its_place(solver):
    quay = [bap.Section(0, 100, limits={"beam": 26}), bap.Section(100, 200)]
    vessels = [bap.Vessel(0, 5, 100, measures={"Beam": beam}) for beam in (32, 26, 32)]
    plan = solver(bap.Instance(vessels, quay))
    assert plan.position.tolist() == [100, 0, 100]
    moved = bap.Plan(plan.instance, plan.start, [0, 100, 100])
    assert "beam" in str(bap.check(plan.instance, moved)[0])


def test_a_vessel_must_state_what_a_place_limits():
    with pytest.raises(bap.InputError, match="beam"):
        bap.Instance([bap.Vessel(0, 5, 100)], [bap.Berth("Dock", 180, limits={"beam": 26})])


def test_a_vessel_floats_through_every_low_water_of_its_stay(solver):
    port = bap.Instance([bap.Vessel(4, 10, 90, draft=10)], [bap.Berth("A", depth=10)], tide=TIDE)
    assert solver(port).start.tolist() == [13.5]
    assert len(bap.check(port, bap.Plan(port, [4], [0], quay=["A"]))) == 1


def test_a_stated_maximum_draft_allows_for_the_tide_already(solver):
    quay = [bap.Berth("A", depth=10, limits={"draft": 10})]
    plan = solver(bap.Instance([bap.Vessel(4, 10, 90, draft=10)], quay, tide=TIDE))
    assert plan.start.tolist() == [4]


def test_a_gap_in_a_tide_table_has_no_water_above_the_datum(solver):
    hours, heights = [0, 6, 31, 37, 43, 49], [0, 4, 4, 0, 4, 0]
    tide = bap.Tide(hours, heights, depth=10, curve="linear")
    vessel = bap.Vessel(12, 1, 90, draft=12, departure_draft=5)
    port = bap.Instance([vessel], 300, tide=tide)
    assert solver(port).start.tolist() == [31]
    assert bap.check(port, bap.Plan(port, [12], [0])) != []


def test_a_draft_of_0_is_refused():
    with pytest.raises(bap.InputError, match="draft of 0"):
        bap.Instance([bap.Vessel(0, 5, 90, draft=0)], [bap.Berth("A", depth=5)])


@pytest.mark.parametrize(
    ("rule", "times"),
    [
        ({"stoppages": [bap.Stoppage(1, 4, stops="cargo", berths=["A"])]}, (0, 8)),
        ({"stoppages": [bap.Stoppage(1, 6, stops="movements", berths=["A"])]}, (0, 6)),
        ({"windows": [bap.Window(2, 3, direction="in", berths=["A"])]}, (2, 7)),
    ],
)
def test_a_rule_holds_only_at_the_berths_that_it_names(solver, rule, times):
    vessels = [bap.Vessel(0, 5, 90, berths=[name]) for name in "AB"]
    plan = solver(bap.Instance(vessels, map(bap.Berth, "AB"), objective=WAITING, **rule))
    assert list(zip(plan.start.tolist(), plan.end.tolist(), strict=True)) == [times, (0, 5)]


def test_the_slower_of_two_rates_counts(solver):
    vessels = [bap.Vessel(50 * k, 1, 9, cargo=1000, rate=r) for k, r in enumerate((50, 500))]
    plan = solver(bap.Instance(vessels, [bap.Berth("A", rate=100)]))
    assert (plan.end - plan.start).tolist() == [20, 10]


def test_a_crane_does_not_reach_a_vessel_that_it_only_touches():
    quay = [bap.Section(0, 300, reach=[bap.Crane(0, 100)], crane_rate=10)]
    port = bap.Instance([bap.Vessel(0, None, 100, cargo=50, max_cranes=1)], quay)
    plans = (bap.Plan(port, [0], [low], cranes=[1], first_crane=[1]) for low in (99, 100))
    assert [len(bap.check(port, plan)) for plan in plans] == [0, 1]


@pytest.mark.parametrize(
    "terms", [{"due": 11}, {"laytime": 10, "demurrage": 200_000}], ids=["due", "demurrage"]
)
def test_without_an_objective_what_the_list_states_is_priced(terms):
    vessels = [bap.Vessel(0, 9, 90), bap.Vessel(0, 10, 90, **terms)]
    assert bap.solve(bap.Instance(vessels, 100), iterations=9).plan.start.tolist() == [10, 0]
    stated = bap.Instance(vessels, 100, objective=bap.Objective())
    assert bap.solve(stated, iterations=9).plan.start.tolist() == [0, 9]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rule", [limits, low_waters, rules_by_berth])
def test_the_milp_and_the_search_agree(rule, seed):
    assert_the_milp_and_the_search_agree(bap.Instance(**draw(seed, "small", {rule: 4})))
