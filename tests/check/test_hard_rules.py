"""What the checker says of berths, windows, the tide and latest departures."""

import math
from pathlib import Path

import pytest

import bap
from bap import Berth, Closure, Instance, Plan, Section, Tide, Vessel, Window

PORT = [Berth("Any"), Berth("Small", 50, depth=9, kinds="bulk", opens=2, closes=20)]


@pytest.mark.parametrize(
    ("changes", "start", "low", "fault"),
    [
        ({}, 1, 0, "starts at 1, before Small opens at 2"),
        ({}, 17, 0, "leaves at 21, 1 after the closing of Small at 20"),
        ({"handling_at": {"small": 9}}, 12, 0, "leaves at 21, 1 after the closing of Small at 20"),
        ({"latest_departure": 5}, 3, 0, "leaves at 7, 2 after its latest departure at 5"),
        ({}, 2, 3, "lies at Small, at position 3, but a berth has only position 0"),
        ({"length": 60}, 2, 0, "lies at Small, which takes a length of 50, and its length is 60"),
        ({"kind": "oil"}, 2, 0, "lies at Small, which is for bulk only"),
        ({"berths": "Any"}, 2, 0, "lies at Small, but can only use Any"),
        (
            {"departure_draft": 10},
            2,
            0,
            "lies at Small, where the depth is 9 and its departure draft 10",
        ),
    ],
)
def test_a_berths_rules(changes, start, low, fault):
    port = Instance([Vessel(0, 4, **{"length": 10, "kind": "bulk", "draft": 8} | changes)], PORT)
    assert bap.check(port, Plan(port, [start], [low], quay=["Small"])) == [f"vessel 1 {fault}"]


def test_a_berth_is_taken_whole_and_until_the_window():
    rules = {"windows": [Window(6, 30, direction="out")], "closures": [Closure(80, 90, 5, 6)]}
    port = Instance([Vessel(0, 2, 10)] * 2, Berth("B", 100), **rules)
    assert bap.check(port, Plan(port, [0, 7], [0, 0])) == [
        "vessel 1 lies in B 80 to 90, which is closed from 5 to 6"
    ]
    assert bap.check(port.replace(closures=()), Plan(port, [0, 4], [0, 0])) == [
        "vessel 1 and vessel 2 overlap on B at 4; the first cannot leave until 6"
    ]
    assert bap.check(port, Plan(port, [6, 29], [0, 0])) == [
        "vessel 2 is ready at 31, and has no window for leaving from then on"
    ]


@pytest.mark.parametrize(
    ("curve", "share"), [("linear", 0.25), ("cosine", math.acos(0.5) / math.pi)]
)
def test_the_edges_of_a_tides_window_follow_its_curve(curve, share):
    tide = Tide([0, 6.1, 12.2, 18.3], [0, 4, 0, 4], depth=10, under_keel=0.5, curve=curve)
    port = Instance([Vessel(0, 0.01, 1, draft=10.5)], 5, tide=tide, time_step=1 / 60)
    opens, closes = 6.1 * share, 12.2 - 6.1 * share
    starts = opens - 1e-4, opens, closes, closes + 1e-4
    faults = [bap.check(port, Plan(port, [start], [0])) for start in starts]
    assert list(map(len, faults)) == [1, 0, 0, 1]
    assert "its draft of 10.5 needs 1" in faults[0][0]
    assert bap.solve(port).plan.start[0] == pytest.approx(math.ceil(60 * opens - 1e-9) / 60)


def test_a_files_end_is_the_departure_exact_or_on_the_grid(folder):
    windows = [
        Window("2027-01-01 00:00", "2027-01-01 01:00:40"),
        Window("2027-01-01 05:00", "2027-01-01 06:00"),
    ]
    port = Instance([Vessel("2027-01-01 00:00", 1.005, 5, name="A")], 9, windows=windows)

    def faults(end):
        Path("plan.csv").write_text(f"name,start,end,from\nA,2027-01-01 00:00,2027-01-01 {end},0\n")
        return bap.check(port, "plan.csv")

    assert bap.solve(port).plan.rows()[0]["end"].hour == 5
    assert faults("01:00:18") == faults("05:00") == []
    assert "but its handling lasts until" in faults("03:00")[0]


def test_fine_positions_are_told_in_full():
    port = Instance([Vessel(0, 1, 0.4525)], Section(0, 3))
    assert bap.check(port, Plan(port, [0], [2.5501])) == [
        "vessel 1 lies at Quay 2.5501 to 3.0026, which is not all on the quay"
    ]


def test_rounding_that_holds_a_pinned_vessel_is_a_clash():
    windows = [Window(0, 1.01, direction="out"), Window(5, 9, direction="out")]
    pinned = [Vessel(0, 1.005, 5, start=start, position=0) for start in (0, 2)]
    with pytest.raises(bap.NoPlanError, match="overlap"):
        Instance(pinned, 9, windows=windows, time_step=1 / 60)
