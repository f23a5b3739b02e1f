"""Looks a call list over as a planner would, and warns of what is legal but unlikely."""

import statistics
from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise

from bap._io.port.grid import Grid
from bap._io.port.vocabulary import UNKNOWN, plain
from bap._model.errors import quoted
from bap._model.quay import Berth, Section
from bap._model.scenario import Scenario
from bap._model.values import figure

_LONGEST_SHIP = 490  # in metres, like the next
_DEEPEST_DRAFT, _DEEPEST_BERTH = 26, 28
_LARGE_SHIP = 100
_LONGEST_STAY = 14 * 24  # in hours, like the next
_SHORT_TYPICAL_STAY = 2
_SHORTEST_STAY, _SHORT_WORK_ON_CARGO = 1, 5  # of a large ship
_HEAVIEST_PRIORITY = 1000
_LONGEST_LULL = timedelta(days=120)
_MOST_WARNINGS = 10


def look_over(
    scenario: Scenario, grid: Grid, numbers: Sequence[int], by_rate: Collection[int]
) -> None:
    """`numbers` are the vessels' rows, and `by_rate` those whose stay a rate of theirs has given.

    Plain times go with any units, so less is said of them.
    """
    inspector = _Inspector(scenario, grid, numbers)
    if not scenario.vessels:
        return
    inspector.unknown_drafts()
    if "name" in grid.columns or "imo" in grid.columns:
        inspector.ships_listed_twice()
    if scenario.clock.style.dated:
        inspector.sizes()
        inspector.stays()
        inspector.short_stays(by_rate)
        inspector.midnights()
        inspector.stray_dates()
        inspector.tonnage_as_priority()


def look_over_places(places: Sequence[Section | Berth], grid: Grid, numbers: Sequence[int]) -> None:
    """Figures in feet would admit every ship."""
    for field, most in (("depth", _DEEPEST_BERTH), ("length", 2 * _LONGEST_SHIP)):
        column = grid.columns.get(field) or grid.columns.get(f"max_{field}")
        odd = [k for k, place in enumerate(places) if (getattr(place, field, 0) or 0) > most]
        if odd and column and not column.unit:
            grid.warn(
                f"a {field} of {figure(getattr(places[odd[0]], field))} m admits any ship; is it "
                f"in feet? If so, give {grid.flag(column.field, column.header, 'ft')}",
                [numbers[k] for k in odd],
            )


