"""The figures that charts are drawn on, for the screen or for a file."""

import io
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

from bap._model.notes import notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURES = (".png", ".svg", ".pdf")
LARGE, SMALL = (13, 7.5), (8, 5)  # in inches


def new_axes() -> "Axes":
    from matplotlib import pyplot

    return pyplot.figure(figsize=LARGE, layout="constrained").add_subplot()


def picture_bytes(
    draw: Callable[["Axes"], object], size: tuple[float, float], suffix: str
) -> bytes:
    """Draws without pyplot, so no screen is needed and no figure is left open."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    out = io.BytesIO()
    with rc_context({"svg.fonttype": "none"}), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        draw(figure.add_subplot())
        figure.savefig(out, format=suffix[1:], dpi=130)
    if suffix != ".svg" and any("Glyph" in str(warning.message) for warning in caught):
        notes.warning(
            "no installed font has all the letters of the names; install Noto Sans CJK, or use "
            "SVG or HTML"
        )
    return out.getvalue()
