import os
import subprocess
import sys
import textwrap

import pytest

PRELUDE = """
import itertools, resource, zipfile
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
        ("Instance([Vessel(0, 10**9, 1)] * 2, 5)", "time steps"),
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
        ("print(bap.solve(bap.generate(10_000, load=1.5), threads=2).status)", "feasible"),
    ],
    ids=lambda value: value.strip()[:24],
)
def test_within_a_gigabyte_comes_a_result_or_a_clear_refusal(folder, code, words):
    script = PRELUDE.format(textwrap.indent(code, "    "))
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, env=environment, timeout=120
    )
    assert words in done.stdout, done.stderr
