"""Which elements of a web page its styles hide."""

import re
from collections import defaultdict
from collections.abc import Callable

Attributes = dict[str, str | None]
Marks = frozenset[str]  # of one element, as in a selector: its tag, ".class" and "#id"

_HIDING_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:collapse|hidden)", re.I)
_STYLE_SHEET = re.compile(r"<style[^<>]*+>([^<]*+)", re.I)
_PLAIN_SELECTOR = re.compile(r"[\w.#>\s-]{1,200}")
_MARK = re.compile(r"[.#]?[\w-]+")
_USUAL_CLASSES = ".hidden", ".d-none", ".sr-only", ".visually-hidden", ".sortkey"
_MOST_RULES = 20  # for one class


def marks_of(tag: str, attributes: Attributes) -> Marks:
    classes = (f".{name}" for name in (attributes.get("class") or "").split())
    return frozenset([tag, *classes, f"#{attributes.get('id')}"])


class Styles:
    """The page's plain rules, and the names that the common style sheets use."""

    def __init__(self, page: str) -> None:
        # By a class or id of the element: all its marks, and those of the elements around it.
        self._rules: dict[str, list[tuple[Marks, list[str]]]] = defaultdict(list)
        self._add(",".join(_USUAL_CLASSES))
        for sheet in _STYLE_SHEET.findall(page):
            depth, selectors = 0, ""
            for before, brace in re.findall(r"([^{}]*+)([{}]|$)", sheet):
                if brace == "{":
                    selectors = "" if depth else before  # a rule within @media may not apply
                elif _HIDING_STYLE.search(before):
                    self._add(selectors.rpartition("*/")[2])
                depth = max(0, depth + (1 if brace == "{" else -1))

    def _add(self, selectors: str) -> None:
        for selector in filter(_PLAIN_SELECTOR.fullmatch, selectors.split(",")):
            *around, last = selector.replace(">", " ").split() or [""]
            own = _MARK.findall(last)
            if own and own[-1][0] in ".#" and len(self._rules[own[-1]]) < _MOST_RULES:
                self._rules[own[-1]].append((frozenset(own), _MARK.findall(" ".join(around))))

    def hide(self, marks: Marks, attributes: Attributes, is_around: Callable[[str], bool]) -> bool:
        if "hidden" in attributes or _HIDING_STYLE.search(attributes.get("style") or ""):
            return True
        rules = (rule for mark in marks for rule in self._rules.get(mark, ()))
        return any(own <= marks and all(map(is_around, around)) for own, around in rules)
