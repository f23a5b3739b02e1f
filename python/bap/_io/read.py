"""`read`: from files to an instance."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import tzinfo
from typing import Any

from bap._io.files import PathLike
from bap._io.port.selection import conditions_of
from bap._io.port.settings import Settings
from bap._io.reader import Reader
from bap._model.channel import Channel
from bap._model.delays import Delays
from bap._model.instance import Instance
from bap._model.objective import Objective
from bap._model.pools import Pool
from bap._model.quay import Berth, Closure, Section
from bap._model.stoppages import Stoppage
from bap._model.tide import Tide
from bap._model.values import DurationLike, TimeLike, labels
from bap._model.windows import Window


def read(
    calls: PathLike | Any,
    *,
    quay: PathLike | float | Iterable[Section | Berth] | Any = None,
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
    port: PathLike | None = None,
    where: str | Iterable[str] | Mapping[str, Any] | None = None,
    from_time: TimeLike | None = None,
    until: TimeLike | None = None,
    skip_bad_rows: bool | None = None,
    skip_hidden_rows: bool | None = None,
    defaults: Mapping[str, Any] | None = None,
    register: PathLike | Any = None,
    berths: PathLike | Iterable[Berth] | Any = None,
    windows: PathLike | Iterable[Window] | Any = None,
    tide: PathLike | Tide | Any = None,
    channel_depth: float | None = None,
    under_keel: float | None = None,
    tide_curve: str | None = None,
    cranes: int | PathLike | Any = None,
    crane_rate: float | None = None,
    crane_loss: float | None = None,
    skip_repeated_calls: bool | None = None,
    channel: PathLike | Channel | DurationLike | Any = None,
    headway: DurationLike | None = None,
    pools: PathLike | Iterable[Pool] | Any = None,
    stoppages: PathLike | Iterable[Stoppage] | Any = None,
    connection_time: DurationLike | None = None,
    notice_time: DurationLike | None = None,
    crane_interval: DurationLike | None = None,
    time_step: DurationLike | None = None,
    position_step: float | None = None,
    bollards: float | PathLike | Any = None,
    delays: PathLike | Delays | Any = None,
    arrival_delay: DurationLike | None = None,
    handling_delay: DurationLike | None = None,
    tide_offset: float | None = None,
    year: int | None = None,
    sheets: Mapping[str, str] | None = None,
    ignore: str | Iterable[str] = (),
    accept: str | Iterable[str] = (),
) -> Instance:
    """Read an instance from CSV, spreadsheet or JSON files, or from DataFrames.

    An argument replaces what the `port` says, and both replace what a workbook or JSON file says.

    Parameters
    ----------
    calls
        The call list, or a workbook or JSON file with the whole instance, or a benchmark's file.
    quay, closures
        A file or DataFrame each, or what `Instance` takes. The closures may include an `Outage`.
    objective, clearance, buffer, timezone, time_step, position_step
        As for `Instance`.
    columns
        Headers that bap does not know, as in ``{"length": "ESLORA", "quay.depth": "CALADO"}``. An
        empty header leaves that column out.
    sheet
        The sheet with the calls, if several could be.
    dates
        ``"dmy"``, ``"mdy"`` or ``"ymd"`` for dates that can be read in two ways; ``"serial"``,
        ``"unix"`` or ``"numbers"`` for numbers that may be dates.
    decimal
        ``"point"`` or ``"comma"``, for numbers such as 1,250.
    encoding
        The code page of text files, where bap's guess is wrong.
    port
        A ``port.toml``, which holds any of the other arguments; or a workbook with the whole port.
    where
        The rows to take, as in ``["Terminal=A", "Status!=Sailed"]`` or ``{"Terminal": "A"}``.
        ``"tide.station=Gull Point"`` chooses among the rows of the tide table.
    from_time, until
        Takes the calls that arrive in this period, or are still in port when it begins. A last day
        without a time counts whole.
    skip_bad_rows, skip_hidden_rows
        Leaves out the calls that cannot be read or fit nowhere; and those that a sheet hides.
    defaults
        For empty cells and missing columns, as in ``{"handling": "12h", "rate": 100}``.
    register
        A table of ships, from which missing lengths, drafts and kinds come by IMO number or name.
    berths
        Named berths, alone or beside the `quay`: a file, a DataFrame or a list of `Berth`.
    windows, tide
        A file or DataFrame each, or what `Instance` takes.
    channel_depth, under_keel, tide_curve
        The `depth`, `under_keel` and `curve` of the `Tide`. A tide table needs the first.
    cranes, crane_rate, crane_loss
        As for a `Section`, but for every quay and berth. `cranes` may also be a file or DataFrame
        with each crane's name and reach.
    skip_repeated_calls
        Of the rows that share a call number, takes only the last. ``False`` plans them all.
    channel, headway
        A file or DataFrame of legs, a `Channel`, or the time of one two-way leg, such as ``"2h"``;
        and that channel's headway.
    pools, stoppages
        A file or DataFrame each, or what `Instance` takes.
    connection_time
        The time for the links that state none, and for a column "Connects to".
    notice_time
        From a call's notice of readiness (NOR), or else its arrival, until its laytime starts.
    crane_interval
        As for `Instance`.
    bollards
        Their spacing on every quay, or a file or DataFrame with their names and positions.
    delays, arrival_delay, handling_delay
        What `solve`, `replan`, `risk` and `simulate` then go by: a file or DataFrame as for
        `read_delays`, or `Delays`; and typical sizes as for `Delays.typical`, which replace those.

    tide_offset
        What to add to the tide's heights, so that they count from the datum of the depths.
    year
        Of dates that have none.
    sheets
        The sheets of the port's other tables, as in ``{"closures": "Works"}``.
    ignore, accept
        Settle doubts: the sheets, columns and lines of text to set aside, and the readings to
        accept. The error says what to give.

    Raises
    ------
    InputError
        With every bad row and every doubt, its place and the mend.
    """
    settings = Settings(
        quay=quay,
        closures=closures,
        register=register,
        berths=berths,
        windows=windows,
        tide=tide,
        channel_depth=channel_depth,
        under_keel=under_keel,
        tide_curve=tide_curve,
        channel=channel,
        headway=headway,
        pools=list(pools) if isinstance(pools, Iterator) else pools,
        stoppages=stoppages,
        connection_time=connection_time,
        notice_time=notice_time,
        crane_interval=crane_interval,
        time_step=time_step,
        position_step=position_step,
        bollards=bollards,
        delays=delays,
        arrival_delay=arrival_delay,
        handling_delay=handling_delay,
        cranes=cranes,
        crane_rate=crane_rate,
        crane_loss=crane_loss,
        objective=objective,
        clearance=clearance,
        buffer=buffer,
        timezone=timezone,
        columns={} if columns is None else columns,
        sheet=sheet,
        dates=dates,
        decimal=decimal,
        encoding=encoding,
        where=() if where is None else conditions_of(where),
        from_time=from_time,
        until=until,
        skip_bad_rows=skip_bad_rows,
        skip_hidden_rows=skip_hidden_rows,
        skip_repeated_calls=skip_repeated_calls,
        defaults={} if defaults is None else defaults,
        tide_offset=tide_offset,
        year=year,
        sheets={} if sheets is None else sheets,
        ignore=labels(ignore, "name in ignore"),
        accept=labels(accept, "name in accept"),
    )
    return Reader(settings.over_port(port)).read(calls)
