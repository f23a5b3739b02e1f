"""`read` and `read_delays`: from files to an instance, and to its delays."""

from collections.abc import Callable, Mapping
from datetime import tzinfo
from inspect import Signature, signature
from textwrap import fill
from typing import Any, Concatenate, ParamSpec

from bap._io.cells.cells import Spelling
from bap._io.files import PathLike, as_path
from bap._io.port.port_file import with_port
from bap._io.port.reader import Reader
from bap._io.port.settings import DECLARED, Settings, Stated
from bap._io.port.tables import read_history
from bap._io.tables.account import accounting
from bap._model.delays import Delays
from bap._model.instance import Instance
from bap._values.clock import find_zone

_Settings = ParamSpec("_Settings")


def _taking(
    stated: Callable[_Settings, object],
) -> Callable[[Any], Callable[Concatenate[PathLike | Any, _Settings], Instance]]:
    """Gives a function the settings as its arguments, for type checkers and for help."""

    def decorate(function: Any) -> Any:
        calls, _ = signature(function).parameters.values()
        settings = (
            own if own.default == () else own.replace(default=None)
            for own in signature(stated).parameters.values()
        )
        function.__signature__ = Signature([calls, *settings], return_annotation=Instance)
        told = (
            f"    {name}\n"
            + fill(
                f"{own.help[0].upper()}{own.help[1:]}.",
                96,
                initial_indent=" " * 8,
                subsequent_indent=" " * 8,
            )
            for name, own in DECLARED.items()
        )
        function.__doc__ = (function.__doc__ or "").replace("SETTINGS", "\n".join(told).lstrip())
        return function

    return decorate


@_taking(Stated)
def read(calls: PathLike | Any, **settings: Any) -> Instance:
    """Read an instance from CSV, spreadsheet or JSON files, or from DataFrames.

    An argument replaces what the `port` says, and both replace what a workbook or JSON file says.
    Each table may be a file, a DataFrame, or what `Instance` takes. `columns`, `sheets` and
    `defaults` are dictionaries, and `where` a list or a dictionary.

    Parameters
    ----------
    calls
        The call list, or a workbook or JSON file with the whole instance, or a benchmark's file.
    port
        A ``port.toml``, which holds any of the other arguments; or a workbook with the whole port.
    SETTINGS

    Raises
    ------
    InputError
        With every bad row and every doubt, its place and the mend.
    """
    return _reader(settings).read(calls)


def read_cases(file: PathLike, **settings: Any) -> dict[str, Instance]:
    """All the instances of a benchmark suite's file, by name. The `settings` are those of `read`.

    A file with only one gives that under its own name, without the folder and the ending.
    """
    cases = _reader(settings).read_cases(file)
    return {case or as_path(file).stem: instance for case, instance in cases.items()}


def _reader(settings: dict[str, Any]) -> Reader:
    for name in settings.keys() - {*DECLARED, "port"}:
        raise TypeError(f"read() got an unexpected keyword argument {name!r}")
    return Reader(with_port(Settings(**settings)))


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
        return read_history(
            history, Settings(columns=own, skip_repeated_calls=skip_repeated_calls), spelling
        )
