"""Cranes and preferred places, beyond the sizes that `test_all_rules` can exhaust."""

import random
from dataclasses import replace

import pytest

import bap

WAITING = bap.Objective(makespan=0)


def terminal(seed, count, spacing=4.0, **more):
    rng = random.Random(seed)
    vessels = []
    for _ in range(count):
        length, least = rng.randint(10, 38), rng.randint(1, 3)
        work, arrival = rng.randint(8, 16) * least, rng.randint(0, int(spacing * count))
        times = {q: -(-work // q) for q in range(least, least + 3)}
        vessels.append(
            bap.Vessel(
                arrival,
                None,
                length,
                handling_by_cranes=times,
                preferred_position=rng.randint(0, 100 - length),
            )
        )
    return bap.Instance(
        vessels, bap.Section(0, 100, cranes=9), objective=replace(WAITING, distance=0.2), **more
    )


def at(position, cranes, arrival=0, hours=10, **more):
    return bap.Vessel(arrival, hours, 10, position=position, cranes=cranes, **more)


def test_cranes_cannot_pass_even_where_their_number_would_do(solver):
    # Never more than 3 are at work, but the middle vessel keeps one, so 2 below leaves none above.
    vessels = [at(0, 2, 0, 5, start=0), at(20, 1, 0, 20, start=0), at(40, 2, 5, 5)]
    instance = bap.Instance(vessels, bap.Section(0, 50, cranes=3), objective=WAITING)
    plan = solver(instance)
    assert plan.start.tolist() == [0, 0, 20]
    assert plan.first_crane.tolist()[:2] == [1, 3]


def test_a_vessel_without_cranes_lies_between_and_hinders_none(solver):
    vessels = [at(0, 2), at(20, 0), at(40, 1)]
    plan = solver(bap.Instance(vessels, bap.Section(0, 50, cranes=3)))
    assert (plan.start.tolist(), plan.cranes.tolist(), plan.first_crane.tolist()) == (
        [0, 0, 0],
        [2, 0, 1],
        [1, 0, 3],
    )


def test_the_lighter_vessel_gives_way_to_the_heavier():
    vessels = [bap.Vessel(0, 9, 100, preferred_position=200, weight=w) for w in (1, 3)]
    result = bap.solve(bap.Instance(vessels, 350, objective=WAITING))
    assert (result.plan.position.tolist(), result.status) == ([100, 200], "optimal")
    assert result.objective == pytest.approx(1)


@pytest.mark.parametrize(("hours", "quay"), [(2, "A"), (4, "B")])
def test_another_berth_counts_as_the_longest(solver, hours, quay):
    vessels = [
        bap.Vessel(0, hours, 90, quay="A", start=0),
        bap.Vessel(0, 5, 90, preferred_quay="A"),
    ]
    plan = solver(
        bap.Instance(vessels, [bap.Berth("A", 100), bap.Berth("B", 300)], objective=WAITING)
    )
    assert (plan.quay[1], plan.objective) == (quay, pytest.approx(min(hours, 3)))


@pytest.mark.parametrize(
    ("vessel", "quay", "hours"),
    [
        ({"cargo": 570, "cranes": 2}, {"crane_rate": 30}, 10),
        ({"cargo": 600, "cranes": 2}, {"crane_rate": 30, "crane_loss": 0}, 10),
        ({"cargo": 570, "cranes": 2}, {"crane_rate": 30, "factor": 1.5, "rate": 1}, 15),
        ({"max_cranes": 2, "cranes": 1}, {}, 19),
        ({"max_cranes": 2, "cranes": 1, "handling_at": {"Quay": 20}}, {"factor": 3}, 38),
        ({"handling_by_cranes": {1: 7, 4: 2}}, {}, 7),
    ],
)
def test_handling_follows_from_the_cranes(solver, vessel, quay, hours):
    instance = bap.Instance([bap.Vessel(0, 10, 50, **vessel)], bap.Section(0, 90, cranes=3, **quay))
    plan = solver(instance)
    assert (plan.end.tolist(), bap.check(instance, plan)) == ([hours], [])


@pytest.mark.parametrize(
    ("cranes", "first", "fault"),
    [
        ([2, 2], [1, 2], "vessel 1 and vessel 2 share crane 2 on Quay at 0"),
        ([2, 2], [3, 1], "need cranes to pass each other (cranes 3-4 below cranes 1-2)"),
        ([2, 2], [1, 4], "vessel 2 has cranes 4-5, but Quay has 4"),
        ([1, 2], [1, 3], "vessel 1 has crane 1, but needs 2 or 3"),
        ([0, 2], [0, 3], "vessel 1 has no crane, but needs 2 or 3"),
        ([2, 2], [0, 3], "vessel 1 does not say which cranes it has"),
    ],
)
def test_the_checker_names_the_cranes(cranes, first, fault):
    instance = bap.Instance(
        [bap.Vessel(0, 5, 10, min_cranes=2, max_cranes=3)] * 2, bap.Section(0, 50, cranes=4)
    )
    [found] = bap.check(
        instance, bap.Plan(instance, [0, 0], [0, 20], cranes=cranes, first_crane=first)
    )
    assert fault in found


@pytest.mark.parametrize(
    ("vessel", "words"),
    [
        ({"min_cranes": 5}, "needs cranes 1 to 5 at least"),
        ({"cranes": 2, "first_crane": 4}, "needs cranes 1 to 5 at least"),
        ({"min_cranes": 3, "max_cranes": 2}, "from its min_cranes to its max_cranes"),
        ({"max_cranes": 2, "cranes": 3}, "can only have 1, 2"),
        ({"max_cranes": 2.5}, "whole number"),
        ({"first_crane": 1}, "needs no crane"),
        ({"handling_by_cranes": [3, 4]}, "dictionary of number and time"),
        ({"preferred_position": 5}, "add its preferred_quay"),
        ({"preferred_quay": "Z"}, "there is no quay 'Z'"),
    ],
)
def test_bad_cranes_and_preferences_are_named(vessel, words):
    quays = [bap.Section(0, 50, cranes=4, quay="A"), bap.Section(0, 50, quay="B")]
    with pytest.raises(bap.InputError, match=f"vessel 1.*{words}"):
        bap.Instance([bap.Vessel(0, 5, 10, **vessel)], quays)


def test_pinned_cranes_that_cross_are_refused():
    vessels = [at(0, 1, start=0, first_crane=2), at(20, 1, start=0, first_crane=1)]
    with pytest.raises(bap.NoPlanError, match="shared or must pass"):
        bap.Instance(vessels, bap.Section(0, 50, cranes=3))


def test_the_bound_prices_cranes():
    # The quay has room for all at once, but there are cranes for two.
    vessels = [bap.Vessel(0, 10 + k % 3, 1, cranes=2) for k in range(40)]
    result = bap.solve(
        bap.Instance(vessels, bap.Section(0, 100, cranes=4), objective=WAITING), iterations=300
    )
    assert result.gap < 0.05


@pytest.mark.parametrize("seed", range(4))
def test_the_milp_agrees_with_a_proof_at_a_terminal(seed):
    instance = terminal(seed, 6, spacing=3)
    found, exact = bap.solve(instance, iterations=5000), bap.milp(instance, search_bound=False)
    assert (found.status, exact.status) == ("optimal", "optimal")
    assert found.objective == pytest.approx(exact.objective)


def test_threads_change_no_plan_at_a_terminal():
    instance = terminal(1, 45)
    one, two = (bap.solve(instance, iterations=60, threads=threads) for threads in (1, 2))
    assert one.plan == two.plan
    assert bap.check(instance, one) == []


@pytest.mark.parametrize("pinned", [0, 0.3])
def test_a_long_plan_at_a_terminal_beats_first_come_first_served(pinned):
    instance = terminal(2, 300, spacing=5)
    in_turn = bap.decode(instance, sorted(range(300), key=lambda i: instance.vessels[i].arrival))
    if pinned:
        good, rng = bap.solve(instance, iterations=100).plan, random.Random(0)
        starts = [start if rng.random() < pinned else None for start in good.start.tolist()]
        instance = instance.replace(
            vessels=[replace(v, start=s) for v, s in zip(instance.vessels, starts, strict=True)]
        )
    result = bap.solve(instance, iterations=300)
    assert bap.check(instance, result) == []
    assert result.objective < 0.8 * in_turn.objective


@pytest.mark.parametrize("seed", range(6))
def test_moored_vessels_keep_their_cranes_through_replans(seed):
    instance, rng = terminal(seed, 16, buffer=seed % 2), random.Random(seed)
    instance = instance.replace(
        vessels=[replace(v, name=f"V{k}") for k, v in enumerate(instance.vessels)]
    )
    plan = bap.solve(instance, iterations=30).plan
    for now in range(10, 70, 12):
        vessels = list(instance.vessels)
        for k, vessel in enumerate(vessels):
            if plan.start[k] <= now < plan.end[k] and rng.random() < 0.5:
                vessels[k] = replace(
                    vessel, handling_by_cranes={q: t + 3 for q, t in vessel.handling_by_cranes}
                )
            elif vessel.arrival > now:
                vessels[k] = replace(vessel, arrival=vessel.arrival + rng.randint(0, 3))
        instance = instance.replace(vessels=vessels)
        new = bap.replan(instance, plan, now=now, move_cost=seed % 3, iterations=30).plan
        assert bap.check(instance, new) == []
        for k in range(16):
            if new.start[k] < now:
                assert (new.cranes[k], new.first_crane[k]) == (plan.cranes[k], plan.first_crane[k])
        plan = new


def replanned(change, now=12):
    """A has cranes 1-2 until 10, and B, further up, all three from then."""
    vessels = [at(0, 2, name="A"), replace(at(20, None, 10, 6, name="B"), max_cranes=3)]
    instance = bap.Instance(vessels, bap.Section(0, 50, cranes=3))
    plan = bap.Plan(instance, [0, 10], [0, 20], cranes=[2, 3], first_crane=[1, 1])
    return bap.replan(instance.replace(vessels=change(*vessels)), plan, now=now, iterations=50)


def test_a_vessel_is_taken_to_have_waited_for_its_cranes():
    result = replanned(lambda a, b: [replace(a, handling=11), b])
    assert result.plan.start.tolist() == [0, 11]
    assert "B: taken to have moored at 11, as its cranes were taken by A until 11" in result.notes


def test_cranes_that_the_facts_share_are_a_warning():
    result = replanned(lambda a, b: [replace(a, handling=14, moored=0), replace(b, moored=10)])
    assert any("share cranes 1-2" in note for note in result.notes)
    assert bap.check(result.plan.instance, result) == []


def test_an_unlisted_vessel_keeps_its_cranes_until_it_has_left():
    result = replanned(lambda a, b: [replace(b, arrival=5, cranes=3)], now=5)
    assert result.plan.start.tolist() == [10]


def test_an_unchanged_replan_changes_no_crane():
    instance = bap.example("container")
    plan = bap.solve(instance, iterations=100).plan
    result = bap.replan(instance, plan, now="2027-10-05 12:00", move_cost="9h", iterations=50)
    assert result.changes == ()
