"""What bears on safety or on a stay is never assumed in silence."""

import json
from datetime import datetime
from pathlib import Path

import pytest

import bap
from support import problems_of

SHIP = "name,eta,handling,loa,draft,kind\nAlder,2027-03-08 06:00,10,330,11,container"


def at(day, hour, minute=0):
    return datetime(2027, 3, day, hour, minute)


def file(text, name="table.csv"):
    Path(name).write_text(text, "utf-8")
    return name


@pytest.mark.parametrize(
    ("headers", "cells", "limits"),
    [
        ("berth_id,max_ship_length_m,max_draft_m", "350,14", (350, None, ())),
        ("name,length_m,depth_m,allowed_types", "350,14,container", (350, 14, ("container",))),
        ("Berth,Length,Max LOA,Depth,Max draft", "400,350,15,14", (350, 15, ())),
        ("Berth,Max. permitted length,Depth alongside (m CD)", "350,14", (350, 14, ())),
        ("Berth,Length (ft),Depth (fathoms)", "1250,10", (381, 18.288, ())),
    ],
)
def test_the_limits_of_a_berth(read, headers, cells, limits):
    (berth,) = read(SHIP, quay=None, berths=file(f"{headers}\nEast,{cells}")).quay
    assert (berth.length, berth.depth, berth.kinds) == limits
    assert dict(berth.limits) == ({"draft": 14} if "draft" in headers else {})


@pytest.mark.parametrize(
    ("option", "table", "words"),
    [
        ("berths", "berth,pituus,depth,kinds\nEast,90,14,container", "--column berths.length="),
        ("berths", "berth,length,syvyys\nEast,400,9", "--column berths.depth=syvyys"),
        ("berths", "berth,length,depth,kinds,draft at neaps\nEast,400,14,container,9", '--column "berths.max_draft=draft at neaps"'),
        ("quay", "from,to,depth,trade\n0,400,14,oil", "--column quay.kinds=trade"),
        ("quay", "from,to,max loa\n0,900,200", "its length is 330 and the limit 200"),
        ("berths", "berth,length,depth\nEast,400,45", 'if it is in feet, give --column "berths.depth=depth (ft)"'),
        ("berths", "All depths in feet\nberth,length,depth\nEast,400,25", "has depth 7.62"),
        ("berths", "Berths (in feet)\nberth,length,depth\nEast,400,45", "121.92"),
        ("berths", "Crane outreach in feet\nberth,length\nEast,400", "may or may not hold for 'length'"),
    ],
)  # fmt: skip
def test_no_place_admits_a_vessel_by_an_oversight(read, option, table, words):
    assert words in problems_of(read, SHIP, **{"quay": None, option: file(table)})


def test_an_open_limit_can_be_confirmed(read, caplog):
    columns = dict.fromkeys(["berths.length", "berths.depth", "berths.kinds"], "")
    read(SHIP, quay=None, berths=file("berth,owner\nEast,City"), columns=columns)
    assert "WARNING" not in caplog.text


SPLIT = "name,loa,line,voyage,eta_date,eta_time,ata_date,ata_time,etd_date,etd_time,remark\n"
SPLIT += "Alder,200,Wren,11E,03/17/27,06:00,03/17/27,06:30,03/17/27,20:00,\n{}\n"
SPLIT += "Cedar,190,Wren,12E,03/21/27,08:00,,,03/21/27,18:00,\n"


@pytest.mark.parametrize(
    "row",
    [
        "Birch,210,Tern, Ltd,14W,03/18/27,19:00,,,03/20/27,06:00,",
        "Birch,210,Tern,Ltd,14W,03/18/27,19:00,,,03/20/27,06:00",
        "Birch,210,14W,03/18/27,19:00,,,03/20/27,06:00,",
    ],
)
def test_a_row_that_has_slid(read, read_sheet, row):
    with pytest.raises(bap.InputError, match="row 3: its cells seem to have slid"):
        read(SPLIT.format(row))
    with pytest.raises(bap.InputError, match="row 3: its cells seem to have slid"):
        read_sheet([line.split(",") for line in SPLIT.format(row).splitlines()])
    assert [v.name for v in read(SPLIT.format(row), skip_bad_rows=True).vessels] == [
        "Alder",
        "Cedar",
    ]


def test_figures_that_have_slid_are_doubted(read):
    text = "eta,handling,loa,crew,remark\n0,5,90,20,\n1,5,5,90,20,\n2,5,90,20,"
    assert "row 3: has more separators than the header" in problems_of(read, text)


