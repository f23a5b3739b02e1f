"""`violations`, `move`, `mend`, `improve` and `why`."""

import itertools
import random
from dataclasses import replace

import pytest

import bap
from bap import Berth, Instance, Plan, Section, Vessel
from support import random_instance, tidal_berths


def queue(*vessels, **rules):
    return Instance(vessels, 10, objective=bap.Objective(makespan=0), **rules)


def berths(plan):
    return list(zip(plan.start.tolist(), plan.quay, plan.position.tolist(), strict=True))


def moved(old, new):
    return [i for i, (a, b) in enumerate(zip(berths(old), berths(new), strict=True)) if a != b]


A, B = Vessel(0, 4, 5, name="A"), Vessel(0, 4, 5, name="B")
WIDE = [Vessel(0, 4, 10, name=name) for name in "AB"]
PILOT = bap.Pool("pilots", 1, needs=1, period=2)
ONE_WAY = bap.Channel([bap.Leg(2, one_way=True)])


@pytest.mark.parametrize(
    ("instance", "start", "position", "expected"),
    [
        (queue(A, replace(B, arrival=1)), [0, 0], [0, 5], ("arrival", (1,), None)),
        (queue(A, replace(B, start=1)), [0, 0], [0, 5], ("pin", (1,), None)),
        (queue(A, B, not_before=1), [1, 0], [0, 5], ("not_before", (1,), None)),
        (queue(A, B), [0, 0], [0, 6], ("place", (1,), None)),
        (queue(A, B), [1, 0], [0, 4], ("neighbour", (1, 0), None)),
        (queue(A, replace(B, latest_departure=4)), [0, 1], [0, 5], ("hours", (1,), None)),
        (queue(A, B, closures=[bap.Closure(5, 9, 0, 1)]), [0, 0], [0, 5], ("closure", (1,), None)),
        (
            queue(A, B, windows=[bap.Window(1, 50, rule="day")]),
            [1, 0],
            [0, 5],
            ("window", (1,), "day"),
        ),
        (
            queue(A, B, stoppages=[bap.Stoppage(1, 3, stops="movements", reason="fog")]),
            [0, 2],
            [0, 5],
            ("ban", (1,), "fog"),
        ),
        (queue(A, B, pools=[PILOT]), [2, 3], [0, 5], ("pool", (0, 1), "pilots")),
        (queue(A, B, channel=ONE_WAY), [2, 8], [0, 5], ("channel", (1, 0), None)),
        (queue(A, replace(B, after={"A": 1})), [0, 4], [0, 5], ("link", (0, 1), None)),
    ],
)
def test_a_violation_names_its_rule_and_its_vessels(instance, start, position, expected):
    plan = Plan(instance, start, position)
    found = bap.violations(instance, plan)
    assert {(v.rule, v.vessels, v.subject) for v in found} == {expected}
    assert [str(v) for v in found] == bap.check(instance, plan)


def test_violations_of_a_file_count_vessels_as_the_list_does(folder):
    (folder / "plan.csv").write_text("name,start,from\nB,0,0\nC,1,0\n")
    found = bap.violations(queue(A, B, replace(B, name="C")), "plan.csv")
    assert [(v.rule, v.vessels) for v in found] == [("list", (0,)), ("neighbour", (1, 2))]


def test_a_moved_vessel_takes_cranes_that_are_free():
    vessels = [Vessel(0, 4, 100, max_cranes=2, min_cranes=2)] * 2
    port = Instance(vessels, Section(0, 400, cranes=4))
    plan = Plan(port, [0, 10], [0, 0], cranes=[2, 2], first_crane=[1, 1])
    beside = bap.move(plan, 1, start=0, position=300)
    assert (beside.first_crane.tolist(), bap.check(port, beside)) == ([1, 3], [])
    assert bap.violations(port, bap.move(plan, 1, start=0))[0].rule == "neighbour"


def test_a_vessel_is_named_by_index_name_or_call_number():
    port = Instance([replace(A, call_id="V1"), B, B], [Section(0, 20), Berth("Pier")])
    plan = Plan(port, [0, 0, 0], [15, 0, 5], quay=["Quay"] * 3)
    assert {berths(bap.move(plan, own, quay="pier"))[0] for own in (0, "a", "V1")} == {
        (0, "Pier", 0)
    }
    for given, words in ("B", "2 calls have"), ("C", "no call has"), (3, "index"):
        with pytest.raises(bap.InputError, match=words):
            bap.move(plan, given)


