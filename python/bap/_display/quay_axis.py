"""The upright axis of the time-space chart: quays, berths and the strips under them."""

import math
from typing import TYPE_CHECKING, Any

from bap._display.scene import Scene, section_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINE, _LETTER = 11, 6.5  # in points
_LONGEST_NAME = 24


def draw_quays(ax: "Axes", scene: Scene, style: dict[str, Any]) -> None:
    height = scene.top - scene.bottom
    ax.set_ylim(scene.bottom - 0.01 * height, scene.top + 0.01 * height)
    ax.set_facecolor("#e4e7ea")
    point = height / (ax.bbox.height * 72 / ax.figure.dpi)
    ticks: dict[float, str] = {}
    names: list[tuple[str, float, float]] = []

    def mark(level: float, text: str) -> None:
        if all(abs(level - other) > 0.9 * _LINE * point for other in ticks):
            ticks[level] = text

    def row(low: float, high: float, remark: str) -> None:
        ax.axhspan(low, high, facecolor="white", edgecolor="#9aa4ad", linewidth=0.6, zorder=0)
        lines = [line[:28] for line in remark.splitlines()]
        if lines and high - low > 0.8 * _LINE * point:
            text = ("\n" if high - low > len(lines) * _LINE * point else ", ").join(lines)
            beside = ax.get_yaxis_transform()
            ax.text(
                1.006, (low + high) / 2, text, transform=beside, va="center", fontsize=8, **style
            )

    for band in scene.bands.values():
        low, high = band.low + band.offset, band.high + band.offset
        if band.is_berth:
            mark((low + high) / 2, band.name[:_LONGEST_NAME])
            row(low, high, section_label(band.sections[0]))
            continue
        edges = [edge for s in band.sections for edge in (s.from_position, s.to_position)]
        if len(scene.bands) > 1:
            names.append((band.name[:_LONGEST_NAME], low, high))
        step = _round_step(3 * _LINE * point)
        regular = range(math.ceil(band.low / step), math.floor(band.high / step) + 1)
        for edge in (*(round(k * step, 6) for k in regular), *edges):
            mark(edge + band.offset, f"{edge:g}")
        for s in band.sections:
            row(s.from_position + band.offset, s.to_position + band.offset, section_label(s))
    for name, low, high in scene.strips.rows:
        mark((low + high) / 2, name[:_LONGEST_NAME])
        row(low, high, "")
    for level, text in scene.strips.marks.items():
        mark(level, text)
    ax.set_yticks(list(ticks), list(ticks.values()), **style)
    _name_the_quays(ax, names, ticks, point, style)
    berths = sum(band.is_berth for band in scene.bands.values())
    along = "Berth, or position along the quay" if berths else "Position along the quay"
    ax.set_ylabel("Berth" if berths == len(scene.bands) else along)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(k * power for k in (1, 2, 5, 10) if k * power >= least)


def _name_the_quays(
    ax: "Axes",
    names: list[tuple[str, float, float]],
    ticks: dict[float, str],
    point: float,
    style: dict[str, Any],
) -> None:
    """As minor ticks, which the axis's own label keeps clear of. They are turned if all fit."""
    if not names:
        return
    turned = all(len(name) * _LETTER * point <= high - low for name, low, high in names)
    beside = [t for at, t in ticks.items() if any(low <= at <= high for _, low, high in names)]
    shown: dict[float, str] = {}
    for name, low, high in names:
        if (low + high) / 2 - max(shown, default=-1e300) > _LINE * point:
            shown[(low + high) / 2] = name
    ax.yaxis.remove_overlapping_locs = False
    ax.tick_params(
        axis="y", which="minor", length=0, pad=12 + _LETTER * max(map(len, beside), default=0)
    )
    text = {"rotation": 90 * turned, "va": "center", "fontweight": "bold", **style}
    ax.set_yticks(list(shown), list(shown.values()), minor=True, **text)
