"""The files that the board has been given, and the corrections to how they are read."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import tomlkit

from bap._io.files import as_path, only_these_files, read_bytes
from bap._io.formats.source import open_source
from bap._io.port.inspection import kind_of
from bap._io.port.port_file import edited_port_text, port_document, port_text, with_port
from bap._io.port.reader import Reader
from bap._io.port.settings import FILES, Settings, names_a_file
from bap._io.suites.formats import is_benchmark_text
from bap._io.tables.schemas import BERTHS, QUAY
from bap._io.tables.sheet_roles import with_roles
from bap._model.instance import Instance
from bap._values import limits
from bap._values.errors import InputError, quoted
from bap._values.values import fold

PORT_FILE = "port.toml"
KINDS = ("calls", *FILES)


class Reading(NamedTuple):
    instance: Instance | None
    problems: tuple[str, ...]


@dataclass(frozen=True)
class Sources:
    """The readers see these contents and never the disk, whatever a port.toml names."""

    files: Mapping[str, bytes] = field(default_factory=dict)
    calls: str | None = None
    port: str = ""  # the text of the port.toml
    corrections: Mapping[str, Any] = field(default_factory=dict)  # as `edited_port_text` takes them

    @cached_property
    def port_text(self) -> str:
        return edited_port_text(self.port, self.corrections)

    def settings(self) -> Settings:
        with only_these_files({PORT_FILE: self.port_text.encode()}):
            return with_port(Settings(port=PORT_FILE))

    @cached_property
    def reading(self) -> Reading:
        try:
            if self.calls is None:
                raise InputError("there is no call list yet; add one")
            settings = self.settings()
            with only_these_files(self.files):
                return Reading(Reader(settings).read(self.calls), ())
        except InputError as error:
            return Reading(None, error.problems)

    def kinds(self) -> dict[str, str]:
        """What each file that is named is taken for. Some of them may be missing."""
        kinds = {} if self.calls is None else {self.calls: "calls"}
        with suppress(InputError):
            settings = self.settings()
            for kind in FILES:
                if names_a_file(kind, given := getattr(settings, kind)):
                    path = as_path(given)
                    is_by_name = path.as_posix() not in self.files and path.name in self.files
                    kinds.setdefault(path.name if is_by_name else path.as_posix(), kind)
        return kinds

    def corrected(self, changes: Mapping[str, Any]) -> "Sources":
        corrected = replace(self, corrections={**self.corrections, **changes})
        corrected.settings()  # refuses a bad value before it is kept
        return corrected

    def with_kind(self, name: str, kind: str | None) -> "Sources":
        """Without a kind, the file is put away."""
        if kind not in (None, *KINDS) or name not in {*self.files, *self.kinds()}:
            raise InputError(f"there is no file {quoted(name)} to be taken as {quoted(kind)}")
        old = self.kinds().get(name)
        changes: dict[str, Any] = {old: None} if old in FILES else {}
        changes |= {kind: name} if kind in FILES else {}
        if kind == "calls" and self.settings().workbook and self._has_a_port(name):
            changes["workbook"] = None
        if (
            kind == "calls"
            and self.calls not in (None, name)
            and self._has_a_port(self.calls)
            and not self._has_a_port(name)
        ):
            changes["workbook"] = self.calls  # the port stays when the next list has none
        calls = name if kind == "calls" else None if old == "calls" else self.calls
        changed = replace(self.corrected(changes) if changes else self, calls=calls)
        needed = changed.kinds()
        gone = {n for n in (name, *self.kinds()) if n not in needed}
        return replace(changed, files={n: data for n, data in self.files.items() if n not in gone})

    def _has_a_port(self, name: str | None) -> bool:
        with suppress(InputError), only_these_files(self.files):
            settings = self.settings()
            source = open_source(name, settings.schema_of_calls, settings.encoding)
            book = with_roles(source, settings.columns, settings.sheets, tuple(settings.ignore))
            return bool(book.sheets and (book.part(QUAY) or book.part(BERTHS)))
        return False

    def with_file(self, name: str, data: bytes) -> "Sources":
        """It replaces the file of that name, or else that of its kind."""
        if name.lower().endswith(".toml"):
            with only_these_files({name: data}):
                stated = with_port(Settings(port=name))
                text = port_text(Path(name))
            own = self.corrections.items()
            kept = {k: v for k, v in own if k in FILES and getattr(stated, k) is None}
            return replace(self, port=text, corrections=kept)
        for known in self.kinds():
            if PurePosixPath(known).name == name:
                return replace(self, files={**self.files, known: data})
        added = replace(self, files={**self.files, name: data})
        limits.at_most(len(added.files), limits.BOARD_FILES, "files", "put some away")
        return added.with_kind(name, added.likely_kind(name))

    def likely_kind(self, name: str) -> str:
        if (stem := fold(PurePosixPath(name).stem)) in KINDS:
            return stem
        settings = self.settings()
        with only_these_files(self.files):
            schema = settings.schema_of_calls
            source = open_source(name, schema, settings.encoding, is_benchmark_text)
            return kind_of(name, source, settings)


def sources_on_disk(calls: str | None, settings: Settings) -> Sources:
    """The files that a command line names, with its flags as part of the port.toml."""
    document = port_document(settings, settings.file.parent if settings.file else Path())
    named = (kind for kind in FILES if names_a_file(kind, getattr(settings, kind)))
    files = {document[kind]: read_bytes(as_path(getattr(settings, kind))) for kind in named}
    name = None
    if calls is not None:
        path = as_path(calls)
        name = path.absolute().as_posix() if path.name in files else path.name
        files[name] = read_bytes(path)
    return Sources(files, name, tomlkit.dumps(document))
