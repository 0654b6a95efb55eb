"""What a study of the service gives, and how its indices print."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from netrel._base.pickling import pickled_by_field
from netrel._base.text import printable
from netrel._base.units import HOURS_A_YEAR
from netrel._results.digits import shown_bounds, shown_value
from netrel._results.frames import data_frame
from netrel._results.summary import Summarised
from netrel._studies.tables import ComponentLosses, Consumers
from netrel._studies.wording import cut_off_wording, with_unit, yearly_unit

if TYPE_CHECKING:
    import pandas as pd


INDICES = ("unserved", "total", "fraction", "yearly", "saifi", "saidi", "caidi", "asai")
# Bounds are rounded outwards, so they get one digit more than a value. ASAI begins with nines.
_BOUND_DIGITS, _ASAI_DIGITS = 7, 9
# Bounds that are further apart than this share of the lower one are rough.
_ROUGH = 0.1
_NEEDS_RATES = "it needs rates for all that can fail, in their steady state"


@pickled_by_field
@dataclass(frozen=True, slots=True, repr=False, eq=False)
class Service(Summarised):
    """How much demand or traffic a network loses, whom that hits, and which components cause it.

    It comes from `service`; the constructor is not part of the interface. Times are in hours, and a
    year has 8,760. Unless it is `exact`, the loss of the whole and of each consumer is the lower
    end of its bounds: the combinations of faults that were left out count as harmless, as most are.

    Attributes
    ----------
    unserved : float
        The expected demand or traffic that is not served, in the `unit`.
    unserved_bounds : tuple of float
        The least and the most that it can be, beside rounding.
    exact : bool
        Whether rounding is the only error of every figure.
    total : float
        All demand or traffic.
    fraction : float
        ``unserved / total``, or NaN if there is no demand.
    yearly : float
        ``8760 * unserved``: the MWh, m³ or the like that are lost in a year.
    saifi : float
        The interruptions in a year of the mean customer. It is NaN unless every component that can
        fail is `Repairable` and in its steady state.
    saidi : float
        The hours in a year for which the mean customer is not served.
    caidi : float
        ``saidi / saifi``, the mean hours of an interruption.
    asai : float
        The share of the time for which the mean customer is served.
    nodes, pairs : Consumers or None
        The figures of each node in a study of supply, or of each pair in one of traffic.
    components : ComponentLosses
        What each component costs.
    unit : str
        The unit of the demand, or "" if none is known.
    question : str
        In words, what is to be served.
    cut_off : tuple
        The nodes or pairs with demand or customers that can never be served. In the ``best`` of a
        `LimitError` some may be missing.
    never_served : float
        Their demand. It counts in all the figures above, as lost for the whole year.
    rest : Service or None
        If anything is `cut_off`, the study of all that is not, which is also what prints.

    Examples
    --------
    >>> from netrel import Network, service
    >>> study = service(Network([("a", "b"), ("b", "c")], p=0.5), ["a"], demand={"c": 10})
    >>> study.unserved, study.fraction
    (7.5, 0.75)
    """

    unserved: float
    unserved_bounds: tuple[float, float]
    exact: bool
    total: float
    fraction: float
    yearly: float
    saifi: float
    saidi: float
    caidi: float
    asai: float
    nodes: Consumers | None
    pairs: Consumers | None
    components: ComponentLosses
    unit: str
    question: str
    cut_off: tuple[Hashable, ...] = ()
    never_served: float = 0.0
    rest: Service | None = None

    @property
    def consumers(self) -> Consumers:
        """Whichever of `nodes` and `pairs` the study has."""
        table = self.pairs if self.nodes is None else self.nodes
        assert table is not None
        return table

    def to_pandas(self) -> pd.DataFrame:
        """Give the indices as a table. `nodes`, `pairs` and `components` have tables of their own.

        Returns
        -------
        pandas.DataFrame
            A row for each index from `unserved` to `asai`, with its ``value``, its ``unit``, and
            the ``error`` that it may have, which is NaN where that is unknown. Like the attributes,
            they count what is never served.
        """
        units = [self.unit, self.unit, "", f"{yearly_unit(self.unit)} a year"]
        units += ["interruptions a year", "hours a year", "hours", ""]
        gap, more_hours, unknown = self._gap(), self._more_hours(), 0 if self.exact else math.nan
        errors = [gap, 0, gap / (self.total or math.nan), HOURS_A_YEAR * gap]
        errors += [unknown, more_hours, unknown, more_hours / HOURS_A_YEAR]
        values = [getattr(self, name) for name in INDICES]
        return data_frame({"value": values, "unit": units, "error": errors}, INDICES, "index")

    def _gap(self) -> float:
        """The most by which `unserved` may be too low."""
        return float((self.consumers.demand * self.consumers.error).sum())

    def _more_hours(self) -> float:
        """The most by which `saidi` may be too low."""
        customers = self.consumers.customers
        errors = float((customers * self.consumers.error).sum())
        return HOURS_A_YEAR * errors / (float(customers.sum()) or math.nan)

    def _is_rough(self) -> bool:
        """Whether the bounds are so far apart that the figures without any say nothing."""
        return self._gap() > _ROUGH * self.unserved or self._more_hours() > _ROUGH * self.saidi

    def __repr__(self) -> str:
        return str(self)

    def _facts(self) -> dict[str, str]:
        facts = {"service": self.question}
        if self.rest is not None:
            amount = with_unit(self.never_served, self.unit)
            facts["never served"] = f"{cut_off_wording(self.cut_off)}, with a demand of {amount}"
            facts["figures"] = "for the rest, without what is never served"
        facts |= (self.rest or self)._figures()
        return {name: printable(text) for name, text in facts.items()}

    def _figures(self) -> dict[str, str]:
        """The indices as text, each with its unit and with what is known of its precision."""
        if not self.total and math.isnan(self.saidi):
            return {"yearly loss": "none, since there is no demand to lose"}
        gap, more_hours = self._gap(), self._more_hours()
        yearly, unserved = _shown(self.yearly, HOURS_A_YEAR * gap), _shown(self.unserved, gap)
        figures = {
            "yearly loss": f"{yearly} {yearly_unit(self.unit)}{' (exact)' * self.exact}",
            "mean loss": f"{unserved} {self.unit}".rstrip() + f" of {self.total:.6g}",
        }
        if math.isnan(self.saidi):
            return figures
        about = "" if self.exact else "about "
        indices = {
            "SAIFI": f"{about}{self.saifi:.6g} interruptions a year for the mean customer",
            "SAIDI": f"{_shown(self.saidi, more_hours)} hours a year for the mean customer",
            "CAIDI": f"{about}{self.caidi:.6g} hours an interruption",
            "ASAI": about + shown_value(self.asai, self.saidi / HOURS_A_YEAR, _ASAI_DIGITS),
        }
        if self._is_rough():
            return figures | {"SAIDI": indices["SAIDI"]}
        if math.isnan(self.saifi):
            has_rates = not np.isnan(self.consumers.frequency).all()
            indices["SAIFI"] = f"unknown: {'a limit was met' if has_rates else _NEEDS_RATES}"
            del indices["CAIDI"]
        return figures | indices


def _shown(least: float, gap: float) -> str:
    """A value as text, or its bounds if it may be higher by a `gap`."""
    return shown_bounds(least, least + gap, most_digits=_BOUND_DIGITS) if gap else f"{least:.6g}"
