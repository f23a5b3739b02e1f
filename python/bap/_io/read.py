"""From files to an instance."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path
from typing import Any

from bap._io.files import PathLike, as_path
from bap._io.port import parts
from bap._io.port.cells import Spelling
from bap._io.port.headers import CALLS, CLOSURES, QUAY, SETTINGS, Schema
from bap._io.port.records import Records
from bap._io.suites.barcelona import is_barcelona, read_barcelona
from bap._io.tables.source import Source, open_source
from bap._io.tables.table import Table, is_frame
from bap._model.errors import InputError, Problems, quoted
from bap._model.notes import notes
from bap._model.objective import Objective
from bap._model.quay import Closure, Quays, Section
from bap._model.values import DurationLike
from bap._objects.instance import Instance, reduction_of, with_sources

INSTANCE_FORMAT = "bap-instance"
_JSON_SETTINGS = (*parts.SETTING_NAMES, "objective")


def read(
    calls: PathLike | Any,
    *,
    quay: PathLike | float | Iterable[Section] | Any = None,
    closures: PathLike | Iterable[Closure] | Any = None,
    objective: Objective | None = None,
    clearance: float | None = None,
    buffer: DurationLike | None = None,
    timezone: str | tzinfo | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read an instance from CSV, TSV, xlsx or JSON files, or from pandas DataFrames.

    Arguments that are given replace what a workbook or JSON file says.

    Parameters
    ----------
    calls
        The call list, or a workbook or JSON file with the whole instance.
    quay, closures
        A file or DataFrame each, or what `Instance` takes.
    objective, clearance, buffer, timezone
        As for `Instance`.
    columns
        Headers that bap does not know, as in ``{"length": "ESLORA", "quay.depth": "CALADO"}``. An
        empty header leaves that column out.
    sheet
        The sheet with the calls, if several could be.
    dates
        ``"dmy"``, ``"mdy"`` or ``"ymd"`` for dates that can be read in two ways; ``"serial"`` or
        ``"numbers"`` for numbers that may be a spreadsheet's dates.
    decimal
        ``"point"`` or ``"comma"``, for numbers such as 1,250.
    encoding
        The code page of text files that are neither Unicode nor Windows-1252.

    Raises
    ------
    InputError
        With every bad row, its column and the mend.
    """
    rules = {"objective": objective, "clearance": clearance, "buffer": buffer, "timezone": timezone}
    spelling = Spelling(encoding, dates, decimal)
    return Port(quay, closures, rules, columns, sheet, spelling).read(calls)


class Port:
    """The arguments of `read`, for any number of call lists. Each other file is opened once."""

    def __init__(
        self,
        quay: Any,
        closures: Any,
        rules: Mapping[str, Any],
        columns: Mapping[str, str] | None,
        sheet: str | None,
        spelling: Spelling,
    ) -> None:
        if not isinstance(columns, Mapping | None):
            raise InputError(
                f"columns must be a dictionary of field and header, not {quoted(columns)}"
            )
        self.quay, self.closures, self.sheet = quay, closures, sheet
        self.rules = {name: value for name, value in rules.items() if value is not None}
        self.columns, self.spelling = columns or {}, spelling
        self._opened: dict[tuple[str, ...], Source] = {}

    def read(self, calls: object) -> Instance:
        reader = _Reader(self.spelling, self.columns, self._opened)
        main = reader.open(calls, CALLS)
        settings: dict[str, Any] = reader.settings(main) | self.rules
        quay, periods = self.quay, None
        if main.document is not None and is_barcelona(main.document):
            vessels, berths, periods = read_barcelona(main.document, main.name)
            quay = berths if quay is None else quay
        else:
            vessels = reader.vessels(main, self.sheet, settings.get("timezone"))
        quay = reader.quay(quay, main)
        closures = reader.closures(self.closures, main)
        problems = reader.problems
        try:
            if "objective" in settings:
                settings["objective"] = parts.objective_of(settings["objective"])
            if not reader.quay_is_broken:
                if quay is None:
                    quay = parts.quay_spanning(vessels, main.name)
                instance = Instance(vessels, quay, closures=closures, **settings)
        except InputError as error:
            problems += [p if main.name in p else f"{main.name}: {p}" for p in error.problems]
        problems.raise_if_any()
        _remark_on(instance, main.name, periods)
        return with_sources(instance, reader.paths)

    def amend(self, instance: Instance) -> Instance:
        """The instance with this port's quay, closures and rules."""
        reader, changes = _Reader(self.spelling, self.columns, self._opened), dict(self.rules)
        if self.quay is not None:
            changes["quay"] = reader.quay(self.quay, Source(""))
        if self.closures is not None:
            changes["closures"] = reader.closures(self.closures, Source(""))
        reader.problems.raise_if_any()
        return with_sources(instance.replace(**changes), reader.paths)


