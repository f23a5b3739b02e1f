"""From the table of a call list to the vessels that are to be planned."""

from collections.abc import Collection
from datetime import date, datetime

from bap._io.calls.call_columns import Surroundings, lay_out_calls, measuring
from bap._io.calls.call_links import Links, with_links
from bap._io.calls.completion import Completer, NoStay, defaults_of
from bap._io.calls.movement_rows import paired
from bap._io.calls.own_columns import details_by_row
from bap._io.calls.repeated_calls import doubt_repeats, repeated_calls, replaced_rows
from bap._io.cells.cells import DECIMAL_MARKS
from bap._io.cells.conventions import converter_for
from bap._io.cells.dates import DATE_ORDERS
from bap._io.formats.table import Table
from bap._io.port.settings import Settings
from bap._io.tables.grid import Record
from bap._io.tables.plausibility import listed_twice, look_over
from bap._io.tables.records import Complaints, is_dated, records_of
from bap._io.tables.schemas import CALLS, with_columns
from bap._io.tables.selection import (
    Period,
    cancelled_rows,
    rows_where,
    says_cancelled,
    status_of,
    wall_time,
)
from bap._model.provenance import Omission
from bap._model.vessel import Vessel
from bap._values import limits
from bap._values.doubts import Answer
from bap._values.errors import InputError, Placed, Problems, quoted


