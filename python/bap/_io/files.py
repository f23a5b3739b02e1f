"""Bytes in and out: size limits, clear errors and atomic writes."""

import io
import os
import secrets
import shutil
import stat
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO, TypeAlias

from bap._values import limits
from bap._values.errors import InputError, quoted

PathLike: TypeAlias = str | os.PathLike[str]

_PAUSES = (0.02, 0.1, 0.4)  # in seconds, between tries to replace a file
_AT_HAND: ContextVar[Mapping[str, bytes] | None] = ContextVar("files at hand", default=None)


def reason_of(error: OSError) -> str:
    """Windows refuses a file that is open elsewhere as it does a forbidden one."""
    in_use = sys.platform == "win32" and isinstance(error, PermissionError)
    return f"{error.strerror}" + "; if it is open in Excel or another program, close it" * in_use


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {quoted(path)}")
    return Path(os.path.expanduser(path))


@contextmanager
def only_these_files(files: Mapping[str, bytes]) -> Iterator[None]:
    """The readers get these contents by path, or else by name, and cannot reach the disk."""
    token = _AT_HAND.set(files)
    try:
        yield
    finally:
        _AT_HAND.reset(token)


def _opened(path: Path) -> BinaryIO:
    if (files := _AT_HAND.get()) is None:
        return path.open("rb")
    if (data := files.get(path.as_posix(), files.get(path.name))) is None:
        raise InputError(f"{path}: has not been opened; add that file")
    return io.BytesIO(data)


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        with _opened(path) as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the name and the folder") from None
    except OSError as error:
        reason = "it is a folder; name a file in it" if path.is_dir() else reason_of(error)
        raise InputError(f"{path}: cannot be read: {reason}") from None
    require_small(path, len(data), limit)
    return data


def require_small(name: object, size: int, limit: int = limits.FILE_BYTES) -> None:
    if size > limit:
        raise InputError(f"{name}: larger than the limit of {limit // 10**6} MB; split it")


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def _temporary_beside(path: Path) -> Path:
    return Path(os.path.realpath(path)).with_name(f".bap-{secrets.token_hex(6)}.tmp")


def check_output(path: Path, suffixes: Collection[str], inputs: Iterable[Path] = ()) -> None:
    """Refuses a path that cannot be written, or must not be."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    if any(same_file(path, source) for source in inputs):
        raise InputError(f"{path}: this is an input and would be overwritten; choose another name")
    try:
        if path.exists():
            mode = path.stat().st_mode
            if not stat.S_ISREG(mode) or not mode & 0o222:
                raise InputError(f"{path}: is read-only or not a file; choose another name")
            path.open("ab").close()  # fails on Windows while a spreadsheet has it open
        probe = _temporary_beside(path)
        probe.touch(exist_ok=False)
        probe.unlink()
    except FileNotFoundError:
        raise InputError(f"{path}: the folder {path.parent} does not exist; create it") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {reason_of(error)}") from None


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {reason_of(error)}") from None


def write_atomically(path: Path, data: bytes) -> None:
    """The file is either as it was or complete, whatever happens on the way."""
    with writing(path), ExitStack() as cleanup:
        temporary = _temporary_beside(path)
        cleanup.callback(_discard, temporary)
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, temporary)
        _replace(temporary, os.path.realpath(path))


def _replace(source: Path, target: str) -> None:
    """On Windows, virus scanners and sync clients hold a new file for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(pause)
    return os.replace(source, target)


def rescue(failed: Path, write_csv: Callable[[Path], None]) -> Path | None:
    """Writes a new file beside `failed`, else in the working folder, else in the temporary one."""
    for folder in (failed.parent.absolute, Path.cwd, lambda: Path(tempfile.gettempdir())):
        with suppress(OSError, InputError), ExitStack() as on_failure:
            path = _new_csv(folder(), f"{failed.stem[:40]}-rescued")
            on_failure.callback(_discard, path)
            write_csv(path)
            on_failure.pop_all()
            return path
    return None


def _new_csv(folder: Path, stem: str) -> Path:
    """Creates the file, so that no other run can take the same name."""
    path, copy = folder / f"{stem}.csv", 1
    while True:
        with suppress(FileExistsError):
            path.touch(exist_ok=False)
            return path
        copy += 1
        path = folder / f"{stem}-{copy}.csv"


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
