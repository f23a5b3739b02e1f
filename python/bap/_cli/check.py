"""``bap check``."""

from argparse import ArgumentParser, Namespace

from bap._api.check import check_rows
from bap._cli import options as shared
from bap._display.summary import invalidity, summary
from bap._results.result import briefing_of


def configure(parser: ArgumentParser) -> None:
    shared.add_instance(parser)
    parser.add_argument("plan", metavar="PLAN", help="the plan: CSV, xlsx or JSON")
    parser.set_defaults(run=_check)


def _check(options: Namespace) -> int:
    settings = shared.settings_of(options)
    instance = shared.instance_of(options, settings)
    found, plan = check_rows(
        instance, shared.berthings_in(options.plan, instance, settings, not instance.vessels)
    )
    if found:
        print(invalidity(found))
        print(*(f"  {violation}" for violation in found), sep="\n")
    else:
        print("The plan is valid.")
    if len(plan.quay) < len(instance.vessels):
        print(f"\nThe figures count only the {len(plan.quay)} vessels that it places.")
    print(f"\n{summary(briefing_of(plan))}")
    return 1 if found else 0
