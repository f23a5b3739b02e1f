import csv
import json
from pathlib import Path

import pytest

import bap
from suite_files import channel_workbook, tidal_workbook

CORDEAU = "  3  2\n 4 0 2\n 6 3 2\n 1 50\n 0 40\n 0 1 2\n 30 31 32\n  \n"
LALLA = "3\r\n2\r\n0 1 2 \r\n1 0\r\n4 6\r\n99999 3\r\n2 2\r\n50 40 40\r\n30 31 32 32"
TIDES = "Vessels,2\nBegin, 5,17 \nEnd, 8,20 \nProcessing, 3,4\nLength, 1.6,1.45\nArrival, 0,1\n"
MATRIX = {
    "n_ships": 2,
    "n_berths": 4,
    "arrival_time": [0, 0],
    "handling_time": [[6, 5, 6, 1], [3, 3, 3, 3]],
    "ship_len": [2, 1],
}


def value_of(instance):
    return bap.solve(instance, iterations=50).published_value


def test_both_layouts_of_discrete_berths_say_the_same(read):
    instance = read(CORDEAU, "a.txt", quay=None)
    assert instance == read(LALLA, "b.dat", quay=None)
    assert instance.quay == (bap.Berth("1", opens=1, closes=50), bap.Berth("2", opens=0, closes=40))
    assert [v.berths for v in instance.vessels] == [(), ("2",), ()]
    assert [v.latest_departure for v in instance.vessels] == [30, 31, 32]
    assert value_of(instance) == 12


def test_weights_follow_the_deadlines(read):
    instance = read(LALLA.replace("32 32", "32 1 2 3"), quay=None)
    assert [v.weight for v in instance.vessels] == [1, 2, 3]
    assert instance.provenance.literature == ("total time in port", 16)


def test_another_objective_is_not_the_literatures(read):
    assert read(CORDEAU, quay=None, objective=bap.Objective()).provenance.literature is None


def test_a_tidal_file_has_exit_windows_and_fine_positions(read):
    assert value_of(read(TIDES, quay=None)) == 13


def test_a_matrix_is_handling_by_position(read):
    document = MATRIX | {"objective_function": "WeightedSumWaitingHandling"}
    instance = read(json.dumps(document), "a.json", quay=None)
    assert instance.vessels[0].handling_at == (((None, 0, 1), 6), ((None, 2, 3), 6))
    assert value_of(instance) == 8
    document = MATRIX | {"objective_function": "WeightedSumWaitingTardiness"}
    objective = read(json.dumps(document), "a.json", quay=None).objective
    assert objective == bap.Objective(makespan=0, tardiness=1, extra_stay=0)


def test_the_makespan_files_have_their_own_keys(read):
    ships = {"ship_length": [1], "ship_arrival": [2], "ship_handling": [3]}
    instance = read(json.dumps({"n_ships": 1, "n_berths": 2, **ships}), "a.json", quay=None)
    assert instance.objective == bap.Objective(waiting=0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CORDEAU.replace("6 3 2", "6 3"), "line 3: has 2 values, but needs 3"),
        (CORDEAU.replace("1 50", "1 x"), "line 4: 'x'"),
        (CORDEAU[:-14], "line 6: .* has 7 lines"),
        (LALLA.replace("99999 3", "99999 99999"), "line 6: vessel 2 is forbidden"),
        (LALLA.replace("32 32", "32 1 2"), "line 9: .* weights"),
        ("3", "line 1: the number of berths"),
        (TIDES.replace("8,20", "8"), "line 3: has 1 values"),
        (TIDES.replace("Length", "Size"), "line 5: 'Size'"),
        (TIDES.replace("Arrival, 0,1", ""), "'Arrival' is missing"),
    ],
)
def test_damage_is_told_with_its_line(read, text, words):
    with pytest.raises(bap.InputError, match=words):
        read(text, quay=None)


def test_a_batch_reproduces_a_suites_table(cli):
    files = {
        "a.txt": CORDEAU,
        "b.csv": TIDES,
        "c.csv": TIDES.replace("5,17", "5").replace("8,20", "6"),
        "d.json": json.dumps(MATRIX),
        "LICENSE.txt": "Words.",
    }
    files["reference.json"] = json.dumps(
        [
            {"file": "a.txt", "best": 12, "bound": 11},
            {"file": "b.csv", "best": 12, "no_wait": 7},
            {"file": "c.csv", "best": None},
            {"file": "d.json", "objective": {"waiting": 0}, "constant": 0, "best": 5},
        ]
    )
    Path("suite").mkdir()
    for name, text in files.items():
        Path("suite", name).write_text(text)
    for _ in ("run", "resume"):
        status, output = cli(
            "batch", "suite", "--reference", "suite/reference.json", "--iterations", 50
        )
        lines = {line.split()[0]: line for line in output.splitlines() if line}
        assert status == 0, output
        assert "+0.00%" in lines["suite/a.txt"] and "+0.00%" in lines["suite/d.json"]
        assert "+20.00%" in lines["suite/b.csv"]
        assert lines["suite/c.csv"].count("no plan") == 2
        assert lines["total"].split()[4] == "30"
    assert cli("batch", "suite", "--iterations", 50)[0] == 1


