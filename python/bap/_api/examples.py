"""The bundled instances."""

import math
from dataclasses import replace
from datetime import datetime

from bap._api.example_ports.bulk_port import bulk_port
from bap._api.example_ports.container_terminal import container_terminal
from bap._api.example_ports.estuary_port import estuary_port
from bap._model.instance import Instance
from bap._model.quay import Section
from bap._model.vessel import Vessel
from bap._rules.closures import Closure
from bap._values.errors import InputError, quoted

NAMES = ("paper-1", "paper-2", "paper-3", "week", "bulk", "estuary", "container")

# Tables 3 and 4 of Chang, Lin and Tsai (2024), Mathematics 12(5):753, doi:10.3390/math12050753,
# CC BY 4.0. Sections are (from, to, depth); vessels are (arrival, handling, length, draft).
_PAPER_SECTIONS = {
    "Passenger and Cargo": [(1, 20, 7)],
    "General Cargo": [(21, 81, 6), (81, 120, 10)],
    "Container": [(121, 151, 8), (151, 220, 13)],
    "Cement Carrier": [(221, 240, 11)],
}
# fmt: off
_PAPER_VESSELS = {
    "Container": [
        (0, 8, 55, 8), (2, 6, 50, 6), (15, 3, 40, 8), (4, 5, 62, 9), (7, 10, 45, 12),
        (11, 12, 48, 7), (16, 4, 24, 10), (12, 11, 30, 12), (4, 7, 43, 10),
    ],
    "General Cargo": [
        (8, 6, 17, 6), (20, 3, 8, 7), (9, 15, 9, 4), (12, 8, 16, 6), (22, 8, 15, 9),
        (19, 10, 13, 9), (2, 7, 5, 6), (6, 13, 14, 6), (3, 3, 9, 7), (13, 5, 20, 7),
        (12, 4, 16, 8), (3, 7, 12, 9), (8, 4, 6, 6),
    ],
    "Cement Carrier": [(15, 9, 18, 9), (5, 7, 12, 10)],
    "Passenger and Cargo": [(12, 4, 15, 7), (16, 3, 11, 4), (10, 2, 10, 6)],
}
# fmt: on

# Invented: (name, kind, day of June 2027, hour, minute, handling in hours, length, draft).
_WEEK = [
    ("Atlantic Heron", "container", 7, 5, 30, 21.5, 294.1, 12.8),
    ("Lisboa Feeder", "container", 7, 7, 15, 9.25, 139.6, 7.4),
    ("Gull Point", "bulk", 7, 9, 0, 38, 189.9, 10.6),
    ("Meridian Sun", "container", 7, 13, 40, 26, 335.0, 14.1),
    ("Isla Verde", "ro-ro", 7, 18, 0, 7.5, 186.4, 6.5),
    ("Cape Juniper", "container", 7, 21, 10, 14, 210.2, 10.3),
    ("Søndervig", "general", 8, 2, 45, 19.75, 118.5, 6.9),
    ("Baltic Wren", "container", 8, 6, 20, 8.5, 151.7, 8.0),
    ("Terra Nova Grain", "bulk", 8, 15, 0, 44, 199.9, 11.2),
    ("Pacific Lantern", "container", 9, 4, 5, 31.25, 366.0, 15.0),
    ("Côte d'Opale", "general", 9, 8, 30, 15, 107.9, 6.1),
    ("Halcyon Strait", "container", 9, 11, 50, 17.5, 260.0, 12.1),
    ("Adriatic Link", "container", 9, 14, 25, 10, 168.1, 9.2),
    ("Isla Verde", "ro-ro", 10, 6, 0, 7.5, 186.4, 6.5),
    ("Saffron Bay", "container", 10, 7, 35, 23, 299.9, 13.6),
    ("Marten", "general", 10, 9, 10, 12.5, 89.8, 5.4),
    ("Northern Larch", "container", 10, 12, 0, 13.25, 222.2, 11.0),
    ("Ebro Trader", "container", 10, 19, 45, 7.75, 134.4, 7.2),
    ("Iron Petrel", "bulk", 11, 3, 20, 29.5, 179.9, 9.8),
    ("Coral Horizon", "container", 11, 22, 15, 27.75, 347.0, 14.5),
    ("Tamarind", "container", 12, 1, 40, 15.5, 245.5, 11.7),
    ("Vinga Carrier", "general", 12, 5, 55, 16, 142.8, 7.9),
    ("Rhône Express", "container", 12, 8, 5, 11, 182.5, 9.9),
    ("Auster Star", "ro-ro", 13, 7, 30, 9, 199.4, 8.8),
]


def example(name: str) -> Instance:
    """A bundled instance.

    Parameters
    ----------
    name
        ``"paper-1"``, ``"paper-2"`` or ``"paper-3"`` (27, 54 and 81 vessels, from Chang, Lin and
        Tsai, 2024); ``"week"``, an invented planner's week in metres and clock time;
        ``"bulk"``, an invented tidal port with named berths; ``"estuary"``, the same with a
        channel, pilots, tugs and demurrage; or ``"container"``, an invented terminal with cranes.
    """
    if name == "week":
        return _week()
    if name == "bulk":
        return bulk_port()
    if name == "estuary":
        return estuary_port()
    if name == "container":
        return container_terminal()
    if name not in NAMES:
        raise InputError(f"there is no example {quoted(name)}; use one of {', '.join(NAMES)}")
    vessels = [
        Vessel(arrival + shift, handling, length, kind=kind, draft=draft)
        for shift in (0, 5, 8)[: NAMES.index(name) + 1]
        for kind, rows in _PAPER_VESSELS.items()
        for arrival, handling, length, draft in rows
    ]
    if name == "paper-2":
        vessels = [
            replace(v, handling=math.ceil(v.handling / 2), length=math.ceil(v.length / 2))
            for v in vessels
        ]
    sections = [
        Section(low, high, depth=depth, kinds=[kind])
        for kind, rows in _PAPER_SECTIONS.items()
        for low, high, depth in rows
    ]
    return Instance(vessels, sections)


def _week() -> Instance:
    vessels = [
        Vessel(
            datetime(2027, 6, day, hour, minute),
            handling,
            length,
            name=name,
            kind=kind,
            draft=draft,
        )
        for name, kind, day, hour, minute, handling, length, draft in _WEEK
    ]
    sections = [
        Section(0, 260, depth=12, kinds=["container"], quay="East"),
        Section(260, 800, depth=15.5, kinds=["container"], quay="East"),
        Section(0, 210, depth=9, kinds=["general", "ro-ro"], quay="West"),
        Section(210, 440, depth=11.5, kinds=["bulk", "general"], quay="West"),
    ]
    dredging = Closure(480, 800, datetime(2027, 6, 11, 8), datetime(2027, 6, 11, 20), quay="East")
    return Instance(vessels, sections, closures=[dredging], clearance=15, buffer="30min")
