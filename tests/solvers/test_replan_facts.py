"""What the list says of departures and statuses beats what the last plan assumed."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

import bap

A, B = bap.Vessel(6, 10, 200, name="A"), bap.Vessel(18, 10, 200, name="B")
FIRST = bap.Instance([A, B], 250, objective=bap.Objective(makespan=0))


def replanned(now, first=FIRST, **facts):
    vessels = [replace(v, **facts.get(v.name, {})) for v in first.vessels]
    today = first.replace(vessels=vessels)
    result = bap.replan(today, bap.solve(first, iterations=20), now=now, iterations=20)
    assert bap.check(result.plan.instance, result) == []
    return today, result


@pytest.mark.parametrize(
    ("now", "facts", "periods", "words"),
    [
        (15, {"moored": 6, "departure": 23}, [(6, 23), (23, 33)], "stays until 23, by its ETD"),
        (15, {"departure": 23}, [(6, 23), (23, 33)], "stays until 23"),
        (22, {"moored": 6, "departed": 21}, [(6, 21), (21, 31)], "taken by A until 21"),
        (22, {"departed": 21}, [(6, 21), (21, 31)], "has no ATB"),
        (13, {"moored": 6, "departed": 12}, [(6, 12), (18, 28)], ""),
        (9, {"moored": 6, "departure": 12}, [(6, 12), (18, 28)], "leaves at 12, by its ETD"),
        (13, {"moored": 12, "departure": 16}, [(12, 22), (22, 32)], "leaves too little time"),
        (17.5, {"moored": 6, "status": "alongside"}, [(6, 19), (19, 29)], "give its ETD or ATD"),
        (12, {"moored": 6, "status": "left"}, [(6, 12), (18, 28)], "has left"),
        (7, {"status": "waiting"}, [(7, 17), (18, 28)], "is listed as waiting"),
        (7, {"status": "expected", "start": 6}, [(7, 17), (18, 28)], "still expected"),
        (5, {"status": "alongside"}, [(5, 15), (18, 28)], "taken to have moored at 5"),
        (5, {"departed": 4}, [(0, 4), (18, 28)], "has no ATB"),
    ],
)
def test_the_facts_of_the_first_ship(now, facts, periods, words):
    _, result = replanned(now, A=facts)
    assert list(zip(result.plan.start, result.plan.end, strict=True)) == periods
    assert words in " ".join(result.notes)


def test_a_list_that_records_departures_would_have_this_one():
    first = FIRST.replace(vessels=[A, B, bap.Vessel(0, 2, 200, name="Z")])
    gone = {"moored": 0, "departed": 2}
    assert replanned(17.5, first, A={"moored": 6}, Z=gone)[1].plan.start[1] == 19
    assert replanned(17.5, first, A={"moored": 6})[1].plan.start[1] == 18
    assert replanned(19, first, A={"moored": 6}, B={"moored": 18}, Z=gone)[1].plan.end[0] == 16


def test_a_departure_holds_whatever_the_place_cranes_and_windows(folder):
    ship = replace(A, cargo=500, max_cranes=2, handling_at={"B1": 9})
    first = bap.Instance(
        [ship, B],
        [bap.Berth("B1", factor=1.5, cranes=2, crane_rate=30)],
        windows=[bap.Window(30, 99, direction="out")],
    )
    today, result = replanned(22, first, A={"moored": 6, "departed": 21})
    assert (result.plan.end[0], result.plan.start[1]) == (21, 21)
    assert bap.check(today, result) == []
    for name in ("saved.json", "saved.xlsx"):
        for instance in (today, result.plan.instance):
            bap.write(instance, name)
            assert bap.read(name) == instance


@pytest.mark.parametrize("facts", [{"departed": 12}, {"departure": 23}, {"status": "alongside"}])
def test_the_plan_is_valid_for_the_list_that_has_the_facts(folder, facts):
    today, result = replanned(17.5, A={"moored": 6, **facts}, B={"arrival": 13})
    bap.write(result, "plan.csv")
    assert bap.check(today, "plan.csv") == bap.check(today, result) == []
    assert list(bap.read_plan("plan.csv", today).end) == list(result.plan.end)
    bare = today.replace(vessels=[A, today.vessels[1]])
    assert "its handling lasts until 16" in bap.check(bare, "plan.csv")[0]


def test_an_etd_does_not_excuse_an_end_that_was_not_edited(folder):
    Path("plan.csv").write_text("name,start,end,from\nA,8,16,0")
    (violation,) = bap.check(bap.Instance([replace(A, departure=16)], 250), "plan.csv")
    assert "its handling lasts until 18" in violation


def test_a_stay_that_breaks_a_limit_is_a_violation_and_no_error(folder):
    first = FIRST.replace(vessels=[replace(A, latest_departure=20), B])
    today, result = replanned(15, first, A={"moored": 6, "departure": 23})
    bap.write(result, "plan.csv")
    (violation,) = bap.check(today, "plan.csv")
    assert "3 after its latest departure" in violation and f"Warning: {violation}" in result.notes


def test_a_ship_that_came_before_the_last_had_left_lies_elsewhere():
    first = FIRST.replace(quay=[bap.Berth("X"), bap.Berth("Y", factor=2)])
    _, result = replanned(22, first, A={"moored": 6, "departed": 21}, B={"moored": 18})
    assert result.plan.quay == ("X", "Y")


@pytest.mark.parametrize("seed", range(60))
def test_any_facts_are_believed(seed):
    rng, now = random.Random(seed), 30
    vessels = [
        bap.Vessel(rng.randint(0, 45), rng.randint(3, 12), rng.randint(5, 12), name=str(k))
        for k in range(9)
    ]
    first = bap.Instance(vessels, rng.choice([25, [bap.Berth("X", factor=1.5), bap.Berth("Y")]]))
    facts = {}
    for vessel in vessels:
        moored = rng.randint(1, now - 5)
        own = {"moored": moored} if rng.random() < 0.3 else {}
        facts[vessel.name] = own | rng.choice(
            [
                {},
                {"departed": rng.randint(moored + 1, now)},
                {"departure": rng.randint(moored + 1, 60)},
                {"status": rng.choice(["expected", "waiting", "alongside", "left"])},
            ]
        )
    today, result = replanned(now, first, **facts)
    for vessel, start, end in zip(today.vessels, result.plan.start, result.plan.end, strict=True):
        assert vessel.moored in (None, start) and vessel.departed in (None, end)
        assert vessel.status != "alongside" or start <= now < end
        assert vessel.status != "left" or end <= now
        assert vessel.status not in ("expected", "waiting") or vessel.moored or start >= now


@pytest.mark.parametrize(("cost", "end", "moved"), [(1000, 10, 0), (0, 20, 1)])
def test_a_later_departure_is_a_move(cost, end, moved):
    quay = bap.Section(0, 600, cranes=2, crane_rate=30, crane_loss=0)
    promised = bap.Vessel(1, None, 150, name="Promised", cargo=600, max_cranes=2)
    first = bap.Instance([promised], quay, objective=bap.Objective(makespan=0), buffer=1)
    today = first.replace(vessels=[promised, bap.Vessel(1, 30, 150, max_cranes=1, weight=5)])
    result = bap.replan(today, bap.solve(first), now=0, move_cost=cost, iterations=200)
    assert result.plan.end[0] == 1 + end and f"{moved} moved" in str(result)
    assert ("leaves 10 later, at 21" in result.changes[0]) == bool(moved)


@pytest.mark.parametrize(
    ("cells", "statuses"),
    [
        (
            ["Alongside", "At anchor", "Sailed", "Expected"],
            ["alongside", "waiting", "left", "expected"],
        ),
        (
            ["Berthed at B1", "Waiting for berth", "Arrived", "Not berthed"],
            ["alongside", "waiting", None, None],
        ),
        (["Atracado", "Fondeado", "Expected to sail"], ["alongside", "waiting", None]),
        (["Expected", "Scheduled"], [None, None]),
    ],
)
def test_the_words_of_a_status(folder, cells, statuses):
    Path("calls.csv").write_text("eta,stay,loa,status\n" + "".join(f"0,5,9,{c}\n" for c in cells))
    assert [vessel.status for vessel in bap.read("calls.csv", quay=99).vessels] == statuses


def test_departures_are_read_beside_a_handling_time(folder):
    Path("calls.csv").write_text(
        "eta,atb,etd,atd,stay,loa\n0,106,123,,10,9\n0,106,123,121,10,9\n0,106,,105,10,9"
    )
    vessels = bap.read("calls.csv", quay=99, accept="early-departure").vessels
    assert [(v.handling, v.departure, v.departed) for v in vessels] == [
        (10, 123, None),
        (10, 123, 121),
        (10, None, None),
    ]


def test_a_placeholder_is_no_departure(folder):
    Path("calls.csv").write_text("eta,atd,stay,loa\n2027-03-08 06:00,1970-01-01 00:00,10,9")
    assert bap.read("calls.csv", quay=99).vessels[0].departed is None


def test_a_window_for_one_call_of_a_ship(solver, folder):
    calls = [bap.Vessel(t, 5, 9, name="Elbe", call_id=f"V{t}") for t in (1, 50)]
    instance = bap.Instance(calls, 9, windows=[bap.Window(8, 20, direction="in", vessels="v1")])
    plan = solver(instance)
    assert list(plan.start) == [8, 50]
    assert "outside its windows" in bap.check(instance, bap.Plan(instance, [1, 50], [0, 0]))[0]
    late = bap.replan(
        instance.replace(vessels=[replace(calls[0], arrival=19, status="waiting"), calls[1]]),
        plan,
        now=25,
    )
    assert list(late.plan.start) == [25, 50]
    bap.write(instance, "saved.json")
    assert bap.read("saved.json") == instance


def test_a_pinned_start_and_a_departure_fix_the_stay(solver):
    gone = replace(A, start=6, departed=8, handling_at={"Quay": 12})
    quay, windows = bap.Section(0, 250, factor=2), [bap.Window(30, 99, direction="out")]
    plan = solver(bap.Instance([gone, replace(B, arrival=0)], quay, windows=windows))
    assert list(plan.end) == [8, 30]
    with pytest.raises(bap.InputError, match="has departed at 6, which is not after its start"):
        bap.Instance([replace(gone, departed=6)], 250)
