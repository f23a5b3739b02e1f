"""Puts an instance together from a call list and the port's other tables."""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from bap._io.files import as_path
from bap._io.port import parts
from bap._io.port.call_list import CallList, Surroundings
from bap._io.port.documents import INSTANCE_FORMAT, calls_of_document, settings_of_document
from bap._io.port.plausibility import look_over
from bap._io.port.records import Records
from bap._io.port.register import Register
from bap._io.port.schemas import CALLS, CLOSURES, QUAY, REGISTER, SETTINGS, Schema
from bap._io.port.settings import Settings
from bap._io.suites.benchmark import Benchmark
from bap._io.suites.formats import benchmark_in, is_benchmark_text
from bap._io.tables.source import Source, open_source
from bap._io.tables.table import Table, is_frame
from bap._model.errors import InputError, NoPlanError, Problems, VesselProblem, quoted
from bap._model.notes import notes
from bap._model.objective import Objective
from bap._model.provenance import Provenance
from bap._model.quay import Quays
from bap._model.values import fold
from bap._objects.instance import (
    Instance,
    provenance_of,
    reduction_of,
    scenario_of,
    with_provenance,
    with_sources,
)


class Reader:
    """Reads any number of call lists with one port's settings. Its other files are opened once."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._opened: dict[tuple[str, ...], Source] = {}

    def read(self, calls: object, objective: Objective | None = None) -> Instance:
        """The `objective` replaces the file's own, but not that of the settings."""
        settings = self.settings
        if settings.objective is None and objective is not None:
            settings = replace(settings, objective=objective)
        schema = CALLS.with_columns(settings.columns)
        main = open_source(calls, schema, settings.encoding, is_benchmark_text)
        reading, benchmark = _Reading(settings, self._opened, main), benchmark_in(main)
        instance = reading.port() if benchmark is None else reading.benchmark(benchmark)
        if not instance.objective.tardiness and any(v.due is not None for v in instance.vessels):
            notes.info(
                "%s: due times count only with --objective tardiness=1 or the like", main.name
            )
        own = [] if is_frame(calls) else [as_path(calls).absolute()]
        return self._finished(with_sources(instance, own))

    def amend(self, instance: Instance) -> Instance:
        """The instance with the port's quay, closures and rules."""
        reading = _Reading(self.settings, self._opened, Source("the example"))
        reading.refuse_choosing()
        changes = reading.rules()
        if self.settings.quay is not None:
            changes["quay"] = reading.quay()
        if self.settings.closures is not None:
            changes["closures"] = reading.closures(changes.get("quay", instance.quay))
        reading.problems.raise_if_any()
        return self._finished(instance.replace(**changes))

    def side_files(self) -> Iterator[Path]:
        settings = self.settings
        for given in (settings.quay, settings.closures, settings.register, settings.file):
            if isinstance(given, str | os.PathLike):
                yield as_path(given).absolute()

    def _finished(self, instance: Instance) -> Instance:
        buffer = self.settings.buffer
        bare = self.settings.buffer_needs_unit and isinstance(buffer, int | float) and buffer
        if bare and scenario_of(instance).clock.style.dated:
            raise InputError(
                f"--buffer needs a unit with clock times; write {buffer:g}min or {buffer:g}h"
            )
        if self.settings.move_cost is not None:
            priced = replace(provenance_of(instance), move_cost=self.settings.move_cost)
            instance = with_provenance(instance, priced)
        return with_sources(instance, self.side_files())


