from pathlib import Path

import pytest

import bap

QUAY = "from,to,cranes,crane rate\n0,400,6,30\n400,900,,\n"


def read(calls, quay=QUAY, **options):
    Path("calls.csv").write_text(calls)
    Path("quay.csv").write_text(quay)
    return bap.read("calls.csv", quay="quay.csv", **options)


@pytest.mark.parametrize(
    ("header", "cells", "hours", "cranes"),
    [
        ("moves,max cranes", "570,2", 10, 2),
        ("moves,Grúas", "300,1", 10, 1),
        ("handling by cranes", "1: 14; 2: 8h 30min", 8.5, 2),
        ("Handling 1 crane,Handling with 3 cranes (h)", "14,5", 5, 3),
        ("handling,min cranes", "7,2", 7, 2),
        ("handling,max cranes,moves", "7,0,900", 7, 0),
    ],
)
def test_cranes_and_times_in_a_call_list(folder, header, cells, hours, cranes):
    plan = bap.solve(read(f"name,eta,loa,{header}\nDune,0,200,{cells}\n")).plan
    assert (plan.end.tolist(), plan.cranes.tolist()) == ([hours], [cranes])


def test_json_has_the_times_as_an_object(folder):
    vessel = '{"arrival": 0, "length": 5, "handling_by_cranes": {"1": 9, "2": 5}}'
    Path("a.json").write_text(f'{{"quay": 50, "vessels": [{vessel}]}}')
    assert bap.read("a.json", cranes=2).vessels[0].handling_by_cranes == ((1, 9), (2, 5))


def test_a_port_without_cranes_reads_no_cranes_of_its_calls(folder):
    calls = "name,eta,loa,handling,cranes,max cranes\nDune,0,200,7,QC1+QC2,some\n"
    assert read(calls, "from,to\n0,900\n").vessels == (bap.Vessel(0, 7, 200, name="Dune"),)
    for quay, words in (
        ("from,to,cranes\n0,900,4 STS + 1 mobile\n", "4 STS"),
        ("from,to,cranes\n0,400,3\n400,900,4\n", "differs between the sections"),
    ):
        with pytest.raises(bap.InputError, match=f"{words}.*--ignore quay.cranes"):
            read(calls, quay)


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        ("moves", "570", "row 2, column 'moves'.*--default max_cranes=4"),
        ("handling by cranes", "2:14", "row 2, column 'handling by cranes'.*'2: 14; 3: 10h'"),
        ("moves,max cranes", "570,many", "row 2, column 'max cranes'.*not a number"),
    ],
)
def test_a_call_without_a_stay_is_told_its_mend(folder, header, cell, words):
    with pytest.raises(bap.InputError, match=words):
        read(f"name,eta,loa,{header}\nDune,0,200,{cell}\n")


def test_a_moored_vessels_departure_beats_its_moves(folder):
    calls = "name,eta,atb,etd,loa,moves\nA,2027-03-08 04:00,2027-03-08 05:00,2027-03-09 05:00,200,570\nB,2027-03-09 09:00,,2027-03-10 09:00,200,570\n"
    plan = bap.solve(read(calls, defaults={"max_cranes": 2})).plan
    assert (plan.end - plan.start).astype("m8[h]").astype(int).tolist() == [24, 10]


def test_flags_and_the_port_file_give_the_quay_its_cranes(cli):
    Path("calls.csv").write_text("name,eta,loa,moves,preferred position\nDune,0,200,600,310\n")
    Path("port.toml").write_text(
        "quay = 900\ncranes = 6\ncrane_rate = 30\n[defaults]\nmax_cranes = 2\n"
    )
    status, output = cli(
        "solve", "calls.csv", "--port", "port.toml", "--crane-loss", 0, "-o", "plan.csv"
    )
    assert status == 0 and "at most 2 of 6" in output
    assert Path("plan.csv").read_text().splitlines()[1] == "1,Dune,Quay,0,10,310,510,0,0,2,3"
    status, output = cli("solve", "calls.csv", "--quay", 900, "--crane-rate", 30)
    assert status == 2 and "--cranes N" in output


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_a_plan_comes_back_with_its_cranes(folder, suffix):
    plan = bap.solve(instance := bap.example("container"), iterations=10).plan
    bap.write(plan, f"plan.{suffix}")
    assert bap.read_plan(f"plan.{suffix}", instance) == plan


def test_the_suite_counts_from_one_and_is_due_by_the_last_period(folder):
    Path("a.dat").write_text("10 50 3 2\n6 0 3 2 10 20 9 1 2 8 5\n5 0 9 4 20 40 1 3 3 4\n")
    result = bap.solve(bap.read("a.dat"))
    # The first is 4 short of its place and 1 late; the second waits 5, at twice the rate.
    assert (result.objective, result.plan.start.tolist()) == (8 + 20 + 100, [0, 5])


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("6 0 3 2 10 20 9 1 2 8 5\n", "line 1: says 2 vessels"),
        ("6 0 3 2 10 20 9 1 2 8\n5 0 9 2 10 20 1 3 3 4\n", "line 2: has 10 values"),
        ("6 0 3 2 10 20 9 1 2 8 5\n5 0 9 3 10 5 1 3 3 4\n", "line 3: its three costs"),
    ],
)
def test_a_broken_suite_file_names_its_line(folder, lines, words):
    Path("a.dat").write_text("10 50 3 2\n" + lines)
    with pytest.raises(bap.InputError, match=words):
        bap.read("a.dat")
