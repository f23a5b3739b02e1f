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

import openpyxl
import pytest

import bap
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


def test_a_workbook_of_the_channel_suite_is_converted(run):
    book = openpyxl.Workbook()
    for row in ("dataset", "m", "n", "ChSegs"), ("set", 2, 3, 1):
        book.active.append(row)
    sheet = book.create_sheet("set")
    sheet.append(["id", "p11", "p12", "p13", "p21", "p22", "p23", "r1", "r2", "b1", "b2"])
    sheet.append([7, 0.5, 4, 0.5, 0.5, 6, 0.5, 0, 1.5, 2, 0])
    book.save(REMOTE / "set.xlsx")
    cases = {"set-7": ["x9ac148e9f770", 12, 11, False]}
    save_manifest("channel", [{"file": "set.jsonl", "source": "set.xlsx", "cases": cases}])
    assert run("fetch.py")[0] == 0
    assert json.loads(Path("data/channel/set.jsonl").read_text()) == {
        "name": "set-7",
        "berths": 3,
        "segments": [0.5],
        "ready": [0, 1.5],
        "handling": [4, 6],
        "berth": [2, 0],
        "best": 12,
        "bound": 11,
        "optimal": False,
    }


def test_our_saved_results_are_for_the_files_of_the_manifests():
    suites = [json.loads(path.read_text("utf-8")) for path in BENCHMARKS.glob("manifests/*.json")]
    listed = {
        (s["name"], e["file"], e["checksum"]) for s in suites if "row" in s for e in s["files"]
    }
    rows = csv.DictReader((BENCHMARKS / "results/suites.csv").read_text("utf-8").splitlines())
    assert {(row["suite"], row["file"], row["checksum"]) for row in rows} == listed
