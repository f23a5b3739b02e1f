"""How a field is declared: once, in its annotation. Checks, columns, files and forms follow."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cache, partial
from typing import Any, Literal, NamedTuple, TypeVar, cast

from bap._values.errors import InputError, quoted
from bap._values.values import crane_count, duration, label, labels, number

T = TypeVar("T")
Kind = Literal[
    "text", "list", "number", "amount", "rate", "money", "length", "duration", "time", "date"
]  # fmt: skip
Tidy = Callable[[Any, str], Any]  # checks a value, which a message calls so, and standardises it

_TIDY: dict[Kind, Tidy] = {"text": label, "list": labels, "duration": duration}
positive = partial(number, positive=True)


class Field(NamedTuple):
    """A column is certain if it has one of the `headers`, and likely with one of the meanings."""

    kind: Kind  # which decides its units, and how a cell is read
    headers: str | None = ""  # besides its own name, separated by commas; None if not even that
    meanings: str = ""  # of the vocabulary; alternatives are separated by commas
    takes_least: bool = False  # of several such columns, as of two limits
    tidy: Tidy | None = None  # unless any value of its kind will do
    # A label changes no plan. A pin, a fact and a link hold for one call alone.
    role: Literal["rule", "pin", "fact", "link", "label"] = "rule"
    column: str | None = ""  # if not its own name; None if it has none
    noun: str = ""  # in messages, likewise
    title: str = ""  # in the board's forms
    words: str = ""  # the vocabulary's table of the words that its cell may have
    day: tuple[str | None, str] | None = None  # headers and meanings of a column for its day

    def but(self, **changes: Any) -> "Field":
        return self._replace(**changes)

    def converter(self) -> Tidy | None:
        """``None`` for a time, whose form depends on the other times of its instance."""
        return self.tidy or (None if self.kind == "time" else _TIDY.get(self.kind, number))


_DECLARED: dict[str, dict[str, Any]] = {}


def declares(cls: type[T]) -> type[T]:
    """Goes beneath ``@dataclass``. Help and signatures then show only the types."""
    annotated = {k: v for k, v in cls.__annotations__.items() if hasattr(v, "__metadata__")}
    _DECLARED[cls.__name__] = {name: own.__metadata__[0] for name, own in annotated.items()}
    cls.__annotations__.update({name: own.__origin__ for name, own in annotated.items()})
    return cls


def declarations_of(cls: type) -> dict[str, Any]:
    return next(_DECLARED[own.__name__] for own in cls.__mro__ if own.__name__ in _DECLARED)


def fields_of(cls: type) -> dict[str, Field]:
    return declarations_of(cls)


def tidy_fields(item: Any) -> None:
    """Of a frozen dataclass, but for its times."""
    for name, field in fields_of(type(item)).items():
        value = getattr(item, name)
        is_unset = value is None and getattr(type(item), name, 0) is None
        if not is_unset and (convert := field.converter()):
            object.__setattr__(item, name, convert(value, field.noun or name))


def columns_of(cls: type) -> dict[str, Field]:
    return {f.column or name: f for name, f in fields_of(cls).items() if f.column is not None}


@cache
def _saved_fields(cls: type) -> list[tuple[str, str, object]]:
    """Each with its column, and its default if that is a number."""
    usual = {own.name: own.default for own in fields(cls)}
    return [
        (name, field.column or name, usual[name] if type(usual[name]) is int else None)
        for name, field in fields_of(cls).items()
        if field.column is not None
    ]


def row_of(item: Any) -> dict[str, Any]:
    """By column, without the values that are not set and the numbers that are as by default."""
    return {
        column: value
        for name, column, usual in _saved_fields(cast(type, type(item)))
        if (value := getattr(item, name)) is not None and value != () and value != usual
    }


def arguments_in(row: Mapping[str, Any], cls: type) -> dict[str, Any]:
    """The reverse of `row_of`."""
    return {name: row[column] for name, column, _ in _saved_fields(cls) if column in row}


def one_of(*choices: str) -> Tidy:
    def tidy(value: object, what: str) -> str:
        if not isinstance(value, str) or value not in choices:
            *some, last = map(repr, choices)
            raise InputError(f"{what} must be {', '.join(some)} or {last}, not {quoted(value)}")
        return value

    return tidy


def event_time(events: str, headers: str | None = None, day_headers: str | None = None) -> Field:
    """A time whose day may stand in a column of its own."""
    named = events.split(",")
    meanings = ",".join(f"{e}{more}" for e in named for more in ("", " time", " date time"))
    return Field("time", headers, meanings, day=(day_headers, ",".join(f"{e} date" for e in named)))


# The columns that several tables have.
WAYS = ("discharge", "load", "restow")  # the parts of a call's work, which add up
DATE = Field("date", None, "date")
RATE = Field(
    "rate", None, ",".join(["rate,rate daily", *(f"{w} rate" for w in WAYS)]), tidy=positive
)
NAME = Field(
    "text",
    "vessel,vessel name,ship,ship name,name of vessel,name of ship",
    "vessel,name,vessel name",
)
KINDS = Field(
    "list",
    "kind,type,types,accepts,accepted kinds,vessel types,ship types,cargoes",
    "kind,vessel kind,allowed kind,allowed vessel kind",
    noun="kind",
)
CRANE_COUNT = Field(
    "number",
    "number of cranes,quay cranes,qcs,sts cranes",
    "cranes,cranes number,quay cranes",
    tidy=crane_count,
)
FIRST_CRANE = Field("number", tidy=partial(crane_count, positive=True))
QUAY_NAME = Field("text", "quay name,wharf,pier")
FROM = Field("length", "from position,start position,position from", column="from", noun="'from'")
TO = Field("length", "to position,end position,position to", column="to", noun="'to'")
