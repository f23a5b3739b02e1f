"""Which call of the last plan a listed call is."""

from pathlib import Path

import pytest

import bap
from bap import Instance, Vessel


def call(arrival, name="F", **numbers):
    return Vessel(arrival, 10, 200, name=name, **numbers)


def news(before, after, now=0.5):
    previous = bap.solve(Instance(before, 900), iterations=1)
    changes = bap.replan(Instance(after, 900), previous, now=now, iterations=1).changes
    words = [change.split(": ")[1].replace(",", "").split()[0] for change in changes]
    return [word for word in words if word != "moves"]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ([call(1), call(24)], [call(24), call(48)], ["new", "cancelled"]),
        ([call(1), call(24)], [call(3), call(27)], ["moors", "moors"]),
        ([call(1)], [call(500)], ["new", "cancelled"]),
        ([call(1, call_id="7")], [call(500, "G", call_id="7")], ["moors"]),
        ([call(1, call_id="7")], [call(1, call_id="8")], ["new", "cancelled"]),
        ([call(1)], [call(1, call_id="8", imo="9000001")], []),
        ([call(1, imo="9000001")], [call(1, "G", imo="9000001")], []),
        ([call(1, imo="9000001")], [call(1, imo="9000002")], ["new", "cancelled"]),
        ([call(1, "M/V Ada")], [call(1, "ADA")], []),
        (
            [call(1, call_id="1"), call(9, "G", call_id="2")],
            [call(9, "G", call_id="1")],
            ["cancelled"],
        ),
        ([call(1, call_id="7"), call(30, call_id="7")], [call(30, call_id="7")], ["cancelled"]),
    ],
)
def test_calls_are_known_again(before, after, expected):
    assert news(before, after) == expected


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_numbers_and_moorings_are_saved(folder, suffix):
    vessels = [call(1, call_id="007", moored=2, berthing=1), call(1, imo="9000001"), call(1, "G")]
    instance = Instance(vessels, 900, not_before=0)  # before any has moored
    plan = bap.solve(instance).plan
    assert list(plan.rows()[0])[-3:] == ["arrival", "imo", "call_id"]
    bap.write(plan, f"plan{suffix}")
    renamed = instance.replace(vessels=[call(1, "Y", imo="9000001"), call(1, "X", call_id="007")])
    assert bap.replan(renamed, f"plan{suffix}", now=0).changes == ("G: cancelled",)
    assert bap.read_plan(f"plan{suffix}", instance) == plan
    if suffix != ".csv":
        bap.write(instance, f"all{suffix}")
        assert bap.read(f"all{suffix}") == instance


def test_a_check_matches_a_row_however_far_off(folder):
    Path("plan.csv").write_text("name,start,from,arrival\nF,900,0,900\n")
    assert bap.check(Instance([call(1)], 900), "plan.csv") == []


@pytest.mark.parametrize("header", ["Call ID", "Visit ID", "Port call number", "Número de escala"])
def test_the_list_gives_call_numbers_and_actual_berthings(folder, header):
    rows = "F,0041,2027-03-08 04:00,2027-03-08 05:00,9,90\nG,TBA,2027-03-08 06:00,,9,90\n"
    Path("calls.csv").write_text(f"Vessel,{header},ETA,ATB,Stay,LOA\n{rows}", "utf-8")
    first, second = bap.read("calls.csv", quay=300).vessels
    assert (first.call_id, first.moored.hour) == ("0041", 5)
    assert (second.call_id, second.moored) == (None, None)
