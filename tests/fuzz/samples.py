"""Sound files to damage, by the option that takes each."""

import json
from pathlib import Path

TESTS = Path(__file__).parents[1]
CALLS = (
    "name,eta,handling,loa,draft,Terminal,max cranes\nAlder,2027-01-12 06:00,2,120,9.5,North,0\n"
)
WATERS = [("00:10", 2.1, "H"), ("06:20", 0.2, "L"), ("12:30", 2.2, "H"), ("18:45", 0.1, "L")]


def lines(pattern):
    return "".join(pattern.format(*water) + "\n" for water in WATERS)


def saved(name):
    return (TESTS / name).read_bytes()


def call(name):
    areas = [{"eta": f"2027-03-0{day}T06:00Z", "etd": f"2027-03-0{day}T18:00Z"} for day in (8, 9)]
    return {"vessel": {"name": name, "loaFt": 600}, "areas": areas}


STAMPS = [
    {"eventTypeCode": event, "eventClassifierCode": "PLN", "eventDateTime": f"2027-03-08T{hour}:00:00Z"}
    for event, hour in (("ARRI", "06"), ("DEPA", "18"))
]  # fmt: skip
VISIT = {"transportCallReference": "K1", "location": {"UNLocationCode": "NLRTM"}, "timestamps": STAMPS}  # fmt: skip
SHIP = {"name": "Alder"}
SCHEDULE = [{"vesselSchedules": [{"vessel": SHIP, "transportCalls": [VISIT]}]}]
SAMPLES = [
    ("calls", CALLS + "Birch,12-JAN-2027 0830,1d 6h,590 ft,7/8.5\n"),
    (
        "calls",
        "All times UTC\nCall No;Navio;LOA/Calado;Date;ETA;ETB;ATB;ETD;ATD;Status;discharge;load;Prancha\n"
        "K1;Alder;200/9,5;14.03.2027;06:00;0700;07:10;19:00;;Alongside;700;500;2.400,0\n"
        "K2;Birch;180 7;15.03.2027;2200;;;06:00+1;;At anchor;0;600;\nTotal;;;;;;;;;;700;1100;\n",
    ),
    (
        "calls",
        "ship,eta_date,eta_time,etd_date,etd_time,loa,start,atd,handling_at,laytime\n"
        "A,03/17/27,06:00,03/17/27,20:00,200,,,0-200: 7,72\n"
        "B,03/18/27,19:00,03/20/27,06:00,210,2027-03-18 20:00,2027-03-19 02:00,,\n",
    ),
    ("calls", "eta,etd,atb,atd,loa,moves,max cranes\n0,130,100,120,90,50,2\n5,9,,,80,,\n"),
    ("calls", json.dumps({"timezone ": "UTC", "portCalls": [call("Alder"), call("Birch")]})),
    (
        "calls",
        "<html><meta charset=big5><style>.k{display:none}</style><p>Times in GMT</p><table>"
        "<caption>Calls</caption><thead><tr><th rowspan=2>name<th colspan=2>ETA<th>stay<th>loa"
        "<tr><th>date<th>time</thead><tr><td><s>X</s>A<td>2027-03-08<td>04:40<td>"
        "<span class=k>8</span>8<sup>1</sup><td><table><tr><td>200</table></table></html>",
    ),
    *(("instance", saved(f"saved/instance-v2{name}")) for name in (".xlsx", ".json", "-terminal.xlsx")),
    *(("sheets", saved(f"io/tables/week.{suffix}")) for suffix in ("ods", "xls")),
    ("tide", "Units: Feet\nTime Zone: LST/LDT\nDatum: MLLW\nDate \t\tDay\tTime\tPred(Ft)\tPred(cm)\tHigh/Low\n"
     + lines("2027/01/12\tTue\t{}\t{}\t\t210\t\t\t{}")),
    ("tide", "station,time (UTC),height,type,unit\n" + lines("Gull,2027-11-07 {},{},{},m")),
    ("tide", "time,height (m)\n" + lines("2027-11-07 {},{}") + "2027-11-07 01:20,1\n2027-11-09 01:20,"),
    ("tide", "Tides 2027, in metres\nMonth,Day,Time,Height,Time,Height\n1,12,0010,2.1,0620,0.2\n,13,0100,2,,"),
    ("tide", "Date,High 1,Low 1\n2027-01-12,00:10 2.1m,06:20 0.2m\n2027-01-13,01:00 2.1m,-\n"),
    ("tide", "#YY MM DD hh mm height(m)\n27 01 12 00 10 2.1\n27 01 12 06 20 0.2\n"),
    ("tide", "Heights in metres\nDate," + ",".join(map(str, range(24))) + "\n2027-01-12" + ",1.5" * 24),
    ("tide", json.dumps({"units": "metric", "data": [{"t": f"2027-01-12 {t}", "v": v} for t, v, _ in WATERS]})),
    ("berths", "In feet\nberth,length,max loa,depth,max draft,kinds,opens\nE,800,650,45,40,,2027-01-01\n"),
    ("berths", "berth,max loa,max beam,max DWT\nE,400,no limit,no limit\n"),
    ("calls", "Movements 2027\nShip,LOA,Movement,Time\nA,90,In,12 Jan 06:00\nA,90,Out,12 Jan 19:00\n"),
    ("schedule", json.dumps(SCHEDULE)),
    ("quay", "quay,from,to,depth,cranes,crane_rate,note\nN,0,350,12,5,30,\nN,350,900,16,,,x\n"),
    ("windows", "Date,From,To,Direction,Vessel,Rule\n2027-01-12,22:00,06:00,in,Alder|Z,lock\n"),
    ("channel", "Leg,Sailing time (min),One-way\nBar,40,yes\nRoads,20,\n"),
    ("pools", "pool,size,period,need,kinds,days,start,end\ntugs,3,45min,1\ntugs,1,,,,Sun,22:00,06:00\n"),
    ("cranes", "crane,from,to,overlap\nQC1,0,300,40\nQC2,100,900,\n"),
    ("bollards", "bollard,position\nB1,0\nB2,27.5\n"),
    ("stoppages", "date,start,end,stops,vessels\n,Fri 20:00,06:00,cargo,Alder\n2027-01-12,7:00,9:00,all,\n"),
    ("calls", "name,eta,stay,loa,after,NOR,laytime,demurrage (USD/day)\nA,2027-01-12 06:00,2,90,,"
     "2027-01-12 07:00,36,$9000\nB,2027-01-12 07:00,2,90,A: 2h,,,\n"),
    ("port", saved("saved/port-v1.toml").replace(b"Boat", b"name").replace(b"Size", b"loa")),
    ("port", 'channel_depth = 11\n[[tide]]\ntime = 2027-01-12T00:10:00\nheight = 2\n[[tide]]\n'
     'time = "2027-01-12 06:20"\nheight = 0\n[columns]\ntide.height = "height (ft)"\n'),
]  # fmt: skip

# Pieces that mean something to some reader.
WORDS = [
    *",;\t|\n\r\"'()[]{}<>/\\:+-=. \0#",
    *("0", "-1", "1e308", "nan", "inf", "9" * 30, "9" * 5000, "24:00", "0001", "9999", "2400", "²", "٣"),
    *("true", "null", "[]", "{}", "[{}]", "Z", "+14:00", "UTC-19", "EST", "Asia/..", "ft", "(cm)", "H"),
    *("0001-01-01 00:00", "9999-12-31 23:59", "2027-03-14 02:30", "2027-01-12", "n/a", "cancelled"),
    *("<table>", "</table>", "<tr>", "<td rowspan=0>", "<![", "<!--", "&#", "<sup>", "</s>", "<caption>"),
    *("eta", "atd", "date", "time", "height", "hour", "year", "loa", "draft", "rate", "status", "日"),
]  # fmt: skip
