"""A planner's whole day in Chromium, without the command line."""

import csv
import json
import tomllib
from datetime import UTC, datetime
from pathlib import Path

import openpyxl
import pytest

import bap
from boards import berths, column
from support import NASTY_NAMES

DAYS = {
    "tidal": {
        "dragged": "Iron Duke",
        "onto": "Cape Lyra",
        "waiting": ("Aegean Pride", "night ban"),
        "late": "Amber Quill",
        "cancelled": "Linden Bay",
        "new": {"kind": "grain", "arrival": "2027-09-08T09:00", "cargo": 20000, "draft": 9},
        "now": "2027-09-07T08:00",
        "slip": "Prairie Sun",
    },
    "terminal": {
        "dragged": "Iberia Star",
        "onto": "Atlas Trader",
        "waiting": ("Douro", "Riga Express"),
        "late": "Pacific Titan",
        "cancelled": "Finn Tern",
        "new": {"arrival": "2027-03-12T09:00", "cargo": 400, "draft": 9, "max_cranes": 2},
        "now": "2027-03-09T08:00",
        "slip": "Kattegat",
    },
}


def rows_of(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows):
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


@pytest.mark.parametrize("port", DAYS)
def test_a_whole_day(port, serve, planner):
    day, me = DAYS[port], planner(serve())
    page, listed = me.page, rows_of(f"{port}/calls.csv")

    # Open the files, of which one has a header that bap does not know.
    text = Path(port, "calls.csv").read_text()
    Path(port, "calls.csv").write_text(text.replace(",LOA,", ",Hull,", 1))
    me.drop_files(*Path(port).iterdir())
    assert "cannot be planned yet" in page.inner_text("dialog")
    page.get_by_label("Read Hull as").select_option("length")
    page.wait_for_selector(f"text=The files make a list of {len(listed)} calls")
    page.get_by_label("Unit of Hull").select_option("m")
    me.settled()
    saved = tomllib.loads(me.download("Save port.toml").read_text())
    assert saved["columns"]["length"] == "Hull (m)" and "timezone" in saved
    first = me.press("Make the plan")
    assert page.locator(".vessel").count() == len(listed)
    assert page.inner_text("#standing") == "Valid plan"

    # Why does it wait?
    name, cause = day["waiting"]
    me.choose(name)
    me.press("Why does it wait?")
    assert cause in page.inner_text(".why")

    # Drag one ship onto another, see both marked, and have the others make way.
    me.hold(me.centre(day["dragged"]), me.centre(day["onto"]))
    page.wait_for_selector(f"#readout:has-text('{day['onto']}')")
    assert page.locator(".broken").count() >= 2
    assert berths(me.board.view()) == berths(first)
    clashing = me.release()
    assert "broken rule" in page.inner_text("#standing")
    mended = me.press("Mend")
    assert mended["plan"]["faults"] == []
    assert berths(mended)[day["dragged"]] == berths(clashing)[day["dragged"]]
    assert 0 < len(berths(mended).items() - berths(clashing).items()) < len(listed) / 3

    # Lock it, and let bap place the rest.
    me.press("Lock", "#panel")
    assert page.locator(".padlock").count() == 1
    placed = me.press("Place the rest")
    assert berths(placed)[day["dragged"]] == berths(clashing)[day["dragged"]]
    assert placed["plan"]["faults"] == []
    while page.get_attribute("#undo", "title") != "Undo: make the plan":
        undone = me.press("Undo")
    assert berths(undone) == berths(first)
    assert berths(me.press("Redo")) == berths(clashing)
    me.press("Undo")

    # Cancel, add and edit calls, and draw a closure over a ship.
    me.choose(day["cancelled"])
    assert day["cancelled"] not in berths(me.press("Cancel call"))
    me.press("Add call")
    view = me.submit("Add", name="Extra", length=120, **day["new"], **{"details.Agent": "Agency A"})
    assert view["plan"]["faults"] == [] and "Extra" in berths(view)
    me.choose(day["onto"])
    me.press("Edit", "#panel")
    me.submit("Save", length=5000)
    assert day["onto"] in page.inner_text("dialog .said")
    assert column(me.submit("Save", length=200), "Vessel") == column(view, "Vessel")
    x, y = me.centre("Extra")
    me.press("Draw closure")
    me.hold((x - 15, y - 10), (x + 15, y + 10))
    me.release()
    closed = me.submit("Add closure")
    assert any("closed" in fault["text"] for fault in closed["plan"]["faults"])
    kept = me.press("Mend")
    assert kept["plan"]["faults"] == []

    # What if a ship is late? First drop it, then keep it.
    for answer in ("Drop", "Keep"):
        me.choose(day["late"])
        me.press("If late")
        tried = me.submit("Try the delay", hours=14)
        assert tried["plan"]["faults"] == [] and page.locator(".previous").count() > 0
        assert f"{day['late']} moors" in page.inner_text("#panel")
        assert page.inner_text("#trial-text").startswith("What if: this ")
        view = me.press(answer)
        assert berths(view) == berths(kept if answer == "Drop" else tried) != berths(first)

    # Tomorrow's list, with one ship later and the port's delays known.
    rows, slipping = rows_of(f"{port}/calls.csv"), day["slip"]
    later = datetime.fromtimestamp(60 * berths(view)[slipping][0] + 7200, UTC).isoformat()
    write_rows("tomorrow.csv", [r | {"ETA": later} if r["Vessel"] == slipping else r for r in rows])
    me.drop_files("tomorrow.csv")
    page.get_by_text("Settings of the port").click()
    page.fill("[name=arrival_delay]", "3h")
    page.keyboard.press("Tab")
    me.settled()
    me.press("Replan with these files")
    new = me.submit("Replan", now=day["now"])
    assert new["plan"]["faults"] == [] and berths(new).keys() == berths(view).keys()
    assert column(new, "Since the last plan")[slipping].startswith("moved from")
    assert column(new, "Arrives")[day["late"]] == column(view, "Arrives")[day["late"]]
    assert new["plan"]["closures"] == view["plan"]["closures"]
    assert page.locator(".now").count() == 1 <= page.locator(".moored").count()
    page.keyboard.press("Escape")
    page.wait_for_selector("#panel :text('With delays')")

    # Send it: all of it, and then an agent's part.
    me.press("Send")
    header, *sheet = openpyxl.load_workbook(me.download("Workbook"))["plan"].values
    agents = {row[1]: row[header.index("Agent")] for row in sheet}
    assert agents == column(new, "Agent") and "start_p90" in header
    assert me.download("PDF").read_bytes().startswith(b"%PDF")
    page.select_option("[name=group]", label="Agent: Agency A")
    report = me.download("Report").read_text()
    assert {name for name in agents if name in report} == {
        name for name, agent in agents.items() if agent == "Agency A"
    }


