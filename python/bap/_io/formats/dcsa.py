"""DCSA's Operational Vessel Schedules (OVS 3) as a call list."""

from collections.abc import Iterator
from typing import Any

from bap._values.errors import InputError, quoted

_Record = dict[str, Any]

_EVENTS = {"ARRI": ("ETA", "ATA"), "DEPA": ("ETD", "ATD")}
_NOT_CALLING = {"OMIT": "omitted", "BLNK": "blanked"}


def is_schedule(items: object) -> bool:
    first = items[0] if isinstance(items, list) and items else None
    return isinstance(first, dict) and "vesselschedules" in first


def calls_of_schedules(services: list[Any], source: str) -> Iterator[_Record]:
    """The keys are folded, as `parse_json` leaves them."""

    def listed(record: _Record, key: str) -> list[_Record]:
        items = record.get(key) or []
        if not (isinstance(items, list) and all(isinstance(item, dict) for item in items)):
            raise InputError(f"{source}: {key} must be a list of objects, not {quoted(items)}")
        return items

    for service in listed({"services": services}, "services"):
        for schedule in listed(service, "vesselschedules"):
            vessel = _inner(schedule, "vessel") | schedule
            for call in listed(schedule, "transportcalls"):
                place = _inner(call, "location")
                codes = str([call.get("statuscode"), call.get("statuscodes")])
                yield {
                    "Vessel": vessel.get("vesselname") or vessel.get("name"),
                    "IMO": vessel.get("vesselimonumber"),
                    "Call number": call.get("transportcallreference"),
                    "UNLocationCode": place.get("unlocationcode") or place.get("locationname"),
                    "Terminal": place.get("facilitysmdgcode"),
                    "Service": service.get("carrierservicecode"),
                    "Line": vessel.get("vesseloperatorsmdglinercode"),
                    "Voyage": call.get("carrierimportvoyagenumber"),
                    "Status": next((w for code, w in _NOT_CALLING.items() if code in codes), None),
                    **_times(listed(call, "timestamps")),
                }


def _inner(record: _Record, key: str) -> _Record:
    return inner if isinstance(inner := record.get(key), dict) else {}


def _times(stamps: list[_Record]) -> _Record:
    known = {
        (str(s.get("eventtypecode")), str(s.get("eventclassifiercode"))): s.get("eventdatetime")
        for s in stamps
    }
    times = {}
    for event, (estimated, actual) in _EVENTS.items():
        times[estimated] = known.get((event, "EST")) or known.get((event, "PLN"))
        times[actual] = known.get((event, "ACT"))
    return times
