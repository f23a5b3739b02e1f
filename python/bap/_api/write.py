"""`write`: chooses what makes a file's bytes, and saves them."""

from collections.abc import Mapping

from bap._io.files import PathLike, as_path, check_output, write_atomically, writing
from bap._io.saved.instances import instance_bytes
from bap._io.saved.plans import PLAN_SUFFIXES, SIMULATION_SUFFIXES, result_bytes, simulation_bytes
from bap._model.instance import Instance
from bap._model.plan import Plan
from bap._results.result import Result, plan_of
from bap._results.simulation import Simulation, paths_of
from bap._solvers.milp.formulation import MODEL_SUFFIXES, model_bytes
from bap._values.errors import InputError

INSTANCE_SUFFIXES = (".json", ".xlsx", *MODEL_SUFFIXES)


def write(
    item: Plan | Result | Instance | Simulation,
    path: PathLike,
    *,
    only: Mapping[str, str] | None = None,
) -> None:
    """Save a plan, a result or an instance, in the format that the name ends in.

    The write is atomic, and never replaces a file that the instance was read from.

    Parameters
    ----------
    item, path
        A plan or result goes to ``.csv``, ``.xlsx`` or ``.json`` (for `read_plan`), to an ``.html``
        report, or to a chart as ``.png``, ``.svg`` or ``.pdf``. An instance goes to ``.json`` or
        ``.xlsx`` (for `read`), or as its MILP to ``.mps`` or ``.lp`` (see `formulate`). A
        simulation goes to a table or a chart. A result has its `checksum`, release, seed and budget
        in JSON and xlsx, and with delays its risk in the tables and the report.
    only
        For a plan that goes to one agent or line: the calls with these `Vessel.details`, as in
        ``{"Agent": "Nordhavn"}``. The file tells nothing of the other calls.
    """
    target = as_path(path)
    suffix = target.suffix.lower()
    if only is not None and isinstance(item, Instance | Simulation):
        raise InputError("only is for a plan or a result; drop it")
    with writing(target):  # a workbook is made in temporary files
        if isinstance(item, Instance):
            check_output(target, INSTANCE_SUFFIXES, item.provenance.paths)
            data = (model_bytes if suffix in MODEL_SUFFIXES else instance_bytes)(item, suffix)
        elif isinstance(item, Simulation):
            check_output(target, SIMULATION_SUFFIXES, paths_of(item))
            data = simulation_bytes(item, suffix)
        else:
            check_output(target, PLAN_SUFFIXES, plan_of(item).instance.provenance.paths)
            data = result_bytes(item, suffix, only)
    write_atomically(target, data)
