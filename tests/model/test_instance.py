import dataclasses
import math
import pickle
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import bap
from bap import Closure, Instance, Section, Vessel
from support import TABLE_1


def test_table_3_yields_the_ranges_of_table_4():
    container, deep, general, outer = (121, 220), (151, 220), (21, 120), (81, 120)
    expected = [container] * 3 + [deep, deep, container, deep, deep, deep]
    expected += [general, outer, general, general, outer, outer, general, general]
    expected += [outer] * 4 + [general] + [(221, 240)] * 2 + [(1, 20)] * 3
    instance = bap.example("paper-1")
    assert [instance.stretches(i) for i in range(27)] == [[("Quay", *span)] for span in expected]


@pytest.mark.parametrize("field", ["arrival", "handling", "length", "weight", "draft", "due"])
@pytest.mark.parametrize(
    "value",
    [-1, math.nan, math.inf, 2**70, 10**400, "soon", True, [1], 1j],
    ids=lambda v: type(v).__name__,
)
def test_a_bad_number_names_the_vessel_and_the_field(field, value):
    vessel = dataclasses.replace(Vessel(0, 1, 1, name="Ada"), **{field: value})
    with pytest.raises(bap.InputError, match=f"vessel 2 'Ada': {field} must be"):
        Instance([Vessel(0, 1, 1), vessel], 5)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"length": 11}, "fits nowhere: its length is 11"),
        ({"draft": 9.5}, "fits nowhere: its draft is 9.5"),
        ({"draft": None}, "has no draft"),
        ({"kind": "tanker"}, "no section accepts kind 'tanker'"),
        ({"kind": None}, "without a kind"),
        ({"quay": "Moon"}, "there is no quay 'Moon'"),
        ({"position": 9}, "pinned to 9 to 11"),
        ({"min_position": 5, "max_position": 6}, "too short"),
        ({"start": 1}, "before it arrives"),
        ({"handling": 0}, "more than 0"),
    ],
)
def test_a_vessel_that_cannot_moor_is_named_with_the_reason(changes, reason):
    vessel = dataclasses.replace(Vessel(2, 1, 2, name="Ada", kind="BULK", draft=9), **changes)
    with pytest.raises(bap.InputError, match=f"'Ada'.*{reason}"):
        Instance([vessel], [Section(0, 10, depth=9, kinds=["bulk"])])


def test_every_bad_vessel_is_reported_at_once():
    with pytest.raises(bap.InputError) as error:
        Instance([Vessel(-1, 0, 1), Vessel(0, 1, 1), "ship"], 5)
    assert [problem.split(":")[0] for problem in error.value.problems] == [
        "vessel 1",
        "vessel 1",
        "vessel 3",
    ]


@pytest.mark.parametrize(
    ("vessels", "rules", "message"),
    [
        (
            [Vessel(0, 5, 4, start=0, position=0), Vessel(0, 5, 4, start=4, position=3)],
            {},
            "vessel 1 and pinned vessel 2 overlap",
        ),
        (
            [Vessel(0, 5, 4, start=0, position=0), Vessel(0, 5, 4, start=0, position=4)],
            {"clearance": 1},
            "less than the clearance",
        ),
        (
            [Vessel(0, 5, 4, start=0, position=0)],
            {"closures": [Closure(3, 9, 4, 6)]},
            "vessel 1 and closure 1 overlap",
        ),
        (
            [Vessel(0, 9, 1, start=0), Vessel(0, 5, 6, start=0), Vessel(0, 5, 6, start=4)],
            {},
            "no room for vessel 2, vessel 3 at",
        ),
        ([], {"closures": [Closure(20, 30, 0, 1)]}, "closure 1: lies outside"),
        ([], {"closures": [Closure(0, 3, 5, 5)]}, "must be after start"),
    ],
)
def test_contradictions_are_named(vessels, rules, message):
    with pytest.raises(bap.InputError, match=message):
        Instance(vessels, 10, **rules)


def test_pinned_vessels_are_compared_exactly_not_on_the_grid():
    vessels = [Vessel(0, 5, 4.2, start=0, position=0.5), Vessel(0, 5, 4, start=0, position=5.7)]
    plan = bap.solve(Instance(vessels, 10, clearance=1)).plan
    assert plan.position.tolist() == [0.5, 5.7]


def test_overlapping_sections_are_refused():
    with pytest.raises(bap.InputError, match="overlap from 4 to 5"):
        Instance([], [Section(0, 5), Section(4, 9)])


def test_huge_times_and_weights_give_exact_sums(solver):
    vessels = [Vessel(10**11, 10**8, 5, weight=10**4)] * 3
    assert solver(Instance(vessels, 5)).objective == 3 * 10**12 + 10**11 + 3 * 10**8


