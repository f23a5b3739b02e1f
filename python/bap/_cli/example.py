"""``bap example``."""

import shlex
from argparse import ArgumentParser, Namespace

from bap._api.examples import NAMES, example
from bap._io.files import as_path, write_atomically
from bap._io.write import TEMPLATE_COLUMNS, instance_bytes, instance_tables, table_bytes
from bap._model.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", choices=NAMES, help="the example")
    parser.add_argument("folder", metavar="DIR", help="made if need be; nothing in it is replaced")
    parser.set_defaults(run=_write_example)


def _write_example(options: Namespace) -> int:
    instance, folder = example(options.name), as_path(options.folder)
    tables = {
        "calls" if name == "vessels" else name: table_bytes(rows, TEMPLATE_COLUMNS[name])
        for name, rows in instance_tables(instance).items()
        if rows
    }
    files = {folder / f"{name}.csv": data for name, data in tables.items()}
    workbook = folder / f"{options.name}.xlsx"
    files[workbook] = instance_bytes(instance, ".xlsx")
    for path in files:
        if path.exists():
            raise InputError(
                f"{path}: exists already and may hold your own data; name another folder"
            )
    folder.mkdir(parents=True, exist_ok=True)
    for path, data in files.items():
        write_atomically(path, data)

    words = [str(folder / "calls.csv")]
    words += [
        word
        for name in tables
        if name != "calls"
        for word in (f"--{name}", str(folder / f"{name}.csv"))
    ]
    if instance.clearance or instance.buffer:
        words += [
            "--clearance",
            f"{instance.clearance:g}",
            "--buffer",
            f"{instance.buffer * 60:g}min",
        ]
    print(
        f"Saved {', '.join(map(str, files))}\nEdit the workbook or the CSV files, then run one of:"
    )
    for command in ([str(workbook)], words):
        print(f"  bap solve {shlex.join(command)} -o plan.csv -o plan.html")
    return 0
