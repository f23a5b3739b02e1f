import os
import random
import subprocess
import sys
import textwrap

import pytest

import bap
from bap._reduce.reduction import reduction_of

PRELUDE = """
import itertools, json, resource, zipfile
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
import bap
from bap import Instance, Vessel
try:
{}
except bap.InputError as error:
    print(error)
"""
BOMB = """
with zipfile.ZipFile("bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as z, z.open("a", "w") as f:
    for _ in range(210): f.write(bytes(10**6))
bap.read("bomb.xlsx")"""
READ = "open('f', 'w').write({}); bap.read('f', quay=9)"
PORT = "open('f', 'w').write({}); bap.read('f', port='f')"
SHEET = """
bap.write(Instance([], 9), "a.xlsx")
with zipfile.ZipFile("a.xlsx") as a, zipfile.ZipFile("b.xlsx", "w", 8, compresslevel=1) as b:
    for name in a.namelist():
        more = {} if "sheet1" in name else b""
        b.writestr(name, a.read(name).replace(b"</sheetData>", more + b"</sheetData>"))
bap.read("b.xlsx")"""


def run(code):
    script = PRELUDE.format(textwrap.indent(code, "    "))
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, env=environment, timeout=120
    )


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
@pytest.mark.parametrize(
    ("code", "words"),
    [
        (
            "Instance(itertools.repeat(Vessel(0, 1, 1)), 5)",
            "more vessels than the limit of 100,000",
        ),
        ("bap.generate(10**9)", "to 100,000"),
        ("Instance([Vessel(0, 1, 1)], 10**9)", "quay length"),
        ("bap.solve(Instance([Vessel(0, 10**9, 1)] * 2, 5))", "time steps"),
        ("bap.ga(bap.generate(2001))", "use bap.solve"),
        ("bap.ga(bap.generate(1000), population=10**5)", "smaller population"),
        ("bap.milp(bap.generate(501))", "use bap.solve"),
        ("bap.decode(bap.generate(30_000, quay=100_000), range(30_000))", "use bap.solve"),
        ("open('big.csv', 'wb').truncate(2**32); bap.read('big.csv')", "limit of 50 MB"),
        (
            "open('wide.csv', 'w').write('a,b\\n' * 3_000_000); bap.read('wide.csv')",
            "cells in wide.csv",
        ),
        (BOMB, "unpacked bytes"),
        (READ.format("'name\\n' * 700_000"), "more rows than the limit of 250,000"),
        (READ.format("'eta,stay,loa\\n' + '0,1,1\\n' * 100_001"), "vessels in f"),
        (READ.format("'eta' + ',x' * 20_000"), "columns in f"),
        (READ.format("'<html>' + '<div>' * 10**6"), "elements within each other"),
        (READ.format("'<html>' + '<br>' * 4 * 10**6"), "tags in f"),
        (READ.format("'<html><p ' + 'a ' * 10**7 + '>'"), "words in one tag"),
        (READ.format("json.dumps([dict.fromkeys(range(10**6), 1)])"), "different keys"),
        (READ.format("json.dumps([{'eta': 1}] * 300_000)"), "more rows"),
        (READ.format("json.dumps([{'a': [0] * 6 * 10**6}])"), "values in f"),
        (PORT.format("'.'.join('a' * 30_000) + '=1'"), "more parts than the limit"),
        (PORT.format("'#' * 3 * 10**6"), "limit of 2 MB"),
        (SHEET.format("b'<a>' * 10**6 + b'</a>' * 10**6"), "nested deeper than the limit"),
        (SHEET.format("b'<a/>' * 21 * 10**6"), "XML tags"),
        (SHEET.format("b'<row><c><v>1</v></c></row>' * 300_000"), "more rows"),
        (
            "Instance([Vessel(0, 1, 1)] * 2001, [bap.Berth(k, factor=2) for k in range(1000)])",
            "separate stretches",
        ),
        ("print(bap.solve(bap.generate(10_000, load=1.5), threads=2).status)", "feasible"),
    ],
    ids=lambda value: value.strip()[:24],
)
def test_within_a_gigabyte_comes_a_result_or_a_clear_refusal(folder, code, words):
    done = run(code)
    assert words in done.stdout, done.stderr


@pytest.mark.parametrize("seed", range(12))
def test_far_windows_are_left_out_at_no_cost(seed, monkeypatch):
    rng, windows, time = random.Random(seed), [], 0
    for _ in range(1000):
        windows.append(
            bap.Window(
                time, time := time + rng.randint(0, 2), direction=rng.choice(["out", "both"])
            )
        )
        time += rng.randint(2, 6)
    vessels = [
        bap.Vessel(rng.randint(0, 5), rng.randint(1, 6), rng.randint(3, 9)) for _ in range(4)
    ]
    objective = bap.Objective(waiting=rng.choice([1, 0.25]), extra_stay=rng.choice([2, 5]))
    whole = bap.Instance(vessels, 9, windows=windows, objective=objective, buffer=rng.randint(0, 1))
    all_modes = len(reduction_of(whole).problem.vessel)
    monkeypatch.setattr("bap._reduce.modes._MANY_PERIODS", 2)
    near = whole.replace()
    assert len(reduction_of(near).problem.vessel) < all_modes
    assert bap.decode(near, range(4)).objective == bap.decode(whole, range(4)).objective
    results = [bap.solve(instance, iterations=200) for instance in (near, whole)]
    assert results[0].status == "optimal" and results[0].objective <= results[1].objective


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on a file's size needs Linux")
def test_a_workbook_that_cannot_be_written(folder):
    code = "resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999))\n"
    code += "bap.write(bap.generate(500), 'a.xlsx')"
    done = run(code)
    assert (done.stdout, done.stderr) == ("a.xlsx: cannot be written: File too large\n", "")
