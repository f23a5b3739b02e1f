"""The time-space chart. matplotlib is loaded only when one is drawn."""

import math
from collections.abc import Callable
from datetime import UTC
from textwrap import shorten
from typing import TYPE_CHECKING, Any

import numpy as np

from bap._display.figures import score_text
from bap._display.pictures import text_style
from bap._display.quay_axis import draw_quays
from bap._display.scene import (
    AGREED_COLOUR,
    HOLD_COLOUR,
    LATE_COLOUR,
    MOVE_COLOUR,
    NOW_COLOUR,
    WAITING_COLOUR,
    Scene,
)
from bap._display.strips import Block, Strips
from bap._display.summary import Briefing, invalidity
from bap._display.table_pages import Period

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MOST_LABELS = 400
_KEYS_A_ROW = 6
_LONGEST_ALERT = 100


def draw_plan(briefing: Briefing, ax: "Axes", period: Period | None = None) -> None:
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    plan, revision, violations = briefing.plan, briefing.revision, briefing.violations
    scene = Scene(plan, revision)
    first, last = period or (scene.first, scene.last)
    x = _time_axis(ax, scene, (first, last))
    in_view = {
        i: block._replace(start=max(first, block.start), end=min(last, block.end))
        for i, block in enumerate(scene.vessels)
        if block.start < last and block.end > first
    }
    style = text_style()
    draw_quays(ax, scene, style)

    def outlines(blocks: list[Block]) -> list[list[tuple[float, float]]]:
        return [
            [(x(s), low), (x(e), low), (x(e), high), (x(s), high)] for s, e, low, high in blocks
        ]

    thin = len(in_view) > _MOST_LABELS
    banned: dict[str, Any] = {"facecolor": Strips.STOP, "alpha": 0.09, "linewidth": 0}
    if scene.bans:
        ax.add_collection(PolyCollection(outlines([block for block, _ in scene.bans]), **banned))
    closed: dict[str, Any] = {"facecolor": "#eeeeee", "edgecolor": "#888888", "hatch": "////"}
    ax.add_collection(PolyCollection(outlines(scene.closures), **closed))
    if revision is not None:  # a closure may lie over a moored vessel
        over: dict[str, Any] = closed | {"facecolor": "none", "zorder": 2.5}
        ax.add_collection(PolyCollection(outlines(scene.closures), **over))
    ax.add_collection(
        PolyCollection(
            outlines(scene.vessels),
            facecolors=scene.colours,
            edgecolors="#263238",
            linewidths=0.15 if thin else 0.7,
            zorder=2,
        )
    )
    # Each line keeps near its vessel's low edge, clear of the labels.
    waits = [
        [(x(time), block.low + 0.12 * (block.high - block.low)) for time in (arrival, block.start)]
        for arrival, block in zip(scene.arrivals, scene.vessels, strict=True)
        if block.start > arrival
    ]
    line: dict[str, Any] = {"color": WAITING_COLOUR, "linewidth": 0.3 if thin else 0.8}
    ax.add_collection(LineCollection(waits, alpha=0.6, zorder=3, **line))
    if waits and not thin:
        arrivals = np.array(waits)[:, 0]
        ax.scatter(arrivals[:, 0], arrivals[:, 1], s=9, color=WAITING_COLOUR, zorder=3)

    keys: list[tuple[Any, str]] = [
        (Patch(facecolor=colour, edgecolor="#263238"), kind)
        for kind, colour in list(scene.kinds.items())[:8]
    ]
    keys += [
        (Line2D([], [], marker="o", markersize=3, markevery=2, **line), "arrival and waiting")
    ] * bool(waits)
    keys += [(Patch(**closed), "closed")] * bool(scene.closures)
    keys += [(Patch(**banned), "ban")] * bool(scene.bans)
    if scene.agreed:
        agreed: dict[str, Any] = {"color": AGREED_COLOUR, "linewidth": 0.3 if thin else 1.3}
        brackets = [
            [(x(start), foot), (x(start), high), (x(end), high), (x(end), foot)]
            for start, end, low, high in scene.agreed.values()
            for foot in [high - 0.2 * (high - low)]
        ]
        ax.add_collection(LineCollection(brackets, zorder=3, **agreed))
        keys.append((Line2D([], [], **agreed), "agreed window"))
    if scene.holds:
        held: dict[str, Any] = {
            "facecolor": "#ffffff99",
            "edgecolor": HOLD_COLOUR,
            "hatch": "\\" * 4,
        }
        holds = outlines(list(scene.holds.values()))
        ax.add_collection(
            PolyCollection(holds, linewidths=0.15 if thin else 0.7, zorder=2.2, **held)
        )
        keys.append((Patch(**held), scene.hold_label))
    if scene.late:
        bars = [b._replace(low=b.high - 0.1 * (b.high - b.low)) for b, _ in scene.late.values()]
        ax.add_collection(PolyCollection(outlines(bars), facecolors=LATE_COLOUR, zorder=2.3))
        keys.append((Patch(facecolor=LATE_COLOUR), "after its due time"))
    if scene.pauses:
        paused: dict[str, Any] = {
            "facecolor": "#ffffff99",
            "edgecolor": Strips.STOP,
            "hatch": "...",
        }
        ax.add_collection(PolyCollection(outlines(scene.pauses), lw=0, zorder=2.2, **paused))
        keys.append((Patch(**paused), "work stopped"))
    strips = scene.strips
    if strips.shades:
        blocks, _, colours = zip(*strips.shades, strict=True)
        ax.add_collection(PolyCollection(outlines(list(blocks)), color=list(colours), alpha=0.35))
    if strips.lines:
        paths = [[(x(time), level) for time, level in own.points] for own in strips.lines]
        inks = [own.colour for own in strips.lines]  # in a tuple, two are a colour and its alpha
        ax.add_collection(LineCollection(paths, colors=inks, linewidths=0.3 if thin else 1))
        keys += [(Line2D([], [], color=colour), name) for name, colour in strips.keys.items()]
    for _, points, floor, colour in strips.curves:
        times, levels = [x(time) for time, _ in points], [level for _, level in points]
        ax.fill_between(times, floor, levels, color=colour, alpha=0.2, linewidth=0)
        ax.plot(times, levels, color=colour, linewidth=1)
    if scene.previous:
        dashed: dict[str, Any] = {"facecolor": "none", "edgecolor": MOVE_COLOUR, "linestyle": "--"}
        ghosts = outlines(list(scene.previous.values()))
        ax.add_collection(PolyCollection(ghosts, linewidths=0.3 if thin else 1, zorder=3, **dashed))
        _link_moves(ax, scene, x, thin)
        keys.append((Patch(**dashed), "previous berth"))
    if scene.now is not None:
        keys.append((ax.axvline(x(scene.now), color=NOW_COLOUR, linewidth=1.5, zorder=3), "now"))
    if keys:
        legend = ax.legend(
            [k for k, _ in keys],
            ["-"] * len(keys),
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=_KEYS_A_ROW,
            frameon=False,
            fontsize=9,
        )
        for text, (_, name) in zip(legend.get_texts(), keys, strict=True):
            text.set(text=name[:50], **style)
    if briefing.audience is not None:
        title = f"Berth plan for {shorten(briefing.audience, _LONGEST_ALERT)}"
    elif period is None:
        title = (
            f"{len(scene.vessels):,} vessels, objective {score_text(plan.instance, plan.objective)}"
        )
    else:
        title = f"{len(in_view):,} of the {len(scene.vessels):,} vessels"
    alert: dict[str, Any] = {"color": LATE_COLOUR, "fontweight": "bold"} if violations else {}
    if violations:
        title = (
            f"{invalidity(violations)}; {title}\n{shorten(violations[0].message, _LONGEST_ALERT)}"
        )
    ax.set_title(
        title, loc="left", pad=8 + 15 * math.ceil(len(keys) / _KEYS_A_ROW), **alert, **style
    )
    if not thin:
        names = [vessel.name or "" for vessel in plan.instance.vessels]
        _label_vessels(ax, scene, in_view, names, x, style)
        _label_spells(ax, scene, (first, last), x, style)


