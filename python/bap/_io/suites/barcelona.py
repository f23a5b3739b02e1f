"""Alberto Santini's JSON: Barcelona (doi:10.5281/zenodo.17665596) and makespan (.11180306)."""

from itertools import groupby
from typing import Any

from bap._io.suites.benchmark import TIME_IN_PORT, Benchmark
from bap._model.objective import Objective
from bap._model.vessel import Vessel
from bap._values import limits
from bap._values.errors import InputError, Problems, quoted
from bap._values.values import number, round_up, whole_number

_BARCELONA = {"arrival": "arrival_time", "handling": "handling_time", "length": "ship_len"}
_MAKESPAN = {"arrival": "ship_arrival", "handling": "ship_handling", "length": "ship_length"}
_OPTIONAL = {"weight": "ship_importance", "due": "desired_completion_time"}
_SHARED = ("n_ships", "n_berths", "n_periods", "berth_len", *_OPTIONAL.values())
_LATENESS = Objective(waiting=1, tardiness=1, makespan=0, extra_stay=0)
_ONLY_MAKESPAN = Objective(waiting=0, makespan=1)
_OBJECTIVES = {"WeightedSumWaitingHandling": TIME_IN_PORT, "WeightedSumWaitingTardiness": _LATENESS}


def is_barcelona(document: dict[str, Any]) -> bool:
    keys = (*_SHARED, *_BARCELONA.values())
    return "vessels" not in document and any(key in document for key in keys)


def read_barcelona(document: dict[str, Any], name: str) -> Benchmark:
    keys = _MAKESPAN if any(key in document for key in _MAKESPAN.values()) else _BARCELONA
    problems = Problems()
    problems += [
        f"{name}: the key {quoted(key)} is not supported; remove it if it does not matter"
        for key in document
        if key not in (*_SHARED, *keys.values(), "objective_function")
    ]
    problems += [
        f"{name}: the key '{key}' is missing; add it"
        for key in ("n_ships", "n_berths", *keys.values())
        if key not in document
    ]
    problems.raise_if_any()
    with problems.at(name):
        berths = whole_number(document["n_berths"], "n_berths", 1, limits.QUAY_LENGTH)
        periods = number(document["n_periods"], "n_periods") if "n_periods" in document else None
        vessels = _vessels(document, keys, berths)
        objective = _objective(document, keys)
    problems.raise_if_any()
    for index, vessel in enumerate(vessels, 1):
        if periods is not None and vessel.arrival + vessel.handling > periods:  # type: ignore[operator]
            problems.append(f"{name}: vessel {index} cannot finish within 'n_periods'; raise it")
    problems.raise_if_any()
    return Benchmark(vessels, berths, objective, _literature(vessels, document), periods=periods)


def _literature(
    vessels: list[Vessel], document: dict[str, Any]
) -> dict[Objective, tuple[str, float]]:
    handling = sum(vessel.weight * vessel.handling for vessel in vessels)
    in_port = "weighted waiting and handling", handling
    if not document.keys() & {"ship_importance", "objective_function"}:
        arrivals: list[Any] = [vessel.arrival for vessel in vessels]
        in_port = "sum of completion times", sum(arrivals) + handling
    values = {TIME_IN_PORT: in_port, _LATENESS: ("weighted waiting and tardiness", 0)}
    if not any(vessel.handling_at for vessel in vessels):  # no stay is then longer than need be
        values[Objective(makespan=0, extra_stay=0)] = values[TIME_IN_PORT]
        values[Objective(makespan=0, tardiness=1)] = values[_LATENESS]
    return values | {_ONLY_MAKESPAN: ("makespan", 0)}


def _objective(document: dict[str, Any], keys: dict[str, str]) -> Objective | None:
    if (named := document.get("objective_function")) is None:
        return _ONLY_MAKESPAN if keys is _MAKESPAN else None
    if not isinstance(named, str) or named not in _OBJECTIVES:
        raise InputError(
            f"'objective_function' must be {' or '.join(_OBJECTIVES)}, not {quoted(named)}"
        )
    return _OBJECTIVES[named]


def _vessels(document: dict[str, Any], keys: dict[str, str], berths: int) -> list[Vessel]:
    ships = whole_number(document["n_ships"], "n_ships", 0, limits.VESSELS)
    sizes = set(_numbers(document.get("berth_len", [1] * berths), "'berth_len'", berths))
    if len(sizes) > 1 or 0 in sizes:
        raise InputError(
            "'berth_len' has uneven or zero lengths, which is not supported; make them equal"
        )
    stays = document[keys["handling"]]
    is_matrix = isinstance(stays, list) and any(isinstance(row, list) for row in stays)
    if is_matrix and len(stays) != ships:
        raise InputError(f"the matrix '{keys['handling']}' must have {ships} rows, one a ship")
    columns = {
        field: _numbers(document[key], f"'{key}'", ships)
        for field, key in (keys | _OPTIONAL).items()
        if key in document and not (is_matrix and field == "handling")
    }
    columns["length"] = [round_up(length / min(sizes)) for length in columns["length"]]
    vessels = []
    for index in range(ships):
        values: dict[str, Any] = {field: column[index] for field, column in columns.items()}
        if is_matrix:
            row = _numbers(
                stays[index], f"row {index + 1} of the matrix '{keys['handling']}'", berths
            )
            values |= _by_position(row[: max(1, berths + 1 - values["length"])])
        vessels.append(Vessel(**values))
    return vessels


def _by_position(stays: list[float]) -> dict[str, Any]:
    """The shortest stay, and a stretch for each run of a longer one."""
    shortest, stretches, low = min(stays), {}, 0
    for stay, run in groupby(stays):
        high = low + len(list(run))
        if stay != shortest:
            stretches[low, high] = stay
        low = high
    return {"handling": shortest, "handling_at": stretches}


def _numbers(values: object, what: str, count: int) -> list[float]:
    if not isinstance(values, list) or len(values) != count:
        raise InputError(f"{what} must be a list of {count} numbers, not {quoted(values)}")
    return [number(value, f"item {k} of {what}") for k, value in enumerate(values, 1)]
