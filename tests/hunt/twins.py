"""Other statements of one case. A bound for any of them holds for all.

Each function returns the arguments of `bap.Instance`, and by how much every score has risen.
"""

from dataclasses import fields, replace

import bap
from hunt.ports import name_of

TIMES = {"arrival", "due", "start", "end", "latest_departure", "departed", "opens", "closes"}
TIMES |= {"moored"}


def unchanged(port, rng):
    return port, 0


def permuted(port, rng):
    return port | {"vessels": rng.sample(port["vessels"], len(port["vessels"]))}, 0


def shifted(port, rng):
    stoppages, pools = port.get("stoppages", ()), port.get("pools", ())
    delay = rng.choice([168, 1008] if stoppages or pools else [1, 7, 1000])  # they may repeat
    delay *= port.get("crane_interval", 1)

    def later(record):
        times = {f.name: getattr(record, f.name) for f in fields(record) if f.name in TIMES}
        dated = {name: t for name, t in times.items() if not isinstance(t, str | None)}
        return replace(record, **{name: t + delay for name, t in dated.items()})

    twin = {key: list(map(later, port[key])) for key in ("vessels", "quay", "closures", "windows")}
    twin["outages"] = list(map(later, port.get("outages", ())))
    twin["stoppages"] = list(map(later, stoppages))
    twin["pools"] = [replace(pool, shifts=list(map(later, pool.shifts))) for pool in pools]
    if tide := port.get("tide"):
        twin["tide"] = replace(tide, times=[time + delay for time in tide.times])
    if port.get("not_before") is not None:
        twin["not_before"] = port["not_before"] + delay
    return port | twin, delay * port["objective"].makespan


def mirrored(port, rng):
    """For the cases of `ports.Draft`, whose quays have one length and one number of cranes."""
    sections = [place for place in port["quay"] if isinstance(place, bap.Section)]
    if not sections:
        return port | {"quay": port["quay"][::-1]}, 0
    width, quays = max(s.to_position for s in sections), {s.quay for s in sections}
    if sections[0].bollards:
        return port, 0  # they are for a vessel's low end

    def flipped(record):
        if name_of(record) not in quays:
            return record
        low, high = width - record.to_position, width - record.from_position
        record = replace(record, from_position=low, to_position=high)
        if not getattr(record, "reach", ()):
            return record
        reach = [
            replace(c, from_position=width - c.to_position, to_position=width - c.from_position)
            for c in reversed(record.reach)
        ]
        return replace(record, reach=reach)

    def renumbered(record):
        if record.first_crane is None:
            return record
        return replace(
            record, first_crane=sections[0].cranes + 2 - record.first_crane - record.cranes
        )

    def turned(vessel):
        def opposite(position, less=vessel.length):
            return None if position is None else width - less - position

        def opposite_place(place):
            if isinstance(place, str):
                return place
            quay, first, beyond = place
            return quay, opposite(beyond - 1), opposite(first) + 1

        return replace(
            renumbered(vessel),
            position=opposite(vessel.position) if vessel.quay in quays else vessel.position,
            preferred_position=opposite(vessel.preferred_position),
            min_position=opposite(vessel.max_position, 0),
            max_position=opposite(vessel.min_position, 0),
            handling_at={opposite_place(p): time for p, time in dict(vessel.handling_at).items()},
        )

    return port | {
        "quay": [flipped(place) for place in reversed(port["quay"])],
        "closures": [flipped(renumbered(closure)) for closure in port["closures"]],
        "outages": [
            replace(o, crane=sections[0].cranes + 1 - o.crane) for o in port.get("outages", ())
        ],
        "vessels": [turned(vessel) for vessel in port["vessels"]],
    }, 0
