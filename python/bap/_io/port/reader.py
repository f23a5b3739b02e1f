"""Puts an instance together from a call list and the port's other tables."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from bap._io.calls.call_columns import BerthChoice, Surroundings
from bap._io.calls.call_list import CallList
from bap._io.calls.rule_names import look_over_names, look_over_needs
from bap._io.files import as_path
from bap._io.formats.source import Source, open_source
from bap._io.formats.table import Table, is_frame
from bap._io.port.finding import Opened
from bap._io.port.own_settings import calls_of_document
from bap._io.port.quay_rows import quay_spanning
from bap._io.port.settings import FILES, Settings, names_a_file
from bap._io.port.tables import PortTables, delays_of_port, quays_of
from bap._io.suites.benchmark import Benchmark
from bap._io.suites.formats import benchmark_in, case_name, cases_in, is_benchmark_text
from bap._io.tables.account import accounting, doubt, open_grids
from bap._io.tables.leftovers import doubt_columns_and_lines, doubt_sheets
from bap._io.tables.plausibility import look_over_port
from bap._io.tables.schemas import CRANE_COLUMNS
from bap._io.tables.sheet_roles import ROLES
from bap._model.instance import Instance, with_sources
from bap._model.objective import Objective
from bap._reduce.reduction import reduction_of
from bap._rules.laytime import LAYTIME_FIELDS
from bap._rules.registry import RULES
from bap._values.doubts import Answer
from bap._values.errors import InputError, NoPlanError, Problems, VesselProblem, quoted
from bap._values.notes import notes
from bap._values.values import fold


class Reader:
    """Reads any number of call lists with one port's settings. Its other files are opened once."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._opened: Opened = {}

    def read(self, calls: object) -> Instance:
        (instance,) = self._read(calls, self.settings, takes_all=False).values()
        return instance

    def read_cases(
        self, calls: object, objective: Objective | None = None
    ) -> dict[str | None, Instance]:
        """By name, or under ``None`` if the file holds only one.

        The `objective` replaces the file's own, but not that of the settings.
        """
        settings = self.settings
        if settings.objective is None and objective is not None:
            settings = replace(settings, objective=objective)
        return self._read(calls, settings, takes_all=True)

    def _read(
        self, calls: object, settings: Settings, takes_all: bool
    ) -> dict[str | None, Instance]:
        with notes.gathering_warnings() as warnings, accounting(settings.accept):
            main = open_source(
                calls, settings.schema_of_calls, settings.encoding, is_benchmark_text
            )
            instances = {}
            for case, benchmark in _benchmarks_in(main, settings.case, takes_all):
                source = main if case is None else Source(case_name(main.name, case))
                reading = Reading(settings, self._opened, source)
                with reading.closing_the_account():
                    own = reading.port() if benchmark is None else reading.benchmark(benchmark)
                    instances[case] = self._finished(own, reading).noting(name=source.name)
        paths = [] if is_frame(calls) else [as_path(calls).absolute()]
        for case, instance in instances.items():
            _tell_what_does_not_count(instance, main.name)
            instances[case] = with_sources(instance.noting(warnings=tuple(warnings)), paths)
        return instances

    def amend(self, instance: Instance) -> Instance:
        """The instance with the port's quay, closures and rules."""
        with notes.gathering_warnings() as warnings, accounting(self.settings.accept):
            reading = Reading(self.settings, self._opened, Source("the example"))
            with reading.closing_the_account():
                instance = self._finished(self._amended(instance, reading), reading)
        return instance.noting(warnings=tuple(warnings))

    def _amended(self, instance: Instance, reading: "Reading") -> Instance:
        reading.refuse_choosing()
        tables = reading.tables
        changes, clock = tables.arguments(), instance.clock
        if clock.style.dated and instance.vessels:
            times: Any = [vessel.arrival for vessel in instance.vessels]
            tables.spelling = replace(tables.spelling, period=(min(times), max(times)))
        changes["quay"] = quay = tables.quay(instance.quay)
        changes |= tables.rules(quay, {r.name: getattr(instance, r.name) for r in RULES if r.holds})
        if instance.tide is None and not tables.has_tide():
            changes["quay"] = tables.with_under_keel(quay)
        look_over_names(instance.vessels, changes, BerthChoice(quays_of(quay)).kinds)
        tables.problems.raise_if_any()
        amended = instance.replace(**changes)
        look_over_needs(amended, getattr(changes.get("pools"), "places", ()))
        return amended

    def side_files(self) -> Iterator[Path]:
        for name in FILES:
            if names_a_file(name, given := getattr(self.settings, name)):
                yield as_path(given).absolute()
        if self.settings.file is not None:
            yield self.settings.file.absolute()

    def _finished(self, instance: Instance, reading: "Reading") -> Instance:
        settings = reading.settings
        for name in settings.typed:
            value = getattr(settings, name)
            bare = isinstance(value, int | float) and value
            if bare and instance.clock.style.dated:
                raise InputError(
                    f"--{name.replace('_', '-')} needs a unit with clock times; write {value:g}min "
                    f"or {value:g}h"
                )
        own = reading.tables.delays() if settings.has_delays else None
        delays = delays_of_port(settings, instance.timezone, own)
        instance = instance.noting(move_cost=settings.move_cost, delays=delays)
        return with_sources(instance, self.side_files())


