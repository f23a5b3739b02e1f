"""Whom the board answers, which files it touches, and what it keeps."""

import os
import queue
import shutil
import signal
import socket
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

import bap
from boards import berths, call_id, column

TIDAL = "tidal/calls.csv", "--port", "tidal/port.toml"


def files_in(folder):
    own = (path for path in folder.rglob("*") if path.is_file() and "state" not in path.parts)
    return {path: path.read_bytes() for path in own}


def refusal(board, path, body):
    status, answer = board.fetch(path, body)
    assert status == 400, answer
    return answer.decode()


def test_a_saved_journal_opens_with_its_history(serve):
    shutil.copy(Path(__file__).parents[1] / "saved/board-v1.sqlite", "old.sqlite")
    board = serve("--journal", "old.sqlite")
    view = board.view()
    assert (view["undo"], view["redo"]) == ("lock Skerry", "cancel Linnet")
    assert berths(view)["Linnet"] == (30074782, "Quay", 300)  # in minutes from 1970
    assert [call["isLocked"] for call in view["plan"]["calls"]] == [True, False, False]
    assert list(berths(board.do("redo"))) == ["Skerry", "Osprey"]


def test_it_answers_only_its_own_page(serve):
    board = serve(*TIDAL)
    version, address = board.view()["version"], urlsplit(board.address)
    root = f"http://{address.netloc}/"
    assert address.path != urlsplit(serve().address).path
    for path, body in ("", None), ("main.js", None), ("view", None), ("do/undo", {}):
        for url in root + path, f"{root}{'x' * 32}/{path}", f"{root}%C3%A9/{path}":
            assert board.fetch(url, body)[0] == 403
        for headers in (
            {"Host": f"example.com:{address.port}"},
            {"Origin": "http://example.com"},
            {"Origin": f"http://127.0.0.1:{address.port + 1}"},
            {"Origin": "null"},
        ):
            assert board.fetch(path, body, headers)[0] == 403
    assert board.view()["version"] == version
    assert board.fetch("view", headers={"Host": f"localhost:{address.port}"})[0] == 200
    assert [board.fetch(path)[0] for path in ("..%2Fview.py", "types.d.ts", "do/undo")] == [
        404,
        404,
        405,
    ]


def test_a_dropped_port_file_cannot_reach_the_disk(serve, folder):
    before, board = files_in(folder), serve()
    board.upload("../../calls.csv", Path("tidal/calls.csv").read_bytes())
    board.upload("port.toml", f'berths = "{(folder / "tidal/berths.csv").as_posix()}"'.encode())
    files = board.ask("files")
    assert "has not been opened" in files["problems"][0]["text"] and files["calls"] is None
    assert files["files"][0] == {"name": "calls.csv", "kind": "calls", "isMissing": False}
    assert "download it instead" in refusal(board, "do/save-port", {})
    assert files_in(folder) == before


def test_uploads_have_the_readers_limits(serve):
    board = serve()
    assert "limit of 50 MB" in refusal(board, "upload?name=big.csv", b"x" * (50 * 10**6 + 1))
    assert "limit of 2 MB" in refusal(board, "upload?name=port.toml", b"#" * (2 * 10**6 + 1))
    assert "not valid TOML" in refusal(board, "upload?name=port.toml", b"quay = ")
    assert "empty" in refusal(board, "upload?name=list.csv", b"\n")
    assert not board.view()["hasFiles"]


def test_requests_that_make_no_sense_are_refused(serve):
    board = serve(*TIDAL)
    view, berth = board.view(), {"call": 0, "start": 0, "quay": "Gas", "position": 0}
    for path, body in (
        ("do/move", b"[1]"),
        ("do/move", berth),
        ("do/move", berth | {"call": 99}),
        ("ask/preview", berth | {"start": "soon"}),
        ("do/edit", {"call": 0, "fields": {"length": "long", "arrival": "never"}}),
        ("do/edit", {"call": 0, "fields": {"name": ""}}),
        ("do/edit", {"call": 0, "fields": {"start": "1"}}),
        ("do/add", {"fields": {}}),
        ("do/delay", {"call": 0, "hours": -1}),
        ("do/delay", {"call": 0, "hours": 1e11}),
        ("do/delay", {"call": 0, "hours": 1e7}),
        ("do/plan", {"now": ""}),
        ("do/column", {"field": "colour", "header": "LOA"}),
        ("do/settings", {"fields": {"register": "/ships.csv"}}),
        ("do/settings", {"fields": {"dates": "whenever"}}),
        ("do/redo", {}),
        ("download/plan", {"suffix": ".exe"}),
    ):
        refusal(board, path, body)
    assert board.view() == view


def test_a_correction_is_saved_in_the_port_file_with_all_else_as_it_was(serve, folder):
    port = Path("tidal/port.toml")
    port.write_text(text := "# Ours\n" + port.read_text().replace('"3h"', '"3h"  # for the lines'))
    tide = Path("tidal/tide.csv")
    tide.write_text(tide.read_text().replace("height (m)", "height"))
    before, board = files_in(folder), serve(*TIDAL, "--under-keel", 0.5)
    board.view()
    (doubt,) = board.ask("files")["problems"]
    label, key, value = doubt["mends"][0]
    assert label == "It is in metres"
    board.do("answer", key=key, value=value)
    assert board.ask("files")["problems"] == [] and files_in(folder) == before
    board.do("plan")
    board.do("save-port")
    assert port.read_text() == text + '"tide.height" = "height (m)"\n'
    assert board.do("settings", fields={"buffer": "1h"})["hasUnplannedFiles"]