@pytest.mark.parametrize(
    ("times", "hours", "is_doubted"),
    [
        ("09 23:00,,08 17:00,10 05:00,", 6, True),
        ("08 06:00,08 19:00,08 08:00,08 20:00,", 12, False),
        ("08 06:00,08 19:00,08 08:00,08 20:00,09 05:00", 10, True),
        ("08 06:00,,08 08:00,08 20:00,", 12, False),
    ],
)
def test_an_etb_before_the_arrival(read, times, hours, is_doubted):
    cells = ",".join(cell and f"2027-03-{cell}" for cell in times.split(","))
    text = f"loa,eta,ata,etb,etd,atd\n200,{cells}"
    assert read(text, accept=["early-berthing"] * is_doubted).vessels[0].handling == hours
    assert not is_doubted or "row 2: 'etb' is before" in problems_of(read, text)


def test_one_call_number_on_several_rows(read):
    text = "call number,vessel,loa,eta,stay,status\nK-1,Alder,200,0,5,\nK-2,Birch,90,1,5,\nk-1,Alder,200,70,5,{}"
    assert "rows 2, 4: seem to be one call" in problems_of(read, text.format(""))
    assert len(read(text.format(""), skip_repeated_calls=False).vessels) == 3
    assert [v.arrival for v in read(text.format(""), skip_repeated_calls=True).vessels] == [1, 70]
    assert len(read(text.format("cancelled"), skip_repeated_calls=True).vessels) == 1


@pytest.mark.parametrize("header", ["Prancha", "Daily rate", "Rate per day", "rate_tpd", "Load rate (MT/day)", "Rate t/day"])  # fmt: skip
def test_a_rate_for_a_day(read, caplog, header):
    (vessel,) = read(f"eta,loa,tonnes,{header}\n2027-03-08 06:00,190,30000,15000").vessels
    assert vessel.handling == pytest.approx(48)
    assert f"'{header}', a rate for a day" in caplog.text


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("tonnes,rate", "30000,15000", '--column "rate=rate (t/day)"'),
        ("tonnes,rate,handling", "30000,15000,", "if it is in t/day"),
        ("load,rate,20' discharge", "600,50,300", "moves=load+20' discharge"),
        ("etd", "2027-03-08 06:10", "a stay of 10 min is unusual"),
        ("etd", "2027-04-08 06:00", "a stay of 31 days is unusual"),
        ("laytime", "72", "an allowance and not the work"),
    ],
)
def test_a_doubtful_stay(read, headers, cells, words):
    assert words in problems_of(read, f"eta,loa,{headers}\n2027-03-08 06:00,190,{cells}")


def test_the_unit_of_a_rate_in_a_column_of_its_own(read):
    text = "eta,loa,tonnes,rate,rate unit\n2027-03-08 06:00,190,60000,8000,per day"
    assert read(text).vessels[0].handling == pytest.approx(180)


@pytest.mark.parametrize(("headers", "cells"), [("Tonnes,Rate", "100000,5000"), ("ETD", "20")])
def test_laytime_is_not_the_work(read, headers, cells):
    assert read(f"eta,loa,Laytime (h),{headers}\n0,280,72,{cells}").vessels[0].handling == 20


@pytest.mark.parametrize(
    "headers",
    [
        "Previsão Chegada,Chegada",
        "arrival (planned),arrival (realized)",
        "ETA,Arrival",
        "ETA_Berth,ATA_Berth",
        "ETB,ATB",
        "Geplante Ankunft,Ankunft",
    ],
)
def test_an_estimate_beside_the_actual_time(read, headers):
    rows = "9,90,2027-03-08 06:00,2027-03-08 06:40\n9,90,2027-03-09 12:00,"
    vessels = read(f"handling,loa,{headers}\n{rows}").vessels
    assert [vessel.arrival for vessel in vessels] == [at(8, 6, 40), at(9, 12)]


@pytest.mark.parametrize("header", ["size (agent's)", "LOA (reported) [2]", "a+b", "L (m) / x", "=x", "(?)"])  # fmt: skip
def test_an_exact_column_always_works(read, header):
    text = f"eta,handling,{header},{header.swapcase()}x\n0,5,90,1"
    assert read(text, columns={"length": header}).vessels[0].length == 90


