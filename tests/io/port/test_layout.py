"""Tables that are laid out for the eye."""

import random
from datetime import date, datetime, time

import pytest

import bap
from support import calls, problems_of

TWO = [("Alder", "03-08 18:40", 11.5, 200), ("Birch", "03-09 00:30", 7.25, 120)]
HEAD = "Vessel,ETA,Handling,LOA\n"
ALDER, BIRCH = "Alder,2027-03-08 18:40,11.5,200\n", "Birch,2027-03-09 00:30,7.25,120\n"
SPLIT = "Alder,2027-03-08,18:40,2027-03-09,06:10,200\nBirch,2027-03-09,00:30,2027-03-09,07:45,120"
DIGITS = SPLIT.replace(":", "")
WHOLE = SPLIT.replace("-08,", "-08 ").replace("-09,", "-09 ")
ONE_DATE = "Alder,2027-03-08,18:40,06:10,200\nBirch,2027-03-09,00:30,07:45,120"

LAYOUTS = {
    "times without a header": "Vessel,ETA,,ETD,,LOA\n" + SPLIT,
    "digits without a header": "Vessel,ETA,,ETD,,LOA\n" + DIGITS.replace("1840", "18:40"),
    "times called Time": "Vessel,ETA,Time,ETD,Time,LOA\n" + DIGITS,
    "times in the last column": "Vessel,LOA,Stay,ETA,\nAlder,200,11.5,2027-03-08,18:40\n"
    "Birch,120,7.25,2027-03-09,0:30",
    "two header rows": "Vessel,ETA,,ETD,,LOA\n,Date,Time,Date,Time,\n" + SPLIT,
    "two rows in Spanish": "Buque,Llegada,,Salida,,Eslora\n,Fecha,Hora,Fecha,Hora,(m)\n" + SPLIT,
    "a group above": "Vessel,Schedule,,LOA\n,ETA,ETD,\n" + WHOLE,
    "groups above all": "Vessel,Estimated,,Size\nName,Arrival,Departure,LOA\n" + WHOLE,
    "two rows on each page": ("Vessel,Schedule,,LOA\n,ETA,ETD,\n{}\n" * 2).format(
        *WHOLE.split("\n")
    ),
    "one date": "Vessel,Date,Arrival,Departure,LOA\n" + ONE_DATE,
    "one date and digits": "Vessel,Date,ETA,ETD,LOA\n" + ONE_DATE.replace(":", ""),
    "digits without zeros": "Vessel,Date,ETA,ETD,LOA\n"
    + ONE_DATE.replace(",0", ",").replace(":", ""),
    "the next day marked": "Vessel,Date,ETA,ETD,LOA\n" + ONE_DATE.replace("06:10", "06:10+1"),
    "a departure without a date": "Vessel,ETA,ETD,LOA\n"
    + ONE_DATE.replace("-08,", "-08 ").replace("-09,", "-09 "),
    "sections": f"{HEAD}EXPECTED,,,\n{ALDER}Tuesday 9 March\n{BIRCH}",
    "footnotes": f"{HEAD}{ALDER}{BIRCH}\nNote: times are local, and may change\nIssued:,2027-03-07",
    "totals in German": f"{HEAD}{ALDER}{BIRCH}Summe,,18.75,320",
    "a remark": HEAD + ALDER.replace("\n", ",,agent to confirm\n") + BIRCH.replace("\n", ",late\n"),
    "compact times": f"{HEAD}Alder,202703081840,11.5,200\nBirch,202703090030,7.25,120",
    "a dash before the time": f"{HEAD}Alder,08-Mar-2027-18:40,11.5,200\nBirch,9 Mar 27 -00:30,7.25,120",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_the_same_calls(read, name):
    instance = read(LAYOUTS[name])
    assert (calls(instance), instance.timezone) == (TWO, None)


def test_one_date_column_may_be_mapped_to_both_times(read):
    columns = {"arrival_date": "Pvm", "departure_date": "Pvm"}
    assert calls(read("Vessel,Pvm,ETA,ETD,LOA\n" + ONE_DATE, columns=columns)) == TWO
    with pytest.raises(bap.InputError, match=r"18:40 has no date.*arrival_date"):
        read("Vessel,Pvm,ETA,ETD,LOA\n" + ONE_DATE)


def test_a_missing_time_of_day_is_not_midnight(read):
    with pytest.raises(bap.InputError, match="row 3, column 'ETA': is empty"):
        read("Vessel,ETA,,ETD,,LOA\n" + SPLIT.replace("00:30", ""))


def test_a_line_of_text_is_listed_but_a_call_with_gaps_is_refused(read):
    assert "row 2: 'EXPECTED'" in str(bap.solve(read(LAYOUTS["sections"])))
    with pytest.raises(bap.InputError, match="row 3, column 'ETA': is empty"):
        read(f"{HEAD}{ALDER}Cedar,TBA,,\n")


def test_a_slipped_cell_is_no_remark(read):
    with pytest.raises(bap.InputError, match="row 2: has more cells"):
        read("Vessel,ETA,Handling,LOA,Agent\nAlder,2027-03-08 18:40,11,5,200,Smith")


def test_a_units_group_holds_for_the_columns_beneath(read):
    text = ",,,Dimensions (ft),\nVessel,ETA,Handling,LOA,Draft\nAlder,2027-03-08 18:40,5,1000,10"
    vessel = read(text).vessels[0]
    assert (vessel.length, vessel.draft) == (304.8, 3.048)


def test_merged_cells_hold_for_all_their_rows(read_sheet):
    rows = [
        ["ETA date", "ETA time", "Vessel", "Handling", "LOA", "Quay", "Remarks"],
        [date(2027, 3, 8), time(4, 40), "Alder", 5, 200, "B"],
        [None, (30, "0000"), "Birch", 6, 120, None, "first line"],
        [None, None, None, None, None, None, "second line", None, "beside"],
    ]
    merged = ["A2:A4", "F2:F4", "B3:B4", "C3:C4", "D3:D4", "E3:E4"]
    quay = [bap.Section(0, 500, quay=name) for name in "AB"]
    instance = read_sheet(rows, merged, quay=quay)
    assert calls(instance) == [("Alder", "03-08 04:40", 5, 200), ("Birch", "03-08 00:30", 6, 120)]
    assert [vessel.quay for vessel in instance.vessels] == ["B", "B"]


def test_hidden_rows_are_asked_about(read_sheet, caplog):
    rows = [["Vessel", "ETA", "Stay", "LOA"], ["Alder", 0, 1, 9], ["Birch", 0, 1, 9, None, "ask"]]
    assert "row 3: is hidden" in problems_of(read_sheet, rows, hidden=[3])
    assert len(read_sheet(rows, hidden=[3], skip_hidden_rows=False).vessels) == 2
    assert "'ask' in row 3" in caplog.text
    assert calls(read_sheet(rows, hidden=[3], skip_hidden_rows=True)) == [("Alder", 0, 1, 9)]


def test_units_in_number_formats(read_sheet):
    rows = [
        ["Vessel", "ETA", "Handling", "LOA"],
        ["Alder", datetime(2027, 3, 8, 4), (0.5, '0.0" days"'), (600, '0" ft"')],
        ["Birch", datetime(2027, 3, 8, 5), (30.5 / 24, "h:mm"), (90, '0" approx."')],
    ]
    assert calls(read_sheet(rows)) == [
        ("Alder", "03-08 04:00", 12, 182.88),
        ("Birch", "03-08 05:00", 30.5, 90),
    ]


def test_each_time_of_day_follows_its_own_predecessor(read):
    text = "Date,ETA,ATA,ETB,ETD,Start,Stay,LOA\n2027-03-08,00:30,23:50,02:00,17:00,03:00,5,9"
    vessel = read(text).vessels[0]
    times = [f"{t:%d %H:%M}" for t in (vessel.arrival, vessel.berthing, vessel.start)]
    assert times == ["07 23:50", "08 02:00", "08 03:00"]


def test_any_cell_anywhere_gives_a_result_or_our_own_error(read):
    scraps = ["", "-", "0", "2400", "99:99", "1e99", "9999-12-31", "0001-01-01T00:00+14:00", "9999-12-31 24:00", "24:00", "06:00+9", "Total", "Time", "(ft)", "ATA", "ETB", "Date", "Status", "Moves", "Rate", "Berth", "cancelled", "1/2", "46454.5", "1804485600", "20271399", "²", "٣", "5 d", "12:00Z", "Start", "Due"]  # fmt: skip
    rng, refused = random.Random(0), 0
    for _ in range(750):
        rows = [line.split(",") for line in rng.choice(list(LAYOUTS.values())).splitlines()]
        for row in rng.choices(rows, k=rng.randint(1, 4)):
            at = rng.randint(0, len(row))
            row[at : at + rng.randint(0, 1)] = [rng.choice(scraps)]
        options = {"skip_bad_rows": True, "from_time": "2027-03-09", "timezone": "Europe/Madrid", "defaults": {"rate": 9}, "where": "Vessel!=x"}  # fmt: skip
        try:
            read("\n".join(map(",".join, rows)), **dict(rng.sample(list(options.items()), 2)))
        except bap.InputError:
            refused += 1
    assert 150 < refused < 650


@pytest.mark.parametrize(
    ("row", "column"),
    [("31/02/2027,0700,14/03/2027,0900", "Arrival date"), ("13/03/2027,0700,31/02/2027,0900", "Departure date")],
)  # fmt: skip
def test_a_bad_date_is_blamed_on_its_own_column(read, row, column):
    header = "Arrival date,Arrival time,Departure date,Departure time,LOA"
    with pytest.raises(bap.InputError, match=f"row 2, column '{column}': '31/02/2027'") as caught:
        read(f"{header}\n{row},200\n")
    assert len(caught.value.problems) == 1
