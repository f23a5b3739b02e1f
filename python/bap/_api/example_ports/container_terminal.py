"""The example "container": an invented terminal with rail cranes and a yard."""

from datetime import datetime

from bap._model.instance import Instance
from bap._model.objective import Objective
from bap._model.quay import Section
from bap._model.vessel import Vessel

_QUAY = [
    Section(0, 350, depth=12.5, cranes=11, crane_rate=28),
    Section(350, 1050, depth=16),
]
# (name, kind, day of October 2027, hour, length, draft, moves, least and most cranes, and the
# position that is nearest to its boxes).
_CALLS = [
    ("Osprey Bridge", "deep sea", 4, 3, 366, 15.2, 2900, 3, 6, 660),
    ("Skerry", "feeder", 4, 5, 141, 8.1, 420, 1, 2, 40),
    ("Lagoon Express", "regional", 4, 8, 228, 11.4, 1150, 2, 4, 380),
    ("Fulmar", "feeder", 4, 14, 168, 9.0, 610, 1, 3, 120),
    ("Basalt Strait", "deep sea", 4, 22, 335, 14.3, 2300, 3, 5, 420),
    ("Maribel", "regional", 5, 4, 210, 10.8, 980, 2, 3, 800),
    ("Eider", "feeder", 5, 9, 134, 7.6, 350, 1, 2, 60),
    ("Cobalt Passage", "deep sea", 5, 17, 399, 15.8, 3600, 4, 6, 620),
    ("Sandpiper", "feeder", 5, 23, 152, 8.4, 520, 1, 2, 200),
    ("Tramontana", "regional", 6, 6, 260, 12.2, 1400, 2, 4, 90),
    ("Quartz Horizon", "deep sea", 6, 15, 300, 13.7, 1900, 2, 5, 500),
    ("Turnstone", "feeder", 6, 19, 139, 7.9, 380, 1, 2, 880),
    ("Levante", "regional", 7, 2, 222, 11.0, 1050, 2, 3, 150),
    ("Granite Sound", "deep sea", 7, 10, 366, 15.0, 3100, 3, 6, 640),
    ("Dunlin", "feeder", 7, 12, 170, 9.2, 640, 1, 3, 30),
    ("Mistral Trader", "regional", 7, 18, 245, 11.9, 1250, 2, 4, 360),
    ("Whimbrel", "feeder", 8, 5, 146, 8.0, 450, 1, 2, 100),
    ("Indigo Cape", "deep sea", 8, 9, 347, 14.6, 2600, 3, 5, 560),
    ("Sirocco", "regional", 8, 16, 208, 10.5, 900, 2, 3, 250),
    ("Avocet", "feeder", 8, 21, 158, 8.7, 560, 1, 2, 20),
]
_FERRY_DAYS = (5, 7)


def container_terminal() -> Instance:
    vessels = [
        Vessel(
            datetime(2027, 10, day, hour),
            None,  # type: ignore[arg-type]
            length,
            name=name,
            kind=kind,
            draft=draft,
            cargo=moves,
            min_cranes=least,
            max_cranes=most,
            preferred_position=position,
        )
        for name, kind, day, hour, length, draft, moves, least, most, position in _CALLS
    ]
    vessels += [
        Vessel(datetime(2027, 10, day, 7), 7, 186, name="Isla Blanca", kind="ro-ro", draft=6.5)
        for day in _FERRY_DAYS
    ]
    return Instance(vessels, _QUAY, objective=Objective(makespan=0), clearance=20, buffer="30min")
