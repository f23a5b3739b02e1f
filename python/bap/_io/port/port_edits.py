"""Changes some settings in a ``port.toml``, and leaves its comments and all else as they are."""

from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from bap._io.port.settings import key_of
from bap._model.errors import InputError


def edited_port_text(text: str, changes: Mapping[str, Any]) -> str:
    """A key is like ``buffer`` or ``columns.quay.depth``, and ``None`` removes it."""
    if not changes:
        return text
    try:
        document = tomlkit.parse(text.replace("\xa0", " "))
        for key, value in changes.items():
            name, _, inner = key.partition(".")
            name = next((spelt for spelt in document if key_of(spelt) == name), name)
            if not inner:
                _set(document, name, value)
                continue
            table = document.setdefault(name, tomlkit.table())
            group, _, field = inner.partition(".")
            is_nested = field and isinstance(table.get(group), dict)
            _set(*((table[group], field) if is_nested else (table, inner)), value)
    except (TOMLKitError, AttributeError, RecursionError) as error:
        raise InputError(f"port.toml: cannot be changed ({error}); correct the file") from None
    return tomlkit.dumps(document)


def _set(table: Any, key: str, value: Any) -> None:
    if value is None:
        table.pop(key, None)
    else:
        table[key] = value
