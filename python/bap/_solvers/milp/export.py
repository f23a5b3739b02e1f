"""A CVXPY problem as an MPS or LP file, which HiGHS writes."""

import re
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import cvxpy as cp
import highspy
import numpy as np
from scipy import sparse

_HEADINGS = {b"bin": b"binary\n", b"gen": b"general\n", b"semi": b""}


def program_bytes(program: Any, constant: float, suffix: str) -> bytes:
    """The `constant` is added to its objective."""
    data, _, inverse = program.get_problem_data(cp.HIGHS)
    matrix, count = sparse.csc_array(data["A"]), len(data["c"])
    lower, upper = (
        np.full(count, far) if data[key] is None else np.array(data[key], dtype=float)
        for key, far in (("lower_bounds", -np.inf), ("upper_bounds", np.inf))
    )
    binary = np.array(data["bool_vars_idx"], dtype=int)
    lower[binary], upper[binary] = lower[binary].clip(0), upper[binary].clip(max=1)
    whole = {*data["bool_vars_idx"], *data["int_vars_idx"]}
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger

    # Readers drop an offset, or differ on its sign. So it is the cost of a variable that is 1.
    matrix.resize((matrix.shape[0], count + 1))
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = np.append(data["c"], constant + float(inverse[-1]["offset"]))
    lp.col_lower_, lp.col_upper_ = np.append(lower, 1), np.append(upper, 1)
    lp.integrality_ = [kinds[k in whole] for k in range(count + 1)]
    # The equations come first, and then the rows with an upper limit.
    lp.row_lower_ = np.where(np.arange(len(data["b"])) < data["dims"].zero, data["b"], -np.inf)
    lp.row_upper_ = data["b"]
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    lp.col_names_ = [*_column_names(data["param_prob"], count), "one"]
    lp.row_names_ = [f"row_{k}" for k in range(len(data["b"]))]
    writer = highspy.Highs()
    writer.setOptionValue("output_flag", False)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        if highspy.HighsStatus.kError in (writer.passModel(lp), writer.writeModel(str(path))):
            raise RuntimeError("HiGHS could not write the model; this is a fault in bap")
        text = path.read_bytes()
    # CBC takes these short headings of an LP file for variables, and solves without integers.
    return re.sub(rb"(?m)^(bin|gen|semi)\r?\n", lambda match: _HEADINGS[match[1]], text)


def _column_names(program: Any, count: int) -> list[str]:
    names, used = [""] * count, Counter[str]()
    for variable in program.variables:
        # CVXPY names the others by a counter, which would differ from one call to the next.
        stem = "x" if variable.name().startswith("var") else variable.name()
        for k in range(variable.size):
            names[program.var_id_to_col[variable.id] + k] = f"{stem}_{used[stem]}"
            used[stem] += 1
    return names