def _benchmarks_in(
    main: Source, wanted: str | int | None, takes_all: bool
) -> Iterator[tuple[str | None, Benchmark | None]]:
    if (cases := cases_in(main)) is None:
        if wanted is not None:
            raise InputError(f"{main.name}: holds no cases to choose from; drop --case")
        yield None, benchmark_in(main)
        return
    if not cases:
        raise InputError(f"{main.name}: holds no instance; fetch the file again")
    names = [name for name in cases if wanted is None or fold(name) == fold(str(wanted))]
    if not names or (len(names) > 1 and not takes_all):
        first, last = next(iter(cases)), next(reversed(cases))
        raise InputError(
            f"{main.name}: holds {len(cases)} cases, from {quoted(first)} to {quoted(last)}; name "
            "one with --case (case= in Python), or take all with bap batch or bap.read_cases"
        )
    for name in names:
        problems = Problems()
        with problems.at(case_name(main.name, name)):
            benchmark = cases[name]()
        problems.raise_if_any()
        yield name, benchmark


def _tell_what_does_not_count(instance: Instance, name: str) -> None:
    if not instance.objective.tardiness and any(v.due is not None for v in instance.vessels):
        notes.info("%s: due times count only with --objective tardiness=1 or the like", name)
    if not instance.objective.demurrage and any(v.demurrage for v in instance.vessels):
        notes.info(
            "%s: the demurrage is only reported; to plan for the least, give --objective "
            "demurrage=1,waiting=0,makespan=0",
            name,
        )


