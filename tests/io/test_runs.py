"""What a result records of its run."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

import bap
from support import TABLE_1

WEEK = bap.example("week")


@pytest.mark.parametrize(
    ("solver", "budget"),
    [(bap.solve, {"iterations": 7, "disable": ["beam"]}), (bap.ga, {"evaluations": 9})],
)
def test_a_saved_result_can_be_run_again(folder, solver, budget):
    result = solver(WEEK, seed=2**63 + 5, **budget)
    bap.write(result, "plan.json")
    run = json.loads(Path("plan.json").read_text("utf-8"))["run"]
    known = [run.pop(key) for key in ("version", "checksum", "method")]
    assert known == [bap.__version__, bap.checksum(WEEK), result.method]
    assert run == {"seed": 2**63 + 5, **result.budget}
    assert solver(WEEK, **run).plan == result.plan == bap.read_plan("plan.json", WEEK)


def test_a_workbook_has_the_run_and_keeps_a_long_seed_whole(folder):
    result = bap.solve(WEEK, seed=2**63 + 5, time_limit=0.01, threads=1)
    bap.write(result, "plan.xlsx")
    run = dict(openpyxl.load_workbook("plan.xlsx")["run"].values)
    assert (int(run["seed"]), run["time_limit"], run["threads"]) == (2**63 + 5, 0.01, 1)
    assert (run["version"], run["checksum"]) == (bap.__version__, bap.checksum(WEEK))
    assert bap.read_plan("plan.xlsx", WEEK) == result.plan


def test_the_default_budget_is_recorded_too():
    assert bap.solve(TABLE_1, threads=1).budget == {"time_limit": 1, "threads": 1}
    again = bap.replan(TABLE_1, bap.solve(TABLE_1).plan, now=0, iterations=3, seed=4, move_cost=2)
    assert (again.seed, again.budget["iterations"], again.budget["move_cost"]) == (4, 3, 2)


def test_a_batch_table_records_the_run(cli):
    bap.write(WEEK, "week.json")
    cli("batch", "week.json", "--iterations", 3, "-o", "results.csv")
    (row,) = csv.DictReader(Path("results.csv").read_text().splitlines())
    assert (row["version"], row["checksum"]) == (bap.__version__, bap.checksum(WEEK))
    assert row["budget"].startswith("iterations=3 threads=")


def test_the_checksum_is_of_the_problem_and_not_of_its_file(folder):
    bap.write(WEEK, "week.xlsx")
    assert bap.checksum(bap.read("week.xlsx")) == bap.checksum(WEEK)
    assert bap.checksum(WEEK.replace(clearance=1)) != bap.checksum(WEEK)
