"""``bap solve``."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from bap._api.batch import METHODS
from bap._cli import options as shared
from bap._cli.running import add_outputs, run_and_save
from bap._io.saved.read_plan import read_plan
from bap._model.instance import delays_for, with_present
from bap._results.result import Result
from bap._solvers.run import Callback
from bap._solvers.search.with_delays import checked_situation
from bap._values.errors import InputError


def configure_solve(parser: ArgumentParser) -> None:
    shared.add_instance(parser)
    shared.add_delays(parser)
    parser.add_argument(
        "--now",
        metavar="TIME",
        help="the present: what has happened by then holds, and nothing else starts sooner",
    )
    group = shared.add_budget(parser, tuple(METHODS))
    group.add_argument("--method", choices=METHODS, default="search", help="default: search")
    group.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    group.add_argument("--initial", metavar="PLAN", help="search, MILP: a plan to improve or prove")
    add_outputs(parser)
    parser.set_defaults(run=_solve)


def _solve(options: Namespace) -> int:
    settings = shared.settings_of(options)
    instance = shared.instance_of(options, settings)
    if options.now is not None:
        instance = with_present(instance, shared.present_of(options, settings))
    arguments = shared.method_options(options, [options.method])[options.method]
    if options.initial is not None:
        if options.method == "ga":
            raise InputError("--initial is not for --method ga; drop it or change the method")
        spelling = {name: getattr(settings, name) for name in ("dates", "decimal", "encoding")}
        arguments["initial"] = read_plan(
            options.initial, instance, columns=settings.columns, **spelling
        )
    arguments |= {"seed": options.seed, "threads": options.threads}

    checked_situation(instance, delays := delays_for(instance, None))

    def method(progress: Callback) -> Result:
        result = METHODS[options.method](instance, progress=progress, **arguments)
        return replace(result, delays=delays)  # for the risk, by any method

    return run_and_save(options, instance, options.initial, method)
