"""Closes the account: each sheet, column or line that was not used is harmless, or a doubt."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping

from bap._io.cells.units import HOURS_IN, short_unit
from bap._io.cells.vocabulary import (
    CALL_RULES,
    CLOSURE_TITLES,
    LABELS,
    LIMITS,
    QUANTITIES,
    RULE_SUBJECTS,
    RULE_TITLES,
    RULE_VERBS,
    RULE_WORDS,
    STATUSES,
    UNITS,
    WEEKDAYS,
    lookup,
    phrases,
    squeezed,
    tokens,
)
from bap._io.formats.source import Source
from bap._io.formats.table import Table, is_empty, line_of
from bap._io.tables.account import doubt
from bap._io.tables.grid import Grid, cell_at, some_of
from bap._io.tables.headers import Header, is_unrelated, meanings_within
from bap._io.tables.quantities import quantity_in
from bap._io.tables.selection import comparable
from bap._io.tables.sheet_roles import ROLES, holds_calls, likely_roles, titles_of
from bap._io.tables.slid_rows import usual_shape
from bap._values.doubts import Answer
from bap._values.errors import quoted
from bap._values.notes import notes
from bap._values.values import bare_ship_name, fold

_ONLY_FIGURES = (
    "tide",
    "register",
    "delays",
    "plan",
    "reference",
)  # nothing else in them is a rule
_PERIODS = ("closures", "windows", "stoppages")  # whose titles and remarks are about rules anyway
_MAY_BE_OTHERS = [schema.noun for schema in ROLES.values() if schema.may_be_another]
_SIZES = {"draft", "depth", "length"}
_OTHER_DRAFTS = {"air", "summer", "design", "scantling", "winter", "tropical", "ballast"}
_MOST_COLUMNS, _MOST_LINES, _LONGEST_LINE = 200, 300, 300
_A_FIGURE = re.compile(r"(?<!\d)(?!20\d\d\b)\d")


def doubt_columns_and_lines(grids: Collection[Grid]) -> None:
    named = {field: _names(grids, field) for field in ("kinds", "berths", "vessels")}
    has_depths = any(
        g.schema.noun == "tide" or {"depth", "max_draft"} & set(g.columns) for g in grids
    )
    for grid in (g for g in grids if g.is_whole and g.schema.noun not in _ONLY_FIGURES):
        for place in grid.free_places()[:_MOST_COLUMNS]:
            if not grid.sample(place):
                continue
            if grid.schema.prefix:
                _doubt_column_of_port(grid, place, named)
            else:
                _doubt_column_of_calls(grid, place, has_depths)
        for where, line in _lines(grid):
            if not grid.ignores(line) and _is_about_a_rule(grid, line, where):
                _doubt_line(f"{grid.table.source}{where}", line)
        _doubt_lone_names(grid)


def _names(grids: Iterable[Grid], field: str) -> set[str]:
    """Of the calls' kinds, of the places, or of the ships."""
    nouns, own = {
        "kinds": (("calls",), ("kind",)),
        "berths": (("quay", "berths"), ("berth", "quay")),
        "vessels": (("calls",), ("name",)),
    }[field]
    columns = (g.columns.get(name) for g in grids if g.schema.noun in nouns for name in own)
    names = {bare_ship_name(v) for c in columns if c for v in set(filter(_is_text, c.values))}
    return {name for name in names if not name.isdigit()}


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _stop(grid: Grid, place: int, why: str, *answers: Answer) -> None:
    header = grid.header[place]
    name = f"column {place + 1}" if is_empty(header) else f"the column {quoted(header)}"
    question = f"{name} is not used, but {why}"
    doubt(grid.table.source, question, *answers, grid.ignoring(place), even_if_saved=True)


def _doubt_column_of_calls(grid: Grid, place: int, has_depths: bool) -> None:
    """Most are the planner's own, such as the agent."""
    header = str(grid.header[place] or "")[:_LONGEST_LINE]
    shape, words = usual_shape(grid, place), set(tokens(header))
    is_a_draft = "draft" in meanings_within(header) and not words & (_OTHER_DRAFTS | LIMITS)
    if is_unrelated(header):
        return
    if is_a_draft and has_depths and shape == "a number":
        fields = {"it is the draft on arrival": "draft", "on leaving": "departure_draft"}
        _stop(
            grid,
            place,
            "looks like a draft",
            *(grid.mapping(m, f, header) for m, f in fields.items()),
        )
    elif CALL_RULES & phrases(header):
        hard = grid.mapping("it is when the ship must have left", "latest_departure", header)
        _stop(grid, place, "looks like a rule", *[hard] * (shape == "a date"))


