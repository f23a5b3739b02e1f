"""Downloads the public suites from their authors' repositories, and converts them where need be."""

import argparse
import hashlib
import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from functools import cache
from http.client import HTTPException
from pathlib import Path
from urllib.parse import quote
from urllib.request import urlopen

import openpyxl

import bap
from manifest import DATA, MANIFESTS, Entry, Suite, load_suite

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


def channel_cases(workbook: bytes) -> Iterator[Entry]:
    """The first sheet lists the others, and each row of those is an instance.

    A vessel's columns `p` are its times in the segments, at the berth or at each, and back again.
    """
    book = openpyxl.load_workbook(io.BytesIO(workbook), read_only=True, data_only=True)
    titles, *rows = book.worksheets[0].values
    for sizes in (dict(zip(titles, row, strict=False)) for row in rows if row[0]):
        header, *problems = book[sizes["dataset"]].values
        segments, vessels = sizes["ChSegs"], sizes["m"]
        for row in (row for row in problems if row[0] is not None):
            named = list(zip(header, row, strict=False))
            times, ready, berth = (
                [cell for name, cell in named if re.match(rf"{letter}\d", name or "")]
                for letter in "prb"
            )
            each = len(times) // vessels
            stays = [times[k * each : (k + 1) * each][segments:-segments] for k in range(vessels)]
            case = {
                "name": f"{sizes['dataset']}-{row[0]}",
                "berths": sizes["n"],
                "segments": times[:segments],
                "ready": ready,
                "handling": [own[0] for own in stays] if berth else stays,
            }
            yield case | {"berth": berth} if berth else case


def case_checksum(case: Entry) -> str:
    keys = ("berths", "segments", "ready", "handling", "berth")
    figures = json.loads(json.dumps([case.get(key) for key in keys]), parse_int=float)
    return "x" + hashlib.sha256(json.dumps(figures).encode()).hexdigest()[:12]


def _converted(workbook: bytes, entry: Entry) -> bytes:
    """One instance to a line, with its reference values."""
    cases, lines = {case["name"]: case for case in channel_cases(workbook)}, []
    for name, (checksum, best, bound, is_optimal) in entry["cases"].items():
        if name not in cases or case_checksum(cases[name]) != checksum:
            raise FetchError(f"{entry['source']}: {name} is not the instance in the manifest")
        lines.append(
            json.dumps(cases[name] | {"best": best, "bound": bound, "optimal": is_optimal})
        )
    return "\n".join([*lines, ""]).encode()


def fetch(suite: Suite, data: Path, server: str = SERVER) -> None:
    """Files that are there already are kept. One that is not as the manifest says is not."""
    for entry in suite.entries:
        if (path := data / suite.folder / entry["file"]).exists():
            continue
        if "source" not in entry:
            raise FetchError(suite.about["unavailable"])
        content = _original(suite, entry["source"], server)
        path.parent.mkdir(parents=True, exist_ok=True)
        part = path.with_name(f"{path.name}.part")
        part.write_bytes(_converted(content, entry) if "cases" in entry else content)
        part.replace(path)
        try:
            if "cases" not in entry:
                suite.instance(data, entry)
        except bap.InputError as error:
            path.unlink()
            raise FetchError(f"{entry['source']}: is not the instance in the manifest") from error


def write_references(suites: list[Suite], data: Path) -> None:
    """For ``bap batch --reference``. Several suites may share a folder."""
    for folder in {suite.folder for suite in suites}:
        entries = [e for s in suites if s.folder == folder for e in s.entries if "cases" not in e]
        values = [{key: e[key] for key in _REFERENCE_KEYS if key in e} for e in entries]
        if values and (data / folder).exists():
            (data / folder / "reference.json").write_text(json.dumps(values, indent=1))


def fetch_all(suites: list[Suite], data: Path, server: str = SERVER) -> bool:
    """Returns whether all that have a source are there. One that fails does not stop the others."""
    is_whole, missing = True, [suite for suite in suites if not suite.is_in(data)]
    for suite in missing:
        try:
            fetch(suite, data, server)
            print(f"{suite.name}: fetched. {suite.about['credit']}", file=sys.stderr)
        except (FetchError, OSError) as error:
            is_whole &= "unavailable" in suite.about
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
    suites = [load_suite(path) for path in sorted(options.manifests.glob("*.json"))]
    return 0 if fetch_all(suites, options.data, options.server) else 1


if __name__ == "__main__":
    sys.exit(main())