class Reading:
    """One instance in the making. Its problems are gathered, so that all are told at once."""

    def __init__(self, settings: Settings, opened: Opened, main: Source) -> None:
        self.tables = tables = PortTables(settings, opened, main)
        self.settings, self.main, self.problems = tables.settings, tables.main, tables.problems

    @contextmanager
    def closing_the_account(self) -> Iterator[None]:
        try:
            yield
        finally:
            grids, settings, tables = open_grids(), self.settings, self.tables
            doubt_columns_and_lines(grids)
            replaced = {role for role in ROLES if getattr(tables.given, role, None) is not None}
            replaced |= {"berths", "cranes", "bollards"} if "quay" in replaced else set()
            replaced |= {"delays"} | ({"calls"} if settings.sheet is not None else set())
            if any(not grid.schema.prefix for grid in grids) or not self.main.sheets:
                homes = {home.name: home for home in (*tables.opened.values(), *tables.homes)}
                for home in homes.values():
                    elsewhere = {
                        g.schema.noun
                        for g in grids
                        if not g.table.source.startswith(f"{home.name},")
                    }
                    is_home = any(home is own for own in tables.homes)
                    doubt_sheets(home, grids, settings.columns, replaced | elsewhere, is_home)

    def port(self) -> Instance:
        main, tables = self.main, self.tables
        rules = tables.arguments()
        calls, quay = self.calls(rules)
        if not self.settings.skip_bad_rows:
            calls.look_over()
        tables.spelling = replace(tables.spelling, period=calls.period)
        if calls.dated:
            tables.doubt_minutes()
        times = {"usual_order": calls.order, "dated": calls.dated}
        is_bare = bool(calls.dated and not (tables.spelling.zone or calls.has_offsets))
        rules |= tables.rules(quay, {}, is_bare, **times)
        quay = quay if tables.has_tide() else tables.with_under_keel(quay)
        look_over_names(list(calls.calls.values()), rules, BerthChoice(quays_of(quay)).kinds)
        instance = None
        while instance is None and not tables.quay_is_broken:
            vessels = calls.vessels()
            try:
                span = quay_spanning(vessels, main.name) if quay is None else quay
                instance = self._instance(vessels, span, rules)
            except InputError as error:
                if not (self.settings.skip_bad_rows and self._skipped(calls, error)):
                    self._note(error)
                    break
        if self.settings.skip_bad_rows:
            calls.look_over()
        elif calls.has_bad_rows() and calls.calls:
            notes.info("%s: --skip-bad-rows plans the other calls, and lists these", main.name)
        self.problems.raise_if_any()
        assert instance is not None
        calls.report_bad_rows()
        rows = enumerate(calls.calls)
        look_over_port(instance, calls.grid, {i: k for i, k in rows if k in calls.at_slowest_rate})
        look_over_needs(instance, getattr(rules.get("pools"), "places", ()))
        if (
            instance.quays.rails
            and instance.vessels
            and not (
                instance.timetable.has_cranes
                or any(v.max_cranes == 0 or v.cranes == 0 or v.cargo for v in instance.vessels)
            )
        ):
            doubt(
                main.name,
                "the port has cranes, but no call says how many it takes; give a column max_cranes",
                Answer("each takes up to four", "defaults.max_cranes", 4),
                Answer("none takes any", "defaults.max_cranes", 0),
            )
        return instance.noting(omissions=tuple(calls.omissions()))

    def _instance(self, vessels: Any, quay: Any, rules: dict[str, Any]) -> Instance:
        """What bap saved opens, even where today's rules leave it no plan."""
        is_taken_as_it_is = self.tables.is_trusted() and not self.settings.skip_bad_rows
        return (Instance.unfitted if is_taken_as_it_is else Instance)(vessels, quay, **rules)

    def calls(self, rules: dict[str, Any]) -> tuple[CallList, Any]:
        """Also returns the quay, which decides on some of their columns."""
        table, quay = self._calls_table(), self.tables.quay()
        return CallList(table, self.settings, self._surroundings(quay, rules), self.problems), quay

    def _surroundings(self, quay: Any, rules: dict[str, Any]) -> Surroundings:
        tables, quays = self.tables, quays_of(quay)
        berths = BerthChoice(quays)
        # A cell that makes no difference to the plan may hold anything.
        spare = ["call_id", "window_start", "own_columns"]
        needs_drafts = bool(quays and "draft" in quays.limits) or tables.has_tide()
        if not needs_drafts:
            spare += ["draft", "fore_draft", "aft_draft", "departure_draft"]
        spare += [] if getattr(rules.get("objective"), "tardiness", 1) else ["due"]
        if not getattr(rules.get("objective"), "demurrage", 1):
            spare += [*LAYTIME_FIELDS, "notice"]
        spare += [] if berths.counts_cargo or tables.version > 1 else ["cargo"]
        spare += [] if berths.has_cranes else [*CRANE_COLUMNS, "moves_left"]
        return Surroundings(
            tables.spelling,
            tables.register(berths.quantities),
            spare,
            berths,
            tables.quay_is_a_berth_list or bool(quays and quays.berths),
            tables.quay_is_broken,
            needs_drafts,
            tables.is_saved(),
            tables.is_trusted(),
            tables.pool_names(),
            tables.duration("connection_time") or 0,
            tables.duration("notice_time") or 0,
        )

    def benchmark(self, benchmark: Benchmark) -> Instance:
        self.refuse_choosing()
        tables = self.tables
        rules = {"objective": benchmark.objective, **benchmark.rules} | tables.arguments()
        if rules["objective"] is None:
            self.problems.append(
                f"{self.main.name}: names no objective, and its suite has several; give "
                "--objective makespan=0 for the sum of completion times, or --objective waiting=0 "
                "for the makespan (in Python: objective=bap.Objective(makespan=0))"
            )
        quay = tables.quay(benchmark.quay)
        rules |= tables.rules(quay, {r.name: rules[r.name] for r in RULES if r.name in rules})
        self.problems.raise_if_any()
        try:
            instance = self._instance(benchmark.vessels, quay, rules)
        except InputError as error:
            self._note(error)
        self.problems.raise_if_any()
        if quay is benchmark.quay:
            instance = instance.noting(literature=benchmark.literature.get(instance.objective))
        periods = benchmark.periods
        in_turn = None if periods is None else reduction_of(instance).first_come_first_served
        if in_turn and in_turn.end_ticks.max(initial=0) > in_turn.instance.clock.ticks(
            periods or 0
        ):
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
        return main.table(schema.without_need_for(supplied), self.settings.sheet)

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
