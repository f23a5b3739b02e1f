"""Handling times by place in one cell: ``B1: 12; North 0-200: 14h``, or a list of objects."""

import json
import re
from collections.abc import Callable, Iterable
from typing import Any

from bap._values.errors import InputError, quoted

Pairs = list[tuple[Any, Any]]

_STRETCH = re.compile(r"(?:(.*\S)\s+)?(\d+(?:\.\d+)?)\s*(?:-|–|to)\s*(\d+(?:\.\d+)?)")
_BY_PLACE = re.compile(r"\s*(?:\[|[^\W\d_][^:]*:|[^:]+: )")
_SEPARATOR = re.compile(r"[;|\n]|,(?!\d)")
_KEYS = ({"quay", "handling"}, {"quay", "from", "to", "handling"}, {"from", "to", "handling"})


def is_by_place(cell: object) -> bool:
    return isinstance(cell, str) and bool(_BY_PLACE.match(cell))


def handling_by_place(cell: object, hours: Callable[[object], float | None]) -> Pairs:
    """As `Vessel.handling_at` takes them. `hours` reads one time."""
    listed = json_list(cell)
    pairs = _of_text(str(cell)) if listed is None else map(_of_object, listed)
    return [(place, time) for place, text in pairs if (time := hours(text)) is not None]


def handling_by_cranes(cell: object, hours: Callable[[object], float | None]) -> Pairs:
    """From ``2: 14; 3: 10h``."""
    pairs = []
    for part in filter(str.strip, _SEPARATOR.split(str(cell))):
        # Without the space, 2:14 is as likely a duration.
        if not (match := re.fullmatch(r"\s*(\d{1,3}) ?(?:cranes?)?(?:: |=)(.+)", part, re.ASCII)):
            raise InputError(
                f"{quoted(part.strip())} is no number of cranes with a time; write it like '2: 14; "
                f"3: 10h'"
            )
        if (time := hours(match[2].strip())) is not None:
            pairs.append((int(match[1]), time))
    return pairs


def json_list(cell: object) -> list[Any] | None:
    """A list, or one as text: a sheet's way to hold names that contain a separator."""
    if isinstance(cell, str) and cell.startswith(('["', '[{"')):
        try:
            cell = json.loads(cell)
        except (ValueError, RecursionError):
            return None
    return cell if isinstance(cell, list) else None


def _of_text(text: str) -> Iterable[tuple[Any, str]]:
    for part in filter(str.strip, _SEPARATOR.split(text)):
        place, colon, time = (piece.strip() for piece in part.partition(":"))
        if not (place and colon and time):
            raise InputError(
                f"{quoted(part.strip())} is no place with a time; write it like 'B1: 12; B2: 14h'"
            )
        stretch = _STRETCH.fullmatch(place)
        yield (stretch[1], float(stretch[2]), float(stretch[3])) if stretch else place, time


def _of_object(item: object) -> tuple[Any, Any]:
    if not isinstance(item, dict) or set(item) not in _KEYS:
        raise InputError(
            f"{quoted(item)} must have the keys quay and handling, and for a stretch from and to"
        )
    place = (item.get("quay"), item["from"], item["to"]) if "from" in item else item["quay"]
    return place, item["handling"]


def as_objects(pairs: Iterable[tuple[Any, float]]) -> list[dict[str, Any]]:
    objects = []
    for place, time in pairs:
        values = zip(
            ("quay", "from", "to"), [place] if isinstance(place, str) else place, strict=False
        )
        objects.append({k: v for k, v in values if v is not None} | {"handling": time})
    return objects