def _label_spells(
    ax: "Axes", scene: Scene, period: Period, x: Callable[[float], float], style: dict[str, Any]
) -> None:
    across = ax.bbox.width * 72 / ax.figure.dpi / np.ptp(ax.get_xlim())
    for (start, end, low, high), name in scene.strips.labels:
        start, end = max(start, period[0]), min(end, period[1])
        if (letters := int((x(end) - x(start)) * across / 3.8)) >= 3:
            centre = x((start + end) / 2), (low + high) / 2
            text = name if len(name) <= letters else name[: letters - 1] + "…"
            ax.text(*centre, text, fontsize=6, ha="center", va="center", **style).set_in_layout(
                False
            )


def _link_moves(ax: "Axes", scene: Scene, x: Callable[[float], float], thin: bool) -> None:
    """From corner to corner, clear of the labels, with a dot at the new berth."""
    from matplotlib.collections import LineCollection

    links = [
        [(x(block.start), block.high) for block in (old, scene.vessels[i])]
        for i, old in scene.previous.items()
    ]
    width = 0.3 if thin else 1
    ax.add_collection(LineCollection(links, colors=MOVE_COLOUR, linewidths=width, zorder=3))
    if not thin:
        ends = np.array(links)[:, 1]
        ax.scatter(ends[:, 0], ends[:, 1], s=16, color=MOVE_COLOUR, zorder=3)


