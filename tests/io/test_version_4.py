"""Files as this release saves them, and earlier ones that today's rules would refuse."""

from pathlib import Path

import pytest

import bap
from bap._objects.instance import provenance_of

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
    first, second = map(provenance_of, (port, bap.read(f"port.{suffix}")))
    assert list(second.delays.arrival) == pytest.approx(list(first.delays.arrival), rel=1e-14)
    assert second.move_cost == "2h"


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_what_release_1_2_saved_opens_even_if_it_is_unsafe(suffix):
    port = bap.read(SAVED / f"instance-v2-draft-0.{suffix}")
    assert [vessel.draft for vessel in port.vessels] == [0]
    with pytest.raises(bap.InputError, match="draft of 0"):
        bap.solve(port)
