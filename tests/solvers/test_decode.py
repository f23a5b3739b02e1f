import random

import numpy as np
import pytest

import bap
from bap import _core
from bap._reduce.reduction import Reduction
from hunt.ports import draw
from support import TABLE_1, algorithm_1, berths, random_instance


def test_table_1():
    plan = bap.decode(TABLE_1, [0, 1, 2])
    assert (plan.start.tolist(), plan.position.tolist(), plan.objective) == (
        [0, 6, 6],
        [0, 0, 12],
        15,
    )


@pytest.mark.parametrize(
    "quay", [1, 2, *(w + d for w in (32, 64, 128, 192, 256, 512) for d in (-1, 0, 1))]
)
def test_it_is_algorithm_1_around_every_word_boundary(quay):
    rng = random.Random(quay)
    for _ in range(6):
        lengths = [n for n in (1, 63, 64, 65, quay // 2, quay // 3, quay) if 0 < n <= quay]
        vessels = [
            bap.Vessel(rng.randint(0, 5), rng.randint(1, 4), rng.choice(lengths)) for _ in range(8)
        ]
        instance, order = bap.Instance(vessels, quay), rng.sample(range(8), 8)
        assert berths(bap.decode(instance, order)) == algorithm_1(instance, order)


def test_it_is_algorithm_1_under_any_mix_of_rules():
    for seed in range(200):
        instance = random_instance(seed, pins=False)
        order = random.Random(seed).sample(range(len(instance.vessels)), len(instance.vessels))
        assert berths(bap.decode(instance, order)) == algorithm_1(instance, order), seed


def test_skipping_a_long_queue_changes_nothing():
    rng = random.Random(0)
    vessels = [bap.Vessel(k // 2, rng.randint(1, 3), rng.randint(1, 4)) for k in range(700)]
    taken, expected = [0] * 3000, []
    for v in vessels:
        masks = [((1 << v.length) - 1 << low, low) for low in range(7 - v.length)]
        start, mask, low = next(
            (t, mask, low)
            for t in range(v.arrival, 3000)
            for mask, low in masks
            if not any(row & mask for row in taken[t : t + v.handling])
        )
        taken[start : start + v.handling] = [
            row | mask for row in taken[start : start + v.handling]
        ]
        expected.append((start, "Quay", low))
    assert berths(bap.decode(bap.Instance(vessels, 6), range(700))) == expected


def test_the_number_of_time_steps_does_not_matter():
    vessels = [bap.Vessel(0, 300_000_001, 1500), bap.Vessel(7, 299_999_999, 1501)]
    assert bap.decode(bap.Instance(vessels, 2000), [0, 1]).start.tolist() == [0, 300_000_001]


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ([0, 1], "lacks index 2, vessel 3"),
        ([0, 1, 1], "vessel 2, twice"),
        ([0, 1, 3], "not 3"),
        ([0, 1, -1], "not -1"),
        ([0, 1, 1.5], "not 1.5"),
        (3, "list"),
    ],
)
def test_an_order_must_be_a_permutation(order, message):
    with pytest.raises(bap.InputError, match=message):
        bap.decode(TABLE_1, order)


def test_first_come_first_served_is_decoded_once_for_all_outputs(folder, monkeypatch):
    result = bap.solve(bap.example("week"), iterations=1)
    calls, decode = [], Reduction.decode
    monkeypatch.setattr(Reduction, "decode", lambda *a: calls.append(a) or decode(*a))
    bap.write(result, "plan.html")
    assert ("first come" in str(result), len(calls)) == (True, 1)


def orders_for(instance, count):
    rows = np.tile(np.arange(len(instance.vessels)), (count, 1))
    return np.random.default_rng(0).permuted(rows, axis=1)


def decoded_scores(instance, orders):
    return pytest.approx([bap.decode(instance, order).objective for order in orders])


@pytest.mark.parametrize("kernel", _core.kernels())
@pytest.mark.parametrize("name", ["paper-3", "week"])
def test_evaluate_gives_the_scores_of_decode_with_every_kernel(name, kernel, monkeypatch):
    monkeypatch.setenv("BAP_KERNEL", kernel)
    orders = orders_for(instance := bap.example(name), 131)
    alone, shared = (bap.evaluate(instance, orders, threads=count).tolist() for count in (1, 3))
    assert alone == shared == decoded_scores(instance, orders)


def test_evaluate_gives_the_scores_of_decode_under_any_mix_of_rules():
    compared = 0
    for seed in range(80):
        orders = orders_for(instance := bap.Instance(**draw(seed, "small")), 3)
        try:
            expected = decoded_scores(instance, orders)
        except bap.NoPlanError:
            with pytest.raises(bap.NoPlanError):
                bap.evaluate(instance, orders)
            continue
        assert bap.evaluate(instance, orders).tolist() == expected, seed
        compared += 1
    assert compared > 50


@pytest.mark.parametrize(
    "orders",
    [
        [[0, 1, 2], [2, 1, 0]],
        np.array([[0, 1, 2], [2, 1, 0]], dtype=np.uint8),
        np.array([[2, 1, 0], [0, 1, 2]])[:, ::-1],
    ],
)
def test_evaluate_takes_any_array_of_integers(orders):
    assert bap.evaluate(TABLE_1, orders).tolist() == decoded_scores(TABLE_1, orders)


def test_evaluate_takes_no_orders_and_no_vessels():
    assert bap.evaluate(TABLE_1, []).tolist() == []
    assert bap.evaluate(bap.Instance([], 5), [[], []]).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ([[0, 1, 2], [0, 1, 1]], "row 1 of the orders.*vessel 2, twice"),
        ([[0, 1, 3]], "row 0 .*not 3"),
        ([[0, 1, -1]], "not -1"),
        ([[0, 1, 2 + 2**32]], "not 4294967298"),
        ([0, 1, 2], "rows of 3"),
        ([[0, 1]], "rows of 3"),
        ([[0, 1, 2], [0]], "rows of 3"),
        ([[0, 1, 1.5]], "integers"),
        ("012", "integers"),
    ],
)
def test_evaluate_names_the_row_that_is_no_permutation(orders, message):
    with pytest.raises(bap.InputError, match=message):
        bap.evaluate(TABLE_1, orders)
