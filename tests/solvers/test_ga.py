import random
import statistics

import numpy as np
import pytest

import bap
from bap import _core
from support import TABLE_1, random_instance


def test_example_1_reaches_its_optimum():
    assert bap.ga(bap.example("paper-1")).objective == 98


def test_evaluations_count_generations():
    result = bap.ga(bap.example("paper-3"), evaluations=40)
    assert (result.iterations, len(result.history), result.sequences) == (40, 40, 162 + 39 * 142)
    assert (np.diff(result.history) <= 0).all()
    assert result.history[-1] == result.objective
    assert result.status == "feasible"


def test_a_seed_gives_this_plan_on_every_machine():
    assert bap.ga(bap.example("paper-3"), evaluations=100, seed=1).objective == 1448


@pytest.mark.parametrize("seed", range(25))
def test_threads_and_kernels_change_nothing(seed, monkeypatch):
    special = [bap.example("paper-3"), bap.example("week"), bap.generate(70, load=1.5)]
    instance = (
        special[seed] if seed < 3 else random_instance(seed, vessels=(5, 30), planner=seed % 2)
    )
    results = []
    for k, kernel in enumerate([*_core.kernels(), "bitset"]):
        monkeypatch.setenv("BAP_KERNEL", kernel)
        results.append(
            bap.ga(instance, evaluations=6 if seed < 3 else 12, seed=seed, threads=1 + k % 3)
        )
    for result in results:
        assert result.plan == results[0].plan
        assert result.history.tolist() == results[0].history.tolist()
        # The plan is decoded afresh, so this also compares the kernel with the bitset.
        assert result.history.min() == result.history[-1] == result.objective


def test_a_short_run_is_the_beginning_of_a_long_one():
    """Their blocks of generations differ, which must not show."""
    instance = bap.example("paper-3")
    long = bap.ga(instance, evaluations=200, offspring=2)
    for evaluations in (37, 90):
        short = bap.ga(instance, evaluations=evaluations, offspring=2)
        assert short.history.tolist() == long.history[:evaluations].tolist()


def test_it_behaves_like_the_plainly_written_algorithm():
    whole = bap.example("paper-3")
    instance = whole.replace(
        vessels=[whole.vessels[i] for i in (*range(9), *range(27, 32), 22, 23, 49)]
    )
    count, rng = len(instance.vessels), np.random.default_rng(0)

    def plain():
        population, fresh = [], [rng.permutation(count) for _ in range(8)]
        for _ in range(12):
            population += [(bap.decode(instance, order).objective, order) for order in fresh]
            population = sorted(population, key=lambda member: member[0])[:2]
            fresh = [
                np.append(o[:10], rng.permutation(o[10:])) for _, o in population for _ in range(2)
            ]
            fresh += [rng.permutation(count) for _ in range(2)]
        return population[0][0]

    options = {
        "evaluations": 12,
        "population": 8,
        "elite_share": 0.25,
        "offspring": 2,
        "inherited_share": 0.6,
    }
    ours = [bap.ga(instance, seed=seed, threads=1, **options).objective for seed in range(1000)]
    theirs = [plain() for _ in range(100)]
    assert abs(statistics.mean(ours) - statistics.mean(theirs)) < 3.5 * statistics.stdev(ours) / 10


def test_a_time_limit_ends_it_with_a_plan():
    instance = bap.generate(300)
    for limit in (0, 0.05):
        result = bap.ga(instance, evaluations=10**9, time_limit=limit)
        assert result.iterations < 10**4
        assert bap.check(instance, result) == []


@pytest.mark.parametrize(
    "options",
    [
        {"evaluations": 0},
        {"population": 1},
        {"elite_share": 2},
        {"offspring": 20},
        {"inherited_share": -1},
        {"seed": -1},
        {"threads": 0},
        {"time_limit": "soon"},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(bap.InputError, match=next(iter(options))):
        bap.ga(TABLE_1, **options)


def test_a_run_too_short_to_decode_one_order_still_gives_a_plan():
    rng = random.Random(1)
    shapes = [(int(10 ** rng.uniform(0, 5)), int(10 ** rng.uniform(0, 5))) for _ in range(2000)]
    instance = bap.Instance([bap.Vessel(0, *shape) for shape in shapes], 100_000)
    result = bap.ga(instance, time_limit=0)
    assert (bap.check(instance, result), result.history[-1]) == ([], result.objective)
