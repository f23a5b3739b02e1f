"""An OR-Tools CP-SAT model of the problem, as JSON from standard input to standard output.

It runs in a process of its own because OR-Tools and highspy each bring a build of HiGHS.
"""

import json
import sys
import time
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

Task = dict[str, Any]


class Trace(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.points: list[tuple[float, float]] = []

    def on_solution_callback(self) -> None:
        self.points.append((self.wall_time, self.objective_value))


class Quay:
    """The model of one independent quay."""

    def __init__(self, task: Task, members: list[int], with_makespan: bool) -> None:
        self.task, self.members, self.model = task, members, cp_model.CpModel()
        self.stretches = {i: [s[1:] for s in task["stretches"] if s[0] == i] for i in members}
        model, interval = self.model, self.model.new_fixed_size_interval_var
        latest = self._latest_starts()
        self.starts = {i: model.new_int_var(task["release"][i], latest[i], "") for i in members}
        self.positions = {
            i: model.new_int_var_from_domain(cp_model.Domain.from_intervals(own), "")
            for i, own in self.stretches.items()
        }
        self.stays = {i: interval(self.starts[i], task["duration"][i], "") for i in members}
        spans = [interval(self.positions[i], task["length"][i], "") for i in members]
        cost = sum(map(self._cost_of, members))
        for i in members:
            model.add_hint(self.starts[i], task["hint"][i][0])
            model.add_hint(self.positions[i], task["hint"][i][1])
        for begin, end, low, high, *_ in task["obstacles"]:
            self._avoid(begin, end, low, high)
        self.model.add_no_overlap_2d(list(self.stays.values()), spans)
        self._add_capacities()
        self._order_equal_shapes()
        if with_makespan and task["makespan_rate"]:
            overrun = self.model.new_int_var(0, task["horizon"], "overrun")
            for stay in self.stays.values():
                self.model.add(overrun >= stay.end_expr() - task["makespan_floor"])
            cost += task["makespan_rate"] * overrun
        self.model.minimize(cost)

    def _latest_starts(self) -> dict[int, int]:
        """CP-SAT first tries the vessel whose latest start is least, so the cheap to serve get it.

        The tight limit, the horizon less the stay, would put the longest first.
        """
        task, horizon = self.task, max(self.task["latest"])

        def urgency(i: int) -> float:
            return task["waiting_rate"][i] / task["duration"][i] / task["length"][i]

        return {
            i: task["latest"][i] if task["limited"][i] else horizon + rank
            for rank, i in enumerate(sorted(self.members, key=urgency, reverse=True))
        }

    def _cost_of(self, i: int) -> Any:
        task, model, start = self.task, self.model, self.starts[i]
        cost = task["waiting_rate"][i] * (start - task["release"][i])
        if task["tardiness_rate"][i]:
            late = model.new_int_var(0, task["horizon"], "")
            model.add(late >= start - task["late_after"][i])
            cost += task["tardiness_rate"][i] * late
        return cost

    def _avoid(self, begin: int, end: int, low: int, high: int) -> None:
        for i, start in self.starts.items():
            sides = [
                start + self.task["duration"][i] <= begin,
                start >= end,
                self.positions[i] + self.task["length"][i] <= low,
                self.positions[i] >= high,
            ]
            chosen = [self.model.new_bool_var("") for _ in sides]
            for side, literal in zip(sides, chosen, strict=True):
                self.model.add(side).only_enforce_if(literal)
            self.model.add_bool_or(chosen)

    def _add_capacities(self) -> None:
        """For each range that some vessel cannot leave, with the least that each has in it."""
        lengths = self.task["length"]
        ranges = {i: (own[0][0], own[-1][1] + lengths[i]) for i, own in self.stretches.items()}
        for low, high in set(ranges.values()):
            inside = {
                i: min(min(high, x + lengths[i]) - max(low, x) for ends in own for x in ends)
                for i, own in self.stretches.items()
            }
            users = [i for i in self.members if inside[i] > 0]
            self.model.add_cumulative(
                [self.stays[i] for i in users], [inside[i] for i in users], high - low
            )

    def _order_equal_shapes(self) -> None:
        task, alike = self.task, {}
        for i in sorted(self.members, key=task["release"].__getitem__):
            if not task["tardiness_rate"][i] and not task["limited"][i]:
                shape = task["duration"][i], task["length"][i], task["waiting_rate"][i]
                alike.setdefault((*shape, str(self.stretches[i])), []).append(i)
        for group in alike.values():
            for first, second in pairwise(group):
                self.model.add(self.starts[first] <= self.starts[second])


def solve(task: Task) -> dict[str, Any]:
    """Quays go apart, the smallest first, and the one that ends last carries the makespan."""
    plan, bound, trace = [list(row) for row in task["hint"]], 0.0, []
    last = max(range(len(plan)), key=lambda i: plan[i][0] + task["duration"][i])
    groups = sorted(task["quays"], key=len)
    quays = [Quay(task, members, last in members) for members in groups]
    began = time.perf_counter()
    for k, quay in enumerate(quays):
        used = time.perf_counter() - began
        share = len(groups[k]) ** 2 / sum(len(members) ** 2 for members in groups[k:])
        solver, steps = cp_model.CpSolver(), Trace()
        solver.parameters.max_time_in_seconds = max(0, task["seconds"] - used) * share
        solver.parameters.num_workers = task["workers"]
        if solver.solve(quay.model, steps) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            for i in quay.members:
                plan[i][:2] = solver.value(quay.starts[i]), solver.value(quay.positions[i])
            bound += solver.best_objective_bound
            trace = steps.points if len(quays) == 1 else []
    return {"plan": plan, "bound": bound, "trace": trace}


if __name__ == "__main__":
    json.dump(solve(json.load(sys.stdin)), sys.stdout)
