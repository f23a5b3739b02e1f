"""The flags that several commands share."""

import os
import re
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any, NamedTuple

from bap._api.batch import option_names
from bap._api.examples import NAMES, example
from bap._io.cells.dates import DATE_ORDERS, parse_moment
from bap._io.cells.vocabulary import plain
from bap._io.port.port_file import with_port
from bap._io.port.reader import Reader
from bap._io.port.settings import (
    DECLARED,
    FILES,
    TYPED,
    Settings,
    names_where,
    number_or_text,
    pairs_in,
    value_of_text,
)
from bap._io.saved.read_plan import read_berthings
from bap._io.tables.sheet_roles import ROLES
from bap._model.berthing import Berthing
from bap._model.instance import Instance
from bap._model.objective import objective_of
from bap._values.errors import InputError
from bap._values.values import fold


class _Flag(NamedTuple):
    text: str
    arguments: dict[str, Any]  # for argparse


def _valued(name: str, kind: type, metavar: str, text: str) -> tuple[str, _Flag]:
    return name, _Flag(
        f"--{name.replace('_', '-')}", {"type": kind, "metavar": metavar, "help": text}
    )


def _switch_off(name: str, text: str) -> tuple[str, _Flag]:
    return name, _Flag(f"--no-{name.replace('_', '-')}", {"action": "store_false", "help": text})


_METHOD_FLAGS = dict(
    [
        _valued(
            "time_limit",
            float,
            "SECONDS",
            "default: 1 for the search, 60 for the MILP, none for the GA",
        ),
        _valued("iterations", int, "N", "search: a reproducible budget of work instead of time"),
        (
            "disable",
            _Flag(
                "--disable",
                {
                    "action": "append",
                    "metavar": "NAME",
                    "help": "search: switch off one of its methods; may be repeated",
                },
            ),
        ),
        _valued("evaluations", int, "N", "GA: generations (default: 3000)"),
        _valued("population", int, "N", "GA: default twice the vessels"),
        _valued("elite_share", float, "SHARE", "GA: the share that survives (default: 0.125)"),
        _valued("offspring", int, "N", "GA: mutants of each survivor (default: 1)"),
        _valued(
            "inherited_share",
            float,
            "SHARE",
            "GA: the share of an order that a mutant keeps (default: 0.3)",
        ),
        _valued("solver", str, "NAME", "MILP: any installed solver of CVXPY (default: HIGHS)"),
        _switch_off(
            "search_bound", "MILP: leave the whole proof to the solver, as an independent check"
        ),
    ]
)


def add_instance(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="the call list or whole instance: CSV, TSV, xlsx, xls, ods or JSON",
    )
    parser.add_argument("--example", choices=NAMES, help="a bundled instance instead of FILE")
    parser.add_argument(
        "--afresh", action="store_true", help="take no call to have moored, whatever the list says"
    )
    add_port(parser)


_GROUPS = {
    "port": "the port",
    "reading": "reading files",
    "rows": "choosing and completing rows",
    "delays": "delays",
}
_METAVARS = {
    "file": "FILE", "table": "FILE", "length": "METRES", "duration": "DURATION", "number": "NUMBER",
    "whole": "N", "time": "TIME", "pairs": "KEY=VALUE", "terms": "TERMS",
    "conditions": "COLUMN=VALUE", "text": "NAME", "names": "NAME",
}  # fmt: skip


def _add_settings(parser: ArgumentParser, group: str) -> Any:
    flags = parser.add_argument_group(_GROUPS[group])
    for name in names_where(group=group):
        own, how = DECLARED[name], dict[str, Any]()
        if name == "sheet":  # it shares the flag of the other sheets
            continue
        text = f"{DECLARED['sheet'].help}, or " * (name == "sheets") + own.help
        if own.kind == "switch":
            how = {"action": BooleanOptionalAction}
        elif own.choices:
            how = {"choices": own.choices}
        else:
            kinds = (own.kind, own.instead) if own.kind == "table" else (own.kind,)
            how = {"metavar": "|".join(_METAVARS[kind] for kind in kinds if kind)}
        if own.kind in ("pairs", "names", "conditions"):
            how["action"], text = "append", f"{text}; may be repeated"
        elif own.kind in ("duration", "text") and not own.choices:
            text += f"; such as {own.example[1:-1]}"
        flags.add_argument(f"--{own.flag}", dest=name, help=text, **how)
    return flags


def add_port(parser: ArgumentParser) -> None:
    _add_settings(parser, "port").add_argument(
        "--port", metavar="FILE", help="a port.toml, or a workbook with the port; flags override it"
    )
    _add_settings(parser, "reading")
    _add_settings(parser, "rows")


def add_delays(parser: ArgumentParser) -> None:
    _add_settings(parser, "delays").add_argument(
        "--no-delays", action="store_true", help="go by the estimates, whatever the port.toml says"
    )


def add_budget(parser: ArgumentParser, methods: tuple[str, ...]) -> Any:
    group = parser.add_argument_group("solving")
    for name, (text, arguments) in _METHOD_FLAGS.items():
        if any(name in option_names(method) for method in methods):
            group.add_argument(text, dest=name, default=None, **arguments)
    group.add_argument("--threads", type=int, metavar="N", help="default: all usable CPUs")
    return group


def method_options(options: Namespace, methods: list[str]) -> dict[str, dict[str, Any]]:
    """For each method, the flags that it takes. A flag that none takes is a mistake."""
    given = {
        name: value for name in _METHOD_FLAGS if (value := getattr(options, name, None)) is not None
    }
    taken = {m: {k: v for k, v in given.items() if k in option_names(m)} for m in methods}
    for name in given:
        if not any(name in own for own in taken.values()):
            raise InputError(
                f"{_METHOD_FLAGS[name].text} is not for --method {' or '.join(methods)}; drop it "
                "or change the method"
            )
    return taken


def assignments_in(text: str, usage: str) -> dict[str, str]:
    """Several in one word. A value may have spaces, as a file's name does."""
    return pairs_in(re.split(r"\s+(?=[\w-]+=)", text.strip()), usage)


def settings_of(options: Namespace) -> Settings:
    has_delays = not getattr(options, "no_delays", True)  # a command without it has no use for them
    texts: dict[str, Any] = {name: getattr(options, name, None) for name in DECLARED}
    sheets = texts["sheets"] or []
    texts["sheets"] = [t for t in sheets if "=" in t and fold(t.partition("=")[0]) in ROLES]
    texts["sheet"] = next((text for text in sheets if text not in texts["sheets"]), None)
    values = {
        name: text if name in FILES and os.path.isfile(text) else value_of_text(name, text)
        for name, text in texts.items()
        if text is not None and (has_delays or DECLARED[name].group != "delays")
    }
    if "objective" in values:
        objective_of(values["objective"])
    return with_port(Settings(**values, port=options.port, typed=TYPED, has_delays=has_delays))


def instance_of(options: Namespace, settings: Settings) -> Instance:
    if (options.file is None) == (options.example is None):
        raise InputError("give either a FILE or --example NAME, as in: bap solve --example week")
    reader = Reader(settings)
    read = reader.amend(example(options.example)) if options.example else reader.read(options.file)
    return read.afresh() if options.afresh else read


def berthings_in(
    path: str, instance: Instance, settings: Settings, may_be_empty: bool = True
) -> list[Berthing]:
    return read_berthings(path, instance.clock, settings.spelling, settings.columns, may_be_empty)


def present_of(options: Namespace, settings: Settings) -> Any:
    return parse_moment(
        plain(options.now), settings.dates if settings.dates in DATE_ORDERS else None
    ) or number_or_text(options.now)
