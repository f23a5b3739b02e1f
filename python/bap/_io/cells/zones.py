"""The time zones that a file may state in words."""

import re
from datetime import UTC, datetime, timedelta, tzinfo

from bap._values.clock import find_zone
from bap._values.errors import InputError

LOCAL, STANDARD = "local", "local standard time"

# Many of these mean different offsets in different countries, so only the port's zone settles one.
_ABBREVIATIONS = (
    "[ecmpahn][sd]t|ak[sd]t|a[ecw][sd]t|nz[sd]t|[ce]es?t|mes?z|bst|[ijk]st|hkt|sgt|sast|msk|brt"
)
_IN_OTHER_WORDS = {"mez": "cet", "mesz": "cest"}
_ONE_OFFSET = {"jst": 9, "kst": 9, "hkt": 8, "sgt": 8, "sast": 2, "brt": -3, "cet": 1, "cest": 2}
_OFFSET = r" ?[+-] ?[01]?\d(?::?[0-5]\d)?"
_UNIVERSAL = re.compile(rf"\b(?:utc|gmt|ut|zulu|universal time|greenwich mean time)\b({_OFFSET})?")
_NAMED = re.compile(r"\b(?:africa|america|asia|atlantic|australia|europe|indian|pacific)/[\w/-]+")
_SPELT_OUT = re.compile(
    r"\b(?:australian )?(?:eastern|central|mountain|pacific|atlantic) (?:standard|daylight) time"
)
_SUMMER_TOO = re.compile(r"\blst[/ _-]?ldt\b|\blocal(?! standard)|\blt\b|\bortszeit|\bgesetzlich")
_NO_SUMMER = re.compile(
    r"\badd (?:one|an|1) h"
    r"|\b(?:(?:not |un)(?:adjusted|corrected) for|no|without) (?:daylight|summer|dst|bst)"
)
# Elsewhere, "EST" may be an estimate, and "ist" or "est" a verb.
_AS_A_ZONE = re.compile(r"(?i:\b(?:in|en|em|are|or|and|times?) |[(/:,] ?)([A-Z]{3,4})\b|(\w+)\W*$")
_TIMESTAMP = re.compile(r"\d:\d\d(?::\d\d)? ?(?:[ap]m )?\(?(?:utc|gmt|[a-z]{2,3}t)\b\)?", re.I)


def zones_in(text: str, is_labelled: bool, is_about_times: bool = True) -> set[str]:
    """Each is `LOCAL`, `STANDARD`, an offset such as "utc+1", an abbreviation or a zone's name.

    A text that `is_labelled` as a zone can hold no other words that look like one.
    """
    text = _TIMESTAMP.sub(" ", text.replace("−", "-"))
    capitals = [word for pair in _AS_A_ZONE.findall(text) for word in pair if word.isupper()]
    text = text.lower()
    found = {f"utc{match[1] or ''}".replace(" ", "") for match in _UNIVERSAL.finditer(text)}
    found.update(_NAMED.findall(text))
    if not (is_labelled or is_about_times):
        return found
    text = text.replace("_", " ")
    capitals += ["".join(word[0] for word in name.split()) for name in _SPELT_OUT.findall(text)]
    if _NO_SUMMER.search(text):
        return set(sorted(found)[:1]) or {STANDARD}
    words = f"{_ABBREVIATIONS}|wes?t" if is_labelled else _ABBREVIATIONS
    short = re.findall(rf"\b(?:{words})\b", " ".join(capitals).lower() or text * is_labelled)
    found.update(_IN_OTHER_WORDS.get(word, word) for word in short)
    if _SUMMER_TOO.search(text) or re.search(r"\bdaylight sav|\bsummer time", text):
        found.add(LOCAL)
    elif not found and re.search(r"\blst\b|\bstandard time", text):
        found.add(STANDARD)
    if is_labelled and not found:
        found.update(f"utc{offset}" for offset in re.findall(r"[+-][01]\d:[0-5]\d", text))
    return found


def agreed_zone(stated: set[str], port: tzinfo | None) -> str | None:
    """`LOCAL`, or a name that `find_zone` takes; ``None`` if they disagree or cannot be told."""
    seasons = _seasons(port) if port else {}
    zones = {_zone(name, seasons) for name in stated - {LOCAL}}
    offsets = {find_zone(zone).utcoffset(None) for zone in zones if zone}
    if None in zones or not stated:
        return None
    if LOCAL in stated or len(offsets) > 1:
        named = [zone for zone in zones if zone and "/" in zone]
        if port is None:
            return LOCAL if LOCAL in stated else None
        return LOCAL if offsets - {None} <= set(seasons.values()) and len(named) < 2 else None
    return zones.pop()


def _seasons(zone: tzinfo) -> dict[str, timedelta]:
    year = datetime.now(UTC).year
    moments = [datetime(year, month, 15, tzinfo=zone) for month in (1, 7)]
    return {str(m.tzname()).lower(): m.utcoffset() or timedelta() for m in moments}


def _zone(name: str, seasons: dict[str, timedelta]) -> str | None:
    if name == STANDARD:
        return _offset_name(min(seasons.values())) if seasons else None
    if name in seasons and name.isalpha():
        return _offset_name(seasons[name])
    if name in _ONE_OFFSET:
        return _offset_name(timedelta(hours=_ONE_OFFSET[name]))
    if not (name.startswith("utc") or "/" in name):
        return None
    try:
        zone = find_zone(name)
    except InputError:
        return None
    return str(zone) if "/" in name else name


def _offset_name(offset: timedelta) -> str:
    hours, minutes = divmod(abs(offset) // timedelta(minutes=1), 60)
    return f"utc{'-' if offset < timedelta() else '+'}{hours:02}:{minutes:02}"
