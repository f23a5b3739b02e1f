"""``bap example``."""

import shlex
from argparse import ArgumentParser, Namespace
from collections.abc import Collection

from bap._api.examples import NAMES, example
from bap._io.files import as_path, write_atomically
from bap._io.port.port_file import port_template
from bap._io.saved.instances import instance_bytes, instance_tables, stated_settings, template_of
from bap._io.saved.rows import table_bytes
from bap._model.instance import Instance
from bap._model.objective import Objective
from bap._values.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", choices=NAMES, help="the example")
    parser.add_argument("folder", metavar="DIR", help="made if need be; nothing in it is replaced")
    parser.set_defaults(run=_write_example)


def _write_example(options: Namespace) -> int:
    instance, folder = example(options.name), as_path(options.folder)
    tables = {
        "calls" if name == "vessels" else name: table_bytes(rows, template_of(name))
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
    files = {name: f"{name}.csv" for name in tables if name != "calls"}
    calm = {"move_cost": "2h" if instance.clock.style.dated else 1}
    settings = stated_settings(instance, is_typed=True)
    if instance.objective == Objective():
        del settings["objective"]  # so that the user's own due times are priced
    return port_template(files | calm | settings)
