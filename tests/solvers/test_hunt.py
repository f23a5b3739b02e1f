"""A short run of the hunt for false proofs. `python -m hunt.mutants` shows that it can fail."""

from collections import Counter
from functools import cache

import pytest

import bap
from hunt.mutants import MUTANTS, ROOT
from hunt.ports import RULES, favouring, laytimes
from hunt.trial import BOUNDS, Trial, size_of

SEEDS = range(300)
WITHOUT_CRANE_RULES = dict(list(RULES.items())[: list(RULES).index(laytimes) + 1])


@cache
def trial_of(seed):
    return Trial(seed, size_of(seed)).run()


@pytest.mark.parametrize("seed", SEEDS)
def test_no_claim_is_contradicted(seed):
    assert trial_of(seed).faults == []


@pytest.mark.parametrize("seed", [861, 8963])
def test_a_case_that_once_failed(seed):
    assert Trial(seed, size_of(seed), WITHOUT_CRANE_RULES).run().faults == []


@pytest.mark.parametrize("seed", [553, 1761, 3793, 7631, 9416, 10663, 13399, 15977])
def test_a_case_with_all_rules_that_once_failed(seed):
    assert trial_of(seed).faults == []


def test_the_prices_on_traffic_come_close_enough_for_a_fault_to_show():
    """They run on coupled cases only, and leave cranes out."""
    trials = [Trial(seed, size_of(seed), WITHOUT_CRANE_RULES) for seed in range(450)]
    coupled = [t.run() for t in trials if is_coupled(t.port)]
    assert [fault for trial in coupled for fault in trial.faults] == []
    assert sum(t.tally[t.size, "proved by traffic-prices"] for t in coupled) >= 5


def test_no_claim_is_contradicted_at_a_plain_terminal():
    """Few of the usual cases reach all of the terminal's own branching."""
    rules = favouring(["cranes", "preferences", "closures"])
    trials = [Trial(seed, "small", rules).run() for seed in range(100)]
    assert [fault for trial in trials for fault in trial.faults] == []
    assert sum(trial.tally["small", "proved by terminal-doll"] for trial in trials) >= 20


def test_no_claim_is_contradicted_where_cranes_move():
    rules = favouring(["cranes", "moving_cranes"])
    trials = [Trial(seed, "small", rules).run() for seed in range(40)]
    assert [fault for trial in trials for fault in trial.faults] == []
    assert sum("crane-prices" in trial.bounds for trial in trials) >= 10


def test_brute_force_judges_most_small_cases_with_traffic():
    trials = [trial_of(seed) for seed in SEEDS if size_of(seed) == "coupled"]
    assert sum(trial.tally["coupled", "judged by brute force"] for trial in trials) >= 20


def is_coupled(port):
    try:
        return bap.Instance(**port).is_coupled
    except bap.NoPlanError:
        return False


def test_the_bounds_come_close_enough_for_a_fault_to_show():
    proofs = Counter(what for seed in SEEDS for _, what in trial_of(seed).tally)
    exact = set(BOUNDS) - {"fluid", "refutation", "traffic-prices"}
    assert {name for name in exact if proofs[f"proved by {name}"] < 20} == set()


@pytest.mark.parametrize(("path", "right", "wrong"), MUTANTS.values(), ids=MUTANTS)
def test_each_planted_fault_still_has_its_place(path, right, wrong):
    assert (ROOT / path).read_text("utf-8").count(right) == 1
