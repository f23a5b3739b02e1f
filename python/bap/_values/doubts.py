"""A doubt about a port's files, and its answers, which are settings that settle it."""

import json
import re
import shlex
from typing import Any, NamedTuple

LISTS = ("ignore", "accept", "where")  # the settings to which an answer adds
_FLAGS = {"columns": "column", "defaults": "default", "sheets": "sheet"}


class Answer(NamedTuple):
    meaning: str  # goes after "if"
    key: str  # of port.toml, as in "timezone" or "columns.tide.height"
    value: Any

    @property
    def flag(self) -> str:
        name, _, inner = self.key.partition(".")
        flag = _FLAGS.get(name, name).replace("_", "-")
        if isinstance(self.value, bool):
            return f"--{'no-' * (not self.value)}{flag}"
        return f"--{flag} {shell_word(f'{inner}={self.value}' if inner else str(self.value))}"

    @property
    def toml(self) -> str:
        name, _, inner = self.key.partition(".")
        inner = inner if re.fullmatch(r"[a-z_]*", inner) else json.dumps(inner, ensure_ascii=False)
        value = json.dumps([self.value] if name in LISTS else self.value, ensure_ascii=False)
        return f"{name}{'.' * bool(inner)}{inner} = {value}"

    def __str__(self) -> str:
        return f"if {self.meaning}, give {self.flag} (in port.toml: {self.toml})"


class Doubt(str):
    """A problem that a setting settles."""

    answers: tuple[Answer, ...] = ()


def shell_word(text: str) -> str:
    """Double quotes work in every shell."""
    if re.fullmatch(r"[\w.=/-]+", text):
        return text
    text = " ".join(text.split())
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
