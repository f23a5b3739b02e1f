"""Makes the tide of a table's records, and says how the table was read."""

from collections import defaultdict
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import groupby, pairwise
from typing import Any

from bap._io.cells.cells import Converter
from bap._io.cells.vocabulary import CHART_DATUMS, WATERS, squeezed
from bap._io.tables.captions import IN_THE_CELLS, datums_of, unit_text
from bap._io.tables.grid import Column, Grid, cell_at, some_of
from bap._io.tables.records import Records
from bap._io.tables.selection import comparable
from bap._io.tides.shape import Reading, TideShape, tell_of_gaps, without_placeholders
from bap._rules.tide import Tide
from bap._values.clock import in_zone, time_text
from bap._values.doubts import Answer, shell_word
from bap._values.errors import InputError, quoted
from bap._values.values import figure, fold

# No tide has a larger range than the Bay of Fundy's, of about 16 m or 54 ft.
_LARGEST_RANGES = {"m": 16.5, "ft": 55, "cm": 1650, "mm": float("inf")}
_HIGHEST_LOW_WATER = 2  # in metres above a chart's datum, unless the range is larger still
_MOST_STATIONS = 1000


def channel_of(settings: dict[str, Any]) -> dict[str, Any]:
    """The keyword arguments of `Tide` and the heights' offset, from the settings that are given."""
    channel = {}
    for name, key in (
        ("channel_depth", "depth"),
        ("under_keel", "under_keel"),
        ("tide_offset", "offset"),
    ):
        if name in settings:
            try:
                column = Column(0, "", name, "length", "")
                channel[key] = Converter(None, None, ".").convert(settings[name], column)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    return channel | (
        {"curve": fold(str(settings["tide_curve"]))} if "tide_curve" in settings else {}
    )


def with_channel(tide: object, channel: dict[str, Any]) -> Tide:
    if not isinstance(tide, Tide):
        raise InputError(f"tide must be a file, a DataFrame or a bap.Tide, not {quoted(tide)}")
    own = dict(channel)
    offset = own.pop("offset", 0)
    return replace(
        tide,
        heights=[round(height + offset, 9) for height in tide.heights] if offset else tide.heights,
        **own,
    )


def tide_of(
    records: Records,
    channel: dict[str, Any],
    *,
    needs_wall_times: bool,
    is_saved: bool,
    is_in_metres: bool,
) -> Tide:
    """`channel` has the keyword arguments of `Tide`. A table that `is_saved` by bap is not mended.

    One in bap's own keys `is_in_metres`. It `needs_wall_times` if the calls have neither a zone
    nor offsets.
    """
    grid = records.grid
    if records.empty:
        grid.note(f"passed over, since there is no height: {grid.name_rows(records.empty)}")
    readings = [
        Reading(_moment(v["time"]), v["height"], WATERS.get(squeezed(v.get("water", ""))), number)
        for number, (_, v) in zip(records.numbers, records, strict=True)
    ]
    if len(readings) < 2:
        raise InputError(f"{grid.table.source}: has {len(readings)} heights; give 2 or more")
    _require_one_station(grid, readings)
    _require_one_block(grid, readings)
    readings = _in_order(grid, _zoned(grid, readings, needs_wall_times))
    if not is_saved:
        readings = without_placeholders(grid, readings)
    shape = TideShape(grid, readings, channel.get("curve"), is_saved)
    _tell_what_is_taken(grid, readings, is_saved or is_in_metres, "offset" in channel)
    times, heights, *_ = zip(*readings, strict=True)
    try:
        tide = with_channel(Tide(times, heights, depth=0), channel | {"curve": shape.curve})
    except InputError as error:
        raise InputError(f"{grid.table.source}: {error}") from None
    tell_of_gaps(grid, tide, readings)
    return tide


def _moment(value: Any) -> Any:
    return datetime.combine(value, time()) if type(value) is date else value


def _require_one_station(grid: Grid, readings: list[Reading]) -> None:
    """A column under any header names stations if its blocks of rows cover the same period."""
    rows = dict(grid.rows)
    station = grid.columns.get("station")
    for place in [station.place] if station else grid.unused_places()[:20]:
        names = [comparable(cell_at(rows[r.number], place), str) for r in readings]
        groups = defaultdict(list)
        for name, reading in zip(names, readings, strict=True):
            groups[name].append(reading)
        groups.pop("", None)
        if not 1 < len(groups) <= _MOST_STATIONS:
            continue
        if station or _are_stations(names, groups):
            header = str(grid.header[place]).strip()
            listed = (f"{quoted(name)} from row {own[0].number}" for name, own in groups.items())
            choice = shell_word(f"{grid.schema.prefix}{header}={next(iter(groups))}")
            raise InputError(
                f"{grid.table.source}: column {quoted(header)} has several stations: "
                f"{some_of(listed, 10)}; choose one, as in --where {choice} (where= in Python)"
            )


def _require_one_block(grid: Grid, readings: list[Reading]) -> None:
    """Times that begin again under a heading are those of another station."""
    headings = sorted(grid.text_lines)
    for earlier, later in pairwise(readings) if headings else ():
        between = (
            [k for k in headings if earlier.number < k < later.number]
            if (later.number > earlier.number + 1)
            else []
        )
        if between and _key(later) < _key(earlier) and _key(readings[0]) < _key(earlier):
            raise InputError(
                f"{grid.place(later.number)}: the times begin again after "
                f"{quoted(grid.text_lines[between[0]])}; keep only one station's rows"
            )


def _key(reading: Reading) -> tuple[bool, Any]:
    """For an order that never fails, whatever kinds of time a table mixes."""
    is_dated = isinstance(reading.time, datetime)
    return is_dated, reading.time.replace(tzinfo=None) if is_dated else reading.time


