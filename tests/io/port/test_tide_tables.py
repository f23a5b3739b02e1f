"""Tide tables as tide offices publish them. All the figures are invented."""

import json
import math
import random
from datetime import UTC, datetime, timedelta
from pathlib import Path

import openpyxl
import pytest

import bap
from support import problems_of

CALL = "name,eta,handling,loa,draft\nAlder,2027-01-12 06:00,2,220,11.5"
TIMES = [datetime(2027, 1, *at) for at in ((12, 0, 10), (12, 6, 20), (12, 12, 30), (12, 18, 45))]
TIMES.append(datetime(2027, 1, 13, 1))
HEIGHTS = (2.1, 0.2, 2.2, 0.1, 2.1)
NEW_YORK = {"timezone": "America/New_York"}


def rows(pattern, scale=1):
    waters = zip(TIMES, HEIGHTS, "HLHLH", strict=True)
    return "".join(pattern.format(t=t, h=round(h / scale, 4), w=w) + "\n" for t, h, w in waters)


IN_METRES = "Heights in metres\n"


def table(header="time,height", scale=1, more=""):
    return f"{header}\n{rows('{t:%Y-%m-%d %H:%M},{h}' + more, scale)}"


@pytest.fixture
def tide(read):
    def run(text, name="tide.txt", calls=CALL, **options):
        Path(name).write_text(text, "utf-8")
        return read(calls, tide=name, channel_depth=10, **options).tide

    return run


def warnings(caplog):
    return "\n".join(r.message for r in caplog.records if r.levelname == "WARNING")


DAY = "2027-01-12,00:10,2.1,06:20,0.2,12:30,2.2,18:45,0.1\n2027-01-13,01:00,2.1,,,,,,"
BY_WATER = "2027-01-12,00:10,2.1,12:30,2.2,06:20,0.2,18:45,0.1\n2027-01-13,01:00,2.1,-,-,,,,"
LAYOUTS = {
    "padded tabs": "Date \t\tDay\tTime\tPred(cm)\tHigh/Low\n" + rows("{t:%Y/%m/%d}\t{t:%a}\t{t:%I:%M %p}\t{h}\t\t\t{w}", 0.01),
    "a padded header": "Date \t\tDay\tTime\tPred\tHigh/Low\n" + rows("{t:%Y/%m/%d}\t{t:%a}\t{t:%H:%M}\t{h}\t{w}"),
    "two datums": "time,Water_Level_LAT,Water_Level_OD_Malin\n" + rows("{t},{h},-3"),
    "spaces": "Tides\nDate        Time   Height (m)\n" + rows("{t:%Y-%m-%d}  {t:%H:%M}  {h}"),
    "one space": "date time height\n" + rows("{t:%Y-%m-%d} {t:%H:%M} {h}"),
    "two units": "Date Time,Height (ft),Height (m)\n" + rows("{t},{h}1,{h}").replace(",2.11", ",6.89").replace(",2.21", ",7.22").replace(",0.21", ",0.66").replace(",0.11", ",0.33"),
    "a day a row": f"Date{',Time,Height' * 4}\n{DAY}",
    "numbered": f"Date{''.join(f',Time {k},Height {k} (m)' for k in '1234')}\n{DAY}",
    "units alone": f"Fecha{',Hora,m' * 4}\n{DAY}",
    "by water": f"Date,HW1 Time,HW1 Height,HW2 Time,HW2 Height,LW1 Time,LW1 Height,LW2 Time,LW2 Height\n{BY_WATER}",
    "two header rows": f",High water,,,,Low water,,,\nDate{',Time,Height' * 4}\n{BY_WATER}",
    "with marks": "Date,Time,Height,Type,Time,Height,Type,Time,Height,Type,Time,Height,Type\n2027-01-12,00:10,2.1,H,06:20,0.2,L,12:30,2.2,H,18:45,0.1,L\n2027-01-13,01:00,2.1,H",
    "one cell": "Date,1st tide,2nd tide,3rd tide,4th tide\n2027-01-12,00:10 2.1m,06:20 0.2m,12:30 2.2m,18:45 0.1m\n2027-01-13,01:00 2.1m,,,",
    "parts": "Year,Month,Day,Hour,Minute,Height\n" + rows("{t.year},{t.month},{t.day},{t.hour},{t.minute},{h}"),
    "short parts": "#YY MM DD hh mm height(m)\n" + rows("{t:%y %m %d %H %M} {h}"),
    "year in the title": f"Tides of 2027\nMonth,Date{',Time,Height(m)' * 4}\n01,12,0010,2.1,0620,0.2,1230,2.2,1845,0.1\n01,13,0100,2.1,,,,,,",
    "date once a day": "Date,Time,Height\n2027-01-12,00:10,2.1\n,06:20,0.2\n,12:30,2.2\n,18:45,0.1\n2027-01-13,01:00,2.1",
    "short keys": json.dumps({"predictions": [{"t": str(t), "v": str(h)} for t, h in zip(TIMES, HEIGHTS, strict=True)]}),
    "newest first": "time,height\n" + "\n".join(reversed(rows("{t},{h}").splitlines())),
}  # fmt: skip


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(tide, text):
    text = text.replace("{", '{"units": "metric", ', 1) if text[0] == "{" else text
    assert tide(text if text[0] == "{" or "m)" in text else IN_METRES + text) == bap.Tide(
        TIMES, HEIGHTS, depth=10, curve="cosine"
    )


