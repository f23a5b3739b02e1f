"""The values of a request, each checked as it is taken."""

import json
from typing import Any

from bap._board.state import State
from bap._board.view import origin_of
from bap._values import limits
from bap._values.errors import InputError
from bap._values.values import Time, label, number


class Request:
    def __init__(self, body: bytes) -> None:
        try:
            values = json.loads(body)
        except (ValueError, RecursionError):
            values = None
        if not isinstance(values, dict):
            raise InputError("a request must be a JSON object; reload the page")
        self._values: dict[str, Any] = values

    def has(self, name: str) -> bool:
        return self._values.get(name) is not None

    def flag(self, name: str) -> bool:
        return self._values.get(name) is True

    def text(self, name: str) -> str:
        return label(self._values.get(name), name) or ""

    def number(self, name: str) -> float:
        return number(self._values.get(name), name, signed=True)

    def texts(self) -> dict[str, str]:
        """The fields of a form."""
        if not isinstance(fields := self._values.get("fields"), dict):
            raise InputError("the request has no fields; reload the page")
        return {
            label(name, "field") or "": label(text, name) or "" for name, text in fields.items()
        }

    def gesture(self, subject: object) -> object:
        return (self.text("gesture"), subject) if self.has("gesture") else None

    def index(self, state: State) -> int:
        return state.open_sheet.index(int(self.number("call")))

    def time(self, state: State, name: str) -> Time:
        """It is given in hours, or in the plan's plain unit, and counts from the `origin_of`."""
        clock = state.open_sheet.plan.instance.clock
        ticks = round(self.number(name) * clock.per_unit) - origin_of(clock)
        if abs(ticks) > limits.HORIZON / (100 if clock.style.dated else 1):
            raise InputError("that time is too far from the plan")
        return clock.time(ticks)

    def berth(self, state: State) -> tuple[Time, str, float]:
        return self.time(state, "start"), self.text("quay"), self.number("position")
