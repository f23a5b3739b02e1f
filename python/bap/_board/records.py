"""A state as JSON and back. Whatever is large is a blob of its own, which steps can share."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict
from functools import lru_cache
from typing import Any

from bap._board.sources import Sources
from bap._board.state import Call, Sheet, State
from bap._io.files import only_these_files
from bap._io.read import read
from bap._io.saved.instances import instance_bytes
from bap._model.instance import Instance
from bap._model.plan import Plan, timed
from bap._model.unlisted import HeldBerth, UnlistedExit
from bap._model.vessel import Vessel
from bap._rules.closures import Closure
from bap._values.clock import time_text
from bap._values.values import time

_IDENTITY = ("arrival", "handling", "length", "name", "imo", "call_id")  # of a cancelled call
_FOR_UNLISTED: dict[str, Any] = {"closures": HeldBerth, "stoppages": UnlistedExit}


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _json(value: object) -> bytes:
    return json.dumps(value, default=lambda moment: time_text(moment, "T")).encode()


class Packer:
    def __init__(self) -> None:
        self.blobs: dict[str, bytes] = {}

    def _blob(self, data: bytes) -> str:
        self.blobs[digest := digest_of(data)] = data
        return digest

    def state(self, state: State) -> str:
        record = {
            "sources": self.sources(state.sources),
            "planned": state.planned and self.sources(state.planned),
            "sheet": state.sheet and self._sheet(state.sheet),
            "kept": state.kept and self._sheet(state.kept),
            "notes": state.notes,
            "cancelled": [{key: getattr(v, key) for key in _IDENTITY} for v in state.cancelled],
            "drawn": [asdict(closure) for closure in state.drawn],
            "next_id": state.next_id,
            "trial_of": state.trial_of and self.state(state.trial_of),
        }
        return self._blob(_json(record))

    def sources(self, sources: Sources) -> str:
        files = {name: self._blob(data) for name, data in sources.files.items()}
        return self._blob(_json([files, sources.calls, sources.port, sources.corrections]))

    def _sheet(self, sheet: Sheet) -> str:
        plan, instance = sheet.plan, sheet.plan.instance
        clock = plan.instance.clock
        if "json" not in instance.prepared:
            instance.prepared["json"] = instance_bytes(instance, ".json")
        berths = {
            "start": [*map(clock.time, plan.start_ticks.tolist())],
            "position": plan.low.tolist(),
            "quay": plan.quay,
            "cranes": plan.cranes.tolist(),
            "first_crane": plan.first_crane.tolist(),
            "end": None
            if plan.leave_ticks is None
            else [*map(clock.time, plan.leave_ticks.tolist())],
            "crane_spells": plan.spells and [timed(own, clock) for own in plan.spells],
        }
        calls = [vars(call) for call in sheet.calls]
        record = [self._blob(instance.prepared["json"]), berths, calls]
        # A saved instance does not tell these from the user's own closures and stoppages.
        marks = {
            name: [k for k, period in enumerate(getattr(instance, name)) if type(period) is kind]
            for name, kind in _FOR_UNLISTED.items()
        }
        if any(marks.values()) or instance.provenance.unlisted:
            record.append({"rows": instance.provenance.unlisted, **marks})
        return self._blob(_json(record))


class Unpacker:
    """It remembers the last few files and instances, which most steps share."""

    def __init__(self, blob: Callable[[str], bytes]) -> None:
        self._blob = blob
        self._sources = lru_cache(4)(self._read_sources)
        self._instance = lru_cache(8)(self._read_instance)

    def state(self, digest: str) -> State:
        record = json.loads(self._blob(digest))
        planned = record["planned"] and self._sources(record["planned"])
        return State(
            self._sources(record["sources"]),
            planned,
            sheet=record["sheet"] and self._sheet(record["sheet"], planned),
            kept=record["kept"] and self._sheet(record["kept"], planned),
            notes=tuple(record["notes"]),
            cancelled=tuple(Vessel(**_timed(own, "arrival")) for own in record["cancelled"]),
            drawn=tuple(Closure(**_timed(own, "start", "end")) for own in record["drawn"]),
            next_id=record["next_id"],
            trial_of=record["trial_of"] and self.state(record["trial_of"]),
        )

    def _read_sources(self, digest: str) -> Sources:
        files, *rest = json.loads(self._blob(digest))
        return Sources({name: self._blob(own) for name, own in files.items()}, *rest)

    def _read_instance(self, digest: str) -> Instance:
        with only_these_files({"board.json": self._blob(digest)}):
            return read("board.json")

    def _sheet(self, digest: str, planned: Sources) -> Sheet:
        own, berths, calls, *more = json.loads(self._blob(digest))
        instance = self._instance(own)
        if (listed := planned.reading.instance) is not None:  # for the delays and the move cost
            instance = instance.noting(**vars(listed.provenance))
        for unlisted in more:
            instance = _with_unlisted(instance, unlisted)
        return Sheet(Plan(instance, **berths), tuple(Call(**call) for call in calls))


def _with_unlisted(instance: Instance, record: dict[str, Any]) -> Instance:
    marked = {
        name: [
            kind(**vars(period)) if k in record[name] else period
            for k, period in enumerate(getattr(instance, name))
        ]
        for name, kind in _FOR_UNLISTED.items()
    }
    rows = tuple(_timed(row, *row.keys() & {"start", "end", "arrival"}) for row in record["rows"])
    return instance.replace(**marked).noting(unlisted=rows)


def _timed(record: dict[str, Any], *keys: str) -> dict[str, Any]:
    return record | {key: time(record[key], key) for key in keys}
