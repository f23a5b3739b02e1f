"""Berth allocation: when and where each vessel moors, so that they wait least."""

import importlib as _importlib
import re as _re
import sys as _sys

from bap._values.version import __version__ as __version__

# Each is imported on first use, so that a batch does not wait for readers and charts.
with open(f"{__file__}i", encoding="utf-8") as _stub:
    _HOMES = {
        name: home for home, name in _re.findall(r"from (\S+) import ([^\W_]\w*)", _stub.read())
    }
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'bap' has no attribute '{name}'")
    _importlib.import_module(_HOMES[name])
    for public, home in _HOMES.items():  # help, tracebacks and pickles then name them as users do
        if public not in globals() and (item := getattr(_sys.modules.get(home), public, None)):
            item.__module__, globals()[public] = __name__, item
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
