"""Cranes that move, their reach, outages and gangs; and bollards."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest

import bap
import bap._solvers.milp.solve
from hunt.ports import draw
from support import assert_the_milp_and_the_search_agree

WAITING = bap.Objective(makespan=0)


def ship(arrival, work, most=4, least=1, length=100, **more):
    """Its work is in crane hours, and no crane hinders another."""
    times = {count: work / count for count in range(least, most + 1)}
    return bap.Vessel(arrival, None, length, handling_by_cranes=times, **more)


def terminal(vessels, quay=None, **rules):
    quay = quay or bap.Section(0, 300, cranes=4)
    return bap.Instance(vessels, quay, **{"objective": WAITING, **rules})


def solved(instance):
    return bap.solve(instance, iterations=100).plan


def test_a_vessel_takes_the_cranes_that_its_neighbour_leaves():
    plan = solved(terminal([ship(0, 4, 2, 2), ship(0, 12, weight=0.1)], crane_interval=1))
    assert [spell[:3] for spell in plan.crane_spells[1]] == [(0, 2, 2), (2, 4, 4)]


def test_cranes_change_only_at_the_interval():
    plan = solved(terminal([ship(0, 4, 2, 2), ship(0, 18, weight=0.1)], crane_interval=3))
    assert [spell[:3] for spell in plan.crane_spells[1]] == [(0, 3, 2), (3, 6, 4)]


def test_cranes_do_not_change_for_nothing():
    calls = [ship(0, 12, due=9), ship(2, 6, due=9), ship(3, 4, due=9)]
    on_time = bap.Objective(makespan=0, extra_stay=0, tardiness=1)
    plan = solved(terminal(calls, crane_interval=1, objective=on_time))
    assert (plan.objective, list(map(len, plan.crane_spells))) == (0, [1, 1, 1])


def test_fewer_gangs_at_night_only_slow_the_work():
    gangs = bap.Pool("gangs", 4, period="cranes", shifts=[bap.Shift("22:00", "06:00", 2)])
    instance = terminal([ship("2027-03-08 20:00", 28)], pools=[gangs])
    assert solved(instance).rows()[0]["end"].hour == 10
    plan = solved(instance.replace(crane_interval="8h"))
    assert ([s[2] for s in plan.crane_spells[0]], plan.rows()[0]["end"].hour) == ([4, 2, 4], 7)


@pytest.mark.parametrize("interval", [None, 1])
def test_a_vessel_lies_where_its_cranes_reach_it(solver, interval):
    reach = [bap.Crane(0, 150), bap.Crane(200, 400, overlap=40), bap.Crane(250, 400, overlap=40)]
    quay = bap.Section(0, 400, reach=reach)
    plan = solver(terminal([ship(0, 4, 2, 2, preferred_position=0)], quay, crane_interval=interval))
    assert (plan.position.tolist(), plan.first_crane.tolist()) == ([140], [1])


@pytest.mark.parametrize("interval", [None, 1])
def test_a_crane_out_of_service_closes_no_quay(solver, interval):
    quay = bap.Section(0, 100, reach=[bap.Crane(0, 100, name=f"QC{k}") for k in range(1, 5)])
    out = [bap.Outage("qc2", 0, 50)]
    plan = solver(terminal([ship(0, 12)], quay, outages=out, crane_interval=interval))
    assert plan.crane_spells == (((0, 6, 2, 3),),)


@pytest.mark.parametrize("interval", [None, 1])
@pytest.mark.parametrize(
    ("marks", "names"),
    [(40, ["1 to 4", "4 to 7"]), ({"a": 0, "b": 120, "c": 250}, ["a to b", "b to c"])],
)
def test_vessels_lie_at_bollards(solver, interval, marks, names):
    calls = [ship(0, 4, 2, preferred_position=at) for at in (0, 105)]
    plan = solver(
        terminal(calls, bap.Section(0, 300, cranes=4, bollards=marks), crane_interval=interval)
    )
    assert plan.position.tolist() == [0, 120]
    assert [row["bollards"] for row in plan.rows()] == names


def test_a_plan_that_needs_moving_cranes_is_found_and_never_called_impossible():
    calls = [ship(0, 4, 2, 2, latest_departure=2), ship(0, 12, latest_departure=4)]
    with pytest.raises(bap.NoPlanError):
        solved(terminal(calls))
    instance = terminal(calls, crane_interval=1)
    assert solved(instance).end.tolist() == [2, 4]
    with pytest.raises(bap.NoPlanError) as error:
        bap.ga(instance, evaluations=2)
    assert not error.value.proved


@pytest.mark.parametrize(
    ("rules", "spells", "words"),
    [
        ({}, [(0, 3, 2, 1)], "25% of its work left"),
        ({}, [(0, 1, 1, 1), (1, 5, 2, 1)], "changes its cranes at 1, which is off the"),
        ({}, [(0, 2, 2, 1), (4, 6, 2, 1)], "one spell until 2, and the next from 4"),
        ({}, [(0, 2, 2, 1), (2, 4, 2, 2)], "share crane 3"),
        ({}, [(0, 2, 2, 1), (2, 4, 2, 5)], "pass each other"),
        ({}, [(0, 6, 1, 1), (6, 8, 5, 1)], "but needs 1, 2, 3 or 4, from 6"),
        ({"outages": [bap.Outage(2, 3, 9)]}, [(0, 4, 2, 1)], "crane 2 is out of service"),
        ({"pools": [bap.Pool("gangs", 3, period="cranes")]}, [(0, 4, 2, 1)], "need 4 of gangs"),
        ({"crane_interval": None}, [(0, 2, 1, 1), (2, 5, 2, 1)], "there is no crane_interval"),
        ({"stoppages": [bap.Stoppage(1, 2, stops="cargo", vessels="1")]}, [(0, 4, 2, 1)], "left"),
    ],
)
def test_the_checker_finds_each_fault(rules, spells, words):
    quay = bap.Section(0, 300, cranes=6)
    instance = terminal([ship(0, 8), ship(0, 8)], quay, **{"crane_interval": 2, **rules})
    plan = bap.Plan(instance, [0, 0], [0, 200], crane_spells=[spells, [(0, 4, 2, 3)]])
    (fault,) = bap.check(instance, plan)
    assert words in fault


@pytest.mark.parametrize(
    ("position", "words"), [(0, "does not reach 40 of it"), (210, "no bollard")]
)
def test_the_checker_knows_reach_and_bollards(position, words):
    quay = bap.Section(0, 400, reach=[bap.Crane(70, 400, overlap=40)], bollards=25)
    instance = terminal([ship(0, 4, 1)], quay)
    (fault,) = bap.check(instance, bap.Plan(instance, [0], [position], cranes=[1], first_crane=[1]))
    assert words in fault


def tiny_terminal(seed):
    rng = random.Random(seed)
    calls = [(rng.randint(0, 3), rng.choice([3, 4, 6]), rng.randint(1, 3)) for _ in range(3)]
    return calls, rng.randint(1, 5), rng.randint(1, 2)


def least_by_enumeration(calls, night, gangs):
    """Three cranes, room for all, and fewer gangs for two hours. Hour by hour, in every way."""
    states = {tuple(Fraction(1) for _ in calls): 0}
    for hour in range(25):
        most, following = gangs if night <= hour < night + 2 else 3, {}
        for state, cost in states.items():
            choices = [
                [0] if hour < arrival or left <= 0 else range(left < 1, 4)
                for (arrival, _, _), left in zip(calls, state, strict=True)
            ]
            here = list(zip(calls, state, strict=True))
            cost += sum(
                weight for (arrival, _, weight), left in here if left > 0 and hour >= arrival
            )
            for counts in (own for own in itertools.product(*choices) if sum(own) <= most):
                after = tuple(
                    max(0, left - (Fraction(1, math.ceil(work / q)) if q else 0))
                    for ((_, work, _), left), q in zip(here, counts, strict=True)
                )
                following[after] = min(cost, following.get(after, cost))
        states = following
    return states[0, 0, 0] - sum(weight * math.ceil(work / 3) for _, work, weight in calls)


def instance_of(calls, night, gangs):
    return terminal(
        [
            bap.Vessel(
                a, None, 1, weight=w, handling_by_cranes={q: math.ceil(work / q) for q in (1, 2, 3)}
            )
            for a, work, w in calls
        ],
        bap.Section(0, 3, cranes=3),
        pools=[bap.Pool("gangs", 3, period="cranes", shifts=[bap.Shift(night, night + 2, gangs)])],
        crane_interval=1,
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_search_finds_what_enumeration_does(seed):
    result = bap.solve(instance_of(*tiny_terminal(seed)), iterations=100)
    assert result.lower_bound <= result.objective == least_by_enumeration(*tiny_terminal(seed))


@pytest.mark.parametrize("seed", range(5))
def test_the_milp_finds_and_proves_it_by_itself(seed, monkeypatch):
    search = bap._solvers.milp.solve.search_from
    monkeypatch.setattr(
        bap._solvers.milp.solve,
        "search_from",
        lambda run, given, options, until_valid: search(
            run, given, options._replace(disabled=bap.search_methods()), until_valid
        ),
    )
    result = bap.milp(instance_of(*tiny_terminal(seed)), search_bound=False, time_limit=20)
    assert (result.objective, result.status) == (
        least_by_enumeration(*tiny_terminal(seed)),
        "optimal",
    )


def small_terminals(count):
    ports = (draw(seed, "small") for seed in itertools.count())
    own = (p for p in ports if p.get("crane_interval", 9) < 9 and len(p["vessels"]) < 6)
    return list(itertools.islice(own, count))


@pytest.mark.parametrize("arguments", small_terminals(8))
def test_the_milp_and_the_search_agree_under_any_rules(arguments):
    assert_the_milp_and_the_search_agree(bap.Instance(**arguments))


def test_the_seed_decides_the_plan_whatever_the_threads():
    instance = bap.example("container").replace(crane_interval="1h")
    plans = [bap.solve(instance, iterations=60, threads=threads).plan for threads in (1, 3)]
    assert plans[0] == plans[1]


def test_an_initial_plan_is_kept_unless_it_is_beaten():
    instance = bap.example("container").replace(crane_interval="1h")
    good = bap.solve(instance, iterations=200)
    assert bap.solve(instance, iterations=1, initial=good).objective <= good.objective


MAIN, NEXT = ship(0, 40, least=2, length=300, name="Main"), ship(10, 8, length=300, name="Next")


@pytest.mark.parametrize("interval", [None, 1])
@pytest.mark.parametrize(
    "fault",
    [
        {"outages": [bap.Outage(1, 2, 99), bap.Outage(2, 2, 99)]},
        {"closures": [bap.Closure(0, 20, 2, 99, cranes=2, first_crane=1)]},
    ],
)
def test_a_breakdown_delays_a_moored_vessel_and_the_next(interval, fault, folder):
    before = terminal([MAIN, NEXT], bap.Section(0, 400, cranes=4), crane_interval=interval)
    result = bap.replan(before.replace(**fault), solved(before), now=3, iterations=50)
    assert result.plan.crane_spells[0] == ((0, 2, 4, 1), (2, 18, 2, 3))
    assert result.plan.start.tolist() == [0, 18]
    bap.write(result, "plan.csv")
    again = bap.replan(before.replace(**fault), "plan.csv", now=12, iterations=50)
    assert again.plan.crane_spells == result.plan.crane_spells


def test_a_moored_vessel_makes_do_with_fewer_than_its_least():
    before = terminal([MAIN], crane_interval=1)
    out = [bap.Outage(crane, 2, 99) for crane in (1, 2, 3)]
    listed = before.replace(
        outages=out, vessels=[replace(ship(0, 40, length=300), name="Main", min_cranes=2)]
    )
    result = bap.replan(listed, solved(before), now=2, iterations=20)
    assert result.plan.crane_spells[0] == ((0, 2, 4, 1), (2, 34, 1, 4))
    assert any("has crane 4, but needs" in note for note in result.notes)


@pytest.mark.parametrize("interval", [None, 1])
def test_the_lists_moves_left_decide_the_remaining_work(interval):
    before = terminal([replace(MAIN, cargo=1000), NEXT], crane_interval=interval)
    listed = before.replace(vessels=[replace(MAIN, cargo=1000, moves_left=900), NEXT])
    result = bap.replan(listed, solved(before), now=5, iterations=50)
    assert (result.plan.end.tolist()[0], result.plan.start.tolist()[1]) == (14, 14)


def test_a_moored_vessel_gives_up_cranes_for_an_urgent_one():
    main = ship(0, 40, name="Main")
    before = solved(terminal([main], crane_interval=1))
    urgent = ship(4, 6, 3, name="Urgent", weight=9)
    result = bap.replan(terminal([main, urgent], crane_interval=1), before, now=3.5, iterations=50)
    assert [spell[:3] for spell in result.plan.crane_spells[0]] == [
        (0, 4, 4),
        (4, 6, 1),
        (6, 11.5, 4),
    ]
    assert result.notes == ("Taken to have moored as planned, and to be alongside: Main",)


@pytest.mark.parametrize("price", [0, "2h"])
def test_replans_of_a_week_keep_every_rule_and_the_past(price):
    instance = bap.example("container").replace(crane_interval="1h")
    result = bap.solve(instance, iterations=100)
    for now in sorted(row["arrival"] for row in result.plan.rows())[3::4]:
        before = result.plan
        result = bap.replan(instance, before, now=now, move_cost=price, iterations=20)
        assert bap.check(instance, result) == []
        assert result.objective <= before.objective + 1e-9
        for old, new in zip(before.rows(), result.plan.rows(), strict=True):
            assert old["start"] > now or (old["start"], old["from"]) == (new["start"], new["from"])


def test_a_job_of_four_minutes_takes_four():
    calls = [bap.Vessel("2027-03-08 00:00", "4min", 100, min_cranes=2)]
    port = bap.Instance(calls, bap.Section(0, 200, cranes=3), crane_interval=1)
    assert bap.solve(port, iterations=5).plan.end[0].item().minute == 4


def test_the_search_for_a_start_ends_where_waiting_is_free():
    port = bap.Instance(
        [bap.Vessel(0, None, 3, handling_by_cranes={2: 8, 3: 7})],
        bap.Section(0, 8, cranes=3),
        pools=[bap.Pool("gangs", 2, period="cranes")],
        crane_interval=3,
        objective=bap.Objective(waiting=0, extra_stay=2),
    )
    assert bap.solve(port, iterations=30, time_limit=5, threads=1).seconds < 5
