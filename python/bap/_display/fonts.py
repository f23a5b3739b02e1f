"""How charts set users' words."""

from contextlib import suppress
from functools import cache
from typing import Any

_OTHER_SCRIPTS = (
    "Noto Sans CJK JP", "Noto Sans CJK KR", "Noto Sans CJK SC", "Malgun Gothic", "Microsoft YaHei",
    "Yu Gothic", "Apple SD Gothic Neo", "Hiragino Sans", "Arial Unicode MS", "NanumGothic",
)  # fmt: skip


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
