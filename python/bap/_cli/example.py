"""``bap example``."""

import shlex
from argparse import ArgumentParser, Namespace
from collections.abc import Collection
from importlib import resources
from string import Template

from bap._api.examples import NAMES, example
from bap._io.files import as_path, write_atomically
from bap._io.saved_instance import TEMPLATE_COLUMNS, instance_bytes, instance_tables
from bap._io.saved_rows import table_bytes
from bap._model.errors import InputError
from bap._model.instance import Instance
from bap._model.objective import Objective


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", choices=NAMES, help="the example")
    parser.add_argument("folder", metavar="DIR", help="made if need be; nothing in it is replaced")
    parser.set_defaults(run=_write_example)


def _write_example(options: Namespace) -> int:
    instance, folder = example(options.name), as_path(options.folder)
    tables = {
        "calls" if name == "vessels" else name: table_bytes(rows, TEMPLATE_COLUMNS[name])
        for name, rows in instance_tables(instance, is_template=True).items()
        if rows
    }
    if "tide" in tables:
        tables["tide"] = tables["tide"].replace(b"height", b"height (m)", 1)
    files = {folder / f"{name}.csv": data for name, data in tables.items()}
    workbook = folder / f"{options.name}.xlsx"
    files[workbook] = instance_bytes(instance, ".xlsx", is_template=True)
    files[folder / "port.toml"] = _port_file(instance, tables).encode()
    for path in files:
        if path.exists():
            raise InputError(
                f"{path}: exists already and may hold your own data; name another folder"
            )
    folder.mkdir(parents=True, exist_ok=True)
    for path, data in files.items():
        write_atomically(path, data)

    print(f"Saved {', '.join(map(str, files))}\nEdit the files, then run one of:")
    for words in ([workbook], [folder / "calls.csv", "--port", folder / "port.toml"]):
        print(f"  bap solve {shlex.join(map(str, words))} -o plan.csv -o plan.html")
    return 0


def _port_file(instance: Instance, tables: Collection[str]) -> str:
    objective, tide = instance.objective, instance.tide
    optional = ("quay", "berths", "closures", "windows", "tide", "channel", "pools", "stoppages")
    terms = ("waiting", "makespan", "demurrage" if objective.demurrage else "tardiness")
    dated = instance.clock.style.dated
    return Template(
        resources.files("bap._cli").joinpath("port.toml").read_text("utf-8")
    ).substitute(
        {name: "" if name in tables else "# " for name in optional},
        channel_depth=f"{tide.depth if tide else 13.5:g}",
        under_keel=f"{tide.under_keel if tide else 1:g}",
        objective="# " if objective == Objective() else "",
        terms=", ".join(f"{name} = {getattr(objective, name):g}" for name in terms),
        headway=f'"{60 * instance.channel.headway if instance.channel else 15:g}min"',
        clearance=f"{instance.clearance:g}",
        buffer=f'"{instance.buffer * 60:g}min"' if dated else f"{instance.buffer:g}",
        move_cost='"2h"' if dated else "1",
    )
