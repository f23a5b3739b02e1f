"""By how much the solvers overrun a time limit, or a wish to stop, on awkward instances.

Arguments choose the cases whose names have them.
"""

import random
import sys
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

import bap
from cases import print_table

LIMIT = 1.0


def calls(count: int, span: int, **more: float) -> list[bap.Vessel]:
    draw = random.Random(1).randint
    return [bap.Vessel(draw(0, span), draw(360, 1800), draw(90, 400), **more) for _ in range(count)]


def sections(count: int) -> bap.Instance:
    quay = [bap.Section(k * 100, k * 100 + 100, depth=12 if k % 6 else 8) for k in range(1000)]
    return bap.Instance(calls(count, 3000, draft=10), quay)


def sizes(count: int) -> bap.Instance:
    rng = random.Random(1)
    shapes = [
        (10 ** rng.uniform(0, 6 if count < 5000 else 4), 10 ** rng.uniform(0, 5))
        for _ in range(count)
    ]
    return bap.Instance([bap.Vessel(rng.randint(0, 10**5), *map(int, s)) for s in shapes], 100_000)


def closures(count: int, margin: int = 0) -> bap.Instance:
    draw = random.Random(2).randint
    corners = [(draw(0, 1450), draw(0, 400_000)) for _ in range(10_000)]
    closed = [bap.Closure(a, a + draw(1, 50), b, b + draw(30, 600)) for a, b in corners]
    return bap.Instance(calls(count, 100_000), 1500, closures=closed, clearance=margin)


def specks(count: int) -> bap.Instance:
    draw = random.Random(3).randint
    return bap.Instance(
        [bap.Vessel(draw(0, 9), draw(1, 999), draw(1, 99)) for _ in range(count)],
        25 * min(count, 4000),
    )


def pinned(count: int) -> bap.Instance:
    plan = bap.solve(bap.generate(count), iterations=0).plan
    pins = zip(plan.instance.vessels, plan.start.tolist(), strict=True)
    return plan.instance.replace(
        vessels=[replace(v, start=t if k % 3 == 0 else None) for k, (v, t) in enumerate(pins)]
    )


def berths(count: int) -> bap.Instance:
    """With 400 vessels, about as many starts as the bound by paths takes."""
    draw, names = random.Random(4).randint, [f"B{k}" for k in range(12)]
    vessels = [
        bap.Vessel(draw(0, count // 4), 9, 100, handling_at={name: draw(6, 16) for name in names})
        for _ in range(count)
    ]
    return bap.Instance(vessels, [bap.Berth(name) for name in names])


def cranes(count: int) -> bap.Instance:
    draw = random.Random(5).randint
    vessels = [
        bap.Vessel(
            draw(0, 2 * count),
            draw(6, 30),
            draw(90, 400),
            min_cranes=1,
            max_cranes=4,
            preferred_position=draw(0, 1100),
        )
        for _ in range(count)
    ]
    return bap.Instance(vessels, bap.Section(0, 1500, cranes=14))


def windows(count: int) -> bap.Instance:
    periods = [bap.Window(745 * k, 745 * k + 120) for k in range(count)]
    return bap.Instance(calls(count, 100 * count), 1500, windows=periods)


CASES: dict[str, Callable[[int], bap.Instance]] = {
    "1,000 sections": sections,
    "sizes over six decades": sizes,
    "10,000 closures": closures,
    "10,000 thin closures": lambda count: closures(count, 60),
    "thousands side by side": specks,
    "a third pinned": pinned,
    "one long queue": lambda count: bap.generate(count, load=50),
    "12 berths of different pace": berths,
    "cranes": cranes,
    "short windows": windows,
    "1,000 quays": lambda count: bap.Instance(
        [replace(v, length=90, quay=str(k % 1000)) for k, v in enumerate(calls(count, 9000))],
        [bap.Section(0, 100, quay=str(k)) for k in range(1000)],
    ),
}


def overrun(job: Callable[..., object]) -> str:
    """Seconds beyond the limit, and beyond the moment at which the caller wants to stop."""
    late = []
    for options in ({"time_limit": LIMIT}, {"time_limit": 5 * LIMIT}):
        began = perf_counter()
        stop = (lambda _, t=began: perf_counter() - t > LIMIT / 2) if late else None
        job(progress=stop, **options)
        late.append(max(0, perf_counter() - began - (LIMIT / 2 if late else LIMIT)))
    return " / ".join(f"{seconds:.2f}" for seconds in late)


def main() -> None:
    rows = []
    for name, make in CASES.items():
        if not any(word in name for word in sys.argv[1:] or [""]):
            continue
        small, middling, large = make(400), make(2000), make(10_000)
        last = bap.solve(middling, iterations=0).plan
        jobs = [
            lambda i=small, **o: bap.solve(i, **o),
            lambda i=large, **o: bap.solve(i, **o),
            lambda i=small, **o: bap.ga(i, **o),
            lambda i=middling, **o: bap.ga(i, **o),
            lambda i=small, **o: bap.milp(i, **o),
            lambda i=middling, p=last, **o: bap.replan(i, p, now=0, move_cost=60, **o),
        ]
        rows.append([name, *map(overrun, jobs)])
        print(*rows[-1], sep=" | ", file=sys.stderr)
    print_table(
        [
            "overrun: limit / stop (s)",
            "solve, 400",
            "solve, 10,000",
            "ga, 400",
            "ga, 2,000",
            "milp, 400",
            "replan, 2,000",
        ],
        rows,
    )


if __name__ == "__main__":
    main()
