"""Lists that do not give each call one row with whole dates."""

import json
from datetime import UTC, datetime
from pathlib import Path

import pytest

import bap
from support import calls, problems_of

MOVEMENTS = """Ship,LOA,Draft,Movement,Time
Cedar,90,5,Departure,2027-03-08 09:00
Alder,200,9,Arrival,2027-03-08 06:00
MV Alder,200,11,Departure,2027-03-08 20:00
Alder,200,8,Arrival,2027-03-10 06:00
Alder,200,8,Departure,2027-03-10 12:00
"""


def test_a_pilots_list_pairs_each_arrival_with_the_next_departure(read):
    instance = read(MOVEMENTS, quay=[bap.Section(0, 500, depth=12)])
    assert calls(instance) == [
        ("Cedar", "03-08 06:00", 3, 90),
        ("Alder", "03-08 06:00", 14, 200),
        ("Alder", "03-10 06:00", 6, 200),
    ]
    assert (instance.vessels[1].draft, instance.vessels[1].departure_draft) == (9, 11)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Alder,200,8,Departure,2027-03-11 12:00", "row 7.*leaves again"),
        ("Birch,200,8,Arrival,2027-03-11 12:00", "row 7.*no departure after it"),
        (",200,8,Arrival,2027-03-11 12:00", "row 7.*names no ship"),
        ("Alder,200,8,Shift,2027-03-08 12:00", "row 7.*neither an arrival nor a departure"),
    ],
)
def test_a_movement_without_its_pair_is_asked_about(read, row, words):
    with pytest.raises(bap.InputError, match=words):
        read(MOVEMENTS + row)


@pytest.mark.parametrize("day", ["8 Mar 06:00", "Mon 8 March 06:00", "Mar 8 0600", "08.03. 06:00"])
def test_the_year_is_that_of_the_title(read, day):
    text = f"eta,stay,loa\n{day},5,90"
    assert read(f"Calls of March 2027\n{text}").vessels[0].arrival == datetime(2027, 3, 8, 6)
    assert "--year" in problems_of(read, text)
    assert read(text, year=2028).vessels[0].arrival == datetime(2028, 3, 8, 6)


def test_a_list_may_run_into_the_new_year(read):
    instance = read("December 2026\neta,etd,loa\n30 Dec 06:00,2 Jan 06:00,90\n3 Jan 06:00,4 Jan 06:00,90")  # fmt: skip
    assert [(v.arrival.year, v.handling) for v in instance.vessels] == [(2026, 72), (2027, 24)]


def visit(reference, port, status=None, **hours):
    stamps = [
        {
            "eventTypeCode": key[:4],
            "eventClassifierCode": key[5:],
            "eventDateTime": f"2027-03-08T{hour:02}:00:00Z",
        }
        for key, hour in hours.items()
    ]
    place = {"UNLocationCode": port}
    return {"transportCallReference": reference, "location": place, "statusCode": status, "timestamps": stamps}  # fmt: skip


def schedule(*visits):
    ships = [{"vesselName": f"Ship {k}", "transportCalls": [v]} for k, v in enumerate(visits, 1)]
    return json.dumps([{"carrierServiceCode": "FE1", "vesselSchedules": ships}])


def test_a_dcsa_schedule(read):
    visits = [
        visit("A", "NLRTM", ARRI_ACT=3, ARRI_EST=2, ARRI_PLN=1, DEPA_PLN=9, DEPA_EST=10),
        visit("B", "NLRTM", ARRI_PLN=4, DEPA_PLN=9),
        visit("C", "NLRTM", "OMIT", ARRI_PLN=4, DEPA_PLN=9),
    ]
    options = {"name": "ovs.json", "defaults": {"length": 200}}
    instance = read(schedule(*visits), **options)
    assert [(v.name, v.arrival, v.handling) for v in instance.vessels] == [
        ("Ship 1", datetime(2027, 3, 8, 3, tzinfo=UTC), 7),
        ("Ship 2", datetime(2027, 3, 8, 4, tzinfo=UTC), 5),
    ]
    several = schedule(*visits, visit("D", "DEHAM", ARRI_PLN=4, DEPA_PLN=9))
    assert "--where port=" in problems_of(read, several, **options)
    assert calls(read(several, where="port=NLRTM", **options)) == calls(instance)


def test_a_history_with_several_etas_counts_each_call_once(folder):
    rows = [
        f"K{k},2027-03-{k + 1:02} 0{hour}:00,2027-03-{k + 1:02} 09:00"
        for k in range(25)
        for hour in (1, 7)
    ]
    Path("all.csv").write_text("\n".join(["call number,eta,ata", *rows]))
    Path("last.csv").write_text("\n".join(["call number,eta,ata", *rows[1::2]]))
    assert "--skip-repeated-calls" in problems_of(bap.read_delays, "all.csv")
    assert bap.read_delays("all.csv", skip_repeated_calls=True) == bap.read_delays("last.csv")
