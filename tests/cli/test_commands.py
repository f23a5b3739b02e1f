import csv
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import bap

WEEK = [
    "w/calls.csv",
    "--quay",
    "w/quay.csv",
    "--closures",
    "w/closures.csv",
    "--clearance",
    "15",
    "--buffer",
    "30min",
]


def test_the_template_solves_to_the_same_optimum_in_both_forms(cli):
    assert cli("example", "week", "w")[0] == 0
    for source in (
        WEEK,
        ["w/calls.csv", "--port", "w/port.toml"],
        ["w/week.xlsx"],
        ["--example", "week"],
    ):
        status, output = cli("solve", *source, "--time-limit", 60, "-o", "plan.csv")
        assert status == 0
        assert "274.42 h" in output
        assert "optimal" in output
    assert cli("check", *WEEK, "plan.csv")[0] == cli("check", "w/week.xlsx", "plan.csv")[0] == 0
    status, output = cli("example", "week", "w")
    assert (status, "exists already" in output) == (2, True)


def test_the_ga_with_every_output(cli):
    words = ["--plot", "a.png", "--convergence", "b.svg", "-o", "c.xlsx", "-o", "d.html"]
    status, output = cli(
        "solve", "--example", "paper-3", "--method", "ga", "--evaluations", 5, *words
    )
    assert (status, sorted(os.listdir())) == (0, ["a.png", "b.svg", "c.xlsx", "d.html"])
    assert "5 generations, 730 sequences" in output


def test_flags_amend_an_example(cli):
    assert (
        "(2 x waiting)"
        in cli("solve", "--example", "paper-1", "--objective", "waiting=2,makespan=0")[1]
    )


def test_check_judges_a_plan_edited_by_hand(cli):
    cli("solve", "--example", "week", "-o", "plan.csv")
    lines = Path("plan.csv").read_text("utf-8").splitlines()
    lines[1] = lines[1].replace("2027-06-07T05:30", "2027-06-07T05:00", 1)
    lines[2] = lines[2].replace("Lisboa Feeder", "Stranger")
    lines[3] = lines[3].replace("West", "Moon")
    Path("plan.csv").write_text("\n".join(lines), "utf-8")
    status, output = cli("check", "--example", "week", "plan.csv")
    assert status == 1
    for words in (
        "before it arrives",
        "handling lasts until",
        "'Lisboa Feeder' is not in the plan",
        "'Stranger' is not in the call list",
        "no quay 'Moon'",
        "Objective",
    ):
        assert words in output


def test_replan_lists_what_changed(cli):
    cli("example", "week", "w")
    cli("solve", *WEEK, "-o", "plan.csv")
    again = ["replan", *WEEK, "--previous", "plan.csv", "--now", "9 Jun 2027 12:00"]
    assert "Nothing changes" in cli(*again)[1]
    calls = Path("w/calls.csv")
    calls.write_bytes(calls.read_bytes().replace(b"Tamarind", b"Nutmeg"))
    status, output = cli(*again, "-o", "new.csv")
    assert (status, "Tamarind: cancelled" in output, "Nutmeg: new" in output) == (0, True, True)
    assert "is an input" in cli(*again, "-o", "plan.csv")[1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "either a FILE or --example"),
        (["nothing.csv"], "nothing.csv: no such file"),
        (["w"], "it is a folder"),
        ([*WEEK, "-o", "w/quay.csv"], "is an input"),
        ([*WEEK, "-o", "no/plan.csv"], "does not exist"),
        ([*WEEK, "-o", "plan.doc"], "must end in"),
        ([*WEEK, "-o", "a.png", "--plot", "a.png"], "two outputs"),
        ([*WEEK, "--buffer", "30"], "write 30min or 30h"),
        ([*WEEK, "--clearance", "wide"], "clearance must be a number"),
        ([*WEEK, "--column", "length"], "lacks an '='"),
        ([*WEEK, "--column", "size=X"], "no column 'size' to map"),
        ([*WEEK, "--objective", "speed=1"], "only the keys"),
        ([*WEEK, "--evaluations", "5"], "not for --method search"),
        ([*WEEK, "--time-limit", "nan"], "time_limit must be"),
    ],
)
def test_bad_input_is_a_message_and_status_2(cli, words, message):
    cli("example", "week", "w")
    status, output = cli("solve", *words)
    assert (status, message in output, "Objective " in output) == (2, True, False), output


