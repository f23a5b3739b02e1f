"""The search's methods: each by itself, their statistics and switches, and where they apply."""

import random
from dataclasses import replace

import pytest

import bap
from support import random_port

WAITING = bap.Objective(makespan=0)


def moving():
    return terminal().replace(crane_interval=60)


def only(*names):
    return [name for name in bap.search_methods() if name not in names]


def by_name(result):
    return {method.name: method for method in result.statistics}


def quay(calls=40, load=1.1):
    return bap.generate(calls, load=load, objective=WAITING)


def berths(calls=40):
    places = [bap.Berth(f"B{k}", 400, factor=1 + k / 10) for k in range(5)]
    vessels = [bap.Vessel(v.arrival // 60, v.handling // 60, 1) for v in quay(calls, 0.7).vessels]
    return bap.Instance(vessels, places, objective=WAITING)


def terminal(calls=30, load=0.9):
    draw = random.Random(0)
    vessels = [
        replace(v, min_cranes=1, max_cranes=3, preferred_position=draw.randrange(1100))
        for v in quay(calls, load).vessels
    ]
    objective = bap.Objective(makespan=0, distance=0.5)
    return bap.Instance(vessels, bap.Section(0, 1500, cranes=10), objective=objective)


def pinned(calls=80):
    instance = quay(calls, 0.9)
    starts = bap.decode(instance, range(calls)).start.tolist()
    return instance.replace(
        vessels=[
            replace(v, start=starts[i]) if i % 3 == 0 else v for i, v in enumerate(instance.vessels)
        ]
    )


def harbour(calls=40):
    channel = bap.Channel([bap.Leg(90, one_way=True)], headway=30)
    return quay(calls, 0.7).replace(channel=channel, pools=[bap.Pool("pilots", 2, needs=1)])


def test_the_statistics_add_up_to_the_result():
    result = bap.solve(quay(), iterations=300)
    methods = result.statistics
    assert sum(m.iterations for m in methods) == pytest.approx(result.iterations, abs=0.5)
    assert sum(m.gain for m in methods) == pytest.approx(result.history[0] - result.objective)
    assert sum(m.improvements for m in methods) == len(result.history) - 1
    assert max(m.lower_bound or 0 for m in methods) == result.lower_bound
    assert all(m.tasks >= m.improvements and m.seconds > 0 for m in methods)
    assert by_name(result)["beam"].lower_bound is None
    assert bap.ga(quay(), evaluations=1).statistics == ()


@pytest.mark.parametrize(
    ("names", "instance"),
    [
        (["beam"], quay),
        (["annealing"], quay),
        (["rolling-horizon"], lambda: quay(200, 0.8)),
        (["rolling-horizon"], lambda: berths(200)),
        (["terminal-beam"], terminal),
        (["queue-annealing"], berths),
        (["diving", "paths"], berths),
        (["resweep"], pinned),
        (["sequencing"], harbour),
        (["traffic-beam"], harbour),
        (["moving-cranes"], moving),
        *((["ruin-and-recreate"], family) for family in (quay, berths, terminal, pinned, harbour)),
    ],
)
def test_each_heuristic_improves_a_plan_by_itself(names, instance):
    result = bap.solve(instance(), iterations=150, disable=only(*names))
    assert set(by_name(result)) == set(names)
    assert by_name(result)[names[0]].gain > 0


@pytest.mark.parametrize(
    ("name", "instance"),
    [
        ("fluid", lambda: quay(load=3)),
        ("lagrangian", quay),
        ("russian-doll", quay),
        ("terminal-doll", terminal),
        ("capacity", quay),
        ("paths", berths),
        ("relaxation", harbour),
        ("crane-prices", moving),
        ("traffic-prices", harbour),
    ],
)
def test_each_bound_rises_by_itself(name, instance):
    result = bap.solve(instance(), iterations=100, disable=only(name))
    best = bap.solve(instance(), iterations=100)
    assert 0 < by_name(result)[name].lower_bound == result.lower_bound <= best.objective


@pytest.mark.parametrize("seed", range(60))
def test_the_general_engine_alone_reaches_the_optimum_under_any_rules(seed):
    try:
        instance = bap.Instance(**random_port(seed, vessels=(3, 4), terminal=seed % 2))
        best = bap.solve(instance, iterations=2000)
    except bap.NoPlanError as error:
        assert error.proved
        return
    alone = bap.solve(instance, iterations=30, disable=only("ruin-and-recreate"))
    assert alone.objective == pytest.approx(best.objective)


def test_without_any_method_the_first_plan_is_returned_at_once():
    result = bap.solve(quay(), time_limit=1000, disable=bap.search_methods())
    assert (result.statistics, result.iterations) == ((), 0)


@pytest.mark.parametrize("given", ["beams", ["beam", 3], None])
def test_an_unknown_method_is_named_with_the_known(given):
    with pytest.raises(bap.InputError, match=r"cannot disable .*ruin-and-recreate"):
        bap.solve(quay(), disable=given)


def test_the_command_line_shows_and_switches_them(cli):
    words = "solve", "--example", "paper-3", "--iterations", 30, "--statistics"
    status, output = cli(*words, "--disable", "beam", "--disable", "fluid")
    table = output[output.index("Method  ", output.index("Method  ") + 1) :].splitlines()
    assert (status, table[0].split()[:3]) == (0, ["Method", "Tasks", "Iterations"])
    names = {line.split()[0] for line in table[1:]}
    assert names & {"beam", "fluid", "ruin-and-recreate"} == {"ruin-and-recreate"}
    assert (
        "No method of the search"
        in cli("solve", "--example", "week", "--method", "ga", words[-1])[1]
    )
    assert cli(*words, "--disable", "x")[0] == 2


@pytest.mark.parametrize("instance", [lambda: terminal(700, 0.5), lambda: quay(300, 0.5)])
def test_no_plan_is_worse_than_first_come_first_served(instance):
    instance = instance()
    in_turn = bap.decode(instance, range(len(instance.vessels)))
    assert bap.solve(instance, iterations=0).objective <= in_turn.objective


def test_a_preference_that_costs_next_to_nothing_keeps_the_beam():
    plain = quay(60, 0.9)
    vessels = [replace(plain.vessels[0], preferred_position=100), *plain.vessels[1:]]
    wishing = plain.replace(vessels=vessels, objective=bap.Objective(makespan=0, distance=1e-4))
    without, result = (bap.solve(instance, iterations=300) for instance in (plain, wishing))
    assert max(result.statistics, key=lambda m: m.iterations).name == "beam"
    assert result.objective < 1.03 * without.objective


def test_long_lists_keep_the_methods_for_named_berths():
    assert by_name(bap.solve(berths(1001), iterations=60))["queue-annealing"].tasks > 0


def test_a_replan_with_a_price_on_moves_keeps_them_too():
    instance = berths().replace(
        vessels=[replace(v, arrival=v.arrival + 1) for v in berths().vessels]
    )
    previous = bap.decode(instance, range(40))
    names = "queue-annealing", "paths", "diving"
    result = bap.replan(
        instance, previous, now=0, move_cost=2, iterations=300, disable=only(*names)
    )
    moved = (result.plan.start != previous.start) | (result.plan.position != previous.position)
    assert result.objective + 2 * moved.sum() < previous.objective
    assert by_name(result)["paths"].tasks >= 2  # with the price, and without it


def test_an_overloaded_quay_is_planned_in_the_order_of_the_fluid():
    """A sweep in the first plan's order leaves the large vessels to the end, and is far dearer."""
    result = bap.solve(quay(600, 1.2), iterations=300)
    assert result.objective < 2.7 * result.lower_bound


def with_a_far_link(instance):
    *others, last = instance.vessels
    return instance.replace(vessels=[*others, replace(last, after={others[0].name: 0})])


def with_a_generous_reach(instance):
    reach = [bap.Crane(max(0, 150 * k - 900), min(1500, 150 * k + 1050)) for k in range(10)]
    return instance.replace(quay=bap.Section(0, 1500, reach=reach))


@pytest.mark.parametrize(
    ("instance", "rule", "leader"),
    [
        (quay, with_a_far_link, "beam"),
        (berths, with_a_far_link, "queue-annealing"),
        (terminal, lambda own: own.replace(outages=[bap.Outage(5, 10**5, 10**6)]), "terminal-beam"),
        (terminal, with_a_generous_reach, "terminal-beam"),
    ],
)
def test_a_rule_that_hardly_binds_keeps_the_best_method_and_the_bound(instance, rule, leader):
    without, result = (bap.solve(own, iterations=400) for own in (instance(), rule(instance())))
    assert by_name(result)[leader].gain > 0
    assert result.objective < 1.04 * without.objective
    assert result.lower_bound > 0.9 * without.lower_bound


def test_branching_proves_a_short_plan_with_traffic():
    instance = harbour(10)
    result = bap.solve(instance, iterations=2000, disable=only("branching", "sequencing"))
    assert result.status == "optimal"
    assert by_name(result)["branching"].lower_bound == result.objective > 0


def test_moving_cranes_run_under_the_scheduler_with_the_other_bounds():
    methods = by_name(bap.solve(moving(), iterations=600))
    assert methods["moving-cranes"].gain > 0
    assert methods["lagrangian"].lower_bound > 0 < methods["crane-prices"].lower_bound


def test_a_relaxed_plan_that_misses_is_moved_to_a_real_tide():
    """A relaxed mode's calendar is open after its last period, where the real one is not."""
    instance = bap.Instance(
        [
            bap.Vessel(4, 2, 6, draft=10.7),
            bap.Vessel(7, None, 4, draft=10.7, handling_by_cranes={2: 6, 3: 3}, start=10),
            bap.Vessel(1, None, 6, draft=11.3, handling_by_cranes={2: 8, 3: 3}),
            bap.Vessel(5, 7, 6, draft=11.3),
        ],
        [bap.Berth("A", 14, cranes=3), bap.Berth("B", 12)],
        buffer=1,
        not_before=5,
        objective=WAITING,
        closures=[bap.Closure(10, 14, 19, 29, quay="A")],
        outages=[bap.Outage(3, 15, 17, quay="A"), bap.Outage(2, 18, 20, quay="A")],
        tide=bap.Tide(range(0, 300, 6), [0, 4] * 25, depth=10),
        channel=bap.Channel([bap.Leg(2), bap.Leg(1)]),
    )
    for iterations in (1, 10):
        assert bap.check(instance, bap.solve(instance, iterations=iterations).plan) == []


def test_a_short_plan_is_proved_before_any_heuristic_runs():
    result = bap.solve(bap.generate(10, load=1, seed=1), iterations=100)
    assert result.status == "optimal" and result.plan.waiting.any()
    assert {method.name for method in result.statistics} == {"fluid", "capacity"}


@pytest.mark.parametrize("seed", range(12))
def test_short_quays_that_tie_for_the_last_departure_are_each_tried_first(seed):
    """Which of them counts the makespan is drawn by chance."""
    calls = bap.generate(7, quay=600, load=1.5, seed=seed).vessels
    vessels = [replace(call, quay=quay) for quay in "AB" for call in calls]
    instance = bap.Instance(vessels, [bap.Section(0, 600, quay=quay) for quay in "AB"])
    assert bap.check(instance, bap.solve(instance, iterations=100, seed=seed)) == []
