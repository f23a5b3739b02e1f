"""The flags that several commands share."""

import os
import re
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from bap._api.batch import option_names
from bap._api.examples import NAMES, example
from bap._io.port.cells import DATE_CHOICES, DECIMAL_MARKS, Spelling
from bap._io.port.numbers import parse_number
from bap._io.port.parts import objective_of
from bap._io.read import Port
from bap._io.read_plan import read_berthings
from bap._model.berthing import Berthing
from bap._model.errors import InputError, quoted
from bap._model.values import fold
from bap._objects.instance import Instance, scenario_of

_METHOD_FLAGS: dict[str, tuple[type, str, str]] = {
    "time_limit": (float, "SECONDS", "default: 1 for the search, 60 for the MILP, none for the GA"),
    "iterations": (int, "N", "search: a reproducible budget of work instead of time"),
    "evaluations": (int, "N", "GA: generations (default: 3000)"),
    "population": (int, "N", "GA: default twice the vessels"),
    "elite_share": (float, "SHARE", "GA: the share that survives (default: 0.125)"),
    "offspring": (int, "N", "GA: mutants of each survivor (default: 1)"),
    "inherited_share": (
        float,
        "SHARE",
        "GA: the share of an order that a mutant keeps (default: 0.3)",
    ),
    "solver": (str, "NAME", "MILP: any installed solver of CVXPY (default: HIGHS)"),
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_instance(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="the call list or whole instance: CSV, TSV, xlsx or JSON",
    )
    parser.add_argument("--example", choices=NAMES, help="a bundled instance instead of FILE")
    add_port(parser)


def add_port(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the port").add_argument
    add("--quay", metavar="FILE|LENGTH", help="the quay's sections, or its length")
    add("--closures", metavar="FILE", help="stretches that are closed for a period")
    add("--clearance", metavar="METRES", help="the least distance between neighbours")
    add("--buffer", metavar="DURATION", help="the least time between vessels at one place: 30min")
    add("--timezone", metavar="ZONE", help="the zone of the clock times: Europe/Madrid")
    add(
        "--objective",
        metavar="TERMS",
        help="default: waiting=1,makespan=1,tardiness=0; terms left out keep their default",
    )
    add = parser.add_argument_group("reading files").add_argument
    add(
        "--column",
        action="append",
        default=[],
        metavar="FIELD=HEADER",
        help="map a header, as in length=ESLORA or quay.depth=CALADO",
    )
    add("--sheet", metavar="NAME", help="the sheet with the calls")
    add("--dates", choices=DATE_CHOICES, help="how to read dates such as 03/04/2027, or 46454.19")
    add("--decimal", choices=DECIMAL_MARKS, help="the decimal mark in numbers such as 1,250")
    add("--encoding", metavar="NAME", help="the code page of text files: cp1251")


def add_budget(parser: ArgumentParser, methods: tuple[str, ...]) -> Any:
    group = parser.add_argument_group("solving")
    for name, (kind, metavar, text) in _METHOD_FLAGS.items():
        if any(name in option_names(method) for method in methods):
            group.add_argument(flag(name), type=kind, metavar=metavar, help=text)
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
                f"{flag(name)} is not for --method {' or '.join(methods)}; drop it or change the "
                "method"
            )
    return taken


def number_or_text(text: str | None) -> Any:
    if text is None:
        return None
    if re.fullmatch(r"\d{1,3},\d{3}", text):
        raise InputError(f"{quoted(text)} can be read in two ways; write it without the comma")
    value = parse_number(fold(text), ".")
    return text if value is None else value


def _pairs(texts: list[str], usage: str) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise InputError(f"{quoted(text)} lacks an '='; write {usage}")
    return {key.strip(): value.strip() for key, _, value in (text.partition("=") for text in texts)}


def columns_of(options: Namespace) -> dict[str, str]:
    return _pairs(options.column, "--column length=ESLORA")


def spelling_of(options: Namespace) -> Spelling:
    return Spelling(options.encoding, options.dates, options.decimal)


def port_of(options: Namespace) -> Port:
    objective = None
    if options.objective is not None:
        terms = _pairs(options.objective.split(","), "--objective waiting=1,makespan=0")
        objective = objective_of({key: number_or_text(value) for key, value in terms.items()})
    quay = (
        options.quay
        if options.quay is None or os.path.isfile(options.quay)
        else number_or_text(options.quay.removesuffix("m"))
    )
    rules = {
        "objective": objective,
        "clearance": number_or_text(options.clearance and options.clearance.removesuffix("m")),
        "buffer": number_or_text(options.buffer),
        "timezone": options.timezone,
    }
    quay = options.quay if isinstance(quay, str) else quay
    return Port(
        quay, options.closures, rules, columns_of(options), options.sheet, spelling_of(options)
    )


def read_instance(source: Path | str | Instance, port: Port) -> Instance:
    instance = port.amend(source) if isinstance(source, Instance) else port.read(source)
    buffer = port.rules.get("buffer")
    if scenario_of(instance).clock.style.dated and isinstance(buffer, float) and buffer:
        raise InputError(
            f"--buffer needs a unit with clock times; write {buffer:g}min or {buffer:g}h"
        )
    return instance


def instance_of(options: Namespace) -> Instance:
    if (options.file is None) == (options.example is None):
        raise InputError("give either a FILE or --example NAME, as in: bap solve --example week")
    return read_instance(options.file or example(options.example), port_of(options))


def berthings_in(path: str, instance: Instance, options: Namespace) -> list[Berthing]:
    clock = scenario_of(instance).clock
    return read_berthings(path, clock, spelling_of(options), columns_of(options))
