"""The core's playouts on the hunt's ports, which mix all rules.

BAP_DELAY_SEEDS="0 2000" runs them on more seeds.
"""

import math
import os
import random
from dataclasses import replace

import numpy as np
import pytest

import bap
from bap._api.simulate import POLICIES
from bap._reduce.situation import Situation
from hunt import ports

SEEDS = range(*map(int, os.environ.get("BAP_DELAY_SEEDS", "0 40").split()))
# What a late vessel cannot keep, and moving cranes, whose spells a playout does not keep.
UNFORGIVING = ports.pins, ports.history, ports.deadlines, ports.moving_cranes
FORGIVING = {rule: chance for rule, chance in ports.RULES.items() if rule not in UNFORGIVING}
ARRIVAL, START, END = 0, 2, 3  # columns of the core's records
BERTH = [START, 4, 5, 6]
OVERSTAYS = "which is closed", "and there", "out of service", "and the closure"


def port_and_delays(seed, rules=ports.RULES, handling=True):
    instance = bap.Instance(**ports.draw(seed, ["small", "crowded"][seed % 2], rules))
    rng, stay = random.Random(seed), np.mean([vessel.handling for vessel in instance.vessels])
    size = stay * rng.choice([0.3, 1, 2])
    errors = [[round(rng.uniform(-0.5, 1) * size) for _ in range(20)] + [1] for _ in range(2)]
    return instance, bap.Delays(errors[0], errors[1] if handling else ())


def solved(instance, **options):
    try:
        return bap.solve(instance, iterations=10, threads=1, **options)
    except bap.NoPlanError:
        return None


def play(instance, delays, policy, truth):
    situation = Situation(instance, delays)
    return situation, situation.core.run(truth[situation.members], policy, 2, 7, 1, None)


def quantiles(instance, seed):
    return np.random.default_rng(seed).random((len(instance.vessels), 2))


def may_have_to_stay_on(instance):
    """A departure that is stated for after the present waits for tides and windows in a playout."""
    now = instance.not_before
    if now is None or not (instance.tide or instance.windows):
        return False
    return any(v.departed is not None and v.start < now < v.departed for v in instance.vessels)


def test_without_errors_a_plan_that_is_followed_comes_true():
    compared = 0
    for seed in SEEDS:
        instance = port_and_delays(seed)[0]
        if not may_have_to_stay_on(instance) and (result := solved(instance)):
            compared += 1
            risk = bap.risk(result, bap.Delays([0]), futures=1, patience=math.inf)
            assert (risk.start[0] <= result.plan.start + 1e-9).all(), seed
            assert (risk.end[0] <= result.plan.end + 1e-9).all(), seed
            assert risk.objective[0] <= result.objective + 1e-6, seed
            if result.status == "optimal":
                assert risk.objective[0] == pytest.approx(result.objective), seed
    assert compared > len(SEEDS) / 2


def as_it_happened(instance, situation, played):
    """The port with the true arrivals, and the plan that the playout made for it."""
    found = situation.outcomes(played)
    time, passage = instance.clock.time, instance.timetable.passage
    vessels = [
        replace(vessel, arrival=time(ticks - math.ceil(passage - 1e-6)))
        for vessel, ticks in zip(instance.vessels, found.arrival[0].tolist(), strict=True)
    ]
    rows = np.column_stack([played[0][:, BERTH], np.zeros(len(vessels))]).astype(int)
    places = situation._reduction.expand(rows, step=1)
    true = instance.replace(vessels=vessels)
    return found, bap.Plan(
        true,
        map(time, found.start[0].tolist()),
        places.position.tolist(),
        quay=places.quay,
        cranes=places.cranes.tolist(),
        first_crane=places.first_crane.tolist(),
        end=map(time, found.end[0].tolist()),
    )


@pytest.mark.parametrize("policy", POLICIES)
def test_what_happens_keeps_every_rule_and_has_the_score_that_is_told(policy):
    judged = 0
    for seed in SEEDS:
        instance, delays = port_and_delays(seed, FORGIVING, handling=False)
        situation, played = play(instance, delays, policy, quantiles(instance, seed))
        if played[2][0]:
            continue  # somebody has missed its last window, or its berth's closing
        found, plan = as_it_happened(instance, situation, played)
        # A vessel may be held into a closure, a smaller pool or an outage; nothing moves it.
        is_held = plan.end > instance.clock.array(plan.first_end_ticks)
        held = [f"'{v.name}'" for v in np.array(instance.vessels)[is_held]]
        faults = [f for f in bap.check(plan.instance, plan) if not is_an_overstay(f, held)]
        assert faults == [], seed
        assert found.score[0] == pytest.approx(plan.objective), seed
        judged += 1
    assert judged > len(SEEDS) / 2


def is_an_overstay(fault, held):
    return any(name in fault for name in held) and any(word in fault for word in OVERSTAYS)


@pytest.mark.parametrize("policy", POLICIES)
def test_no_decision_sees_the_future(policy):
    """Two futures that agree until some time have the same moorings until then."""
    parted = 0
    for seed in SEEDS:
        instance, delays = port_and_delays(seed)
        truth = quantiles(instance, seed)
        situation, (one, *_) = play(instance, delays, policy, truth)
        if not len(one):
            continue
        now, other_truth = np.median(one[:, START]), truth.copy()
        # Those still to come are later, and those still to moor take longer.
        for column, time in enumerate((ARRIVAL, START)):
            other_truth[situation.members[one[:, time] > now], column] = 0.999
        # So do those that are sure to be at work for a while yet.
        if not (instance.windows or instance.tide or instance.is_coupled):
            buffer = math.ceil(instance.buffer * instance.clock.per_unit)
            other_truth[situation.members[one[:, END] - buffer > now], 1] = 0.999
        _, (other, *_) = play(instance, delays, policy, other_truth)
        for first, second in ((one, other), (other, one)):
            early = first[:, START] <= now
            assert (first[early][:, BERTH] == second[early][:, BERTH]).all(), seed
        parted += (one[:, START] != other[:, START]).any()
    assert parted > len(SEEDS) / 2


def test_solving_and_replanning_with_delays_give_valid_plans_and_sound_bounds():
    decided = 0
    for seed in SEEDS:
        instance, delays = port_and_delays(seed)
        if not (before := solved(instance)):
            continue
        now = sorted(vessel.arrival for vessel in instance.vessels)[3]
        calls = [
            replace(v, arrived=v.arrival <= now and k != 1) for k, v in enumerate(instance.vessels)
        ]
        today = instance.replace(vessels=calls)
        options = {"now": now, "move_cost": seed % 3, "iterations": 10, "threads": 1}
        try:
            plain = bap.replan(today, before, **options)
        except bap.NoPlanError:
            continue
        again = bap.replan(today, before, delays=delays, **options)
        fresh = solved(plain.plan.instance, delays=delays)
        for result in filter(None, (again, fresh)):
            assert bap.check(result.plan.instance, result) == [], seed
            assert result.lower_bound <= min(result.objective, plain.objective) + 1e-6, seed
            assert (result.status == "optimal") == (result.lower_bound == result.objective), seed
            assert "With delays" in str(result), seed
            decided += result.decision is not None
    assert decided > len(SEEDS) / 3
