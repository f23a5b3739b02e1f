"""Headers, units and dates in the languages that bap knows, and proposals for the rest."""

import re
import shlex
from datetime import UTC, datetime
from pathlib import Path

import pytest

import bap
from support import calls

HEADERS = [
    "Nombre del buque;Tipo de buque;Fecha prevista de llegada;Estadía (horas);Eslora (metros);Calado máximo",
    "Navio;Tipo;Previsão de chegada;Permanência (h);Comprimento;Calado",
    "Nom du navire;Type de navire;Arrivée prévue;Durée d'escale (heures);Longueur hors tout;Tirant d’eau",
    "Schiffsname;Schiffstyp;Voraussichtliche Ankunftszeit;Liegezeit in Stunden;Länge ü.A.;Tiefgang",
    "Nome nave;Tipo nave;Arrivo previsto;Sosta (ore);Lunghezza;Pescaggio",
    "Scheepsnaam;Scheepstype;Verwachte aankomsttijd;Ligtijd (uur);Lengte;Diepgang",
    "船名;船舶类型;预计到港时间;作业时间（小时）;船长（米）;吃水",
    "船名;船種;入港予定日時;荷役時間;全長;喫水",
    "선박명;선종;입항예정일시;작업시간(시간);전장(m);흘수",
    "船名 Vessel Name;SHIP_TYPE;ETA / Llegada;DurationHours;LOAm;MaxDraught",
]  # fmt: skip


@pytest.mark.parametrize("header", HEADERS)
def test_the_usual_headers(read, header):
    vessel = bap.Vessel(datetime(2027, 3, 8, 4, 40), 19.5, 240, name="A", kind="bulk", draft=10)
    assert read(f"{header}\nA;bulk;2027-03-08 04:40;19,5;240;10").vessels == (vessel,)


@pytest.mark.parametrize(
    "text",
    [
        "martes, 3 de agosto de 2027 a las 16:40", "mar 03/08/2027 16:40", "03-ago-27 16:40 hs",
        "terça-feira, 3 de agosto de 2027 às 16h40", "mar. 3 août 2027 à 16h40", "Aug 3, 2027 at 4:40 p.m.",
        "Di., 3. August 2027 um 16:40 Uhr", "3 agosto 2027 alle ore 16.40", "di 3 aug. 2027 om 16u40",
        "2027年8月3日 下午4:40", "2027年8月3日16时40分", "2027年8月3日(火) 16時40分",
        "2027년 8월 3일 (화) 오후 4시 40분", "2027. 8. 3. 오후 4:40", "03/08/2027-1640", "2027-08-03_16:40",
    ],
)  # fmt: skip
def test_dates_in_words(read, text):
    instance = read(f"ETA;Stay;LOA\n{text};1;9", dates="dmy")
    assert instance.vessels[0].arrival == datetime(2027, 8, 3, 16, 40)


@pytest.mark.parametrize(
    "text", ["2027-08-03 11:40-05:00", "3 Aug 2027 1140 -0500", "2027-08-03T18:40+02"]
)
def test_an_offset_after_a_time_of_day_is_one(read, text):
    arrival = read(f"ETA;Stay;LOA\n{text};1;9").vessels[0].arrival
    assert arrival == datetime(2027, 8, 3, 16, 40, tzinfo=UTC)


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [
        ("Sejour Quai (Jours)", "1,50", 36),
        ("DurationMinutes", "90", 1.5),
        ("Days alongside", "2", 48),
        ("Stay", "2 días 3 horas", 51),
        ("Stay", "1시간 30분", 1.5),
        ("Stay", "1 days 04:00:00", 28),
        ("Stay (min)", "PT7H30M", 7.5),
        ("Stay (min)", "2 h", 2),
    ],
)
def test_units_of_a_stay(read, header, cell, hours):
    assert read(f"ETA;{header};LOA\n2027-03-08 04:40;{cell};9").vessels[0].handling == hours


def test_units_within_a_mapped_header(read):
    columns = {"arrival": "PILOTUTC", "handling": "workMinutesNet", "length": "HullFeet"}
    instance = read(
        "PILOTUTC,workMinutesNet,HullFeet\n2027-03-08 06:00,90,300",
        columns=columns,
        timezone="Europe/Madrid",
    )
    assert calls(instance) == [("1", "03-08 07:00", 1.5, 91.44)]


def test_a_mapping_gives_the_unit_that_bap_cannot_read(read):
    text = "ETA,Stay (vrk),LOA\n2027-03-08 06:00,2,300"
    assert read(text, columns={"handling": "Stay (days)"}).vessels[0].handling == 48


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("ETA,Stay,LOA,Eslora\n700,90,9,1", {}),
        ("ETA,ETD,Duración,LOA\n700,790,1,9", {}),
        ("ETA,Stay,LOA,Muelle,Atraque,Date\n700,90,9,Sur,Babor,2027", {"dates": "numbers"}),
        (
            "ETA,WorkMinutes,LOA\n700,90,9",
            {"columns": {"handling": "WorkMinutes"}, "accept": "one-unit"},
        ),
        ("ETA,Stay,LOA,Salida,Partida\n700,90,9,1,2", {"columns": {"departure": ""}}),
    ],
)
def test_a_likely_header_never_overrules_a_certain_one(read, text, options):
    assert read(text, **options).vessels == (bap.Vessel(700, 90, 9, name="1"),)


def test_the_proposed_flags_can_be_pasted(cli):
    Path("calls.csv").write_text(
        "Nro,Alus,Lähtö,Tulo aika,Brutto,Pituus\n1,Alder,2027-03-08 16:00,2027-03-08 06:00,45000,200\n"
        "2,Birch,2027-03-09 16:00,2027-03-09 08:00,21000,150\n",
        "utf-8",
    )
    status, output = cli("solve", "calls.csv", "--quay", 300)
    flags = shlex.split(re.search("flags together: (.*)", output)[1])
    assert (status, flags[1::2]) == (2, ["arrival=Tulo aika", "length=Pituus", "departure=Lähtö"])
    assert cli("solve", "calls.csv", "--quay", 300, *flags)[0] == 0


def test_a_long_list_of_headers_says_that_it_is_cut(read):
    with pytest.raises(bap.InputError, match="'c57' and 12 more"):
        read(f"ETA,Stay,{','.join(f'c{k}' for k in range(70))}\n1,1")


@pytest.mark.parametrize("header", ["Call No.", "Nº escala", "No. de escala", "Anlauf-Nr."])
def test_a_call_number_by_its_abbreviation(read, header):
    (vessel,) = read(f"{header};ETA;Permanência no cais;LOA\n27/14;2027-03-08 04:40;9;240").vessels
    assert (vessel.call_id, vessel.handling) == ("27/14", 9)
