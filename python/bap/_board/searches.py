"""The searches that the board runs. Each goes in rounds, so that its plan is seen to improve."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Any

from bap._api.check import violations
from bap._board.edits import require_few
from bap._board.next_list import next_list, replanned
from bap._board.state import Call, Sheet, State
from bap._model.delays import Delays
from bap._model.instance import Instance
from bap._results.result import Progress
from bap._solvers.edit.mend import astray_among, disturbance, improve, mend
from bap._solvers.replan.replan import standing_move_cost, with_clock_for
from bap._solvers.search.solve import solve
from bap._values.errors import InputError, NoPlanError
from bap._values.values import TimeLike

# In seconds. A search that can go on from its last plan shows one often.
_GOING_ON, _FROM_THE_START = (0.2, 0.4, 0.8, 1.6, 2, 2, 3), (0.3, 1, 3)
_FIRST_ROUNDS = 4


class Search:
    """Its methods yield better and better states, and leave their last word in `verdict`."""

    def __init__(self) -> None:
        self.is_stopped, self.verdict = False, ""
        self._is_proved = False

    def _listen(self, progress: Progress) -> bool:
        self._is_proved = progress.objective == progress.lower_bound
        return self.is_stopped

    def _rounds(
        self, budgets: Sequence[float], attempt: Callable[[float, int], tuple[State, object]]
    ) -> Iterator[State]:
        """An `attempt` is given its seconds and its seed, and gives a state and its rank."""
        best: Any = None
        for seed, seconds in enumerate(budgets):
            began = perf_counter()
            try:
                state, rank = attempt(seconds, seed)
            except NoPlanError as error:
                is_last = self.is_stopped or seed == len(budgets) - 1
                if best is None and (error.proved or is_last):
                    raise
            else:
                if best is None or rank < best:
                    best = rank
                    yield state
                if perf_counter() - began < seconds / 2:  # it had nothing left to try
                    return
            if self.is_stopped:
                return

    def first_plan(self, state: State) -> Iterator[State]:
        instance = listed_instance(state)
        calls = tuple(Call(state.next_id + i) for i in range(len(instance.vessels)))
        fresh = State(state.sources, state.sources, next_id=state.next_id + len(calls))

        def attempt(seconds: float, seed: int) -> tuple[State, object]:
            found = solve(
                instance, time_limit=seconds, seed=seed, progress=self._listen, delays=Delays()
            )
            return replace(
                fresh, sheet=Sheet(found.plan, calls), notes=found.notes
            ), found.objective

        yield (first := next(self._rounds(_FROM_THE_START, attempt)))
        yield from self.place_the_rest(first, _FIRST_ROUNDS)

    def place_the_rest(self, state: State, rounds: int | None = None) -> Iterator[State]:
        best, locked = state.open_sheet.plan, state.open_sheet.locked()

        def attempt(seconds: float, seed: int) -> tuple[State, object]:
            nonlocal best
            best = improve(
                best, locked=locked, time_limit=seconds, seed=seed, progress=self._listen
            )
            return state.with_plan(best), best.objective

        yield from self._rounds(_GOING_ON[:rounds], attempt)
        if self._is_proved:
            self.verdict = f"This is the best plan there is{' with these locks' * bool(locked)}."

    def mend(
        self, state: State, free: Sequence[int] = (), *, as_a_replan: bool = False
    ) -> Iterator[State]:
        """Ships that were placed by hand stay, if the others can make way for them."""
        sheet, instance = state.open_sheet, state.open_sheet.plan.instance
        cost = standing_move_cost(instance) if as_a_replan else None
        at_fault = astray_among(violations(instance, sheet.plan))
        placed = [i for i, call in enumerate(sheet.calls) if call.is_placed and i not in at_fault]

        def attempt(seconds: float, seed: int) -> tuple[State, object]:
            run = partial(
                mend,
                sheet.plan,
                free=free,
                move_cost=cost,
                time_limit=seconds,
                seed=seed,
                progress=self._listen,
            )
            try:
                plan = run(locked=[*sheet.locked(), *placed])
            except NoPlanError:
                if not placed:
                    raise
                plan = run(locked=sheet.locked())
            change = disturbance(sheet.plan, plan)
            return state.with_plan(
                plan
            ), change if cost is None else plan.objective + cost * change[0]

        last = state
        for last in self._rounds(_FROM_THE_START, attempt):
            yield last
        if not (free or as_a_replan):
            moves, _ = disturbance(sheet.plan, last.open_sheet.plan)
            self.verdict = f"Mended; {moves or 'no'} ship{'s' * (moves != 1)} moved."

    def replan(self, state: State, present: TimeLike) -> Iterator[State]:
        listed = with_clock_for(listed_instance(state), present)
        now = replace(listed.clock.style, needs_offsets=False).tidy(present, "now")
        new, cost = next_list(state, listed, now), standing_move_cost(listed)

        def attempt(seconds: float, seed: int) -> tuple[State, object]:
            found, result = replanned(new, now, seconds, self._listen)
            if result.delays:  # its score goes by the estimates, so the longest search counts
                return found, 0 if self.is_stopped else -seconds
            revision = result.plan.revision
            return found, result.objective + cost * len(revision.moved if revision else ())

        yield from self._rounds(_FROM_THE_START, attempt)


def listed_instance(state: State) -> Instance:
    instance, problems = state.sources.reading
    if instance is None:
        raise InputError(*problems)
    require_few(instance)
    return instance
