"""Rows of values as the grid of a sheet, as CSV and as JSON."""

import json
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from bap._io.formats.delimited import csv_bytes
from bap._rules.rule import Rows
from bap._values.clock import time_text


def grid_of(rows: Rows, first_columns: Iterable[str]) -> list[list[Any]]:
    def flat(value: Any) -> Any:
        if not isinstance(value, tuple):
            return value
        # With a bar in the cell, commas and semicolons are read as part of the names.
        return "|".join(value) + "|" * (len(value) == 1 and any(mark in value[0] for mark in ",;"))

    header = list(dict.fromkeys([*first_columns, *(key for row in rows for key in row)]))
    return [header, *([flat(row.get(key)) for key in header] for row in rows)]


def table_bytes(rows: Rows, first_columns: Iterable[str]) -> bytes:
    grid = grid_of(rows, first_columns)
    return csv_bytes(
        [[time_text(v, "T") if isinstance(v, datetime) else v for v in row] for row in grid]
    )


def json_bytes(kind: str, version: int, content: dict[str, Any]) -> bytes:
    """One row to a line, which reads and compares well."""
    dump = json.JSONEncoder(
        ensure_ascii=False, default=lambda moment: time_text(moment, "T")
    ).encode
    lines = []
    for key, value in {"format": kind, "version": version, **content}.items():
        rows = value and isinstance(value, list)
        text = "[\n    " + ",\n    ".join(map(dump, value)) + "\n  ]" if rows else dump(value)
        lines.append(f'  "{key}": {text}')
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()
