"""How near the search comes to a good plan when half, or all, of that plan's starts are pinned."""

import argparse
from collections.abc import Callable
from pathlib import Path

import bap
from cases import print_table
from families import depths, with_pins


def good_plan(
    vessels: int, load: float, seed: int, folder: Path, make: Callable[..., bap.Instance]
) -> bap.Plan:
    """Kept in the folder, since it takes longer than what is measured."""
    instance = make(vessels, load=load, seed=seed)
    path = folder / f"{make.__name__}-{vessels}-{load}-{seed}.json"
    if not path.exists():
        bap.write(bap.solve(instance, iterations=max(4000, 10 * vessels)), path)
    return bap.read_plan(path, instance)


def excess(plan: bap.Plan, share: float, seconds: float, seed: int) -> str:
    instance = with_pins(plan, share, seed)
    try:
        result = bap.solve(instance, time_limit=seconds)
    except bap.NoPlanError:
        return "none"
    if bap.check(instance, result):
        raise SystemExit("an invalid plan")
    return (
        f"{result.objective / plan.objective - 1:+.1%}" if share < 1 else f"{result.seconds:.2f} s"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("build/pins"))
    folder = parser.parse_args().out
    folder.mkdir(parents=True, exist_ok=True)
    rows = []
    for make, vessels, load, share, seconds, seeds in (
        (depths, 150, 0.7, 0.5, 1, 4),
        (depths, 1000, 0.65, 0.5, 5, 1),
        (bap.generate, 150, 0.7, 0.5, 1, 4),
        (bap.generate, 150, 0.85, 0.5, 1, 4),
        (bap.generate, 1000, 0.8, 0.5, 5, 2),
        (bap.generate, 150, 0.85, 1, 5, 4),
    ):
        plans = [good_plan(vessels, load, seed, folder, make) for seed in range(seeds)]
        cells = [excess(plan, share, seconds, seed) for seed, plan in enumerate(plans)]
        quay = "three, with depths" if make is depths else "one"
        rows.append([quay, vessels, f"{load:.0%}", f"{share:.0%}", seconds, " ".join(cells)])
    last = "above the good plan, or time to a plan, by seed"
    print_table(["quays", "vessels", "load", "pinned", "limit (s)", last], rows)


if __name__ == "__main__":
    main()