def test_mending_leaves_alone_what_could_only_be_better():
    port = queue(*WIDE, Vessel(0, 4, 10, name="Far"))
    clashing = Plan(port, [0, 1, 500], [0, 0, 0])
    assert bap.mend(clashing, iterations=20).start.tolist() == [0, 4, 500]
    assert bap.mend(clashing, locked=["B"], iterations=20).start.tolist() == [5, 1, 500]
    assert bap.improve(clashing, locked=["B"], iterations=20).objective == 5 + 1 + 9
    assert sorted(bap.mend(clashing, free=["Far"], iterations=20).start) == [0, 4, 8]
    for solver in bap.mend, bap.improve:
        with pytest.raises(bap.NoPlanError, match="with the locked vessels where they are"):
            solver(clashing, locked=[0, 1])


def test_a_vessel_that_cannot_stay_is_not_sent_far_off_to_keep_its_place():
    port = queue(replace(A, arrival=5), replace(B, arrival=4, handling=100))
    assert berths(bap.mend(Plan(port, [0, 4], [0, 0]), iterations=20))[0] == (5, "Quay", 5)


@pytest.mark.parametrize("seed", range(10))
def test_with_a_high_price_the_fewest_move(seed):
    rng = random.Random(seed)
    port = queue(*(Vessel(0, rng.randint(2, 5), rng.randint(3, 7)) for _ in range(6)))
    plan = Plan(port, [rng.randint(0, 9) for _ in range(6)], [rng.randint(0, 3) for _ in range(6)])
    clashes = [set(v.vessels) for v in bap.violations(port, plan)]
    groups = (set(g) for size in range(7) for g in itertools.combinations(range(6), size))
    fewest = next(len(group) for group in groups if all(group & pair for pair in clashes))
    assert len(moved(plan, bap.mend(plan, move_cost=10_000, iterations=200))) == fewest


def test_why_names_each_hold_in_turn_and_the_price_of_going_first():
    vessels = [Vessel(0, 4, 10, name="Short"), Vessel(0, 10, 10, name="Long")]
    port = queue(*vessels, closures=[bap.Closure(0, 10, 6, 8)])
    found = bap.why(Plan(port, [0, 8], [0, 0]), "Long", iterations=40)
    assert [(hold.rule, hold.message) for hold in found.holds] == [
        ("closure", "Until 8, its place is closed")
    ]
    assert "cannot moor sooner" in found.message and not found.alternatives

    found = bap.why(Plan(queue(*vessels), [0, 4], [0, 0]), "Long", iterations=40)
    assert [(hold.rule, hold.vessels) for hold in found.holds] == [("neighbour", (0,))]
    (first,) = found.alternatives
    assert (found.by_choice, first.cost, first.delays) == (False, 6, {0: 10})
    assert str(found).endswith("costs 6:\n  Short moors 10 later\n  Long moors 4 sooner")
    assert not bap.why(Plan(queue(*vessels), [0, 4], [0, 0]), 1, locked=[0]).alternatives


def test_waiting_for_a_quicker_berth_is_a_choice():
    vessels = [Vessel(0, 2, 9, berths="Quick"), Vessel(0, 5, 9, handling_at={"Slow": 20})]
    port = Instance(vessels, [Berth("Quick"), Berth("Slow")], objective=bap.Objective(makespan=0))
    found = bap.why(bap.solve(port), 1)
    (slow,) = found.alternatives
    assert found.by_choice and (slow.plan.quay[1], slow.cost, slow.delays) == ("Slow", 13, {})


@pytest.mark.parametrize(
    ("instance", "start", "position", "words"),
    [
        (queue(A, B, pools=[PILOT]), [0, 2], [0, 5], "too few pilots beside those for A"),
        (
            queue(A, replace(B, arrival=4), channel=ONE_WAY),
            [3, 11],
            [0, 5],
            "channel is needed by A",
        ),
        (queue(A, replace(B, after={"A": 1})), [0, 5], [0, 5], "it must wait for A"),
    ],
)
def test_why_names_the_traffic(instance, start, position, words):
    assert words in bap.why(Plan(instance, start, position), 1).holds[-1].message


def test_why_names_the_cranes_the_tide_and_what_keeps_a_vessel_in():
    vessels = [Vessel(0, 4, 100, min_cranes=2, name=name) for name in "AB"]
    apart = Plan(
        Instance(vessels, Section(0, 400, cranes=3)),
        [0, 4],
        [0, 300],
        cranes=[2, 2],
        first_crane=[1, 2],
    )
    assert bap.why(apart, 1).holds[0].message == "Until 4, the cranes are needed by A"
    deep = tidal_berths().replace(vessels=[Vessel(0, 2, 90, draft=12, berths="Pier")])
    assert [
        hold.message
        for hold in bap.why(bap.solve(deep.replace(objective=bap.Objective(extra_stay=0))), 0).holds
    ] == [
        "Until 3, the tide is too low for it",
        "It cannot leave until 9: it is outside its windows (Pier)",
    ]


