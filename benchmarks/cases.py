"""The instances of a benchmark folder, with their published values."""

import json
import os
from pathlib import Path
from typing import NamedTuple

import bap

# The benchmark scripts import this, and so fail on a bound that is above a valid plan.
os.environ.setdefault("BAP_STRICT", "1")


class Case(NamedTuple):
    name: str
    instance: bap.Instance
    best: float | None = None
    bound: float | None = None


def load_folder(folder: Path) -> list[Case]:
    """A listing gives each file's objective and its values, already less their constant."""
    listings = (folder / name for name in ("reference.json", "published.json"))
    if (listing := next(filter(Path.exists, listings), None)) is None:
        paths = sorted(p for p in folder.rglob("*") if p.suffix in (".json", ".xlsx", ".csv"))
        return [Case(path.relative_to(folder).as_posix(), bap.read(path)) for path in paths]
    return [
        Case(
            entry["file"].removesuffix(".json").replace("bcn_", "").replace("_100", ""),
            bap.read(folder / entry["file"], objective=bap.Objective(**entry["objective"])),
            entry["best"],
            entry["bound"],
        )
        for entry in json.loads(listing.read_text())
    ]


def paper_cases() -> list[Case]:
    """Tables 5 and 6 of the paper."""
    published = {"paper-1": (98, 98), "paper-2": (36, 36), "paper-3": (1324, None)}
    return [Case(name, bap.example(name), *values) for name, values in published.items()]


def print_table(header: list[str], rows: list[list[object]]) -> str:
    def text(cell: object) -> str:
        return f"{cell:.6g}" if isinstance(cell, float) else "" if cell is None else str(cell)

    lines = [header, ["---"] * len(header), *rows]
    table = "\n".join("| " + " | ".join(map(text, line)) + " |" for line in lines)
    print(table, end="\n\n", flush=True)
    return table


def first_come_first_served(instance: bap.Instance) -> bap.Plan:
    vessels = instance.vessels
    return bap.decode(instance, sorted(range(len(vessels)), key=lambda i: vessels[i].arrival))
