"""Parses the command line, and turns every failure into a message and an exit status."""

import argparse
import logging
import sys
from collections.abc import Sequence

from bap import __version__
from bap._cli import batch, board, check, example, inspect, replan, simulate, solve
from bap._cli.signals import Terminated, terminations_as_ctrl_c
from bap._cli.streams import forgiving_streams
from bap._values.errors import InputError

_EPILOG = """exit status: 0 done; 1 a plan is not valid, or a run of a batch failed; 2 bad input,
or an output failed; 130 stopped with Ctrl-C (143 SIGTERM, 129 SIGHUP).
Try: bap solve --example week -o plan.html"""
_LEAST_TOLD = {
    "batch": logging.WARNING,
    "board": logging.ERROR,
}  # the board's page has its warnings


def build_parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """The parser of the whole command line, and that of each command."""
    parser = argparse.ArgumentParser(
        prog="bap",
        description="Decide when and where each vessel moors.",
        epilog=_EPILOG,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"bap {__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", required=True)
    for name, summary, configure in (
        ("solve", "make a plan", solve.configure_solve),
        ("replan", "update the last plan for a changed call list", replan.configure_replan),
        ("board", "plan on a chart in your browser", board.configure),
        ("check", "judge a plan, perhaps edited by hand", check.configure),
        ("inspect", "show how a port's files are read, without solving", inspect.configure),
        ("batch", "solve many instances into one table of results", batch.configure),
        ("simulate", "play ports and policies with delays, and compare them", simulate.configure),
        ("example", "write an example's files, as a template", example.configure),
    ):
        configure(commands.add_parser(name, help=summary, description=summary, allow_abbrev=False))
    return parser, dict(commands.choices)


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser, commands = build_parsers()
    if not words or words[0] not in commands:
        return parser.parse_args(words)
    # Only this way may files stand between flags.
    return commands[words[0]].parse_intermixed_args(words[1:], argparse.Namespace(command=words[0]))


def main(arguments: Sequence[str] | None = None) -> int:
    with forgiving_streams() as output:
        status = _run(_parse(sys.argv[1:] if arguments is None else arguments))
        output.flush()
        if output.pipe_closed:
            return status or 141
        if output.error is not None:
            print(f"bap: error: cannot print: {output.error}", file=sys.stderr)
            return status or 2
        return status


class _NoteFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return (
            f"{'warning' if record.levelno >= logging.WARNING else 'note'}: {record.getMessage()}"
        )


def _run(options: argparse.Namespace) -> int:
    notes, handler = logging.getLogger("bap"), logging.StreamHandler()
    handler.setFormatter(_NoteFormatter())
    level = notes.level
    notes.addHandler(handler)
    notes.setLevel(_LEAST_TOLD.get(options.command, logging.INFO))
    try:
        with terminations_as_ctrl_c():
            status: int = options.run(options)
        return status
    except (InputError, OSError) as error:
        print(f"bap: error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("bap: error: out of memory; plan fewer vessels at once", file=sys.stderr)
        return 2
    except KeyboardInterrupt as stop:
        print("bap: stopped", file=sys.stderr)
        return stop.status if isinstance(stop, Terminated) else 130
    except Exception as error:
        print(f"bap: error: a fault in bap itself: {error!r}", file=sys.stderr)
        return 2
    finally:
        notes.removeHandler(handler)
        notes.setLevel(level)
