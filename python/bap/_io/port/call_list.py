"""From the table of a call list to the vessels that are to be planned."""

from collections.abc import Collection

from bap._io.port.call_columns import Surroundings, lay_out_calls
from bap._io.port.call_links import Links, with_links
from bap._io.port.cells import DECIMAL_MARKS
from bap._io.port.completion import Completer, NoStay, defaults_of
from bap._io.port.conventions import converter_for
from bap._io.port.dates import DATE_ORDERS
from bap._io.port.grid import Record
from bap._io.port.own_columns import details_by_row
from bap._io.port.records import (
    Complaints,
    is_dated,
    records_of,
)
from bap._io.port.repeated_calls import repeated_calls, warn_of_repeats
from bap._io.port.selection import (
    Period,
    cancelled_rows,
    rows_where,
    says_cancelled,
    status_of,
)
from bap._io.port.settings import Settings
from bap._io.tables.table import Table
from bap._model import limits
from bap._model.errors import InputError, Problems, quoted
from bap._model.provenance import Omission
from bap._model.scenario import Placed
from bap._model.vessel import Vessel


class CallList:
    def __init__(
        self, table: Table, settings: Settings, port: Surroundings, problems: Problems
    ) -> None:
        self.settings, self.problems = settings, problems
        self.calls: dict[int, Vessel] = {}  # by row
        self.order: str | None = None  # of its dates, if it shows one
        self.dated: bool | None = None
        self.has_offsets = False
        self.by_rate: set[int] = set()
        self._links: dict[int, Links] = {}
        self._connection_time = port.connection_time or 0
        self._omissions: list[Omission] = []
        self._bad_rows: list[str] = []
        self._bad_count = 0
        defaults = defaults_of(settings.defaults, DECIMAL_MARKS.get(port.spelling.decimal or ""))
        self.grid = grid = lay_out_calls(table, settings, port, defaults, problems)
        if not grid.header:
            return

        repeats, cancelled = repeated_calls(grid), self._cancelled_rows()
        replaced = {
            k for rows in repeats.values() for k in rows[:-1] if settings.skip_repeated_calls
        }
        chosen = self._chosen_by_value()
        self._require_few(len(chosen) - len(cancelled) - len(replaced))
        converter = converter_for(grid, port.spelling, None)
        self.order = converter.order if converter.order in DATE_ORDERS else None
        zone = port.spelling.zone
        records = records_of(grid, converter, chosen)
        if records:
            self.dated = is_dated(records, ["arrival", "actual_arrival"])
            arrivals = (r.values.get("actual_arrival", r.values.get("arrival")) for r in records)
            self.has_offsets = any(getattr(arrival, "tzinfo", None) for arrival in arrivals)
        records = self._within(
            Period(settings.from_time, settings.until, self.order, zone), records
        )
        records = self._without(records, replaced, "replaced by a later row")
        records = self._without_hidden(self._without(records, cancelled, "cancelled"))
        warn_of_repeats(grid, repeats, {record.number for record in records})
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
        self.by_rate, self._links = completer.by_rate, completer.links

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
            Omission(self._bad_count, f"bad {word}{'s' * (self._bad_count > 1)}", tuple(bad)),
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
        kept = [record for record in records if period.holds(record)]
        self._omissions.append(Omission(len(records) - len(kept), f"arriving {period}"))
        if earlier := [record.number for record in records if period.finds_in_port(record)]:
            self.grid.warn(
                "left out, though it may still be in port when the period begins; to keep its "
                "berth, give an earlier --from",
                earlier,
            )
        return kept

    def _cancelled_rows(self) -> set[int]:
        wanted = any(c.wanted and says_cancelled(c.value) for c in self.settings.where_of_calls)
        return set() if wanted else cancelled_rows(self.grid)

    def _without_hidden(self, records: list[Record]) -> list[Record]:
        hidden = self.grid.table.hidden
        if self.settings.skip_hidden_rows:
            return self._without(records, hidden, "hidden")
        if numbers := [record.number for record in records if record.number in hidden]:
            rows = f"{len(numbers):,} hidden row{'s were' if len(numbers) > 1 else ' was'}"
            self.grid.warn(f"{rows} read; --skip-hidden-rows leaves such rows out", numbers)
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
        self.grid.warn(f"left out as {reason}", [record.number for record in gone])
        return [record for record in records if record.number not in numbers]


def _row_number(problem: str) -> int:
    return int(problem.split()[1].rstrip(",:"))
