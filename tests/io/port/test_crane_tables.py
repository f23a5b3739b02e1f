"""The tables and columns for reach, outages, gangs, bollards and spells."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import bap

CALLS = "name,eta,loa,moves,max cranes,moves left\nAda,2027-03-08 06:00,200,900,2,300\n"
CRANES = "crane,from,to,overlap\nQC1,0,300,40\nQC2,100,500,40\n"


@pytest.fixture
def port(read):
    def run(**tables):
        for name, text in tables.items():
            Path(f"{name}.csv").write_text(text)
        keys = "".join(f'{name} = "{name}.csv"\n' for name in tables)
        Path("port.toml").write_text(f'{keys}crane_rate = 30\ncrane_interval = "1h"\n')
        return read(CALLS, port="port.toml")

    return run


def test_a_terminal_in_its_own_tables(port):
    instance = port(
        cranes=CRANES,
        bollards="bollard,position\nB2,30\nB1,5\n",
        closures="crane,start,end\nqc2,2027-03-08 08:00,2027-03-08 12:00\n",
        pools="pool,size,period,days,start,end\ngangs,2,cranes\ngangs,1,,Sun\n",
    )
    (quay,) = instance.quay
    assert (quay.cranes, quay.reach[1]) == (2, bap.Crane(100, 500, overlap=40, name="QC2"))
    assert quay.bollards == (("B1", 5), ("B2", 30))
    period = datetime(2027, 3, 8, 8), datetime(2027, 3, 8, 12)
    assert (instance.outages, instance.closures) == ((bap.Outage(2, *period, quay="Quay"),), ())
    assert (instance.crane_interval, instance.pools[0].period) == (1, "cranes")
    assert instance.vessels[0].moves_left == 300


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"cranes": "from,to\n100,500\n0,300\n"}, "cranes.csv: crane 2 reaches less far"),
        ({"cranes": "from,to\n100,x\n"}, "row 2, column 'to'"),
        ({"cranes": "from,to,overlap\n0,500,900\n"}, "row 2: a crane's reach"),
        (
            {"cranes": CRANES, "closures": "crane,start,end\nQC9,2027-03-08,2027-03-09\n"},
            "row 2.*QC1, QC2",
        ),
        ({"cranes": CRANES, "bollards": "position\n400\n"}, "first bollard"),
    ],
)
def test_a_bad_row_is_named(port, tables, words):
    with pytest.raises(bap.InputError, match=words):
        port(**tables)


def test_the_flags_take_numbers(cli):
    Path("calls.csv").write_text(CALLS)
    flags = "--quay", 500, "--cranes", 3, "--crane-rate", 30, "--bollards", "25m"
    assert cli("solve", "calls.csv", *flags, "--crane-interval", "1h", "-o", "plan.csv")[0] == 0
    assert "1 to 9" in Path("plan.csv").read_text()
    assert "needs a unit" in cli("solve", "calls.csv", *flags, "--crane-interval", 60)[1]


def moving_terminal(bollards=25):
    instance = bap.example("container")
    first, *others = instance.quay
    reach = [bap.Crane(0, 2000, name=f"=QC{k}") for k in range(first.cranes)]
    start = instance.vessels[3].arrival
    return instance.replace(
        quay=[replace(first, reach=reach, bollards=bollards), *others],
        outages=[bap.Outage(4, start, instance.vessels[5].arrival)],
        pools=[bap.Pool("gangs", 9, period="cranes", shifts=[bap.Shift("22:00", "06:00", 7)])],
        crane_interval="2h",
    )


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.parametrize("bollards", [25, {"0": 0, "007": 400.5}])
def test_an_instance_comes_back_whole(folder, suffix, bollards):
    bap.write(instance := moving_terminal(bollards), f"port.{suffix}")
    assert bap.read(f"port.{suffix}") == instance


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_a_plan_comes_back_with_its_spells(folder, suffix):
    plan = bap.solve(moving_terminal(), iterations=60).plan
    assert max(map(len, plan.crane_spells)) > 1
    bap.write(plan, f"plan.{suffix}")
    assert bap.read_plan(f"plan.{suffix}", plan.instance) == plan
    assert bap.check(plan.instance, f"plan.{suffix}") == []


def test_the_workbook_says_what_each_crane_does(folder):
    vessel = bap.Vessel(0, None, 9, name="Ada", handling_by_cranes={1: 8, 2: 4})
    out = [bap.Outage(1, 2, 9)]
    instance = bap.Instance([vessel], bap.Section(0, 9, cranes=2), outages=out, crane_interval=1)
    bap.write(bap.solve(instance, iterations=20), "plan.xlsx")
    _, *rows = openpyxl.load_workbook("plan.xlsx")["cranes"].values
    assert [row[1:5] for row in rows] == [
        ("1", 0, 2, "Ada"),
        ("1", 2, 9, "out of service"),
        ("2", 0, 6, "Ada"),
    ]
