"""Plants faults in a copy of the project, one at a time, to show that the tests catch each.

Arguments choose the faults whose names have them. It needs cmake, ninja and pybind11.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]

TESTS = [f"tests/solvers/test_{name}.py" for name in ("crane_counts", "hunt", "self_checks")]

# The file, the right text and the wrong one. Release 1.1 had the first two faults.
MUTANTS = {
    "a relative tolerance on a negative cost": (
        "src/bapcore/capacity/cost_to_go.hpp",
        "entry.cost < dearer",
        "entry.cost <= cost * (1 + 1e-12)",
    ),
    "a tail's bound beside distances that can fall": (
        "src/bapcore/bound/branch_and_bound.cpp",
        "if (doubtful && !sides_)",
        "if (doubtful)",
    ),
    "an overlap that counts on a vessel at its fastest": (
        "src/bapcore/bound/branch_and_bound.cpp",
        "keeps_count_[a] ? plan_[a].mode : counts_[a].slowest(plan_[a].mode)",
        "plan_[a].mode",
    ),
    "a chain of cranes that nobody changes down for": (
        "src/bapcore/bound/branch_and_bound.cpp",
        "change_down(depth, chain);",
        "",
    ),
    "a plan in another mode than its arc": (
        "src/bapcore/discrete/rounding.cpp",
        "modes[arc->mode]",
        "modes[0]",
    ),
    "the earlier vessel first, whatever the due times": (
        "src/bapcore/capacity/resources.cpp",
        " && b.tardiness_rate == 0",
        "",
    ),
    "dominance that ignores the present time": (
        "src/bapcore/capacity/resources.cpp",
        "if (now > other.now) return false;",
        "",
    ),
    "a packer that stops one step short": (
        "src/bapcore/capacity/packer.cpp",
        "ceiling_below(threshold)",
        "ceiling_below(threshold) - problem_.scale.step",
    ),
    "the makespan beside a tail that has it": (
        "src/bapcore/capacity/completion_bound.cpp",
        "std::max(makespan, tails_[heads.far])",
        "makespan + tails_[heads.far]",
    ),
    "a tail's best plan as its optimum, without a proof": (
        "src/bapcore/bound/russian_doll.cpp",
        "if (outcome.finished) optima",
        "if (outcome.finished || outcome.plan) optima",
    ),
    "a fluid that ignores faster modes": (
        "src/bapcore/bound/fluid.cpp",
        "problem.vessels[i].duration();",
        "problem.vessels[i].modes[0].duration;",
    ),
    "stays rounded up to the priced periods": (
        "src/bapcore/bound/choices.cpp",
        "mode.duration >> grid_.shift",
        "((mode.duration - 1) >> grid_.shift) + 1",
    ),
    "no plan, though the last start is in time": (
        "src/bapcore/bound/turns.cpp",
        "start <= mode.latest",
        "start < mode.latest",
    ),
    "reduced costs that are too high": (
        "src/bapcore/discrete/network.cpp",
        "kToFloat = 1 - 1e-6",
        "kToFloat = 2",
    ),
    "merged plans whose cranes cross": (
        "src/bapcore/improve/merge.cpp",
        ".clashes(old)",
        ".overlaps(old)",
    ),
    "traffic prices on the periods that a passage only touches": (
        "src/bapcore/bound/traffic_prices.cpp",
        "static_cast<int>(floor_div(use.to, period_)), std::abs(use.amount)",
        "static_cast<int>(floor_div(use.to, period_)) + 1, std::abs(use.amount)",
    ),
    "crane prices with a crane too few": (
        "src/bapcore/bound/moving_crane_prices.cpp",
        "add_row({{-kNever, all}});",
        "add_row({{-kNever, all - 1}});",
    ),
    "a queue at a berth that is served longest first": (
        "src/bapcore/bound/event_network.cpp",
        "std::ranges::min_element(rests_)",
        "std::ranges::max_element(rests_)",
    ),
    "passages that are parted in the dearer way": (
        "src/bapcore/bound/event_network.cpp",
        "std::min(cost_of_delay(",
        "std::max(cost_of_delay(",
    ),
    "idle quay that is in use": (
        "src/bapcore/capacity/multipliers.cpp",
        "sum -= worth(stage->usage(), from) - worth(stage->usage(), time);",
        "",
    ),
    "a step that the fees do not share": (
        "python/bap/_reduce/problem.py",
        "coarse if fees_fit else self.cost_step",
        "coarse",
    ),
    "costs that fall with a later start": (
        "python/bap/_reduce/modes.py",
        "instance.objective.extra_stay > instance.objective.waiting",
        "False",
    ),
}


def first_failure(copy):
    """Builds the copy as it is, and runs the tests on it."""
    subprocess.run(["ninja", "-C", "build"], cwd=copy, check=True, stdout=subprocess.DEVNULL)
    for module in (copy / "build").glob("_core.*"):
        shutil.copy(module, copy / "python" / "bap")
    tests = subprocess.run(
        [sys.executable, "-B", "-m", "pytest", "-xq", "-k", "not planted", *TESTS],
        cwd=copy,
        env=os.environ | {"PYTHONPATH": str(copy / "python")},
        capture_output=True,
        text=True,
    )
    if failed := re.search(r"^FAILED \S+::(\S+)", tests.stdout, re.MULTILINE):
        return failed[1]
    if tests.returncode:
        raise SystemExit(f"the tests did not run:\n{tests.stdout}{tests.stderr}")
    return None


def main(words):
    import pybind11

    survivors = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "bap"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "__pycache__"))
        settings = {
            "BAP_UNITY": "OFF",
            "CMAKE_CXX_FLAGS": "-O1",
            "CMAKE_BUILD_TYPE": "None",
            "pybind11_DIR": pybind11.get_cmake_dir(),
            "Python_EXECUTABLE": sys.executable,
        }
        configure = ["cmake", "-Bbuild", "-GNinja", *(f"-D{k}={v}" for k, v in settings.items())]
        subprocess.run(configure, cwd=copy, check=True, stdout=subprocess.DEVNULL)
        if failure := first_failure(copy):
            raise SystemExit(f"{failure} fails without any planted fault")
        for name, (path, right, wrong) in MUTANTS.items():
            if not any(word in name for word in words or [""]):
                continue
            source = (copy / path).read_text("utf-8")
            (copy / path).write_text(source.replace(right, wrong), "utf-8")
            failure = first_failure(copy)
            (copy / path).write_text(source, "utf-8")
            survivors += failure is None
            print(f"{name}: {f'caught by {failure}' if failure else 'NOT CAUGHT'}", flush=True)
    return survivors > 0


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
