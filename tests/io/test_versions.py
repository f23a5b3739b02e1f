import json
import shutil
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
TERMINAL = bap.Instance(
    [
        bap.Vessel(
            0,
            None,
            300,
            name="Osprey",
            cargo=900,
            min_cranes=2,
            max_cranes=4,
            preferred_position=40.5,
            preferred_quay="East",
            imo="9074729",
            call_id="A-7",
            berthing=2,
        ),
        bap.Vessel(
            1, None, 90, name="Skerry", handling_by_cranes={1: 9, 2: 5}, cranes=2, first_crane=4
        ),
        bap.Vessel(0, 6, 80, name="Ferry", moored=1, start=1, position=0, quay="Pier"),
    ],
    [
        bap.Section(0, 600, quay="East", cranes=5, crane_rate=30, crane_loss=0.2),
        bap.Berth("Pier", 100, cranes=1, crane_rate=20),
    ],
    objective=bap.Objective(distance=0.03),
    closures=[bap.Closure(0, 30, 20, 30, quay="East", cranes=1, first_crane=1)],
)
SAVED_PLANS = {
    "": bap.Plan(
        EVERY_RULE, ["2027-03-08 06:00", "2027-03-08 05:00"], [0, 110], quay=["B1", "North"]
    ),
    "-terminal": bap.Plan(
        TERMINAL,
        [0, 1, 1],
        [41, 341, 0],
        quay=["East", "East", "Pier"],
        cranes=[3, 2, 0],
        first_crane=[1, 4, 0],
    ),
}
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
def test_each_rule_of_version_2_comes_back(folder, instance, suffix):
    bap.write(instance, f"a.{suffix}")
    assert bap.read(f"a.{suffix}") == instance
    if suffix == "json":
        assert json.loads(Path("a.json").read_text())["version"] == 4
    else:
        assert ("version", 4) in openpyxl.load_workbook("a.xlsx")["settings"].values


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_saved_files_of_version_2_open_whole(suffix):
    assert bap.read(SAVED / f"instance-v2.{suffix}") == EVERY_RULE
    assert not bap.check(EVERY_RULE, bap.read_plan(SAVED / "plan-v2.json", EVERY_RULE))


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_saved_terminal_opens_whole(suffix):
    assert bap.read(SAVED / f"instance-v2-terminal.{suffix}") == TERMINAL


@pytest.mark.parametrize(
    "name",
    [
        "plan-v2.csv",
        "plan-v2.xlsx",
        *(f"plan-v2-terminal.{suffix}" for suffix in ("csv", "xlsx", "json")),
    ],
)
def test_saved_plans_of_version_2_open_whole(name):
    plan = SAVED_PLANS[Path(name).stem.removeprefix("plan-v2")]
    assert bap.read_plan(SAVED / name, plan.instance) == plan
    assert bap.check(plan.instance, SAVED / name) == []


FACTS = bap.Instance(
    [
        bap.Vessel(
            0, 9, 90, name="Elbe", call_id="V1", start=2, moored=2, departed=7, status="left"
        ),
        bap.Vessel(20, 9, 90, name="Elbe", call_id="V2", departure=40, status="expected"),
    ],
    100,
    windows=[bap.Window(22, 50, vessels="V2")],
)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_saved_instance_of_version_3_opens_whole(suffix):
    assert bap.read(SAVED / f"instance-v3.{suffix}") == FACTS


def test_a_saved_port_file_opens_whole(folder):
    Path("calls.csv").write_text(
        "Boat,ETA,Size,Terminal\nDune,09/03/2027 04:00,120,North\nSkua,,,South\n"
    )
    assert bap.read("calls.csv", port=SAVED / "port-v1.toml") == bap.Instance(
        [bap.Vessel("2027-03-09 04:00", 12, 120, name="Dune")],
        [bap.Section(0, 400, quay="East"), bap.Berth("Pier", 200)],
        objective=bap.Objective(makespan=0),
        clearance=15,
        buffer=0.5,
        timezone="Europe/Madrid",
    )


def test_the_runs_of_another_release_are_made_again_and_its_other_rows_kept(cli):
    names = ["instance-v1.json", "instance-v1.xlsx", "results-v1.csv"]
    for name in names:
        shutil.copy(SAVED / name, name)
    budget = ["--method", "search,ga", "--iterations", 5, "--evaluations", 5, "--seeds", 2]
    status, text = cli("batch", names[1], *budget, "-o", names[2])
    assert (status, "runs already" in text) == (0, False)
    header, *rows = (SAVED / names[2]).read_text().splitlines()
    migrated = [f"{header},version,budget,published_value,seconds_to_best"]
    migrated += [f"{row},,,," for row in rows]
    lines = Path(names[2]).read_text().splitlines()
    assert lines[:9] == migrated and [bap.__version__ in line for line in lines[9:]] == [True] * 4
    assert "has 4 of the 4 runs already" in cli("batch", names[1], *budget, "-o", names[2])[1]


def test_a_later_workbook_asks_for_an_upgrade(folder):
    book = openpyxl.load_workbook(SAVED / "instance-v2.xlsx")
    book["settings"]["B2"] = 99
    book.save("a.xlsx")
    with pytest.raises(bap.InputError, match="upgrade bap"):
        bap.read("a.xlsx")