@pytest.mark.parametrize(
    ("headers", "cells", "columns"),
    [
        ("discharge,load", "700,500", {}),
        ("Import moves,Export moves,Restows", "700,,500", {}),
        ("discharge,load,moves", "1,2,1200", {}),
        ("purku,lastaus", "0,1200", {"moves": "purku+lastaus"}),
    ],
)
def test_moves_in_several_columns(read, headers, cells, columns):
    instance = read(f"eta,loa,{headers}\n0,90,{cells}", defaults={"rate": 100}, columns=columns)
    assert instance.vessels[0].handling == 12


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Length / Draft", "200 9.5"), ("LOA/Draft (m)", "200/9.5"), ("LOA x Beam x Draft", "200m x 32m x 9.5m")],
)  # fmt: skip
@pytest.mark.parametrize("is_chosen", [False, True])
def test_two_values_in_a_cell(read, header, cell, is_chosen):
    columns = {"length": header} if is_chosen else {}
    (vessel,) = read(f"eta,handling,{header}\n0,5,{cell}", columns=columns).vessels
    assert (vessel.length, vessel.draft) == (200, 9.5)


@pytest.mark.parametrize(
    "text",
    [
        "Vessel,LOA,Cargo cut-off,ETD\nA,200,2027-03-07 16:00,2027-03-08 21:00",
        "Vessel,LOA,Next port ETA,Stay\nA,200,2027-03-07 16:00,5",
        "ship_name,arrival_time,handling,size_teu,boxes_on_deck\nA,0,17,9000,400",
        "name,eta,handling,Reefers\nA,0,17,200",
        "name,eta,handling,carrier,lashers\nA,0,17,120,80",
    ],
)
def test_with_no_likely_column_none_is_proposed(read, text):
    with pytest.raises(bap.InputError, match="there is no column") as caught:
        read(text)
    assert "if this is right" not in str(caught.value)


@pytest.mark.parametrize("columns", [{}, {"arrival": "areas.eta", "departure": "areas.etd"}])
def test_times_in_an_inner_list(read, columns):
    def call(name, *days):
        areas = [{"eta": f"2027-03-{d:02}T06:00", "etd": f"2027-03-{d:02}T18:00"} for d in days]
        agents = [{"name": "A"}, {"name": "B"}]
        return {"vesselName": name, "loa": 90, "nextPort": {"eta": "2028-01-01"}, "agents": agents, "areas": areas}  # fmt: skip

    for days in ([9], [9, 10]):
        text = json.dumps({"portCalls": [call("Alder", 8), call("Birch", *days)]})
        vessels = read(text, "calls.json", columns=columns).vessels
        assert [(v.name, v.arrival, v.handling) for v in vessels] == [
            ("Alder", at(8, 6), 12),
            *(("Birch", at(day, 6), 12) for day in days),
        ]


def test_the_name_of_a_berth_is_no_time(read, caplog):
    text = (
        "eta,etd,loa,Arrival port,Departure berth\n2027-03-08 06:00,2027-03-08 16:00,90,Vigo 1,B2"
    )
    assert read(text).vessels[0].handling == 10 and "WARNING" not in caplog.text


def test_the_column_that_chooses_the_rows_is_no_pin(read):
    (vessel,) = read("eta,stay,loa,Pier\n0,5,90,North\n0,5,90,South", where="Pier=North").vessels
    assert vessel.quay is None


def test_the_true_cause_is_named(read):
    calls = "name,eta,loa,draft,cargo,max cranes,handling\nAlder,0,300,14,900,3,"
    quay = "quay,from,to,depth,cranes,crane_rate\nNorth,0,350,{},5,30\nSouth,0,900,16,,"
    with pytest.raises(bap.InputError, match=r"'South' is deep enough .* but has no cranes"):
        read(calls, quay=file(quay.format(12)))
    with pytest.raises(bap.InputError, match=r"^table.csv, row 2, column 'depth'"):
        read(calls, quay=file(quay.format("#DIV/0!")))


def test_a_zone_in_the_title_of_a_call_list(read):
    (vessel,) = read(f"All times UTC\n{SHIP}", timezone="Europe/Madrid").vessels
    assert vessel.arrival.hour == 7
    (vessel,) = read(f"Printed at time 06:00 UTC\n{SHIP}", timezone="Europe/Madrid").vessels
    assert vessel.arrival.hour == 6


def test_a_report_repeats_the_warnings(read):
    bap.write(bap.solve(read(SHIP + "\nBirch,soon,1,9,9,", skip_bad_rows=True)), "plan.html")
    assert "skipped row 3" in Path("plan.html").read_text("utf-8")
