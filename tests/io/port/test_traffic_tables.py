"""The tables and columns for the channel, pools, stoppages, links and laytimes."""

import itertools
import json
import re
from dataclasses import fields, replace
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest

import bap
from hunt.ports import draw
from support import NASTY_NAMES, problems_of

CALLS = "name,kind,eta,handling,loa\nAda,lpg,2027-09-06 02:00,10,200\n"
PILOTS = [bap.Pool("pilots", 2, period=1), bap.Pool("tugs", 3, period=1)]


def with_table(read, name, text, calls=CALLS, **options):
    Path(f"{name}.csv").write_text(text)
    return read(calls, **{name: f"{name}.csv"}, **options)


def with_columns(read, headers, *cells, **options):
    rows = (
        f"{name},2027-09-06 02:00,10,200,{own}\n" for name, own in zip("ABC", cells, strict=False)
    )
    return read(f"name,eta,handling,loa,{headers}\n{''.join(rows)}", **options).vessels


def test_a_channel_by_its_legs(read):
    text = "Leg;Sailing time (min);One-way\nBar;40;yes\nRoads;20;\n"
    legs = [bap.Leg("40min", one_way=True, name="Bar"), bap.Leg("20min", name="Roads")]
    found = with_table(read, "channel", text, headway="15min").channel
    assert [(round(leg.time * 60), leg.one_way, leg.name) for leg in found.legs] == [
        (round(leg.time * 60), leg.one_way, leg.name) for leg in legs
    ]
    assert found.headway == 0.25


def test_a_channel_by_its_time(read):
    Path("port.toml").write_text('channel = "2h"\n')
    assert read(CALLS, port="port.toml").channel == bap.Channel([bap.Leg(2)])


def test_minutes_without_a_unit_are_not_taken_quietly(read):
    assert "is long for hours" in problems_of(with_table, read, "channel", "time,one way\n90,no\n")
    Path("port.toml").write_text('channel = "2h"\nheadway = 15\n')
    with pytest.raises(bap.InputError, match="headway needs a unit"):
        read(CALLS, port="port.toml")


def test_a_pool_has_rows_for_its_needs_and_shifts(read):
    text = (
        "pool,size,period,need,kinds,min length,days,start,end\n"
        "tugs,3,45min,1,,,,,\nTugs,,,2,lpg,180,,,\ntugs,2,,,,,Mon-Fri,22:00,06:00\n"
        "tugs,1,,,,,Sun,,\ntugs,0,,,,,,2027-09-20 08:00,12:00\n"
    )
    (pool,) = with_table(read, "pools", text).pools
    assert pool == bap.Pool(
        "tugs",
        3,
        period=0.75,
        needs=[bap.Need(1), bap.Need(2, kinds="lpg", min_length=180)],
        shifts=[
            bap.Shift("Mon,Tue,Wed,Thu,Fri 22:00", "06:00", 2),
            bap.Shift("Sun 00:00", "00:00", 1),
            bap.Shift(datetime(2027, 9, 20, 8), datetime(2027, 9, 20, 12), 0),
        ],
    )


def test_stoppages_that_repeat_and_that_do_not(read):
    text = (
        "Date,From,To,Stops,Kinds,Reason\n,8:00 pm,06:00,Movements,lpg,night\n"
        "2027-09-09,22:00,02:00,all,,gale\n"
    )
    assert with_table(read, "stoppages", text).stoppages == (
        bap.Stoppage("20:00", "06:00", stops="movements", kinds="lpg", reason="night"),
        bap.Stoppage(datetime(2027, 9, 9, 22), datetime(2027, 9, 10, 2), reason="gale"),
    )


