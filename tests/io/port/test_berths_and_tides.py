from datetime import datetime
from pathlib import Path

import pytest

import bap
from support import problems_of

BERTHS = [bap.Berth("B1"), bap.Berth("B2"), bap.Berth("D")]
CALL = "Vessel,Type,ETA,Stay,LOA,Draft\nA,ore,2027-03-08 05:00,4,90,9"


def file(text, name="table.csv"):
    Path(name).write_text(text, "utf-8")
    return name


def test_berths_stand_alone_or_beside_a_quay(read):
    table = file(
        "Berth,Length,Opens,Closes,Factor,Rate (t/day)\nB1,200,2,50,1.5,2400\nB2,no limit,,,,"
    )
    berths = (bap.Berth("B1", 200, opens=2, closes=50, factor=1.5, rate=100), bap.Berth("B2"))
    calls = "ETA,Stay,LOA\n0,1,90"
    assert read(calls, quay=table).quay == read(calls, quay=None, berths=table).quay == berths
    assert read(calls, berths=table).quay == (bap.Section(0, 500), *berths)
    assert read(calls, quay=file("quay,length\nN,400")).quay == (bap.Section(0, 400, quay="N"),)


def test_one_berth_is_a_pin_and_several_are_a_choice(read):
    pinned, free = read("ETA,Stay,LOA,Berth\n0,1,90,B1\n0,1,90,B1|D", quay=BERTHS).vessels
    assert (pinned.quay, free.quay, free.berths) == ("B1", None, ("B1", "D"))


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Handling B1,Handling B2,Handling D", "12,,14"),
        ("handling at b1 (min),handling_at_D (h)", "720,14"),
        ("Liegezeit (B1),D Liegezeit", "12,14h"),
        ("Handling", "B1: 12; D: 14h"),
        ("Handling by berth", "B1:12:00|D:14"),
    ],
)
def test_handling_by_berth(read, headers, cells):
    (vessel,) = read(f"ETA,LOA,{headers}\n2027-03-08 05:00,90,{cells}", quay=BERTHS).vessels
    assert (vessel.handling_at, vessel.berths) == ((("B1", 12), ("D", 14)), ("B1", "D"))


def test_a_general_time_leaves_every_berth_open(read):
    text = "ETA,LOA,Stay,Handling B1,Handling B9\n0,90,5,3,4"
    (vessel,) = read(text, quay=BERTHS, ignore="Handling B9").vessels
    assert (vessel.handling, vessel.handling_at, vessel.berths) == (5, (("B1", 3),), ())
    assert "'Handling B9' names no berth" in problems_of(read, text, quay=BERTHS)


def test_handling_by_stretch(read):
    (vessel,) = read("ETA,LOA,Stay,handling_at\n0,90,5,0-200: 7").vessels
    assert vessel.handling_at == (((None, 0, 200), 7),)


@pytest.mark.parametrize("header", ["Tonnes", "Moves", "Cargo (t)"])
def test_cargo_needs_no_handling_where_berths_have_rates(read, header):
    berths = [bap.Berth("B1", rate=100), bap.Berth("B2", rate=200)]
    plan = bap.solve(read(f"ETA,LOA,{header}\n0,90,1000", quay=berths), iterations=9).plan
    assert list(plan.end) == [5]


def test_cargo_means_nothing_without_rates(read):
    assert read("ETA,LOA,Stay,Cargo\n0,90,5,1000").vessels[0].cargo is None


@pytest.mark.parametrize(
    "headers",
    [
        "Sailing draft,Latest departure",
        "Calado de salida,Fecha límite de salida",
        "Tiefgang Abfahrt,Späteste Abfahrt",
        "离港吃水,最晚离港时间",
    ],
)
def test_the_departures_draft_and_limit(read, headers):
    (vessel,) = read(f"ETA,LOA,Stay,Deadline,{headers}\n0,90,5,7,11,9").vessels
    assert (vessel.due, vessel.departure_draft, vessel.latest_departure) == (7, 11, 9)


@pytest.mark.parametrize(
    "table",
    [
        "time,height (m)\n2027-03-08 03:00,3.048\n2027-03-08 09:10,-0.3048",
        "Date,Time,Height (ft),HW/LW\n2027-03-08,03:00,10,HW\n2027-03-08,0910,-1,LW",
        "Fecha;Hora;Altura (m);Tipo\n08.03.2027;03:00;3,0480;Pleamar\n08.03.2027;09:10;-0,3048;BM",
        "日付,時刻,潮位 (cm)\n2027-03-08,03:00,304.8\n2027-03-08,09:10,-30.48",
    ],
)
def test_a_tide_table(read, table):
    times = [datetime(2027, 3, 8, 3), datetime(2027, 3, 8, 9, 10)]
    tide = read(CALL, tide=file(table), channel_depth=10, under_keel=0.5).tide
    assert tide == bap.Tide(times, [3.048, -0.3048], depth=10, under_keel=0.5, curve="cosine")


def test_windows(read, caplog):
    table = file("Date,From,To,Direction,Vessel,Rule\n2027-03-08,22:00,06:00,Inbound,A|Z,lock")
    period = datetime(2027, 3, 8, 22), datetime(2027, 3, 9, 6)
    window = bap.Window(*period, direction="in", vessels=["A", "Z"], rule="lock")
    assert read(CALL, windows=table).windows == (window,)
    assert "the windows name 'Z', which no call has" in caplog.text


@pytest.mark.parametrize(
    ("calls", "option", "table", "words"),
    [
        (CALL, "tide", "time,height\n0,1\n6,2", "--channel-depth"),
        ("ETA,Stay,LOA\n0,1,9", "windows", "start,end,direction\n0,9,up", "row 2: 'up'"),
        (CALL, "quay", "from,to,opens\n0,400,3", "row 2: only a named berth opens"),
        (
            "ETA,LOA,Handling B1\n0,9,3\n0,9,x",
            "quay",
            "berth\nB1\nB2",
            "row 3, column 'Handling B1'",
        ),
        (
            "ETA,LOA,Handling B1,Berth\n0,9,3,B2",
            "quay",
            "berth\nB1\nB2",
            "no handling time at 'B2'",
        ),
        ("ETA,LOA,Stay,Tonnes\n0,9,3,4\n0,9,3,x", "quay", "berth,rate\nB1,9", "column 'Tonnes'"),
    ],
)
def test_mistakes_are_named(read, calls, option, table, words):
    with pytest.raises(bap.InputError, match=words):
        read(calls, **{option: file(table)})


def test_with_a_tide_a_draft_must_be_readable(read):
    with pytest.raises(bap.InputError, match="row 2, column 'Draft'"):
        read("ETA,Stay,LOA,Draft\n0,1,9,deep", tide=bap.Tide([0, 6], [0, 4], depth=9))


def test_the_bulk_examples_files_agree(cli):
    assert cli("example", "bulk", "port")[0] == 0
    instance = bap.example("bulk")
    assert (
        bap.read("port/bulk.xlsx") == bap.read("port/calls.csv", port="port/port.toml") == instance
    )
    assert cli("solve", "--example", "bulk", "--channel-depth", "20m", "--iterations", 9)[0] == 0
