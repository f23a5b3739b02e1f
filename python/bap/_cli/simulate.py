"""``bap simulate``."""

import copy
import sys
from argparse import ArgumentParser, Namespace

from bap._api.simulate import POLICIES, USUAL_ITERATIONS, USUAL_RUNS, simulate
from bap._api.write import write
from bap._cli import options as shared
from bap._cli.cluster import add_scheduler, client_at
from bap._cli.outputs import refuse_to_replace
from bap._io.files import as_path, check_output
from bap._io.port.settings import names_where, number_or_text
from bap._io.saved.plans import SIMULATION_SUFFIXES, is_a_simulation
from bap._model.instance import Instance, delays_for
from bap._values.errors import InputError, quoted
from bap._values.notes import notes

_AS_IT_IS = "as it is"
_USAGE = "--versus quay=1700, --versus 'cranes=9 buffer=1h' or --versus other.toml"


def configure(parser: ArgumentParser) -> None:
    shared.add_instance(parser)
    shared.add_delays(parser)
    add = parser.add_argument_group("the study").add_argument
    add(
        "--versus",
        action="append",
        default=[],
        metavar="KEY=VALUE|FILE",
        help="another port to compare: changed settings, as in quay=1700 or 'cranes=9 buffer=1h', "
        "or another port.toml; may be repeated",
    )
    add(
        "--policy",
        action="append",
        metavar="NAME[,NAME]",
        help=f"any of {', '.join(POLICIES)} (default: delays)",
    )
    add(
        "--runs",
        type=int,
        default=USUAL_RUNS,
        metavar="N",
        help=f"futures to play (default: {USUAL_RUNS})",
    )
    add(
        "--period",
        metavar="DURATION",
        help="play generated calls like the listed ones for so long: 365d",
    )
    add(
        "--iterations",
        type=int,
        default=USUAL_ITERATIONS,
        metavar="N",
        help=f"the work for each decision (default: {USUAL_ITERATIONS})",
    )
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--threads", type=int, metavar="N", help="default: all usable CPUs")
    add_scheduler(add)
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="the table as .csv, .xlsx or .json, or a chart as .png, .svg or .pdf; may be repeated",
    )
    parser.set_defaults(run=_simulate)


def _simulate(options: Namespace) -> int:
    first = _instance(options)
    ports = {_AS_IT_IS: first} | {
        text: _instance(_changed(options, text)) for text in options.versus
    }
    outputs = [as_path(name) for name in options.output]
    for path in outputs:
        check_output(
            path,
            SIMULATION_SUFFIXES,
            [p for own in ports.values() for p in own.provenance.paths],
        )
        refuse_to_replace(path, is_a_simulation, "simulation")
    for name in (name for name in options.versus if ports[name] == first):
        notes.warning("--versus %s changes nothing in the port", quoted(name))
    period = options.period and number_or_text(options.period)
    if isinstance(period, int | float) and first.clock.style.dated:
        raise InputError(f"--period needs a unit with clock times; write {period:g}d")
    if period is None and delays_for(first, None) is None:
        notes.warning(
            "there are no delays, so all runs have one future; add --delays FILE, "
            "--arrival-delay 6h or --period 365d"
        )
    with client_at(options.scheduler) as client:
        found = simulate(
            ports,
            policy=",".join(options.policy or ["delays"]).split(","),
            period=period,
            executor=client,
            **{name: getattr(options, name) for name in ("runs", "iterations", "seed", "threads")},
        )
    print(found, flush=True)  # first, so that a file that fails does not cost the result
    status = 0
    for path in outputs:
        try:
            write(found, path)
            print(f"Saved {path}")
        except InputError as error:
            print(f"bap: error: {error}", file=sys.stderr)
            status = 2
    return status


def _instance(options: Namespace) -> Instance:
    return shared.instance_of(options, shared.settings_of(options))


def _changed(options: Namespace, text: str) -> Namespace:
    """All ports play the first one's delays, so the others' are not read."""
    changed = copy.copy(options)
    changed.no_delays = True
    if text.lower().endswith(".toml") and not text.startswith("port="):
        changed.port = text
        return changed
    known = ["port", *names_where(group="port")]
    for key, value in shared.assignments_in(text, _USAGE).items():
        if (name := key.replace("-", "_")) not in known:
            raise InputError(
                f"--versus: {quoted(key)} is no setting of a port; use one of {', '.join(known)}"
            )
        setattr(changed, name, value)
    return changed
