import json
import random
from datetime import datetime, time, timedelta

import openpyxl
import pytest

import bap
from bap import Vessel
from support import problems_of

CLEAN = """name,kind,arrival,handling,length,draft
Río Uno,bulk,2027-03-08 04:40,19.5,240.5,10.7
Nørre,bulk,2027-03-14 14:05,8.25,90,5
"""
EXPECTED = bap.Instance(
    [
        Vessel(datetime(2027, 3, 8, 4, 40), 19.5, 240.5, name="Río Uno", kind="bulk", draft=10.7),
        Vessel(datetime(2027, 3, 14, 14, 5), 8.25, 90, name="Nørre", kind="bulk", draft=5),
    ],
    500,
)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def with_dates(first, second, text=CLEAN):
    return text.replace("2027-03-08 04:40", first).replace("2027-03-14 14:05", second)


def with_header(header):
    return header + CLEAN[CLEAN.index("\n") :]


SPELLINGS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")},
    "decomposed accents": CLEAN.replace("í", "i\u0301"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": EUROPEAN,
    "declared separator": "sep=;\n" + EUROPEAN,
    "title and empty rows": "Week 10, by vessel;;\n;;\n" + EUROPEAN.replace("\n", "\n;;;\n"),
    "spaces and a last separator": CLEAN.replace(",", " , ").replace("\n", ",\n"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "totals": CLEAN + "Total,,,27.75,330.5,\n",
    "row of units": CLEAN.replace("draft\n", "draft\n,,,h,m,m\n"),
    "row of dashes": CLEAN.replace("draft\n", "draft\n,,,-,-,-\n"),
    "usual headers": with_header("Vessel Name,SHIP TYPE,ETA,Handling time (h),LOA [m],Draught"),
    "units in cells": CLEAN.replace("19.5", "19:30")
    .replace("8.25", "495 min")
    .replace("240.5", "240.5 m"),
    "minutes": CLEAN.replace("handling", "handling_min")
    .replace("19.5", "1170")
    .replace("8.25", "495"),
    "ETD": CLEAN.replace("handling", "ETD")
    .replace("19.5", "2027-03-09 00:10")
    .replace("8.25", "2027-03-14 22:20"),
    "date and time apart": with_dates("2027-03-08,04:40", "2027-03-14,14:05").replace(
        "arrival", "ETA date,ETA time"
    ),
    "day first": with_dates("08/03/2027 04:40", "14/03/2027 14:05"),
    "month first": with_dates("3/8/27 4:40 AM", "3/14/27 2:05 PM"),
    "dots": with_dates("08.03.2027 04:40", "14.3.2027 14.05"),
    "month names": with_dates("08-MAR-2027 0440", '"Sun, March 14th, 2027 14:05"'),
    "compact": with_dates("20270308T0440", "2027/03/14 14:05:00"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_spelling_gives_the_clean_result(read, name):
    assert read(SPELLINGS[name]) == EXPECTED


@pytest.mark.parametrize(
    ("content", "flag", "option", "field", "value"),
    [
        (
            with_dates("03/04/2027 04:40", "04/03/2027 14:05"),
            "--dates",
            {"dates": "mdy"},
            "arrival",
            datetime(2027, 3, 4, 4, 40),
        ),
        (
            with_dates("46454.194444", "46460.586806"),
            "--dates serial",
            {"dates": "serial"},
            "arrival",
            datetime(2027, 3, 8, 4, 40),
        ),
        ("arrival;handling;length\n1,250;1;5", "--decimal", {"decimal": "point"}, "arrival", 1250),
        ("arrival;handling;length\n1.250;1;5", "--decimal", {"decimal": "point"}, "arrival", 1.25),
        (
            CLEAN.replace("length", "PITUUS"),
            "--column length=PITUUS",
            {"columns": {"length": "pituus"}},
            "length",
            240.5,
        ),
        (
            CLEAN.replace("draft", "LOA"),
            "--column length=",
            {"columns": {"length": "LOA"}},
            "length",
            10.7,
        ),
        (
            CLEAN.replace("draft", "Weight (t)"),
            "--column weight=",
            {"columns": {"weight": ""}},
            "weight",
            1,
        ),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(read, content, flag, option, field, value):
    with pytest.raises(bap.InputError, match=flag) as error:
        read(content)
    assert len(error.value.problems) == 1
    assert getattr(read(content, **option).vessels[0], field) == value


@pytest.mark.parametrize("header", ["LOA (ft)", "Eslora (LOA ft)", "Length (LOA in feet)"])
def test_feet_are_converted(read, header):
    assert read(CLEAN.replace("length", header)).vessels[1].length == pytest.approx(27.432)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("length", "length (cables)"), "does not convert the unit 'cables'"),
        (CLEAN.replace("arrival", "ETA (CET)"), "--timezone"),
        ("arrival,handling (min),length\n90,30,5", "'arrival' has none"),
        (CLEAN.replace("19.5", "19,5"), "row 2: has more cells"),
        (CLEAN.replace("10.7", '"10.7'), "quotation mark"),
        (with_dates("13/03/2027 04:40", "03/14/2027 14:05"), "mix day-first and month-first"),
        (CLEAN.replace("03-08", "02-30"), "not a real date"),
        (CLEAN.replace("2027-03-08", "8 Mar"), "have no year"),
        (CLEAN.encode("utf-16-le"), "save the file again as UTF-8"),
        (CLEAN.encode("utf-32"), "save the file again as UTF-8"),
        (CLEAN.replace("handling", "crew"), "handling time or the ETD"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0 old", "save it as xlsx"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(read, content, words):
    with pytest.raises(bap.InputError, match=f"calls.csv.*{words}"):
        read(content)


@pytest.mark.parametrize(
    ("name", "encoding", "option"),
    [
        ("Волга", "cp1251", None),
        ("Łódź", "cp1250", None),
        ("한진", "cp949", "cp949"),
        ("Ría", "utf-16-le", "utf-16-le"),
    ],
)
def test_the_code_page_is_detected_or_named(read, name, encoding, option):
    content = f"name,arrival,handling,length\n{name},0,1,5".encode(encoding)
    assert read(content, encoding=option).vessels[0].name == name


def test_all_bad_rows_come_at_once_with_row_and_column(read):
    with pytest.raises(bap.InputError) as error:
        read(
            "Title\n\n"
            + CLEAN.replace("19.5", "soon").replace("10.7", "#REF!")
            + "X,,2027-03-15,,9,1\nY,,2027-03-15,1,400,14\n",
            quay=[bap.Section(0, 500, depth=12)],
        )
    expected = [
        "row 4, column 'handling'",
        "row 4, column 'draft'",
        "row 6, column 'handling'",
        "row 7",
    ]
    assert all(
        words in problem for words, problem in zip(expected, error.value.problems, strict=True)
    )


def test_a_missing_draft_is_refused_where_depth_matters(read):
    with pytest.raises(bap.InputError, match=r"'Nørre' \(calls.csv, row 3\): has no draft"):
        read(CLEAN.replace("90,5", "90,"), quay=[bap.Section(0, 500, depth=12)])


def test_a_quay_file_with_totals_and_a_missing_depth(read, folder):
    (folder / "quay.csv").write_text(
        "quay,from,to,depth\nTotal Oil,0,300,12\nB,0,90,\nTotal,0,390,12"
    )
    assert "row 3: 'depth' is empty" in problems_of(read, CLEAN, quay="quay.csv")
    sections = read(CLEAN, quay="quay.csv", accept="B depth").quay
    assert [section.quay for section in sections] == ["Total Oil", "B"]


def test_eta_to_etd_is_real_time_across_a_clock_change(read):
    text = "ETA,ETD,LOA\n2027-03-27 22:00,2027-03-28 08:00,100"
    assert read(text, timezone="Europe/Madrid").vessels[0].handling == 9
    assert (
        read(text.replace("22:00", "22:00+01:00").replace("08:00", "08:00+02:00"))
        .vessels[0]
        .handling
        == 9
    )
    assert (
        read(text.replace("ETA,ETD", "ETA (UTC),ETD (UTC)"), timezone="Europe/Madrid")
        .vessels[0]
        .handling
        == 10
    )


def test_vessels_with_their_own_ranges_need_no_quay(read):
    text = "arrival,handling,length,min_position,max_position\n0,1,5,21,120"
    assert read(text, quay=None).stretches(0) == [("Quay", 21, 120)]
    with pytest.raises(bap.InputError, match="--quay"):
        read(CLEAN, quay=None)


def test_a_workbook_with_native_cells_is_a_whole_instance(folder):
    book = openpyxl.Workbook()
    book.active.append(["Remarks"])
    sheets = {
        "Week 10": [
            ["Vessel", "Type", "ETA", "Handling", "LOA", "Draft"],
            ["Río Uno", "bulk", datetime(2027, 3, 8, 4, 40), timedelta(hours=19.5), 240.5, "10,7"],
            ["Nørre", "bulk", datetime(2027, 3, 14, 14, 5), time(8, 15), 90, 5],
        ],
        "Quay": [["From", "To"], [0, 500]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("week.xlsx")
    assert bap.read("week.xlsx") == EXPECTED
    book["Week 10"]["E3"] = "=2+3"
    book.save("week.xlsx")
    with pytest.raises(
        bap.InputError, match=r"sheet 'Week 10', row 3, column 'LOA': '=2\+3' is a formula"
    ):
        bap.read("week.xlsx")


@pytest.mark.parametrize(
    "options", [{}, {"parse_dates": ["arrival"], "index_col": "name"}, {"dtype": str}]
)
def test_data_frames(folder, options):
    pandas = pytest.importorskip("pandas")
    (folder / "calls.csv").write_text(CLEAN, encoding="utf-8")
    quay = pandas.DataFrame({"from": [0], "to": [500], "depth": [float("nan")]})
    assert bap.read(pandas.read_csv("calls.csv", **options), quay=quay) == EXPECTED


SANTINI = {
    "n_ships": 2,
    "n_berths": 3,
    "n_periods": 50,
    "berth_len": [1, 1, 1],
    "arrival_time": [0, 1],
    "handling_time": [4, 5],
    "ship_len": [2, 3],
    "ship_importance": [1, 10],
    "desired_completion_time": [9, 6],
}


def test_the_barcelona_format(read):
    vessels = [Vessel(0, 4, 2, due=9), Vessel(1, 5, 3, weight=10, due=6)]
    expected = bap.Instance(vessels, 3, objective=bap.Objective())
    assert read(json.dumps(SANTINI), "a.json", quay=None, objective=bap.Objective()) == expected
    with pytest.raises(
        bap.InputError, match=r"a\.json: names no objective.*--objective makespan=0"
    ):
        read(json.dumps(SANTINI), "a.json", quay=None)


@pytest.mark.parametrize(
    "change",
    [
        {"handling_time": [[4, 4, 4], [5, 5]]},
        {"berth_len": [1, 2, 1]},
        {"tides": []},
        {"ship_len": [2]},
        {"n_periods": 3},
    ],
)
def test_what_the_barcelona_format_has_beyond_that_is_refused_by_name(read, change):
    with pytest.raises(bap.InputError, match=f"a.json.*'{next(iter(change))}'"):
        read(json.dumps(SANTINI | change), "a.json", quay=None)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"vessels": [], "tides": 1}', "'tides' is not supported"),
        ('{"vessels": [], "version": 99}', "upgrade bap"),
        ('{"quay": 1, "quay": 2}', "twice"),
        ("[" * 10**5, "nested"),
        ('{"a": ', "line 1, column 7"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_json_is_explained(read, text, words):
    with pytest.raises(bap.InputError, match=words):
        read(text, "a.json")


def damaged(data, rng):
    data = bytearray(data)
    scraps = [
        b"",
        b'"',
        b",",
        b"\n",
        b"\0",
        b"\xff",
        b"-",
        b"1e999",
        b"9" * 30,
        b"null",
        b"[]",
        b"{}",
        b"true",
        b"NaN",
        b"+25:00",
        b"\xd9\xa3",
    ]
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data))
        data[at : at + rng.choice([0, 1, 1, 4, 20])] = rng.choice([*scraps, rng.randbytes(1)])
    return bytes(data)


@pytest.mark.parametrize(
    "kind", ["calls.csv", "instance.json", "instance.xlsx", "santini.json", "plan.csv", "plan.json"]
)
def test_any_damage_gives_a_result_or_our_own_error(folder, kind):
    instance = EXPECTED.replace(
        timezone="Europe/Madrid", closures=[bap.Closure(0, 9, "2027-03-08", "2027-03-09")]
    )
    if kind.startswith(("instance", "plan")):
        bap.write(instance if kind.startswith("instance") else bap.decode(instance, [0, 1]), kind)
    else:
        (folder / kind).write_text(
            CLEAN if kind == "calls.csv" else json.dumps(SANTINI), encoding="utf-8"
        )
    original, rng, refused = (folder / kind).read_bytes(), random.Random(kind), 0
    for _ in range(100 if kind.endswith("xlsx") else 500):
        (folder / kind).write_bytes(damaged(original, rng))
        try:
            if kind.startswith("plan"):
                bap.check(instance, kind)
            else:
                bap.read(kind, quay=500 if kind == "calls.csv" else None)
        except bap.InputError:
            refused += 1
    assert refused > 50
