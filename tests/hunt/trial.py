"""Gathers every claim that bap makes about one case, and holds each against every valid plan.

It needs BAP_STRICT=2, under which each solver's plan has passed the independent checker.
"""

import itertools
import math
import random
from collections import Counter
from contextlib import suppress

import numpy as np

import bap
import brute_force
from bap._reduce.reduction import reduction_of
from hunt import replans, twins
from hunt.ports import RULES, draw

BOUNDS = (
    "fluid",
    "lagrangian",
    "branching",
    "russian-doll",
    "terminal-doll",
    "paths",
    "capacity",
    "refutation",
)
BOUNDS += ("traffic-prices",)
ALL_RULES = 127
ITERATIONS = {"tiny": 30, "coupled": 30, "small": 20, "crowded": 60, "large": 400, "long": 400}
MOST_OVERRUN = 1500  # iterations; the first bound by paths cannot be cut short
PATIENCE = 60  # seconds, for a run that should take less than one
NOISE = 1e-9  # of a score


class Trial:
    """Scores and bounds are those of the case as it was drawn, by who gave them."""

    def __init__(self, seed, size, rules=RULES):
        self.size, self.rng = size, random.Random(seed)
        self.port = draw(seed, size, rules)
        self.scores, self.bounds, self.faults = {}, {}, []
        self.tally = Counter({(size, "cases"): 1})

    def run(self):
        forms = [twins.unchanged, twins.permuted, twins.shifted]
        forms += [twins.mirrored] * (self.size not in ("tiny", "coupled"))
        solved = [self.solve(form.__name__, *form(self.port, self.rng)) for form in forms]
        if self.size == "tiny":
            self.scores["brute force"] = self.bounds["brute force"] = brute_force.optimum(self.port)
        if self.size == "coupled":
            self.scores["brute force"] = best = brute_force.optimum(self.port)
            if solved[0] and brute_force.has_tried(self.port, solved[0][0].plan):
                self.tally[self.size, "judged by brute force"] += 1
                if best > self.scores["unchanged"] + 1e-6:
                    self.faults.append(f"brute force gave {best}, and so refuses the search's plan")
        if solved := [each for each in solved if each]:
            result, rise = self.rng.choice(solved)
            poor = self.other_solvers(result, rise)
            self.faults += replans.faults_of(self.rng.choice([result.plan, poor]), self.rng)
            if "crane_interval" in self.port:
                self.with_fixed_cranes(result, rise)
            else:
                self.bound_alone(result, rise, poor)
        self.judge()
        return self

    def note(self, name, result, rise):
        self.scores[name], self.bounds[name] = result.objective - rise, result.lower_bound - rise
        if (result.status == "optimal") != (result.lower_bound == result.objective):
            self.faults.append(f"{name} has a status that its bound does not bear out: {result!r}")

    def solve(self, name, port, rise):
        budget = ITERATIONS[self.size] // self.rng.choice([1, 1, 10])
        try:
            result = bap.solve(
                bap.Instance(**port),
                iterations=budget,
                seed=self.rng.getrandbits(32),
                threads=1,
                time_limit=PATIENCE,
            )
        except bap.NoPlanError as error:
            self.bounds[name] = math.inf if error.proved else 0
            return None
        self.note(name, result, rise)
        if not 0 <= result.iterations <= budget + MOST_OVERRUN or result.seconds >= PATIENCE:
            self.faults.append(f"{name} took {result.iterations} iterations of {budget}")
        return result, rise

    def other_solvers(self, result, rise):
        """Returns a poor plan, or the search's if the GA has none."""
        instance = result.plan.instance
        try:
            poor = bap.ga(instance, evaluations=1, population=2, threads=1, time_limit=1)
        except bap.NoPlanError as error:
            self.bounds["ga"] = math.inf if error.proved else 0
            return result.plan
        self.note("ga", poor, rise)
        if all(v.arrival > 0 and v.moored is None for v in instance.vessels):  # nothing is past
            price = self.rng.choice([0, 0.7, 3])
            again = bap.replan(instance, poor, now=0, move_cost=price, iterations=5, threads=1)
            self.note("replan", again, rise)
        return poor.plan

    def with_fixed_cranes(self, result, rise):
        """Such a plan is valid where they may move, unless a moored vessel is excused in it."""
        instance = result.plan.instance
        if any(vessel.moored is not None for vessel in instance.vessels):
            return
        with suppress(bap.InputError):
            fixed = bap.solve(instance.replace(crane_interval=None), iterations=30, threads=1)
            self.scores["fixed cranes"] = fixed.objective - rise
            self.faults += bap.check(instance, fixed)
        reduction = reduction_of(instance)
        if reduction.problem.moving and len(reduction.free):
            rows = reduction.contract(result.plan)[: len(reduction.free)]
            work = self.rng.choice([300, 3e3, 3e4])
            found = reduction.problem.core().prove(rows, ALL_RULES, work, 1, "crane-prices")
            self.bounds["crane-prices"] = reduction.score(found[1]) - rise

    def bound_alone(self, result, rise, poor):
        """Each bound by itself, with an incumbent that it must not prove."""
        reduction = reduction_of(result.plan.instance)
        problem, ticks = reduction.problem, reduction.instance.clock.per_unit
        core, best = problem.core(), reduction.contract(result.plan)
        starts = {"poor": reduction.contract(poor), "near": next_best(core, best)}
        for method, (start, plan) in itertools.product(BOUNDS, starts.items()):
            least = (min(self.scores.values()) + rise - reduction.ideal_score) * ticks
            step = problem.cost_step or 1e-6 * (1 + least)
            found = core.prove(
                plan,
                ALL_RULES if self.rng.random() < 0.7 else self.rng.randint(0, ALL_RULES),
                work=self.rng.choice([40, 300, 3e3, 3e4, 3e4]),
                rounds=2,
                method=method,
                incumbent=least + step if start == "poor" else math.inf,
                in_steps=self.rng.random() < 0.5,
            )
            if found is None:
                continue
            name = f"{method} alone, from a {start} plan"
            _, self.bounds[name], self.scores[name] = (reduction.score(x) - rise for x in found)
            if found[2] == math.inf:
                self.faults.append(f"{name} gave an invalid plan")

    def judge(self):
        if not self.scores:
            return
        witness, best = min(self.scores.items(), key=lambda item: item[1])
        noise = NOISE * (1000 + best) if best < math.inf else 0
        for name, bound in self.bounds.items():
            if bound > best + noise:
                self.faults.append(f"{name} gave the bound {bound}, but {witness} a plan of {best}")
        met = {name.split()[0] for name, bound in self.bounds.items() if bound >= best - noise}
        # With nothing to gain, a bound of nothing meets the plan.
        if "refutation" not in met:
            self.tally.update(
                (self.size, f"proved by {name}") for name in met & {*BOUNDS, "crane-prices"}
            )
        self.tally[self.size, "settled"] += bool(met)


def next_best(core, plan):
    """The cheapest plan that is dearer by a move of one vessel, or else the plan itself."""
    cost, options = core.cost(plan), [(math.inf, plan)]
    for row, move in itertools.product(range(len(plan)), ([1, 0], [0, 1], [0, -1])):
        moved = np.array(plan)
        moved[row, :2] += move
        if (dearer := core.cost(moved)) > cost * (1 + NOISE) + NOISE:
            options.append((dearer, moved))
    return min(options, key=lambda option: option[0])[1]


def size_of(seed):
    rare = {49: "large", 99: "long"}
    if seed % 10 == 3:
        return "coupled"
    return rare.get(seed % 100) or ["tiny", "small", "small", "small", "crowded"][seed % 5]