def test_a_spreadsheets_times_of_day_repeat(read):
    book = openpyxl.Workbook()
    book.active.append(["start", "end", "stops"])
    book.active.append([time(20), time(6), "cargo"])
    book.save("bans.xlsx")
    found = read(CALLS, stoppages="bans.xlsx").stoppages
    assert found == (bap.Stoppage("20:00", "06:00", stops="cargo"),)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("channel", "time,one_way\n1,perhaps\n", "row 2: 'perhaps' in column 'one_way'"),
        ("pools", "pool,size,period\ntugs,,1\n", "row 2: 'tugs' has no size"),
        ("pools", "pool,size,period\ntugs,2,1\ntugs,3,\n", "row 3: 'tugs' has another size"),
        ("pools", "pool,size,period,kinds\ntugs,2,1,lpg\n", "row 2: has kinds or a min_length"),
        ("pools", "pool,size,period,start,end\ntugs,2,1\ntugs,1,,22:00,\n", "row 3: .* no end"),
        ("pools", "pool,size\ntugs,2\n", "row 2.*there is no channel"),
        ("stoppages", "start,end\n20:00,06:00\n", "no column for the stops"),
        ("stoppages", "start,end,stops\n20:00,06:00,rain\n", "use movements, cargo or both"),
        ("stoppages", "days,start,end,stops\nMonsoon,20:00,06:00,both\n", "row 2, column 'days'"),
        ("stoppages", "start,end,stops\n20:00,2027-09-09 10:00,both\n", "a date in only one"),
    ],
)
def test_a_bad_row_is_named(read, name, text, words):
    with pytest.raises(bap.InputError, match=words):
        with_table(read, name, text)


def test_needs_have_a_column_each_or_share_one(read):
    vessels = with_columns(read, "No. of tugs,needs", "2,", ",pilots: 1; tugs: 0", pools=PILOTS)
    assert [dict(v.needs) for v in vessels] == [{"tugs": 2}, {"pilots": 1, "tugs": 0}]


def test_a_need_that_cannot_be_read_is_refused(read):
    with pytest.raises(bap.InputError, match="row 2, column 'Tugs'"):
        with_columns(read, "Tugs", "two", pools=PILOTS)


def test_json_may_give_dictionaries(read):
    first = {"name": "Ada B", "arrival": 0, "handling": 1, "length": 9}
    second = first | {"name": "Bo", "needs": {"tugs": 2}, "after": {"Ada B": "30min"}}
    found = read(json.dumps([first, second]), "calls.json", pools=PILOTS).vessels[1]
    assert (found.needs, found.after) == ((("tugs", 2),), (("Ada B", 0.5),))


def test_links_with_and_without_times(read):
    vessels = with_columns(read, "after,connects to", ",C", "A: 90min,", "A; B,", connection_time=6)
    assert [dict(v.after) for v in vessels] == [{}, {"A": 1.5}, {"A": 6, "B": 6}]
    assert dict(vessels[2].leaves_after) == {"A": 6}


def test_a_link_to_a_cancelled_call_is_dropped_aloud(read, caplog):
    (vessel,) = with_columns(read, "status,after", "cancelled,", ",A: 2")
    assert vessel.after == ()
    assert "not planned are not kept: 'A' (row 3)" in caplog.text


def test_a_link_to_nobody_is_refused(read):
    with pytest.raises(bap.InputError, match=r"row 4.*'Z'"):
        with_columns(read, "after", "", "A", "Z")


def test_columns_for_rules_that_the_port_lacks_change_nothing(read):
    headers, cells = "Tugs,Connects To,After,NOR,Laytime", ("2,B,lunch,x,72", "1,,,,")
    assert "'After' names no call" in problems_of(with_columns, read, headers, *cells)
    vessels = with_columns(read, headers, *cells, ignore=["After", "Connects To"])
    assert tuple(replace(v, details=()) for v in vessels) == with_columns(read, "x", "", "")


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Demurrage (USD/day)", "24000"),
        ("Demurrage (EUR per hour)", "1000"),
        ("Demurrage", "$24000"),
    ],
)
def test_laytime_runs_from_after_the_notice(read, header, cell):
    cells = f"2027-09-06 03:00,36,{cell}"
    (vessel,) = with_columns(read, f"NOR,Laytime (h),{header}", cells, notice_time="6h")
    assert (vessel.laytime, vessel.demurrage) == (36, 24000)
    assert vessel.laytime_start == datetime(2027, 9, 6, 9)


def test_bad_demurrage_stops_only_a_plan_that_goes_by_it(read):
    (vessel,) = with_columns(read, "laytime,demurrage", ",9000", objective=bap.Objective())
    assert vessel.demurrage is None
    with pytest.raises(bap.InputError, match="row 2, column 'demurrage': has no laytime"):
        with_columns(read, "laytime,demurrage", ",9000")


