"""The words of ports' files in every language that bap knows. They are kept in ``words/``."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from functools import cache
from importlib.resources import files

from bap._values.values import fold

CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_ACCENTS = re.compile("[\u0300-\u036f]")
_LANGUAGES = [
    tomllib.loads(entry.read_text("utf-8"))
    for entry in sorted((files("bap._io.cells") / "words").iterdir(), key=lambda entry: entry.name)
]


def plain(text: str) -> str:
    """Folded, and without the accents that typists leave out."""
    if text.isascii():
        return " ".join(text.lower().split())
    bare = _ACCENTS.sub("", unicodedata.normalize("NFD", fold(text)))
    return unicodedata.normalize("NFC", bare)


def tokens(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", plain(text))


def squeezed(text: str) -> str:
    return "".join(tokens(text))


def phrases(text: str) -> set[str]:
    """Its runs of up to four words, each squeezed as the vocabulary's entries are."""
    words = tokens(CAMEL_HUMP.sub(" ", text))
    return {"".join(words[k : k + n]) for k in range(len(words)) for n in range(1, 5)}


def _split(listed: str) -> list[str]:
    return [plain(word) for word in listed.split(",") if word]


def _phrases(key: str) -> frozenset[str]:
    return frozenset(map(squeezed, _words(key)))


def _words(key: str) -> frozenset[str]:
    return frozenset(word for language in _LANGUAGES for word in _split(language.get(key, "")))


@cache
def lookup(table: str) -> dict[str, str]:
    return {
        squeezed(word): meaning
        for language in _LANGUAGES
        for meaning, listed in language.get(table, {}).items()
        for word in _split(listed)
    }


def _months() -> dict[str, int]:
    numbers = defaultdict(set)
    for language in _LANGUAGES:
        for number, listed in enumerate(language.get("months", ()), 1):
            for name in _split(listed):
                for form in (name, name[:3], name[:4]):
                    numbers[form].add(number)
    return {form: min(found) for form, found in numbers.items() if len(found) == 1}


CHART_DATUMS, OTHER_DATUMS = _words("chart_datums"), _words("other_datums")
MEANINGS = {squeezed(datum): frozenset(["datum"]) for datum in CHART_DATUMS | OTHER_DATUMS}
MEANINGS |= {word: frozenset(meaning.split()) for word, meaning in lookup("meanings").items()}
ESTIMATES = frozenset(map(squeezed, _words("estimated")))
FILLERS = frozenset(map(squeezed, _words("filler"))) | ESTIMATES.difference(MEANINGS)
UNRELATED = frozenset(map(squeezed, _words("unrelated")))
STATUSES, DATE_PARTS = lookup("statuses"), lookup("date_parts")
UNITS = lookup("units")
DIRECTIONS, WATERS = lookup("directions"), lookup("waters")
MONTHS = _months()
WEEKDAYS = frozenset(form for day in _words("weekdays") for form in (day, day[:3], day[:4]) if form)
IN_DATES, AM, PM = _words("in_dates"), _words("am"), _words("pm")
CANCELLED, YES, TOTALS = _words("cancelled"), _words("yes"), _words("totals")
UNKNOWN = _words("unknown") | {"-", "--", "–", "—", "?"}
LIMITS, NO_LIMIT, LABELS = _phrases("limits"), _phrases("no_limit"), _phrases("labels")
RULE_WORDS, CALL_RULES, UPDATES = _phrases("rules"), _phrases("call_rules"), _phrases("updates")
RULE_VERBS, RULE_SUBJECTS = _phrases("rule_verbs"), _phrases("rule_subjects")
RULE_TITLES, CLOSURE_TITLES = _phrases("rule_titles"), _phrases("closure_titles")
QUANTITIES, MOVEMENTS = lookup("quantities"), DIRECTIONS | lookup("movements")
