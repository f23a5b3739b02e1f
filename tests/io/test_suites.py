import json
from pathlib import Path

import pytest

import bap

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
    return bap.solve(instance, iterations=50).objective + instance.provenance.literature[1]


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
