"""``bap replan``."""

from argparse import ArgumentParser, Namespace
from functools import partial

from bap._cli import options as shared
from bap._cli.running import add_outputs, run_and_save
from bap._io.port.dates import DATE_ORDERS, parse_moment
from bap._io.port.vocabulary import plain
from bap._solvers.replan import replan_rows


def configure_replan(parser: ArgumentParser) -> None:
    shared.add_instance(parser)
    parser.add_argument("--previous", required=True, metavar="PLAN", help="the last plan")
    parser.add_argument(
        "--now", required=True, metavar="TIME", help="the present: '2027-06-09 12:00'"
    )
    shared.add_budget(parser, ("search",)).add_argument(
        "--seed", type=int, default=0, metavar="N", help="default: 0"
    )
    add_outputs(parser)
    parser.set_defaults(run=_replan, method="search")


def _replan(options: Namespace) -> int:
    settings = shared.settings_of(options)
    instance = shared.instance_of(options, settings)
    rows = shared.berthings_in(options.previous, instance, settings)
    now = parse_moment(
        plain(options.now), settings.dates if settings.dates in DATE_ORDERS else None
    ) or shared.number_or_text(options.now)
    method = partial(
        replan_rows,
        instance,
        rows,
        now,
        options.time_limit,
        iterations=options.iterations,
        seed=options.seed,
        threads=options.threads,
    )
    return run_and_save(options, instance, options.previous, method)
