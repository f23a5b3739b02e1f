"""Replanning with berths, windows and latest departures."""

from dataclasses import replace

import pytest

import bap
from bap import Berth, Closure, Instance, Vessel, Window

A, B = Vessel(0, 4, 50, name="A"), Vessel(1, 3, 50, name="B")
PIER = Berth("Pier", 300)


def replanned(before, after, now):
    result = bap.replan(after, bap.decode(before, range(len(before.vessels))), now=now)
    assert bap.check(result.plan.instance, result) == []
    assert {f"Warning: {fault}" for fault in bap.check(after, result)} <= set(result.notes)
    return result


def warnings(result):
    return [note.removeprefix("Warning: ") for note in result.notes if note.startswith("Warning")]


def test_a_vessel_that_waits_to_leave_is_still_alongside():
    port = Instance([A, B], PIER, windows=[Window(9, 30, direction="out")])
    result = replanned(port, port, now=6)
    assert (result.plan.start.tolist(), result.plan.end.tolist()) == ([0, 9], [9, 12])
    assert result.notes == ("Taken to have moored as planned, and to be alongside: A",)


def test_a_stay_lasts_as_long_as_its_place_makes_it():
    port = Instance(
        [replace(A, berths="Slow"), replace(B, berths="Slow")], [Berth("Slow", factor=2), PIER]
    )
    longer = port.replace(vessels=[replace(port.vessels[0], handling=5), port.vessels[1]])
    assert replanned(port, longer, now=9).plan.start.tolist() == [0, 10]


@pytest.mark.parametrize(("now", "note"), [(4, "not to have moored at 0"), (7, "moored at 6")])
def test_a_late_vessel_waits_for_a_window(now, note):
    port = Instance([A], PIER, windows=[Window(t, t + 1, direction="in") for t in (0, 6, 12)])
    result = replanned(port, port.replace(vessels=[replace(A, arrival=2)]), now)
    assert result.plan.start.tolist() == [6]
    assert note in result.notes[0]
    assert "its arrival is 2, and it cannot enter before 6" in result.notes[0]


def test_a_closure_of_part_of_a_berth_takes_all_of_it():
    port = Instance([A], PIER)
    result = replanned(port, port.replace(closures=[Closure(200, 210, 0, 2)]), now=3)
    assert (result.plan.start.tolist(), warnings(result)) == ([2], [])


def test_a_moored_vessel_without_a_berth_gets_a_free_one():
    port = Instance([A], [PIER, Berth("Jetty")])
    result = replanned(port, port.replace(vessels=[A, replace(B, moored=1)]), now=2)
    assert (result.plan.quay, result.plan.position.tolist()) == (("Pier", "Jetty"), [0, 0])


@pytest.mark.parametrize("known", [{}, {"moored": 0}])
@pytest.mark.parametrize("now", [2, 6])
def test_a_latest_departure_that_an_overstay_overtakes_is_a_warning(known, now):
    port = Instance([A, replace(B, latest_departure=8)], PIER)
    before = bap.Plan(port, [0, 4], [0, 0])
    after = port.replace(vessels=[replace(A, handling=7, **known), port.vessels[1]])
    result = bap.replan(after, before, now=now)
    assert bap.check(result.plan.instance, result) == []
    assert warnings(result) == ["vessel 2 'B' leaves at 10, 2 after its latest departure at 8"]


def test_a_moored_vessels_own_latest_departure_is_a_warning_but_has_no_plan():
    port = Instance([replace(A, latest_departure=5)], PIER)
    after = port.replace(vessels=[replace(port.vessels[0], moored=0, handling=7)])
    assert warnings(replanned(port, after, now=3)) == [
        "vessel 1 'A' leaves at 7, 2 after its latest departure at 5"
    ]
    with pytest.raises(bap.NoPlanError, match="misses its latest departure by 2"):
        bap.solve(after)


def test_a_last_window_that_has_passed_is_a_warning():
    port = Instance([A, B], PIER, windows=[Window(0, 5, direction="in", rule="lock")])
    result = replanned(port, port.replace(vessels=[replace(A, handling=7), B]), now=6)
    assert warnings(result) == [
        "vessel 2 'B' starts at 7, outside its lock windows for mooring; none follows"
    ]


def test_a_list_that_has_no_plan_by_itself_is_refused():
    port = Instance([replace(A, arrival=5), replace(B, arrival=5)], PIER)
    tight = port.replace(vessels=[replace(v, latest_departure=10) for v in port.vessels])
    with pytest.raises(bap.NoPlanError, match="there is no plan"):
        bap.replan(tight, bap.solve(port), now=1)


def test_no_limit_is_lifted_that_a_plan_can_keep():
    """The overrun leaves room for the two short calls, or for the long one."""
    calls = [Vessel(1, hours, 50, latest_departure=12, name=f"V{hours}") for hours in (5, 2, 1)]
    port = Instance([A, *calls], PIER)
    result = replanned(port, port.replace(vessels=[replace(A, handling=7), *calls]), now=2)
    assert len(warnings(result)) == 1