class _Reading:
    """One instance in the making. Its problems are gathered, so that all are told at once."""

    def __init__(
        self, settings: Settings, opened: dict[tuple[str, ...], Source], main: Source
    ) -> None:
        self.settings, self.opened, self.main = settings, opened, main
        self.spelling = settings.spelling
        self.problems = Problems()
        self.quay_is_broken = self.quay_is_a_berth_list = False
        self._admit(main)

    def port(self) -> Instance:
        main, rules = self.main, self.rules()
        table = self._calls_table()
        quay = self.quay()
        quays = self._quays(quay)
        # A cell that makes no difference to the plan may hold anything.
        has_depths = quays and any(s.depth is not None for s in quays.all_sections())
        spare = ["call_id"] + ([] if has_depths else ["draft", "fore_draft", "aft_draft"])
        spare += [] if getattr(rules.get("objective"), "tardiness", 0) else ["due"]
        names = {fold(name) for name in quays.sections} if quays else set()
        surroundings = Surroundings(
            self.spelling,
            rules.get("timezone"),
            self._register(),
            spare,
            names,
            self.quay_is_a_berth_list,
        )
        calls = CallList(table, self.settings, surroundings, self.problems)
        closures = self.closures(quay, calls.order, calls.dated)
        instance = None
        while instance is None and not self.quay_is_broken:
            vessels = calls.vessels()
            try:
                span = parts.quay_spanning(vessels, main.name) if quay is None else quay
                instance = Instance(vessels, span, closures=closures, **rules)
            except InputError as error:
                if not (self.settings.skip_bad_rows and self._skipped(calls, error)):
                    self._note(error)
                    break
        if calls.has_bad_rows() and calls.calls and not self.settings.skip_bad_rows:
            notes.info("%s: --skip-bad-rows plans the other calls, and lists these", main.name)
        self.problems.raise_if_any()
        assert instance is not None
        calls.report_bad_rows()
        look_over(scenario_of(instance), calls.grid, list(calls.calls))
        return with_provenance(instance, Provenance(omissions=tuple(calls.omissions())))

    def benchmark(self, benchmark: Benchmark) -> Instance:
        self.refuse_choosing()
        quay = benchmark.quay if self.settings.quay is None else self.quay()
        own = {"objective": benchmark.objective, "windows": benchmark.windows}
        rules = own | self.rules(of_the_file=False) | {"closures": self.closures(quay)}
        self.problems.raise_if_any()
        try:
            instance = Instance(benchmark.vessels, quay, **rules)
        except InputError as error:
            self._note(error)
        self.problems.raise_if_any()
        if instance.objective == benchmark.objective and self.settings.quay is None:
            instance = with_provenance(instance, Provenance(literature=benchmark.literature))
        periods = benchmark.periods
        in_turn = None if periods is None else reduction_of(instance).first_come_first_served
        if in_turn and in_turn.end.max(initial=0) > in_turn.scenario.clock.ticks(periods or 0):
            notes.warning(
                "%s: a plan may end after 'n_periods', which bap does not enforce", self.main.name
            )
        return instance

    def refuse_choosing(self) -> None:
        if self.settings.chooses_rows:
            raise InputError(
                f"{self.main.name}: is no call list, so its rows cannot be chosen; drop --where, "
                "--from and --until"
            )

    def rules(self, of_the_file: bool = True) -> dict[str, Any]:
        """The arguments of `Instance` that the file itself sets, under those that are given."""
        main, own = self.main, {}
        if main.document is not None:
            own = settings_of_document(main) if of_the_file else {}
        elif (table := main.part(SETTINGS)) is not None:
            own = parts.settings_of_sheet(self._records(table, SETTINGS), self.problems)
            self._default_dates(own.pop("dates", None))
        rules = own | self.settings.rules
        if "objective" in rules:
            with self.problems.at(main.name):
                rules["objective"] = parts.objective_of(rules.pop("objective"))
        return rules

    def quay(self) -> Any:
        given, length = self.settings.quay, (self.main.document or {}).get("quay")
        if given is None and isinstance(length, int | float):
            return length
        if (table := self._table(given, QUAY)) is None:
            return list(given) if isinstance(given, Iterator) else given
        before = len(self.problems)
        records = self._records(table, QUAY)
        sections = parts.sections_of(records, self.problems)
        if len(self.problems) == before:
            with self.problems.at(table.source):
                Quays(sections)
        self.quay_is_broken = len(self.problems) > before
        self.quay_is_a_berth_list = parts.is_berth_list(records)
        return sections

    def closures(self, quay: Any, order: str | None = None, dated: bool | None = None) -> Any:
        given = self.settings.closures
        table = self._table(given, CLOSURES)
        if table is None:
            return () if given is None else list(given) if isinstance(given, Iterator) else given
        if not table.rows:
            return ()
        records = self._records(table, CLOSURES, usual_order=order, dated=dated)
        return parts.closures_of(records, self._quays(quay), self.problems)

    def _calls_table(self) -> Table:
        main, schema = self.main, CALLS.with_columns(self.settings.columns)
        if main.document is not None and self.settings.sheet is None:
            return calls_of_document(main, schema)
        supplied = {*self.settings.defaults, *["length"] * (self.settings.register is not None)}
        table = main.table(schema.without_need_for(supplied), self.settings.sheet)
        used = (table, *map(main.part, (QUAY, CLOSURES, SETTINGS, REGISTER)))
        if unused := [
            t for t, s in main.sheets.items() if s.rows and not any(s is u for u in used)
        ]:
            notes.info("%s: sheets not used: %s", main.name, ", ".join(map(quoted, unused)))
        return table

    def _register(self) -> Register | None:
        given = self.settings.register
        table = self._table(given, REGISTER)
        if table is None and given is not None:
            raise InputError(f"register must be a file or a DataFrame, not {quoted(given)}")
        schema = REGISTER.with_columns(self.settings.columns)
        return None if table is None else Register(table, schema, self.spelling)

    def _table(self, given: object, schema: Schema) -> Table | None:
        """From where the user says, else from the main file; ``None`` if it is no table."""
        if isinstance(given, Table):
            return given
        if not (isinstance(given, str | os.PathLike) or is_frame(given)):
            return self.main.part(schema) if given is None else None
        schema = schema.with_columns(self.settings.columns)
        if schema.titles not in self.opened:
            self.opened[schema.titles] = open_source(given, schema, self.spelling.encoding)
        self._admit(self.opened[schema.titles])
        return self.opened[schema.titles].table(schema)

    def _records(self, table: Table, schema: Schema, **known: Any) -> Records:
        schema = schema.with_columns(self.settings.columns)
        return Records(table, schema, self.spelling, self.problems, **known)

    def _admit(self, source: Source) -> None:
        if source.document is not None and "format" in source.document:
            self._default_dates("numbers")  # our own files never hold a spreadsheet's day numbers
        if source.document is not None and {"format", "vessels", "quay"} & set(source.document):
            source.require_format(INSTANCE_FORMAT)

    def _default_dates(self, dates: str | None) -> None:
        self.spelling = replace(self.spelling, dates=self.spelling.dates or dates)

    def _quays(self, quay: Any) -> Quays | None:
        """What is wrong with the quay is told when the instance is made."""
        with suppress(InputError):
            return Quays(quay)
        return None

    def _skipped(self, calls: CallList, error: InputError) -> bool:
        faults = defaultdict(list)
        for problem in error.problems:
            if isinstance(problem, VesselProblem):
                faults[problem.vessel].append(problem.fault)
        calls.skip(faults)
        return bool(faults)

    def _note(self, error: InputError) -> None:
        name = self.main.name
        found = [p if name in p else f"{name}: {p}" for p in error.problems]
        if isinstance(error, NoPlanError) and not self.problems:
            raise NoPlanError(*found, proved=error.proved) from None
        self.problems += found
