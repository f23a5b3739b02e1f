"""Berth allocation: when and where each vessel moors, so that they wait least."""

from bap._api.batch import solve_many
from bap._api.check import check, violations
from bap._api.examples import example
from bap._api.generate import generate
from bap._api.jobs import Failure
from bap._api.plot import plot, plot_convergence
from bap._api.replan import replan
from bap._api.risk import risk
from bap._api.simulate import simulate
from bap._io.read import read
from bap._io.read_delays import read_delays
from bap._io.read_plan import read_plan
from bap._io.write import write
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
from bap._solvers.decode import decode
from bap._solvers.ga import ga
from bap._solvers.mending import improve, mend
from bap._solvers.milp.solve import milp
from bap._solvers.placing import move
from bap._solvers.search import search_methods
from bap._solvers.solve import solve
from bap._solvers.why import why

__version__ = "1.1.0"

__all__ = [
    "Alternative",
    "Berth",
    "Channel",
    "Closure",
    "Crane",
    "Delays",
    "Explanation",
    "Failure",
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
    "decode",
    "example",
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

# Help, tracebacks and pickles then name them as users do, wherever they are kept.
for _name in __all__:
    globals()[_name].__module__ = __name__
