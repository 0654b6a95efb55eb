"""The commands that need no probabilities: minimal cuts, minimal paths and formulas."""

import math
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

import click
from click import Option, Parameter

import netrel
from netrel._base.checks import non_negative
from netrel._cli import parsing
from netrel._cli.options import OUTPUT, QUESTION, TIME, TOP, command, limits
from netrel._cli.report import Record, Report, Rows
from netrel._cli.request import Request
from netrel._exact.smallest_sets import Components, Smallest, smallest_sets
from netrel._network.components import short_names
from netrel._network.network import columns_of
from netrel._results.digits import shown_value

# Sets and terms can be exponentially many, so these commands stop after so many seconds by default.
_DEFAULT_TIMEOUT = 30
# A formula of more characters would flood a terminal. A file or a pipe gets any length.
_LONGEST_ON_SCREEN = 20_000
# Below this, six digits show a probability well. Above it, they might round it to 1.
_NEAR_ONE = 0.9999


def _listing_options(max_size: str) -> list[Parameter]:
    """The options of `cuts` and `paths`, which differ in the default of `--max-size`."""
    bounds = [
        ("--max-size", max_size, "The most components in a set."),
        ("--max-sets", "10000", "Stop at this many sets."),
    ]
    limit_options = (
        Option(
            [flag],
            type=parsing.count_or_all,
            default=default,
            metavar="N|all",
            help=f"{meaning} Default: {default}.",
        )
        for flag, default, meaning in bounds
    )
    return [*QUESTION, *limit_options, TIME, TOP, *OUTPUT, *limits(_DEFAULT_TIMEOUT)]


@command(
    *_listing_options(max_size="3"),
    examples=[
        "netrel cuts coast.csv --max-size 2",
        "netrel cuts coast.csv --terminals Aldport Northwick --max-size all --csv",
    ],
)
def cuts(options: dict[str, Any]) -> None:
    """The smallest sets whose failing breaks the network.

    Where the network has probabilities, the likeliest cuts of each size come first.
    """
    _list_sets("cuts", options)


@command(
    *_listing_options(max_size="all"),
    examples=["netrel paths coast.csv --terminals Aldport Northwick --max-size 5"],
)
def paths(options: dict[str, Any]) -> None:
    """The smallest sets whose working is enough.

    Where the network has probabilities, the likeliest paths of each size come first.
    """
    _list_sets("paths", options)


def _list_sets(kind: str, options: dict[str, Any]) -> None:
    """Print the smallest "cuts" or "paths". Those found before a limit is hit are printed too."""
    request = Request(options)
    components = request.network.components
    search = netrel.minimal_cuts if kind == "cuts" else netrel.minimal_paths
    probabilities = _probability_pairs(request)

    def sets_up_to(size: int, seconds: float) -> Iterator[Components]:
        arguments: dict[str, Any] = request.arguments | {"timeout": seconds}
        return search(request.network, max_size=size, **arguments)

    max_size = min(options["max_size"], len(components))
    timeout = non_negative(options["timeout"], "timeout")
    advice = "raise --timeout, or lower --max-size"
    found = smallest_sets(sets_up_to, max_size, options["max_sets"], timeout, advice)
    report = _summary(request, kind, found, max_size)
    report.tables = [_rows(kind, found.sets, components, probabilities)]
    report.print(options)
    if found.error:
        raise found.error


def _probability_pairs(request: Request) -> list[tuple[float, float]] | None:
    """Each component's p and q, or None if some are unknown and no `--time` asks for them."""
    time = None if request.time is None else non_negative(request.time, "time")
    try:
        return list(zip(*columns_of(request.network).probabilities().at(time), strict=True))
    except netrel.InputError:
        if time is not None:
            raise
        return None