def test_a_changed_instance_is_not_the_literatures(read):
    instance = read(CORDEAU, quay=None)
    assert instance.replace(vessels=instance.vessels[1:]).provenance.literature is None


def test_a_label_that_ernsts_files_misspell_is_read(read):
    misspelt = read(TIDES.replace("Processing", "Processin"), "a.csv", quay=None)
    assert misspelt == read(TIDES, "b.csv", quay=None)


def test_a_tidal_workbook_has_an_instance_in_each_whole_column(folder):
    tidal_workbook("t.xlsx")
    cases = bap.read_cases("t.xlsx")
    assert list(cases) == ["1", "2"] and bap.read("t.xlsx", case=2) == cases["2"]
    assert [(v.arrival, v.length) for v in cases["1"].vessels] == [(0, 1.6), (1.25, 1.456789)]
    assert value_of(cases["2"]) == 5 + 7


@pytest.mark.parametrize(("berths_are_given", "least"), [(True, 36 - 5.12345), (False, 1)])
def test_a_channel_workbook_opens_with_its_rules(folder, berths_are_given, least):
    channel_workbook("c.xlsx", berths_are_given)
    instance = bap.read("c.xlsx", case="t-1")
    assert instance.channel == bap.Channel([bap.Leg(8, one_way=True)], headway=0.25)
    assert [v.handling for v in instance.vessels] == [20, 31 if berths_are_given else 30]
    # At one berth, the second can enter only once the first is out of the channel again.
    assert value_of(instance) == pytest.approx(least)


def test_a_file_with_several_cases_asks_for_one(folder, read):
    channel_workbook("c.xlsx", True)
    for wanted in None, "T-2":
        with pytest.raises(bap.InputError, match=r"2 cases, from 'T-1' to 'T-3'.*--case"):
            bap.read("c.xlsx", case=wanted)
    with pytest.raises(bap.InputError, match="holds no cases"):
        read(TIDES, "a.csv", quay=None, case=1)
    channel_workbook("c.xlsx", True, ready="soon")
    with pytest.raises(bap.InputError, match=r"sheet 'T', row 2, r1: must be a number"):
        bap.read_cases("c.xlsx")


def test_a_batch_takes_every_case_and_its_table_has_the_papers_values(cli):
    tidal_workbook("t.xlsx")
    Path("known.json").write_text(json.dumps([{"file": "t.xlsx#2", "best": 13}]))
    status, text = cli("batch", "t.xlsx", "--iterations", 20, "--reference", "known.json")
    rows = list(csv.DictReader(Path("results.csv").read_text().splitlines()))
    assert (status, [row["instance"] for row in rows]) == (0, ["t.xlsx#1", "t.xlsx#2"])
    assert (float(rows[1]["objective"]), float(rows[1]["published_value"])) == (0, 12)
    assert 0 <= float(rows[1]["seconds_to_best"]) <= float(rows[1]["seconds"])
    assert "better than" not in text and "1 below it" in text
    Path("known.json").write_text(json.dumps([{"file": "2", "best": 13, "published": True}]))
    text = cli("batch", "t.xlsx", "--iterations", 20, "--reference", "known.json")[1]
    assert "1 better than the reference" in text


@pytest.mark.parametrize(
    ("terms", "constant"), [({"makespan": 0}, 1 + 9 + 2), ({"waiting": 0}, 0), ({}, None)]
)
def test_barcelona_has_a_published_value_for_the_objectives_of_its_papers(read, terms, constant):
    week = {"n_berths": 2, "n_ships": 2, "arrival_time": [0, 1], "handling_time": [9, 2]}
    instance = read(json.dumps(week | {"ship_len": [2, 2]}), "a.json", quay=None, objective=terms)
    result = bap.solve(instance)
    assert result.published_value == (None if constant is None else result.objective + constant)
    assert bap.solve(instance.replace(buffer=1)).published_value is None


def test_a_crane_file_with_set_up_times_is_refused_by_that_name(read):
    text = "50 300 10 1\nC 160 0.2\n20 4 12.0 200 1000 2000 29 1 2 10.0 5.4\n"
    with pytest.raises(bap.InputError, match=r"line 2: .*set-up time"):
        read(text, "a.dat", quay=None)