class _Inspector:
    def __init__(self, scenario: Scenario, grid: Grid, numbers: Sequence[int]) -> None:
        self.scenario, self.vessels = scenario, scenario.vessels
        self.grid, self.numbers = grid, numbers

    def warn(self, text: str, indices: Sequence[int]) -> None:
        if indices:
            self.grid.warn(text, [self.numbers[i] for i in indices])

    def unit_flag(self, field: str, unit: str) -> str:
        column = self.grid.columns.get(field)
        if column is None or column.unit:
            return "correct it"
        return f"give {self.grid.flag(field, column.header, unit)}"

    def unknown_drafts(self) -> None:
        if self.scenario.tide or any(section.depth is not None for section in self.scenario.quay):
            self.warn(
                "a draft of 0 fits any depth, but mostly means that it is not known; fill it in, "
                "or give --default draft=METRES",
                [i for i, vessel in enumerate(self.vessels) if vessel.draft == 0],
            )

    def ships_listed_twice(self) -> None:
        table, calls = self.scenario.timetable, defaultdict(list)
        arrivals, stays = table.arrival.tolist(), table.handling.tolist()
        for i, vessel in enumerate(self.vessels):
            calls[vessel.imo or plain(vessel.name or "")].append(i)
        twins = [
            (first, second)
            for name, own in calls.items()
            if len(own) > 1 and name not in UNKNOWN
            for first, second in pairwise(sorted(own, key=arrivals.__getitem__))
            if arrivals[second] < arrivals[first] + stays[first]
        ]
        text = "is listed twice at one time, and planned as two ships; remove a row, or use --where"
        for pair in twins[:_MOST_WARNINGS]:
            self.warn(f"{quoted(self.vessels[pair[0]].name)} {text}", pair)
        self.warn(f"a ship {text}", [second for _, second in twins[_MOST_WARNINGS:]])

    def sizes(self) -> None:
        for field, most in (("length", _LONGEST_SHIP), ("draft", _DEEPEST_DRAFT)):
            odd = [i for i, v in enumerate(self.vessels) if (getattr(v, field) or 0) > most]
            value = figure(getattr(self.vessels[odd[0]], field)) if odd else ""
            mend = self.unit_flag(field, "ft")
            self.warn(f"no ship has a {field} of {value} m; is it in feet? If so, {mend}", odd)

    def stays(self) -> None:
        hours = [vessel.handling for vessel in self.vessels]
        long = [i for i, stay in enumerate(hours) if stay > _LONGEST_STAY]
        column = self.grid.columns.get("handling")
        if long:
            least, most = (figure(pick(hours[i] for i in long) / 24) for pick in (min, max))
            text = f"a stay of {least}{f' to {most}' * (least != most)} days is unusual"
            mend = "check the dates of the arrival and departure"
            if column is not None:
                mend = (
                    f"if it is in minutes, {self.unit_flag('handling', 'min')}; if it is moves or "
                    f"tonnes, {self.grid.flag('moves', column.header)} --default rate=NUMBER"
                )
            self.warn(f"{text}; {mend}", long)
        elif column and not column.unit and len(hours) > 2 and max(hours) < 2 * _SHORT_TYPICAL_STAY:
            figures = all(
                str(cell).replace(",", "").replace(".", "").strip().isdigit()
                for cell in self.grid.sample(column.place)
            )
            if figures and statistics.median(hours) < _SHORT_TYPICAL_STAY:
                mend = self.unit_flag("handling", "days")
                self.grid.warn(
                    f"no stay is over {figure(max(hours))} h; are they in days? If so, {mend}"
                )

    def short_stays(self, rows_by_rate: Collection[int]) -> None:
        """Mostly a rate for a day that is taken for an hour's."""
        hours = self.scenario.timetable.handling / self.scenario.clock.per_unit
        rate, mend = self.grid.columns.get("rate"), "check its unit, or the times of the call"
        by_rate = any(section.rate for section in self.scenario.quay)
        cargoes = [i for i, vessel in enumerate(self.vessels) if by_rate and vessel.cargo]
        if cargoes:
            mend = 'if the rates are for a day, head their column "rate (t/day)"'
        elif rows_by_rate and not (rate and rate.unit):
            cargoes = [i for i, number in enumerate(self.numbers) if number in rows_by_rate]
            flag = self.unit_flag("rate", "t/day") if rate else 'give it as "rate=NUMBER t/day"'
            mend = f"if the rate is for a day, {flag}"
        large = [i for i, vessel in enumerate(self.vessels) if vessel.length >= _LARGE_SHIP]
        short = [i for i in large if hours[i] < _SHORTEST_STAY]
        if (working := sorted(set(cargoes).intersection(large))) and (
            statistics.median(hours[working]) < _SHORT_WORK_ON_CARGO
        ):
            short = sorted({*short, *(i for i in working if hours[i] < _SHORT_WORK_ON_CARGO)})
        if short:
            least = self.scenario.clock.duration_text(60 * hours[short].min())
            self.warn(f"a stay as short as {least} is unusual for so large a ship; {mend}", short)

    def midnights(self) -> None:
        if len(self.vessels) < 2 and "departure" not in self.grid.columns:
            return
        zone = self.scenario.clock.style.zone
        arrivals = (vessel.arrival for vessel in self.vessels)
        if all(
            isinstance(t, datetime)
            and (t.time() == time() or (zone and t.timestamp() % 86400 == 0))
            for t in arrivals
        ):
            self.grid.warn(
                "every call arrives at midnight; if the times of day have a column of their own, "
                "give --column arrival_date=HEADER --column arrival=HEADER"
            )

    def stray_dates(self) -> None:
        """A mistyped year, or a swapped day and month, puts a few calls far from the rest."""
        arrivals = self.scenario.timetable.arrival
        order = arrivals.argsort(kind="stable").tolist()
        lulls = arrivals[order][1:] - arrivals[order][:-1]
        if len(lulls) and lulls.max() > _LONGEST_LULL / timedelta(minutes=1):
            cut = int(lulls.argmax()) + 1
            self.warn(
                f"the arrival is {lulls.max() // 1440} days from those of the other calls; correct "
                "the date, or choose a period with --from and --until",
                sorted(min(order[:cut], order[cut:], key=len)),
            )

    def tonnage_as_priority(self) -> None:
        if "weight" in self.grid.columns:
            self.warn(
                "the weight is a priority that multiplies the waiting; if it is a tonnage here, "
                "leave it out with --column weight=",
                [i for i, v in enumerate(self.vessels) if v.weight > _HEAVIEST_PRIORITY],
            )
