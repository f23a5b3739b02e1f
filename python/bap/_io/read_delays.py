"""`read_delays`, and the delays that a port's settings state."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import tzinfo
from typing import Any

from bap._io.files import PathLike
from bap._io.port.account import accounting
from bap._io.port.cells import Spelling
from bap._io.port.delay_rows import delays_of
from bap._io.port.schemas import DELAYS, with_columns
from bap._io.port.settings import Settings
from bap._io.tables.source import open_source
from bap._io.tables.table import Table
from bap._model.clock import find_zone
from bap._model.delays import EVENTS, Delays


def read_delays(
    history: PathLike | Any,
    *,
    columns: Mapping[str, str] | None = None,
    timezone: str | tzinfo | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_repeated_calls: bool | None = None,
) -> Delays:
    """Learn `Delays` from a port's past calls, or read samples.

    Parameters
    ----------
    history
        A file or DataFrame with each call's ETA beside its ATA, and ETD beside ATD; or with the
        columns "arrival delay" and "handling delay". A kind with 30 samples gets its own.
    columns, timezone, dates, decimal, encoding, skip_repeated_calls
        As for `read`.
    """
    spelling = Spelling(encoding, dates, decimal, None if timezone is None else find_zone(timezone))
    own = {} if columns is None else columns
    with accounting():
        return _read(
            history, Settings(columns=own, skip_repeated_calls=skip_repeated_calls), spelling
        )


def delays_of_port(
    settings: Settings, timezone: str | None, own: Delays | None = None
) -> Delays | None:
    """Else the instance's `own`. A typical size replaces the samples of that event."""
    delays: Delays | None = own if settings.delays is None else settings.delays
    sizes = {e: size for e in EVENTS if (size := getattr(settings, f"{e}_delay")) is not None}
    if not isinstance(settings.delays, Delays | None):
        zone = None if timezone is None else find_zone(timezone)
        delays = _read(settings.delays, settings, replace(settings.spelling, zone=zone))
    if not sizes:
        return delays
    delays, typical = delays or Delays(), Delays.typical(*(sizes.get(event, 0) for event in EVENTS))
    without: dict[str, Any] = dict.fromkeys(sizes, ())
    kinds = {kind: replace(own, **without) for kind, own in dict(delays.by_kind).items()}
    kept = {kind: own for kind, own in kinds.items() if own != Delays()}
    return replace(delays, by_kind=kept, **{event: getattr(typical, event) for event in sizes})


def _read(given: object, settings: Settings, spelling: Spelling) -> Delays:
    schema = with_columns(DELAYS, settings.columns)
    table = (
        given
        if isinstance(given, Table)
        else open_source(given, schema, spelling.encoding).table(schema)
    )
    return delays_of(table, settings.columns, spelling, settings.skip_repeated_calls)
