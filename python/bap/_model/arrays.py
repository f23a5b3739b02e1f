"""Turns the arguments of `Instance.from_arrays` into columns."""

import math
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np

from bap._model.quay import Berth
from bap._model.quays import Quays
from bap._model.tidy_vessel import Columns
from bap._model.vessel import Vessel
from bap._values import limits
from bap._values.errors import InputError, quoted
from bap._values.fields import fields_of

# The instance has a quay too.
_FIELDS = {"pinned_quay" if name == "quay" else name: name for name in fields_of(Vessel)}


class _Indices(Sequence[str]):
    """Where each vessel stands in the arrays."""

    def __init__(self, count: int) -> None:
        self._count = count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        return f"index {range(self._count)[index]}"


def columns_in(arrays: dict[str, Any], quay: Any) -> tuple[Columns, Any]:
    """Also returns the quay, which a matrix of handling may stand for."""
    for name in arrays.keys() - _FIELDS.keys():
        near = "".join(f"; is it {own!r}?" for own in get_close_matches(name, _FIELDS, 1))
        raise InputError(f"{quoted(name)} is no argument of Vessel or of Instance{near}")
    given = {name: _listed(value, name) for name, value in arrays.items() if value is not None}
    if not isinstance(arrivals := given.get("arrival"), list):
        raise InputError("arrival must be an array with one time for each vessel")
    limits.at_most(count := len(arrivals), limits.VESSELS, "vessels", "plan a shorter period")
    if _is_matrix(given.get("handling")) and "handling_at" not in given:
        given["handling_at"] = given.pop("handling")
    if _is_matrix(rows := given.get("handling_at", [])):
        quay = [Berth(str(k + 1)) for k in range(len(rows[0]))] if quay is None else quay
        quay = (places := Quays(quay)).as_stated()
        given["handling_at"] = _by_place(rows, list(places.extents))
        if all(isinstance(place, Berth) and place.length is None for place in quay):
            given.setdefault("length", 1)
    if "length" not in given or quay is None:
        raise InputError(f"give the {'quay' if quay is None else 'length of each vessel'}")
    values: dict[str, Sequence[Any]] = {}
    for name, own in ({"handling": None} | given).items():
        values[_FIELDS[name]] = column = own if isinstance(own, list) else [own] * count
        if len(column) != count:
            raise InputError(
                f"{name} has {len(column):,} values, and arrival has {count:,}; give one for each "
                "vessel, or a single one for all"
            )
    return Columns(values if count else {}, _Indices(count)), quay


def _listed(value: Any, name: str) -> Any:
    """A list, unless it is a single value."""
    if isinstance(value, list | tuple | range):
        return list(value)
    if isinstance(value, str | Mapping) or not hasattr(value, "__array__"):
        return value
    array = np.asanyarray(value)
    if array.ndim > 1 + (name in ("handling", "handling_at")):
        raise InputError(f"{name} has the shape {array.shape}; give one value for each vessel")
    # As Python's own values, these would lose their unit or gain digits.
    if array.dtype.kind in "mM" or array.dtype in (np.float32, np.float16):
        return [None if own is np.ma.masked else own for own in array] if array.ndim else array[()]
    return array.tolist()


def _is_matrix(column: Any) -> bool:
    return isinstance(column, list) and bool(column) and all(map(_is_row, column))


def _is_row(value: Any) -> bool:
    """Of times, rather than of the pairs that a vessel's `handling_at` may be."""
    if not (isinstance(value, list | tuple) or np.ndim(value) == 1):
        return False
    return len(value) > 0 and not any(isinstance(own, list | tuple) for own in value)


def _by_place(rows: list[Any], names: list[str]) -> list[dict[str, Any]]:
    for index, row in enumerate(rows):
        if len(row) != len(names):
            raise InputError(
                f"row {index} of the handling has {len(row)} values, and the port has "
                f"{len(names)} berths or quays; give a column for each"
            )
    by_place = [
        {
            name: time
            for name, time in zip(names, row, strict=True)
            if time is not None and time is not np.ma.masked and time != math.inf
        }
        for row in rows
    ]
    for index in (index for index, own in enumerate(by_place) if not own):
        raise InputError(f"row {index} of the handling has no time at any berth; give it one")
    return by_place
