"""All that a port's files say is used, set aside by the user, or harmless. Else the run stops."""

import re
import shlex
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import bap
from support import problems_of

CALLS = "name,eta,stay,loa,draft,kind\nAlder,2027-03-08 06:00,10,200,9,ore\n"
BERTHS = "berth,length,depth,kinds\nEast,400,14,ore\n"
TIDE = "time,height (m)\n" + "".join(
    f"2027-03-08 {6 * k:02}:00,{0.5 + 3 * (k % 2)}\n" for k in range(4)
)
PORT = 'berths = "berths.csv"\ntide = "tide.csv"\nchannel_depth = 12\n'


def port(**changes):
    for name, text in {"calls": CALLS, "berths": BERTHS, "tide": TIDE, **changes}.items():
        Path(f"{name}.csv").write_text(text, "utf-8")
    extra = changes.keys() - {"calls", "berths", "tide"}
    Path("port.toml").write_text(PORT + "".join(f'{name} = "{name}.csv"\n' for name in extra))


def with_column(table, header, cell):
    first, *rows = table.splitlines()
    return "\n".join([f"{first},{header}", *(f"{row},{cell}" for row in rows)])


def workbook(name="port.xlsx", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(name)
    return name


DOUBTS = {
    "a tide without a unit": {"tide": TIDE.replace(" (m)", "")},
    "another datum": {"tide": "Datum: MSL\n" + TIDE},
    "a depth to be confirmed": {"berths": BERTHS.replace("14", "TBC")},
    "a depth in feet": {"berths": BERTHS.replace("14", "46").replace("length", "length (m)")},
    "an unknown limit": {"berths": "berth,length,sounding\nEast,400,14"},
    "a limit that the calls lack": {"berths": with_column(BERTHS, "Max beam", 30)},
    "a repeated call": {"calls": CALLS + "MV Alder,2027-03-08 08:00,10,200,9,ore"},
    "a rule in a footnote": {"berths": BERTHS + "No berthing at night"},
    "a rule in a remark": {"berths": with_column(BERTHS, "Remarks", "Daylight berthing only")},
    "a kind in a remark": {"berths": with_column(BERTHS, "Remarks", "Ro-ro only")},
    "a rule in a column of the calls": {"calls": with_column(CALLS, "Daylight only", "yes")},
    "a leg in minutes": {"channel": "leg,time\nBar,20"},
    "a kind that is nearly that of a call": {
        "calls": CALLS.replace("ore", "ore carrier"),
        "berths": BERTHS.replace("ore", ""),
        "stoppages": "start,end,stops,kinds\n2027-03-09 06:00,2027-03-09 09:00,all,ore",
    },
    "a tonnage as a weight": {"calls": with_column(CALLS, "Weight", 52000)},
}


@pytest.mark.parametrize("files", DOUBTS.values(), ids=DOUBTS)
def test_a_doubt_stops_the_run_and_its_flag_or_key_settles_it(cli, files):
    port(**files)
    status, text = cli("solve", "calls.csv", "--port", "port.toml")
    assert status == 2 and re.search(r" \w+\.csv[,:]", text.partition("error:")[2])
    answers = re.findall(r"give (--[^;]+?) \(in port\.toml: ([^;\n]+)\)", text)
    answer = next(words for words in answers if "HEADER" not in words[0])
    flag, key = (re.sub("METRES|NUMBER", "20", words) for words in answer)
    inspect = ("inspect", "calls.csv", "--port", "port.toml")
    assert cli(*inspect, *shlex.split(flag))[0] == 0
    Path("port.toml").write_text(Path("port.toml").read_text() + key)
    status, text = cli(*inspect)
    assert status == 0 and "warning" not in text


def test_all_doubts_are_told_at_once(folder):
    chosen = "another datum", "a depth to be confirmed", "a repeated call"
    port(**{name: text for doubt in chosen for name, text in DOUBTS[doubt].items()})
    told = problems_of(bap.read, "calls.csv", port="port.toml").splitlines()
    assert sorted(line.split(".")[0] for line in told) == ["berths", "calls", "tide"]


def test_the_usual_extra_columns_need_no_flag(cli):
    headers = "Agent,Voyage,Remarks,Flag,Call sign,Last port,Next port,GT,Beam,Line,Receiver"
    cells = "Nord,12E,Crew change,PA,3FXY9,Vigo,Brest,40000,32,Wren,Mill"
    port(calls=with_column(CALLS, headers, cells), berths=with_column(BERTHS, "Operator", "City"))
    status, text = cli("solve", "calls.csv", "--port", "port.toml")
    assert status == 0 and "warning" not in text


@pytest.mark.parametrize("title", ["All figures in feet", "Berths (in feet)", "Lengths and depths in ft"])  # fmt: skip
def test_a_unit_in_a_title_is_honoured(folder, title):
    port(berths=f"{title}\nberth,length,depth\nEast,1250,50")
    (berth,) = bap.read("calls.csv", port="port.toml").quay
    assert (berth.length, berth.depth) == (381, 15.24)


def test_a_footnote_is_no_berth(folder):
    port(berths="berth,length,depth\nEast,400,50\nQuai de la Paix,no limit,40\nDepths in feet")
    assert [b.depth for b in bap.read("calls.csv", port="port.toml").quay] == [15.24, 12.192]


@pytest.mark.parametrize("zone", ["GMT", "UTC", "(GMT)", "[UTC]"])
def test_a_zone_in_a_header_is_honoured(read, zone):
    instance = read(CALLS.replace("eta", f"ETA {zone}"), timezone="Europe/Madrid")
    assert instance.vessels[0].arrival.hour == 7


def test_a_ship_is_known_with_and_without_its_prefix(folder):
    port(
        calls=CALLS.replace("Alder", "M/V Alder"),
        stoppages="start,end,stops,vessels\n2027-03-08 00:00,2027-03-08 07:00,all,MV ALDER",
    )
    plan = bap.decode(bap.read("calls.csv", port="port.toml"), [0])
    assert plan.start.tolist() == [datetime(2027, 3, 8, 7)]


WORKS = "berth,closed from,closed until\nEast,2027-03-08,2027-03-09"


def test_a_sheet_is_known_by_its_headers_and_a_closure_includes_its_last_day(folder):
    instance = bap.read(workbook(Week=CALLS, Piers=BERTHS, Works=WORKS))
    assert bap.decode(instance, [0]).start.tolist() == [datetime(2027, 3, 10)]


def test_a_workbook_without_calls_is_a_whole_port(cli):
    Path("calls.csv").write_text(CALLS)
    whole = bap.read(workbook("whole.xlsx", calls=CALLS, berths=BERTHS, closures=WORKS))
    workbook(berths=BERTHS, closures=WORKS)
    Path("port.toml").write_text('workbook = "port.xlsx"')
    for options in {"port": "port.xlsx"}, {"quay": "port.xlsx"}, {"port": "port.toml"}:
        assert bap.read("calls.csv", **options) == whole


def test_a_sheet_of_rules_in_words_is_asked_about(folder):
    notes = "Topic,Text\nTankers,Tankers must not berth at night"
    workbook(calls=CALLS, berths=BERTHS, Notes=notes, Contacts="Name,Phone\nPilots,123")
    assert re.fullmatch(".*'Notes'.*--ignore Notes.*", problems_of(bap.read, "port.xlsx"))
    assert len(bap.read("port.xlsx", ignore="Notes").vessels) == 1


LIMITED = "berth,length,Max beam,Max DWT,Max air draft (ft)\nDock,400,26,40000,100\nOcean,400,,,"


@pytest.mark.parametrize(
    ("cells", "berth"),
    [("26,40000,30", "Dock"), ("27,40000,30", "Ocean"), ("26,40001,30", "Ocean"), ("26,40000,31", "Ocean")],
)  # fmt: skip
def test_any_quantity_that_a_berth_limits_is_a_rule(folder, cells, berth):
    port(calls=with_column(CALLS, "Beam,DWT,Air draft", cells), berths=LIMITED)
    assert bap.decode(bap.read("calls.csv", port="port.toml"), [0]).quay == (berth,)


def test_a_quantity_that_bap_has_no_word_for(folder):
    berths = "berth,length,Max manifold height\nDock,400,12\nOcean,400,20"
    port(calls=with_column(CALLS, "Manifold height", 15), berths=berths)
    assert bap.decode(bap.read("calls.csv", port="port.toml"), [0]).quay == ("Ocean",)


def test_a_stated_stay_wins_over_a_rate_and_the_slower_of_two_rates_counts(folder):
    calls = "eta,loa,stay,tonnes,rate (t/h)\n0,90,7,1000,\n50,90,,1000,50\n100,90,,1000,500"
    Path("calls.csv").write_text(calls)
    Path("berths.csv").write_text("berth,length,rate (t/h)\nEast,400,100")
    plan = bap.decode(bap.read("calls.csv", berths="berths.csv"), range(3))
    assert (plan.end - plan.start).tolist() == [7, 20, 10]


def test_a_stoppage_holds_at_the_berths_that_it_names(folder):
    port(stoppages="start,end,stops,berth\n2027-03-08 00:00,2027-03-08 07:00,all,East")
    assert bap.read("calls.csv", port="port.toml").stoppages[0].berths == ("East",)


def test_a_column_in_the_words_of_the_berths_kinds_is_the_kind(folder):
    port(calls=CALLS.replace("kind", "Cargo"))
    assert bap.read("calls.csv", port="port.toml").vessels[0].kind == "ore"
