"""The `netrel` command."""

import argparse
import io
import re
import sys
import warnings
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from netrel import NetrelError, __version__, read, reliability
from netrel._io import EXAMPLE
from netrel._io.numbers import number_in

_EXAMPLES = """examples:
  netrel example > coast.csv
  netrel reliability coast.csv --terminals Aldport Northwick
  netrel reliability links.csv --q 1e-4"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command, and returns its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the terminal cannot show must not cost the answer.
        sys.stdout.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _report("warning", message)
            options.run(options)
    except NetrelError as error:
        _report("error", error)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _report(kind: str, message: object) -> None:
    print(f"netrel: {kind}: {message}", file=sys.stderr)


def _reliability(options: argparse.Namespace) -> None:
    network = read(options.file, p=options.p, q=options.q, encoding=options.encoding)
    names = ["sources", "at_least", "method", "rtol", "timeout", "max_memory", "threads"]
    result = reliability(network, options.terminals, **{it: getattr(options, it) for it in names})
    print(f"network        {len(network.nodes)} nodes, {len(network.links)} links\n{result}")


def _example(_: argparse.Namespace) -> None:
    print(EXAMPLE.read_text(encoding="utf-8"), end="")


def _number_or_column(text: str) -> Fraction | Decimal | str:
    value = number_in(text)
    if value is None:
        return text
    # A Fraction keeps the digits of 1 - p; a value that will be refused reads better in decimals.
    return value if 0 <= value <= 1 else Decimal(value.numerator) / value.denominator


def _size(text: str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([KMGT])I?)?B?", text.upper())
    if match is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 500M or 2G")
    return int(float(match[1]) * (1 << 10 * " KMGT".index(match[2] or " ")))


def _parser() -> argparse.ArgumentParser:
    # Abbreviations are off, because a later option could make one ambiguous.
    parser = argparse.ArgumentParser(
        prog="netrel",
        description="How likely is a network to stay connected when its links fail at random?",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"netrel {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser(
        "reliability",
        help="the probability that the terminals are connected",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    command.set_defaults(run=_reliability)
    add = command.add_argument
    add("file", metavar="FILE", help="a CSV link list with a header such as source,target,p")
    add("--terminals", nargs="+", action="extend", metavar="NODE", help="default: every node")
    add("--sources", nargs="+", action="extend", metavar="NODE", help="the nodes that supply them")
    add("--at-least", type=int, metavar="K", help="how many terminals are enough")
    add("--method", default="auto", help="auto, sweep, factoring or enumerate")
    add("--rtol", type=float, default=1e-9, help="how far apart the bounds may be; 0 for exact")
    add("--threads", type=int, metavar="N", help="default: one for each core")
    for flag, chance in (("--p", "working"), ("--q", "failing")):
        meaning = f"the chance of {chance} for links that have none, or the column that holds it"
        add(flag, type=_number_or_column, help=meaning)
    add("--encoding", help="the file's encoding, if it is not Unicode or Windows-1252")
    add("--timeout", type=float, metavar="SECONDS", help="give up after this long")
    add(
        "--max-memory", type=_size, metavar="SIZE", help="such as 2G; default: half of what is free"
    )

    commands.add_parser("example", help="print a small link list").set_defaults(run=_example)
    return parser
