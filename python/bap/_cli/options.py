"""The flags that several commands share."""

import os
import re
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from dataclasses import replace
from typing import Any, NamedTuple

from bap._api.batch import option_names
from bap._api.examples import NAMES, example
from bap._io.port.cells import DATE_CHOICES, DECIMAL_MARKS
from bap._io.port.dates import DATE_ORDERS, parse_moment
from bap._io.port.numbers import parse_number
from bap._io.port.selection import conditions_of
from bap._io.port.settings import DELAY_SIZES, DURATIONS, TYPED, Settings, names_a_file
from bap._io.port.sheet_roles import ROLES
from bap._io.port.vocabulary import plain
from bap._io.read_plan import read_berthings
from bap._io.reader import Reader
from bap._model.berthing import Berthing
from bap._model.errors import InputError, quoted
from bap._model.instance import Instance
from bap._model.objective import objective_of
from bap._model.quay import CRANE_FIELDS
from bap._model.values import fold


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


def _add_port_itself(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the port").add_argument
    add(
        "--port", metavar="FILE", help="a port.toml, or a workbook with the port; flags override it"
    )
    add("--quay", metavar="FILE|LENGTH", help="the quay's sections, a list of berths, or a length")
    add("--berths", metavar="FILE", help="named berths, alone or beside the quay")
    add("--closures", metavar="FILE", help="stretches that are closed for a period")
    add("--windows", metavar="FILE", help="periods in which vessels may moor or leave")
    add("--tide", metavar="FILE", help="times and heights: high and low waters, or a series")
    add("--channel-depth", metavar="METRES", help="the channel's depth at a tide of 0")
    add("--under-keel", metavar="METRES", help="the water to keep beneath a vessel (default: 0)")
    add("--tide-curve", choices=("cosine", "linear"), help="between the tide table's entries")
    add("--tide-offset", metavar="METRES", help="to add to its heights, to count from the datum")
    add("--workbook", metavar="FILE", help="the port's tables and settings, a sheet each")
    add("--channel", metavar="FILE|DURATION", help="its legs, or the time from the sea: 2h")
    add("--headway", metavar="DURATION", help="between vessels that sail it the same way: 15min")
    add("--pools", metavar="FILE", help="pilots, tugs and the like, with their shifts")
    add("--stoppages", metavar="FILE", help="periods without movements or without cargo work")
    add("--connection-time", metavar="DURATION", help="for links between calls that state none")
    add("--notice-time", metavar="DURATION", help="from the NOR until the laytime starts: 6h")
    add("--cranes", metavar="N|FILE", help="the rail cranes of each quay, or their names and reach")
    add("--crane-interval", metavar="DURATION", help="how often a vessel's cranes may change: 1h")
    add("--bollards", metavar="METRES|FILE", help="their spacing, or their names and positions")
    add("--crane-rate", metavar="MOVES", help="what one crane does in an hour")
    add(
        "--crane-loss", metavar="SHARE", help="how much less each further crane adds (default: 0.1)"
    )
    add("--time-step", metavar="DURATION", help="of the plan's times: 5min (default: a minute)")
    add("--position-step", metavar="METRES", help="of the plan's positions (default: 1)")
    add("--clearance", metavar="METRES", help="the least distance between neighbours")
    add("--buffer", metavar="DURATION", help="the least time between vessels at one place: 30min")
    add("--timezone", metavar="ZONE", help="the zone of the clock times: Europe/Madrid")
    add(
        "--objective",
        metavar="TERMS",
        help="default: waiting=1,makespan=1,tardiness=0,distance=0.01,demurrage=0, and "
        "extra_stay as waiting; terms left out keep that. Without any, lateness and demurrage are "
        "priced too",
    )


def add_port(parser: ArgumentParser) -> None:
    _add_port_itself(parser)
    add = parser.add_argument_group("reading files").add_argument
    add(
        "--column",
        action="append",
        default=[],
        metavar="FIELD=HEADER",
        help='map a header: length=ESLORA, quay.depth=CALADO, or with a unit "handling=Stay (min)"',
    )
    add(
        "--sheet",
        action="append",
        default=[],
        metavar="[TABLE=]NAME",
        help="the sheet with the calls, or with another table: closures=Works",
    )
    add("--year", type=int, metavar="YEAR", help="of dates that have none")
    add("--dates", choices=DATE_CHOICES, help="how to read dates such as 03/04/2027, or 46454.19")
    add("--decimal", choices=DECIMAL_MARKS, help="the decimal mark in numbers such as 1,250")
    add("--encoding", metavar="NAME", help="the code page of text files: cp1251")
    for name, text in (("ignore", "a sheet, column or line to set aside"), ("accept", "a reading")):
        text += "; the message about a doubt has the name"
        add(f"--{name}", action="append", default=[], metavar="NAME", help=text)
    add = parser.add_argument_group("choosing and completing rows").add_argument
    add(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="take only such rows, or with != all others; may be repeated. tide.COLUMN=VALUE is "
        "for the rows of the tide table",
    )
    add(
        "--from",
        dest="from_time",
        metavar="TIME",
        help="take the calls that are in port from then on",
    )
    add("--until", metavar="TIME", help="and before then; a day without a time counts whole")
    add(
        "--skip-bad-rows",
        action="store_true",
        default=None,
        help="plan without them, and list them",
    )
    add("--skip-hidden-rows", action=BooleanOptionalAction, help="leave out what a sheet hides")
    add(
        "--skip-repeated-calls",
        action=BooleanOptionalAction,
        help="of the rows with one call number, take the last",
    )
    add(
        "--default",
        action="append",
        default=[],
        metavar="FIELD=VALUE",
        help="for what is missing: handling=12h, draft=11, or rate=100 moves or tonnes an hour",
    )
    add(
        "--register", metavar="FILE", help="ships' lengths, drafts and kinds, by IMO number or name"
    )


def port_keys() -> list[str]:
    """The flags that describe the port itself, as the options name them."""
    parser = ArgumentParser()
    _add_port_itself(parser)
    return list(vars(parser.parse_args([])))


def add_delays(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("delays").add_argument
    add(
        "--delays", metavar="FILE", help="past calls with ETA and ATA (and ETD and ATD), or samples"
    )
    add("--arrival-delay", metavar="DURATION", help="or the typical size of an ETA's error: 6h")
    add("--handling-delay", metavar="DURATION", help="and that of a handling time's: 1h")
    add("--no-delays", action="store_true", help="go by the estimates, whatever the port.toml says")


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


def assignments_in(text: str, usage: str) -> dict[str, str]:
    """Several in one word. A value may have spaces, as a file's name does."""
    return _pairs(re.split(r"\s+(?=[\w-]+=)", text.strip()), usage)


def settings_of(options: Namespace) -> Settings:
    objective = None
    if options.objective is not None:
        terms = _pairs(options.objective.split(","), "--objective waiting=1,makespan=0")
        objective = {key: number_or_text(value) for key, value in terms.items()}
        objective_of(objective)
    quay = options.quay
    if quay is not None and not os.path.isfile(quay):
        length = number_or_text(quay.removesuffix("m"))
        quay = quay if isinstance(length, str) else length
    as_given = (
        "closures", "register", "timezone", "year", "dates", "decimal", "encoding", "from_time",
        "until", "skip_bad_rows", "skip_hidden_rows", "berths", "windows", "tide", "channel_depth",
        "under_keel", "tide_curve", "skip_repeated_calls", "pools", "stoppages", "tide_offset",
        "workbook", "ignore", "accept",
    )  # fmt: skip
    sheets = [
        text for text in options.sheet if fold(text.partition("=")[0]) in ROLES and "=" in text
    ]
    settings = Settings(
        quay=quay,
        sheet=next((text for text in options.sheet if text not in sheets), None),
        sheets=_pairs(sheets, "--sheet closures=Works"),
        objective=objective,
        clearance=number_or_text(options.clearance and options.clearance.removesuffix("m")),
        buffer=number_or_text(options.buffer),
        position_step=number_or_text(options.position_step),
        typed=TYPED,
        columns=_pairs(options.column, "--column length=ESLORA"),
        defaults=_pairs(options.default, "--default handling=12h"),
        where=conditions_of(options.where),
        bollards=options.bollards
        if names_a_file("bollards", options.bollards)
        else number_or_text(options.bollards and options.bollards.removesuffix("m")),
        channel=number_or_text(options.channel),
        **{name: number_or_text(getattr(options, name)) for name in (*CRANE_FIELDS, *DURATIONS)},
        **{name: getattr(options, name) for name in as_given},
    )
    if getattr(options, "no_delays", True):  # a command without the flag has no use for them
        return replace(
            settings.over_port(options.port),
            has_delays=False,
            delays=None,
            arrival_delay=None,
            handling_delay=None,
        )
    sizes = {name: number_or_text(getattr(options, name)) for name in DELAY_SIZES}
    return replace(settings, delays=options.delays, **sizes).over_port(options.port)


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
