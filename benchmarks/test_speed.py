"""pytest-benchmark cases: pytest benchmarks"""

import pytest

import bap
import byte_grid

ORDERS = 200


@pytest.fixture(scope="module")
def example():
    return bap.example("paper-3")


def test_baseline_200_orders(benchmark, example):
    vessels, orders = byte_grid.inputs(example, ORDERS)
    scores = benchmark(byte_grid.module().fitness, vessels, orders)
    assert scores.tolist() == [bap.decode(example, order).objective for order in orders]


def test_decode_one_order_through_python(benchmark, example):
    plan = benchmark(bap.decode, example, range(81))
    assert bap.check(example, plan) == []


@pytest.mark.parametrize("threads", [1, 2])
def test_ga_3000_evaluations(benchmark, example, threads):
    result = benchmark(bap.ga, example, evaluations=3000, threads=threads)
    assert result.sequences == 426_020