def _doubt_column_of_port(grid: Grid, place: int, named: Mapping[str, set[str]]) -> None:
    header, fields = str(grid.header[place] or "")[:_LONGEST_LINE], grid.schema.fields
    is_heeded = any(c.unit_source.startswith(f"{header}: ") for c in grid.all_columns())
    if is_heeded or not (found := _likeness_to_a_rule(grid, place, header, named)):
        return
    why, *likely = found
    answers = [
        grid.mapping(f"it is the {name.replace('_', ' ')}", name, header)
        for name in likely
        if (name in fields or (name == "max_draft" and "limits" in fields))
        and name not in grid.columns
    ]
    if "length" in likely and "limits" in fields and (quantity := quantity_in(header)[0]):
        limit = f"max_{quantity.replace(' ', '_')}"
        answers.append(grid.mapping("it limits a figure of the calls", limit, header))
    _stop(grid, place, why, *answers)


def _likeness_to_a_rule(
    grid: Grid, place: int, header: str, named: Mapping[str, set[str]]
) -> tuple[str, ...]:
    """In words, and the fields that it may be. Any figure may be a rule, unless it is a label."""
    texts = {comparable(cell)[:_LONGEST_LINE] for cell in grid.sample(place)}
    words, shape, chosen = phrases(header), usual_shape(grid, place), grid.schema.chosen
    is_a_label = LABELS & words and not words & (LIMITS | CALL_RULES | {"noof"})
    listed = {bare_ship_name(name) for text in texts for name in re.split("[|;,/]", text)}
    for field, names in named.items():
        own = (field, "berth", "quay") if field == "berths" else (field,)
        is_a_remark = is_a_label and "name" not in words
        if listed & names and not (is_a_remark or {*grid.columns, *chosen}.intersection(own)):
            return f"names {field}", field, "quay" * (field not in grid.schema.fields)
    cells = grid.cells(place)[:_MOST_LINES] if grid.schema.noun not in _PERIODS else []
    if rule := next((c for c in cells if isinstance(c, str) and _restricts(c)), None):
        return (f"{quoted(rule)} there looks like a rule; state it in its table",)
    is_a_limit = words & (LIMITS | CALL_RULES | RULE_TITLES) or meanings_within(header) & _SIZES
    # Whoever leaves a limit out has said that there is none.
    is_denied = any(chosen.get(name) == "" for name in ("depth", "kinds", "length", "one_way"))
    if is_a_label or (is_denied and not is_a_limit):
        return ()
    if shape != "a number" and all(squeezed(text) in ("", *lookup("one_way")) for text in texts):
        return "says yes or no, as a rule does", "one_way"
    if shape in ("a date", "a time of day"):
        return "has times, as a rule does", "opens", "closes"
    if shape == "a number" or any(re.fullmatch(r"[\d.,]+ ?[a-z']{1,5}", text) for text in texts):
        if short_unit(Header.of(header).unit, "duration") in HOURS_IN.keys() - {"m"}:
            return ("has durations, as a rule does",)
        is_deep = meanings_within(header) & {"draft", "depth"}
        sizes = ("max_draft",) if is_deep else ("length", "max_length", "one_way")
        return "has figures, and may be a limit", "depth", *sizes
    if is_a_limit or all(squeezed(text) in UNITS for text in texts):
        return ("looks like a limit, a rule or a unit",)
    lacks_kinds = "limits" in grid.schema.fields and named["kinds"] and "kinds" not in grid.columns
    return ("may say which kinds a place takes", "kinds") if lacks_kinds else ()


def _lines(grid: Grid) -> Iterator[tuple[str, str]]:
    yield from (("", line) for line in grid.remarks[:_MOST_LINES])
    yield from ((f", row {k}", line) for k, line in list(grid.text_lines.items())[:_MOST_LINES])


def _is_about_a_rule(grid: Grid, line: str, where: str) -> bool:
    if grid.schema.noun in _PERIODS and not (where and _A_FIGURE.search(line)):
        return False
    return _states_a_rule(line) and (len(tokens(line)) > 3 or bool(_A_FIGURE.search(line)))


def _states_a_rule(line: str) -> bool:
    words = phrases(line[:_LONGEST_LINE])
    is_measured = words & QUANTITIES.keys() or meanings_within(line) & _SIZES
    is_a_limit = words & LIMITS and is_measured and _A_FIGURE.search(line)
    return bool(words & RULE_WORDS or is_a_limit or (words & RULE_VERBS and words & RULE_SUBJECTS))


def _restricts(remark: str) -> bool:
    """Beside a place, "Ro-ro only" says which vessels it takes."""
    return _states_a_rule(remark) or tokens(remark)[1:4][-1:] == ["only"]


