"""An unreliability in a planner's terms: nines, and minutes of downtime a year."""

import math

from netrel import Estimate, Network, Result
from netrel._cli.report import Record, Report
from netrel._cli.request import Request
from netrel._results.digits import shown_bounds

MINUTES_A_YEAR = 365 * 24 * 60
# Rounding errors must not turn an exact 3.00 nines into 2.99.
_ROUNDING_SLACK = 1e-9

VALUE_COLUMNS = (
    "reliability",
    "unreliability",
    "exact",
    "reliability_low",
    "reliability_high",
    "unreliability_low",
    "unreliability_high",
    "nines",
    "downtime_minutes_per_year",
)


def nines(works: float, fails: float) -> float:
    """-log10 of the unreliability, from the smaller of the two values, which has more digits."""
    if works < fails:
        return -math.log1p(-works) / math.log(10) if works else 0.0
    return -math.log10(fails) if fails else math.inf


def shown_nines(value: float) -> str:
    """The nines to two decimals, rounded down so that 2.999 does not pass for three nines."""
    return "inf" if math.isinf(value) else f"{math.floor(value * 100 + _ROUNDING_SLACK) / 100:.2f}"


def shown_minutes(fails: float) -> str:
    """The minutes of downtime a year at the unreliability `fails`."""
    minutes = fails * MINUTES_A_YEAR
    # From 999.5 on, three significant digits would print as 1e+03.
    return f"{minutes:,.0f}" if minutes >= 999.5 else f"{minutes:.3g}"


def shown_minute_bounds(fails: tuple[float, float]) -> str:
    """The minutes of downtime a year between two unreliabilities, rounded outwards."""
    low, high = (bound * MINUTES_A_YEAR for bound in fails)
    if low < 1000:
        return shown_bounds(low, high)
    return f"between {math.floor(low):,} and {math.ceil(high):,}"


def value_record(answer: Result[float] | Estimate, time: float | None) -> Record:
    """The `VALUE_COLUMNS` of an answer.

    With a `time` there is no downtime: the unreliability at one age is not a share of a year.
    """
    p, q = answer.reliability, answer.unreliability
    works, fails = _intervals(answer)
    downtime = q * MINUTES_A_YEAR if time is None else None
    values = p, q, answer.exact, *works, *fails, nines(p, q), downtime
    return dict(zip(VALUE_COLUMNS, values, strict=True))


def _intervals(answer: Result[float] | Estimate) -> tuple[tuple[float, float], tuple[float, float]]:
    """The bounds, or an estimate's 95% intervals, on the reliability and on the unreliability."""
    if isinstance(answer, Estimate):
        return answer.reliability_interval(), answer.unreliability_interval()
    return answer.reliability_bounds, answer.unreliability_bounds


def downtime_facts(
    works: tuple[float, float],
    fails: tuple[float, float],
    *,
    exact: bool,
    is_estimate: bool = False,
) -> dict[str, str]:
    """The lines on nines and downtime, from the bounds on the reliability and the unreliability.

    An estimate has 95% intervals in their place.
    """
    fewest, most = nines(works[0], fails[1]), nines(works[1], fails[0])
    nines_text, minutes_text = shown_nines(fewest), shown_minutes(fails[0])
    if not exact:
        confidence = "with 95% confidence " if is_estimate else ""
        nines_text = f"{confidence}at least {nines_text}"
        if shown_nines(most) != shown_nines(fewest) and math.isfinite(most):
            nines_text += f" and at most {math.ceil(most * 100) / 100:.2f}"
        if not confidence and minutes_text == shown_minutes(fails[1]):
            minutes_text = f"about {minutes_text}"
        else:
            minutes_text = confidence + shown_minute_bounds(fails)
    return {"nines": nines_text, "downtime": f"{minutes_text} minutes a year"}


def answer_report(request: Request, answer: Result[float] | Estimate) -> Report:
    """The report of one answer. If that is not exact, its nines and downtime are ranges too."""
    facts = {"network": request.size} | answer._facts()
    is_estimate = isinstance(answer, Estimate)
    facts |= downtime_facts(*_intervals(answer), exact=answer.exact, is_estimate=is_estimate)
    if request.time is not None:
        del facts["downtime"]
        facts["time"] = f"{request.time:g}"
    record = {"question": answer.question, "time": request.time, "method": answer.method}
    # As a note, the cause of a 0 also reaches those who read JSON or CSV.
    notes = [f"the reliability is 0: {facts.pop('why 0')}"] if "why 0" in facts else []
    return Report(facts, record | value_record(answer, request.time), notes=notes)


def pointer_to_service(network: Network) -> str:
    """A hint for a network with demands, whose owner seldom asks whether every node is served."""
    if "demand" in network.node_data:
        flag = "" if network.sources else " --sources NODE..."
        return (
            f"the file has demands: netrel service{flag} gives how much is lost, by whom, and why"
        )
    if network.traffic:
        flag = " --traffic file" if network.sources else ""
        return (
            f"the file has traffic: netrel service{flag} gives how much is lost, by whom, and why"
        )
    return ""