def test_an_hour_a_column(tide):
    days = "".join(
        f"\n2027-01-{day}," + ",".join(f"{h / 10}" for h in range(24)) for day in (12, 13)
    )
    found = tide(IN_METRES + "Date," + ",".join(f"{hour:02}" for hour in range(1, 25)) + days)
    assert (found.times[0], found.times[-1]) == (datetime(2027, 1, 12, 1), datetime(2027, 1, 14))
    assert (found.heights[22:25], found.curve) == ((2.2, 2.3, 0), "linear")


FEET = {
    "title": "Units: Feet\n" + table(scale=0.3048),
    "comment": "# Heights are in feet above MLLW; the mean range is 1.9 m\n" + table(scale=0.3048),
    "footnote": table(scale=0.3048) + "All heights in feet",
    "a row below": table(scale=0.3048) + "Units,feet",
    "a title with a comma": "Tides (Gull Point, feet)\n" + table(scale=0.3048),
    "marks": table(scale=0.3048, more="'"),
    "column": table("time,height,unit", 0.3048, ",ft"),
    "with the datum": table("time,height (ft above MLLW)", 0.3048),
    "cells": table(scale=0.3048, more=" ft"),
    "json": json.dumps({"metadata": {"units": "english"}, "data": [{"t": str(t), "v": h / 0.3048} for t, h in zip(TIMES, HEIGHTS, strict=True)]}),
    "page": "<html><p>Heights in feet</p><table><tr><th>time<th>height" + rows("<tr><td>{t}<td>{h}", 0.3048) + "</table></html>",
    "centimetres": "単位：cm\n" + table("日時,潮位", 0.01),
    "millimetres": table("time,sea level (mm)", 0.001),
}  # fmt: skip


@pytest.mark.parametrize("text", FEET.values(), ids=FEET)
def test_a_unit_counts_wherever_it_is_stated(tide, text, caplog):
    assert tide(text).heights == pytest.approx(HEIGHTS, abs=1e-4)
    assert "the lowest water is 0.1 m and the highest 2.2 m" in caplog.text
    assert "unit" not in warnings(caplog)


def test_choosing_a_station_lifts_no_other_tables_limit_on_rows(tide):
    Path("windows.csv").write_text("vessel,from,to\n" + "a,b,c\n" * 250_001)
    with pytest.raises(bap.InputError, match=r"windows\.csv: has more rows than the limit"):
        tide(table("time,height,station", more=",A"), where="tide.station=A", windows="windows.csv")


def test_a_unit_on_another_sheet(read):
    book = openpyxl.Workbook()
    for row in [("time", "height"), *zip(TIMES, (210, 20, 220, 10, 210), strict=True)]:
        book.active.append(row)
    book.create_sheet("About").append(["Unit", "cm"])
    book.save("tide.xlsx")
    assert read(CALL, tide="tide.xlsx", channel_depth=10).tide.heights == HEIGHTS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table(), "states no unit"),
        (table(scale=0.1), 'if it is in feet, give --column "tide.height=height (ft)"'),
        (table(scale=0.01), "if it is in centimetres"),
        ("Units: feet\n" + table("time,height (m)"), "says 'Units: feet', which leaves"),
        ("Datum: MSL\n" + table("time,height (m)"), "heights are above MSL"),
        (table("time,height (m ODN)"), "heights are above ODN"),
        (table("time,height (m)").replace(",0.", ",5.").replace(",2.", ",7."), "never falls below 5.1 m"),
        ("Time zone: LST\n" + table("time,height (m)"), "--timezone"),
        (table("time,height (m)") + "2027-01-13 01:05,0.5", "no tide changes so fast"),
    ],
)  # fmt: skip
def test_doubts(tide, text, words):
    assert words in problems_of(tide, text)


def test_a_placeholder_is_no_height(tide):
    assert tide(table("time,height (m)") + "2027-01-13 07:05,999").heights == HEIGHTS


def test_the_users_unit_and_zone_beat_the_files(tide, caplog):
    columns = {"tide.height": "height (m)", "tide.time": "time (local)"}
    found = tide("Units: feet\nTime zone: GMT\n" + table(), columns=columns, **NEW_YORK)
    assert (found.heights, found.times[0].hour, warnings(caplog)) == (HEIGHTS, 0, "")