def _doubt_line(place: str, line: str) -> None:
    doubt(
        place,
        f"{quoted(line)} looks like a rule, but bap plans only by tables; state it in one",
        Answer("that is done, or it does not matter", "ignore", " ".join(line.split()[:6])),
        even_if_saved=True,
    )


def _doubt_lone_names(grid: Grid) -> None:
    """A row with nothing but a ship's name is a call without times, or else a heading."""
    if grid.schema.prefix or "name" not in grid.columns or not grid.text_lines:
        return
    rows, last = dict(grid.table.rows), max((number for number, _ in grid.rows), default=0)
    for number, line in list(grid.text_lines.items())[:_MOST_LINES]:
        words = tokens(line)
        is_known = meanings_within(line) or phrases(line) & {*STATUSES, *WEEKDAYS}
        is_a_name = (
            re.fullmatch(r"[^\W\d_][^\d:*!]{0,30}[^\W\d_]", line)
            and len(words) < 4
            and not is_known
        )
        is_a_ship = bare_ship_name(line) != fold(line) or (
            is_a_name and grid.rows and grid.rows[0][0] < number < last and not line.endswith("s")
        )
        is_alone = comparable(cell_at(rows[number], grid.columns["name"].place)) == comparable(line)
        if is_a_ship and is_alone and not grid.ignores(line):
            grid.doubt(
                f"{quoted(line)} may be a call; give it its ETA",
                Answer("it is a heading", "ignore", line),
                rows=[number],
            )


def doubt_sheets(
    source: Source,
    grids: Collection[Grid],
    columns: Mapping[str, str],
    replaced: Collection[str],
    is_home: bool,
) -> None:
    """The user has `replaced` some tables, such as the calls, by naming them elsewhere.

    In the file that `is_home` to the port, a sheet with a role is read unless an error came first.
    """
    used = {id(grid.table.rows) for grid in grids}
    unused = {
        title: table
        for title, table in source.sheets.items()
        if table.rows and id(table.rows) not in used
    }
    for title, table in list(unused.items())[:_MOST_COLUMNS] if not source.is_a_page else ():
        own = (role for role, schema in ROLES.items() if source.part(schema) is table)
        role = next(own, "calls" if holds_calls(table, columns) else None)
        is_pending = (
            is_home and role in ROLES and (role not in _MAY_BE_OTHERS or ROLES[role].fits(table))
        )
        if (
            title in source.hidden_sheets
            or role in replaced
            or is_pending
            or len(table.rows) < 2 * bool(role)
        ):
            continue
        if why := _why_it_may_count(title, table, role, columns):
            likely = [] if role else likely_roles(table, columns)
            free = [r for r in likely if r not in replaced and source.part(ROLES[r]) is None]
            roles = (Answer(f"it holds the {r}", f"sheets.{r}", title) for r in free)
            aside = Answer("it does not matter", "ignore", title)
            doubt(table.source, f"is not used, but {why}", *roles, aside, even_if_saved=True)
    if unused:
        notes.info("%s: sheets not used: %s", source.name, some_of(map(quoted, unused), 30))


def _why_it_may_count(
    title: str, table: Table, role: str | None, columns: Mapping[str, str]
) -> str | None:
    if role == "calls":
        return "has calls too; bap plans those of one sheet, so move them there"
    if role is not None and ROLES[role].fits(table):
        return f"holds the {role}; give its file as --{role}"
    if role is not None:
        needs = " and ".join(need[0] for need in ROLES[role].needs)
        return f"is named for the {role}, though it lacks the columns {needs}"
    for likely, (_, fields) in likely_roles(table, columns).items():
        if likely in _PERIODS or (len(fields) > 1 and likely != "register"):
            return (
                "has the headers of a port's table; if another sheet has that, move the rows there"
            )
    lines = [line_of(cells) for _, cells in table.rows[:_MOST_LINES]]
    if titles_of(title, table) & (RULE_TITLES | CLOSURE_TITLES) and lines[1:]:
        return "its title speaks of rules; give it the headers of a port's table"
    headers = (cell for _, cells in table.rows[:5] for cell in cells[:_MOST_COLUMNS])
    known = {*QUANTITIES.values(), "draft", "loa", "length"}
    if limit := next(
        (cell for cell in headers if quantity_in(cell)[1] and quantity_in(cell)[0] in known), None
    ):
        return f"{quoted(limit)} looks like a limit; move it to the berths"
    rule = next((line for line in lines if _states_a_rule(line) and len(tokens(line)) > 3), None)
    return rule and f"{quoted(rule)} looks like a rule; state it in a port's table"
