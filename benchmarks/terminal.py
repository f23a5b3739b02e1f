"""A terminal with reach, gangs, an outage, bollards and feeders: the search beside CP-SAT."""

import argparse
import csv
import json
import shutil
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import bap
from cases import print_table

MONDAY = datetime(2027, 3, 8)
REACH = (0, 300), (0, 400), (100, 560), (250, 680), (350, 800), (500, 950), (650, 1100)
REACH += (750, 1200), (820, 1200), (900, 1200)
OUTAGE = "2027-03-11 06:00", "2027-03-11 18:00"
TABLES = {
    "cranes": "crane,from,to,overlap\n"
    + "".join(f"QC{k},{low},{high},40\n" for k, (low, high) in enumerate(REACH, 1)),
    "closures": f"crane,start,end\nQC4,{','.join(OUTAGE)}\n",
    "pools": "pool,size,period,days,start,end\n"
    "gangs,10,cranes,,,\ngangs,8,,,22:00,06:00\ngangs,8,,Sun,,\n",
}
KEYS = """cranes = "cranes.csv"
pools = "pools.csv"
crane_interval = "1h"
bollards = 25
connection_time = "6h"
"""


def stated(source: Path) -> bap.Instance:
    """The port's own files, with the rules that its description adds."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file in ("calls.csv", "quay.csv"):
            shutil.copyfile(source / file, folder / file)
        for table, text in TABLES.items():
            (folder / f"{table}.csv").write_text(text)
        (folder / "port.toml").write_text(KEYS + (source / "port.toml").read_text())
        return bap.read(folder / "calls.csv", port=folder / "port.toml")


def minute(time: str) -> int:
    return (datetime.fromisoformat(time) - MONDAY) // timedelta(minutes=1)


def task_of(source: Path) -> dict[str, Any]:
    """The same port for CP-SAT, read without bap."""
    rows = list(csv.DictReader((source / "calls.csv").read_text().splitlines()))
    numbers = {row["Visit ID"]: k for k, row in enumerate(rows)}
    calls = [
        {
            "arrival": minute(row["ETA"]),
            "due": minute(row["Window End"]),
            "length": int(row["LOA"]),
            "weight": int(row["Priority"]),
            "preferred": int(row["Preferred Position"]),
            "positions": list(
                range(400 * (float(row["Draft"]) > 12.5), 1201 - int(row["LOA"]), 25)
            ),
            "minutes": {
                count: 60 * int(row["Moves"]) / (28 * sum(0.9**k for k in range(count)))
                for count in range(int(row["Min Cranes"]), int(row["Max Cranes"]) + 1)
            },
        }
        for row in rows
    ]
    feeders = [(k, numbers[row["Connects To"]]) for k, row in enumerate(rows) if row["Connects To"]]
    gangs = [10 if 6 <= hour % 24 < 22 and hour // 24 != 6 else 8 for hour in range(13 * 24)]
    task = {"calls": calls, "connections": feeders, "connection_time": 360, "gangs": gangs}
    task |= {"reach": REACH, "overlap": 40, "outage": (3, *map(minute, OUTAGE))}
    return task | {"clearance": 25, "buffer": 60, "tardiness": 3, "distance": 0.01}


def peer_score(instance: bap.Instance, task: dict[str, Any]) -> str:
    peer = [sys.executable, str(Path(__file__).with_name("terminal_peer.py"))]
    answer = json.loads(subprocess.check_output(peer, input=json.dumps(task), text=True))
    if not answer:
        return "no plan"

    def at(minutes: int) -> datetime:
        return MONDAY + timedelta(minutes=minutes)

    calls = answer["plan"]
    plan = bap.Plan(
        instance,
        [at(call["start"]) for call in calls],
        [call["position"] for call in calls],
        end=[at(call["end"]) for call in calls],
        crane_spells=[[(at(a), at(b), *run) for a, b, *run in call["spells"]] for call in calls],
    )
    if faults := bap.check(instance, plan):
        raise SystemExit(f"the two models differ: {faults}")
    return f"{plan.objective:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="has the folder ports")
    parser.add_argument("--peer-seconds", type=float, default=60)
    given = parser.parse_args()
    source = given.data / "ports/terminal"
    instance = stated(source)
    results = [bap.solve(instance, time_limit=1, threads=2, seed=seed) for seed in range(10)]
    rows = [["search, 1 s", ", ".join(f"{result.objective:.2f}" for result in results)]]
    task = task_of(source) | {"seconds": given.peer_seconds, "longest_wait": 8 * 60}
    for workers in (2, 8):
        name = f"CP-SAT, {workers} workers, {given.peer_seconds:g} s"
        rows.append([name, peer_score(instance, task | {"workers": workers})])
    print_table(["method", "scores"], rows)


if __name__ == "__main__":
    main()
