"""Which of a port's tables a sheet holds, where its name does not say."""

from collections.abc import Mapping
from dataclasses import replace

from bap._io.cells.vocabulary import CLOSURE_TITLES, LABELS, phrases, plain, squeezed
from bap._io.formats.source import Source
from bap._io.formats.table import Table, is_empty, line_of
from bap._io.tables.grid import Grid
from bap._io.tables.header_rows import find_header
from bap._io.tables.schema import Schema
from bap._io.tables.schemas import CALLS, DELAYS, PORT_TABLES, with_columns
from bap._io.tables.slid_rows import holds_dates, usual_shape
from bap._values.errors import InputError, quoted
from bap._values.values import fold

ROLES = {schema.noun: schema for schema in (*PORT_TABLES, DELAYS)}
_MOST_SHEETS = 200


def with_roles(
    source: Source, columns: Mapping[str, str], given: Mapping[str, str], aside: tuple[str, ...]
) -> Source:
    """The user has `given` the sheets of some tables, and set others `aside`."""
    ignored = set(map(plain, aside))
    sheets = {title: table for title, table in source.sheets.items() if plain(title) not in ignored}
    titles = {fold(title): title for title in sheets}
    roles = {role: titles[fold(title)] for role, title in given.items() if fold(title) in titles}
    source = replace(source, sheets=sheets, roles=roles)
    for title in list(sheets)[:_MOST_SHEETS] if len(sheets) > 1 and not source.is_a_page else ():
        is_named = any(fold(title) in schema.titles for schema in (CALLS, *ROLES.values()))
        if is_named or title in (*roles.values(), *source.hidden_sheets) or not sheets[title].rows:
            continue
        role = _role_of(title, sheets[title], columns)
        if role and source.part(ROLES[role]) is None:
            roles[role] = title
    return source


def checked_roles(given: Mapping[str, str]) -> dict[str, str]:
    roles = {}
    for name, title in given.items():
        role = next((role for role, own in ROLES.items() if fold(str(name)) in own.titles), None)
        if role is None:
            raise InputError(
                f"--sheet: there is no table {quoted(name)}; use one of {', '.join(ROLES)}"
            )
        roles[role] = str(title)
    return roles


def holds_calls(table: Table, columns: Mapping[str, str]) -> bool:
    return with_columns(CALLS, columns).without_need_for({"length"}).fits(table)


def titles_of(title: str, table: Table) -> set[str]:
    """The phrases of a sheet's name, and of a line above its table."""
    first = table.rows[0][1]
    is_a_title = sum(not is_empty(cell) for cell in first) == 1
    return phrases(f"{title} {line_of(first)[:200] * is_a_title}")


def likely_roles(table: Table, columns: Mapping[str, str]) -> dict[str, tuple[Grid, set[str]]]:
    """The tables whose needs its headers and cells meet, each with the fields that it has."""
    found = {}
    for role in (role for role, own in ROLES.items() if own.telling):
        schema = with_columns(ROLES[role], columns)
        grid, _ = find_header(table, schema)
        fields = {f for k in range(len(grid.header[:200])) if (f := _field_at(grid, schema, k))}
        fields |= {name for name in schema.chosen if schema.chosen_places(name, grid.header)}
        fields |= {name.removesuffix("_date") for name in fields}
        if grid.rows and all(fields.intersection(need) for need in schema.needs):
            found[role] = grid, fields
    return found


def _field_at(grid: Grid, schema: Schema, place: int) -> str | None:
    if (field := schema.field_of(grid.header[place])) is None:
        return None
    if schema.noun == "closures" and field in ("from", "to") and holds_dates(grid, place):
        return "start" if field == "from" else "end"
    is_a_length = schema.fields[field].kind == "length"
    return (
        None if is_a_length and usual_shape(grid, place) in ("a date", "a time of day") else field
    )


def _role_of(title: str, table: Table, columns: Mapping[str, str]) -> str | None:
    if holds_calls(table, columns):
        return None
    likely, words = likely_roles(table, columns), titles_of(title, table)

    def is_named(role: str) -> bool:
        own = {squeezed(name) for name in ROLES[role].titles}
        own |= {name.removesuffix("s") for name in own}
        return not words.isdisjoint(own | CLOSURE_TITLES if role == "closures" else own)

    def is_told(role: str) -> bool:
        return any(likely[role][1] >= set(fields.split()) for fields in ROLES[role].telling)

    def is_all_known(role: str) -> bool:
        grid = likely[role][0]
        headers = (str(cell) for cell in grid.header if not is_empty(cell))
        return all(grid.schema.field_of(cell) or LABELS & phrases(cell) for cell in headers)

    def rank(role: str) -> tuple[bool, int, bool]:
        return is_told(role) and is_named(role), len(likely[role][1]), is_told(role)

    sure = [
        role
        for role in likely
        if is_told(role) or (is_named(role) and is_all_known(role) and len(likely[role][1]) > 1)
    ]
    sure.sort(key=rank, reverse=True)
    return sure[0] if sure and (len(sure) == 1 or rank(sure[0]) > rank(sure[1])) else None
