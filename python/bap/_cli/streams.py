"""Standard streams that cannot end a run: pipes close and terminals go away."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO


class ForgivingStream:
    """Keeps the first error instead of raising it."""

    def __init__(self, stream: TextIO | None) -> None:
        if isinstance(stream, io.TextIOWrapper) and not stream.closed:
            stream.reconfigure(errors="backslashreplace")  # a name must not fail in an ASCII locale
        self._stream = io.StringIO() if stream is None or stream.closed else stream
        self.error: OSError | None = None

    @property
    def pipe_closed(self) -> bool:
        """Windows calls that an invalid argument."""
        codes = [errno.EPIPE, *[errno.EINVAL] * (sys.platform == "win32")]
        return self.error is not None and self.error.errno in codes

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._forgiven():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._forgiven():
            self._stream.flush()

    @contextmanager
    def _forgiven(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.error = self.error or error
            # Python flushes once more as it exits, and would report the error then.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def forgiving_streams() -> Iterator[ForgivingStream]:
    """Stands in for both streams, and yields the standard output."""
    usual = sys.stdout, sys.stderr
    output, messages = map(ForgivingStream, usual)
    sys.stdout, sys.stderr = output, messages
    try:
        yield output
    finally:
        output.flush()
        messages.flush()
        sys.stdout, sys.stderr = usual
