"""How likely each component is to be down, and how often it fails."""

import math
from typing import NamedTuple

import numpy as np

from netrel._base.arrays import Floats
from netrel._base.errors import InputError, warn
from netrel._base.options import either, option
from netrel._base.units import HOUR, HOURS_A_YEAR, unit_in
from netrel._network.columns import NetworkColumns
from netrel._network.data import MEAN_TIMES
from netrel._probability.evaluation import ComponentProbabilities
from netrel._probability.lifetimes import Repairable


class Failures(NamedTuple):
    """Each array is in the order of the components."""

    p: Floats
    q: Floats
    frequency: Floats
    """The failures in a year, or 0 for a component that has no rates."""
    mttr: Floats
    """The hours of a repair, or NaN for a component that has no rates."""
    without_rates: list[int]
    """The components that are sometimes up and sometimes down, and are not `Repairable`."""


def failures_at(
    columns: NetworkColumns, probabilities: ComponentProbabilities, time: float | None
) -> Failures:
    p, q = map(np.array, probabilities.at(time))
    mean_times = [(math.nan, math.nan)] * len(p)
    for value, positions in probabilities.ageing:
        if isinstance(value, Repairable):
            for position in positions:
                mean_times[position] = value.mttf, value.mttr
    mttf, mttr = hours_per_unit(columns) * np.array(mean_times).reshape(-1, 2).T
    without_rates = np.flatnonzero(np.isnan(mttf) & (p > 0) & (q > 0)).tolist()
    # A component can fail only while it is up.
    frequency = np.nan_to_num(HOURS_A_YEAR * p / mttf)
    return Failures(p, q, frequency, mttr, without_rates)


def hours_per_unit(columns: NetworkColumns) -> float:
    """The length of the unit of the mean times, which a file may have given as days or years."""
    text = columns.data.units.get(MEAN_TIMES)
    unit = HOUR if text is None else unit_in(text)
    if unit is None or not unit.measures_like(HOUR):
        raise InputError(f"the mean times are in {text!r}, which is no known unit of time")
    return unit.convert(1.0, HOUR)


def check_switching(columns: NetworkColumns, failures: Failures, hours: float) -> None:
    """Check that switching which takes so many `hours` can be counted, and is plausible."""
    if failures.without_rates:
        remedy = either("use with_rates or Repairable", "give --rate and --mttr")
        raise InputError(
            f"{option('switching')} needs to know how often each component fails, and "
            f"{columns.describe_component(failures.without_rates[0])} has no rates: {remedy}"
        )
    if (sooner := np.flatnonzero((failures.mttr < hours) & (failures.frequency > 0))).size:
        warn(
            f"{option('switching')} takes {hours:g} hours, which is longer than the repair of "
            f"{columns.describe_component(sooner[0])}; it is counted in full all the same"
        )
