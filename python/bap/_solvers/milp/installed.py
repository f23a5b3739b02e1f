"""Which solvers can be named."""

from importlib.util import find_spec

from bap._model.errors import InputError, quoted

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
