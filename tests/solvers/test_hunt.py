"""A short run of the hunt for false proofs. `python -m hunt.mutants` shows that it can fail."""

from collections import Counter
from functools import cache

import pytest

from hunt.mutants import MUTANTS, ROOT
from hunt.ports import RULES, laytimes
from hunt.trial import BOUNDS, Trial, size_of

SEEDS = range(300)


@cache
def trial_of(seed):
    return Trial(seed, size_of(seed)).run()


@pytest.mark.parametrize("seed", SEEDS)
def test_no_claim_is_contradicted(seed):
    assert trial_of(seed).faults == []


@pytest.mark.parametrize("seed", [861, 8963])
def test_a_case_that_once_failed(seed):
    as_then = dict(list(RULES.items())[: list(RULES).index(laytimes) + 1])
    assert Trial(seed, size_of(seed), as_then).run().faults == []


def test_the_bounds_come_close_enough_for_a_fault_to_show():
    proofs = Counter(what for seed in SEEDS for _, what in trial_of(seed).tally)
    assert proofs["proved by traffic-prices"] >= 5  # it runs on coupled cases only
    exact = set(BOUNDS) - {"fluid", "refutation", "traffic-prices"}
    assert {name for name in exact if proofs[f"proved by {name}"] < 20} == set()


@pytest.mark.parametrize(("path", "right", "wrong"), MUTANTS.values(), ids=MUTANTS)
def test_each_planted_fault_still_has_its_place(path, right, wrong):
    assert (ROOT / path).read_text("utf-8").count(right) == 1