def test_the_boards_edits_outlast_a_new_list_unless_that_says_otherwise(serve):
    board = serve(*TIDAL)
    view = board.view()
    for name in "Iron Belle", "Red Cedar":
        board.do("edit", call=call_id(view, name), fields={"arrival": "2027-09-11T09:00"})
    board.do("cancel", call=call_id(view, "Linden Bay"))
    board.do("lock", call=call_id(view, "Cape Vega"), isLocked=True)
    kept = board.do("mend")
    board.kill()

    calls = Path("tidal/calls.csv")
    lines = [line.split(",") for line in calls.read_text().splitlines()]
    next(line for line in lines if line[0] == "Red Cedar")[5] = "2027-09-11 12:00"
    calls.write_text("\n".join(map(",".join, lines)))
    board = serve(*TIDAL)
    assert board.view()["hasUnplannedFiles"] and berths(board.view()) == berths(kept)
    new = board.do("plan", now="2027-09-07T12:00")
    arrivals = column(new, "Arrives")
    assert (arrivals["Iron Belle"], arrivals["Red Cedar"]) == (
        "Sat 11 Sep 09:00",
        "Sat 11 Sep 12:00",
    )
    assert "Linden Bay" not in arrivals and not new["hasUnplannedFiles"]
    assert [call["id"] for call in new["plan"]["calls"] if call["isLocked"]] == [
        call_id(view, "Cape Vega")
    ]
    warnings = " ".join(dict(new["plan"]["lists"])["Warnings"])
    assert "Red Cedar: the list's new arrival" in warnings and "Linden Bay: is still" in warnings
    assert "has moored" in refusal(
        board, "do/delay", {"call": call_id(view, "Cape Orion"), "hours": 1}
    )


def test_a_saved_plan_can_be_dropped_in(serve):
    instance = bap.read(TIDAL[0], port=TIDAL[2])
    bap.write(plan := bap.decode(instance, range(19, -1, -1)), "old.xlsx")
    board = serve(*TIDAL)
    board.view()
    view = board.upload("old.xlsx", Path("old.xlsx").read_bytes())
    assert [call["quay"] for call in view["plan"]["calls"]] == list(plan.quay)
    Path("back.xlsx").write_bytes(board.fetch("download/plan", {"suffix": ".xlsx"})[1])
    assert bap.read_plan("back.xlsx", instance) == plan


def test_what_keeps_it_from_starting_is_told(serve, cli):
    serve("--journal", "taken")
    with closing(sqlite3.connect("other.db")) as other:
        other.execute("CREATE TABLE own (a)")
    before = Path("tidal/calls.csv").read_bytes()
    with socket.create_server(("127.0.0.1", 0)) as busy:
        for words, message in (
            (["missing.csv"], "no such file"),
            (["--http-port", busy.getsockname()[1]], "give another --http-port"),
            (["--http-port", 70000], "--http-port"),
            (["--journal", "taken"], "another bap board has it open"),
            (["--journal", "tidal/calls.csv"], "not a database"),
            (["--journal", "other.db"], "is no journal"),
            (["--journal", "no/such/folder"], "cannot be written"),
        ):
            status, output = cli("board", "--no-browser", *words)
            assert status == 2 and message in output
    assert Path("tidal/calls.csv").read_bytes() == before


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_keeps_the_best_plan_of_a_search(serve):
    bap.write(bap.generate(150), "long.json")
    board = serve("long.json")
    board.post("do/stop", {})
    board.post("do/improve", {})
    board.process.send_signal(signal.SIGINT)
    assert board.process.communicate()[0].endswith("bap: stopped\n")
    assert serve("long.json").view()["undo"] == "place the rest"


def test_edits_outlast_a_new_time_zone_and_the_hour_that_comes_twice(serve):
    Path("calls.csv").write_text("Vessel,ETA,Handling,LOA\nA,2027-10-31 01:30,4,90\n")
    board = serve("calls.csv", "--quay", 100)
    board.view()
    period = {"start": "2027-11-02T00:00", "end": "2027-11-03T00:00"}
    board.do("close", fields=period | {"quay": "Quay", "from_position": "0", "to_position": "50"})
    board.do("lock", isLocked=True)
    board.do("settings", fields={"timezone": "Europe/Madrid"})
    assert board.do("plan", now="2027-10-30T12:00")["plan"]["calls"][0]["isLocked"]
    board.do("delay", call=0, hours=2)
    board.do("end-trial", keep=True)
    view = board.do("plan", now="2027-10-30T13:00")
    assert view["problems"] == [] and len(view["plan"]["closures"]) == 1
    form = {field["name"]: field["value"] for field in board.ask("call-form", call=0)}
    assert form["arrival"] == "2027-10-31T02:30+01:00"


def test_the_browser_is_not_told_the_token_in_its_arguments(folder, monkeypatch, cli):
    opened = queue.Queue()
    monkeypatch.setattr("webbrowser.open", opened.put)

    def serve(server, board):
        door = opened.get(timeout=30)
        page = Path(url2pathname(urlsplit(door).path))
        assert urlsplit(server.address).path not in door and server.address in page.read_text()
        assert os.name == "nt" or page.parent.stat().st_mode & 0o077 == 0

    monkeypatch.setattr("bap._board.server.Server.serve", serve)
    assert cli("board", "--journal", "board.sqlite")[0] == 0


def test_a_ship_that_the_list_drops_keeps_its_berth_through_replans_and_restarts(serve):
    header, alder, birch = "name,eta,stay,loa", "Alder,2,48,250", "Birch,28,40,250"
    Path("calls.csv").write_text(f"{header}\n{alder}\n{birch}")
    (board := serve("calls.csv", "--quay", 300)).view()
    Path("calls.csv").write_text(f"{header}\n{birch}")
    for now in 12, 13:
        board.kill()
        board = serve("calls.csv", "--quay", 300)
        assert berths(board.do("plan", now=now))["Birch"][0] == 50
