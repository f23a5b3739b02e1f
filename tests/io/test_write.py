import csv
import os
from pathlib import Path

import openpyxl
import pytest

import bap
from support import NASTY_NAMES, TABLE_1, named, random_instance

SAVED = Path(__file__).parents[1] / "saved"


def instances():
    yield from (
        named(NASTY_NAMES),
        named(["Twice"] * 1 + ["Other", "Twice"]),
        bap.Instance([], 5),
        TABLE_1,
    )
    yield bap.example("week").replace(timezone="Europe/Madrid")
    yield bap.Instance([bap.Vessel(46454.25, 1 / 3, 2.125, name="Total")] * 2, 4)
    yield from (random_instance(seed, planner=seed % 2) for seed in range(12))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_plan_reads_back_the_same(folder, suffix):
    for instance in instances():
        plan = bap.solve(instance, iterations=2).plan
        bap.write(plan, f"plan{suffix}")
        assert bap.read_plan(f"plan{suffix}", instance) == plan
        assert bap.check(instance, f"plan{suffix}") == []


@pytest.mark.parametrize("suffix", [".xlsx", ".json"])
def test_an_instance_reads_back_the_same(folder, suffix):
    for instance in instances():
        bap.write(instance, f"instance{suffix}")
        again = bap.read(f"instance{suffix}")
        order = range(len(instance.vessels))
        assert bap.decode(again, order).rows() == bap.decode(instance, order).rows()
        assert again.objective.tardiness == pytest.approx(instance.objective.tardiness)
        # A spreadsheet keeps 15 digits of a number.
        assert again == instance or suffix == ".xlsx"


def test_names_never_become_formulas(folder):
    plan = bap.decode(named(NASTY_NAMES), range(len(NASTY_NAMES)))
    bap.write(plan, "plan.xlsx")
    cells = openpyxl.load_workbook("plan.xlsx").active["B"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NASTY_NAMES]
    bap.write(plan, "plan.csv")
    rows = list(csv.DictReader(Path("plan.csv").read_text("utf-8-sig").splitlines()))
    assert [row["name"] for row in rows[:4]] == ["'=1+1", "<b>", "$x$", "한진"]
    assert rows[0]["start"] == "2027-03-08T04:40"


def test_an_input_is_never_overwritten(folder):
    bap.write(TABLE_1, "in.json")
    os.link("in.json", "alias.json")
    before, result = Path("in.json").read_bytes(), bap.solve(bap.read("in.json").replace(buffer=1))
    for name in ("in.json", "alias.json"):
        with pytest.raises(bap.InputError, match="is an input"):
            bap.write(result, name)
    assert Path("in.json").read_bytes() == before


def test_a_failed_write_leaves_the_old_file_and_no_litter(folder, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    Path("plan.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(bap.InputError, match="No space left"):
        bap.write(bap.decode(TABLE_1, [0, 1, 2]), "plan.csv")
    assert (os.listdir(), Path("plan.csv").read_text()) == (["plan.csv"], "old")


@pytest.mark.parametrize("instance_file", ["instance-v1.json", "instance-v1.xlsx"])
@pytest.mark.parametrize("plan_file", ["plan-v1.json", "plan-v1.csv", "plan-v1.xlsx"])
def test_files_of_every_format_version_open_whole(instance_file, plan_file):
    """These files are never regenerated: a new version adds its own."""
    instance = bap.read(SAVED / instance_file)
    day = "2027-03-28T"
    vessels = [
        bap.Vessel(
            day + "00:10",
            5.5,
            120.5,
            name="=한진",
            kind="bulk",
            draft=8.5,
            weight=2,
            due=day + "06:00",
            min_position=10,
            max_position=280,
        ),
        bap.Vessel(
            day + "01:00",
            2,
            90,
            name="Pin",
            kind="ro-ro",
            draft=5,
            start=day + "04:00",
            position=20.5,
            quay="South",
        ),
    ]
    assert instance == bap.Instance(
        vessels,
        [
            bap.Section(0, 300, depth=9, kinds=["bulk", "ro-ro"], quay="North"),
            bap.Section(0, 120, quay="South"),
        ],
        closures=[bap.Closure(0, 100, day + "00:00", day + "05:00", quay="North")],
        objective=bap.Objective(waiting=1, makespan=0.5, tardiness=3),
        clearance=15,
        buffer="30min",
        timezone="Europe/Madrid",
        not_before=day + "00:30",
    )
    expected = bap.Plan(
        instance, [day + "00:30", day + "04:00"], [100, 20.5], quay=["North", "South"]
    )
    assert bap.read_plan(SAVED / plan_file, instance) == expected
