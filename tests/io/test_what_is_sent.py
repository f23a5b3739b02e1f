"""Nothing leaks into a file that is sent, and nothing of the user's is lost."""

import json
import zipfile
from pathlib import Path

import openpyxl
import pytest

import bap

CALLS = "name,eta,stay,loa\nAlder,2027-03-08 06:00,10,200\n"


def text_of(name):
    if not zipfile.is_zipfile(name):
        return Path(name).read_text("utf-8")
    with zipfile.ZipFile(name) as book:
        return b"".join(map(book.read, book.namelist())).decode()


@pytest.mark.parametrize("suffix", ["html", "svg", "csv", "json", "xlsx"])
def test_a_file_for_one_agent_has_no_other_ship(folder, suffix):
    mine = bap.Vessel(5, 6, 250, name="Mine", details={"Agent": "Nord"})
    other = bap.Vessel(1, 20, 250, name="Rival", details={"Agent": "Sud"}, start=2)
    port = bap.Instance([other, mine], 300, channel=bap.Channel([bap.Leg(1, one_way=True)]))
    first = bap.solve(port, iterations=9).plan
    for listed in port, port.replace(vessels=[mine]):
        later = bap.replan(listed, first, now=4, iterations=9)
        bap.write(later, f"nord.{suffix}", only={"Agent": "Nord"})
        text = text_of(f"nord.{suffix}")
        assert "Mine" in text and "Rival" not in text and ">Closed" not in text


@pytest.mark.parametrize("suffix", ["html", "csv", "json", "xlsx"])
def test_a_hidden_column_is_not_sent(folder, suffix):
    book = openpyxl.Workbook()
    book.active.append(["name", "eta", "stay", "loa", "Agent", "Margin"])
    book.active.append(["Alder", 0, 5, 90, "Nord", "Secret"])
    book.active.column_dimensions["F"].hidden = True
    book.save("calls.xlsx")
    bap.write(bap.decode(bap.read("calls.xlsx", quay=300), [0]), f"plan.{suffix}")
    assert "Nord" in text_of(f"plan.{suffix}") and "Secret" not in text_of(f"plan.{suffix}")


def test_only_a_plan_is_replaced_by_a_plan(cli):
    for name in "calls.csv", "next.csv":
        Path(name).write_text(CALLS)
    statuses = [
        cli("solve", "calls.csv", "--quay", 300, "-o", name)[0]
        for name in ("plan.csv", "plan.csv", "next.csv")
    ]
    assert statuses == [0, 0, 2] and Path("next.csv").read_text() == CALLS


@pytest.mark.parametrize("suffix", ["html", "svg", "csv", "json", "xlsx"])
def test_an_invalid_plan_says_so(folder, suffix):
    port = bap.Instance([bap.Vessel(0, 5, 200, name=name) for name in "AB"], 300)
    for start, is_valid in (5, True), (0, False):
        bap.write(plan := bap.Plan(port, [0, start], [0, 0]), name := f"plan.{suffix}")
        if suffix == "json":
            assert json.loads(text_of(name)).get("valid", True) == is_valid
        else:
            assert ("not valid" in text_of(name).lower()) != is_valid
        assert suffix in ("html", "svg") or bap.read_plan(name, port) == plan


def test_a_cell_that_a_workbook_cannot_hold_is_not_cut(folder):
    times = {(k, k + 1): 10 + k / 7 for k in range(2000)}
    port = bap.Instance([bap.Vessel(0, 5, 90, handling_at=times)], 2100)
    with pytest.raises(bap.InputError, match="32,767"):
        bap.write(port, "port.xlsx")
    bap.write(port, "port.json")
    assert bap.read("port.json") == port and not Path("port.xlsx").exists()
