import errno
import math
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import bap
from bap._api.batch import METHODS
from bap._cli import outputs
from bap._cli.results_table import ResultsTable

SOLVE = ["solve", "--example", "paper-1"]
STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


def is_valid(path, name="paper-1"):
    return bap.check(bap.example(name), path) == []


def fail(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture(autouse=True)
def usual_signals():
    """The tests themselves may run under nohup."""
    usual = {number: signal.signal(number, signal.default_int_handler) for number in STOPS}
    yield
    for number, handler in usual.items():
        signal.signal(number, handler)


@pytest.fixture
def while_solving(monkeypatch):
    def arrange(event):
        def solve(instance, **options):
            event()
            return bap.solve(instance, **options)

        solve.__wrapped__ = bap.solve
        monkeypatch.setitem(METHODS, "search", solve)

    return arrange


def test_a_failed_chart_costs_no_other_output(cli, monkeypatch):
    monkeypatch.setattr("bap._io.saved.plans.draw_plan", lambda *_: 1 / 0)
    status, text = cli(*SOLVE, "-o", "a.png", "-o", "b.csv", "--convergence", "c.svg")
    assert (status, sorted(os.listdir())) == (2, ["b.csv", "c.svg"])
    for words in ("Objective", "a.png: cannot be written: ZeroDivision", "plan is saved in b.csv"):
        assert words in text


def test_the_plan_is_rescued_beside_its_output_and_over_nothing(cli, folder, while_solving):
    Path("out").mkdir()
    Path("out/plan-rescued.csv").write_text("older")
    while_solving(Path("out/plan.xlsx").mkdir)
    status, text = cli(*SOLVE, "-o", "out/plan.xlsx")
    spare = folder / "out/plan-rescued-2.csv"
    assert (status, f"saved in {spare}" in text, "Objective" in text) == (2, True, True)
    assert Path("out/plan-rescued.csv").read_text() == "older"
    assert cli("check", "--example", "paper-1", spare)[0] == 0


def test_without_its_folder_the_plan_goes_to_the_working_one(cli, while_solving):
    Path("out").mkdir()
    while_solving(Path("out").rmdir)
    assert cli("solve", "--example", "week", "-o", "out/plan.html")[0] == 2
    again = ["--previous", "plan-rescued.csv", "--now", "2027-06-09 12:00"]
    assert cli("replan", "--example", "week", *again)[0] == 0


@posix
def test_without_a_working_folder_it_goes_to_the_temporary_one(
    cli, folder, while_solving, monkeypatch
):
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    Path("gone").mkdir()
    os.chdir("gone")
    while_solving((folder / "gone").rmdir)
    status, text = cli(*SOLVE, "-o", "plan.csv")
    assert (status, str(folder / "plan-rescued.csv") in text) == (2, True)
    assert is_valid(folder / "plan-rescued.csv")


def test_with_every_disk_full_the_plan_is_printed(cli, folder, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(os, "fsync", fail)
    status, text = cli(*SOLVE, "-o", "plan.csv")
    assert (status, os.listdir(), "No space left" in text) == (2, [], True)
    Path("pasted.csv").write_text(text.split("\n\n")[-1].split("bap: error")[0])
    assert is_valid("pasted.csv")


@posix
@pytest.mark.parametrize(("fault", "status"), [("pipe", 141), ("terminal", 2), ("closed", 0)])
def test_dead_streams_lose_nothing(folder, fault, status):
    ours, theirs = os.openpty() if fault == "terminal" else os.pipe()
    os.close(ours)
    command = [sys.executable, "-m", "bap", *SOLVE, "-o", "plan.csv"]
    if fault == "closed":
        command = ["sh", "-c", 'exec "$@" >&- 2>&-', "sh", *command]
    with open(theirs, "wb") as stream:
        assert subprocess.run(command, stdout=stream, stderr=stream).returncode == status
    assert is_valid("plan.csv")


@pytest.mark.parametrize("number", STOPS)
def test_a_signal_saves_the_best_plan(cli, while_solving, number):
    while_solving(lambda: signal.raise_signal(number))
    status, text = cli("solve", "--example", "paper-3", "--time-limit", 600, "-o", "plan.csv")
    assert (status, "stopped early" in text) == (128 + number, True)
    assert is_valid("plan.csv", "paper-3")
    assert signal.getsignal(number) is signal.default_int_handler


@posix
def test_an_ignored_hangup_stays_ignored(cli, while_solving):
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    while_solving(lambda: signal.raise_signal(signal.SIGHUP))
    assert cli(*SOLVE)[0] == 0


@pytest.mark.parametrize("number", STOPS)
def test_a_signal_does_not_cut_the_writing_short(cli, monkeypatch, number):
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(number))
    status, text = cli(*SOLVE, "-o", "a.csv", "-o", "b.json")
    assert (status, "Saved a.csv, b.json" in text) == (128 + number, True)
    assert is_valid("a.csv") and is_valid("b.json")


def test_a_stop_before_the_first_plan(cli, monkeypatch):
    def solve(instance, progress, **options):
        signal.raise_signal(signal.SIGTERM)
        assert progress(bap.Progress(seconds=0, objective=math.inf, lower_bound=0, iterations=0))
        raise bap.NoPlanError("no plan was found", proved=False)

    solve.__wrapped__ = bap.solve
    monkeypatch.setitem(METHODS, "search", solve)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    status, text = cli(*SOLVE, "-o", "plan.csv")
    assert (status, os.listdir()) == (143, [])
    assert "no plan yet" in text and "stopped before any plan" in text


def test_an_unforeseen_error_is_no_traceback(cli, monkeypatch):
    monkeypatch.setattr(outputs, "check_output", lambda *_: 1 / 0)
    status, text = cli(*SOLVE, "-o", "plan.csv")
    assert (status, "ZeroDivisionError" in text) == (2, True)


@pytest.fixture
def batch(cli, monkeypatch):
    """Runs three seeds, with an event after each row."""

    def run(event):
        append = ResultsTable.append
        monkeypatch.setattr(ResultsTable, "append", lambda *row: (append(*row), event()))
        bap.write(bap.example("paper-1"), "one.json")
        Path("out").mkdir()
        return cli("batch", "one.json", "--seeds", 3, "-o", "out/results.csv")

    return run


@pytest.mark.parametrize("number", STOPS)
def test_a_stopped_batch_keeps_its_rows(batch, number):
    assert batch(lambda: signal.raise_signal(number))[0] == 128 + number
    assert len(ResultsTable(Path("out/results.csv")).rows) == 1


def test_a_batch_rescues_its_rows(batch):
    status, text = batch(lambda: shutil.rmtree("out"))
    assert (status, "results-rescued.csv" in text, "deviation" in text) == (2, True, True)
    assert len(ResultsTable(Path("results-rescued.csv")).rows) == 2
