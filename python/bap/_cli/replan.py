"""``bap replan``."""

from argparse import ArgumentParser, Namespace

from bap._cli import options as shared
from bap._cli.running import add_outputs, run_and_save
from bap._model.instance import delays_for
from bap._results.result import Result
from bap._solvers.replan.replan import replan_rows, start_run, with_clock_for
from bap._solvers.run import Callback
from bap._solvers.search.search import checked_options


def configure_replan(parser: ArgumentParser) -> None:
    shared.add_instance(parser)
    shared.add_delays(parser)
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
    now = shared.present_of(options, settings)
    instance = with_clock_for(shared.instance_of(options, settings), now)
    rows = shared.berthings_in(options.previous, instance, settings)

    def method(progress: Callback) -> Result:
        run = start_run(instance, options.time_limit, options.iterations, progress)
        budget = checked_options(
            run, options.iterations, options.seed, options.threads, options.disable or ()
        )
        return replan_rows(run, rows, now, None, budget, delays_for(instance, None))

    return run_and_save(options, instance, options.previous, method)
