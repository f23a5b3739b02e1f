"""Scores, money and tables as text."""

from collections.abc import Collection, Mapping, Sequence

from bap._model.instance import Instance
from bap._model.objective import is_money
from bap._values.values import figure


def money_text(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 100 else figure(amount)


def score_text(instance: Instance, score: float) -> str:
    if is_money(instance.objective):
        return money_text(score)
    return figure(score).replace(",", "") + (" h" if instance.clock.style.dated else "")


def table_lines(rows: Sequence[Sequence[str]], to_the_right: Collection[int] = ()) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            (str.rjust if k in to_the_right else str.ljust)(cell, width)
            for k, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def budget_text(budget: Mapping[str, object]) -> str:
    return " ".join(f"{name}={value}" for name, value in budget.items())
