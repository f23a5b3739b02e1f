"""Finds each of a port's tables, and the settings that its files state themselves."""

import os
from dataclasses import replace
from typing import Any

from bap._io.formats.source import Source, open_source
from bap._io.formats.table import Table, is_frame
from bap._io.port.own_settings import INSTANCE_FORMAT, settings_of_document, settings_of_sheet
from bap._io.port.settings import DECLARED, FILES, Settings, names_a_file, names_where
from bap._io.tables.account import accept, doubt, is_trusted, trust
from bap._io.tables.records import Records
from bap._io.tables.schema import Schema
from bap._io.tables.schemas import (
    BERTHS,
    CALLS,
    QUAY,
    SETTINGS,
    with_columns,
)
from bap._io.tables.sheet_roles import ROLES, with_roles
from bap._rules.tide import Tide
from bap._values.doubts import Answer
from bap._values.errors import InputError, Problems, quoted

Opened = dict[tuple[str, ...], Source]


class TableFinder:
    """Each comes from where the settings say, else from the port's workbook, else from the main
    file. Problems are gathered.
    """

    def __init__(self, settings: Settings, opened: Opened, main: Source) -> None:
        self.settings, self.opened, self.spelling = settings, opened, settings.spelling
        self.problems = Problems()
        self._versions: dict[str, int] = {}  # of the files that bap wrote, by name
        self._sheet_of: dict[str, str] = {}  # by setting
        workbook = self._workbook()
        self._admit(main)
        self.given = self.settings  # by the user, rather than by the files themselves
        self.homes = [*workbook, self._with_roles(main)]
        self._length: Any = None  # of the quay, if the files give no more than that
        for home in self.homes:
            self._take_settings_of(home)
        self.problems.raise_if_any()  # the rest would be read by the wrong settings
        self.homes = [*map(self._with_roles, self.homes)]
        self.main, settings = self.homes[-1], self.settings
        accept(settings.accept)
        self.spelling = replace(settings.spelling, dates=settings.dates or self.spelling.dates)
        for role, title in settings.sheets.items():
            if not any(role in home.roles for home in self.homes) and main.sheets:
                self.problems.append(
                    f"{main.name}: there is no sheet {quoted(title)} for the {role}"
                )

    def _with_roles(self, source: Source) -> Source:
        own = self.settings
        return with_roles(source, own.columns, own.sheets, tuple(own.ignore))

    def _workbook(self) -> list[Source]:
        """One that is given for the quay or the berths holds the rest of the port too."""
        for name, schema in (("workbook", QUAY), ("quay", QUAY), ("berths", BERTHS)):
            if not isinstance(given := getattr(self.settings, name), str | os.PathLike):
                continue
            if (key := (name,) if name == "workbook" else schema.titles) not in self.opened:
                own = with_columns(schema, self.settings.columns)
                self.opened[key] = open_source(given, own, self.spelling.encoding)
            book = self._with_roles(self.opened[key])
            roles = [role for role, own in ROLES.items() if book.sheets and book.part(own)]
            if name == "workbook" and not roles:
                raise InputError(f"{book.name}: has no sheet of a port, such as 'quay' or 'berths'")
            if name == "workbook" or (
                len(roles) > 1
                and {"quay", "berths"} & set(roles)
                and (name == "quay" or self.settings.quay is None)
            ):
                self.settings = replace(self.settings, **{name: None})  # type: ignore[arg-type]
                return [book]
        return []

    def states(self, role: str) -> bool:
        given = getattr(self.settings, role) is not None or (
            role == "quay" and self._length is not None
        )
        return given or self.home_of(ROLES[role]).part(ROLES[role]) is not None

    def home_of(self, schema: Schema) -> Source:
        """The quay and the berths come from one file."""
        wanted = (QUAY, BERTHS) if schema.titles in (QUAY.titles, BERTHS.titles) else (schema,)
        *others, main = self.homes
        return next((home for home in others if any(map(home.part, wanted))), main)

    @property
    def version(self) -> int:
        return self._versions.get(self.main.name, 1)

    def _take_settings_of(self, home: Source) -> None:
        """They count where nobody has said otherwise. Its tables are its sheets, and no files."""
        own, place = settings_of_document(home.document or {}), home.name
        if home.document is None and (table := home.part(SETTINGS)) is not None:
            own, place = settings_of_sheet(self._records(table, SETTINGS)), table.source
            if "version" in own:
                self._versions[home.name] = own.pop("version")
                trust(home.name, self._versions[home.name], home.is_sealed)
            self._sheet_of = dict.fromkeys(own, place) | self._sheet_of
        if not own:
            return
        with self.problems.at(place):
            for name in own.keys() & FILES:
                if DECLARED[name].instead is None or names_a_file(name, own[name]):
                    raise InputError(
                        f"{name} must be a table of this file, not {quoted(own[name])}"
                    )
                if home.sheets and home.part(ROLES[name]):
                    raise InputError(f"{name} has a sheet too; remove that or the setting")
                if self.home_of(ROLES[name]).name not in (home.name, self.homes[-1].name):
                    del own[name]  # the port's workbook goes first
            length = own.pop("quay", None)
            self._length = self._length or length
            if self.given.tide is not None:  # these were for the file's own table
                is_whole = isinstance(self.given.tide, Tide)
                own = {
                    k: v
                    for k, v in own.items()
                    if k not in (names_where(to="tide") if is_whole else ["tide_curve"])
                }
            self.settings = self.settings.over(Settings(**own).checked())

    def _rule_table(self, given: object, schema: Schema) -> Table | None:
        """A workbook of someone's own may have a sheet of that name for something else."""
        if isinstance(given, str) and not names_a_file(schema.noun, given):
            return None
        is_own = self.is_saved(given, schema) and self.is_trusted(given, schema)
        is_doubtful = schema.may_be_another and given is None and not is_own
        if is_doubtful and not isinstance((self.main.document or {}).get(schema.noun, []), list):
            return None
        table = self._table(given, schema)
        is_another = (
            table and is_doubtful and not with_columns(schema, self.settings.columns).fits(table)
        )
        is_unnamed = self.main.sheets and schema.noun not in self.settings.sheets
        return None if is_another and (is_unnamed or not (table and table.rows)) else table

    def _source_of(self, given: object, schema: Schema) -> Source:
        if given is None:
            return self.main if schema is CALLS else self.home_of(schema)
        return self.opened.get(schema.titles) or Source("")

    def is_trusted(self, given: object = None, schema: Schema = CALLS) -> bool:
        return is_trusted(self._source_of(given, schema).name)

    def _is_in_own_keys(self, given: object, schema: Schema) -> bool:
        """Within port.toml, or an instance in JSON."""
        is_in_a_document = given is None and self.home_of(schema).document is not None
        return is_in_a_document or isinstance(given, Table)

    def is_saved(self, given: object = None, schema: Schema = CALLS) -> bool:
        """Whether the table is part of an instance in bap's own format, and means what it says."""
        source = self._source_of(given, schema)
        return "format" in (source.document or {}) or self._versions.get(source.name, 1) > 1

    def _table(self, given: object, schema: Schema) -> Table | None:
        """From where the user says, else from the main file; ``None`` if it is no table."""
        if isinstance(given, Table):
            return given
        if not (isinstance(given, str | os.PathLike) or is_frame(given)):
            return self.home_of(schema).part(schema) if given is None else None
        schema = with_columns(schema, self.settings.columns)
        if schema.titles not in self.opened:
            self.opened[schema.titles] = open_source(given, schema, self.spelling.encoding)
        source = self.opened[schema.titles]
        self._admit(source)
        if schema.titles == QUAY.titles and (berths := source.part(BERTHS)) is not None:
            if source.part(QUAY) is None:
                return berths
            if self.settings.berths is None and source.document is not None:
                both = Answer("they count too", "berths", source.name)
                doubt(berths.source, "is not used", both, even_if_saved=True)
        table = source.table(schema)
        return table if source.part(CALLS) else source.with_remarks(table)

    def _records(self, table: Table, schema: Schema, **known: Any) -> Records:
        schema = with_columns(schema, self.settings.columns)
        return Records(table, schema, self.spelling, self.problems, **known)

    def _admit(self, source: Source) -> None:
        document = source.document or {}
        if {"format", "vessels", "quay"} & set(document):
            version = source.require_format(INSTANCE_FORMAT)
            if "format" in document or version > 1:
                self._versions[source.name] = version
                trust(source.name, version, source.is_sealed)
        if "format" in document:
            # Our own files never hold a spreadsheet's day numbers.
            self.spelling = replace(self.spelling, dates=self.spelling.dates or "numbers")
