"""The one error that bad input raises, and a way to gather many before raising it."""

import reprlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

_MOST_SHOWN = 200
_SHORT = reprlib.Repr()  # which does not go through millions of items
_SHORT.maxlevel, _SHORT.maxdict, _SHORT.maxstring = 3, 6, 80


T = TypeVar("T")


class InputError(ValueError):
    """Something given to bap cannot be used. The message says what, where, and how to mend it.

    Attributes
    ----------
    problems
        Every problem found, one sentence each.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        lines = [f"{len(self.problems)} problems:", *self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"and {len(self.problems) - _MOST_SHOWN} more")
        return "\n  ".join(lines)


class NoPlanError(InputError):
    """The hard rules cannot all be met, or no way to meet them was found in time.

    The message says which of the two, and names the vessels.

    Attributes
    ----------
    proved
        Whether it is certain that there is no plan. If not, more time may find one.
    """

    def __init__(self, *problems: str, proved: bool = True) -> None:
        super().__init__(*problems)
        self.proved = proved


class Ambiguous(InputError):
    """A doubt that one option settles for a whole table, so it is reported once."""


class VesselProblem(str):
    """A problem that goes away with one vessel."""

    vessel: int
    fault: str


class Problems(list[str]):
    """Collects problems so that the user can mend them all in one go."""

    def note(self, place: str, error: InputError) -> None:
        self.extend(f"{place}: {problem}" for problem in error.problems)

    def note_vessel(self, index: int, name: str, error: InputError) -> None:
        for fault in error.problems:
            problem = VesselProblem(f"{name}: {fault}")
            problem.vessel, problem.fault = index, fault
            self.append(problem)

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.note(place, error)

    def raise_if_any(self) -> None:
        if self:
            raise InputError(*self)


def quoted(value: object) -> str:
    """A user's value for a message: escaped, and cut short if long."""
    try:
        text = _SHORT.repr(value) if type(value) in (list, dict) else repr(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits
        return "a huge number"
    return text if len(text) <= 80 else text[:77] + "..."


def where(places: Sequence[str], index: int) -> str:
    """Where an item stands in its file, if it has one."""
    return f" ({places[index]})" if places else ""


class Placed(list[T]):
    """Vessels or closures from a file, with the row of each for the error messages."""

    def __init__(self, items: Iterable[T], places: Iterable[str]) -> None:
        super().__init__(items)
        self.places = list(places)

    def add(self, item: T, place: str) -> None:
        self.append(item)
        self.places.append(place)
