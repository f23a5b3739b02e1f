"""Puts an instance together from a call list and the port's other tables."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from bap._io.files import as_path
from bap._io.port import parts
from bap._io.port.berth_choice import BerthChoice
from bap._io.port.call_columns import Surroundings
from bap._io.port.call_list import CallList
from bap._io.port.documents import calls_of_document
from bap._io.port.laytimes import LAYTIME_FIELDS
from bap._io.port.passage_doubts import look_over_passages
from bap._io.port.plausibility import look_over
from bap._io.port.schemas import CRANE_COLUMNS, PORT_TABLES
from bap._io.port.settings import FILES, Settings, names_a_file
from bap._io.port_tables import Opened, PortTables, quays_of
from bap._io.read_delays import delays_of_port
from bap._io.suites.benchmark import Benchmark
from bap._io.suites.formats import benchmark_in, is_benchmark_text
from bap._io.tables.source import Source, open_source
from bap._io.tables.table import Table, is_frame
from bap._model.errors import InputError, NoPlanError, VesselProblem, quoted
from bap._model.notes import notes
from bap._model.objective import Objective
from bap._model.provenance import Provenance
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
        self._opened: Opened = {}

    def read(self, calls: object, objective: Objective | None = None) -> Instance:
        """The `objective` replaces the file's own, but not that of the settings."""
        settings = self.settings
        if settings.objective is None and objective is not None:
            settings = replace(settings, objective=objective)
        schema = settings.schema_of_calls
        with notes.gathering_warnings() as warnings:
            main = open_source(calls, schema, settings.encoding, is_benchmark_text)
            reading, benchmark = Reading(settings, self._opened, main), benchmark_in(main)
            instance = reading.port() if benchmark is None else reading.benchmark(benchmark)
        instance = _with_warnings(instance, warnings)
        if not instance.objective.tardiness and any(v.due is not None for v in instance.vessels):
            notes.info(
                "%s: due times count only with --objective tardiness=1 or the like", main.name
            )
        if not instance.objective.demurrage and any(v.demurrage for v in instance.vessels):
            notes.info(
                "%s: the demurrage is only reported; to plan for the least, give --objective "
                "demurrage=1,waiting=0,makespan=0",
                main.name,
            )
        own = [] if is_frame(calls) else [as_path(calls).absolute()]
        return self._finished(with_sources(instance, own))

    def amend(self, instance: Instance) -> Instance:
        """The instance with the port's quay, closures and rules."""
        with notes.gathering_warnings() as warnings:
            return self._finished(_with_warnings(self._amended(instance), warnings))

    def _amended(self, instance: Instance) -> Instance:
        reading = Reading(self.settings, self._opened, Source("the example"))
        reading.refuse_choosing()
        tables = reading.tables
        changes = tables.rules()
        changes["quay"] = quay = tables.quay(instance.quay)
        if self.settings.closures is not None:
            changes |= tables.closures(quay)
        for name in ("windows", "pools", "stoppages"):
            if getattr(self.settings, name) is not None:
                changes[name] = getattr(tables, name)()
        changes["channel"] = tables.channel(instance.channel)
        changes["tide"] = tables.tide(instance.tide)
        tables.problems.raise_if_any()
        amended = instance.replace(**changes)
        look_over_passages(scenario_of(amended), changes)
        return amended

    def side_files(self) -> Iterator[Path]:
        for name in FILES:
            if names_a_file(name, given := getattr(self.settings, name)):
                yield as_path(given).absolute()
        if self.settings.file is not None:
            yield self.settings.file.absolute()

    def _finished(self, instance: Instance) -> Instance:
        for name in self.settings.typed:
            value = getattr(self.settings, name)
            bare = isinstance(value, int | float) and value
            if bare and scenario_of(instance).clock.style.dated:
                raise InputError(
                    f"--{name.replace('_', '-')} needs a unit with clock times; write {value:g}min "
                    f"or {value:g}h"
                )
        if self.settings.move_cost is not None:
            priced = replace(provenance_of(instance), move_cost=self.settings.move_cost)
            instance = with_provenance(instance, priced)
        with notes.gathering_warnings() as warnings:
            delays = delays_of_port(self.settings, instance.timezone)
        if delays is not None:
            known = provenance_of(instance)
            instance = with_provenance(
                instance, replace(known, delays=delays, warnings=(*known.warnings, *warnings))
            )
        return with_sources(instance, self.side_files())


def _with_warnings(instance: Instance, warnings: list[str]) -> Instance:
    return with_provenance(instance, replace(provenance_of(instance), warnings=tuple(warnings)))