@pytest.fixture
def terminal(serve):
    return serve("terminal/calls.csv", "--port", "terminal/port.toml")


def test_a_ship_moves_by_keyboard_and_snaps_to_its_arrival(terminal, planner):
    me = planner(terminal)
    first = berths(me.settled())
    me.page.focus("#chart")
    for _ in range(2):
        me.page.keyboard.press("n")
    start, quay, position = first["Nordic Aurora"]
    for key in ("ArrowRight", "ArrowRight", "ArrowUp"):
        me.page.keyboard.press(key)
    assert berths(me.release())["Nordic Aurora"] == (start + 30, quay, position + 5)
    me.page.keyboard.press("Shift+ArrowLeft")
    assert berths(me.release())["Nordic Aurora"][0] == start
    me.page.keyboard.press("l")
    me.settled()
    me.page.keyboard.press("ArrowRight")
    assert "is locked" in me.page.inner_text("#toast")
    for _ in range(2):
        me.page.keyboard.press("Control+z")
    assert berths(me.settled()) == first

    x, y = me.centre("Nordic Aurora")
    me.hold((x, y), (x + 30, y))
    me.page.mouse.move(x + 4, y + 3)
    assert berths(me.release()) == first


def test_a_ship_moves_by_touch(terminal, planner):
    me = planner(terminal, viewport={"width": 820, "height": 1180}, has_touch=True)
    start, *place = berths(me.settled())["Gulf Pioneer"]
    (x, y), screen = me.centre("Gulf Pioneer"), me.page.context.new_cdp_session(me.page)
    for kind, offsets in ("Start", [0]), ("Move", [10]), ("Move", [30]), ("End", []):
        points = [{"x": x + offset, "y": y} for offset in offsets]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    later, *same = berths(me.release())["Gulf Pioneer"]
    assert later > start + 60 and same == place


def test_no_edit_is_lost_to_a_reload_a_second_tab_or_a_kill(terminal, serve, planner):
    one, other = planner(terminal), planner(terminal)
    for me, name in (one, "Kattegat"), (other, "Maghreb"):
        me.settled()
        me.choose(name)
        me.press("Edit", "#panel")
    one.submit("Save", name="Belt")
    view = other.submit("Save", **{"details.Agent": "Other"})
    assert "Belt" in berths(view) and column(view, "Agent")["Maghreb"] == "Other"
    one.page.reload()
    one.settled()
    assert "Belt" in one.page.text_content("#chart")

    assert terminal.kill() == ""
    one.page.wait_for_selector("#gone")
    again = planner(serve("terminal/calls.csv", "--port", "terminal/port.toml"))
    assert again.settled()["plan"] == view["plan"]
    again.press("Undo")
    assert "Kattegat" in berths(again.press("Undo"))


def test_a_search_shows_its_plans_and_can_be_stopped(serve, planner):
    bap.write(bap.generate(150), "long.json")
    me = planner(serve("long.json"))
    me.page.wait_for_selector("#searching:has-text('objective')")
    assert me.page.locator(".vessel").count() > 0
    me.press("Stop")
    me.page.click("#improve")
    me.page.wait_for_selector("#searching")
    assert me.page.is_disabled("#undo")
    me.page.click("#stop")
    me.page.wait_for_selector("body:not([aria-busy])")
    view = json.loads(me.board.fetch("view")[1])
    assert (view["search"], view["undo"], view["plan"]["faults"]) == (None, "place the rest", [])


def test_names_stay_text(serve, planner):
    hostile = "<img src=x onerror=alert(1)>"
    names = [hostile, *(name for name in NASTY_NAMES if name[0] != "'")]
    write_rows(
        "<b>.csv", [{"Vessel": n, "ETA": 0, "Handling": 5, "LOA": 9, hostile: n} for n in names]
    )
    me = planner(serve("<b>.csv", "--quay", 10))
    view = me.settled()
    last = max(names, key=lambda name: berths(view)[name][0])
    for name, words in (last, "Why does it wait?"), (hostile, "Edit"):
        me.choose(name)
        me.press(words, "#panel")
    for words in ("Close", "Files", "Close", "Send", "Close", "Table"):
        me.press(words)
        assert me.page.locator("img, b, body script").count() == 0
    assert sorted(me.page.locator("#table button").all_text_contents()) == sorted(names)
