"""Files as this release saves them, and earlier ones that today's rules would refuse."""

import json
from pathlib import Path

import openpyxl
import pytest

import bap

SAVED = Path(__file__).parents[1] / "saved"
PORT = bap.Instance(
    [
        bap.Vessel(0, 9, 150, name="Dune", cargo=900, rate=80, measures={"beam": 24, "dwt": 9e3}),
        bap.Vessel(1, 4, 90, name="Skua", measures={"beam": 14.5, "dwt": 3000}),
    ],
    [
        bap.Section(0, 300, quay="North", rate=100, limits={"length": 120}),
        bap.Berth("Dock 1", 180, rate=200, limits={"beam": 26, "dwt": 20_000}),
    ],
    windows=[bap.Window(2, 30, berths=["Dock 1"])],
    stoppages=[bap.Stoppage(3, 4, stops="cargo", berths=["North"])],
)  # fmt: skip


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_an_instance_comes_back(folder, suffix):
    bap.write(PORT, f"port.{suffix}")
    assert bap.read(f"port.{suffix}") == bap.read(SAVED / f"instance-v4.{suffix}") == PORT


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_an_instance_keeps_its_delays_and_its_cost_of_a_move(folder, suffix):
    Path("calls.csv").write_text("eta,stay,loa\n2027-03-08 06:00,10,200")
    Path("port.toml").write_text('quay = 300\narrival_delay = "3h"\nmove_cost = "2h"')
    port = bap.read("calls.csv", port="port.toml")
    bap.write(port, f"port.{suffix}")
    first, second = port.provenance, bap.read(f"port.{suffix}").provenance
    assert list(second.delays.arrival) == pytest.approx(list(first.delays.arrival), rel=1e-14)
    assert second.move_cost == "2h"


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_what_release_1_2_saved_opens_even_if_it_is_unsafe(suffix):
    port = bap.read(SAVED / f"instance-v2-draft-0.{suffix}")
    assert [vessel.draft for vessel in port.vessels] == [0]
    with pytest.raises(bap.InputError, match="draft of 0"):
        bap.solve(port)


BARGE = bap.Instance(
    [bap.Vessel("2027-03-08 06:00", 10, 200, name="Dune", draft=9)],
    [
        bap.Berth("Barge", 300, depth=5),
        bap.Berth("Deep", 300, depth=12, factor=2),
        bap.Berth("Any"),
    ],
)


def _edited(path, sheet, column, value):
    book = openpyxl.load_workbook(path)
    book[sheet].cell(2, [cell.value for cell in book[sheet][1]].index(column) + 1).value = value
    book.save("edited.xlsx")
    return "edited.xlsx"


@pytest.mark.parametrize(
    ("sheet", "column", "value", "told"),
    [
        ("berths", "depth", "TBC", "is 'TBC'; fill it in"),
        ("berths", "depth", None, "is empty; fill it in"),
        ("berths", "depth", 30, "much for metres"),
        ("calls", "draft", None, "draft"),
        ("calls", "handling", 600, "long for hours"),
    ],
)
def test_what_is_typed_over_a_saved_workbook_is_doubted(folder, sheet, column, value, told):
    bap.write(BARGE, "port.xlsx")
    with pytest.raises(bap.InputError, match=told):
        bap.read(_edited("port.xlsx", sheet, column, value))


def test_an_ordinary_edit_of_a_saved_workbook_raises_no_doubt(folder, caplog):
    bap.write(BARGE, "port.xlsx")
    port = bap.read(_edited("port.xlsx", "calls", "handling", 11))
    assert (port.quay, port.vessels[0].handling, caplog.text) == (BARGE.quay, 11, "")


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_unusual_values_that_were_saved_come_back_without_a_word(folder, caplog, suffix):
    twice = [bap.Vessel("2027-03-08 06:00", 600, 700, name="Dune", draft=30)] * 2
    port = bap.Instance(twice, [bap.Berth("Deep", 1000, depth=40)])
    bap.write(port, path := Path(f"port.{suffix}"))
    if suffix == "json":
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert (bap.read(path), caplog.text) == (port, "")


def test_an_edited_json_file_is_doubted(folder):
    bap.write(BARGE, path := Path("port.json"))
    path.write_text(path.read_text().replace('"handling": 10', '"handling": 600'))
    with pytest.raises(bap.InputError, match="long for hours"):
        bap.read(path)


def test_a_limit_that_is_not_known_stops_in_every_kind_of_file(folder):
    with pytest.raises(bap.InputError, match="is 'TBC'; fill it in"):
        bap.read(_edited(SAVED / "instance-v2.xlsx", "quay", "depth", "TBC"))
    call = {"arrival": 0, "handling": 9, "length": 200, "draft": 9}
    berths = [{"berth": "Barge", "length": 300, "depth": "TBC"}]
    Path("port.json").write_text(json.dumps({"vessels": [call], "berths": berths}))
    with pytest.raises(bap.InputError, match="is 'TBC'; fill it in"):
        bap.read("port.json")
    Path("calls.csv").write_text("eta,stay,loa,draft\n0,9,200,9")
    Path("port.toml").write_text('[[berths]]\nberth = "Barge"\nlength = 300\ndepth = "TBC"')
    with pytest.raises(bap.InputError, match="is 'TBC'; fill it in"):
        bap.read("calls.csv", port="port.toml")
