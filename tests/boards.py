"""A board in a process of its own, and a planner's hands on its page."""

import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

PORTS = Path(__file__).parent / "board" / "ports"  # both are invented


class Served:
    def __init__(self, folder, *words):
        command = [sys.executable, "-m", "bap", "board", "--no-browser", *map(str, words)]
        homes = dict.fromkeys(["XDG_STATE_HOME", "HOME"], str(folder / "state"))
        self.process = subprocess.Popen(
            command,
            cwd=folder,
            env=os.environ | homes | {"MPLCONFIGDIR": str(folder.parent / "matplotlib")},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.address = self.process.stdout.readline().strip()
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", self.address), self.address

    def kill(self):
        """Returns what it printed after its address and its journal."""
        self.process.kill()
        return "".join(self.process.communicate()[0].splitlines(True)[1:])

    def fetch(self, path, body=None, headers=()):
        url = path if path.startswith("http") else self.address + path
        body = json.dumps(body).encode() if isinstance(body, dict) else body
        try:
            with build_opener(ProxyHandler({})).open(Request(url, body, dict(headers))) as answer:
                return answer.status, answer.read()
        except HTTPError as error:
            with error:
                return error.code, error.read()

    def view(self):
        """Once no search is running."""
        while (view := json.loads(self.fetch("view")[1]))["search"]:
            time.sleep(0.05)
        return view

    def post(self, path, body):
        status, answer = self.fetch(path, body)
        assert status == 200, answer
        return json.loads(answer)

    def do(self, command, **values):
        self.post(f"do/{command}", values)
        return self.view()

    def ask(self, question, **values):
        return self.post(f"ask/{question}", values)

    def upload(self, name, data):
        return self.post(f"upload?{urlencode({'name': name})}", data)


def column(view, heading):
    """By the vessel's name."""
    columns = {own["heading"]: own["cells"] for own in view["plan"]["columns"]}
    return dict(zip(columns["Vessel"], columns[heading], strict=True))


def berths(view):
    plan = view["plan"]
    return {
        vessel["name"]: (vessel["block"][0] + plan["origin"], call["quay"], call["position"])
        for vessel, call in zip(plan["chart"]["vessels"], plan["calls"], strict=True)
    }


def call_id(view, name):
    return view["plan"]["calls"][list(berths(view)).index(name)]["id"]


class Planner:
    def __init__(self, page, board):
        self.page, self.board = page, board
        page.goto(board.address)

    def settled(self):
        """The view, once the page has caught up with it."""
        self.page.wait_for_selector("body:not([aria-busy])")
        view = self.board.view()
        self.page.wait_for_selector(f"body[data-version='{view['version']}']")
        return view

    def press(self, words, within="body"):
        self.page.locator(within).get_by_role("button", name=words, exact=True).first.click()
        return self.settled()

    def submit(self, verb, **fields):
        for name, value in fields.items():
            self.page.fill(f"dialog [name='{name}']", str(value))
        return self.press(verb, "dialog")

    def ship(self, name):
        index = list(berths(self.board.view())).index(name)
        return self.page.locator(f"[data-call='{index}']")

    def centre(self, name):
        box = self.ship(name).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def choose(self, name):
        self.page.mouse.click(*self.centre(name))

    def hold(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)

    def release(self):
        self.page.mouse.up()
        self.page.wait_for_selector(".held", state="detached")
        return self.settled()

    def drop_files(self, *paths):
        files = [[Path(path).name, list(Path(path).read_bytes())] for path in paths]
        transfer = self.page.evaluate_handle(
            """files => {
                const transfer = new DataTransfer();
                for (const [name, bytes] of files) {
                    transfer.items.add(new File([new Uint8Array(bytes)], name));
                }
                return transfer;
            }""",
            files,
        )
        self.page.dispatch_event("body", "drop", {"dataTransfer": transfer})
        self.page.wait_for_selector("dialog.files[open]")
        return self.settled()

    def download(self, words):
        with self.page.expect_download() as download:
            self.press(words, "dialog")
        download.value.save_as(name := download.value.suggested_filename)
        return Path(name)
