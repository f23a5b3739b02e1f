"""The settings that a workbook or a JSON object states itself, and the calls of such an object."""

from difflib import get_close_matches
from typing import Any

from bap._io.formats.source import Source, known_version
from bap._io.formats.table import Table
from bap._io.port.settings import (
    DECLARED,
    FILES,
    known_keys,
    names_where,
    number_or_text,
    setting_called,
    value_of_text,
)
from bap._io.tables.grid import some_of
from bap._io.tables.records import Records
from bap._io.tables.schema import Schema
from bap._io.tables.schemas import CALLS, QUAY
from bap._model.objective import TERMS
from bap._values.errors import InputError, Problems, quoted
from bap._values.notes import notes
from bap._values.values import hours_in_text

INSTANCE_FORMAT = "bap-instance"

_MOST_UNKNOWN = 200
_KEYS = ("vessels", *(own.key for own in DECLARED.values()), "format", "version", "seal")
# Other systems' objects have keys such as "year" and "channel" too, for something else.
_TELLING = [n for n in names_where(group="port") if n not in ("channel", "cranes", "bollards")]


def _is_an_instance(document: dict[str, Any]) -> bool:
    return bool({"format", "closures", "objective", "berths", *QUAY.titles} & set(document))


def settings_of_document(document: dict[str, Any]) -> dict[str, Any]:
    """By name. A list or an object under the name of a table is that table, and no setting."""
    found = {}
    for name, own in DECLARED.items():
        if (value := document.get(own.key)) is None or (
            name in FILES and isinstance(value, list | dict)
        ):
            continue
        is_a_passage = name == "channel" and hours_in_text(str(value)) is not None
        if _is_an_instance(document) or is_a_passage or (name in _TELLING and name not in FILES):
            found[name] = value
    return found


def settings_of_sheet(records: Records) -> dict[str, Any]:
    """By name, and the version if bap saved it. An entry of a dictionary may have its own row."""
    found: dict[str, Any] = {}
    for place, values in records:
        spelt, _, inner = values["setting"].partition(".")
        name, text = setting_called(spelt), values.get("value")
        if name == "version":
            found[name] = known_version(text, place)
            continue
        with records.problems.at(place):
            if name in TERMS:
                name, inner = "objective", name
            if name not in DECLARED or (inner and DECLARED[name].kind not in ("pairs", "terms")):
                raise InputError(f"unknown setting {quoted(values['setting'])}; {known_keys(name)}")
            if text is not None and inner:
                found.setdefault(name, {})[inner] = (
                    number_or_text(text) if name == "objective" else text
                )
            elif text is not None:
                if name in found:
                    raise InputError(f"{name} is set above too; remove one of the rows")
                found[name] = value_of_text(name, text)
    # Workbooks of format version 1 do not state it, but no others have both these rows.
    if {"not_before", "tardiness"} <= {values["setting"] for _, values in records}:
        found.setdefault("version", 1)
    return found


def calls_of_document(source: Source, schema: Schema) -> Table:
    """An instance may have no key that bap does not know: it might be a rule that is not kept."""
    document = source.document or {}
    unknown = [key for key in document if key not in (*_KEYS, *CALLS.titles, *QUAY.titles)]
    unknown = unknown[:_MOST_UNKNOWN]
    is_instance = _is_an_instance(document) or any(
        get_close_matches(key, _TELLING, 1, 0.85) for key in unknown
    )
    if unknown and not is_instance and (table := source.wrapped_table(schema)):
        notes.info("%s: is taken as the calls; keys beside it are not used", table.source)
        return source.with_remarks(table)
    Problems(
        f"{source.name}: the key {quoted(key)} is not supported; use only {some_of(_KEYS, 30)}"
        for key in unknown
    ).raise_if_any()
    return source.table(schema)