def test_an_instance_is_immutable_and_pickles():
    with pytest.raises(dataclasses.FrozenInstanceError):
        TABLE_1.clearance = 3
    week = bap.example("week")
    assert pickle.loads(pickle.dumps(week)) == week == dataclasses.replace(week)
    assert week.replace(clearance=0) != week


@pytest.mark.parametrize(
    "arrival", [datetime(2027, 3, 8, 4), "2027-03-08T04:00", np.datetime64("2027-03-08T04")]
)
@pytest.mark.parametrize(
    "handling", [1.5, "90min", "1h 30min", "1:30", timedelta(minutes=90), np.timedelta64(90, "m")]
)
def test_times_and_durations_in_every_form(arrival, handling):
    plan = bap.decode(Instance([Vessel(arrival, handling, 5)], 5), [0])
    assert plan.end[0] == np.datetime64("2027-03-08T05:30")


def test_rounding_is_to_the_safe_side():
    vessels = [Vessel("2027-03-08 04:00:01", 0.1, 10.2), Vessel("2027-03-08 04:00", 1.001, 10)]
    plan = bap.decode(Instance(vessels, [Section(0.5, 30)], clearance=0.5), [0, 1])
    assert plan.position.tolist() == [1, 13]
    assert [f"{row['start']:%H:%M}-{row['end']:%H:%M}" for row in plan.rows()] == [
        "04:01-04:07",
        "04:00-05:01",
    ]


def test_fractions_of_plain_times_count_in_sixtieths():
    plan = bap.decode(Instance([Vessel(0, 1.25, 5), Vessel(0.5, 1, 5)], 5), [0, 1])
    assert (plan.start.tolist(), plan.objective) == ([0, 1.25], 3)


@pytest.mark.parametrize(
    ("day", "leaves"), [("2027-03-28", "06:00+02:00"), ("2027-10-31", "04:00+01:00")]
)
def test_handling_is_real_time_across_a_clock_change(day, leaves):
    instance = Instance([Vessel(f"{day} 01:00", 4, 5)] * 2, 5, timezone="Europe/Madrid")
    plan = bap.decode(instance, [0, 1])
    assert plan.rows()[1]["start"] == datetime.fromisoformat(f"{day}T{leaves}")
    assert plan.rows()[1]["start"].isoformat(timespec="minutes").endswith(leaves)
    assert plan.waiting.tolist() == [0, 4]
    assert bap.Plan(instance, plan.start, plan.position) == plan


def test_times_with_a_zone_object_keep_its_clock_changes():
    arrival = datetime(2027, 3, 28, 1, tzinfo=ZoneInfo("Europe/Madrid"))
    instance = Instance([Vessel(arrival, 4, 5)], 5)
    assert instance.timezone == "Europe/Madrid"
    assert bap.decode(instance, [0]).rows()[0]["end"].hour == 6


@pytest.mark.parametrize(
    ("arrivals", "zone", "message"),
    [
        (["2027-03-28 02:30"], "Europe/Madrid", "does not exist"),
        (["2027-10-31 02:30"], "Europe/Madrid", "happens twice"),
        (["2027-03-08 02:30"], "Mars/Olympus", "unknown time zone"),
        (["2027-03-08 02:30", datetime(2027, 3, 8, tzinfo=UTC)], None, "--timezone"),
        ([datetime(2027, 3, 8, tzinfo=UTC), "2027-03-08 02:30"], None, "--timezone"),
        (["2027-03-08 02:30", 5], None, "must be a date and time"),
    ],
)
def test_doubtful_times_are_refused(arrivals, zone, message):
    with pytest.raises(bap.InputError, match=message):
        Instance([Vessel(arrival, 1, 1) for arrival in arrivals], 5, timezone=zone)


@pytest.mark.parametrize("field", [field.name for field in dataclasses.fields(bap.Vessel)])
def test_every_field_of_a_vessel_is_checked(field):
    vessel = dataclasses.replace(bap.Vessel(0, 1, 1), **{field: object()})
    with pytest.raises(bap.InputError, match=field):
        bap.Instance([vessel], 10)


@pytest.mark.parametrize(
    "call",
    [
        bap.solve, bap.ga, bap.milp, bap.formulate, bap.checksum, bap.simulate,
        lambda given: bap.check(given, "plan.csv"),
        lambda given: bap.read_plan("plan.csv", given),
        lambda given: bap.replan(given, "plan.csv", now=0),
        lambda given: bap.decode(given, [0]),
        lambda given: bap.evaluate(given, [[0]]),
        lambda given: bap.Plan(given, [0], [0]),
    ],
)  # fmt: skip
def test_a_path_in_place_of_an_instance_is_refused(call):
    with pytest.raises(bap.InputError, match=r"bap\.Instance"):
        call("calls.csv")


def test_an_instance_is_reduced_when_a_solver_first_needs_it():
    instance = bap.generate(5)
    assert instance.prepared == {}
    bap.decode(instance, range(5))
    assert list(instance.prepared) == ["reduction"]
