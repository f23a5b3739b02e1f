"""A call's laytime, from its notice of readiness, and its demurrage."""

from collections.abc import Callable
from datetime import datetime, timedelta, tzinfo
from typing import TYPE_CHECKING

from bap._model.vessel import Vessel, having
from bap._rules.rule import Rule
from bap._values.clock import Clock, style_like
from bap._values.errors import InputError
from bap._values.values import round_down

if TYPE_CHECKING:
    from bap._io.tables.grid import Record
    from bap._model.instance import Instance

LAYTIME_FIELDS = ("laytime", "laytime_start", "demurrage")
_SOURCES = (*LAYTIME_FIELDS, "notice")


class Laytimes:
    """Unless the objective `counts` demurrage, a fault only costs a call its figure."""

    def __init__(
        self,
        notice_time: float,
        zone: tzinfo | None,
        counts: bool,
        note: Callable[[str, int], None],
    ) -> None:
        self.notice_time, self.zone, self.counts, self._note = notice_time, zone, counts, note

    def take(self, record: "Record") -> None:
        number, values, faults = record
        if "demurrage" in faults or values.get("demurrage"):
            try:
                self._complete(record)
            except InputError as error:
                faults["demurrage"] = error
            if not any(name in faults for name in _SOURCES):
                return
            if self.counts:
                if "notice" in faults:
                    faults["laytime_start"] = faults.pop("notice")
                return
            self._note("the laytime or demurrage cannot be used, so none is counted", number)
        for name in _SOURCES:
            values.pop(name, None)
            faults.pop(name, None)

    def _complete(self, record: "Record") -> None:
        _, values, faults = record
        if any(name in faults for name in (*_SOURCES, "arrival")) or "arrival" not in values:
            return
        if "laytime" not in values:
            raise InputError("has no laytime beside it; give that, or leave this cell empty")
        if min(values["laytime"], values["demurrage"]) < 0:
            raise InputError("the laytime or the demurrage is below 0; correct it")
        style = style_like(values["arrival"], self.zone)
        if "laytime_start" in values:
            style.tidy(values["laytime_start"], "the laytime's start")
        elif "notice" in values or self.notice_time:
            notice = style.tidy(values.get("notice", values["arrival"]), "the notice of readiness")
            if isinstance(notice, datetime):
                values["laytime_start"] = notice + timedelta(hours=self.notice_time)
            else:
                values["laytime_start"] = notice + self.notice_time


def laytime_end(vessel: Vessel, clock: Clock) -> int:
    """In ticks."""
    begins = vessel.arrival if vessel.laytime_start is None else vessel.laytime_start
    return round_down(clock.ticks(begins) + (vessel.laytime or 0) * clock.per_unit)


def _counted(instance: "Instance") -> list[Vessel]:
    return [
        v for i in having(instance.vessels, "demurrage") if (v := instance.vessels[i]).demurrage
    ]


RULE = Rule(
    "laytime",
    times=lambda own: [v.laytime_start for v in _counted(own) if v.laytime_start is not None],
    durations=lambda instance: [vessel.laytime or 0 for vessel in _counted(instance)],
)
