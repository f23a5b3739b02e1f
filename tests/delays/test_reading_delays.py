from datetime import datetime, timedelta
from pathlib import Path

import pandas as pd
import pytest

import bap

HISTORY = """Vessel,ETA,ATA,ETB,ATB,ETD,ATD,Status
Dune,2027-03-08 04:00,2027-03-08 06:30,2027-03-08 05:00,2027-03-08 09:00,2027-03-08 15:00,2027-03-08 20:00,sailed
Wren,2027-03-09 04:00,2027-03-09 03:00,2027-03-09 04:00,2027-03-09 04:00,2027-03-09 10:00,2027-03-09 09:30,sailed
Gone,2027-03-10 04:00,2027-03-12 04:00,,,,,cancelled
Next,2027-03-11 04:00,,2027-03-11 04:00,,2027-03-11 10:00,,expected
"""  # noqa: E501
CALLS = "name,ETA,ATA,handling,length\nHere,2027-03-08 04:00,2027-03-08 05:00,20,100\n"
CALLS += "Coming,2027-03-08 06:00,,4,100\n"


def read(text, **options):
    Path("history.csv").write_text(text)
    return bap.read_delays("history.csv", **options)


def test_an_export_gives_the_errors_of_arrivals_and_of_stays(folder):
    assert read(HISTORY) == bap.Delays([2.5, -1], [1, -0.5])


def test_a_stay_is_compared_with_the_handling_column_if_there_is_one(folder):
    text = "handling,ATB,ATD\n10,2027-03-08 04:00,2027-03-08 17:00\n"
    assert read(text) == bap.Delays(handling=[3])


def test_a_stay_without_its_berthing_is_warned_of(folder, caplog):
    text = "ETA,ATA,ETD,ATD\n2027-03-08 04:00,2027-03-08 05:00,2027-03-08 14:00,2027-03-08 19:00\n"
    assert read(text) == bap.Delays([1], [4])
    assert "any wait for a berth counts" in caplog.text


def test_a_change_of_the_clocks_is_no_delay(folder):
    text = "ETA,ATA\n2027-03-28 01:30,2027-03-28 03:30\n"
    assert read(text, timezone="Europe/Madrid").arrival == (1,)


def test_samples_may_be_negative_and_have_units(folder):
    text = "arrival delay (min),handling delay\n-90,-1:30\n30,+45 min\n-2h,\n"
    assert read(text) == bap.Delays([-1.5, 0.5, -2], [-1.5, 0.75])
    frame = pd.DataFrame({"arrival delay": pd.to_timedelta([-1, 2], "h")})
    assert bap.read_delays(frame) == bap.Delays([-1, 2])


def test_a_kind_gets_its_own_samples_only_if_it_has_enough(folder):
    delays = read("kind,arrival delay\n" + "Bulk,9\n" * 30 + "ferry,1\n" * 29)
    assert dict(delays.by_kind) == {"bulk": bap.Delays([9] * 30)} and len(delays.arrival) == 59


def test_bad_rows_and_dates_that_stand_for_unknown_are_left_out_with_a_warning(folder, caplog):
    first = datetime(2027, 3, 8)
    rows = [f"{first + timedelta(k)},{first + timedelta(k, hours=2)}\n" for k in range(5)]
    rows += [f"{first},1970-01-01 00:00\n", f"{first},2027-02-30 10:00\n"]
    assert read("ETA,ATA\n" + "".join(rows)).arrival == (2,) * 5
    assert "row 7: left out: the actual time is over 30 days" in caplog.text
    assert "row 8: left out of the delays; in row 8, column 'ATA'" in caplog.text


def test_estimates_that_were_overwritten_are_warned_of(folder, caplog):
    read("ETA,ATA\n2027-03-08 04:00,2027-03-08 04:00\n")
    assert "may have overwritten the estimates" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Vessel,ETA\nDune,2027-03-08 04:00\n", "history.csv: has no delays among 'Vessel', 'ETA'"),
        ("ETA,ATA\n03/04/2027 04:00,03/04/2027 05:00\n", "--dates"),
        ("arrival delay\n1x\n2x\n3\n", "row 2, column 'arrival delay'"),
    ],
)
def test_a_history_that_cannot_be_used_is_refused(folder, text, message):
    with pytest.raises(bap.InputError, match=message):
        read(text)


def test_the_call_lists_mapping_counts_where_the_history_has_that_header(folder):
    columns = {
        "arrival": "ARVIO",
        "length": "PITUUS",
        "handling": "KESTO",
        "delays.actual_arrival": "TULI",
    }
    assert read("ARVIO,TULI\n2027-03-08 04:00,2027-03-08 07:00\n", columns=columns).arrival == (3,)


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_an_ata_makes_a_vessel_arrived_and_that_is_saved(folder, suffix):
    Path("calls.csv").write_text(CALLS)
    instance = bap.read("calls.csv", quay=100)
    assert [vessel.arrived for vessel in instance.vessels] == [True, False]
    bap.write(instance, f"saved{suffix}")
    assert bap.read(f"saved{suffix}") == instance


@pytest.fixture
def port(folder):
    Path("calls.csv").write_text(CALLS)
    Path("late.csv").write_text(
        "arrival delay,handling delay\n0,1\n90,1\n90,1\n90,1\n90,1\n90,1\n90,1\n90,1\n"
    )
    Path("port.toml").write_text('quay = 100\ndelays = "late.csv"\nobjective = { makespan = 0 }\n')
    return "calls.csv", "--port", "port.toml"


def test_the_ports_delays_count_unless_others_are_given(port):
    instance = bap.read("calls.csv", port="port.toml")
    assert bap.solve(instance, iterations=20).plan.waiting[0] == 0
    assert bap.solve(instance, delays=bap.Delays()).plan.waiting[0] == 5
    typical = bap.solve(
        bap.read("calls.csv", port="port.toml", arrival_delay="10min"), iterations=20
    )
    assert typical.delays == bap.Delays(bap.Delays.typical("10min").arrival, [1] * 8)


def test_the_commands_take_them(cli, port):
    now = "--now", "2027-03-08 05:00", "--iterations", 20
    status, text = cli("solve", *port, *now, "-o", "plan.csv")
    assert status == 0 and "Now             Here moors at" in text and "Risk (80% ranges)" in text
    assert "With delays" in cli("replan", *port, *now, "--previous", "plan.csv")[1]
    assert "With delays" in cli("solve", *port, "--method", "ga", "--evaluations", 2)[1]
    assert "delays" not in cli("solve", *port, "--no-delays")[1]
    assert "late.csv: the delays, 8 rows" in cli("inspect", *port)[1]
    assert "--arrival-delay needs a unit" in cli("solve", *port, "--arrival-delay", 6)[1]
    assert cli("solve", *port, "-o", "late.csv")[0] == 2
    assert cli("batch", *port)[0] == 0 and ",optimal,5," in Path("results.csv").read_text().replace(
        "5.0", "5"
    )
