"""Who gives way when two stays of the past clash. If neither does, the clash is a warning."""

from bap._solvers.past.ledger import TOLERANCE, Standing, Stay

_GRAZE = 0.1  # of the shorter vessel; a corrected length explains so much overlap
_KNOWN = (Standing.FACT, Standing.STARTED)


def cannot_have_moored(stay: Stay, other: Stay, now: float) -> bool:
    """Whether the other rules out a mooring that is only assumed."""
    if other.standing is Standing.CLAIM or stay.begin >= now - TOLERANCE:
        return True
    if other.standing is Standing.CLOSURE:
        return other.begin <= stay.begin + TOLERANCE
    if _planned_together(stay, other):
        return False
    came_later = other.standing in _KNOWN and other.begin > stay.begin + TOLERANCE
    if came_later and stay.standing is Standing.ASSUMED and _is_on_time(stay):
        # It was there first. Only one that is known to have taken its very berth disproves that.
        return other.standing is Standing.FACT and _came_during_planned_stay(other, stay)
    return True


def lies_elsewhere(stay: Stay, other: Stay, now: float) -> bool:
    """Whether the other rules out the planned place of a vessel that is known to have started."""
    if other.standing is Standing.CLAIM:
        return True
    if other.standing is Standing.CLOSURE or _planned_together(stay, other):
        return False
    if other.begin > stay.begin + TOLERANCE:
        return _came_during_planned_stay(other, stay)
    if other.standing is Standing.ASSUMED and _came_during_planned_stay(stay, other):
        return True
    # If the other has gone by now, it more likely left sooner than its handling time says.
    return other.has_left or other.row is None or other.end > now + TOLERANCE


def _is_on_time(stay: Stay) -> bool:
    return stay.row is not None and stay.begin < stay.row.start + 1 - TOLERANCE


def _came_during_planned_stay(later: Stay, first: Stay) -> bool:
    row = first.row
    end = first.end if row is None or row.end is None else first.begin + row.end - row.start
    return later.begin < end - TOLERANCE


def _planned_together(one: Stay, other: Stay) -> bool:
    """The last plan had them just so: a length or a rule has changed, or the clash is old news."""
    if one.row is None or other.row is None:
        return False
    first, second = (one, other) if one.row.start <= other.row.start else (other, one)
    assert first.row is not None and second.row is not None
    if first.row.end is None:
        shared = min(one.high, other.high) - max(one.low, other.low)
        return shared < _GRAZE * min(one.high - one.low, other.high - other.low)
    pause = second.row.start - first.row.end
    return pause < -TOLERANCE or second.begin - first.end >= pause - TOLERANCE
