"""One broken rule."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Violation:
    """A rule that a plan breaks, and the vessels concerned; see `violations`.

    Attributes
    ----------
    rule
        ``"arrival"``, ``"pin"``, ``"not_before"``, ``"window"``, ``"tide"``, ``"ban"``, ``"hours"``
        (of a berth, or a latest departure), ``"stay"``, ``"place"``, ``"closure"``,
        ``"neighbour"``, ``"cranes"``, ``"channel"``, ``"pool"`` or ``"link"``. ``"list"`` is for a
        plan that does not match the call list, and ``"more"`` ends a list that was cut short.
    vessels
        Their 0-based indices in the instance.
    message
        In words, as `check` gives it.
    subject
        The name of the pool, of the windows' rule, or the ban's reason, if there is one.
    """

    rule: str
    vessels: tuple[int, ...]
    message: str
    subject: str | None = None

    def __str__(self) -> str:
        return self.message
