"""Downloads the public suites from their authors' repositories, and converts them where need be."""

import argparse
import io
import json
import sys
import zipfile
from collections.abc import Iterator
from functools import cache
from http.client import HTTPException
from pathlib import Path
from urllib.parse import quote
from urllib.request import urlopen

import bap
from bap._io.formats.binary import parse_binary
from bap._io.formats.table import Table
from bap._io.suites.channel import records_in
from bap._io.suites.tides import tidal_cases
from bap._io.tables.schemas import CALLS
from manifest import DATA, MANIFESTS, Entry, Suite, load_suites

SERVER = "https://raw.githubusercontent.com"
_REFERENCE_KEYS = ("file", "best", "bound", "objective", "constant", "no_wait")


class FetchError(Exception):
    pass


@cache  # an archive holds many files
def _download(url: str) -> bytes:
    try:
        with urlopen(url, timeout=60) as answer:
            return bytes(answer.read())
    except (OSError, HTTPException) as error:
        raise FetchError(f"{url}: {error}") from None


def _original(suite: Suite, source: str, server: str) -> bytes:
    """A source is a path in the repository, and after a "!" one in that archive."""
    path, _, member = source.partition("!")
    url = f"{server}/{suite.about['repository']}/{suite.about['commit']}/{quote(path)}"
    if not member:
        return _download(url)
    try:
        with zipfile.ZipFile(io.BytesIO(_download(url))) as archive:
            return archive.read(member)
    except (KeyError, zipfile.BadZipFile) as error:
        raise FetchError(f"{url}: {error}") from None


def _sheets(workbook: bytes) -> dict[str, Table]:
    if (book := parse_binary(workbook, "the download", CALLS)) is None:
        raise bap.InputError("the download is no workbook")
    return book.tables()


def channel_cases(workbook: bytes) -> Iterator[Entry]:
    return records_in(_sheets(workbook)) or iter(())


def _channel_lines(workbook: bytes, entry: Entry) -> str:
    """The manifest's instances, one to a line and with their reference values."""
    cases, keys = (
        {case["name"]: case for case in channel_cases(workbook)},
        ("best", "bound", "optimal"),
    )
    return "".join(
        json.dumps(cases[name] | dict(zip(keys, values, strict=True))) + "\n"
        for name, (_, *values) in entry["cases"].items()
        if name in cases
    )


def _tidal_lines(workbook: bytes) -> str:
    """Its first instance in the layout of the smaller files, and rounded as those are."""
    if not (cases := tidal_cases(_sheets(workbook))):
        raise bap.InputError("the download is no tidal workbook")
    first = cases["1"]()
    lines = {
        "Vessels": [len(first.vessels)],
        "Begin": [window.start for window in first.rules["windows"]],
        "End": [window.end for window in first.rules["windows"]],
        "Processing": [round(vessel.handling) for vessel in first.vessels],
        "Length": [round(vessel.length, 4) for vessel in first.vessels],
        "Arrival": [round(vessel.arrival) for vessel in first.vessels],
    }
    return "".join(",".join(map(str, [label, *values])) + "\n" for label, values in lines.items())


def _converted(content: bytes, entry: Entry) -> bytes:
    if "cases" in entry:
        return _channel_lines(content, entry).encode()
    is_converted = entry["source"].endswith(".xlsx") and entry["file"].endswith(".csv")
    return _tidal_lines(content).encode() if is_converted else content


def fetch(suite: Suite, data: Path, server: str = SERVER) -> None:
    """Files that are there already are kept. One that is not as the manifest says is not."""
    for entry in suite.entries:
        if (path := data / suite.folder / entry["file"]).exists():
            continue
        content = _original(suite, entry["source"], server)
        path.parent.mkdir(parents=True, exist_ok=True)
        part = path.with_name(f"{path.name}.part")
        try:
            part.write_bytes(_converted(content, entry))
            part.replace(path)
            for run in (run for run in suite.runs() if run["file"] == entry["file"]):
                suite.instance(data, run)
        except bap.InputError as error:
            path.unlink(missing_ok=True)
            raise FetchError(f"{entry['source']}: is not the instance in the manifest") from error


def _reference(suite: Suite, run: Entry) -> Entry:
    entry = {key: run[key] for key in _REFERENCE_KEYS if key in run}
    if "case" in run:
        entry["file"] += f"#{run['case']}"
    if run.get("best") is not None:
        entry["published_value"] = run["best"] + run.get("constant", 0)
    return entry | {"published": suite.is_published}


def write_references(suites: list[Suite], data: Path) -> None:
    """For ``bap batch --reference``. Several suites may share a folder."""
    for folder in {suite.folder for suite in suites}:
        values = [_reference(s, run) for s in suites if s.folder == folder for run in s.runs()]
        if (data / folder).exists():
            (data / folder / "reference.json").write_text(json.dumps(values, indent=1))


def fetch_all(suites: list[Suite], data: Path, server: str = SERVER) -> bool:
    """Returns whether all are there. One that fails does not stop the others."""
    is_whole, missing = True, [suite for suite in suites if not suite.is_in(data)]
    for suite in missing:
        try:
            fetch(suite, data, server)
            print(f"{suite.name}: fetched. {suite.about['credit']}", file=sys.stderr)
        except (FetchError, OSError) as error:
            is_whole = False
            print(f"{suite.name}: not fetched: {error}", file=sys.stderr)
    if any(suite.is_in(data) for suite in missing):
        write_references(suites, data)
    return is_whole


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=DATA, help="default: benchmarks/data")
    parser.add_argument("--server", default=SERVER, help="a mirror with the same paths")
    parser.add_argument("--manifests", type=Path, default=MANIFESTS, metavar="DIR")
    options = parser.parse_args()
    return 0 if fetch_all(load_suites(options.manifests), options.data, options.server) else 1


if __name__ == "__main__":
    sys.exit(main())
