"""The marks along a quay at which vessels lie."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from itertools import islice
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from bap._rules.rule import Columns, Rows, Rule, onto_quays
from bap._values import limits
from bap._values.errors import InputError, quoted
from bap._values.fields import QUAY_NAME, Field
from bap._values.values import label, number, round_down

if TYPE_CHECKING:
    from bap._io.tables.records import Records
    from bap._model.instance import Instance
    from bap._model.quays import Quays

Marks = tuple[tuple[str, float], ...]  # names and positions, from the low end up


def tidy_bollards(given: Any, _: str) -> float | Marks | None:
    if given is None or isinstance(given, Real):
        return None if given is None else number(given, "the bollards' spacing", positive=True)
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"bollards must be a spacing, or positions by name, not {quoted(given)}")
    items = list(
        islice(given.items() if isinstance(given, Mapping) else given, limits.BOLLARDS + 1)
    )
    limits.at_most(len(items), limits.BOLLARDS, "bollards of one quay", "leave some out")
    named = (item if isinstance(item, tuple) and len(item) == 2 else (None, item) for item in items)
    pairs = [(number(at, "a bollard's position"), label(name, "bollard")) for name, at in named]
    pairs.sort(key=lambda pair: pair[0])
    return tuple((name or str(k), at) for k, (at, name) in enumerate(pairs, 1)) or None


class Bollards(NamedTuple):
    positions: list[float]
    names: list[str]

    @classmethod
    def along(cls, given: Any, low: float, high: float) -> "Bollards":
        if isinstance(given, tuple):
            return cls([at for _, at in given], [name for name, _ in given])
        count = round_down((high - low) / given) + 1
        limits.at_most(count, limits.BOLLARDS, "bollards of one quay", "give a wider spacing")
        return cls([low + k * given for k in range(count)], [str(k + 1) for k in range(count)])

    def text(self, low: float, high: float) -> str:
        """The one nearest to a vessel's low end, and the first that its high end does not pass."""
        above = bisect_left(self.positions, low)
        near = range(max(0, above - 1), min(len(self.names), above + 1))
        first = min(near, key=lambda k: abs(self.positions[k] - low))
        last = min(bisect_left(self.positions, high - 1e-6), len(self.names) - 1)
        return f"{self.names[first]} to {self.names[last]}"


def _rows(instance: "Instance") -> Rows:
    return [
        {"quay": section.quay, "bollard": name, "position": position}
        for section in instance.quays.all_sections()
        if isinstance(section.bollards, tuple)
        for name, position in section.bollards
    ]


def _read(records: "Records", quays: "Quays", places: list[Any]) -> list[Any]:
    return onto_quays(
        records, quays, places, "bollards", lambda v: (v.get("bollard"), v["position"])
    )


_COLUMNS = {
    "quay": QUAY_NAME,
    "bollard": Field("text", "name,number,bollard number"),
    "position": Field("length", "metre mark,meter mark,mark,chainage"),
}
RULE = Rule(
    "bollards",
    columns=Columns(
        _COLUMNS,
        needs=(("position",),),
        telling=("bollard position",),
        template="quay bollard position",
    ),
    read_into_quay=_read,
    rows=_rows,
)
