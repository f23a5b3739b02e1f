"""Turns records that hold other records into flat ones."""

from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import Any

from bap._model.errors import InputError, quoted

# ArcGIS, GeoJSON, JSON:API and open-data portals put a row's values under one of these keys,
_WRAPPERS = ("attributes", "properties", "fields")
# and beside it only their own bookkeeping, whose "type" is not a ship's.
_BOOKKEEPING = {
    *("type", "id", "geometry", "geometry_name", "bbox", "links", "relationships"),
    *("datasetid", "recordid", "record_timestamp", "createdtime"),
}
_LONGEST_HEADER = 200  # which also bounds the depth


def flattened(
    source: str, records: list[dict[str, Any]], spellings: Mapping[str, str]
) -> tuple[list[str], list[dict[str, Any]]]:
    """The headers, and the records by them: ``{"vessel": {"loa": 90}}`` has "vessel loa"."""
    parents: set[str] = set()

    def leaves(record: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for key, value in record.items():
            header = prefix + spellings.get(key, key)
            if isinstance(value, dict) and len(header) < _LONGEST_HEADER:
                parents.add(header)
                yield from leaves(value, f"{header} ")
            else:
                yield header, value

    rows = []
    for number, record in enumerate(records, 1):
        if not any(map(isinstance, record.values(), repeat(dict))):
            rows.append({spellings.get(key, key): value for key, value in record.items()})
            continue
        row: dict[str, Any] = {}
        for header, value in leaves(_unwrapped(record), ""):
            if header in row:
                raise InputError(
                    f"{source}, item {number}: {quoted(header)} appears twice; remove one"
                )
            row[header] = value
        rows.append(row)
    # A null in place of an inner record is no column of its own.
    headers = (h for row in rows for h in row if h not in parents or row[h] is not None)
    return list(dict.fromkeys(headers)), rows


def _unwrapped(record: dict[str, Any]) -> dict[str, Any]:
    for key in _WRAPPERS:
        inner = record.get(key)
        if isinstance(inner, dict) and record.keys() - _BOOKKEEPING == {key}:
            return inner
    return record
