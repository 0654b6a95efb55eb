"""The `netrel` command. The library never imports this package, nor Click or Rich.

A command is a function under the decorator `options.command`, and its docstring is its help. It
turns its options into a `request.Request`, calls the library, and prints a `report.Report`.
"""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from functools import cache, partial

import click

from netrel import NetrelError, __version__
from netrel._base.options import naming_flags
from netrel._cli import (
    answers,
    curves,
    files,
    outages,
    pictures,
    rankings,
    repairs,
    service,
    structure,
    zones,
)
from netrel._cli.parsing import examples
from netrel._cli.report import print_message

# A shell reports a process that a signal has ended as 128 plus the number of the signal.
_STATUS_AFTER_CTRL_C = 130
_STATUS_AFTER_CLOSED_PIPE = 141

_COMMANDS = [
    files.info,
    answers.reliability,
    answers.simulate,
    rankings.importance,
    rankings.nodes,
    rankings.pairs,
    service.service,
    outages.outages,
    zones.zones,
    structure.cuts,
    structure.paths,
    structure.formula,
    curves.curve,
    repairs.availability,
    repairs.mttf,
    pictures.plot,
    files.convert,
    files.example,
]


@click.group(
    "netrel",
    commands=_COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    no_args_is_help=False,
    epilog=examples(
        "netrel example > coast.csv",
        "netrel reliability coast.csv --terminals Aldport Northwick",
        "netrel plot coast.csv --sources Aldport",
    ),
)
@click.version_option(__version__, message="netrel %(version)s")
def group() -> None:
    """How likely is a network to stay connected when its links fail at random?"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if sys.stdout is None:
        print_message("error", "standard output is closed")
        return 1
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the terminal cannot show must not cost the answer.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(), naming_flags():
            # A command may make several calls of the library that have the same doubt.
            warn_once = cache(partial(print_message, "warning"))
            warnings.showwarning = lambda message, *_: warn_once(str(message))
            status = _run_command(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _STATUS_AFTER_CTRL_C
    except OSError as error:
        # Python flushes once more as it exits, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _STATUS_AFTER_CLOSED_PIPE
        print_message("error", error)
        return 1
    return status


def _run_command(arguments: list[str]) -> int:
    # This replaces Click's own `main`, which has other exit statuses and errors of several lines.
    try:
        with group.make_context("netrel", arguments) as context:
            group.invoke(context)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "netrel"
        print_message("error", f"{error.format_message()} (see {path} --help)")
        return 2
    except (NetrelError, ImportError) as error:
        print_message("error", error)
        return 1
    return 0
