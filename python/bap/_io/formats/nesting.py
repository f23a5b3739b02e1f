"""Turns records that hold other records into a flat table."""

from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import Any

from bap._io.formats.table import Sought, Table, require_few_rows
from bap._values import limits
from bap._values.errors import InputError, quoted
from bap._values.notes import notes

# ArcGIS, GeoJSON, JSON:API and open-data portals put a row's values under one of these keys,
_WRAPPERS = ("attributes", "properties", "fields")
# and beside it only their own bookkeeping, whose "type" is not a ship's.
_BOOKKEEPING = {
    *("type", "id", "geometry", "geometry_name", "bbox", "links", "relationships"),
    *("datasetid", "recordid", "record_timestamp", "createdtime"),
}
_LONGEST_HEADER = 200  # which also bounds the depth
_MOST_LISTS_OPENED = 20

_Record = dict[str, Any]


def table_of_records(
    source: str,
    records: list[_Record],
    spellings: Mapping[str, str] | None = None,
    sought: Sought | None = None,
) -> Table:
    """``{"vessel": {"loa": 90}}`` has the column "vessel loa". `sought` decides on inner lists.

    `spellings` has keys as they were written, since capitals part the words of ``loaFt``.
    """
    if sought is not None:
        require_few_rows(len(records), sought, source)
    flat = _Flattener(source, spellings or {})
    rows = [flat.row(number, record) for number, record in enumerate(records, 1)]
    header, word = flat.header(rows), "item"
    for _ in range(_MOST_LISTS_OPENED):
        if sought is None or (key := flat.list_to_open(header, rows, sought)) is None:
            break
        count, rows = len(rows), flat.opened(rows, key)
        header = flat.header(rows)
        if len(rows) > count:
            notes.info("%s: each entry of %s is a row of its own", source, quoted(key))
            word = "entry"
    cells = [(k, list(map(row.get, header))) for k, row in enumerate(rows, 1)]
    return Table(source, [(0, header), *cells], ".", word, headed=True, inner_keys=flat.inner_keys)


class _Flattener:
    def __init__(self, source: str, spellings: Mapping[str, str]) -> None:
        self.source, self.spellings = source, spellings
        self.inner_keys: dict[str, str] = {}
        self._parents: set[str] = set()
        self._keys_of_lists: dict[str, None] = {}  # those that are opened

    def row(self, number: int, record: _Record) -> _Record:
        if not any(map(isinstance, record.values(), repeat(dict))):
            return {self.spellings.get(key, key): value for key, value in record.items()}
        return self._with_leaves(number, {}, _unwrapped(record), "")

    def _with_leaves(self, number: int, row: _Record, record: _Record, prefix: str) -> _Record:
        for header, value in self._leaves(record, prefix):
            if header in row:
                raise InputError(
                    f"{self.source}, item {number}: {quoted(header)} appears twice; remove one"
                )
            row[header] = value
        return row

    def _leaves(self, record: _Record, prefix: str) -> Iterator[tuple[str, Any]]:
        for key, value in record.items():
            header = prefix + (spelt := self.spellings.get(key, key))
            if isinstance(value, dict) and len(header) < _LONGEST_HEADER:
                self._parents.add(header)
                yield from self._leaves(value, f"{header} ")
                continue
            if prefix:
                self.inner_keys[header] = spelt
                self._require_room(len(self.inner_keys), 1)
            yield header, value

    def header(self, rows: list[_Record]) -> list[str]:
        # A null in place of an inner record is no column of its own.
        found = (h for row in rows for h in row if h not in self._parents or row[h] is not None)
        header = list(dict.fromkeys(found))
        self._require_room(len(header), len(rows))
        return header

    def _require_room(self, columns: int, rows: int) -> None:
        limits.at_most(columns, limits.COLUMNS, f"columns in {self.source}", "remove keys")
        limits.at_most(columns * rows, limits.CELLS, f"cells in {self.source}", "remove keys")

    def list_to_open(self, header: list[str], rows: list[_Record], sought: Sought) -> str | None:
        """One that has the rows' times; or that never has two entries, and is no field itself."""
        listed = {key for row in rows for key, value in row.items() if type(value) is list}
        has_times = not listed or sought.leads([*header, *self._keys_of_lists])
        for key in filter(listed.__contains__, header):
            lists = [row[key] for row in rows if row.get(key)]
            if not lists or not all(map(_is_list_of_records, lists)):
                continue
            if max(map(len, lists)) == 1 and not sought.recognised([key]):
                return key
            inner = dict(leaf for own in lists[:20] for leaf in self._leaves(own[0], f"{key} "))
            if not has_times and sought.leads([*inner, *map(self.inner_keys.get, inner)]):
                return key
        return None

    def opened(self, rows: list[_Record], key: str) -> list[_Record]:
        entries = [row.pop(key, None) or [{}] for row in rows]
        self._keys_of_lists |= {self.spellings.get(k, k): None for own in entries for k in own[0]}
        self._require_room(max(map(len, rows)), sum(map(len, entries)))
        return [
            self._with_leaves(number, dict(row), entry, f"{key} ")
            for number, (row, own) in enumerate(zip(rows, entries, strict=True), 1)
            for entry in own
        ]


def _is_list_of_records(value: object) -> bool:
    return isinstance(value, list) and all(map(isinstance, value, repeat(dict)))


def _unwrapped(record: _Record) -> _Record:
    for key in _WRAPPERS:
        inner = record.get(key)
        if isinstance(inner, dict) and record.keys() - _BOOKKEEPING == {key}:
            return inner
    return record
