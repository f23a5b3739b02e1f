"""JSON objects: a whole instance in bap's own keys, or another system's wrapping of a call list."""

from difflib import get_close_matches
from typing import Any

from bap._io.port.grid import some_of
from bap._io.port.parts import SETTING_NAMES
from bap._io.port.schema import Schema
from bap._io.port.schemas import CALLS, QUAY
from bap._io.port.settings import CHANNEL_NAMES, DURATIONS
from bap._io.tables.source import Source
from bap._io.tables.table import Table
from bap._model.errors import Problems, quoted
from bap._model.notes import notes

INSTANCE_FORMAT = "bap-instance"

_MOST_UNKNOWN = 200
_SETTINGS = (*SETTING_NAMES, *CHANNEL_NAMES, *DURATIONS, "move_cost", "position_step", "objective")
_KEYS = (
    "vessels",
    "quay",
    "berths",
    "closures",
    "windows",
    "tide",
    "cranes",
    "bollards",
    "channel",
    "pools",
    "stoppages",
    "delays",
    *_SETTINGS,
    "format",
    "version",
    "seal",
)
# Other systems have some of these keys too.
_TELLING = [key for key in _KEYS[1:-3] if key not in ("channel", "cranes", "bollards", "delays")]


def settings_of_document(source: Source) -> dict[str, Any]:
    document = source.document or {}
    return {key: document[key] for key in _SETTINGS if document.get(key) is not None}


def calls_of_document(source: Source, schema: Schema) -> Table:
    """An instance may have no key that bap does not know: it might be a rule that is not kept."""
    document = source.document or {}
    unknown = [key for key in document if key not in (*_KEYS, *CALLS.titles, *QUAY.titles)]
    unknown = unknown[:_MOST_UNKNOWN]
    is_instance = bool({"format", "closures", "objective", *QUAY.titles} & set(document))
    is_instance |= any(get_close_matches(key, _TELLING, 1, 0.85) for key in unknown)
    if unknown and not is_instance and (table := source.wrapped_table(schema)):
        notes.info("%s: is taken as the calls; keys beside it are not used", table.source)
        return source.with_remarks(table)
    Problems(
        f"{source.name}: the key {quoted(key)} is not supported; use only {some_of(_KEYS, 30)}"
        for key in unknown
    ).raise_if_any()
    return source.table(schema)
