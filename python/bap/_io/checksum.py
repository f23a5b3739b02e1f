"""`checksum`: tells one instance from another."""

import hashlib

from bap._io.port.laytimes import LAYTIME_FIELDS
from bap._io.saved_instance import instance_bytes
from bap._model.instance import Instance, checked_instance
from bap._model.vessel import has_moored

# These change no plan, so a batch does not repeat a run for them.
_NO_MATTER = (
    "details",
    "move_cost",
    "window_start",
    "imo",
    "call_id",
    "berthing",
    *LAYTIME_FIELDS,
)
_FACTS = ("moored", "departure", "departed", "status", "moves_left")


def checksum(instance: Instance) -> str:
    """A short hash of the instance, as saved results and batch tables record it.

    It does not depend on the file that the instance was read from. It leaves out
    what `solve` does not plan by, such as IMO numbers and the planner's own columns.
    """
    has_facts = any(v.status or has_moored(v) for v in checked_instance(instance).vessels)
    saved = instance_bytes(instance, ".json", _NO_MATTER + _FACTS * (not has_facts))
    # The letter keeps a spreadsheet from taking it for a number.
    return "x" + hashlib.sha256(saved).hexdigest()[:12]
