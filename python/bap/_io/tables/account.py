"""The account of a port's files: all in them is used, set aside by the user, or harmless.

Whatever else could change a plan is a doubt. Reading goes on, so that all doubts are told at once,
and then stops. Each doubt has answers, which are settings that settle it.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from bap._io.cells.vocabulary import plain
from bap._values.doubts import Answer, Doubt
from bap._values.errors import InputError
from bap._values.notes import notes

_FIRST_SEALED = 4  # format version


@dataclass
class Account:
    accepted: set[str]
    grids: list[Any] = field(default_factory=list)  # each a `Grid`, which raises its doubts here
    doubts: list[Doubt] = field(default_factory=list)
    trusted: dict[str, bool] = field(default_factory=dict)  # by name: whether the file is sealed


_OPEN: ContextVar[Account | None] = ContextVar("account", default=None)


@contextmanager
def accounting(accept: Iterable[str] = ()) -> Iterator[Account]:
    """Raises the doubts at the end, with any other problems."""
    account = Account(set(map(plain, accept)))
    token = _OPEN.set(account)
    try:
        yield account
    except InputError as error:
        if account.doubts:
            raise InputError(*error.problems, *account.doubts) from None
        raise
    finally:
        _OPEN.reset(token)
    if account.doubts:
        raise InputError(*account.doubts)


def accept(names: Iterable[str]) -> None:
    """More than the account was opened with."""
    if (account := _OPEN.get()) is not None:
        account.accepted.update(map(plain, names))


def open_grids() -> list[Any]:
    """Those that have been read so far. A new one adds itself."""
    return [] if (account := _OPEN.get()) is None else account.grids


def trust(name: str, version: int, is_sealed: bool) -> None:
    """Of a file that bap saved. One that has been edited since is read like any other."""
    if (account := _OPEN.get()) is not None and (is_sealed or version < _FIRST_SEALED):
        account.trusted[name] = is_sealed


def _seals_at(place: str) -> list[bool]:
    files = account.trusted if (account := _OPEN.get()) else {}
    return [is_sealed for name, is_sealed in files.items() if f"{place},".startswith(f"{name},")]


def is_trusted(place: str) -> bool:
    """Whether it is in a file that bap saved, and that is not known to have been edited."""
    return bool(_seals_at(place))


def doubt(place: str, question: str, *answers: Answer, even_if_saved: bool = False) -> None:
    """A sealed file holds what was settled when it was saved. One from before there were seals
    must open too, so a doubt about it is a warning, unless bap could not have written it so.
    """
    account = _OPEN.get()
    if account and any(a.key == "accept" and plain(a.value) in account.accepted for a in answers):
        return
    if (seals := _seals_at(place)) and not even_if_saved:
        if not all(seals):
            notes.warning("%s: %s", place, question)
        return
    found = Doubt("; ".join([f"{place}: {question}", *map(str, answers)]))
    found.answers = answers
    if account is None:
        raise InputError(found)
    if found not in account.doubts:
        account.doubts.append(found)
