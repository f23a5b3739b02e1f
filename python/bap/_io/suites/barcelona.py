"""The JSON of Alberto Santini's berth allocation instances (doi:10.5281/zenodo.17665596)."""

from typing import Any

from bap._model import limits
from bap._model.errors import InputError, Problems, quoted
from bap._model.values import number, round_up, whole_number
from bap._model.vessel import Vessel

_PER_SHIP = {
    "arrival_time": "arrival",
    "handling_time": "handling",
    "ship_len": "length",
    "ship_importance": "weight",
    "desired_completion_time": "due",
}
_REQUIRED = ("n_ships", "n_berths", "arrival_time", "handling_time", "ship_len")
_KEYS = ("n_ships", "n_berths", "n_periods", "berth_len", *_PER_SHIP)


def is_barcelona(document: dict[str, Any]) -> bool:
    return "vessels" not in document and any(key in document for key in _KEYS)


def read_barcelona(document: dict[str, Any], name: str) -> tuple[list[Vessel], int, float | None]:
    """The vessels, the number of berths, and the number of periods if given."""
    problems = Problems()
    problems += [
        f"{name}: the key {quoted(key)} is not supported; remove it if it does not matter"
        for key in document
        if key not in _KEYS
    ]
    problems += [
        f"{name}: the key '{key}' is missing; add it" for key in _REQUIRED if key not in document
    ]
    problems.raise_if_any()
    with problems.at(name):
        ships = whole_number(document["n_ships"], "n_ships", 0, limits.VESSELS)
        berths = whole_number(document["n_berths"], "n_berths", 1, limits.QUAY_LENGTH)
        periods = number(document["n_periods"], "n_periods") if "n_periods" in document else None
        sizes = set(_numbers(document, "berth_len", berths)) if "berth_len" in document else {1}
        if len(sizes) > 1 or 0 in sizes:
            raise InputError(
                "'berth_len' has uneven or zero lengths, which is not supported; make them equal"
            )
        columns = {
            field: _numbers(document, key, ships)
            for key, field in _PER_SHIP.items()
            if key in document
        }
    problems.raise_if_any()
    columns["length"] = [round_up(length / min(sizes)) for length in columns["length"]]
    values: list[dict[str, Any]] = [
        dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
    ]
    vessels = [Vessel(**row) for row in values]
    for index, vessel in enumerate(values, 1):
        if periods is not None and vessel["arrival"] + vessel["handling"] > periods:
            problems.append(f"{name}: vessel {index} cannot finish within 'n_periods'; raise it")
    problems.raise_if_any()
    return vessels, berths, periods


def _numbers(document: dict[str, Any], key: str, count: int) -> list[float]:
    values = document[key]
    if isinstance(values, list) and any(isinstance(value, list) for value in values):
        raise InputError(
            f"'{key}' is a matrix, which is not supported; give one number for each ship"
        )
    if not isinstance(values, list) or len(values) != count:
        raise InputError(f"'{key}' must be a list of {count} numbers, not {quoted(values)}")
    return [number(value, f"item {k} of '{key}'") for k, value in enumerate(values, 1)]
