"""Berth allocation: when and where each vessel moors, so that they wait least."""

from bap._audit import check
from bap._batch import Failure, solve_many
from bap._decode import decode
from bap._display.charts import plot, plot_convergence
from bap._errors import InputError
from bap._examples import example
from bap._ga import ga
from bap._generate import generate
from bap._instance import Instance
from bap._io.read import read
from bap._io.read_plan import read_plan
from bap._io.write import write
from bap._milp.solve import milp
from bap._objective import Objective
from bap._plan import Plan
from bap._quay import Closure, Section
from bap._replan import replan
from bap._result import Progress, Result
from bap._search import solve
from bap._vessel import Vessel

__version__ = "1.0.0"

__all__ = [
    "Closure",
    "Failure",
    "InputError",
    "Instance",
    "Objective",
    "Plan",
    "Progress",
    "Result",
    "Section",
    "Vessel",
    "check",
    "decode",
    "example",
    "ga",
    "generate",
    "milp",
    "plot",
    "plot_convergence",
    "read",
    "read_plan",
    "replan",
    "solve",
    "solve_many",
    "write",
]
