"""How each solver is given a time limit and a gap of 0, and how its bound is read.

CVXPY's statuses blur timeouts, errors and proofs, so bounds come from the solver's own result.
"""

import math
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any, NamedTuple

from bap._values.errors import InputError, quoted

_PACKAGES = {
    "CBC": "cylp",
    "COPT": "coptpy",
    "CPLEX": "cplex",
    "CUOPT": "cuopt",
    "ECOS_BB": "ecos",
    "GLPK_MI": "cvxopt",
    "GUROBI": "gurobipy",
    "HIGHS": "highspy",
    "KNITRO": "knitro",
    "MOSEK": "mosek",
    "SCIP": "pyscipopt",
    "SCIPY": "scipy",
    "XPRESS": "xpress",
}


class Dialect(NamedTuple):
    settings: Callable[[float], dict[str, Any]]  # for so many seconds
    nested_in: str | None = None  # the option under which CVXPY expects the settings
    # From the result of `solve_via_data`. Raises the solver's error if CVXPY has swallowed it.
    dual_bound: Callable[[Any], float | None] | None = None
    trusted_share: float = (
        math.inf
    )  # of its time, within which "optimal" or "infeasible" is a proof


def _highs_bound(result: Any) -> float | None:
    sound = result["model_status"] in ("kOptimal", "kTimeLimit")
    return result["info"].mip_dual_bound if sound else None


def _scipy_bound(result: Any) -> float | None:
    if result.status in (0, 1):  # optimal, or out of time
        bound: float | None = result.get("mip_dual_bound")
        return bound
    if "infeasible" not in result.message.lower():  # a rejected model has that status too
        raise RuntimeError(result.message)
    return None


def _scip_bound(result: Any) -> float | None:
    if "model" not in result:  # older CVXPY keeps it to itself
        return result["value"] if result["status"] == "optimal" else None
    model = result["model"]
    return model.getDualbound() if model.getStatus() in ("optimal", "timelimit") else None


def _gurobi_bound(result: Any) -> float | None:
    loaded, optimal, out_of_time = 1, 2, 9
    model = result["model"]
    if model.Status == loaded:
        model.optimize()  # fails again, this time aloud
    return getattr(model, "ObjBound", None) if model.Status in (optimal, out_of_time) else None


def _cplex_bound(result: Any) -> float | None:
    model = result["model"]
    status, codes = model.solution.get_status(), model.solution.status
    if not status:
        model.solve()  # fails again, this time aloud
    sound = status in (
        codes.MIP_optimal,
        codes.optimal_tolerance,
        codes.MIP_time_limit_feasible,
        codes.MIP_time_limit_infeasible,
    )
    return model.solution.MIP.get_best_objective() if sound else None


DIALECTS = {
    "HIGHS": Dialect(
        lambda seconds: {"time_limit": seconds, "mip_rel_gap": 0, "mip_abs_gap": 0},
        dual_bound=_highs_bound,
    ),
    "SCIPY": Dialect(
        lambda seconds: {"time_limit": seconds, "mip_rel_gap": 0}, "scipy_options", _scipy_bound
    ),
    "SCIP": Dialect(
        lambda seconds: {"limits/time": seconds, "limits/gap": 0.0, "limits/absgap": 0.0},
        "scip_params",
        _scip_bound,
    ),
    "CBC": Dialect(
        lambda seconds: {
            "maximumSeconds": seconds,
            "allowableGap": 0.0,
            "allowableFractionGap": 0.0,
        },
        # It says "infeasible" if time runs out in its preprocessing, on a clock of its own.
        trusted_share=0.5,
    ),
    "GLPK_MI": Dialect(lambda seconds: {"tm_lim": int(1000 * seconds), "mip_gap": 0.0}),
    "GUROBI": Dialect(
        lambda seconds: {"TimeLimit": seconds, "MIPGap": 0.0, "MIPGapAbs": 0.0},
        dual_bound=_gurobi_bound,
    ),
    "CPLEX": Dialect(
        lambda seconds: {
            "timelimit": seconds,
            "mip.tolerances.mipgap": 0.0,
            "mip.tolerances.absmipgap": 0.0,
        },
        "cplex_params",
        _cplex_bound,
    ),
    "MOSEK": Dialect(
        lambda seconds: {
            "MSK_DPAR_OPTIMIZER_MAX_TIME": seconds,
            "MSK_DPAR_MIO_TOL_REL_GAP": 0.0,
            "MSK_DPAR_MIO_TOL_ABS_GAP": 0.0,
        },
        "mosek_params",
    ),
}


def options(solver: str, seconds_left: Callable[[], float]) -> dict[str, Any]:
    """Solvers without a dialect run as they are, until killed."""
    if solver not in DIALECTS:
        return {}
    dialect = DIALECTS[solver]
    settings = _Countdown(lambda: dialect.settings(seconds_left()))
    return {dialect.nested_in: settings} if dialect.nested_in else settings


class _Countdown(dict[str, Any]):
    """Settings that are made anew when read.

    CVXPY can take seconds to hand a model over, and reads them after that. A limit that left those
    seconds out would have the solver killed before it gave up its plan.
    """

    def __init__(self, make: Callable[[], dict[str, Any]]) -> None:
        super().__init__(make())
        self._make = make

    def items(self) -> Any:
        self.update({name: value for name, value in self._make().items() if name in self})
        return super().items()


def installed(solver: str) -> str:
    """CVXPY's name for the solver. Importing CVXPY takes a second, so that is the last resort."""
    name = str(solver).upper()
    if name in _PACKAGES and _is_present(_PACKAGES[name]):
        return name
    from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS

    if name not in INSTALLED_MI_SOLVERS:
        remedy = f", or: pip install {_PACKAGES[name]}" if name in _PACKAGES else ""
        raise InputError(
            f"solver {quoted(solver)} is not an installed mixed-integer solver; use one of "
            f"{', '.join(INSTALLED_MI_SOLVERS)}{remedy}"
        )
    return name


def _is_present(package: str) -> bool:
    try:
        return find_spec(package) is not None
    except ValueError:  # imported already, but without a spec
        return True
