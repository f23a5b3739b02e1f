"""A batch's results file, which grows as runs finish and lets a killed batch resume."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from bap._io.files import write_atomically
from bap._io.formats.delimited import csv_text, unguarded
from bap._values.errors import InputError
from bap._values.version import __version__


class Key(NamedTuple):
    """A run is done only if all of these match."""

    instance: str
    method: str
    seed: str
    settings: str
    checksum: str  # of the instance as read, so an edited file is solved again


COLUMNS = (
    "instance", "method", "seed", "status", "objective", "lower_bound", "gap", "seconds", "vessels",
    "error", "settings", "checksum", "version", "budget", "published_value", "seconds_to_best",
)  # fmt: skip
_HEADERS = COLUMNS[:12], COLUMNS[:14], COLUMNS  # of releases 1.1, 1.2 and this one


class ResultsTable:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.rows: dict[Key, dict[str, Any]] = {}
        if path.exists() and path.stat().st_size:
            self._load()
        self.save(())

    def _load(self) -> None:
        data = self.path.read_bytes()
        # A kill can cut the last line short. No cell holds a line break.
        text = data[: data.rfind(b"\n") + 1].decode("utf-8-sig", errors="replace")
        try:
            lines = [line for line in csv.reader(io.StringIO(text, newline="")) if line]
        except csv.Error:
            lines = []
        header = tuple(lines[0]) if lines else ()
        if header not in _HEADERS or any(len(line) != len(header) for line in lines):
            raise InputError(
                f"{self.path}: exists, but is not a results table as bap batch writes it; name "
                "another file with -o"
            )
        for line in lines[1:]:
            self._keep(dict(zip(header, map(unguarded, line), strict=True)))

    def _keep(self, row: dict[str, Any]) -> None:
        self.rows[Key(*(row[name] for name in Key._fields))] = row

    def is_done(self, key: Key) -> bool:
        """Another release may have found another plan, or a false proof."""
        row = self.rows.get(key, {})
        return bool(row.get("version") == __version__ and row["status"] != "error")

    def append(self, row: dict[str, Any]) -> None:
        self._keep(row)
        with self.path.open("ab") as file:
            file.write(_encoded([[row.get(name, "") for name in COLUMNS]]))

    def save(self, order: Iterable[Key]) -> None:
        """Rewrites the file with these runs last, in this order. Their old failures go."""
        current = {key: self.rows[key] for key in order if key in self.rows}
        names = {key[:4] for key in current}
        others = [
            row
            for key, row in self.rows.items()
            if key not in current and not (row["status"] == "error" and key[:4] in names)
        ]
        lines = [[row.get(name, "") for name in COLUMNS] for row in [*others, *current.values()]]
        write_atomically(self.path, _encoded([COLUMNS, *lines]))


def _encoded(lines: list[Any]) -> bytes:
    return csv_text(lines).encode(errors="backslashreplace")
