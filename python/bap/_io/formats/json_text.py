"""JSON and JSON Lines, and the lists of objects in them."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import islice
from typing import Any

from bap._io.formats.nesting import table_of_records
from bap._io.formats.table import Sought, Table
from bap._values import limits
from bap._values.errors import InputError, quoted
from bap._values.values import fold

_SPACE = re.compile(r"[ \t\r\n]*")
_LONG_OBJECT = re.compile(rf"[{{}}][^{{}}]{{{limits.JSON_KEYS},}}+")
_INNER = re.compile(r":\s*+[{\[]")
_DEEPEST = 20
_MOST_LISTS_TRIED = 100

_Path = tuple[str, ...]


def parse_json(text: str, name: str, spellings: dict[str, str] | None = None) -> Any:
    """Keys are folded, and `spellings` gets each as first written. JSON Lines give a list."""
    # An empty object costs as much as a full one, and a file that bap saves has none.
    count = sum(map(text.count, ",{[")) + text.count("\n{") + 8 * text.count("{}")
    limits.at_most(count, limits.JSON_VALUES, f"values in {name}", "split it")

    def require_few(keys: int) -> None:
        if keys > limits.JSON_KEYS:
            limits.at_most(
                keys, limits.JSON_KEYS, f"different keys in {name}", "give a list of rows"
            )

    for long in _LONG_OBJECT.finditer(text):  # before the parser has made all its keys
        require_few(text.count(":", *long.span()) if "[" not in long[0] else 0)

    @cache
    def folded(key: str) -> str:
        require_few(folded.cache_info().currsize)
        if spellings is not None:
            spellings.setdefault(fold(key), key)
        return fold(key)

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require_few(len(pairs))
        found = {folded(written): value for written, value in pairs}
        if len(found) < len(pairs):
            counts = Counter(folded(written) for written, _ in pairs)
            twice = [written for written, _ in pairs if counts[folded(written)] > 1]
            raise InputError(f"{name}: the key {quoted(twice[-1])} appears twice; remove one")
        return found

    try:
        values = list(_values(text, json.JSONDecoder(object_pairs_hook=unique)))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{name}: the JSON is nested too deeply or has a huge number") from None
    return values[0] if len(values) == 1 else values


def rows_if_flat(text: str) -> int:
    """Without parsing; 0 if the objects may be of several tables, or within each other."""
    return 0 if len(list(islice(_INNER.finditer(text), 3))) > 2 else text.count("{") - 2


def _values(text: str, decoder: json.JSONDecoder) -> Iterator[Any]:
    start = _after_space(text, 0)
    while True:
        value, end = decoder.raw_decode(text, start)
        yield value
        start = _after_space(text, end)
        if start == len(text):
            return
        if not isinstance(value, dict) or text[start] != "{" or "\n" not in text[end:start]:
            raise json.JSONDecodeError("Extra data", text, start)


def _after_space(text: str, place: int) -> int:
    match = _SPACE.match(text, place)
    return match.end() if match else place


def table_of_list(
    source: str, value: object, spellings: Mapping[str, str], schema: Sought
) -> Table:
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise InputError(
            f"{source}: must be a list of objects, one for each row, not {quoted(value)}"
        )
    return table_of_records(source, value, spellings, schema)


def wrapped_table(
    name: str,
    document: dict[str, Any],
    schema: Sought,
    spellings: Mapping[str, str],
    path: _Path = (),
) -> Table | None:
    """The only list of objects, else the only one under a title, else the only one that fits."""

    def table_at(keys: _Path) -> Table:
        shown = ".".join(spellings.get(key, key)[:80] for key in keys)
        return table_of_records(f"{name}, '{shown}'", lists[keys], spellings, schema)

    lists = dict(_lists_of_objects(document, path))
    titled = [keys for keys in lists if {key.replace("_", " ") for key in keys} & {*schema.titles}]
    # An empty list of calls is not made up for by a list of something else.
    likely = [keys for keys in titled or lists if lists[keys]]
    if 1 < len(likely) <= _MOST_LISTS_TRIED:
        likely = [keys for keys in likely if schema.fits(table_at(keys))]
    if len(likely) != 1:
        return None
    records = lists[likely[0]]
    # One object may be a wrapper too.
    if len(records) == 1 and not schema.fits(table_of_records(name, records, spellings)):
        inner = wrapped_table(name, records[0], schema, spellings, likely[0])
        if inner and schema.fits(inner):
            return inner
    return table_at(likely[0])


def lines_beside_lists(value: object, depth: int = 0) -> Iterator[str]:
    """The single values of a document, as "key: value"."""
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    for key, inner in value.items() if isinstance(value, dict) and depth < _DEEPEST else ():
        if isinstance(inner, dict | list):
            yield from (f"{key} {line}" for line in lines_beside_lists(inner, depth + 1))
        elif inner is not None:
            yield f"{key}: {inner}"


def _lists_of_objects(value: object, path: _Path) -> Iterator[tuple[_Path, list[dict[str, Any]]]]:
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        yield path, value
    elif isinstance(value, dict) and len(path) < _DEEPEST:
        for key, inner in value.items():
            yield from _lists_of_objects(inner, (*path, key))
