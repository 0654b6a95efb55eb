"""The reliability over time, or over a probability that all components share."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import click
import numpy as np
from click import Option, Parameter

import netrel
from netrel._base.arrays import Floats
from netrel._base.checks import non_negative
from netrel._cli import parsing
from netrel._cli.downtime import nines, shown_nines
from netrel._cli.options import OUTPUT, QUESTION, RTOL, command, is_given, limits, refuse_together
from netrel._cli.parsing import Variadic
from netrel._cli.report import Record, Report, Rows
from netrel._cli.request import Request, best_so_far
from netrel._compiled.series import ADVICE, Answers, RowNumbers, Series
from netrel._network.network import columns_of
from netrel._network.question import question_for
from netrel._network.wording import wording
from netrel._results.digits import shown_bounds, shown_value
from netrel._results.masses import bounds, middles
from netrel._runtime.budget import CallBudget

# `--until` is divided into this many steps, which is few enough to read as a table.
_TIME_STEPS = 10
_DEFAULT_Q_VALUES = [Fraction(1, n) for n in (2, 5, 10, 20, 100, 10**3, 10**4, 10**5, 10**6)]

AGES: list[Parameter] = [
    Variadic(["--times"], type=float, metavar="AGE...", help="The ages to read."),
    Option(["--until"], type=float, metavar="AGE", help="Read evenly spaced ages up to this one."),
]


class Points(NamedTuple):
    """The points of a curve. After a limit their bounds are true, but some are too far apart."""

    question: str
    columns: dict[str, Floats]
    """The values, and then their bounds unless they are exact."""
    exact: bool
    error: netrel.LimitError | None
    """The limit that was met, if any."""


def curve_over_time(
    request: Request, options: dict[str, Any], steps: int
) -> tuple[netrel.Curve | None, netrel.LimitError | None]:
    """The curve at `--times`, or in `steps` steps up to `--until`; None without either option.

    If a limit is met, it is the best curve so far, and comes with the error.
    """
    refuse_together(options, "times", "until")
    times, until = list(options["times"]), options["until"]
    if until is not None:
        if not 0 < until < math.inf:
            raise click.UsageError(f"--until must be an age above 0, not {until:g}.")
        times = np.linspace(0, until, steps + 1).tolist()
    if not times:
        return None, None
    if not columns_of(request.network).probabilities().ageing:
        raise netrel.InputError(
            "nothing in the network changes with time: it needs mttf and mttr columns, or lifetimes"
        )
    return best_so_far(
        netrel.Curve,
        lambda: netrel.curve(
            request.network, times=times, rtol=options["rtol"], **request.arguments
        ),
    )


def points_over_q(request: Request, rtol: float, q_values: Sequence[Fraction]) -> Points:
    """The values when every component fails with each of `q_values`."""
    network, question = request.network, question_for(request.network, **request.question)
    # Each is rounded on its own, so that the smaller of the two keeps its digits.
    p, q = np.array([[float(1 - value), float(value)] for value in q_values]).T

    def probabilities(rows: RowNumbers) -> tuple[Floats, Floats]:
        shape = len(rows), columns_of(network).component_count()
        return np.broadcast_to(p[rows, None], shape), np.broadcast_to(q[rows, None], shape)

    series = Series(network, question, len(q), probabilities, lambda row: f"at q = {q[row]:g}")
    limits: dict[str, Any] = request.limits
    with CallBudget(**limits, advice=ADVICE) as budget:
        answers = Answers(series, non_negative(rtol, "rtol"), budget)
    if answers.error and answers.is_empty():
        raise answers.error
    columns = {"p": p, "q": q}
    sides = {"reliability": False, "unreliability": True}
    columns |= {name: middles(answers.masses, failing) for name, failing in sides.items()}
    for name, failing in () if answers.exact else sides.items():
        columns[f"{name}_low"], columns[f"{name}_high"] = bounds(answers.masses, failing)
    return Points(wording(network, question), columns, answers.exact, answers.error)


@command(
    *QUESTION,
    *AGES,
    *(
        Variadic([flag], type=parsing.probability, metavar="NUMBER...", help=meaning)
        for flag, meaning in (
            ("--p-values", "Probabilities of working."),
            ("--q-values", "Probabilities of failing."),
        )
    ),
    RTOL,
    *OUTPUT,
    *limits(),
    examples=[
        "netrel curve coast.csv --p-values 0.9 0.99 0.999",
        "printf 'u,v,mttf,mttr\\na,b,900,8\\na,b,500,4\\n' > twin.csv",
        "netrel curve twin.csv --until 24",
    ],
)
def curve(options: dict[str, Any]) -> None:
    """The reliability over time, or over p.

    With --times or --until, lifetimes are read at each age. Otherwise every component is given
    the same p, whatever the file says, by default from 0.5 to 0.999999. Each value is exact, or
    lies between guaranteed bounds.
    """
    refuse_together(options, "times", "until", "p_values", "q_values")
    request = Request(options)
    over_time, error = curve_over_time(request, options, _TIME_STEPS)
    if over_time:
        columns = {"time": over_time.times} | over_time._values_and_bounds()
        points = Points(over_time.question, columns, over_time.exact, error)
    else:
        is_chosen = is_given(options["p_values"] or options["q_values"])
        chosen_q = [*options["q_values"], *(1 - p for p in options["p_values"])]
        q_values = chosen_q if is_chosen else _DEFAULT_Q_VALUES
        points = points_over_q(request, options["rtol"], q_values)
    facts = {"network": request.size, "question": points.question}
    facts |= {} if over_time else {"assuming": "that every component has the same p"}
    record = {"question": points.question, "exact": points.exact}
    notes = [] if points.exact else ["not exact: the values lie between guaranteed bounds"]
    Report(facts, record, [_rows(points)], notes, points.error).print(options)


def _rows(points: Points) -> Rows:
    table = np.column_stack(list(points.columns.values())).tolist()
    records = [dict(zip(points.columns, point, strict=True)) for point in table]
    for record in records:
        record["nines"] = nines(record["reliability"], record["unreliability"])
    # The bounds come last, so that the other columns are in the same places with and without them.
    names = sorted([*points.columns, "nines"], key=_is_bound)
    return Rows("points", names, records, dict, _cells)


def _is_bound(column: str) -> bool:
    return column.endswith(("_low", "_high"))


def _cells(record: Record) -> dict[str, str]:
    """A row for people, in which a value near 1 has enough digits to differ from 1."""
    cells = {name: f"{value:.6g}" for name, value in record.items() if not _is_bound(name)}
    for pair in (("p", "q"), ("reliability", "unreliability")):
        for name, other in (pair, pair[::-1]):
            if record.get(name, 0) > 0.5:
                cells[name] = shown_value(record[name], record[other])
    cells["nines"] = shown_nines(record["nines"])
    if any(map(_is_bound, record)):
        for name in cells.keys() - {"time", "p", "q"}:
            cells[name] = "~" + cells[name]
        for name in filter(record.__contains__, ("unreliability", "hazard")):
            cells[f"{name} is"] = _shown_range(record[f"{name}_low"], record[f"{name}_high"])
    return cells


def _shown_range(low: float, high: float) -> str:
    if math.isnan(low):
        return "unknown"
    return f"{low:.12g}" if low == high else shown_bounds(low, high)