def _summary(request: Request, kind: str, found: Smallest, max_size: int) -> Report:
    """A report of how many sets there are of each size, and of which may be missing."""
    sizes = sorted(Counter(map(len, found.sets)).items())
    counts = ", ".join(
        f"{'at least ' * (size > found.whole_up_to)}{count:,} of size {size}"
        for size, count in sizes
    )
    is_complete, notes = found.whole_up_to == max_size, []
    is_limited = max_size < len(request.network.components)
    if not is_complete:
        advice = "" if found.error else f"; the list stops at --max-sets {len(found.sets)}"
        notes.append(f"{kind} of size {found.whole_up_to + 1} and more may be missing{advice}")
    elif is_limited:
        notes.append(f"{kind} of more than {max_size} components are left out; raise --max-size")
    question = request.question_in_words()
    return Report(
        {"network": request.size, "question": question, kind: counts or "none found"},
        {
            "question": question,
            "max_size": max_size if is_limited else None,
            "complete": is_complete,
            "complete_up_to_size": found.whole_up_to,
        },
        notes=notes,
    )


def _rows(
    kind: str,
    sets: list[Components],
    components: Components,
    probabilities: list[tuple[float, float]] | None,
) -> Rows:
    """The sets by size, and within a size the likeliest to be all down, or all up, first."""
    names = short_names(components)
    positions = {_lookup_key(component): position for position, component in enumerate(components)}
    # `side` picks q or p from a component's pair.
    side, title = (1, "all down") if kind == "cuts" else (0, "all up")

    def joint_probability(members: list[int]) -> float | None:
        if probabilities is None:
            return None
        return float(math.prod(probabilities[member][side] for member in members))

    def record(members: list[int]) -> Record:
        named = [names[member] for member in members]
        return {
            "size": len(members),
            "probability": joint_probability(members),
            "components": named,
        }

    def cells(members: list[int]) -> dict[str, str]:
        row = {"size": str(len(members))}
        if probabilities is not None and (value := joint_probability(members)) is not None:
            # For small x, 1 - (1 - x1)(1 - x2)... is nearly x1 + x2 + ..., which keeps its digits.
            complement = sum(probabilities[member][1 - side] for member in members)
            row[title] = f"{value:.6g}" if value < _NEAR_ONE else shown_value(value, complement)
        return row | {"components": "; ".join(names[member] for member in members) or "(none)"}

    def rank(members: list[int]) -> tuple[int, float, list[int]]:
        return len(members), -(joint_probability(members) or 0), members

    numbered = ([positions[_lookup_key(member)] for member in members] for members in sets)
    items = sorted(numbered, key=rank)
    return Rows(kind, ["size", "probability", "components"], items, record, cells)


def _lookup_key(component: object) -> object:
    """A dict key for a component that is quick to hash.

    A network always gives the same `Link` objects, and hashing millions of them by value is slow.
    """
    return id(component) if isinstance(component, netrel.Link) else component


@command(
    *QUESTION,
    Option(
        ["--method"],
        type=click.Choice(["nested", "mvi", "abraham", "scheinman"]),
        default="nested",
        help="The nested form of factoring (the default), or a sum of disjoint products.",
    ),
    Option(["--latex"], is_flag=True, help="Write it for TeX's maths mode."),
    *OUTPUT,
    *limits(_DEFAULT_TIMEOUT),
    examples=[
        "printf 'u,v\\na,b\\nb,c\\na,c\\n' > ring.csv",
        "netrel formula ring.csv --terminals a c",
        "netrel formula ring.csv --method abraham --latex",
    ],
)
def formula(options: dict[str, Any]) -> None:
    """The reliability as a formula in each link's p and q."""
    request, method = Request(options), options["method"]
    if method == "nested":
        derived = netrel.formula(request.network, **request.arguments)
    else:
        derived = netrel.sdp(request.network, **request.arguments, method=method)
    text = derived.to_latex() if options["latex"] else derived.to_text()
    record = {"question": request.question_in_words(), "method": method, "terms": len(derived)}
    record["formula"] = text
    facts = {"network": request.size} | {name: str(value) for name, value in record.items()}
    if len(text) > _LONGEST_ON_SCREEN and sys.stdout.isatty():
        facts["formula"] = f"{len(text):,} characters, too many to show; send it to a file with >"
    Report(facts, record).print(options)
