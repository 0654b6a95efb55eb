"""Advice for a network without probabilities, from the names of its columns of data."""

import re
from collections.abc import Collection

from netrel._base.hints import MOST_LABELS_SHOWN
from netrel._base.options import either, option
from netrel._base.units import unit_in
from netrel._network.meanings import Meaning, recognised

# A title without a known meaning may still suggest one, as "Perm OutRate" and "Duration" do.
_SUGGESTIONS = {
    Meaning.MTTR: re.compile(r"repair|mttr|duration|restor|down.?time", re.IGNORECASE),
    Meaning.FAILURE_RATE: re.compile(r"fail|fault|burst|outage|out.?rate|lambda", re.IGNORECASE),
}
_EXAMPLE_RATE, _EXAMPLE_RATE_PER_KM, _EXAMPLE_MTTR = 0.5, 0.1, 8


def missing_probability_advice(titles: Collection[str]) -> str:
    """What follows "has no probability: ", given the names of the link data."""
    advice = f"give it one ({option('p')} or {option('q')} sets one for all links that have none)"
    rates, mean_times, repair_times = (
        [title for title in titles if _likely_meaning(title) is meaning]
        for meaning in (Meaning.FAILURE_RATE, Meaning.MTTF, Meaning.MTTR)
    )
    mttr = repair_times[0] if repair_times else _EXAMPLE_MTTR
    if rates:
        unit = unit_in(recognised(rates[0]).unit or "")
        call = _call(rates[0], mttr, is_per_km=unit is not None and unit.length < 0)
        shown = ", ".join(map(repr, rates[:MOST_LABELS_SHOWN]))
        looks = "looks like a failure rate" if len(rates) == 1 else "look like failure rates"
        return f"{advice}; {shown} {looks}, for {call}"
    if mean_times:
        return f"{advice}, or read {mean_times[0]!r} with a repair time: {option('mttr', mttr)}"
    if "length" in titles:
        call = _call(_EXAMPLE_RATE_PER_KM, mttr, is_per_km=True)
        return f"{advice}, or a rate by its length, as in {call}"
    return f"{advice}, or a rate, as in {_call(_EXAMPLE_RATE, mttr, is_per_km=False)}"


def _likely_meaning(title: str) -> Meaning | None:
    suggested = (meaning for meaning, pattern in _SUGGESTIONS.items() if pattern.search(title))
    return recognised(title).meaning or next(suggested, None)


def _call(rate: object, mttr: object, *, is_per_km: bool) -> str:
    return either(
        f"network.with_rates({'per_km' if is_per_km else 'rate'}={rate!r}, mttr={mttr!r})",
        f"{option('rate_per_km' if is_per_km else 'rate', rate)} {option('mttr', mttr)}",
    )
