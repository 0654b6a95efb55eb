"""The options that commands share."""

from collections.abc import Callable
from typing import Any

import click
from click import Option, Parameter

from netrel._cli import parsing
from netrel._cli.parsing import Command, Variadic
from netrel._io.formats import FORMATS

FILE = click.Argument(["file"])

# Each of these is passed to `netrel.read` under its own name.
READING: list[Parameter] = [
    *(
        Option(
            [flag],
            type=parsing.number_or_column,
            metavar="NUMBER|COLUMN",
            help=f"The probability of {outcome} for links that have none, or the column with it.",
        )
        for flag, outcome in (("--p", "working"), ("--q", "failing"))
    ),
    Option(["--mttf"], metavar="COLUMN", help="The column with the mean times to failure."),
    Option(
        ["--mttr"],
        metavar="HOURS|COLUMN",
        help="The mean time to repair that goes with a rate, or the column with those times.",
    ),
    Option(["--ends"], nargs=2, metavar="COLUMN COLUMN", help="The columns with a link's nodes."),
    Variadic(
        ["--events"],
        type=parsing.named_probability,
        metavar="P | NAME=P...",
        help="The probability that shared-risk groups are up: one for all, or one for each.",
    ),
    Option(["--directed/--undirected"], default=None, help="Make all links one-way, or two-way."),
    Option(
        ["--percent/--no-percent"],
        default=None,
        help="Whether the file's probabilities without a % are percentages.",
    ),
    Option(["--decimal"], metavar="SIGN", help="The file's decimal sign: a point or a comma."),
    Option(["--sheet"], metavar="NAME", multiple=True, help="A workbook's sheet with links."),
    Option(["--label"], metavar="ATTRIBUTE", help="What names the nodes of a graph file, or id."),
    Option(["--link-table"], metavar="FILE", help="A table with more columns for the links."),
    Option(["--node-table"], metavar="FILE", help="A table with columns for the nodes."),
    Option(["--length-unit"], metavar="UNIT", help="Of lengths that name none: m, km, ft, mi..."),
    Variadic(["--as-data"], metavar="COLUMN...", help="Columns whose names are to mean nothing."),
    Option(
        ["--merge-opposite/--keep-opposite"],
        default=None,
        help="Whether a link that is listed from both ends is one link.",
    ),
    Option(["--encoding"], metavar="NAME", help="If the file is not Unicode or Windows-1252."),
    Option(
        ["--format"],
        metavar="NAME",
        help=f"{', '.join(FORMATS)}. Default: detected.",
    ),
]

EDITING: list[Parameter] = [
    Option(["--perfect"], is_flag=True, help="Links that have no probability never fail."),
    Option(["--rate"], metavar="NUMBER|COLUMN", help="Each link's failures a year."),
    Option(["--rate-per-km"], metavar="NUMBER|COLUMN", help="The failures a year for each km."),
    Option(["--valves"], metavar="FILE", help="A table of valves or switches: link and node."),
    Variadic(
        ["--without"],
        metavar="ITEM...",
        help="What is out already: links' names, pairs U,V, nodes or events.",
    ),
]

SOURCES: list[Parameter] = [
    Variadic(["--sources"], metavar="NODE...", help="The supply nodes. Default: the file's own."),
    Option(["--no-sources"], is_flag=True, help="Ignore the sources that the file names."),
]

QUESTION: list[Parameter] = [
    Variadic(["--terminals"], metavar="NODE...", help="The nodes to connect. Default: all."),
    *SOURCES,
    Option(["--at-least"], type=int, metavar="K", help="How many terminals are enough."),
]

TIME = Option(["--time"], type=float, metavar="AGE", help="The age at which lifetimes are read.")

DEMAND = Option(
    ["--demand"], metavar="COLUMN", help="The node column with the demand. Default: the file's own."
)

DEFAULT_RTOL = 1e-9


def rtol_option(default: float | None, default_in_words: str) -> Option:
    meaning = "How far apart the bounds may be, relatively; 0 for exact."
    return Option(
        ["--rtol"], type=float, default=default, help=f"{meaning} Default: {default_in_words}."
    )


RTOL = rtol_option(DEFAULT_RTOL, "1e-9")

TOP = Option(
    ["--top"],
    type=parsing.count_or_all,
    metavar="N|all",
    help="How many rows to show. Default: 20 in a table, all in JSON and CSV.",
)

SCHEDULER = Option(
    ["--scheduler"], metavar="ADDRESS", help="Share the work among this Dask scheduler's workers."
)

OUTPUT: list[Parameter] = [
    Option(["--json"], is_flag=True, help="Print JSON, at full precision."),
    Option(["--csv"], is_flag=True, help="Print CSV, at full precision."),
]


def limits(timeout: float | None = None) -> list[Parameter]:
    """The options that limit a computation, with `timeout` as the default of `--timeout`."""
    default = "" if timeout is None else f" Default: {timeout:g}."
    return [
        Option(
            ["--timeout"],
            type=float,
            default=timeout,
            metavar="SECONDS",
            help=f"Stop after this long.{default}",
        ),
        Option(
            ["--max-memory"],
            type=parsing.size,
            metavar="SIZE",
            help="Such as 2G. Default: half of what is free.",
        ),
        Option(["--threads"], type=int, metavar="N", help="Default: one for each core."),
        Option(["--no-progress"], is_flag=True, help="Show no progress bar in a terminal."),
    ]


def command(
    *parameters: Parameter, examples: list[str]
) -> Callable[[Callable[[dict[str, Any]], None]], Command]:
    """Make a command that takes FILE, these `parameters` and the options for the network.

    The decorated function gets the values of all options in one dict, by their names. Its name and
    its docstring become those of the command. The `examples` end its help, and a test runs them.
    """

    def make(run: Callable[[dict[str, Any]], None]) -> Command:
        def callback(**options: Any) -> None:
            for one, other in (("json", "csv"), ("sources", "no_sources")):
                refuse_together(options, one, other)
            run(options)

        return Command(
            run.__name__,
            callback=callback,
            params=[FILE, *parameters, *EDITING, *READING],
            help=run.__doc__,
            epilog=parsing.examples("netrel example > coast.csv", *examples),
        )

    return make


def refuse_together(options: dict[str, Any], *names: str) -> None:
    """Raise a usage error if more than one of these options is given."""
    given = [f"--{name.replace('_', '-')}" for name in names if is_given(options.get(name))]
    if len(given) > 1:
        raise click.UsageError(f"Give {given[0]} or {given[1]}, not both.")


def is_given(value: object) -> bool:
    """Whether an option was typed. Click gives None, False or () for one that was not."""
    return value is not None and value is not False and value != ()
