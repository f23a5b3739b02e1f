"""`benchmarks/suites.py`, from an empty folder to its table, against a server of our own."""

import csv
import json
import subprocess
import sys
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import bap
from suite_files import channel_workbook, tidal_workbook
from support import TABLE_1

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"
REMOTE = Path("remote/someone/data/abc")
PAIR = bap.Instance([bap.Vessel(0, 2, 5), bap.Vessel(0, 3, 5)], 5)


def save_manifest(name, files, **about):
    common = {"name": name, "folder": name, "credit": "Ours.", "is_published": True, "row": 1}
    source = {"repository": "someone/data", "commit": "abc", "files": files}
    Path(f"manifests/{name}.json").write_text(json.dumps(common | source | about))


def entry(name, instance, **values):
    return {"file": name, "source": name, "checksum": bap.checksum(instance), **values}


@pytest.fixture
def run(folder):
    REMOTE.mkdir(parents=True)
    Path("manifests").mkdir()
    bap.write(TABLE_1, REMOTE / "a b.json")
    bap.write(PAIR, "pair.json")
    with zipfile.ZipFile(REMOTE / "all.zip", "w") as archive:
        archive.write("pair.json", "inner/pair.json")
    save_manifest("first", [entry("a b.json", TABLE_1, best=16, bound=10)])
    packed = entry("pair.json", PAIR, best=9, bound=0, source="all.zip!inner/pair.json")
    save_manifest("second", [packed], is_published=False, row=2)
    handler = partial(SimpleHTTPRequestHandler, directory=Path("remote").absolute())
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()

        def script(name, *arguments):
            options = "--manifests", "manifests", f"--server=http://127.0.0.1:{server.server_port}"
            command = [sys.executable, BENCHMARKS / name, "data", *options, *arguments]
            done = subprocess.run(command, capture_output=True, text=True, timeout=100)
            assert "Traceback" not in done.stderr, done.stderr
            return done.returncode, done.stdout, done.stderr

        yield script
        server.shutdown()


def test_one_command_downloads_solves_and_prints(run):
    status, table, _ = run("suites.py", "--save", "results.csv")
    assert status == 0
    assert "| first | 1 | 15 | 0.0% | 1 | 16 | 1 / 0 |" in table
    assert "| second | 1 | 7 | 0.0% | 1 |  |  |" in table  # no win against a run of our own
    rows = list(csv.DictReader(Path("results.csv").read_text().splitlines()))
    assert [(row["file"], float(row["value"])) for row in rows] == [
        ("a b.json", 15),
        ("pair.json", 7),
    ]
    (REMOTE / "all.zip").unlink()
    assert run("suites.py")[:2] == (0, table)


def test_only_the_chosen_suite_is_fetched_and_an_unknown_one_is_refused(run):
    status, table, _ = run("suites.py", "--only", "second")
    assert (status, "first" in table, "second" in table) == (0, False, True)
    assert not Path("data/first").exists()
    status, _, errors = run("suites.py", "--only", "third")
    assert (status, "the suites are: first; second" in errors) == (2, True)


@pytest.mark.parametrize("damage", [Path.unlink, partial(bap.write, PAIR), Path.touch])
def test_a_file_that_is_missing_or_another_is_reported_and_not_kept(run, damage):
    (REMOTE / "a b.json").write_text("<html>")
    damage(REMOTE / "a b.json")
    status, table, errors = run("suites.py")
    assert (status, "first" in table, "second" in table) == (1, False, True)
    assert "first: not fetched" in errors
    assert not list(Path("data").glob("first/a b*"))


def test_a_file_that_was_changed_since_is_refused(run):
    assert run("fetch.py")[0] == 0
    bap.write(PAIR, "data/first/a b.json")
    status, _, errors = run("suites.py")
    assert (status, "is not the instance in the manifest" in errors) == (1, True)


def test_a_plan_below_a_published_bound_stops_the_run(run):
    save_manifest("first", [entry("a b.json", TABLE_1, best=17, bound=16)])
    status, _, errors = run("suites.py")
    assert (status, "contradicts the reference" in errors) == (1, True)


@pytest.mark.parametrize("berths_are_given", [True, False])
def test_a_workbook_of_the_channel_suite_is_converted_and_joins_the_table(run, berths_are_given):
    channel_workbook(REMOTE / "set.xlsx", berths_are_given)
    instance = bap.read(REMOTE / "set.xlsx", case="T-3")
    best = bap.solve(instance).objective
    cases = {"T-3": [bap.checksum(instance), best + 1, best, False]}
    save_manifest("channel", [{"file": "set.jsonl", "source": "set.xlsx", "cases": cases}])
    status, table, _ = run("suites.py", "--only", "channel")
    assert (
        status == 0 and f"| channel | 1 | {best:.0f} | 0.0% | 1 | {best + 1:.0f} | 1 / 0 |" in table
    )
    assert bap.read_cases("data/channel/set.jsonl") == {"T-3": instance}
    (known,) = json.loads(Path("data/channel/reference.json").read_text())
    assert (known["file"], known["published_value"]) == ("set.jsonl#T-3", best + 1)


def test_a_tidal_workbook_is_converted_to_its_first_instance_rounded(run):
    tidal_workbook(REMOTE / "40.xlsx")
    Path("rounded.csv").write_text(
        "Vessels,2\nBegin,5,17\nEnd,8,20\nProcessing,3,4\nLength,1.6,1.4568\nArrival,0,1\n"
    )
    rounded = bap.read("rounded.csv")
    save_manifest("tides", [entry("40_1.csv", rounded, source="40.xlsx")])
    assert run("fetch.py")[0] == 0
    assert bap.read("data/tides/40_1.csv") == rounded


def test_our_saved_results_are_for_the_files_of_the_manifests():
    listed = set()
    for suite in (json.loads(p.read_text("utf-8")) for p in BENCHMARKS.glob("manifests/*.json")):
        for own in suite["files"]:
            cases = {f"#{name}": values[0] for name, values in own.get("cases", {}).items()}
            checksums = cases or {"": own["checksum"]}
            listed |= {(suite["name"], own["file"] + case, x) for case, x in checksums.items()}
    rows = csv.DictReader((BENCHMARKS / "results/suites.csv").read_text("utf-8").splitlines())
    assert {(row["suite"], row["file"], row["checksum"]) for row in rows} == listed
