"""Data flows one way, and so do imports."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

import bap

BASE = {"_values", "_model", "_rules"}
STAGES = {*BASE, "_check", "_reduce", "_display", "_results", "_solvers", "_io"}
MAY_USE = {
    "_values": set(),
    "_model": BASE,
    "_rules": BASE,
    "_check": BASE,
    "_reduce": {*BASE, "_core"},
    "_display": BASE,
    "_results": {*BASE, "_reduce", "_display"},
    "_solvers": {*BASE, "_check", "_reduce", "_results", "_core"},
    "_io": {*BASE, "_check", "_reduce", "_display", "_results"},
    "_api": STAGES,
    "_board": {*STAGES - {"_check", "_reduce"}, "_api"},
    "_cli": {*STAGES, "_api", "_board", "__version__"},
}
CORE_ORDER = [
    "support",
    "model",
    "state",
    "construct",
    "bound",
    "genetic",
    "beam",
    "discrete",
    "terminal",
    "capacity",
    "improve",
    "search",
    "methods",
    "replan",
    "simulation",
    "bindings",
]
CORE = Path(__file__).parents[1] / "src" / "bapcore"
PACKAGE = Path(bap.__file__).parent


def imports_of(path):
    """But for those that only annotations need."""
    tree = ast.parse(path.read_text("utf-8"))
    tree.body = [
        n for n in tree.body if "TYPE_CHECKING" not in ast.dump(getattr(n, "test", tree.body[0]))
    ]
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


IMPORTS = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): {
        name for name in imports_of(path) if name.startswith("bap.")
    }
    for path in PACKAGE.rglob("*.py")
}


# The one call upward, made within a function: a new instance has its hard limits tried.
IMPORTS["bap._model.instance"] -= {
    "bap._reduce.reduction",
    "bap._reduce.reduction.refuse_the_impossible",
}


def used_by(package):
    return {name for module in IMPORTS if module.startswith(package) for name in IMPORTS[module]}


def test_every_module_belongs_to_a_layer():
    assert {module.split(".")[1] for module in IMPORTS} == {*MAY_USE, "__init__", "__main__"}


@pytest.mark.parametrize("layer", MAY_USE)
def test_a_layer_uses_only_those_beneath_it(layer):
    used = {name.split(".")[1] for name in used_by(f"bap.{layer}.")}
    assert used - {layer} - MAY_USE[layer] == set()


def test_formats_know_nothing_of_ports():
    used = {name.split(".")[2] for name in used_by("bap._io.formats.") if "._io." in name}
    assert used == {"formats", "files"}


def test_there_is_no_import_cycle():
    order = list(graphlib.TopologicalSorter(IMPORTS).static_order())
    assert order.index("bap._values.errors") < order.index("bap._cli.main")


def test_the_core_includes_only_from_earlier_folders():
    assert {path.name for path in CORE.iterdir()} == set(CORE_ORDER)
    for path in CORE.glob("*/*"):
        used = re.findall(r'#include "([^/"]*)', path.read_text("utf-8"))
        assert set(used) <= set(CORE_ORDER[: CORE_ORDER.index(path.parent.name) + 1]), path
