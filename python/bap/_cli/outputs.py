"""The files that a run writes. One that fails costs neither the others nor the plan."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from bap._api.plot import plot_convergence
from bap._api.write import write
from bap._display.pictures import PICTURES, SMALL, picture_bytes
from bap._io.files import as_path, check_output, rescue, same_file, write_atomically
from bap._io.saved.plans import PLAN_SUFFIXES
from bap._io.saved.read_plan import is_a_plan
from bap._io.saved.rows import table_bytes
from bap._model.plan import COLUMNS
from bap._results.result import Result
from bap._values.errors import InputError

_TABLES = (".csv", ".xlsx", ".json")


class Output(NamedTuple):
    path: Path
    write: Callable[[Result, Path], None]

    @property
    def can_be_read_back(self) -> bool:
        return self.path.suffix.lower() in _TABLES


class Saving(NamedTuple):
    saved: list[Path]
    errors: list[str]
    plan_file: (
        Path | None
    )  # one that can be read back; after an error, None only if all else failed


def checked_outputs(options: Namespace, inputs: Sequence[Path]) -> list[Output]:
    """Refuses a bad name before any time is spent on solving."""
    outputs: list[Output] = []
    wanted: tuple[tuple[str | None, Sequence[str], Callable[[Result, Path], None]], ...] = (
        *((name, PLAN_SUFFIXES, write) for name in options.output),
        (options.plot, PICTURES, write),
        (options.convergence, PICTURES, _write_convergence),
    )
    for name, suffixes, writer in wanted:
        if name is None:
            continue
        path = as_path(name)
        check_output(path, suffixes, inputs)
        refuse_to_replace(path, is_a_plan, "plan")
        if any(same_file(path, other.path) for other in outputs):
            raise InputError(f"{path}: named for two outputs; choose another name for one")
        outputs.append(Output(path, writer))
    return outputs


def refuse_to_replace(path: Path, is_ours: Callable[[Path], bool], noun: str) -> None:
    """A table under a mistyped name may be someone's only copy."""
    if (
        path.suffix.lower() in _TABLES
        and path.exists()
        and path.stat().st_size
        and not is_ours(path)
    ):
        raise InputError(
            f"{path}: exists and is no {noun} of bap's; choose another name, or delete it"
        )


def save(result: Result, outputs: list[Output]) -> Saving:
    errors: dict[Path, str] = {}
    # Tables first: charts are slow, and a SIGKILL often follows a SIGTERM.
    for path, writer in sorted(outputs, key=lambda output: not output.can_be_read_back):
        try:
            writer(result, path)
        except InputError as error:
            errors[path] = str(error)
        except Exception as error:
            errors[path] = f"{path}: cannot be written: {error!r}"
    saved = [output for output in outputs if output.path not in errors]
    plan_file = next((output.path for output in saved if output.can_be_read_back), None)
    if errors and plan_file is None:
        plan_file = rescue(next(iter(errors)), partial(write, result))
    return Saving([output.path for output in saved], list(errors.values()), plan_file)


def plan_as_csv(result: Result) -> str:
    return table_bytes(result.plan.rows(), COLUMNS).decode("utf-8-sig").replace("\r\n", "\n")


def _write_convergence(result: Result, path: Path) -> None:
    chart = picture_bytes([lambda ax: plot_convergence(result, ax=ax)], SMALL, path.suffix.lower())
    write_atomically(path, chart)