class Reading:
    """One instance in the making. Its problems are gathered, so that all are told at once."""

    def __init__(self, settings: Settings, opened: Opened, main: Source) -> None:
        self.settings, self.main = settings, main
        self.tables = PortTables(settings, opened, main)
        self.problems = self.tables.problems

    def port(self) -> Instance:
        main, tables = self.main, self.tables
        rules = tables.rules()
        calls, quay = self.calls(rules)
        times = {"usual_order": calls.order, "dated": calls.dated}
        is_bare = bool(calls.dated and not (tables.spelling.zone or calls.has_offsets))
        rules |= tables.closures(quay, **times)
        rules |= {"windows": tables.windows(**times), "tide": tables.tide(None, is_bare, **times)}
        rules |= self._traffic(times)
        instance = None
        while instance is None and not tables.quay_is_broken:
            vessels = calls.vessels()
            try:
                span = parts.quay_spanning(vessels, main.name) if quay is None else quay
                instance = Instance(vessels, span, **rules)
            except InputError as error:
                if not (self.settings.skip_bad_rows and self._skipped(calls, error)):
                    self._note(error)
                    break
        if calls.has_bad_rows() and calls.calls and not self.settings.skip_bad_rows:
            notes.info("%s: --skip-bad-rows plans the other calls, and lists these", main.name)
        self.problems.raise_if_any()
        assert instance is not None
        calls.report_bad_rows()
        look_over(scenario_of(instance), calls.grid, list(calls.calls), calls.by_rate)
        look_over_passages(scenario_of(instance), rules)
        return with_provenance(instance, Provenance(omissions=tuple(calls.omissions())))

    def _traffic(self, times: dict[str, Any]) -> dict[str, Any]:
        tables, before = self.tables, len(self.problems)
        rules = {"channel": tables.channel(), "pools": tables.pools(**times)}
        if len(self.problems) > before:
            self.problems.raise_if_any()  # else every call would complain of its needs
        return rules | {"stoppages": tables.stoppages(**times)}

    def calls(self, rules: dict[str, Any]) -> tuple[CallList, Any]:
        """Also returns the quay, which decides on some of their columns."""
        table, quay = self._calls_table(), self.tables.quay()
        return CallList(table, self.settings, self._surroundings(quay, rules), self.problems), quay

    def _surroundings(self, quay: Any, rules: dict[str, Any]) -> Surroundings:
        tables, quays = self.tables, quays_of(quay)
        berths = BerthChoice(quays)
        # A cell that makes no difference to the plan may hold anything.
        spare = ["call_id", "window_start", "own_columns"]
        has_depths = quays and any(s.depth is not None for s in quays.all_sections())
        if not (has_depths or tables.has_tide()):
            spare += ["draft", "fore_draft", "aft_draft", "departure_draft"]
        spare += [] if getattr(rules.get("objective"), "tardiness", 0) else ["due"]
        if not getattr(rules.get("objective"), "demurrage", 0):
            spare += [*LAYTIME_FIELDS, "notice"]
        spare += [] if berths.counts_cargo or tables.version > 1 else ["cargo"]
        spare += [] if berths.has_cranes else [*CRANE_COLUMNS, "moves_left"]
        return Surroundings(
            tables.spelling,
            tables.register(),
            spare,
            berths,
            tables.quay_is_a_berth_list or bool(quays and quays.berths),
            tables.quay_is_broken,
            tables.has_tide(),
            tables.is_saved(),
            tables.pool_names(),
            tables.durations.get("connection_time"),
            tables.durations.get("notice_time", 0),
        )

    def benchmark(self, benchmark: Benchmark) -> Instance:
        self.refuse_choosing()
        tables, settings = self.tables, self.settings
        rules: dict[str, Any] = {"objective": benchmark.objective} | tables.rules(of_the_file=False)
        quay = tables.quay(benchmark.quay)
        rules["windows"] = benchmark.windows if settings.windows is None else tables.windows()
        rules |= tables.closures(quay) | {"tide": tables.tide()} | self._traffic({})
        self.problems.raise_if_any()
        try:
            instance = Instance(benchmark.vessels, quay, **rules)
        except InputError as error:
            self._note(error)
        self.problems.raise_if_any()
        if instance.objective == benchmark.objective and quay is benchmark.quay:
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

    def _calls_table(self) -> Table:
        main, schema = self.main, self.settings.schema_of_calls
        if main.document is not None and self.settings.sheet is None:
            return calls_of_document(main, schema)
        supplied = {*self.settings.defaults, *["length"] * (self.settings.register is not None)}
        table = main.table(schema.without_need_for(supplied), self.settings.sheet)
        used = (table, *map(main.part, PORT_TABLES))
        if unused := [
            t for t, s in main.sheets.items() if s.rows and not any(s is u for u in used)
        ]:
            notes.info("%s: sheets not used: %s", main.name, ", ".join(map(quoted, unused)))
        return table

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
