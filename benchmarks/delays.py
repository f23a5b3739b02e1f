"""Planning with delays: fortnights replayed with real ETA errors, and the ranges of the risk."""

import argparse
import logging
import math
import random
import runpy
import statistics
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import bap
from cases import print_table

PORTS = "hong-kong", "finland"
Replay = dict[str, Any]


def waiting(replay: Replay, seeds: range) -> None:
    """By the data's own player, which shows a policy only the past and the next 48 hours."""
    policies = "smallest-first", "trusting", "with-delays", "hindsight"
    rows = [
        [port, *(f"{replay['hours'](port, p, seeds):,.0f}" for p in policies)] for port in PORTS
    ]
    print_table(["hours of waiting", *policies], rows)


def without_errors(replay: Replay, seeds: range) -> None:
    def policy(delays: bap.Delays | None) -> Callable[..., Any]:
        def decide(now: int, calls: list[Any], moored: list[Any]) -> Any:
            vessels = [bap.Vessel(eta, p, q, arrived=at is not None) for eta, at, p, q in calls]
            return replay["solved"](vessels, now, moored, delays=delays, iterations=20)

        return decide

    fortnights = [[(c[0], c[0], *c[2:]) for c in replay["fortnight"](PORTS[0], s)] for s in seeds]
    totals = [
        f"{sum(replay['play'](calls, policy(delays)) for calls in fortnights) / 60:,.0f}"
        for delays in (None, bap.Delays(arrival=[0]))
    ]
    print_table(["no errors, 20 iterations", "without delays", "with"], [["hours", *totals]])


def held(plan: bap.Plan, errors: Sequence[int], rng: random.Random) -> list[int]:
    """The starts in one future if all keep their places and turns, worked out without bap."""
    vessels, starts = plan.instance.vessels, dict[int, int]()
    spans = [(low, low + v.length) for low, v in zip(plan.position.tolist(), vessels, strict=True)]
    for i in np.argsort(plan.start, kind="stable").tolist():
        ahead = (j for j in starts if spans[j][0] < spans[i][1] and spans[i][0] < spans[j][1])
        ends = (starts[j] + vessels[j].handling for j in ahead)
        starts[i] = max([vessels[i].arrival + rng.choice(errors), *ends])
    return [starts[i] for i in range(len(vessels))]


def share_within(risk: bap.Risk, starts: Any) -> float:
    """A start on an end of its range counts too, so samples with many ties give over 80%."""
    low, high = ([row[key] for row in risk.rows()] for key in ("start_p10", "start_p90"))
    return float(((low <= np.array(starts)) & (np.array(starts) <= high)).mean())


def risks(replay: Replay, seeds: range) -> None:
    rows = []
    for port in PORTS:
        errors, seconds, shares = replay["errors"](port), [], []
        for seed in seeds[:10]:
            vessels = [bap.Vessel(c[0], *c[2:]) for c in replay["fortnight"](port, seed)]
            instance = bap.Instance(vessels, replay["QUAY"], objective=replay["WAITING"])
            plan, delays = bap.solve(instance, iterations=200).plan, bap.Delays(errors)
            began = time.perf_counter()
            risk = bap.risk(plan, delays, futures=1000, threads=2)
            risk.rows()
            seconds.append(time.perf_counter() - began)
            fresh, rng = bap.risk(plan, delays, patience=risk.patience, seed=1), random.Random(seed)
            outside = [held(plan, errors, rng) for _ in range(200)]
            as_held = bap.risk(plan, delays, patience=math.inf)
            shares.append((share_within(risk, fresh.start), share_within(as_held, outside)))
        means = (f"{share:.1%}" for share in np.mean(shares, axis=0))
        rows.append([port, f"{statistics.median(seconds):.3f}", *means])
    header = ["50 calls, 1,000 futures", "seconds", "fresh starts within the 80% range"]
    print_table([*header, "the same for a held plan, played without bap"], rows)


def main() -> None:
    tables = {"waiting": waiting, "no-errors": without_errors, "risk": risks}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="has the folder delays")
    parser.add_argument("--only", choices=tables)
    parser.add_argument("--first", type=int, default=0, help="the first of 30 seeds")
    given = parser.parse_args()
    logging.disable()
    replay = runpy.run_path(str(given.data / "delays/replay.py"))
    for name, table in tables.items():
        if given.only in (None, name):
            table(replay, range(given.first, given.first + 30))


if __name__ == "__main__":
    main()
