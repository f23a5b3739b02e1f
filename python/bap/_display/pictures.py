"""The figures that charts are drawn on, for the screen or for a file."""

import io
import warnings
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cache
from typing import TYPE_CHECKING, Any

from bap._values.notes import notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


PICTURES = (".png", ".svg", ".pdf")
LARGE, SMALL, A4 = (13, 7.5), (8, 5), (11.69, 8.27)  # in inches

_OTHER_SCRIPTS = (
    "Noto Sans CJK JP", "Noto Sans CJK KR", "Noto Sans CJK SC", "Malgun Gothic", "Microsoft YaHei",
    "Yu Gothic", "Apple SD Gothic Neo", "Hiragino Sans", "Arial Unicode MS", "NanumGothic",
)  # fmt: skip


def new_axes() -> "Axes":
    from matplotlib import pyplot

    return pyplot.figure(figsize=LARGE, layout="constrained").add_subplot()


def picture_bytes(
    pages: Sequence[Callable[["Axes"], object]],
    size: tuple[float, float],
    suffix: str,
    *,
    for_print: bool = False,
) -> bytes:
    """Draws without pyplot, so no screen is needed. Only a PDF can have several pages."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    out = io.BytesIO()
    with (
        rc_context({"svg.fonttype": "none"}),
        warnings.catch_warnings(record=True) as caught,
        _pages_in(out, suffix) as target,
    ):
        warnings.simplefilter("always")
        for draw in pages:
            figure = Figure(figsize=size, layout="constrained")
            if for_print:  # printers leave a margin
                figure.set_layout_engine("constrained", rect=(0.03, 0.04, 0.94, 0.92))
            draw(figure.add_subplot())
            figure.savefig(target, format=suffix[1:], dpi=130)
    if suffix != ".svg" and any("Glyph" in str(warning.message) for warning in caught):
        notes.warning(
            "no installed font has all the letters of the names; install Noto Sans CJK, or use "
            "SVG or HTML"
        )
    return out.getvalue()


def _pages_in(out: io.BytesIO, suffix: str) -> AbstractContextManager[Any]:
    if suffix != ".pdf":
        return nullcontext(out)
    from matplotlib.backends.backend_pdf import PdfPages

    return PdfPages(out)


@cache
def _font_names() -> set[str]:
    """matplotlib keeps its first list of fonts for good, and would miss one installed since."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    if not any(font.name in _OTHER_SCRIPTS for font in fontManager.ttflist):
        for path in set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
            with suppress(OSError, RuntimeError, NotImplementedError):  # as matplotlib does
                fontManager.addfont(path)
    return {font.name for font in fontManager.ttflist}


def text_style() -> dict[str, Any]:
    """For users' words: never mathematics, and in a font that has their letters if there is one."""
    installed = _font_names()
    families = [
        "DejaVu Sans",
        *(name for name in _OTHER_SCRIPTS if name in installed),
        "sans-serif",
    ]
    return {"parse_math": False, "usetex": False, "fontfamily": families}