def _remark_on(instance: Instance, name: str, periods: float | None) -> None:
    if not instance.objective.tardiness and any(v.due is not None for v in instance.vessels):
        notes.info("%s: due times count only with --objective tardiness=1 or the like", name)
    if periods is None or (in_turn := reduction_of(instance).first_come_first_served) is None:
        return
    if in_turn.end.max(initial=0) > periods * in_turn.scenario.clock.per_unit:
        notes.warning("%s: a plan may end after 'n_periods', which bap does not enforce", name)


class _Reader:
    def __init__(
        self, spelling: Spelling, columns: Mapping[str, str], opened: dict[tuple[str, ...], Source]
    ) -> None:
        self.spelling, self.columns, self.opened = spelling, columns, opened
        self.problems = Problems()
        self.paths: list[Path] = []
        self.quay_is_broken = False

    def open(self, given: object, schema: Schema) -> Source:
        source = self.opened.get(schema.titles) or open_source(
            given, schema.with_columns(self.columns), self.spelling.encoding
        )
        if schema is not CALLS:
            self.opened[schema.titles] = source
        source.require_format(INSTANCE_FORMAT)
        if not is_frame(given):
            self.paths.append(as_path(given).absolute())
        if source.document is not None and "format" in source.document:
            self.default_dates("numbers")  # our own files never hold a spreadsheet's day numbers
        return source

    def default_dates(self, dates: str | None) -> None:
        self.spelling = replace(self.spelling, dates=self.spelling.dates or dates)

    def records(self, table: Table, schema: Schema) -> Records:
        return Records(table, schema.with_columns(self.columns), self.spelling, self.problems)

    def settings(self, main: Source) -> dict[str, Any]:
        document = main.document
        if document is None:
            if (table := main.part(SETTINGS)) is None:
                return {}
            settings = parts.settings_of_sheet(self.records(table, SETTINGS), self.problems)
            self.default_dates(settings.pop("dates", None))
            return settings
        if is_barcelona(document):
            return {}
        known = ("vessels", "quay", "closures", *_JSON_SETTINGS, "format", "version")
        for key in document:
            if key not in (*known, *CALLS.titles, *QUAY.titles):
                self.problems.append(
                    f"{main.name}: the key {quoted(key)} is not supported; use only "
                    f"{', '.join(known)}"
                )
        self.problems.raise_if_any()
        return {key: document[key] for key in _JSON_SETTINGS if document.get(key) is not None}

    def vessels(self, main: Source, sheet: str | None, timezone: object) -> Any:
        table = main.table(CALLS.with_columns(self.columns), sheet)
        if unused := [
            t
            for t, s in main.sheets.items()
            if s.rows and s not in (table, *map(main.part, (QUAY, CLOSURES, SETTINGS)))
        ]:
            notes.info("%s: sheets not used: %s", main.name, ", ".join(map(quoted, unused)))
        return parts.vessels_of(self.records(table, CALLS), timezone, self.problems)

    def table(self, given: object, main: Source, schema: Schema) -> Table | None:
        if isinstance(given, str | os.PathLike) or is_frame(given):
            return self.open(given, schema).table(schema.with_columns(self.columns))
        return main.part(schema) if given is None else None

    def quay(self, given: Any, main: Source) -> Any:
        length = (main.document or {}).get("quay")
        if given is None and isinstance(length, int | float):
            return length
        if (table := self.table(given, main, QUAY)) is None:
            return given
        before = len(self.problems)
        sections = parts.sections_of(self.records(table, QUAY), self.problems)
        if len(self.problems) == before:
            with self.problems.at(table.source):
                Quays(sections)
        self.quay_is_broken = len(self.problems) > before
        return sections

    def closures(self, given: Any, main: Source) -> Any:
        table = self.table(given, main, CLOSURES)
        if table is None or not table.rows:
            return given if table is None and given is not None else ()
        return parts.closures_of(self.records(table, CLOSURES), self.problems)
