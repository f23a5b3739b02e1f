"""The board that all tabs share: its state, its history, and the search that may be running."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bap._board.journal import Journal
from bap._board.records import Packer
from bap._board.searches import Search
from bap._board.sources import Sources
from bap._board.state import State
from bap._io.port.settings import FILES
from bap._model.plan import Plan
from bap._values.errors import InputError

Work = Callable[[Search, State], Iterator[State]]


@dataclass(frozen=True, eq=False)
class Showing:
    """What a page should show. Each change makes a new one, with the next `version`."""

    version: int
    state: State
    undo: str | None = None
    redo: str | None = None
    search: str | None = None  # its label, while it runs; the state is then its best so far
    verdict: str = ""  # of the search that has just ended
    problems: tuple[str, ...] = ()  # likewise


class Board:
    def __init__(self, journal: Journal, given: Sources, port_path: Path | None) -> None:
        """It goes on from the journal. Files that have changed since are offered for a replan."""
        self.port_path, self._journal = port_path, journal
        self._lock = threading.RLock()
        self._running: tuple[Search, threading.Thread] | None = None
        self._last_gesture: object = None
        # The plan and the vessel of the last `why`, and its alternatives.
        self.offers: tuple[Plan | None, int, list[Plan]] = None, 0, []
        state, digest = journal.state(), Packer().sources(given)
        if state is None:
            journal.add("", state := State(given))
        elif journal.fact("given") != digest:
            kept = {k: v for k, v in state.sources.corrections.items() if k not in FILES}
            journal.add(
                "open the changed files",
                state := replace(state, sources=replace(given, corrections=kept)),
            )
        journal.note("given", digest)
        self.showing = Showing(0, state, *journal.labels())
        if state.sheet is None and state.sources.reading.instance is not None:
            self.search("make the plan", Search.first_plan)

    def _show(self, state: State, **more: Any) -> None:
        self.showing = Showing(self.showing.version + 1, state, *self._journal.labels(), **more)

    @contextmanager
    def turn(self) -> Iterator[State]:
        """Changes take turns, and none is made under a search."""
        with self._lock:
            if self._running:
                raise InputError("bap is still searching; stop it, or wait a moment")
            yield self.showing.state

    def commit(self, label: str, state: State, gesture: object = None) -> None:
        """Steps of one `gesture`, such as the files of one drop, are undone together."""
        with self.turn():
            self._journal.add(
                label, state, joins=gesture is not None and gesture == self._last_gesture
            )
            self._last_gesture = gesture
            self._show(state)

    def step(self, *, back: bool) -> None:
        with self.turn():
            if (self.showing.undo if back else self.showing.redo) is None:
                raise InputError(f"there is nothing to {'undo' if back else 'redo'}")
            self._journal.turn(back=back)
            self._last_gesture = None
            self._show(self._journal.state() or State())

    def search(self, label: str, work: Work, edited: State | None = None) -> None:
        """An `edited` state is kept first, and makes one step with what the search makes of it."""
        with self.turn():
            search = Search()
            if edited is not None:
                self.commit(label, edited, search)
            thread = threading.Thread(target=self._run, args=(label, search, work), daemon=True)
            self._running = search, thread
            self._show(self.showing.state, search=label)
            thread.start()

    def _run(self, label: str, search: Search, work: Work) -> None:
        first = best = self.showing.state
        problems: tuple[str, ...] = ()
        try:
            for best in work(search, first):
                with self._lock:
                    self._show(best, search=label)
        except Exception as error:  # nobody else would hear of it
            problems = problems_of(error)
        with self._lock:
            self._running = None
            try:
                if best is not first:
                    self.commit(label, best, search)
            except Exception as error:
                best, problems = first, problems_of(error)
            self._show(best, verdict=search.verdict, problems=problems)

    def stop(self) -> None:
        """Returns when the best plan so far has been kept."""
        if running := self._running:
            running[0].is_stopped = True
            running[1].join()


def problems_of(error: Exception) -> tuple[str, ...]:
    return (
        error.problems if isinstance(error, InputError) else (f"a fault in bap itself: {error!r}",)
    )
