"""The spells of a vessel's stay in which it has one run of cranes."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bap._model.clock import Clock


class Spell(NamedTuple):
    """In ticks. Cranes count from 1, and without any the first is 0."""

    start: float
    end: float
    cranes: int
    first_crane: int


Spells = tuple[Spell, ...]


def joined(spells: Iterable[Spell]) -> Spells:
    """Without the empty ones, and with equal neighbours as one."""
    found: list[Spell] = []
    for spell in (spell for spell in spells if spell.end > spell.start):
        if found and found[-1][2:] == spell[2:] and found[-1].end == spell.start:
            spell = spell._replace(start=found.pop().start)
        found.append(spell)
    return tuple(found)


def spells_text(spells: Sequence[Spell], clock: Clock) -> str:
    """Each run and how long it lasts: ``3-5: 8h; 3-6: 2h30min``."""

    def lasting(ticks: float) -> str:
        if clock.origin is None:
            return f"{ticks / clock.per_unit:.9f}".rstrip("0").rstrip(".")
        hours, minutes = divmod(round(ticks * 60 / clock.per_unit, 6), 60)
        return f"{hours:.0f}h" * bool(hours) + f"{minutes:.8g}min" * bool(minutes)

    return "; ".join(
        f"{first}{f'-{first + count - 1}' * (count > 1)}: {lasting(end - start)}"
        for start, end, count, first in spells
    )
