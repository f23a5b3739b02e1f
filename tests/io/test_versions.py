import json
from pathlib import Path

import openpyxl
import pytest

import bap

SAVED = Path(__file__).parents[1] / "saved"
PLAIN = bap.Instance([bap.Vessel(0, 2, 50, draft=5)], 100)
EVERY_RULE = bap.Instance(
    [
        bap.Vessel(
            "2027-03-08 04:00",
            6,
            150,
            name="Dune",
            kind="ore",
            draft=9,
            cargo=900,
            departure_draft=12,
            latest_departure="2027-03-09 00:00",
        ),
        bap.Vessel(
            "2027-03-08 05:00",
            3.5,
            90,
            name="Skua",
            draft=6,
            berths=["B1", "North"],
            handling_at={"B1": 2.25, ("North", 0, 100): 4},
        ),
    ],
    [
        bap.Section(0, 300, quay="North", factor=1.5),
        bap.Berth(
            "B1", 200, depth=13, opens="2027-03-08 02:00", closes="2027-03-10 00:00", rate=200
        ),
    ],
    objective=bap.Objective(makespan=0, extra_stay=2),
    timezone="Europe/Madrid",
    windows=[
        bap.Window(
            "2027-03-08 06:00", "2027-03-08 19:00", direction="in", kinds=["ore"], rule="daylight"
        )
    ],
    tide=bap.Tide(
        ["2027-03-08 03:00", "2027-03-08 09:10", "2027-03-08 15:25"],
        [4.1, -0.2, 4.3],
        depth=10,
        under_keel=0.5,
        curve="linear",
    ),
)
ODD_NAMES = ["a|b", "c: d; e", "0-5", "North Jetty"]


def with_vessel(**values):
    return PLAIN.replace(vessels=[bap.Vessel(0, 2, 50, draft=5, **values)])


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.parametrize(
    "instance",
    [
        EVERY_RULE,
        with_vessel(cargo=7),
        with_vessel(berths=["Quay"]),
        with_vessel(departure_draft=7),
        with_vessel(latest_departure=7),
        with_vessel(handling_at={(0, 10.5): 1.125}),
        with_vessel(moored=1, start=1, position=0),
        bap.example("container"),
        with_vessel(preferred_position=7.5, preferred_quay="Quay"),
        PLAIN.replace(objective=bap.Objective(distance=2)),
        bap.Instance(
            [bap.Vessel(0, None, 9, handling_by_cranes={1: 7.25, 3: 3}, cranes=3, first_crane=2)],
            [bap.Section(0, 50, cranes=5, crane_loss=0), bap.Berth("B", cranes=1, crane_rate=20)],
            closures=[bap.Closure(0, 5, 3, 9, quay="Quay", first_crane=1)],
        ),
        PLAIN.replace(objective=bap.Objective(extra_stay=0)),
        PLAIN.replace(windows=[bap.Window(0, 9)]),
        PLAIN.replace(tide=bap.Tide([0, 6], [0, 4], depth=3)),
        PLAIN.replace(quay=[bap.Berth("Silo"), bap.Section(0, 90), bap.Berth("Town", opens=1)]),
        bap.Instance(
            [bap.Vessel(0, 2, 50, berths=ODD_NAMES, handling_at=dict.fromkeys(ODD_NAMES, 3))],
            map(bap.Berth, ODD_NAMES),
        ),
    ],
)
def test_each_new_rule_makes_version_2_and_comes_back(folder, instance, suffix):
    bap.write(instance, f"a.{suffix}")
    assert bap.read(f"a.{suffix}") == instance
    if suffix == "json":
        assert json.loads(Path("a.json").read_text())["version"] == 2
    else:
        assert ("version", 2) in openpyxl.load_workbook("a.xlsx")["settings"].values


def test_other_instances_stay_version_1_to_the_byte(folder):
    bap.write(bap.read(SAVED / "instance-v1.json"), "a.json")
    assert Path("a.json").read_text("utf-8") == (SAVED / "instance-v1.json").read_text("utf-8")


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_saved_files_of_version_2_open_whole(suffix):
    assert bap.read(SAVED / f"instance-v2.{suffix}") == EVERY_RULE
    assert not bap.check(EVERY_RULE, bap.read_plan(SAVED / "plan-v2.json", EVERY_RULE))


def test_a_later_workbook_asks_for_an_upgrade(folder):
    book = openpyxl.load_workbook(SAVED / "instance-v2.xlsx")
    book["settings"]["B2"] = 3
    book.save("a.xlsx")
    with pytest.raises(bap.InputError, match="upgrade bap"):
        bap.read("a.xlsx")
