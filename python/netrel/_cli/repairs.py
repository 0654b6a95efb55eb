"""The commands that give mean times: of a network that is repaired, and of one that is not."""

import math
from functools import cache
from typing import Any

from click import Option

import netrel
from netrel._base.units import HOURS_A_YEAR
from netrel._cli.downtime import MINUTES_A_YEAR, downtime_facts, nines
from netrel._cli.loading import sets_rates
from netrel._cli.options import OUTPUT, QUESTION, RTOL, command, limits
from netrel._cli.report import Record, Report
from netrel._cli.request import Request, best_so_far
from netrel._compiled.availability import MEASURES
from netrel._network.components import describe_component
from netrel._network.data import MEAN_TIMES
from netrel._network.network import columns_of
from netrel._results.digits import shown_bounds, shown_range, shown_value
from netrel._studies.frequencies import hours_per_unit

# The integral that gives a mean life is right to about nine digits.
_MTTF_DIGITS = 8
# A rate is set as a `Repairable`, which needs a repair time. A mean life reads only its `mttf`.
_UNUSED_REPAIR_HOURS = 1.0
_GIVE_LIFETIMES = "give --rate or --rate-per-km, or lifetimes in a JSON file"


@command(
    *QUESTION,
    RTOL,
    *OUTPUT,
    *limits(),
    examples=[
        "netrel availability coast.csv --rate 0.5 --mttr 12",
        "netrel availability coast.csv --rate 0.5 --mttr 12 --terminals Aldport Northwick --json",
    ],
)
def availability(options: dict[str, Any]) -> None:
    """How often a repaired network fails, and for how long.

    Every component needs a rate of failure and a repair time. Each value is exact, or lies between
    guaranteed bounds.
    """
    request = Request(options)
    steady, error = best_so_far(
        netrel.Availability,
        lambda: netrel.availability(request.network, **request.arguments, rtol=options["rtol"]),
    )
    unit, units_a_year = _time_unit(request.network)
    values = {name: getattr(steady, name) for name in MEASURES}
    bounds = {name: getattr(steady, f"{name}_bounds") for name in MEASURES}
    values["failures_per_year"] = steady.frequency * units_a_year
    bounds["failures_per_year"] = [bound * units_a_year for bound in steady.frequency_bounds]

    def share(name: str, other: str) -> str:
        if steady.exact:
            return shown_value(values[name], values[other])
        return shown_range(bounds[name], bounds[other])

    def amount(name: str) -> str:
        return f"{values[name]:.6g}" if steady.exact else shown_bounds(*bounds[name])

    facts = {
        "network": request.size,
        "question": steady.question,
        "availability": share("availability", "unavailability"),
        "unavailability": share("unavailability", "availability"),
        **downtime_facts(bounds["availability"], bounds["unavailability"], exact=steady.exact),
        "failures": f"{amount('failures_per_year')} a year",
        "mean up time": f"{amount('mean_up_time')} {unit}",
        "mean down time": f"{amount('mean_down_time')} {unit}",
    }
    record: Record = {"question": steady.question, "time_unit": unit, "exact": steady.exact}
    record |= values | {"nines": nines(steady.availability, steady.unavailability)}
    record["downtime_minutes_per_year"] = steady.unavailability * MINUTES_A_YEAR
    for name, (low, high) in bounds.items():
        record |= {f"{name}_low": low, f"{name}_high": high}
    notes = [] if steady.exact else ["not exact: the values lie between guaranteed bounds"]
    Report(facts, record, notes=notes, error=error).print(options)


def _time_unit(network: netrel.Network) -> tuple[str, float]:
    """The unit of the network's mean times, and how many of it make a year."""
    unit = network.units.get(MEAN_TIMES, "hours")
    return unit, HOURS_A_YEAR / hours_per_unit(columns_of(network))


@command(
    *QUESTION,
    Option(["--no-repair"], is_flag=True, help="Let components with a repair time stay failed."),
    *OUTPUT,
    *limits(),
    examples=["netrel mttf coast.csv --rate 0.5 --terminals Aldport Northwick"],
)
def mttf(options: dict[str, Any]) -> None:
    """The mean time until a network that is never repaired fails.

    The components' lifetimes come from a JSON file, or are exponential: --rate and --rate-per-km
    need no --mttr here, and --no-repair sets the file's own repair times aside.
    """
    is_unrepaired = options["no_repair"] or (sets_rates(options) and options["mttr"] is None)
    request = Request(options, default_mttr=_UNUSED_REPAIR_HOURS)
    network = request.network
    # The library's advice for such a link would be a probability or a repair time.
    if bare := next((link for link in network.links if link.p is None), None):
        raise netrel.InputError(f"{describe_component(bare)} has no lifetime: {_GIVE_LIFETIMES}")
    mean_lives = {
        component: component.p.mttf
        for component in network.components
        if isinstance(component.p, netrel.Repairable)
    }
    if mean_lives and not is_unrepaired:
        raise netrel.InputError(
            f"{describe_component(next(iter(mean_lives)))} has a repair time: netrel availability "
            "gives the mean up time with repairs, and --no-repair the mean life without them"
        )
    if not columns_of(network).probabilities().ageing:
        raise netrel.InputError(f"nothing in the network has a lifetime: {_GIVE_LIFETIMES}")
    # A lifetime in a file has no unit, while rates and mean times do.
    unit = _time_unit(network)[0] if mean_lives else ""
    lifetimes = map(cache(_exponential_lifetime), mean_lives.values())
    network = network.with_probabilities(dict(zip(mean_lives, lifetimes, strict=True)))
    mean = netrel.mttf(network, **request.arguments)
    text = f"{mean:.{_MTTF_DIGITS}g} {unit or 'in the unit of the lifetimes'}"
    if math.isinf(mean):
        text = "infinite: the network may never fail, or its lifetime has no mean"
    elif unit == "hours" and mean >= HOURS_A_YEAR:
        text += f" ({mean / HOURS_A_YEAR:.4g} years)"
    question = request.question_in_words()
    facts = {"network": request.size, "question": question, "assuming": "that nothing is repaired"}
    record = {"question": question, "mttf": mean, "time_unit": unit or None}
    Report(facts | {"mttf": text}, record).print(options)


def _exponential_lifetime(mean: float) -> Any:
    from scipy import stats

    return 1.0 if math.isinf(mean) else stats.expon(scale=mean)
