"""DataFrames of pandas and polars, read without importing either."""

import math
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from numbers import Integral, Real
from typing import Any

import numpy as np

from bap._io.formats.table import Table, is_empty
from bap._values import limits
from bap._values.errors import InputError
from bap._values.values import plain_datetime, plain_float

_ALREADY_PLAIN = {type(None), str, bool, int, date, time, timedelta}
_NARROW_FLOATS: dict[str, Any] = {"float32": np.float32, "float16": np.float16}

_Columns = list[tuple[Any, list[Any]]]


def table_of_frame(frame: Any, what: str) -> Table:
    """Rows count from 0, as in ``iloc``."""
    source = f"the {what} DataFrame"
    try:
        if hasattr(type(frame), "collect"):
            frame = frame.head(limits.CELLS + 1).collect()
        limits.at_most(math.prod(frame.shape), limits.CELLS, f"cells in {source}", "select fewer")
        columns = _pandas_columns(frame) if hasattr(frame, "iloc") else _polars_columns(frame)
    except InputError:
        raise
    except BaseException as error:  # a lazy frame runs its query here, and Rust may panic
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        reason = str(error).partition("\n")[0]
        raise InputError(f"{source}: its values cannot be had ({reason}); correct it") from error
    cells = map(list, zip(*(cells for _, cells in columns), strict=True))
    rows = [(k, row) for k, row in enumerate(cells) if not all(map(is_empty, row))]
    return Table(source, [(-1, [header for header, _ in columns]), *rows], ".", headed=True)


def _polars_columns(frame: Any) -> _Columns:
    return [(column.name, _cells(column.to_list(), column.dtype)) for column in frame.get_columns()]


def _pandas_columns(frame: Any) -> _Columns:
    headers = [_header(name) for name in frame.columns]
    levels: dict[Any, Any] = {}
    for k, name in enumerate(frame.index.names):
        if name is not None and _header(name) not in headers:
            levels.setdefault(_header(name), frame.index.get_level_values(k))
    columns = [*levels.items(), *((header, frame.iloc[:, k]) for k, header in enumerate(headers))]
    return [(header, _cells(_values(column), column.dtype)) for header, column in columns]


def _values(column: Any) -> Any:
    """Making a pandas Timestamp of each time would take longer than all the rest."""
    has_times = hasattr(column.array, "to_pydatetime")
    return column.array.to_pydatetime().tolist() if has_times else column.tolist()


def _header(name: object) -> Any:
    if not isinstance(name, tuple):
        return _plain(name)
    parts = (str(part).strip() for part in map(_plain, name) if not is_empty(part))
    # pandas makes up a name for each empty cell of a header.
    return " ".join(dict.fromkeys(part for part in parts if not part.startswith("Unnamed: ")))


def _cells(values: list[Any], dtype: Any) -> list[Any]:
    cells = [value if type(value) in _ALREADY_PLAIN else _plain(value) for value in values]
    dtype = getattr(getattr(dtype, "categories", None), "dtype", dtype)
    dtype = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
    if narrow := _NARROW_FLOATS.get(str(dtype).lower()):
        return [None if cell is None else plain_float(narrow(cell)) for cell in cells]
    return cells


def _plain(value: Any) -> Any:
    if type(value) is float:
        return None if math.isnan(value) else value
    if type(value) in _ALREADY_PLAIN or (type(value) is datetime and value.tzinfo is None):
        return value
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, datetime):
        return plain_datetime(value)
    if isinstance(value, timedelta):
        return timedelta(value.days, value.seconds, value.microseconds)
    if isinstance(value, np.datetime64 | np.timedelta64):
        return value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, Enum):
        return _plain(value.value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        return _plain(plain_float(value))
    return _plain_container(value)


def _plain_container(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return _plain(value[()])
    if isinstance(value, Mapping):
        return {str(key): _plain(inner) for key, inner in value.items()}
    if isinstance(value, set | frozenset):
        items = [_plain(item) for item in value]
        return sorted(items, key=None if all(isinstance(i, Real) for i in items) else str)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if hasattr(value, "__len__") and hasattr(value, "__iter__") and not isinstance(value, str):
        return [_plain(item) for item in value]
    return str(value)