@pytest.mark.parametrize(
    "budget",
    [["--time-limit", 600], ["--method", "ga", "--evaluations", 10**9], ["--method", "milp"]],
)
def test_ctrl_c_writes_the_best_plan_so_far(cli, budget):
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    assert cli("solve", "--example", "paper-3", *budget, "-o", "plan.csv")[0] == 130
    assert bap.check(bap.example("paper-3"), "plan.csv") == []


def test_a_terminal_gets_a_progress_bar(cli, monkeypatch):
    assert "%|" not in cli("solve", "--example", "paper-1")[1]
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "best 98, bound 98" in cli("solve", "--example", "paper-1")[1]


def results():
    return list(csv.DictReader(Path("results.csv").read_text().splitlines()))


@pytest.fixture
def study(folder):
    Path("study").mkdir()
    for seed in range(3):
        bap.write(bap.generate(20, load=1.2, seed=seed), f"study/{seed}.json")


def test_batch_tabulates_reports_a_bad_file_and_compares(cli, study):
    Path("study/bad.csv").write_text("no,table")
    best = min(bap.solve(bap.read("study/0.json"), iterations=2, seed=s).objective for s in (0, 1))
    Path("known.csv").write_text(f"instance,reference\n0,{best / 2}")
    status, output = cli(
        "batch",
        "study",
        "--method",
        "search,ga",
        "--seeds",
        2,
        "--iterations",
        2,
        "--evaluations",
        3,
        "--reference",
        "known.csv",
    )
    assert (status, "+100.00%" in output, "study/bad.csv: there is no column" in output) == (
        1,
        True,
        True,
    )
    assert [(r["method"], r["seed"]) for r in results()[:4]] == [
        (m, s) for m in ("search", "ga") for s in "01"
    ]
    assert [r["status"] == "error" for r in results()] == [False] * 12 + [True] * 4


def test_batch_resumes_after_a_kill(cli, study):
    words = ["batch", "study", "--method", "ga", "--seeds", "10", "--evaluations", "500"]
    with subprocess.Popen(
        [sys.executable, "-m", "bap", *words], stdout=subprocess.DEVNULL
    ) as process:
        while process.poll() is None and not (Path("results.csv").exists() and len(results()) > 1):
            pass
        process.kill()
    first = results()[0]
    with Path("results.csv").open("a") as file:
        file.write("study/2.json,ga,9,feas")
    status, output = cli(*words)
    assert (status, "runs already" in output, len(results())) == (0, True, 30)
    assert first in results()


def test_batch_repeats_a_run_whose_settings_or_instance_changed(cli, study):
    cli("batch", "study", "--iterations", 1)
    cli("batch", "study", "--iterations", 2)
    bap.write(bap.generate(5), "study/0.json")
    cli("batch", "study", "--iterations", 2)
    assert len(results()) == 7


def test_batch_keeps_a_file_that_is_not_its_own(cli, study):
    Path("results.csv").write_text("my,notes")
    assert (cli("batch", "study")[0], Path("results.csv").read_text()) == (2, "my,notes")


def test_batch_opens_the_quay_once(cli, study, monkeypatch):
    Path("quay.csv").write_text("from,to\n0,900")
    opened, open_file = [], Path.open
    monkeypatch.setattr(Path, "open", lambda p, *a, **k: opened.append(p) or open_file(p, *a, **k))
    assert cli("batch", "study", "--quay", "quay.csv", "--iterations", 1)[0] == 0
    assert opened.count(Path("quay.csv")) == 1
