"""Assumptions that a user may want to know of. The command line shows them."""

import logging
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

_logger = logging.getLogger("bap")
_gathered: ContextVar[list[str] | None] = ContextVar("warnings", default=None)
_remarks: ContextVar[list[str] | None] = ContextVar("remarks", default=None)


@contextmanager
def _gathering(into: ContextVar[list[str] | None]) -> Iterator[list[str]]:
    gathered: list[str] = []
    token = into.set(gathered)
    try:
        yield gathered
    finally:
        into.reset(token)


class _Notes:
    def info(self, text: str, *values: object) -> None:
        if (gathered := _remarks.get()) is not None:
            gathered.append(text % values if values else text)
        _logger.info(text, *values, stacklevel=2)

    def warning(self, text: str, *values: object) -> None:
        if (gathered := _gathered.get()) is not None:
            gathered.append(text % values if values else text)
        _logger.warning(text, *values, stacklevel=2)

    def gathering_warnings(self) -> AbstractContextManager[list[str]]:
        """Whatever the level of the logger."""
        return _gathering(_gathered)

    def gathering_remarks(self) -> AbstractContextManager[list[str]]:
        return _gathering(_remarks)


notes = _Notes()
