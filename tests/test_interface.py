"""What the manual shows keeps working. interface.txt records it: add lines, never change one."""

import inspect
import pickle
import subprocess
import sys
import traceback
from pathlib import Path

import bap
from bap._cli.main import build_parsers
from bap._cli.results_table import _HEADERS
from bap._io.port import own_settings, settings
from bap._io.tables import schemas
from bap._model.objective import TERMS


def parameters(name, function):
    try:
        listed = inspect.signature(function).parameters.values()
    except ValueError:
        return
    for place, p in enumerate(listed):
        where = f"#{place} " if p.kind == p.POSITIONAL_OR_KEYWORD else ""
        yield f"{name}({where}{p.name}{'' if p.default is p.empty else f'={p.default!r}'})"


def interface():
    for name in bap.__all__:
        item = getattr(bap, name)
        yield f"bap.{name}"
        if name not in (
            "Result",
            "Progress",
            "MethodStatistics",
            "Failure",
            "InputError",
            "NoPlanError",
        ):  # users only receive these
            yield from parameters(f"bap.{name}", item)
        if isinstance(item, type):
            members = [*getattr(item, "__annotations__", ()), *vars(item)]
            yield from (f"bap.{name}.{member}" for member in members)
    for command, parser in build_parsers()[1].items():
        for action in parser._actions:
            for flag in action.option_strings or [action.metavar or action.dest]:
                yield from (
                    f"bap {command} {flag} {choice}".strip() for choice in action.choices or [""]
                )
    for schema in (*schemas._MAPPABLE, schemas.REFERENCE):
        yield from (f"column {schema.titles[0]}.{field}" for field in schema.fields)
    keys = [own.key for own in settings.DECLARED.values()]
    yield from (f"port.toml {key}" for key in (*keys, "format", "version"))
    yield from (f"instance.json {key}" for key in own_settings._KEYS)
    yield from (f"setting {key}" for key in (*keys, *TERMS, "version"))
    yield from (f"bap.NoPlanError.{member}" for member in vars(bap.NoPlanError()))
    yield from ("results " + ",".join(columns) for columns in _HEADERS)


def test_all_that_is_recorded_is_still_there():
    recorded = set(Path(__file__).with_name("interface.txt").read_text().splitlines())
    assert recorded - set(interface()) == set()
    assert {f"bap.{name}" for name in bap.__all__} <= recorded


def test_the_citation_is_for_this_version():
    citation = (Path(__file__).parents[1] / "CITATION.cff").read_text()
    assert f"\nversion: {bap.__version__}\n" in citation


def test_nothing_else_looks_public():
    assert {name for name in dir(bap) if not name.startswith("_")} == set(bap.__all__)


def modules_after(code):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    return set(subprocess.check_output(command, text=True).split())


def test_importing_loads_no_heavy_library():
    assert not {"cvxpy", "matplotlib", "pandas", "openpyxl"} & modules_after("from bap import *")


def test_a_batch_loads_no_reader():
    loaded = modules_after("import bap; bap.solve_many([bap.generate(3)], method='ga')")
    assert "bap._io" not in loaded


def test_what_a_function_returns_is_named_as_a_member_of_bap():
    code = "import bap; print(type(bap.ga(bap.generate(3))))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"<class 'bap.Result'>"


def test_a_function_that_is_not_imported_yet_is_unpickled():
    code = f"import pickle; pickle.loads({pickle.dumps(bap.read)})"
    assert "bap._io.read" in modules_after(code)


def test_public_names_show_as_members_of_bap():
    assert {getattr(bap, name).__module__ for name in bap.__all__} == {"bap"}
    assert repr(bap.Instance) == "<class 'bap.Instance'>"
    assert traceback.format_exception_only(bap.InputError("no")) == ["bap.InputError: no\n"]
