"""Random edits on ports with any mix of rules. BAP_BOARD_SEEDS="0 500" plays more of them."""

import json
import os
import random
import threading
from contextlib import closing

import pytest

import bap
from bap._board import searches, transfers
from bap._board.board import Board
from bap._board.commands import COMMANDS
from bap._board.journal import Journal
from bap._board.questions import QUESTIONS
from bap._board.records import Packer, Unpacker
from bap._board.request import Request
from bap._board.sources import Sources
from bap._board.view import view_of
from bap._io.saved.instances import instance_bytes
from hunt.ports import draw

SEEDS = range(*map(int, os.environ.get("BAP_BOARD_SEEDS", "0 16").split()))
EXAMPLES = "week", "bulk", "estuary", "container"


def port_for(seed):
    if seed % 4 == 0:
        port = bap.example(EXAMPLES[seed // 4 % 4])
        return port.replace(timezone="America/New_York") if seed % 8 else port
    try:
        return bap.Instance(**draw(seed, "small"))
    except bap.InputError:
        return bap.generate(8, seed=seed)


def actions(rng, plan):
    """Each command with values that a page could send."""
    chart, per_unit = plan["chart"], plan["chart"]["time"]["perUnit"]

    def time():
        return (rng.randint(int(chart["first"]), int(chart["last"])) + plan["origin"]) / per_unit

    quay = rng.choice(chart["quays"])
    low = 0 if quay["isBerth"] else rng.randint(*map(int, rng.choice(quay["sections"])[:2]))
    call = {"call": rng.choice(plan["calls"])["id"] if plan["calls"] else 0}
    return {
        "move": call | {"start": time(), "quay": quay["name"], "position": low},
        "lock": call | {"isLocked": rng.random() < 0.7},
        "edit": call,
        "add": call | {"time": time(), "isTrial": rng.random() < 0.3},
        "cancel": call,
        "close": {
            "quay": quay["name"],
            "low": low,
            "high": low + 3,
            "start": time(),
            "end": time(),
        },
        "reopen": {"closure": rng.choice(plan["closures"] or [""])},
        "delay": call | {"hours": rng.randint(1, 9)},
        "hasten": call | {"offer": 0},
        "end-trial": {"keep": rng.random() < 0.5},
        "plan": {"time": time()},
        **{name: {} for name in ("undo", "redo", "improve", "mend", "try", "unmark")},
    }


def concerned(faults):
    return {i for fault in faults for i in fault["vessels"]}


def perform(board, rng, name, values):
    def ask(question, **asked):
        answer = QUESTIONS[question](board, board.showing.state, Request(json.dumps(asked)))
        return json.loads(json.dumps(answer, allow_nan=False))

    def form(question, **asked):
        return {field["name"]: field["value"] for field in ask(question, **asked)}

    if name == "move":
        assert ask("magnets", **values)["starts"]
        foreseen = ask("preview", **values)["faults"]
    elif name == "hasten":
        ask("why", **values)
    elif name == "close":
        values = {"fields": form("closure-form", **values)}
    elif name == "plan":
        values = {"now": form("call-form", **values)["arrival"]}
    elif name == "add":
        arrival = form("call-form", time=values["time"])["arrival"]
        values["fields"] = form("call-form", **values) | {
            "name": f"N{rng.random()}",
            "arrival": arrival,
        }
    elif name == "edit":
        field = rng.choice(["name", "handling", "length", "weight", "max_cranes", "details.Agent"])
        values["fields"] = {field: str(rng.randint(1, 4))}
    with board.turn() as state:
        COMMANDS[name](board, state, Request(json.dumps(values)))
    if name == "move":
        found = view_of(board.showing)["plan"]["faults"]
        assert concerned(foreseen) == concerned(found)
    while board.showing.search:
        threading.Event().wait(0.005)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_edit_ends_in_a_fault_or_differs_once_it_is_restored(seed, folder, monkeypatch):
    for rounds in "_GOING_ON", "_FROM_THE_START":
        monkeypatch.setattr(searches, rounds, (0.03, 0.05))
    rng, port = random.Random(seed), port_for(seed)
    sources = Sources({"port.json": instance_bytes(port, ".json")}, "port.json")
    with closing(Journal(folder / "journal")) as journal:
        board = Board(journal, sources, None)
        board.stop()
        for _ in range(25):
            if (plan := view_of(board.showing)["plan"]) is None:
                assert board.showing.problems or board.showing.redo
                break
            name, values = rng.choice(list(actions(rng, plan).items()))
            before = board.showing
            try:
                perform(board, rng, name, values)
            except bap.InputError:
                assert board.showing is before
                continue
            showing = board.showing
            assert not any("a fault in bap" in problem for problem in showing.problems), (
                name,
                showing.problems,
            )
            view = json.loads(json.dumps(view_of(showing), allow_nan=False))
            if name in ("improve", "mend", "plan", "delay", "hasten") and not showing.problems:
                assert view["plan"]["faults"] == [], name
            packer = Packer()
            restored = Unpacker(packer.blobs.__getitem__).state(packer.state(showing.state))
            again = view_of(type(showing)(**vars(showing) | {"state": restored}))
            assert json.loads(json.dumps(again)) == view, name
            assert not view["plan"] or restored.sheet.plan == showing.state.sheet.plan, name
        if (state := board.showing.state).sheet and not state.trial_of:
            assert b"Berth plan" in transfers.plan_file(state, Request(b'{"suffix": ".html"}'))
