"""The planner's own columns, agreed windows, and the files for one agent."""

import json
from pathlib import Path

import openpyxl
import pytest
from matplotlib.figure import Figure

import bap
from bap._display.table_pages import table_pages
from bap._results.result import briefing_of
from boards import PORTS

HEADINGS = ["Agent", "Position", "Berthing", "Length (start)", "Time zone", "Call", "=Late", "to"]
DETAILS = dict(zip(HEADINGS, ["=A", "aft", "soon", "ft", "UTC", "x", "y", "z"], strict=True))


@pytest.fixture(scope="module")
def terminal():
    port = PORTS / "terminal"
    instance = bap.read(port / "calls.csv", port=port / "port.toml")
    return bap.solve(instance, iterations=30, delays=bap.Delays([0, 2]))


def test_unused_columns_become_details(terminal):
    first = terminal.plan.instance.vessels[0]
    own = {"Service": "AE1", "Line": "ALX", "Agent": "Agency A", "Side To": "Stbd"}
    assert dict(first.details) == own
    assert first.window_start.isoformat() == "2027-03-08T06:00:00+01:00"


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_no_own_column_changes_how_a_saved_file_is_read(folder, caplog, suffix):
    vessels = [bap.Vessel("2027-03-08 06:00", 4, 90, details=DETAILS)] * 2
    instance = bap.Instance(vessels, 100, timezone="Europe/Berlin")
    plan = bap.solve(instance).plan
    bap.write(plan, f"plan{suffix}")
    assert bap.read_plan(f"plan{suffix}", instance) == plan and not caplog.records
    if suffix == ".json":
        row = json.loads(Path("plan.json").read_text())["plan"][0]
        assert list(row.values())[-len(DETAILS) :] == list(DETAILS.values())
        assert (row["Agent"], row["Listed Position"]) == ("=A", "aft")
    if suffix != ".csv":
        bap.write(instance, f"instance{suffix}")
        assert dict(bap.read(f"instance{suffix}").vessels[1].details) == DETAILS


@pytest.mark.parametrize("suffix", [".csv", ".json", ".html", ".svg"])
def test_an_agents_file_names_no_other_call(folder, terminal, suffix):
    bap.write(terminal, f"part{suffix}", only={"agent": "agency b"})
    text = Path(f"part{suffix}").read_text().replace("\n", " ")
    for vessel in terminal.plan.instance.vessels:
        assert (vessel.name.split()[0] in text) == (dict(vessel.details)["Agent"] == "Agency B")
    assert "Agency A" not in text and "Objective" not in text


def test_an_agents_rows_are_those_of_the_whole_plan(folder, terminal):
    def rows(**only):
        bap.write(terminal, "plan.xlsx", **only)
        header, *cells = openpyxl.load_workbook("plan.xlsx")["plan"].values
        named = (dict(zip(header, row, strict=True)) for row in cells)
        return [
            {k: v for k, v in row.items() if v is not None and k not in ("call", "cause")}
            for row in named
        ]

    assert rows(only={"Line": "UFX"}) == [row for row in rows() if row["Line"] == "UFX"] != []


def test_an_agent_is_told_of_a_clash_but_not_with_whom(folder):
    vessels = [bap.Vessel(0, 4, 9, name=name, details={"Agent": name}) for name in ("Own", "Rival")]
    plan = bap.Plan(bap.Instance(vessels, 10), [0, 0], [0, 0])
    bap.write(plan, "part.html", only={"Agent": "Own"})
    text = Path("part.html").read_text()
    assert "Own clashes with another vessel" in text and "Rival" not in text
    for only, words in (
        ({"Line": "x"}, "they have 'Agent'"),
        ({"Agent": "x"}, "among 'Own', 'Rival'"),
    ):
        with pytest.raises(bap.InputError, match=words):
            bap.write(plan, "part.html", only=only)


def test_a_pdf_carries_them_in_a_table(terminal):
    texts = set()
    for draw in table_pages(briefing_of(terminal)):
        draw(axes := Figure().add_subplot())
        texts.update(text.get_text() for text in axes.texts)
    assert {"Side To", "Stbd", "Agency C", "Gulf Pioneer", "Mon 08 Mar 06:00"} <= texts


@pytest.mark.parametrize(
    ("opens", "zone"),
    [("soon", None), ("2027-03-28 02:30", "Europe/Berlin"), ("2027-03-28T01:00Z", None)],
)
def test_a_window_that_cannot_be_drawn_does_not_stop_the_plan(folder, opens, zone):
    Path("calls.csv").write_text(f"ETA,Handling,LOA,Window Start\n2027-03-28 06:00,4,90,{opens}\n")
    assert bap.read("calls.csv", quay=100, timezone=zone).vessels[0].window_start is None