class CallList:
    def __init__(
        self, table: Table, settings: Settings, port: Surroundings, problems: Problems
    ) -> None:
        self.settings, self.problems = settings, problems
        self.calls: dict[int, Vessel] = {}  # by row
        self.order: str | None = None  # of its dates, if it shows one
        self.dated: bool | None = None
        self.has_offsets = False
        self.period: tuple[datetime, datetime] | None = None  # from its first arrival to its last
        self.at_slowest_rate: set[int] = set()
        self._links: dict[int, Links] = {}
        self._connection_time = port.connection_time
        self._omissions: list[Omission] = []
        self._bad_rows: list[str] = []
        self._bad_count = 0
        defaults = defaults_of(
            settings.defaults,
            DECIMAL_MARKS.get(port.spelling.decimal or ""),
            measuring(with_columns(CALLS, settings.columns), port.berths.quantities),
        )
        self.grid = grid = lay_out_calls(table, settings, port, defaults, problems)
        if not grid.header:
            return

        repeats, cancelled = repeated_calls(grid), self._cancelled_rows()
        chosen, skips = self._chosen_by_value(), settings.skip_repeated_calls
        self._require_few(
            len(chosen) - len(cancelled) - sum(len(rows) - 1 for rows in repeats if skips)
        )
        converter = converter_for(grid, port.spelling, None)
        replaced = replaced_rows(grid, repeats, converter)
        self.order = converter.order if converter.order in DATE_ORDERS else None
        zone = port.spelling.zone
        records = records_of(grid, converter, chosen)
        if records:
            self.dated = is_dated(records, ["arrival", "actual_arrival"])
            arrivals = (r.values.get("actual_arrival", r.values.get("arrival")) for r in records)
            self.has_offsets = any(getattr(arrival, "tzinfo", None) for arrival in arrivals)
        if "movement" in grid.columns:
            gone = (
                cancelled
                | (replaced if skips else set())
                | (grid.table.hidden if settings.skip_hidden_rows else set())
            )
            records = paired(grid, [r for r in records if r.number not in gone]) + [
                r for r in records if r.number in gone
            ]
        records = self._within(
            Period(settings.from_time, settings.until, self.order, zone), records
        )
        records = self._without(records, replaced if skips else (), "replaced by a later row")
        records = self._without_hidden(self._without(records, cancelled, "cancelled"))
        # A row that is planned may have been replaced by one that is cancelled, or not chosen.
        outdated = replaced.intersection(record.number for record in records)
        repeats = [rows for rows in repeats if skips is None and outdated.intersection(rows)]
        doubt_repeats(grid, repeats, "the same call number")
        if not port.is_saved and self._status_is_idle():
            for record in records:
                record.values.pop("status", None)

        completer = Completer(grid, defaults, port)
        complaints = Complaints(grid, problems)
        details = details_by_row(grid, {record.number for record in records})
        for record in records:
            if own := details.get(record.number):
                record.values["details"] = own
            vessel = None if record.number in grid.slid else completer.vessel(record)
            if vessel is None:
                if port.quay_is_broken and isinstance(record.faults.get("handling"), NoStay):
                    del record.faults["handling"]  # the quay's rates may give it
                self._reject(complaints.about(record.number, record.faults))
            else:
                self.calls[record.number] = vessel
        completer.report()
        self._links, self.at_slowest_rate = completer.links, completer.at_slowest_rate
        twins = [
            pair
            for pair in listed_twice(grid, self.calls, self._links)
            if outdated.isdisjoint(pair)
        ]
        if skips:
            earlier = replaced_rows(grid, twins, converter)
            self._without(records, earlier, "replaced by a later row")
            self.calls = {row: call for row, call in self.calls.items() if row not in earlier}
        elif skips is None:
            doubt_repeats(grid, twins, "one ship at one time")
        self._by_rate = completer.by_rate
        if self.dated and self.calls:
            times = [v.arrival for v in self.calls.values() if isinstance(v.arrival, date)]
            first, last = (pick(times, key=wall_time) for pick in (min, max))
            own = getattr(first, "tzinfo", None)
            self.period = wall_time(first).replace(tzinfo=own), wall_time(last).replace(tzinfo=own)

    def look_over(self) -> None:
        """Once the bad rows have been skipped, since those raise no doubt."""
        if self.dated and self.calls:
            look_over(self.grid, self.calls, self._by_rate)

    def vessels(self) -> Placed[Vessel]:
        if (
            self.grid.rows
            and not self.calls
            and not self.problems
            and (omissions := self.omissions())
        ):
            raise InputError(
                f"{self.grid.table.source}: no call is left to plan "
                f"({'; '.join(map(str, omissions))}); correct the options or the rows",
                *self._bad_rows,
            )
        vessels = with_links(self.calls, self._links, self.grid, self._connection_time)
        return Placed(vessels, [self.grid.place(number) for number in self.calls])

    def skip(self, faults: dict[int, list[str]]) -> None:
        """Leaves out the vessels, by index, that the model has refused."""
        numbers = list(self.calls)
        for index, found in faults.items():
            self._reject([f"{self.grid.place(numbers[index])}: {fault}" for fault in found])
            del self.calls[numbers[index]]

    def omissions(self) -> list[Omission]:
        word, lines = self.grid.table.row_word, self.grid.text_lines
        texts = tuple(f"{word} {number}: {quoted(text)}" for number, text in lines.items())
        prefix = f"{self.grid.table.source}, "
        bad = sorted((p.removeprefix(prefix) for p in self._bad_rows), key=_row_number)
        found = [
            *self._omissions,
            Omission(self._bad_count, f"bad {self.grid.rows_word(self._bad_count)}", tuple(bad)),
            Omission(len(texts), f"line{'s' * (len(texts) > 1)} of text", texts),
        ]
        return [omission for omission in found if omission.rows]

    def _reject(self, found: list[str]) -> None:
        (self._bad_rows if self.settings.skip_bad_rows else self.problems).extend(found)
        self._bad_count += bool(found)

    def has_bad_rows(self) -> bool:
        return self._bad_count > 0

    def report_bad_rows(self) -> None:
        for problem in self._bad_rows:
            self.grid.warn(f"skipped {problem.removeprefix(f'{self.grid.table.source}, ')}")

    def _require_few(self, count: int) -> None:
        """Before the cells are read, unless that decides how many calls there are."""
        settings = self.settings
        unknown = settings.skip_bad_rows or settings.skip_hidden_rows
        if not unknown and settings.from_time is None and settings.until is None:
            mend = "choose a period with --from and --until"
            limits.at_most(count, limits.VESSELS, f"vessels in {self.grid.table.source}", mend)

    def _status_is_idle(self) -> bool:
        """If all are "expected" and nothing has happened, nobody may be keeping the column up."""
        columns = self.grid.columns
        if "status" not in columns or any(
            any(column.values) for name, column in columns.items() if name.startswith("actual_")
        ):
            return False
        texts = {cell for cell in columns["status"].cells if isinstance(cell, str)}
        return set(map(status_of, texts)) <= {"expected", None}

    def _chosen_by_value(self) -> list[int]:
        where = self.settings.where_of_calls
        indices = rows_where(self.grid, where)
        reason = f"not chosen by {', '.join(map(str, where))}"
        self._omissions.append(Omission(len(self.grid.rows) - len(indices), reason))
        return indices

    def _within(self, period: Period, records: list[Record]) -> list[Record]:
        if not period or not any(
            "arrival" in r.values or "actual_arrival" in r.values for r in records
        ):
            return records
        period.require_like(bool(self.dated))
        earlier = {record.number for record in records if period.finds_in_port(record)}
        kept = [record for record in records if record.number in earlier or period.holds(record)]
        self._omissions.append(Omission(len(records) - len(kept), f"arriving {period}"))
        if earlier:
            rows = self.grid.name_rows(sorted(earlier))
            self.grid.note(f"kept, since still in port when the period begins: {rows}")
        return kept

    def _cancelled_rows(self) -> set[int]:
        wanted = any(c.wanted and says_cancelled(c.value) for c in self.settings.where_of_calls)
        return set() if wanted else cancelled_rows(self.grid)

    def _without_hidden(self, records: list[Record]) -> list[Record]:
        hidden = self.grid.table.hidden
        if self.settings.skip_hidden_rows:
            return self._without(records, hidden, "hidden")
        numbers = [record.number for record in records if record.number in hidden]
        if numbers and self.settings.skip_hidden_rows is None:
            self.grid.doubt(
                f"{'are' if numbers[1:] else 'is'} hidden, or filtered out",
                Answer("such calls are not to be planned", "skip_hidden_rows", True),
                Answer("they are", "skip_hidden_rows", False),
                rows=numbers,
            )
        return records

    def _without(
        self, records: list[Record], numbers: Collection[int], reason: str
    ) -> list[Record]:
        gone = [record for record in records if record.number in numbers]
        if not gone:
            return records
        word = self.grid.table.row_word
        details = tuple(
            f"{word} {r.number}: {r.values.get('name', 'a call')} is {reason}" for r in gone
        )
        self._omissions.append(Omission(len(gone), reason, details))
        self.grid.note(f"left out as {reason}: {self.grid.name_rows([r.number for r in gone])}")
        return [record for record in records if record.number not in numbers]


def _row_number(problem: str) -> int:
    return int(problem.split()[1].rstrip(",:"))
