"""Choosing the rows of a call list, and filling their gaps."""

import re
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

import bap
from support import calls, problems_of

DEEP = [bap.Section(0, 500, depth=12)]
YEAR = """Vessel,ETA,ETD,LOA,Terminal,Status
Old,2026-01-05 08:00,soon,250,North,Sailed
Alder,2027-03-09 06:00,2027-03-09 16:00,200,North,Cancelled by agent
Birch,2027-03-09 08:00,2027-03-09 16:00,150,north ,Confirmed
Cedar,2027-03-09 08:00,?,250,South,Confirmed
Elm,2027-03-10 08:00,,150,North,
Fir,2027-03-11 08:00,2027-03-11 18:00,900,North,Not cancelled
Gum,31/02/2026 08:00,2026-03-02 18:00,90,North,Sailed
Hazel,2027-03-14 23:00,2027-03-15 09:00,90,North,Expected
Ivy,2027-03-15 00:00,2027-03-15 09:00,90,North,Expected
"""
WEEK = {"where": "Terminal=North", "from_time": "2027-03-08", "until": "2027-03-14"}


def names(instance):
    return [vessel.name for vessel in instance.vessels]


def test_only_the_chosen_rows_need_to_be_sound(read, caplog):
    with pytest.raises(bap.InputError) as error:
        read(YEAR, **WEEK)
    assert [re.search(r"row \d", text)[0] for text in error.value.problems] == [
        "row 6",
        "row 7",  # fits nowhere
        "row 7",  # may be in feet
    ]
    assert "--skip-bad-rows" in caplog.text


def test_what_is_left_out_shows_in_the_summary_and_the_report(read):
    instance = read(YEAR.replace("Alder", "<b>"), skip_bad_rows=True, **WEEK)
    assert names(instance) == ["Birch", "Hazel"]
    result = bap.solve(instance.replace(clearance=5))
    bap.write(result, "plan.html")
    report = Path("plan.html").read_text("utf-8")
    for words in (
        "1 not chosen by Terminal=North",
        "3 arriving before 2027-03-08",
        "1 cancelled",
        "2 bad rows",
        "row 7: fits nowhere",
    ):
        assert words in str(result) and words in report
    assert "row 3: &lt;b&gt; is cancelled" in report


def test_a_years_export_becomes_a_weeks_plan_in_one_command(cli):
    Path("port").mkdir()
    Path("year.csv").write_text(YEAR)
    Path("port/quay.csv").write_text("from,to\n0,500")
    Path("port/port.toml").write_text(
        '\ufeffquay = "quay.csv"\nbuffer = "30min"\nwhere = ["Terminal=South"]\nskip-bad-rows = true\n'
        'from = 2027-03-08\n[defaults]\nhandling = "12h"\n[objective]\nmakespan = 0\n',
        "utf-8",
    )
    words = [
        "year.csv",
        "--port",
        "port/port.toml",
        "--until",
        "14 Mar 2027",
        "--where",
        "terminal=North",
    ]
    status, output = cli("solve", *words, "--objective", "waiting=2", "-o", "plan.csv")
    assert (status, "(2 x waiting)" in output) == (0, True)
    assert [line.split(",")[1] for line in Path("plan.csv").read_text().split()[1:]] == [
        "Birch",
        "Elm",
        "Hazel",
    ]
    assert cli("check", *words, "plan.csv")[0] == 0
    assert "is an input" in cli("solve", *words, "-o", "port/quay.csv")[1]
    assert names(bap.read("year.csv", port="port/port.toml")) == ["Cedar"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("clearence = 5", "port.toml: the key 'clearence' is not known; is it 'clearance'"),
        ("skip_bad_rows = 'no'", "port.toml: skip_bad_rows cannot be 'no'"),
        ("quay = North", "port.toml: not valid TOML.*line 1"),
        ("buffer = 30", "write 30min or 30h"),
        ("dates = 'dd/mm'", "port.toml: dates must be one of"),
        ("where = ['LOA>3']", "port.toml: .*COLUMN=VALUE"),
        ("version = 99", "upgrade bap"),
        ("[defaults]\ncolour = 1", "'colour' can have no default"),
    ],
)
def test_a_bad_port_file_is_explained(read, text, words):
    Path("port.toml").write_text(text)
    with pytest.raises(bap.InputError, match=words):
        read("ETA,Stay,LOA\n2027-03-08 04:40,1,9", port="port.toml")


def test_a_port_file_may_hold_its_quay(read):
    Path("port.toml").write_text(
        "[[quay]]\nquay = 'N'\nfrom = 0\nto = 90\nkinds = ['a', 'b']\n[columns]\nkind = 'X'"
    )
    instance = read("ETA,Stay,LOA,X\n0,1,9,b", port="port.toml", quay=None)
    assert instance.quay == (bap.Section(0, 90, quay="N", kinds=["a", "b"]),)


