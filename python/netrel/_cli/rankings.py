"""The commands that rank components, nodes and pairs of nodes."""

import math
from collections.abc import Hashable, Iterable
from itertools import combinations, permutations
from typing import Any, TypeAlias

import click
from click import Option

import netrel
from netrel._cli.downtime import (
    VALUE_COLUMNS,
    answer_report,
    nines,
    pointer_to_service,
    shown_minutes,
    shown_nines,
    value_record,
)
from netrel._cli.options import (
    OUTPUT,
    QUESTION,
    RTOL,
    SCHEDULER,
    SOURCES,
    TIME,
    TOP,
    command,
    limits,
    refuse_together,
)
from netrel._cli.parsing import Variadic
from netrel._cli.report import Record, Report, Rows
from netrel._cli.request import Request, executor_at
from netrel._exact.importance import ACCURACY, MEASURES
from netrel._network.components import short_names
from netrel._results.digits import shown_bounds, shown_value

LabelledResult: TypeAlias = tuple[tuple[Hashable, ...], netrel.Result[float]]


@command(
    *QUESTION,
    TIME,
    RTOL,
    TOP,
    *OUTPUT,
    *limits(),
    examples=[
        "netrel importance coast.csv --top 5",
        "netrel importance coast.csv --terminals Aldport Northwick --csv",
    ],
)
def importance(options: dict[str, Any]) -> None:
    """Which links matter most.

    Criticality is the share of the unreliability that would go if the component never failed.
    Birnbaum is the probability that it decides whether the network works. RAW is the factor by
    which the unreliability grows while it is down, and RRW that by which it falls if it never
    fails.
    """
    request = Request(options)
    table = netrel.importance(
        request.network, **request.arguments, time=request.time, rtol=options["rtol"]
    )
    names, mark = short_names(table.components), "" if table.exact else "~"
    measures = [*MEASURES, "birnbaum_error"]

    def record(position: int) -> Record:
        values = {measure: float(getattr(table, measure)[position]) for measure in measures}
        return {"component": names[position], **values, "exact": table.exact}

    def cells(position: int) -> dict[str, str]:
        values = record(position)
        shown = {
            measure: "unknown" if math.isnan(values[measure]) else f"{mark}{values[measure]:.4g}"
            for measure in ("criticality", "birnbaum", "raw", "rrw")
        }
        error = {} if table.exact else {"birnbaum error": f"{values['birnbaum_error']:.2g}"}
        return {"component": names[position]} | shown | error

    report = answer_report(request, table.result)
    columns = ["component", *measures, "exact"]
    report.tables = [Rows("components", columns, table.ranking(), record, cells)]
    if not table.exact:
        report.notes.append(f"the measures are not exact: {ACCURACY}")
    report.hint = pointer_to_service(request.network)
    report.print(options)


@command(
    *SOURCES,
    TIME,
    RTOL,
    TOP,
    *OUTPUT,
    *limits(),
    examples=["netrel nodes coast.csv --sources Aldport Northwick"],
)
def nodes(options: dict[str, Any]) -> None:
    """Each node's probability of being supplied, the worst first."""
    request = Request(options)
    if not request.sources:
        raise netrel.InputError("name the nodes that supply the others, with --sources")
    results = netrel.per_node(
        request.network, request.sources, time=request.time, rtol=options["rtol"], **request.limits
    )
    labelled = (((node,), result) for node, result in results.items())
    report = _worst_first(request, results._table().title, "nodes", ["node"], labelled)
    report.record["sources"] = request.sources
    report.print(options)


@command(
    Variadic(["--terminals"], metavar="NODE...", help="The nodes to pair. Default: all."),
    Option(["--pair"], nargs=2, multiple=True, metavar="NODE NODE", help="One pair; repeatable."),
    TIME,
    RTOL,
    TOP,
    SCHEDULER,
    *OUTPUT,
    *limits(),
    examples=[
        "netrel pairs coast.csv --top 5",
        "netrel pairs coast.csv --terminals Aldport Foxholm Northwick",
        "netrel pairs coast.csv --pair Aldport 'Oyster Isle' --pair Dunmere Larkmoor",
    ],
)
def pairs(options: dict[str, Any]) -> None:
    """The reliability between pairs of nodes, the worst first."""
    refuse_together(options, "terminals", "pair")
    if len(set(options["terminals"])) == 1:
        raise click.UsageError("--terminals needs at least two nodes to pair.")
    request = Request(options)
    ends = request.nodes([text for pair in options["pair"] for text in pair])
    chosen = list(zip(ends[::2], ends[1::2], strict=True))
    if request.terminals:
        among = list(dict.fromkeys(request.terminals))
        has_one_way = any(link.directed for link in request.network.links)
        chosen = list(permutations(among, 2) if has_one_way else combinations(among, 2))
    settings = {"time": request.time, "rtol": options["rtol"], **request.limits}
    with executor_at(options["scheduler"]) as executor:
        results = netrel.pairwise(request.network, chosen or None, executor=executor, **settings)
    question = "the first node reaches the second"
    _worst_first(request, question, "pairs", ["from", "to"], results.items()).print(options)


def _worst_first(
    request: Request, question: str, name: str, titles: list[str], results: Iterable[LabelledResult]
) -> Report:
    """A report with a row for each result, the least reliable first.

    `name` says what the rows are, and `titles` head the columns of their labels.
    """
    # Unreliabilities near 1 round to the same float, and then the reliabilities tell them apart.
    items = sorted(results, key=lambda item: (-item[1].unreliability, item[1].reliability))
    is_exact = all(result.exact for _, result in items)

    def record(item: LabelledResult) -> Record:
        return dict(zip(titles, item[0], strict=True)) | value_record(item[1], request.time)

    def cells(item: LabelledResult) -> dict[str, str]:
        labels, result = item
        p, q, mark = result.reliability, result.unreliability, "" if result.exact else "~"
        row = dict(zip(titles, map(str, labels), strict=True))
        row["reliability"] = mark + shown_value(p, q)
        row["unreliability"] = mark + (f"{q:.6g}" if q < 0.5 else shown_value(q, p))
        row["nines"] = mark + shown_nines(nines(p, q))
        if request.time is None:
            row["down, min/year"] = mark + shown_minutes(q)
        if not is_exact:
            bounds = "exact" if result.exact else shown_bounds(*result.unreliability_bounds)
            row["unreliability is"] = bounds
        return row

    facts = {"network": request.size, "question": question}
    facts |= {} if request.time is None else {"time": f"{request.time:g}"}
    return Report(
        facts,
        {"question": question, "time": request.time, "exact": is_exact},
        [Rows(name, [*titles, *VALUE_COLUMNS], items, record, cells)],
        [] if is_exact else ["some values are not exact, but the middle of guaranteed bounds"],
    )