def _time_axis(ax: "Axes", scene: Scene, period: Period) -> Callable[[float], float]:
    """Sets the axis up, and returns the conversion from ticks."""
    from matplotlib import dates

    clock = scene.clock
    origin, scale = 0.0, 1 / clock.per_unit
    if clock.origin is None:
        ax.set_xlabel("Time")
    else:
        origin, scale = float(dates.date2num(clock.origin)), scale / 24  # type: ignore[no-untyped-call]
        zone = clock.style.zone or UTC
        marks = max(12, round(0.7 * ax.bbox.width / ax.figure.dpi))
        locator = dates.AutoDateLocator(zone, maxticks=marks)  # type: ignore[no-untyped-call]
        formats = ["%Y", "%b", "%a %d %b", "%H:%M", "%H:%M", "%S"]
        starts = ["", "%Y", "%a %d %b", "%a %d %b", "%H:%M", "%H:%M"]
        ax.xaxis.set_major_locator(locator)
        formatter: Any = dates.ConciseDateFormatter
        ax.xaxis.set_major_formatter(formatter(locator, zone, formats, zero_formats=starts))
        ax.set_xlabel(f"Time ({clock.style.zone})" if clock.style.zone else "Time")
    first, last = period
    margin = 0.015 * max(1, last - first)
    ax.set_xlim(origin + (first - margin) * scale, origin + (last + margin) * scale)
    ax.grid(axis="x", alpha=0.3)
    ax.set_axisbelow(True)
    return lambda ticks: origin + ticks * scale


def _label_vessels(
    ax: "Axes",
    scene: Scene,
    blocks: dict[int, Block],
    names: list[str],
    x: Callable[[float], float],
    style: dict[str, Any],
) -> None:
    """Each name goes the way round, and on as many lines, as lets it be largest."""
    points = 72 / ax.figure.dpi
    across = ax.bbox.width * points / np.ptp(ax.get_xlim())
    upward = ax.bbox.height * points / np.ptp(ax.get_ylim())
    for i, whole in blocks.items():
        name, ready = names[i], scene.holds[i].start if i in scene.holds else whole.end
        block = whole._replace(end=min(ready, whole.end)) if ready > whole.start else whole
        width, height = (x(block.end) - x(block.start)) * across, (block.high - block.low) * upward
        name = name if len(name) <= 28 else name[:27] + "…"
        options = []
        ways = [[name], name.split(" ", 1)]
        if cranes := scene.cranes[i]:
            short = (
                f"[{cranes.removeprefix('cranes ').removeprefix('crane ').removesuffix(' cranes')}]"
            )
            ways = [
                *([*way, tail] for way in ways for tail in (cranes, short)),
                [f"{name} {short}"],
            ]
        if i in scene.late:
            ways = [[*way, scene.late[i][1]] for way in ways]
        for rank, lines in enumerate(ways):
            letters = 0.62 * max(sum(1 + (ord(c) > 0x2E7F) for c in line) for line in lines)
            for turned, (along, thick) in enumerate([(width, height), (height, width)]):
                size = min(8.5, along / letters, thick / 1.1 / len(lines))
                options.append((size, -turned, -rank, "\n".join(lines)))
        size, turned, _, text = max(options)
        if size >= 3:
            centre = x((block.start + block.end) / 2), (block.low + block.high) / 2
            label = ax.text(
                *centre,
                text,
                fontsize=size,
                rotation=-90 * turned,
                ha="center",
                va="center",
                zorder=4,
                # Other vessels' lines of waiting pass behind it.
                bbox={"facecolor": scene.colours[i], "linewidth": 0, "pad": 0, "alpha": 0.85},
                clip_on=True,
                **style,
            )
            label.set_in_layout(False)
