"""All that the board shows at one step of its history."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from bap._board.sources import Sources
from bap._model.plan import Plan
from bap._model.vessel import Vessel
from bap._rules.closures import Closure
from bap._values.errors import InputError


@dataclass(frozen=True)
class Call:
    """What the board knows of a vessel beyond the instance."""

    id: int  # it stays when others are added or cancelled
    is_locked: bool = False
    is_placed: bool = False  # by hand, since the last search
    is_added: bool = False  # on the board
    listed: Mapping[str, str] = field(default_factory=dict)  # the list's text for each edited field


@dataclass(frozen=True)
class Sheet:
    """A plan, with a call for each of its vessels."""

    plan: Plan
    calls: tuple[Call, ...]

    def index(self, call_id: int) -> int:
        for i, call in enumerate(self.calls):
            if call.id == call_id:
                return i
        raise InputError("that call is no longer on the board")

    def locked(self) -> list[int]:
        return [i for i, call in enumerate(self.calls) if call.is_locked]

    def with_call(self, index: int, **changes: Any) -> "Sheet":
        changed = replace(self.calls[index], **changes)
        return replace(self, calls=(*self.calls[:index], changed, *self.calls[index + 1 :]))

    def indices_in(self, earlier: "Sheet") -> dict[int, int]:
        """By index, the index that each call had there."""
        then = {call.id: k for k, call in enumerate(earlier.calls)}
        return {i: then[call.id] for i, call in enumerate(self.calls) if call.id in then}


@dataclass(frozen=True)
class State:
    sources: Sources = field(default_factory=Sources)
    planned: Sources | None = None  # those that the sheet was made from
    sheet: Sheet | None = None
    kept: Sheet | None = None  # before the last replan; what differs from it is marked
    notes: tuple[str, ...] = ()  # of that replan
    cancelled: tuple[Vessel, ...] = ()  # these two are carried over to the next list
    drawn: tuple[Closure, ...] = ()
    next_id: int = 0
    trial_of: "State | None" = None  # during a what-if, the state beside which it is tried

    @property
    def open_sheet(self) -> Sheet:
        if self.sheet is None:
            raise InputError("there is no plan yet; open a call list first")
        return self.sheet

    @property
    def has_unplanned_files(self) -> bool:
        """Whether the files now say something else than when the plan was made."""
        if self.planned is None or self.sources == self.planned:
            return False
        return _substance(self.sources) != _substance(self.planned)

    def with_plan(self, plan: Plan) -> "State":
        """From a search, which has settled what was placed by hand."""
        calls = tuple(replace(call, is_placed=False) for call in self.open_sheet.calls)
        return replace(self, sheet=Sheet(plan, calls))


def _substance(sources: Sources) -> object:
    if (instance := sources.reading.instance) is None:
        return sources.reading.problems
    known = instance.provenance
    return instance, [v.details for v in instance.vessels], known.move_cost, known.delays