@pytest.mark.parametrize(
    ("where", "chosen"),
    [
        (["LOA=90", "loa=150", "Status!=Sailed", "Status!="], "Birch Hazel Ivy"),
        ({"name": ["Birch", "Ivy"]}, "Birch Ivy"),
        ("Vessel=Birch,Ivy", "Birch Ivy"),
        ("Status=Cancelled by agent", "Alder"),
    ],
)
def test_conditions(read, where, chosen):
    assert names(read(YEAR, where=where)) == chosen.split()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"where": "Pier=3"}, "no column 'Pier' among 'Vessel'"),
        ({"where": "Terminal=East"}, "no call is left"),
        ({"where": "Vessel=Old", "skip_bad_rows": True}, "no call is left"),
        ({"from_time": 5}, "--from must be a date"),
        ({"until": "next week"}, "--until must be a number or a time"),
        ({"from_time": date(2027, 3, 9), "until": "2027-03-01"}, "--until must be after"),
    ],
)
def test_a_choice_that_makes_no_sense_is_refused(read, options, words):
    with pytest.raises(bap.InputError, match=words):
        read(YEAR, **options)


def test_a_doubt_about_all_dates_is_never_skipped(read):
    with pytest.raises(bap.InputError, match="--dates"):
        read("ETA,Stay,LOA\n03/04/2027 01:00,1,9\n2027-04-05 01:00,1,9", skip_bad_rows=True)


def test_a_period_is_in_the_ports_own_time(read, caplog):
    text = "Vessel,ETA (UTC),Stay,LOA\nA,2027-03-07 22:30,5,9\nB,2027-03-07 23:30,1,9"
    text += "\nC,2027-03-07 21:30,1,9"
    assert names(read(text, from_time="2027-03-08", timezone="Europe/Madrid")) == ["A", "B"]
    assert "still in port when the period begins: row 2\n" in caplog.text


def test_the_wait_before_berthing_is_no_work_and_is_compared(read):
    instance = read(
        "Vessel,ETA,ETB,ETD,LOA\nAlder,2027-03-08 06:00,2027-03-08 06:00,2027-03-09 06:00,300\n"
        "Birch,2027-03-08 07:00,2027-03-09 06:00,2027-03-09 16:00,300"
    )
    assert [vessel.handling for vessel in instance.vessels] == [24, 10]
    assert "23 h of waiting; this plan has 11 h" in str(bap.solve(instance))
    for name in ("saved.json", "saved.xlsx"):
        bap.write(instance, name)
        assert bap.read(name) == instance


@pytest.mark.parametrize(
    ("columns", "arrival"),
    [({}, "11:00"), ({"arrival": "ATA"}, "11:00"), ({"arrival": "ETA"}, "06:00")],
)
def test_the_actual_time_else_the_estimate(read, columns, arrival):
    text = (
        "Vessel,ETA,ATA,Stay,LOA\nA,2027-03-09 06:00,2027-03-09 11:00,10,9\nB,2027-03-09 08:00,,8,9"
    )
    assert [call[1] for call in calls(read(text, columns=columns))] == [
        f"03-09 {arrival}",
        "03-09 08:00",
    ]


def test_handling_from_the_cargo_and_a_rate(read):
    text = "ETA,LOA,Moves,Tonnes,Rate (t/day)\n0,9,1500,,\n0,9,,6000,12000\n0,9,,,"
    instance = read(text, defaults={"rate": 100, "handling": "90min"})
    assert [vessel.handling for vessel in instance.vessels] == [15, pytest.approx(12), 1.5]
    with pytest.raises(bap.InputError, match="--default rate="):
        read("ETA,LOA,Moves\n0,9,1500")


def test_a_register_fills_gaps_by_imo_number_or_name(read):
    Path("ships.csv").write_text(
        "Ship,IMO,LOA (ft),Draft\nAlder,9000001,1000,9\nAlder,9000002,500,8\nBirch,,100,7\nJunk,,x,x"
    )
    text = "Vessel,IMO No,ETA,Stay,Draft\nNew Name,IMO 9000002,0,1,0\nM/V BIRCH,-,0,1,6\n"
    vessels = read(text, register="ships.csv", quay=DEEP).vessels
    assert [(v.length, v.draft, v.imo) for v in vessels] == [
        (152.4, 8, "9000002"),
        (30.48, 6, None),
    ]
    for row, words in [
        ("Alder,", "different lengths, in rows 2, 3"),
        ("Alder,9000003", "register does not have"),
        ("Junk,", "ships.csv, row 5"),
    ]:
        with pytest.raises(bap.InputError, match=f"row 4.*{words}"):
            read(f"{text}{row},0,1,5", register="ships.csv")


