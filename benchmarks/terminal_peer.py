"""An OR-Tools CP-SAT model of a terminal whose cranes may move every hour, as JSON in and out.

Times are minutes from a midnight. Like cpsat_peer.py, it needs a process of its own.
"""

import json
import sys
from itertools import combinations
from typing import Any

from ortools.sat.python import cp_model

HOUR = 60
WORK = 1_000_000  # of a whole call; rates are rounded down
PRICE = 6_000  # makes a metre's and a minute's cost whole


class Call:
    """One vessel's variables. In each hour it has a piece of its work, with its own cranes."""

    def __init__(self, model: cp_model.CpModel, task: Any, call: Any) -> None:
        self.call = call
        arrival, times = call["arrival"], {int(k): t for k, t in call["minutes"].items()}
        shortest = -int(-min(times.values()) // 1)
        last = arrival + int(max(times.values())) + task["longest_wait"]
        self.start, self.ready, self.end = (model.new_int_var(arrival, last, "") for _ in range(3))
        places = cp_model.Domain.from_values(call["positions"])
        self.position = model.new_int_var_from_domain(places, "")
        model.add(self.ready >= self.start + shortest)
        model.add(self.end >= self.ready)
        lows, highs = zip(*task["reach"], strict=True)
        self.pieces: dict[int, Any] = {}
        work = []
        for hour in range(arrival // HOUR, last // HOUR + 1):
            opens, closes = hour * HOUR, (hour + 1) * HOUR
            begin, end = (model.new_int_var(0, last + HOUR, "") for _ in range(2))
            model.add_max_equality(begin, [self.start, opens])
            model.add_min_equality(end, [self.ready, closes])
            active, size = model.new_bool_var(""), model.new_int_var(0, HOUR, "")
            model.add(end <= begin).only_enforce_if(~active)
            model.add(size == 0).only_enforce_if(~active)
            model.add(size >= 1).only_enforce_if(active)
            count = model.new_int_var(0, max(times), "")
            has = {k: model.new_bool_var("") for k in times}
            model.add(sum(has.values()) == active)
            model.add(count == sum(k * has[k] for k in times))
            minutes = {k: model.new_int_var(0, HOUR, "") for k in times}
            model.add(sum(minutes.values()) == size)
            for k, time in times.items():
                model.add(minutes[k] <= HOUR * has[k])
                work.append(int(WORK / time) * minutes[k])
            first, top = (model.new_int_var(0, len(lows) - 1, "") for _ in range(2))
            model.add(top == first + count - 1).only_enforce_if(active)
            low, high = (model.new_int_var(0, max(highs), "") for _ in range(2))
            model.add_element(top, lows, low)
            model.add_element(first, highs, high)
            overlap = task["overlap"]
            model.add(self.position + overlap <= high).only_enforce_if(active)
            model.add(self.position + call["length"] >= low + overlap).only_enforce_if(active)
            crane, out, back = task["outage"]
            if out <= opens < back:
                below = model.new_bool_var("")
                model.add(top < crane).only_enforce_if(active, below)
                model.add(first > crane).only_enforce_if(active, ~below)
            piece = model.new_optional_interval_var(begin, size, end, active, "")
            self.pieces[hour] = active, piece, count, first
        model.add(sum(work) >= WORK)
        late, off = (model.new_int_var(0, max(last, max(highs)), "") for _ in range(2))
        model.add(late >= self.end - call["due"])
        model.add_abs_equality(off, self.position - call["preferred"])
        delay = self.end - arrival - shortest + task["tardiness"] * late
        self.cost = call["weight"] * (PRICE // HOUR * delay + round(PRICE * task["distance"]) * off)


def keep_apart(model: cp_model.CpModel, task: Any, pair: tuple[Call, Call]) -> None:
    hours = pair[0].pieces.keys() & pair[1].pieces.keys()
    ways, sides = [], []
    for one, other in (pair, pair[::-1]):
        before, below, done_before = (model.new_bool_var("") for _ in range(3))
        model.add(one.end + task["buffer"] <= other.start).only_enforce_if(before)
        model.add(one.ready <= other.start).only_enforce_if(done_before)
        edge = one.position + one.call["length"] + task["clearance"]
        model.add(edge <= other.position).only_enforce_if(below)
        model.add_implication(before, done_before)
        ways += [before, below]
        sides.append((one, other, below, done_before))
    model.add_bool_or(ways)
    at_once = [~done_before for *_, done_before in sides]
    for one, other, below, _ in sides:
        for hour in hours:
            (active, _, count, first), (also, _, _, next_first) = (
                one.pieces[hour],
                other.pieces[hour],
            )
            model.add(first + count <= next_first).only_enforce_if(below, active, also, *at_once)


def main() -> None:
    task, model = json.load(sys.stdin), cp_model.CpModel()
    calls = [Call(model, task, call) for call in task["calls"]]
    for pair in combinations(calls, 2):
        keep_apart(model, task, pair)
    for feeder, main_call in task["connections"]:
        model.add(calls[feeder].end + task["connection_time"] <= calls[main_call].end)
    for hour, gangs in enumerate(task["gangs"]):
        if pieces := [call.pieces[hour] for call in calls if hour in call.pieces]:
            model.add_cumulative([p[1] for p in pieces], [p[2] for p in pieces], gangs)
    model.minimize(sum(call.cost for call in calls))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = task["seconds"]
    solver.parameters.num_workers = task["workers"]
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return json.dump(None, sys.stdout)
    value = solver.value
    plan = [
        {
            "start": value(call.start),
            "end": value(call.end),
            "position": value(call.position),
            "spells": [
                (value(piece.start_expr()), value(piece.end_expr()), value(count), value(first) + 1)
                for active, piece, count, first in call.pieces.values()
                if value(active)
            ],
        }
        for call in calls
    ]
    return json.dump({"plan": plan, "objective": solver.objective_value / PRICE}, sys.stdout)


if __name__ == "__main__":
    main()
