import copy
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import bap
from bap import Vessel
from bap._core import kernels
from bap._reduce.reduction import reduction_of
from hunt.ports import draw
from support import TABLE_1, random_instance


def placed(instance, order):
    decoder = bap.Decoder(instance)
    for vessel in order:
        decoder.place(vessel)
    return decoder


def assert_shows(placements, plan):
    assert np.array_equal(placements.start, plan.start) and np.array_equal(placements.end, plan.end)
    assert np.array_equal(placements.position, plan.position)
    assert tuple(placements.quay) == plan.quay


@pytest.mark.parametrize("seed", range(120))
def test_under_any_rules_orders_and_steps_give_the_plans_of_decode(seed):
    instance, rng = bap.Instance(**draw(seed, "small")), np.random.default_rng(seed)
    try:
        decoder = bap.Decoder(instance)
    except bap.NoPlanError:
        with pytest.raises(bap.NoPlanError):
            bap.decode(instance, range(len(instance.vessels)))
        return
    reduction = reduction_of(bap.decode(instance, range(len(instance.vessels))).instance)
    pins = reduction.free[reduction.problem.pinned].tolist()
    orders = rng.random((4, len(instance.vessels))).argsort(axis=1)
    orders[np.isin(orders, pins)] = pins * 4  # steps take those in this order
    plans = [bap.decode(instance, order) for order in orders]
    assert decoder.evaluate(orders) == pytest.approx([plan.objective for plan in plans])
    everything = decoder.placements(orders)
    for k, (order, plan) in enumerate(zip(orders, plans, strict=True)):
        assert decoder.evaluate(order) == pytest.approx(plan.objective)
        assert_shows(bap.Placements(*(own[k] for own in everything)), plan)
        decoder.reset()
        for turn, vessel in enumerate(order):
            before = decoder.objective
            decoder.place(rng.choice(order[turn:]))
            decoder.undo()
            assert decoder.objective == before
            decoder.place(vessel)
        if decoder.objective == math.inf:
            assert reduction.problem.has_limits
            continue
        own = decoder.plan()
        assert bap.violations(own.instance, own) == []
        assert decoder.objective == pytest.approx(own.objective)
        assert_shows(decoder.placements(), own)
        assert own == plan or pins


@pytest.mark.parametrize("kernel", kernels())
def test_a_single_order_scores_the_same_with_every_kernel(kernel, monkeypatch):
    monkeypatch.setenv("BAP_KERNEL", kernel)
    instances = [random_instance(seed, vessels=(1, 40), pins=False) for seed in range(30)]
    for instance in (*instances, bap.generate(70, load=1.5)):
        decoder = bap.Decoder(instance)
        for order in np.random.default_rng(0).random((3, len(instance.vessels))).argsort(axis=1):
            assert decoder.evaluate(order) == pytest.approx(bap.decode(instance, order).objective)


@pytest.mark.parametrize("name", ["paper-1", "container", "bulk"])
def test_the_objective_is_that_of_the_vessels_so_far(name):
    instance = bap.example(name)
    decoder = bap.Decoder(instance)
    assert decoder.objective == 0
    order = sorted(range(len(instance.vessels)), key=lambda i: instance.vessels[i].arrival)
    for count, vessel in enumerate(order, 1):
        decoder.place(vessel)
        part = instance.replace(vessels=[instance.vessels[i] for i in order[:count]])
        assert decoder.objective == pytest.approx(bap.decode(part, range(count)).objective)


def test_what_is_not_placed_has_no_berth():
    start, end, position, quay = placed(TABLE_1, [1]).placements()
    assert np.isnan([start, end, position]).tolist() == [[True, False, True]] * 3
    assert quay.tolist() == ["", "Quay", ""]
    assert np.isnat(placed(bap.example("week"), [0]).placements().start[1:]).all()


def test_a_miss_makes_the_objective_infinite_until_it_is_undone():
    instance = bap.Instance([Vessel(0, 5, 1), Vessel(0, 4, 1, latest_departure=8)], 1)
    decoder = placed(instance, [0, 1])
    assert decoder.objective == math.inf
    with pytest.raises(bap.NoPlanError, match="misses a hard limit"):
        decoder.plan()
    decoder.undo()
    assert (decoder.objective, decoder.order) == (5, [0])


def test_a_vessel_brings_those_that_it_waits_for():
    vessels = [Vessel(0, 5, 1, name="Feeder"), Vessel(0, 2, 1, after={"Feeder": 1})]
    decoder = placed(bap.Instance(vessels, 2), [1])
    assert decoder.placements().start.tolist() == [0, 6]
    decoder.place(0)
    assert decoder.plan().start.tolist() == [0, 6]
    decoder.reset()
    assert np.isnan(decoder.placements().start).all()


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda d: d.place(0), "index 0, vessel 1, has been placed already"),
        (lambda d: d.place(3), "from 0 to 2, not 3"),
        (lambda d: d.place(-1), "from 0 to 2, not -1"),
        (lambda d: d.place(1.0), "whole number"),
        (lambda d: d.place(2**70), "whole number"),
        (lambda d: d.place("Ada"), "whole number"),
        (lambda d: d.plan(), "lacks vessel 2, vessel 3"),
        (lambda d: d.evaluate([0, 1, 1]), "index 1, vessel 2, twice"),
        (lambda d: d.evaluate([0, 1]), "lacks index 2"),
        (lambda d: d.evaluate([0.0, 1, 2]), "array of integers"),
        (lambda d: d.placements([[0, 1, 2], [0, 1, 7]]), "row 1 of the orders"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(mistake, words):
    decoder = placed(TABLE_1, [0])
    with pytest.raises(bap.InputError, match=words):
        mistake(decoder)
    decoder.undo()
    with pytest.raises(bap.InputError, match="no step to undo"):
        decoder.undo()


def test_a_copy_has_the_steps_and_goes_its_own_way():
    decoder = placed(TABLE_1, [2, 0])
    for twin in copy.copy(decoder), pickle.loads(pickle.dumps(decoder)):
        twin.place(1)
        assert twin.plan() == bap.decode(TABLE_1, [2, 0, 1])
    assert decoder.order == [2, 0]


def test_threads_may_share_one_for_whole_orders():
    decoder = bap.Decoder(bap.example("container"))
    orders = np.random.default_rng(0).random((8, 100, 22)).argsort(axis=2)
    with ThreadPoolExecutor(4) as pool:
        scores = list(pool.map(decoder.evaluate, orders))
    assert np.array_equal(scores, [decoder.evaluate(own, threads=1) for own in orders])


@pytest.mark.parametrize("name", ["week", "bulk", "container", "estuary"])
def test_the_terms_of_a_score_add_up(name):
    instance = bap.example(name)
    plan = bap.decode(instance, range(len(instance.vessels)))
    assert sum(plan.breakdown.values()) == pytest.approx(plan.objective)
    for term, part in plan.breakdown.items():
        alone = dict.fromkeys(plan.breakdown, 0) | {term: getattr(instance.objective, term)}
        scored = plan.on(instance.replace(objective=bap.Objective(**alone)))
        assert scored.objective == pytest.approx(part)
