"""How soon the board shows the broken rules while a ship is dragged, in Chromium."""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import Page, sync_playwright

import bap
from cases import print_table

# From the pointer's event to the frame after the one that has the checker's answer.
STOPWATCH = """() => {
    window.laps = [];
    let moved = null;
    addEventListener("pointermove", (event) => (moved = event.timeStamp), true);
    let last = "";
    const readout = document.getElementById("readout");
    new MutationObserver(() => {
        const since = moved;
        if (readout.textContent === last || since === null) return;
        [last, moved] = [readout.textContent, null];
        requestAnimationFrame(() => setTimeout(() => laps.push(performance.now() - since)));
    }).observe(readout, { childList: true });
}"""


def lengthened(port: bap.Instance, calls: int) -> bap.Instance:
    """The example's calls again each week, under a tide that goes on."""
    vessels = []
    for k in range(calls):
        week, own = divmod(k, len(port.vessels))
        vessel = port.vessels[own]
        times = ("arrival", "due", "laytime_start", "latest_departure")
        later = {t: getattr(vessel, t) + timedelta(weeks=week) for t in times if getattr(vessel, t)}
        links = {
            kind: {f"{name} {week}": gap for name, gap in getattr(vessel, kind) if k + 20 < calls}
            for kind in ("after", "leaves_after")
        }
        vessels.append(replace(vessel, name=f"{vessel.name} {week}", **later, **links))
    tide = port.tide and replace(
        port.tide,
        times=[port.tide.times[0] + k * timedelta(minutes=373) for k in range(400)],
        heights=[port.tide.heights[k % 2] for k in range(400)],
    )
    return port.replace(vessels=vessels, tide=tide)


def laps_of(page: Page, drags: int) -> list[float]:
    rng = random.Random(0)
    page.click("#show-all")
    page.evaluate(STOPWATCH)
    for ship in rng.sample(page.locator(".vessel").all(), drags):
        box: Any = ship.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        for _ in range(10):
            page.mouse.move(x + rng.uniform(-60, 60), y + rng.uniform(-120, 120))
            page.wait_for_timeout(250)
        page.keyboard.press("Escape")
        page.mouse.up()
    return list(page.evaluate("laps"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=150)
    parser.add_argument("--drags", type=int, default=8, help="of ten moves each")
    options = parser.parse_args()
    ports = {
        name: lengthened(bap.example(example), options.calls)
        for name, example in (("quays", "week"), ("cranes", "container"), ("channel", "estuary"))
    }
    ports["moving cranes"] = ports["cranes"].replace(crane_interval=1)
    rows = []
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, port in ports.items():
            bap.write(port, path := Path(folder, f"{name}.json"))
            words = ["board", str(path), "--no-browser", "--journal", f"{path}.journal"]
            with subprocess.Popen(
                [sys.executable, "-m", "bap", *words], stdout=subprocess.PIPE, text=True
            ) as board:
                try:
                    assert board.stdout is not None
                    page = browser.new_page(viewport={"width": 1366, "height": 768})
                    page.goto(board.stdout.readline())
                    page.wait_for_selector("#improve:enabled")
                    laps = laps_of(page, options.drags)
                    page.close()
                finally:
                    board.kill()
            times = (f"{time:.0f}" for time in np.percentile(laps, [50, 95, 100]))
            rows.append([name, len(laps), *times])
    print_table(["port", "moves", "median (ms)", "95%", "slowest"], rows)


if __name__ == "__main__":
    main()
