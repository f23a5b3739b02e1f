"""The values that state berths, tides, windows and handling by place."""

import pickle

import pytest

import bap
from bap import Berth, Instance, Objective, Section, Tide, Vessel, Window
from support import random_port

TIDE = Tide([0, 6, 12], [0, 4, 0], depth=10)


def port(quay=20, rules=None, **vessel):
    return Instance([Vessel(0, 2, 5, **vessel)], quay, **rules or {})


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Berth(" "), "needs a name"),
        (lambda: Berth("B", 0), "length"),
        (lambda: Berth("B", factor=0), "factor"),
        (lambda: Section(0, 9, rate=-1), "rate"),
        (lambda: port([Berth("B"), Berth("b")]), "two berths"),
        (lambda: port([Section(0, 9, quay="B"), Berth("B")]), "a berth and a quay"),
        (lambda: port(Berth("B", opens=5, closes=5)), "closes before it opens"),
        (lambda: port(Berth("B", opens="2027-01-01")), "plain number"),
        (lambda: port(Berth("B", 4)), "fits nowhere"),
        (lambda: Tide([0], [1], depth=9), "2 or more pairs"),
        (lambda: Tide([0, 1], [1, "x"], depth=9), "height"),
        (lambda: Tide([0, 1], [1, 2], depth=9, curve="spline"), "curve"),
        (lambda: port(rules={"tide": Tide([0, 0], [1, 2], depth=9)}, draft=1), "two heights"),
        (lambda: port(rules={"tide": TIDE}), "has no draft"),
        (lambda: port(rules={"tide": TIDE}, draft=15), "no window"),
        (lambda: port(rules={"tide": 3}), "bap.Tide"),
        (lambda: Window(0, 1, direction="up"), "direction"),
        (lambda: port(rules={"windows": [Window(2, 1)]}), "before start"),
        (lambda: port(rules={"windows": [(0, 1)]}), "bap.Window"),
        (lambda: port(berths="Nowhere"), "no quay 'Nowhere'"),
        (lambda: port(handling_at={"Nowhere": 3}), "no quay 'Nowhere'"),
        (lambda: port(handling_at={"Quay": 0}), "handling at"),
        (lambda: port(handling_at={(0, 9): 3, (5, 12): 4}), "overlap"),
        (lambda: port(handling_at=7), "dictionary"),
        (lambda: port(cargo=0), "cargo"),
        (lambda: port(latest_departure=1), "misses its latest departure by 1"),
        (lambda: Objective(extra_stay=-1), "extra_stay"),
    ],
)
def test_bad_values_are_refused_in_words(make, words):
    with pytest.raises(bap.InputError, match=words):
        make()


@pytest.mark.parametrize("seed", range(20))
def test_pickling_and_replacing_lose_nothing(seed):
    try:
        instance = Instance(**random_port(seed, planner=seed % 2 == 0))
        plan = bap.solve(instance, iterations=20, threads=1).plan
    except bap.NoPlanError as error:
        assert pickle.loads(pickle.dumps(error)).proved == error.proved
        return
    for twin in (pickle.loads(pickle.dumps(instance)), instance.replace()):
        assert (twin, hash(twin)) == (instance, hash(instance))
        assert bap.solve(twin, iterations=20, threads=1).plan == plan


def test_a_berth_without_a_length_grows_with_the_vessels():
    longer = port(Berth("B")).replace(vessels=[Vessel(0, 2, 400)])
    assert (longer.quay, bap.solve(longer).objective) == ((Berth("B"),), 2)


def test_short_vessels_get_fine_positions():
    plan = bap.solve(Instance([Vessel(0, 1, 0.45)] * 6, 2.7)).plan
    assert sorted(plan.position) == [0, 0.45, 0.9, 1.35, 1.8, 2.25]


@pytest.mark.parametrize(
    ("more", "extra_stay"),
    [
        ({"quay": "Slow"}, 4),
        ({"berths": "Slow"}, 0),
        ({"quay": "Slow", "draft": None}, 0),
        ({"quay": "Slow", "draft": 11}, 0),
        ({"quay": "Q", "position": 20}, 8),
        ({"quay": "Q", "min_position": 10}, 0),
    ],
    ids=str,
)
def test_the_shortest_handling_is_over_all_that_suits_a_vessel_whatever_its_pins(more, extra_stay):
    quay = [bap.Berth("Fast", depth=10, opens=99), bap.Berth("Slow", factor=2)]
    quay += [bap.Section(0, 10, quay="Q", depth=10), bap.Section(10, 30, quay="Q", factor=3)]
    instance = bap.Instance(
        [bap.Vessel(0, 4, 10, **{"draft": 9} | more)], quay, objective=bap.Objective(makespan=0)
    )
    assert bap.solve(instance).objective == extra_stay


def test_a_pinned_number_of_cranes_is_not_the_shortest_handling():
    vessel = bap.Vessel(0, 4, 10, handling_by_cranes={1: 9, 2: 4}, cranes=1)
    instance = bap.Instance(
        [vessel], bap.Section(0, 30, cranes=2), objective=bap.Objective(makespan=0)
    )
    assert bap.solve(instance).objective == 5
