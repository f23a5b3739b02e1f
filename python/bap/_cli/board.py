"""``bap board``. Its libraries are loaded only when it is run."""

import hashlib
import os
import tempfile
import threading
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, closing
from pathlib import Path

from bap._cli import options as shared
from bap._io.files import as_path, writing
from bap._values.values import whole_number


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="the call list; or drop the files on the page")
    add("--no-browser", action="store_true", help="only print the address")
    add("--http-port", type=int, default=0, metavar="N", help="default: any that is free")
    add(
        "--journal",
        metavar="FILE",
        help="where the board and its history are kept (default: a file in your own application "
        "data, one for each FILE and --port)",
    )
    shared.add_port(parser)
    shared.add_delays(parser)
    parser.set_defaults(run=_board)


def _board(options: Namespace) -> int:
    import webbrowser

    from bap._board.board import Board
    from bap._board.journal import Journal
    from bap._board.server import Server
    from bap._board.sources import sources_on_disk

    settings = shared.settings_of(options)
    sources = sources_on_disk(options.file, settings)
    with ExitStack() as stack:
        port = whole_number(options.http_port, "--http-port", 0, 65535)
        server = stack.enter_context(closing(Server(port)))
        journal = stack.enter_context(closing(Journal(_journal_path(options))))
        board = Board(journal, sources, settings.file and settings.file.absolute())
        stack.callback(board.stop)
        print(server.address)
        print(f"Every edit is kept in {journal.path}. Ctrl-C ends the board.", flush=True)
        if not options.no_browser:  # some browsers do not return until they are closed
            door = _door_to(server.address, stack.enter_context(tempfile.TemporaryDirectory()))
            threading.Thread(target=webbrowser.open, args=[door], daemon=True).start()
        server.serve(board)
    return 0


def _door_to(address: str, folder: str) -> str:
    """A page in a private folder that leads there. Any user can list the browser's arguments."""
    page = Path(folder, "bap-board.html")
    with writing(page):
        page.write_text(
            f'<!doctype html><meta http-equiv="refresh" content="0;url={address}">'
            f'<title>bap board</title><a href="{address}">Open the board</a>'
        )
    return page.as_uri()


def _journal_path(options: Namespace) -> Path:
    from platformdirs import user_state_path

    if options.journal is not None:
        return as_path(options.journal)
    named = [os.path.realpath(as_path(name)) for name in (options.file, options.port) if name]
    digest = hashlib.sha256(os.fsencode("\0".join(named or [os.getcwd()]))).hexdigest()
    folder = user_state_path("bap", appauthor=False)
    with writing(folder):
        folder.mkdir(0o700, parents=True, exist_ok=True)
    return folder / f"board-{digest[:12]}.sqlite"
