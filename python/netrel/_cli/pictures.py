"""The command that gives an answer and a picture of it."""

from __future__ import annotations

import io
import math
from collections import Counter
from collections.abc import Hashable
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click import Option

import netrel
from netrel._cli.curves import AGES, curve_over_time, points_over_q
from netrel._cli.downtime import answer_report
from netrel._cli.options import (
    DEFAULT_RTOL,
    OUTPUT,
    QUESTION,
    TIME,
    command,
    is_given,
    limits,
    rtol_option,
)
from netrel._cli.outages import MAX_SIZE, outages_and_report
from netrel._cli.report import Report
from netrel._cli.request import Request
from netrel._cli.service import SERVICE_RTOL, STUDY, study_and_report
from netrel._cli.zones import zones_and_report
from netrel._network.network import columns_of
from netrel.plot._canvas import require_matplotlib
from netrel.plot._charts import DEFAULT_Q, INCHES_PER_BAR, draw_over_p

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMATS = (".png", ".svg", ".pdf")
_OF_A_QUESTION = ["network", "importance", "curve"]
_STUDIES = ["service", "outages", "zones"]
_MAPS = ["network", *_STUDIES]
# Each of these options applies only to the kinds of picture listed.
_KINDS_OF_OPTIONS = {
    "times": ["curve"],
    "until": ["curve"],
    "terminals": _OF_A_QUESTION,
    "at_least": _OF_A_QUESTION,
    "time": ["network", "importance", "service", "outages"],
    "rtol": [*_OF_A_QUESTION, "service"],
    "top": ["importance"],
    "labels": _MAPS,
    "no_labels": _MAPS,
    "demand": _STUDIES,
    "customers": ["service"],
    "traffic": ["service"],
    "switching": ["service"],
    "max_size": ["outages"],
}
# More steps give a smoother curve, and each costs one evaluation of the model.
_TIME_STEPS = 200
_DEFAULT_BARS = 15
# Sizes are in inches. A map's side grows with the root of the number of nodes, so that they stay
# apart, but no further than a screen can show. Its width allows for the colour bars.
_CHART_WIDTH, _CHART_HEIGHT = 8, 5
_SMALLEST_MAP_SIDE, _LARGEST_MAP_SIDE = 5, 12
_COLOUR_BARS_WIDTH, _CAPTIONS_HEIGHT = 2, 1.5
_MAP_HEIGHT_PER_SIDE = 0.85


@command(
    Option(
        ["--output", "-o"], metavar="PICTURE", help="A .png, .svg or .pdf. Default: NAME-KIND.png."
    ),
    Option(
        ["--kind"],
        type=click.Choice([*_OF_A_QUESTION, *_STUDIES]),
        default="network",
        help="The map (the default), ranked importance, the unreliability over time or p, "
        "or a map of what the command of that name finds.",
    ),
    *QUESTION,
    *STUDY,
    MAX_SIZE,
    TIME,
    rtol_option(None, "1e-9, and 1e-4 for the service"),
    *AGES,
    Option(
        ["--top"],
        type=click.IntRange(1, 200),
        metavar="N",
        help=f"Bars to draw. Default: {_DEFAULT_BARS}.",
    ),
    Option(["--labels"], is_flag=True, help="Name every node, even in a large network."),
    Option(["--no-labels"], is_flag=True, help="Name no node."),
    Option(["--dpi"], type=click.IntRange(20, 600), default=150, help="Default: 150."),
    *OUTPUT,
    *limits(),
    examples=[
        "netrel plot coast.csv --sources Aldport",
        "netrel plot coast.csv --kind importance --top 8 --output weakest.svg",
        "netrel plot coast.csv --kind service --sources Aldport --rate 0.5 --mttr 12",
    ],
)
def plot(options: dict[str, Any]) -> None:
    """The answer, and a picture of where the network is weak.

    Links are coloured by criticality, and nodes by their probability of being cut off from the
    sources; without sources, from the first terminal, or else from the node with the most links.
    With --kind service, links show what their faults cost in a year, and nodes their downtime.
    """
    kind = options["kind"]
    for name, kinds in _KINDS_OF_OPTIONS.items():
        if is_given(options[name]) and kind not in kinds:
            raise click.UsageError(f"--{name.replace('_', '-')} needs --kind {' or '.join(kinds)}.")
    name = Path(options["file"].removesuffix(".gz")).stem
    output = Path(options["output"] or f"{name}-{kind}.png")
    if output.suffix.lower() not in _FORMATS:
        raise click.UsageError("--output must end in .png, .svg or .pdf.")
    require_matplotlib()
    from matplotlib.figure import Figure

    if options["rtol"] is None:
        options = options | {"rtol": SERVICE_RTOL if kind == "service" else DEFAULT_RTOL}
    request = Request(options, warns_of_obstacles=kind not in _STUDIES, is_study=kind in _STUDIES)
    # Without pyplot there is no window, and no need of a display.
    figure = Figure(figsize=(_CHART_WIDTH, _CHART_HEIGHT), layout="constrained")
    draw = {"network": _draw_network, "importance": _draw_importance, "curve": _draw_curve}
    ax = figure.add_subplot()
    report = draw.get(kind, _draw_study)(request, options, ax)
    if kind in _MAPS:
        side = min(_SMALLEST_MAP_SIDE + len(request.network.nodes) ** 0.5 / 2, _LARGEST_MAP_SIDE)
        # A long, low network would otherwise lie between two empty bands.
        width, height = ax.dataLim.size
        needed = max(side * height / width + _CAPTIONS_HEIGHT, _CHART_HEIGHT) if width else math.inf
        figure.set_size_inches(side + _COLOUR_BARS_WIDTH, min(side * _MAP_HEIGHT_PER_SIDE, needed))
    elif kind == "importance":
        figure.set_figheight(max(_CHART_HEIGHT, (options["top"] or 0) * INCHES_PER_BAR))
    # Drawing in memory first means that a failure leaves an old picture as it was.
    picture = io.BytesIO()
    figure.savefig(
        picture, format=output.suffix[1:].lower(), dpi=options["dpi"], bbox_inches="tight"
    )
    try:
        output.write_bytes(picture.getvalue())
    except OSError as error:
        raise netrel.InputError(f"{output}: {error.strerror}") from None
    report.facts["picture"] = report.record["picture"] = str(output)
    report.print(options)