def test_a_sheet_that_is_only_called_channel_is_passed_over(folder, caplog):
    caplog.set_level("INFO", "bap")
    bap.write(bap.example("week"), "week.xlsx")
    book = openpyxl.load_workbook("week.xlsx")
    book.create_sheet("Channel").append(["VHF", "Station"])
    book.save("week.xlsx")
    assert bap.read("week.xlsx") == bap.example("week")
    assert "sheets not used: 'Channel'" in caplog.text


def nasty_port():
    names = [*NASTY_NAMES, "a: 1; b", "[x]", "length"]
    vessels = [bap.Vessel("2027-03-08 04:40", 2, 9, name=name, kind=name) for name in names]
    return bap.Instance(
        [
            vessels[0],
            *(
                replace(v, after={u.name: 0.1}, needs={v.name: 1})
                for u, v in itertools.pairwise(vessels)
            ),
        ],
        100,
        timezone="Asia/Seoul",
        channel=bap.Channel([bap.Leg(1 / 7, name=name) for name in names], headway="7min"),
        pools=[bap.Pool(name, 2, needs=[bap.Need(1, kinds=name)]) for name in names],
        stoppages=[bap.Stoppage("Sun 01:00", "24:00", vessels=n, reason=n) for n in names],
    )


def ports():
    yield from (bap.example("estuary"), nasty_port())
    for arguments in (draw(seed, "small") for seed in range(60)):
        if {"channel", "pools", "stoppages"} & set(arguments):
            yield bap.Instance(**arguments)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.parametrize("instance", list(ports()))
def test_an_instance_comes_back_whole(folder, instance, suffix):
    def stated(instance):
        """A workbook keeps 16 digits."""
        text = repr([getattr(instance, field.name) for field in fields(instance)])
        digits = 17 if suffix == "json" else 14
        return re.sub(r"\d+\.\d+", lambda match: f"{float(match[0]):.{digits}g}", text)

    bap.write(instance, f"port.{suffix}")
    assert stated(bap.read(f"port.{suffix}")) == stated(instance)


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_a_plan_comes_back_with_its_departures(folder, suffix):
    plan = bap.solve(bap.example("estuary"), iterations=20).plan
    bap.write(plan, f"plan.{suffix}")
    assert bap.read_plan(f"plan.{suffix}", plan.instance) == plan


def test_the_workbook_lists_the_movements(folder):
    calls = [bap.Vessel(0, 5, 9, name="=Ada", needs={"tugs": 2})]
    pools = [bap.Pool("pilots", 1, needs=1), bap.Pool("tugs", 2, period=1)]
    instance = bap.Instance(calls, 9, channel=bap.Channel(bap.Leg(3)), pools=pools)
    bap.write(bap.decode(instance, [0]), "plan.xlsx")
    header, *rows = openpyxl.load_workbook("plan.xlsx")["movements"].values
    shown = [
        header.index(k) for k in ("begins", "ends", "direction", "name", "pilots", "tugs from")
    ]
    assert [[row[k] for k in shown] for row in rows] == [
        [0, 3, "in", "=Ada", 1, 2],
        [8, 11, "out", "=Ada", 1, 8],
    ]


def test_a_plan_that_lacks_a_linked_call_is_still_checked(folder):
    calls = [bap.Vessel(0, 1, 9, name="A"), bap.Vessel(0, 1, 9, name="B", after={"A": 1})]
    Path("plan.csv").write_text("name,start,from\nB,5,0\n")
    assert bap.check(bap.Instance(calls, 9), "plan.csv") == ["vessel 1 'A' is not in the plan"]


def test_the_examples_files_state_the_example(cli):
    cli("example", "estuary", "port")
    assert bap.read("port/calls.csv", port="port/port.toml") == bap.example("estuary")
    status, text = cli("inspect", "port/calls.csv", "--port", "port/port.toml", "-o", "own.toml")
    assert (status, "the pools, 5 rows" in text) == (0, True)
    assert bap.read("port/calls.csv", port="own.toml") == bap.example("estuary")
