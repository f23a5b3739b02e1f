"""The files that come onto the board, and those that leave it."""

import re
from dataclasses import replace

from bap._board.board import Board
from bap._board.request import Request
from bap._board.searches import listed_instance
from bap._board.state import Call, Sheet, State
from bap._board.view import briefing_for, spread_for
from bap._io.files import check_output, only_these_files, write_atomically
from bap._io.port.port_file import edited_port_text, port_text
from bap._io.port.settings import names_a_file
from bap._io.saved.plans import plan_bytes
from bap._io.saved.read_plan import is_a_plan, read_plan
from bap._values.errors import InputError, quoted
from bap._values.values import label

_SENT = (".xlsx", ".pdf", ".html", ".csv")


def receive(board: Board, given_name: str, data: bytes, gesture: str | None) -> None:
    # A name that begins with a tilde would be taken for a user's folder.
    name = re.split(r"[/\\]", label(given_name, "file's name") or "")[-1].lstrip("~")
    if not name.strip("."):
        raise InputError("the file has no name; rename it")
    with only_these_files({name: data}):
        has_plan = is_a_plan(name)
    with board.turn() as state:
        if has_plan:
            state = _with_plan_file(state, name, data)
        else:
            state = replace(state, sources=state.sources.with_file(name, data))
        board.commit("open files", state, gesture)


def _with_plan_file(state: State, name: str, data: bytes) -> State:
    instance = state.sheet.plan.instance if state.sheet else listed_instance(state)
    with only_these_files({name: data}):
        plan = read_plan(name, instance)
    if state.sheet:
        return state.with_plan(plan)
    calls = tuple(map(Call, range(len(plan.quay))))
    return State(state.sources, state.sources, Sheet(plan, calls), next_id=len(calls))


def plan_file(state: State, asked: Request) -> bytes:
    if (suffix := asked.text("suffix")) not in _SENT:
        raise InputError(f"a plan cannot be sent as {quoted(suffix)}")
    if state.trial_of is not None:
        raise InputError("this is a what-if; keep or drop it before you send the plan")
    only = {asked.text("column"): asked.text("value")} if asked.text("column") else None
    risk = None if suffix == ".pdf" else spread_for(state.open_sheet.plan)
    return plan_bytes(replace(briefing_for(state), risk=risk), suffix, only, with_table=True)


def save_port(board: Board, state: State, _: Request) -> None:
    """Puts the corrections into the port.toml of the command line, as that is now."""
    if (path := board.port_path) is None:
        raise InputError("no port.toml was named when the board was started; download it instead")
    corrections = state.sources.corrections
    for key, value in corrections.items():
        if names_a_file(key, value) and not (path.parent / value).exists():
            raise InputError(f"{path} would name {value}, which is not beside it; copy it there")
    check_output(path, [path.suffix.lower()])
    write_atomically(path, edited_port_text(port_text(path), corrections).encode())
    saved = replace(state.sources, port=state.sources.port_text, corrections={})
    board.commit("save port.toml (the file stays saved)", replace(state, sources=saved))
