"""An OR-Tools CP-SAT model of the problem, as JSON from standard input to standard output.

It runs in a process of its own because OR-Tools and highspy each bring a build of HiGHS.
"""

import json
import sys
from typing import Any

from ortools.sat.python import cp_model


class Trace(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.points: list[tuple[float, float]] = []

    def on_solution_callback(self) -> None:
        self.points.append((self.wall_time, self.objective_value))


def solve(task: dict[str, Any]) -> dict[str, Any]:
    model = cp_model.CpModel()
    overrun = model.new_int_var(0, task["horizon"], "overrun")
    cost = task["makespan_rate"] * overrun
    starts, positions, stays, spans, ranges = [], [], [], [], []
    for i, (release, duration) in enumerate(zip(task["release"], task["duration"], strict=True)):
        length, stretches = task["length"][i], [s[1:] for s in task["stretches"] if s[0] == i]
        start = model.new_int_var(release, task["latest"][i], f"start{i}")
        position = model.new_int_var_from_domain(
            cp_model.Domain.from_intervals(stretches), f"at{i}"
        )
        model.add_hint(start, task["hint"][i][0])
        model.add_hint(position, task["hint"][i][1])
        cost += task["waiting_rate"][i] * (start - release)
        if task["tardiness_rate"][i]:
            late = model.new_int_var(0, task["horizon"], f"late{i}")
            model.add_max_equality(late, [0, start - task["late_after"][i]])
            cost += task["tardiness_rate"][i] * late
        starts.append(start)
        positions.append(position)
        stays.append(model.new_fixed_size_interval_var(start, duration, f"stay{i}"))
        spans.append(model.new_fixed_size_interval_var(position, length, f"span{i}"))
        ranges.append((stretches[0][0], stretches[-1][1] + length))
        for begin, end, low, high in task["obstacles"]:
            sides = [
                start + duration <= begin,
                start >= end,
                position + length <= low,
                position >= high,
            ]
            chosen = [model.new_bool_var("") for _ in sides]
            for side, literal in zip(sides, chosen, strict=True):
                model.add(side).only_enforce_if(literal)
            model.add_bool_or(chosen)
    ends = [stay.end_expr() - task["makespan_floor"] for stay in stays]
    model.add_max_equality(overrun, [0, *ends])
    for quay in task["quays"]:
        model.add_no_overlap_2d([stays[i] for i in quay], [spans[i] for i in quay])
    for low, high in set(ranges):
        inside = [i for i, (a, b) in enumerate(ranges) if low <= a and b <= high]
        model.add_cumulative(
            [stays[i] for i in inside], [task["length"][i] for i in inside], high - low
        )
    model.minimize(cost)

    solver, trace = cp_model.CpSolver(), Trace()
    solver.parameters.max_time_in_seconds = task["seconds"]
    solver.parameters.num_workers = task["workers"]
    if solver.solve(model, trace) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return {"plan": task["hint"], "bound": 0, "trace": []}
    plan = [[solver.value(s), solver.value(p)] for s, p in zip(starts, positions, strict=True)]
    return {"plan": plan, "bound": solver.best_objective_bound, "trace": trace.points}


if __name__ == "__main__":
    json.dump(solve(json.load(sys.stdin)), sys.stdout)
