"""The public suites as `manifests/` lists them: their files, sources and reference values."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import bap

Entry = dict[str, Any]

MANIFESTS = Path(__file__).with_name("manifests")
DATA = Path(__file__).with_name("data")  # where the files are put by default


class Suite(NamedTuple):
    """`about` has the manifest's other keys. Each of the `entries` is one file."""

    name: str
    folder: str  # within the data
    is_published: bool  # else the reference values are from a short run of our own
    entries: list[Entry]
    about: dict[str, Any]

    def runs(self) -> list[Entry]:
        """An entry for each instance, also where a file has several."""
        keys = "checksum", "best", "bound", "optimal"
        return [
            {"file": entry["file"], "case": case, **dict(zip(keys, values, strict=True))}
            if case
            else entry
            for entry in self.entries
            for case, values in entry.get("cases", {None: ()}).items()
        ]

    def instance(self, data: Path, entry: Entry) -> bap.Instance:
        """Refuses a file that is not the one that the reference values are for."""
        path, terms = data / self.folder / entry["file"], entry.get("objective")
        instance = bap.read(path, objective=terms, case=entry.get("case"))
        if bap.checksum(instance) != entry["checksum"]:
            raise bap.InputError(f"{path}: is not the instance in the manifest; delete it")
        return instance

    def is_in(self, data: Path) -> bool:
        return all((data / self.folder / entry["file"]).exists() for entry in self.entries)


def load_suite(path: Path) -> Suite:
    about = json.loads(path.read_text("utf-8"))
    return Suite(*map(about.pop, ("name", "folder", "is_published", "files")), about)


def load_suites(folder: Path = MANIFESTS) -> list[Suite]:
    """In the order of the README's table."""
    return sorted(map(load_suite, folder.glob("*.json")), key=lambda suite: suite.about["row"])