@pytest.mark.parametrize("seed", range(40))
def test_any_plan_can_be_edited_mended_and_explained(seed):
    rng, port = random.Random(seed), random_instance(seed, vessels=(3, 8), planner=seed % 2)
    plan, i = bap.solve(port, iterations=5).plan, rng.randrange(3)
    found = bap.why(plan, i, iterations=20)
    for alternative in found.alternatives:
        assert bap.check(port, alternative.plan) == [] and alternative.plan.start[i] < plan.start[i]
    assert not found.by_choice or moved(plan, found.alternatives[0].plan) == [i]
    row = plan.rows()[i - 1]
    clashing = bap.move(plan, i, start=row["start"], quay=row["quay"], position=row["from"])
    assert i in bap.violations(port, clashing)[0].vessels
    assert bap.check(port, bap.mend(clashing, iterations=20)) == []
    better = bap.improve(plan, locked=[i], iterations=20)
    assert i not in moved(plan, better) and better.objective <= plan.objective + 1e-9


def test_a_vessel_that_is_moved_out_of_a_stoppage_needs_its_cranes_for_less_long():
    port = bap.Instance(
        [bap.Vessel(0, None, 50, handling_by_cranes={2: 3})],
        bap.Section(0, 100, cranes=2),
        stoppages=[bap.Stoppage(1, 5, stops="cargo")],
        crane_interval=1,
    )
    plan = bap.Plan(port, [0], [0], crane_spells=[[(0, 7, 2, 1)]])
    assert bap.move(plan, 0, start=4).crane_spells == (((4, 8, 2, 1),),)


@pytest.fixture(scope="module")
def long_plan():
    """With rules that name vessels and tie them together, which an excerpt must cope with."""
    calls = list(bap.generate(700, load=0.6, seed=1).vessels)
    for i in range(10, 700, 40):
        calls[i] = replace(calls[i], after={calls[i - 9].name: 0})
    instance = Instance(
        calls,
        1500,
        objective=bap.Objective(makespan=0),
        channel=bap.Channel([bap.Leg(30, one_way=True)], headway=10),
        pools=[bap.Pool("pilots", 2, needs=1)],
        windows=[bap.Window(0, 10**7, vessels=[calls[0].name, calls[-1].name])],
    )
    return bap.solve(instance, iterations=200).plan


@pytest.mark.parametrize(("first", "move_cost"), [(100, None), (300, 10**5)])
def test_a_long_plan_is_mended_near_the_change(long_plan, first, move_cost):
    """The second drag is into a crowd, where by default many would share the delay."""
    i = first + int(long_plan.waiting[first : first + 100].argmax())
    dragged = bap.move(long_plan, i, start=long_plan.instance.vessels[i].arrival + 30)
    assert bap.check(dragged.instance, dragged)
    mended = bap.mend(dragged, locked=[i], move_cost=move_cost, iterations=100)
    assert bap.check(mended.instance, mended) == []
    others = moved(dragged, mended)
    assert i not in others
    assert 0 < len(others) < 15
    assert all(abs(k - i) < 40 for k in others)


def test_why_names_the_vessels_of_the_whole_of_a_long_plan(long_plan):
    i = 300 + int(long_plan.waiting[300:400].argmax())
    answer = bap.why(long_plan, i, iterations=100)
    assert answer.holds
    assert answer.alternatives
    for hold in answer.holds:
        assert all(long_plan.instance.vessels[k].name in hold.message for k in hold.vessels[:3])
    for alternative in answer.alternatives:
        assert bap.check(long_plan.instance, alternative.plan) == []
        assert alternative.plan.start[i] < long_plan.start[i]


def test_by_default_many_vessels_move_a_little_rather_than_one_by_days():
    """The long vessel finds no hole among the others until all of them have left."""
    others = [Vessel(4 * k, 4, 6) for k in range(1, 7)]
    instance = queue(Vessel(0, 4, 6, name="new"), Vessel(0, 4, 10), *others)
    clashing = Plan(instance, [0, 0, *range(4, 28, 4)], [0] * 8)
    usual_price = 8  # two stays
    assert bap.mend(clashing, locked=["new"], move_cost=usual_price, iterations=50).start[1] == 28
    assert bap.mend(clashing, locked=["new"], iterations=50).start[1] <= 8
