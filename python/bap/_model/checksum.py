"""`checksum`: tells one instance from another."""

import hashlib
import json
from dataclasses import fields, is_dataclass
from datetime import datetime
from typing import Any

from bap._model.instance import Instance, checked_instance
from bap._model.vessel import Vessel
from bap._values.clock import time_text
from bap._values.fields import fields_of


def checksum(instance: Instance) -> str:
    """A short hash of the instance, as saved results and batch tables record it.

    It does not depend on the file that the instance was read from. It leaves out
    what `solve` does not plan by, such as IMO numbers and the planner's own columns.
    """
    labels = {name for name, field in fields_of(Vessel).items() if field.role == "label"}
    if checked_instance(instance).windows or instance.stoppages or instance.traffic.links:
        labels.remove("call_id")  # by which they may name a call

    def stated(item: Any) -> Any:
        """Without the defaults, so that a field which a later release adds changes nothing."""
        if not is_dataclass(item):
            return time_text(item, "T") if isinstance(item, datetime) else list(item)
        own = (f for f in fields(item) if not (isinstance(item, Vessel) and f.name in labels))
        values = ((f.name, getattr(item, f.name), f.default) for f in own)
        return {name: value for name, value, usual in values if value not in (usual, None, ())}

    text = json.dumps([instance, instance.provenance.delays], default=stated, sort_keys=True)
    # The letter keeps a spreadsheet from taking it for a number.
    return "x" + hashlib.sha256(text.encode()).hexdigest()[:12]