def _are_stations(names: list[str], groups: dict[str, list[Reading]]) -> bool:
    if min(map(len, groups.values())) < 2 or all(squeezed(name) in WATERS for name in groups):
        return False
    times = [set(map(_key, own)) for own in groups.values()]
    if sum(map(len, times)) > 1.2 * len(set().union(*times)):
        return True
    periods = sorted((min(own), max(own)) for own in times)
    is_in_blocks = len(list(groupby(names))) == len(groups)
    return is_in_blocks and any(second[0] < first[1] for first, second in pairwise(periods))


def _zoned(grid: Grid, readings: list[Reading], needs_wall_times: bool) -> list[Reading]:
    column, source, zone = grid.columns["time"], grid.table.source, grid.zone
    kinds = {(isinstance(r.time, datetime), bool(getattr(r.time, "tzinfo", 0))) for r in readings}
    if needs_wall_times and (True, True) in kinds:
        says = f", as it says {quoted(column.unit_source)}" * bool(column.unit_source)
        raise InputError(
            f"{source}: its times have a zone{says}, but the calls have none; give theirs with "
            "--timezone (timezone= in Python), which is UTC if they are in that too"
        )
    if len(kinds) > 1 and not (zone and all(is_dated for is_dated, _ in kinds)):
        raise InputError(f"{source}: only some times have a date or a zone; write them all alike")
    if not (isinstance(readings[0].time, datetime) and (zone or (True, True) in kinds)):
        return readings
    zoned, repeated = [], []
    for index, reading in enumerate(readings):
        own: Any = reading.time.tzinfo or zone
        early, late = (reading.time.replace(tzinfo=own, fold=k) for k in (0, 1))
        if (shift := early.utcoffset() - late.utcoffset()) < timedelta():
            raise InputError(
                f"{grid.place(reading.number)}: {time_text(reading.time)} does not exist in {own}; "
                "if the table ignores summer time, give "
                f"{grid.flag('time', column.header, 'standard time')}"
            )
        if shift:
            repeated.append(reading.number)
        moment = late if shift and _is_the_second(readings, index, shift) else early
        try:
            zoned.append(reading._replace(time=in_zone(moment, own, "the time")))
        except OverflowError:
            raise InputError(f"{grid.place(reading.number)}: correct the year") from None
    if repeated:
        rows = grid.name_rows(repeated)
        grid.note(f"the clocks repeat the hour of {rows}; the rows around it decide which is meant")
    return zoned


def _is_the_second(readings: list[Reading], index: int, shift: timedelta) -> bool:
    """For a time in the hour that the clocks repeat."""
    near = [_key(reading)[1] for reading in readings[max(0, index - 60) : index + 61]]
    own, place = _key(readings[index])[1], min(index, 60)
    if any(own <= earlier < own + shift for earlier in near[:place]):
        return True
    if any(own - shift < later <= own for later in near[place + 1 :]):
        return False
    # The clocks show the hour that is gained in the step before the reading, or in that after it.
    before, after = near[place - 1 : place] or [own], near[place + 1 : place + 2] or [own]
    return bool(own - before[0] < after[0] - own)


def _in_order(grid: Grid, readings: list[Reading]) -> list[Reading]:
    ordered: list[Reading] = []
    for reading in sorted(readings, key=lambda reading: reading.time):
        if not ordered or ordered[-1].time != reading.time:
            ordered.append(reading)
        elif ordered[-1].height != reading.height:
            raise InputError(
                f"{grid.table.source}, {grid.name_rows([ordered[-1].number, reading.number])}: "
                f"have two heights at {time_text(reading.time)}; remove one, or choose one "
                "station with --where tide.COLUMN=VALUE"
            )
    return ordered


def _tell_what_is_taken(
    grid: Grid, readings: list[Reading], is_in_metres: bool, has_offset: bool
) -> None:
    column = grid.columns["height"]
    lowest, highest = (pick(reading.height for reading in readings) for pick in (min, max))
    is_dated = isinstance(readings[0].time, datetime)
    unit, clock = unit_text(grid, column), unit_text(grid, grid.columns["time"])
    text = f"heights are read in {unit}" + f", and times in {clock}" * is_dated
    text += f"; the lowest water is {figure(lowest)} m and the highest {figure(highest)} m"
    is_assumed = is_dated and not (column.unit or unit == IN_THE_CELLS or is_in_metres)
    likely = next(u for u, most in _LARGEST_RANGES.items() if highest - lowest <= most)
    is_chosen = grid.schema.chosen.get("height", column.header) != column.header
    if is_dated and likely != "m" and not is_chosen:
        question = f"{text}, but no port has such a range"
        grid.doubt(question, *grid.in_units(column, likely, column.unit or "m"))
    elif is_assumed:
        grid.doubt(f"the file states no unit for {column.label}", *grid.in_units(column, "m", "ft"))
    else:
        grid.note(text)
    answers = (
        Answer("the depths count from that level too", "tide_offset", 0),
        Answer("it lies so far above their datum, or with a minus below", "tide_offset", "METRES"),
    )
    if datums := datums_of(grid):
        text = f"heights are above {' or '.join(sorted(datum.upper() for datum in datums.values))}"
        if datums.values <= CHART_DATUMS or has_offset:
            grid.note(text)
        else:
            grid.doubt(f"{text}, but the depths on a sea chart count from another level", *answers)
    elif is_dated and lowest > max(_HIGHEST_LOW_WATER, highest - lowest) and not has_offset:
        grid.doubt(
            f"the water never falls below {figure(lowest)} m, so the heights may count from "
            "another level than the chart's datum",
            *answers,
        )
