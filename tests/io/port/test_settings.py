"""A setting is declared once, so it does the same wherever it is stated."""

import json
import tomllib
from pathlib import Path

import openpyxl
import pytest

import bap
from bap._board.file_view import setting_changes
from bap._board.sources import Sources
from bap._cli.main import build_parsers
from bap._cli.options import settings_of
from bap._io.port.port_file import port_template
from bap._io.port.reader import Reader
from bap._io.port.settings import DECLARED, FILES, text_of_value

HEADER = ["name", "eta", "stay", "size", "max cranes", "draft", "terminal"]
CALLS = [
    ["Dune", "03/04 06:00", 10, 200, 2, 9, "North"],
    ["Skua", "04/04 06:00", None, 150, 2, 8, "North"],
    ["Tern", "05/04 06:00", 5, 120, 2, 7, "South"],
    ["Gull", "05/04 07:00", 5, 9000, 2, 7, "North"],
]
SETTINGS = {
    "quay": 600, "clearance": 15, "buffer": "30min", "timezone": "Europe/Madrid",
    "not_before": "2027-04-03 08:00", "objective": {"waiting": 2, "makespan": 0},
    "move_cost": "2h", "channel": "1h", "headway": "15min", "cranes": 4, "crane_rate": 28,
    "crane_loss": 0.2, "crane_interval": "1h", "bollards": 25, "time_step": "5min",
    "position_step": 0.5, "arrival_delay": "3h", "handling_delay": "1h", "year": 2027,
    "dates": "dmy", "columns": {"length": "size"}, "defaults": {"handling": "12h"},
    "where": ["terminal=North"], "until": "2027-04-20", "skip_bad_rows": True,
}  # fmt: skip
TEXTS = {k: text_of_value(tuple(v) if isinstance(v, list) else v) for k, v in SETTINGS.items()}
CSV = "\n".join(",".join(str(cell or "") for cell in row) for row in (HEADER, *CALLS))


def workbook(rows, **more):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, own in {
        "calls": [HEADER, *CALLS],
        "settings": [["setting", "value"], *rows],
        **more,
    }.items():
        sheet = book.create_sheet(title)
        for row in own:
            sheet.append(list(row))
    book.save("port.xlsx")
    return "port.xlsx"


def from_flags():
    flags = [f"--{DECLARED[k].flag}" + f"={v}" * (k != "skip_bad_rows") for k, v in TEXTS.items()]
    return Reader(settings_of(build_parsers()[1]["solve"].parse_args(flags))).read("calls.csv")


def from_toml():
    Path("port.toml").write_text(port_template(SETTINGS))
    return bap.read("calls.csv", port="port.toml")


def from_json():
    calls = [dict(zip(HEADER, row, strict=True)) for row in CALLS]
    Path("port.json").write_text(json.dumps({"vessels": calls} | SETTINGS))
    return bap.read("port.json")


def from_the_board():
    sources = Sources({"calls.csv": CSV.encode()}, "calls.csv")
    return sources.corrected(setting_changes(TEXTS)).reading.instance


@pytest.mark.parametrize(
    "way",
    [from_flags, from_toml, from_json, from_the_board, lambda: bap.read(workbook(TEXTS.items()))],
)
def test_every_place_takes_the_same_settings(folder, way):
    Path("calls.csv").write_text(CSV)
    wanted, found = bap.read("calls.csv", **SETTINGS), way()
    assert [(v.name, v.handling) for v in wanted.vessels] == [("Dune", 10), ("Skua", 12)]
    assert (found, found.provenance.move_cost) == (wanted, "2h")
    assert found.provenance.delays == bap.Delays.typical(3, 1)


def test_an_entry_may_have_a_row_of_its_own_and_an_argument_goes_first(folder):
    rows = [
        ("quay", 600),
        ("year", 2027),
        ("dates", "dmy"),
        ("skip bad rows", "yes"),
        ("waiting", 2),
    ]
    rows += [("columns.length", "size"), ("defaults.handling", "12h")]
    port = bap.read(workbook([*rows, ("cranes", 4)]), defaults={"handling": 7})
    assert ([v.handling for v in port.vessels], port.objective.waiting) == ([10, 7, 5], 2)


@pytest.mark.parametrize(
    ("rows", "more", "told"),
    [
        ([("tide", "tide.csv")], {}, "tide must be a table of this file"),
        ([("quay", 600)], {"quay": [["from", "to"], [0, 900]]}, "quay has a sheet too"),
        ([("buffer", "1h"), ("buffer", "2h")], {}, "buffer is set above too"),
        ([("bufer", "1h")], {}, "is it 'buffer'?"),
    ],
)
def test_a_sheet_of_settings_is_refused_with_its_mend(folder, rows, more, told):
    with pytest.raises(bap.InputError, match=told):
        bap.read(workbook(rows, **more))


def test_every_example_in_the_template_is_a_valid_setting(folder):
    lines = [line[2:] for line in port_template({}).splitlines() if line.startswith("# ")]
    keys = [own.key for own in DECLARED.values()]
    text = "\n".join(line for line in lines if line.partition(" = ")[0] in keys)
    assert list(tomllib.loads(text)) == keys
    stated = Sources(port=text).settings().stated()
    assert stated.keys() == DECLARED.keys() >= set(FILES)


def test_the_example_leaves_the_objective_open_for_due_times(cli):
    cli("example", "week", ".")
    Path("calls.csv").write_text(
        "eta,stay,loa,draft,kind,due\n2027-06-07 06:00,9,200,9,bulk,2027-06-08"
    )
    assert bap.read("calls.csv", port="port.toml").objective.tardiness == 3
