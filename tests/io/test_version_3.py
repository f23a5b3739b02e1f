"""Files as release 1.2 saves them."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import bap

SAVED = Path(__file__).parents[1] / "saved"
CRANES = [bap.Crane(0, 400, name="QC1"), bap.Crane(0, 600), bap.Crane(200, 640, overlap=20)]
PORT = bap.Instance(
    [
        bap.Vessel(
            "2027-03-08 04:00",
            None,
            200,
            name="Skerry",
            call_id="V1",
            kind="feeder",
            cargo=100,
            max_cranes=2,
            arrived=True,
            details={"Agent": "Nordhavn"},
        ),
        bap.Vessel(
            "2027-03-08 05:00",
            None,
            300,
            name="Osprey",
            handling_by_cranes={1: 12, 2: 6},
            needs={"tugs": 2},
            leaves_after={"Skerry": 2},
            window_start="2027-03-08 06:00",
            due="2027-03-08 18:00",
        ),
        bap.Vessel(
            "2027-03-08 06:00",
            5,
            90,
            name="Linnet",
            after={"V1": 0.5},
            laytime=4,
            laytime_start="2027-03-08 07:00",
            demurrage=2400,
        ),
    ],
    bap.Section(0, 600, reach=CRANES, crane_rate=25, bollards=25),
    objective=bap.Objective(makespan=0, demurrage=0.01),
    timezone="Europe/Madrid",
    channel=bap.Channel([bap.Leg(0.5, one_way=True, name="Bar"), bap.Leg(0.25)], headway=0.25),
    pools=[
        bap.Pool("tugs", 2, period=0.5, needs=[bap.Need(1, min_length=150)]),
        bap.Pool("gangs", 3, period="cranes", shifts=[bap.Shift("22:00", "09:00", 2)]),
    ],
    stoppages=[bap.Stoppage("2027-03-08 12:00", "2027-03-08 13:00", stops="cargo", reason="rain")],
    outages=[bap.Outage("QC1", "2027-03-08 14:00", "2027-03-08 20:00")],
    windows=[bap.Window("2027-03-08 04:00", "2027-03-09 04:00", vessels="V1")],
    crane_interval=1,
)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_an_instance_with_every_new_rule_opens_whole(suffix):
    assert bap.read(SAVED / f"instance-v3-traffic.{suffix}") == PORT


def test_its_checksum_covers_the_arrivals_that_are_facts():
    expected = PORT.replace(vessels=[replace(vessel, arrived=False) for vessel in PORT.vessels])
    assert bap.checksum(PORT) != bap.checksum(expected)


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_its_plan_opens_whole(suffix):
    plan = bap.read_plan(SAVED / f"plan-v3-traffic.{suffix}", PORT)
    rows = [(row["start"], row["end"], row["from"], row["spells"]) for row in plan.rows()]
    assert [tuple(map(str, row)) for row in rows] == [
        ("2027-03-08 04:45:00+01:00", "2027-03-08 06:52:00+01:00", "0", "1-2: 2h7min"),
        ("2027-03-08 06:52:00+01:00", "2027-03-08 13:52:00+01:00", "0", "1-2: 7h"),
        ("2027-03-08 07:22:00+01:00", "2027-03-08 13:22:00+01:00", "300", "None"),
    ]
    assert bap.check(PORT, plan) == []


def test_a_results_table_opens_whole_and_its_runs_are_made_again(cli):
    for name in "instance-v3-traffic.json", "results-v3.csv":
        shutil.copy(SAVED / name, name)
    budget = "--iterations", 5, "--seeds", 2
    status, text = cli("batch", "instance-v3-traffic.json", *budget, "-o", "results-v3.csv")
    assert (status, "runs already" in text) == (0, False)
    old, new = (
        path.read_text().splitlines() for path in (SAVED / "results-v3.csv", Path("results-v3.csv"))
    )
    migrated = [f"{old[0]},published_value,seconds_to_best", *(f"{row},," for row in old[1:])]
    assert new[:3] == migrated and [bap.__version__ in line for line in new[3:]] == [True, True]


def test_a_port_file_with_the_new_keys_opens_whole(folder):
    Path("calls.csv").write_text(
        "name,eta,handling,loa,max cranes,laytime,demurrage,connects to\n"
        "Skerry,2027-03-08 04:00,4,200,2,8,2400,Osprey\nOsprey,2027-03-08 05:00,6,300,,,,\n"
    )
    port = bap.read("calls.csv", port=SAVED / "port-v3.toml")
    assert port.channel == bap.Channel([bap.Leg(0.5, one_way=True, name="Bar")], headway=0.25)
    assert port.pools == (bap.Pool("tugs", 2, period=0.5, needs=1),)
    assert port.stoppages == (bap.Stoppage("20:00", "06:00", stops="movements"),)
    assert port.quay == (bap.Section(0, 600, cranes=3, bollards=25),)
    assert (port.crane_interval, port.vessels[1].leaves_after) == (1, (("Skerry", 6),))
    assert port.vessels[0].laytime_start.hour == 6
    assert bap.solve(port, iterations=1).delays == bap.Delays.typical(4, 1)