def _draw_network(request: Request, options: dict[str, Any], ax: Axes) -> Report:
    network = request.network
    marks: dict[str, Any] = {
        "terminals": request.terminals,
        "sources": request.sources,
        "labels": _labels(options),
    }
    are_links_bare = all(link.p is None for link in network.links)
    if are_links_bare or not columns_of(network).has_any_probability():
        netrel.plot.network(network, **marks, ax=ax)
        note = "the links have no probabilities, so nothing is coloured; give --p or --q"
        return Report({"network": request.size}, {}, notes=[note])
    settings = {"time": request.time, "rtol": options["rtol"], **request.limits}
    importances = netrel.importance(network, **request.question, **settings)
    sources = request.sources or request.terminals[:1] or [_best_linked_node(network)]
    if not request.terminals:
        marks["sources"] = sources
    supplied = netrel.per_node(network, sources, **settings)
    netrel.plot.network(network, importance=importances, nodes=supplied, **marks, ax=ax)
    return answer_report(request, importances.result)


def _draw_study(request: Request, options: dict[str, Any], ax: Axes) -> Report:
    studies = {
        "service": study_and_report,
        "outages": outages_and_report,
        "zones": zones_and_report,
    }
    result, report = studies[options["kind"]](request, options)
    # The picture takes the place of the tables.
    report.tables = []
    shown: dict[str, Any] = {options["kind"]: result, "out": request.out}
    sources = [] if options["traffic"] else request.sources
    netrel.plot.network(request.network, **shown, sources=sources, labels=_labels(options), ax=ax)
    return report


def _labels(options: dict[str, Any]) -> bool | None:
    return False if options["no_labels"] else options["labels"] or None


def _best_linked_node(network: netrel.Network) -> Hashable:
    return Counter(end for link in network.links for end in (link.u, link.v)).most_common(1)[0][0]


def _draw_importance(request: Request, options: dict[str, Any], ax: Axes) -> Report:
    importances = netrel.importance(
        request.network, **request.arguments, time=request.time, rtol=options["rtol"]
    )
    netrel.plot.importance(importances, top=options["top"] or _DEFAULT_BARS, ax=ax)
    return answer_report(request, importances.result)


def _draw_curve(request: Request, options: dict[str, Any], ax: Axes) -> Report:
    curve, error = curve_over_time(request, options, _TIME_STEPS)
    if curve:
        netrel.plot.over_time(curve, failing=True, ax=ax)
        question, exact = curve.question, curve.exact
    else:
        points = points_over_q(request, options["rtol"], list(map(Fraction, DEFAULT_Q)))
        question, columns, exact, error = points
        ends = ("", "") if exact else ("_low", "_high")
        low, high = (columns[f"unreliability{end}"] for end in ends)
        draw_over_p(ax, question, DEFAULT_Q, (low, high), exact, True, {})
    notes = [] if exact else ["not exact: the guaranteed bounds are shaded"]
    facts = {"network": request.size, "question": question}
    return Report(facts, {"question": question}, notes=notes, error=error)
