"""A call or a closure as the texts of a form, and back."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from bap._io.cells.numbers import parse_number
from bap._model.instance import Instance
from bap._model.vessel import Vessel, detail_columns, has_fixed_stay, needs_cranes
from bap._rules.closures import Closure, tidy_closure
from bap._values.clock import Clock
from bap._values.errors import InputError, Problems, quoted
from bap._values.fields import fields_of

_OWN = "details."  # begins the name of a field for one of the planner's own columns


def _form_fields(cls: type) -> dict[str, tuple[str, str]]:
    """Those that have a title, each with that and its type."""
    return {
        name: (field.title, field.kind if field.kind in ("text", "time") else "number")
        for name, field in fields_of(cls).items()
        if field.title
    }


_FIELDS = {name: _form_fields(Vessel)[name] for name in ("name", "kind")} | _form_fields(Vessel)
_CLOSURE_FIELDS = {"quay": _form_fields(Closure)["quay"]} | _form_fields(Closure)
_NEEDED = ("name", "arrival", "length", "weight")


def value_text(value: object, clock: Clock) -> str:
    """A time is on the wall clock, as a browser's field has it, unless that shows it twice."""
    if not isinstance(value, datetime):
        return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
    early, late = (value.replace(tzinfo=clock.style.zone, fold=k).utcoffset() for k in (0, 1))
    return (value.replace(tzinfo=None) if early == late else value).isoformat(timespec="minutes")


def _field(instance: Instance, name: str, label: str, kind: str, text: str) -> dict[str, Any]:
    is_dated = instance.clock.style.dated
    if kind == "time":
        has_offset = len(text) > len("2027-10-31T02:30")
        kind = "number" if not is_dated else "text" if has_offset else "datetime-local"
    label = label if is_dated else label.removesuffix(" (h)").removesuffix(" (m)")
    return {"name": name, "label": label, "type": kind, "value": text}


def _value(instance: Instance, label: str, kind: str, text: str) -> Any:
    if not (text := text.strip()) or kind == "text":
        return text or None
    if kind == "time" and instance.clock.style.dated:
        return replace(instance.clock.style, needs_offsets=False).tidy(text, label)
    if (value := parse_number(text, ".")) is None:
        raise InputError(f"{label} must be a number, not {quoted(text)}")
    return value


def _has_rates(instance: Instance) -> bool:
    return any(s.rate or s.crane_rate for s in instance.quays.all_sections())


def texts_of(vessel: Vessel, instance: Instance) -> dict[str, str]:
    """The handling is empty where the cargo decides it."""
    texts = {name: value_text(getattr(vessel, name), instance.clock) for name in _FIELDS}
    if vessel.cargo is not None and _has_rates(instance):
        texts["handling"] = ""
    return texts | {_OWN + heading: text for heading, text in dict(vessel.details).items()}


def call_form(instance: Instance, vessel: Vessel | None, arrival: object) -> list[dict[str, Any]]:
    """For a new call if there is no `vessel`. It has the fields that matter in this port."""
    texts = (
        texts_of(vessel, instance)
        if vessel
        else {"arrival": value_text(arrival, instance.clock), "weight": "1"}
    )
    quays = instance.quays
    matters = {
        "cargo": _has_rates(instance),
        "departure_draft": instance.tide is not None,
        "min_cranes": bool(quays.rails),
        "max_cranes": bool(quays.rails),
        "preferred_position": len(quays.sections) == 1 and not quays.berths,
    }
    fields = {
        name: spec for name, spec in _FIELDS.items() if matters.get(name, True) or texts.get(name)
    }
    fields |= {_OWN + heading: (heading, "text") for heading in detail_columns(instance.vessels)}
    form = {
        name: _field(instance, name, *spec, texts.get(name, "")) for name, spec in fields.items()
    }
    kinds = {v.kind for v in instance.vessels} | {k for s in quays.all_sections() for k in s.kinds}
    form["kind"]["suggestions"] = sorted(kind for kind in kinds if kind)
    form["handling"]["hint"] = "from the cargo" * matters["cargo"]
    return list(form.values())


def with_texts(vessel: Vessel | None, texts: Mapping[str, str], instance: Instance) -> Vessel:
    """With these fields changed, or a new call. An instance checks the values."""
    values: dict[str, Any] = {} if vessel else dict.fromkeys(_NEEDED) | {"weight": 1}
    details, problems = dict(vessel.details if vessel else ()), Problems()
    for name, text in texts.items():
        if name.startswith(_OWN):
            details[name.removeprefix(_OWN)] = text
        elif name not in _FIELDS:
            raise InputError(f"a call has no field {quoted(name)}")
        else:
            try:
                values[name] = _value(instance, *_FIELDS[name], text)
            except InputError as error:
                problems += error.problems
    problems.raise_if_any()
    empty = (name for name in _NEEDED if name in values and values[name] is None)
    Problems(f"{_FIELDS[name][0]} is empty; fill it in" for name in empty).raise_if_any()
    changed = replace(vessel or Vessel(0, 1, 1), **values, details=details)
    if vessel and values.keys().isdisjoint({"handling", "cargo"}):
        return changed
    if vessel and has_fixed_stay(vessel):
        raise InputError(f"the stay of {vessel.name} is a fact; correct it in the call list")
    return _with_work(changed, values, instance)


def _with_work(vessel: Vessel, values: Mapping[str, Any], instance: Instance) -> Vessel:
    """What was typed replaces whatever else would decide the stay."""
    vessel = replace(vessel, handling_at=(), handling_by_cranes=(), moves_left=None)
    if values.get("handling") is not None:
        if values.get("cargo") is not None:
            raise InputError("give either the handling or the moves or tonnes, and not both")
        return replace(vessel, cargo=None)
    rates = [section.rate for section in instance.quays.all_sections() if section.rate]
    by_cranes = needs_cranes(vessel) and any(rail.rate for rail in instance.quays.rails.values())
    if vessel.cargo is None or not (rates or by_cranes):
        cranes = " and the most cranes" * bool(instance.quays.rails)
        cargo = f", or the moves or tonnes{cranes}" * _has_rates(instance)
        raise InputError(f"the call has no handling time; give it{cargo}")
    handling: Any = None if by_cranes else vessel.cargo / min(rates)
    return replace(vessel, handling=handling)


def closure_form(instance: Instance, *values: object) -> list[dict[str, Any]]:
    """A port with only berths has no positions to ask for."""
    quays, specs = instance.quays, zip(_CLOSURE_FIELDS.items(), values, strict=True)
    form = [
        _field(instance, name, *spec, value_text(value, instance.clock))
        for (name, spec), value in specs
    ]
    form[0]["choices"] = list(quays.sections)
    return [
        f for f in form if len(quays.berths) < len(quays.sections) or "position" not in f["name"]
    ]


def closure_of(texts: Mapping[str, str], instance: Instance) -> Closure:
    values = {
        name: _value(instance, *spec, texts.get(name, "")) for name, spec in _CLOSURE_FIELDS.items()
    }
    quay, low, high = instance.quays.extents[instance.quays.named(values["quay"])]
    if quay in instance.quays.berths:
        values.update(from_position=low, to_position=high)
    empty = (label for name, (label, _) in _CLOSURE_FIELDS.items() if values[name] is None)
    Problems(f"{label} is empty; fill it in" for label in empty).raise_if_any()
    return tidy_closure(Closure(**values), instance.quays, instance.clock.style)