@pytest.mark.parametrize("cell", ["9.4/11.2", "F 11.2 A 9.4", "9.4 m - 11.2 m", "36'9\""])
def test_the_deeper_of_fore_and_aft(read, cell):
    vessel = read(f"ETA\tStay\tLOA\tDraft\n0\t1\t9\t{cell}", quay=DEEP).vessels[0]
    assert vessel.draft == pytest.approx(11.2, abs=0.01)


def test_fore_and_aft_in_two_columns(read):
    assert (
        read("ETA,Stay,LOA,Draft (fwd),Draft (aft)\n0,1,9,9.4,11.2", quay=DEEP).vessels[0].draft
        == 11.2
    )


def test_junk_matters_only_where_it_is_needed(read):
    text = "ETA,Stay,ETD,LOA,Draft,Due\n0,1,,9,deep,soon"
    assert read(text, objective=bap.Objective()).vessels == (bap.Vessel(0, 1, 9, name="1"),)
    with pytest.raises(bap.InputError) as error:
        read(text, quay=DEEP)
    assert [problem.split("'")[1] for problem in error.value.problems] == ["Draft", "Due"]


def test_unix_times_are_asked_about(read):
    text = '{"made": 1, "data": {"rows": [{"eta": 1804485600, "handling": 10, "loa": 9}]}}'
    with pytest.raises(bap.InputError, match="--dates unix"):
        read(text, "a.json")
    assert read(text, "a.json", dates="unix").vessels[0].arrival == datetime(
        2027, 3, 8, 6, tzinfo=UTC
    )
    assert read(text, "a.json", dates="numbers").vessels[0].arrival == 1804485600


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("A,2027-03-08 06:00,1080,90,5", 'row 2: .* long for hours.*"handling=Stay \\(min\\)"'),
        ("A,2027-03-08 06:00,9,900,5", '900, which is much for metres.*"length=LOA \\(ft\\)"'),
        ("A,2027-03-08 06:00,9,90,0", "row 2, column 'Draft': is 0"),
        ("A,2027-03-08,9,90,5\nB,2027-03-09,9,90,5", None),
        ("A,2027-03-08 06:00,9,90,5\na,2027-03-08 09:00,9,90,5", "rows 2, 3: seem to be one call"),
        (
            "A,2027-03-08 06:00,9,90,5\nB,2026-03-08 06:00,9,90,5\nC,2027-03-09 06:00,9,90,5",
            "row 3: the arrival is 365 days",
        ),
        ("A,0700,9,90,5\nB,1730,9,90,5", "looks like times of day"),
        ("A,2027-03-08 06:00,9,90,5\nA,2027-03-08 15:00,9,90,5", None),
        ("A,700,9000,900,5\nB,1730,9,90,5", None),
    ],
)
def test_what_is_unlikely_is_asked_about(read, caplog, rows, doubt):
    text, quay = f"Vessel,ETA,Stay,LOA,Draft\n{rows}", [bap.Section(0, 1000, depth=12)]
    if doubt:
        assert re.fullmatch(f".*{doubt}.*", problems_of(read, text, quay=quay))
    else:
        assert len(read(text, quay=quay).vessels) == 2 and "WARNING" not in caplog.text


@pytest.mark.parametrize(
    ("period", "end", "note"),
    [
        ("11/06/2027 08:00,11/06/2027 20:00", datetime(2027, 6, 11, 20), ""),
        ("2027-06-10,2027-06-11", datetime(2027, 6, 12), "whole of 2027-06-11"),
        ("2027-06-11,2027-06-11", datetime(2027, 6, 12), "whole of 2027-06-11"),
        ("2027-06-10,2027-06-11 24:00", datetime(2027, 6, 12), ""),
    ],
)
def test_the_end_of_a_closure(read, caplog, period, end, note):
    Path("closed.csv").write_text(f"from,to,start,end\n0,300,{period}")
    assert read("ETA,Stay,LOA\n13/06/2027 09:00,1,9", closures="closed.csv").closures[0].end == end
    assert note in caplog.text


def test_day_numbers_in_the_closures_alone(read):
    Path("closed.csv").write_text("from,to,start,end\n0,300,46549.25,46549.75")
    text = "ETA,Stay,LOA\n13/06/2027 09:00,1,9"
    with pytest.raises(bap.InputError, match="--dates serial"):
        read(text, closures="closed.csv")
    assert read(text, closures="closed.csv", dates="serial").closures[0].end == datetime(
        2027, 6, 11, 18
    )
