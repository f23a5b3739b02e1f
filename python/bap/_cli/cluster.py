"""The Dask cluster that a command may run on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from bap._values.errors import InputError, quoted


def add_scheduler(add: Callable[..., object]) -> None:
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")


@contextmanager
def client_at(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install it with: pip install 'dask[distributed]'"
        ) from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {quoted(address)} ({error}); check the address"
        ) from None
    with client:
        yield client
