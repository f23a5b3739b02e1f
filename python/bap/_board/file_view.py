"""How the files were read, as the page shows it, and the corrections that it may ask for."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from bap._board.sources import KINDS, Sources
from bap._io.calls.own_columns import cell_text
from bap._io.files import only_these_files
from bap._io.formats.table import is_empty
from bap._io.port.inspection import Inspection, column_texts, inspect_files
from bap._io.port.settings import DECLARED, FILES, Settings, text_of_value, value_of_text
from bap._io.tables.grid import Grid, some_of
from bap._values.doubts import LISTS, Answer, Doubt
from bap._values.errors import InputError, quoted
from bap._values.notes import notes

_MOST_COLUMNS, _MOST_LINES = 200, 100
_UNITS = {
    "length": ("m", "ft", "cm"),
    "duration": ("h", "min", "days"),
    "rate": ("t/h", "t/day"),
    "money": ("per day", "per hour"),
    "time": ("UTC",),
}
_IN_THE_FORM = [name for name, own in DECLARED.items() if own.instead or name not in FILES]
_COLUMN_FLAG = re.compile(r"""--column (?:"([\w.]+)=([^"]+)"|([\w.]+)=([\w/-]+)(?![\w(]))""")


def files_view(sources: Sources) -> dict[str, Any]:
    kinds = sources.kinds()
    with notes.gathering_warnings() as warnings, notes.gathering_remarks() as remarks:
        found = _inspection(sources)
    instance, problems = sources.reading
    left_out = [line for o in found.omissions for line in (f"Left out: {o}", *o.details)]
    return {
        "files": [
            {"name": name, "kind": kinds.get(name, ""), "isMissing": name not in sources.files}
            for name in {**kinds, **sources.files}
        ],
        "kinds": KINDS,
        "tables": [
            _table(grid) for grid in sorted(found.grids, key=lambda g: bool(g.schema.prefix))
        ],
        "calls": None if instance is None else len(instance.vessels),
        "problems": [*map(_with_mends, problems[:_MOST_LINES])],
        "warnings": [*map(_with_mends, dict.fromkeys([*warnings, *left_out][:_MOST_LINES]))],
        "notes": [*map(_with_mends, dict.fromkeys(remarks[:_MOST_LINES]))],
        "settings": [_setting(found.settings, key) for key in _IN_THE_FORM],
        "isCorrected": bool(sources.corrections),
    }


def _with_mends(text: str) -> dict[str, Any]:
    """The page has a button for each answer, and for any ``--column`` that a message proposes."""
    flags = ((a or c, b or d) for a, b, c, d in _COLUMN_FLAG.findall(text))
    answers = getattr(text, "answers", ()) or [
        Answer(f"{header} is the {re.sub('[._]', ' ', field)}", f"columns.{field}", header)
        for field, header in dict.fromkeys(flags)
    ]
    offered = [a for a in answers if not re.search("HEADER|UNIT|METRES|NUMBER", str(a.value))]
    mends = [[a.meaning[:1].upper() + a.meaning[1:], a.key, json.dumps(a.value)] for a in offered]
    if len(offered) == len(answers):
        text = text.partition("; if ")[0] if isinstance(text, Doubt) else text
    return {"text": text, "mends": mends}


def answer_changes(settings: Settings, key: str, value: str) -> dict[str, Any]:
    """Of a button that `files_view` has offered."""
    try:
        given = json.loads(value)
    except (ValueError, RecursionError):
        given = None
    if key.partition(".")[0] in FILES or not isinstance(given, str | int | float):
        raise InputError(f"{quoted(value)} is no answer for {quoted(key)}")
    return {key: [*map(str, getattr(settings, key)), given] if key in LISTS else given}


def _inspection(sources: Sources) -> Inspection:
    """A fault that ends it is among the problems of reading."""
    settings = Settings()
    with suppress(InputError):
        settings = sources.settings()
        with only_these_files(sources.files):
            return inspect_files(sources.calls, settings)
    return Inspection(settings)


def _table(grid: Grid) -> dict[str, Any]:
    read = {each.place: own for own in grid.columns.values() for each in (own, *own.also)}
    columns = []
    for place, header in enumerate(grid.header[:_MOST_COLUMNS]):
        if is_empty(header):
            continue
        field, _, unit, filled, values = (
            column_texts(grid, read[place]) if place in read else [""] * 5
        )
        sample = some_of(dict.fromkeys(cell_text(cell)[:30] for cell in grid.sample(place)), 3)
        columns.append(
            {
                "header": str(header).strip(),
                "field": field,
                "unit": unit,
                "units": _UNITS.get(read[place].kind, ()) if field in grid.schema.fields else (),
                "filled": filled,
                "values": values or sample,
            }
        )
    return {
        "title": f"{grid.table.source}: the {grid.schema.noun}, {len(grid.rows):,} rows",
        "prefix": grid.schema.prefix,
        "fields": sorted(grid.schema.fields),
        "columns": columns,
    }


def _setting(settings: Settings, name: str) -> dict[str, Any]:
    own, text = DECLARED[name], text_of_value(getattr(settings, name))
    choices = ("true", "false") if own.kind == "switch" else own.choices
    hint = {"length": "metres", "duration": "a time, such as 2h", "whole": "a number"}.get(
        own.instead if own.kind == "table" else None  # type: ignore[arg-type]
    )
    example = re.sub(r'[][{}"]', "", own.example).replace(" = ", "=").replace(", ", "; ").strip()
    return {
        "name": name,
        "label": own.key.replace("_", " ").capitalize() + " (m)" * (own.kind == "length"),
        "help": own.help,
        "type": "text",
        "value": text,
        **({"choices": ("", *choices)} if choices else {"hint": hint or f"such as {example}"}),
    }


def setting_changes(texts: Mapping[str, str]) -> dict[str, Any]:
    """From what was typed to what a port.toml has."""
    for name in texts.keys() - _IN_THE_FORM:
        raise InputError(f"{quoted(name)} cannot be set here; edit the port.toml")
    return {
        name: value_of_text(name, text.strip()) if text.strip() else None
        for name, text in texts.items()
    }


def column_changes(prefix: str, header: str, was: str, field: str, unit: str) -> dict[str, Any]:
    """The column was read as one field, and is to be another, or none."""
    changes = {f"columns.{prefix}{was}": ""} if was else {}
    return changes | (
        {f"columns.{prefix}{field}": header + f" ({unit})" * bool(unit)} if field else {}
    )
