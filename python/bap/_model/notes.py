"""Assumptions that a user may want to know of. The command line shows them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_logger = logging.getLogger("bap")
_gathered: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


class _Notes:
    def info(self, text: str, *values: object) -> None:
        _logger.info(text, *values, stacklevel=2)

    def warning(self, text: str, *values: object) -> None:
        if (gathered := _gathered.get()) is not None:
            gathered.append(text % values if values else text)
        _logger.warning(text, *values, stacklevel=2)

    @contextmanager
    def gathering_warnings(self) -> Iterator[list[str]]:
        """Whatever the level of the logger."""
        gathered: list[str] = []
        token = _gathered.set(gathered)
        try:
            yield gathered
        finally:
            _gathered.reset(token)


notes = _Notes()