@pytest.mark.parametrize(
    ("words", "zone", "offset"),
    [
        ("Time Zone: GMT", "America/New_York", 0),
        ("All times UTC+1", "America/New_York", 1),
        ("Time Zone: LST", "America/New_York", -5),
        ("Time Zone: LST_LDT", "America/New_York", -4),
        ("Times in EST", "America/New_York", -5),
        ("All times Eastern Standard Time", "America/New_York", -5),
        ("Times in EST/EDT", "America/New_York", -4),
        ("Time zone: America/Chicago", "America/New_York", -5),
        ("Issued 2026-12-01 10:00 UTC", "America/New_York", -4),
        ("Est. times; EST TIME of high water", "America/New_York", -4),
        ("L'heure est locale", "Europe/Paris", 2),
        ("Local time; heights not corrected for the weather", "Europe/London", 1),
        ("West Pier tide times", "Europe/Lisbon", 1),
        ("Times are GMT/BST", "Europe/London", 1),
        ("Times are GMT. Add one hour for BST", "Europe/London", 0),
        ("Local time; not adjusted for daylight saving", "Europe/London", 0),
        ("Zeitzone: MEZ", "Europe/Berlin", 1),
        ("Times in local standard time (UTC +10:00) or daylight saving time (UTC +11:00)", "Australia/Sydney", 10),
    ],
)  # fmt: skip
def test_a_stated_zone(tide, words, zone, offset):
    first = tide(
        f"{words}\n" + table("time,height (m)").replace("-01-", "-07-"), timezone=zone
    ).times[0]
    assert first == datetime(2027, 7, 12, 0, 10, tzinfo=UTC) - timedelta(hours=offset)


def test_a_zone_in_the_header_or_a_column(tide):
    for text, hour in (
        (table("Time (LST),height (m)").replace("-01-", "-07-"), 1),
        (table("time,height (m),tz", more=",GMT"), 19),
        (table("UTC,height (m)"), 19),
        ("time,height (m)\n" + rows("{t:%Y-07-%d %H:%M} EST,{h}"), 1),
    ):
        assert tide(text, **NEW_YORK).times[0].hour == hour


STATIONS = table("where,time,height").replace("\n2", "\nGull Point,2") + rows(
    "Tern Bay,{t:%Y-%m-%d %H:}55,{h}"
)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("Time zone: GMT\n" + table(), {}, "tide.txt: its times have a zone.*--timezone"),
        ("Time zone: PST\n" + table(), NEW_YORK, "cannot tell the zone"),
        ("Time zone -0100\n" + table(), NEW_YORK, "cannot tell the zone"),
        ("Units: feet and centimeters\n" + table(), {}, "leaves the unit of .height. open"),
        (STATIONS, {}, 'tide.txt: column .where. has several stations.*"tide.where=Gull Point"'),
        (table() + "Tern Bay\n" + rows("{t:%Y-%m-%d %H:}55,{h}"), {}, "begin again after 'Tern Bay'"),
        (table() + "2027-01-12 00:10,1.4", {}, "tide.txt, rows 2, 7: have two heights"),
        (table("time,height,type", more=",H"), {}, "has only high waters"),
        ("time,height\n2027-01-12 03:10,4.9\n2027-01-12 15:35,4.6\n2027-01-13 04:00,5", {}, "seems to have only high"),
        (table("time,height,type", more=",{w}").replace("0.2,L", "2.9,L"), {}, "row 3: this low water is above"),
        ("time,height\n2027-03-14 02:30,1\n2027-03-14 08:30,2", NEW_YORK, "row 2: .* does not exist"),
        (",Gull Point,,Tern Bay,\nDate,Time,Height,Time,Height\n" + rows("{t:%Y-%m-%d,%H:%M},{h},{t:%H}:55,{h}"), {}, "could be the time"),
    ],
)  # fmt: skip
def test_what_is_refused(tide, text, options, words):
    with pytest.raises(bap.InputError, match=words):
        tide(text, **options)


def test_dates_without_a_year_take_that_of_the_calls(tide):
    text = "Month,Day,Time,Height (m)\n" + rows("{t.month},{t.day},{t:%H:%M},{h}")
    assert tide(text).times == tuple(TIMES)


def test_a_station_is_chosen(tide):
    assert tide(IN_METRES + STATIONS, where="tide.where=Gull Point").times == tuple(TIMES)


