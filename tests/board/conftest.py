import shutil

import pytest

from boards import PORTS, Planner, Served


@pytest.fixture
def serve(folder):
    """Starts boards in a folder that has both ports. None may print more than its two lines."""
    shutil.copytree(PORTS, folder, dirs_exist_ok=True)
    started = []

    def start(*words):
        started.append(Served(folder, *words))
        return started[-1]

    yield start
    assert "".join(board.kill() for board in started if board.process.returncode is None) == ""


@pytest.fixture
def planner(browser):
    """Opens a board's page, and fails on any error or any request to another place."""
    contexts, errors = [], []

    def sit_at(board, **options):
        contexts.append(
            browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options)
        )
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda r: r.url.startswith(board.address) or errors.append(r.url))
        return Planner(page, board)

    yield sit_at
    for context in contexts:
        context.close()
    assert errors == []
