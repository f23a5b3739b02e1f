"""What Windows does differently, as far as it can be simulated."""

import errno
import io
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

import bap
from bap._cli import streams
from bap._cli.main import main
from bap._cli.results_table import ResultsTable
from bap._io import files
from bap._solvers.milp import lifetime
from support import TABLE_1, named

WINDOWS = SimpleNamespace(platform="win32", executable=sys.executable)
IN_USE = PermissionError(errno.EACCES, "Permission denied")


def test_a_file_that_is_open_in_excel_is_named_before_solving(cli, monkeypatch):
    Path("plan.xlsx").write_text("open")
    monkeypatch.setattr(files, "sys", WINDOWS)
    monkeypatch.setattr(Path, "open", Mock(side_effect=IN_USE))
    status, text = cli("solve", "--example", "paper-1", "-o", "plan.xlsx")
    assert (status, "Objective" in text) == (2, False)
    assert "plan.xlsx: cannot be written: Permission denied; if it is open in Excel" in text


@pytest.mark.parametrize(("refusals", "left"), [(2, "plan.csv"), (4, "plan-rescued.csv")])
def test_a_held_file_is_tried_again_and_then_rescued(cli, monkeypatch, refusals, left):
    errors, replace = [IN_USE] * refusals, os.replace

    def held(*paths):
        if errors:
            raise errors.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", held)
    cli("solve", "--example", "paper-1", "-o", "plan.csv")
    assert os.listdir() == [left]
    assert bap.check(bap.example("paper-1"), left) == []


@pytest.mark.parametrize("code_page", ["cp437", "cp1252", "cp932"])
def test_any_name_gets_through_any_code_page(folder, monkeypatch, code_page):
    instance = named(["한진", "Ægir", "Зоря"])
    bap.write(instance, "port.json")
    console = io.TextIOWrapper(io.BytesIO(), encoding=code_page)
    monkeypatch.setattr(sys, "stdout", console)
    assert main(["solve", "port.json", "-o", "план.csv"]) == 0
    assert rb"\ud55c\uc9c4" in console.buffer.getvalue()
    assert bap.check(instance, "план.csv") == []


def test_a_closed_pipe_is_an_invalid_argument(monkeypatch):
    stream = streams.ForgivingStream(None)
    stream.error = OSError(errno.EINVAL, "Invalid argument")
    for platform, closed in (("linux", False), ("win32", True)):
        monkeypatch.setattr(streams, "sys", SimpleNamespace(platform=platform))
        assert stream.pipe_closed == closed


def test_ctrl_break_saves_the_plan(cli, monkeypatch):
    number = getattr(signal, "SIGBREAK", None) or signal.SIGUSR1
    monkeypatch.setattr(signal, "SIGBREAK", number, raising=False)
    monkeypatch.delattr(signal, "SIGHUP", raising=False)
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(number))
    usual = signal.signal(number, signal.default_int_handler)
    try:
        assert cli("solve", "--example", "paper-1", "-o", "plan.csv")[0] == 128 + number
    finally:
        signal.signal(number, usual)
    assert bap.check(bap.example("paper-1"), "plan.csv") == []


def test_the_solvers_process_is_out_of_the_consoles_reach(monkeypatch):
    monkeypatch.setattr(lifetime, "sys", WINDOWS)
    monkeypatch.setattr(subprocess, "Popen", Mock())
    monkeypatch.delattr(os, "killpg", raising=False)
    with lifetime.child(["-c", ""]) as process:
        assert subprocess.Popen.call_args.kwargs["creationflags"] == 0x8000200
    process.kill.assert_called_once()


def test_a_batch_expands_wildcards(cli):
    for name in ("a[1].json", "b.json"):
        bap.write(TABLE_1, name)
    assert cli("batch", "*.json", "a[1].js?n")[0] == 0
    rows = ResultsTable(Path("results.csv")).rows
    assert [key.instance for key in rows] == ["a[1].json", "b.json"]
    assert "*.xlsx: no such file" in cli("batch", "*.xlsx")[1]


@pytest.mark.parametrize("path", [r"data\tide.csv", r"C:\Users\tide.csv"])
def test_a_backslash_in_the_ports_file_gets_its_mend(cli, path):
    Path("port.toml").write_text(f'tide = "{path}"')
    status, text = cli("solve", "--example", "week", "--port", "port.toml")
    assert (status, "write / in paths" in text) == (2, True)
