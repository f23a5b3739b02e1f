"""Berth allocation: when and where each vessel moors, so that they wait least."""

import importlib as _importlib
import sys as _sys
import typing as _typing

from bap._model.version import __version__ as __version__

if _typing.TYPE_CHECKING:
    from bap._api.batch import solve_many
    from bap._api.check import check, violations
    from bap._api.examples import example
    from bap._api.generate import generate
    from bap._api.jobs import Failure
    from bap._api.plot import plot, plot_convergence
    from bap._api.replan import replan
    from bap._api.risk import risk
    from bap._api.simulate import simulate
    from bap._api.write import write
    from bap._io.checksum import checksum
    from bap._io.read import read
    from bap._io.read_delays import read_delays
    from bap._io.read_plan import read_plan
    from bap._model.channel import Channel, Leg
    from bap._model.cranes import Crane, Outage
    from bap._model.delays import Delays
    from bap._model.errors import InputError, NoPlanError
    from bap._model.objective import Objective
    from bap._model.pools import Need, Pool, Shift
    from bap._model.quay import Berth, Closure, Section
    from bap._model.stoppages import Stoppage
    from bap._model.tide import Tide
    from bap._model.vessel import Vessel
    from bap._model.violation import Violation
    from bap._model.windows import Window
    from bap._objects.explanation import Alternative, Explanation
    from bap._objects.instance import Instance
    from bap._objects.plan import Plan
    from bap._objects.result import MethodStatistics, Progress, Result
    from bap._objects.risk import Risk
    from bap._objects.simulation import Simulation
    from bap._solvers.decode import decode, evaluate
    from bap._solvers.ga import ga
    from bap._solvers.mending import improve, mend
    from bap._solvers.milp.formulation import Formulation, formulate
    from bap._solvers.milp.solve import milp
    from bap._solvers.placing import move
    from bap._solvers.search import search_methods
    from bap._solvers.solve import solve
    from bap._solvers.why import why

__all__ = [
    "Alternative",
    "Berth",
    "Channel",
    "Closure",
    "Crane",
    "Delays",
    "Explanation",
    "Failure",
    "Formulation",
    "InputError",
    "Instance",
    "Leg",
    "MethodStatistics",
    "Need",
    "NoPlanError",
    "Objective",
    "Outage",
    "Plan",
    "Pool",
    "Progress",
    "Result",
    "Risk",
    "Section",
    "Shift",
    "Simulation",
    "Stoppage",
    "Tide",
    "Vessel",
    "Violation",
    "Window",
    "check",
    "checksum",
    "decode",
    "evaluate",
    "example",
    "formulate",
    "ga",
    "generate",
    "improve",
    "mend",
    "milp",
    "move",
    "plot",
    "plot_convergence",
    "read",
    "read_delays",
    "read_plan",
    "replan",
    "risk",
    "search_methods",
    "simulate",
    "solve",
    "solve_many",
    "violations",
    "why",
    "write",
]

# Each is imported on first use, so that a batch does not wait for readers and charts.
_HOMES = {
    "_api.batch": ("solve_many",),
    "_api.check": ("check", "violations"),
    "_api.examples": ("example",),
    "_api.generate": ("generate",),
    "_api.jobs": ("Failure",),
    "_api.plot": ("plot", "plot_convergence"),
    "_api.replan": ("replan",),
    "_api.risk": ("risk",),
    "_api.simulate": ("simulate",),
    "_api.write": ("write",),
    "_io.checksum": ("checksum",),
    "_io.read": ("read",),
    "_io.read_delays": ("read_delays",),
    "_io.read_plan": ("read_plan",),
    "_model.channel": ("Channel", "Leg"),
    "_model.cranes": ("Crane", "Outage"),
    "_model.delays": ("Delays",),
    "_model.errors": ("InputError", "NoPlanError"),
    "_model.objective": ("Objective",),
    "_model.pools": ("Need", "Pool", "Shift"),
    "_model.quay": ("Berth", "Closure", "Section"),
    "_model.stoppages": ("Stoppage",),
    "_model.tide": ("Tide",),
    "_model.vessel": ("Vessel",),
    "_model.violation": ("Violation",),
    "_model.windows": ("Window",),
    "_objects.explanation": ("Alternative", "Explanation"),
    "_objects.instance": ("Instance",),
    "_objects.plan": ("Plan",),
    "_objects.result": ("MethodStatistics", "Progress", "Result"),
    "_objects.risk": ("Risk",),
    "_objects.simulation": ("Simulation",),
    "_solvers.decode": ("decode", "evaluate"),
    "_solvers.ga": ("ga",),
    "_solvers.mending": ("improve", "mend"),
    "_solvers.milp.formulation": ("Formulation", "formulate"),
    "_solvers.milp.solve": ("milp",),
    "_solvers.placing": ("move",),
    "_solvers.search": ("search_methods",),
    "_solvers.solve": ("solve",),
    "_solvers.why": ("why",),
}

if not _typing.TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        home = next((home for home, names in _HOMES.items() if name in names), None)
        if home is None:
            raise AttributeError(f"module 'bap' has no attribute '{name}'")
        _importlib.import_module(f"bap.{home}")
        _publish()
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


def _publish() -> None:
    """Help, tracebacks and pickles then name all that is imported as users do."""
    for home, names in _HOMES.items():
        for name in set(names) - globals().keys():
            if item := getattr(_sys.modules.get(f"bap.{home}"), name, None):
                item.__module__, globals()[name] = __name__, item
