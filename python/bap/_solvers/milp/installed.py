"""Which solvers can be named."""

from bap._model.errors import InputError, quoted


def installed(solver: str) -> str:
    name = str(solver).upper()
    if name != "HIGHS":  # a dependency, so the slow import is not needed for it
        from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS

        if name not in INSTALLED_MI_SOLVERS:
            known = ", ".join(INSTALLED_MI_SOLVERS)
            raise InputError(
                f"solver {quoted(solver)} is not an installed mixed-integer solver; use one of "
                f"{known}"
            )
    return name