def test_stands_double_waters_and_empty_readings(tide, caplog):
    stand = "2027-01-12 00:10,0.3,L\n2027-01-12 05:00,0.9,H\n2027-01-12 08:00,0.95,L\n2027-01-12 14:00,2.2,H"
    double = "2027-01-12 04:00,0.5,L\n2027-01-12 10:30,4.5,H\n2027-01-12 12:40,4.3,H\n2027-01-12 16:25,0.6,L\n2027-01-12 22:55,4.5,H"
    for text, count in ((stand, 4), (double, 5)):
        for marks in ("type", "remark"):
            found = tide(f"time,height (m),{marks}\n{text}")
            assert (len(found.times), found.curve) == (count, "cosine")
    hours = "\n".join(f"2027-01-12 {6 + k:02}:00,{h}" for k, h in enumerate([0.2, 0.6, "", 1.6, 2]))
    assert tide(f"time,height (m)\n{hours}", calls=CALL.replace("11.5", "5")).heights == (
        0.2,
        0.6,
        1.6,
        2,
    )
    assert "missing" not in caplog.text


@pytest.mark.parametrize("step", [None, 10, 60])
@pytest.mark.parametrize("marked", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_missing_rows_never_become_deep_water(tide, step, marked, seed, caplog):
    rng, begin = random.Random(seed), datetime(2027, 1, 10)

    def water(minute):
        return 2.5 + 2 * math.cos(math.pi * minute / 372)

    minutes = list(range(0, 9000, step or 372))
    lost = rng.randint(1, 5) * (1 if step is None else 300 // step)
    del minutes[(first := rng.randrange(3, len(minutes) - lost - 3)) : first + lost]
    marks = ["LH"[water(m) > 2.5] * (marked and step is None) for m in minutes]
    lines = (
        f"{begin + timedelta(minutes=m)},{water(m):.3f},{w}"
        for m, w in zip(minutes, marks, strict=True)
    )
    etas = (begin + timedelta(minutes=m) for m in range(minutes[first - 1], minutes[first], 47))
    calls = "eta,handling,loa,draft,departure draft\n" + "\n".join(
        f"{eta},1,1,13.5,5" for eta in etas
    )
    tide("time,height (m),type\n" + "\n".join(lines), calls=calls)
    assert "readings are missing" in warnings(caplog)
    instance = bap.read("calls.csv", quay=500, tide="tide.txt", channel_depth=10)
    for start in bap.solve(instance, iterations=5).plan.start.tolist():
        assert water((start - begin) / timedelta(minutes=1)) > 3.45


def test_a_mixed_tide_has_no_gaps(tide, caplog):
    def water(minute):
        springs = math.cos(minute / 3000)
        return 1.5 + 0.45 * math.cos(minute / 118.6) + 0.7 * springs * math.cos(minute / 228.6)

    turns = [
        m for m in range(0, 60_000, 5) if (water(m) - water(m - 5)) * (water(m + 5) - water(m)) < 0
    ]
    lines = (f"{datetime(2027, 1, 1) + timedelta(minutes=m)},{water(m):.3f}" for m in turns)
    found = tide("time,height (m)\n" + "\n".join(lines))
    assert (len(found.times), found.curve, warnings(caplog)) == (len(turns), "cosine", "")


def test_the_repeated_hour(tide):
    options = {"calls": CALL.replace("11.5", "5"), **NEW_YORK}
    clock = ["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"]
    lines = "\n".join(f"2027-11-07 {at},{k / 10}" for k, at in enumerate(clock))
    found = tide(f"time,height (m)\n{lines}", **options)
    assert [time - found.times[0] for time in found.times] == [
        timedelta(minutes=30 * k) for k in range(6)
    ]
    assert found.heights == (0, 0.1, 0.2, 0.3, 0.4, 0.5)
    for before, after, offset in (("19:05", "06:35", -4), ("20:05", "07:35", -5)):
        lines = f"2027-11-06 {before},0\n2027-11-07 01:20,2\n2027-11-07 {after},0"
        middle = tide(f"time,height (m)\n{lines}", **options).times[1]
        assert middle.utcoffset() == timedelta(hours=offset)


def test_a_draft_of_zero_does_not_escape_the_tide(read):
    tide = bap.Tide(TIMES, HEIGHTS, depth=10)
    with pytest.raises(bap.InputError, match="row 2, column 'draft': is 0"):
        read(CALL.replace("11.5", "0"), tide=tide)
    (vessel,) = read(CALL.replace("11.5", "0"), tide=tide, defaults={"draft": 12}).vessels
    assert vessel.draft == 12
    (vessel,) = read(CALL.replace("draft", "draft,draft out") + ",0", tide=tide).vessels
    assert vessel.departure_draft is None


@pytest.mark.parametrize("name", ["saved.json", "saved.xlsx"])
def test_a_saved_instance_is_not_mended(folder, name):
    gap = bap.Tide([*TIMES, datetime(2027, 1, 20)], [*HEIGHTS, 99], depth=10)
    instance = bap.Instance(
        [bap.Vessel(TIMES[1], 2, 90, draft=1, departure_draft=1)], 500, tide=gap
    )
    bap.write(instance, name)
    assert bap.read(name) == instance
