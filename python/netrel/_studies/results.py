"""What a study of the service gives: its indices, and a table each of consumers and components."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from netrel._base.arrays import Floats
from netrel._base.hints import MOST_LABELS_SHOWN
from netrel._base.pickling import pickled_by_field
from netrel._base.text import printable
from netrel._base.units import HOURS_A_YEAR
from netrel._network.components import short_names
from netrel._results.digits import shown_bounds, shown_value
from netrel._results.frames import data_frame
from netrel._results.summary import Summarised
from netrel._results.table import Table, Tabular

if TYPE_CHECKING:
    import pandas as pd

    from netrel._network.components import Component

INDICES = ("unserved", "total", "fraction", "yearly", "saifi", "saidi", "caidi", "asai")
_YEARLY_UNITS = {"MW": "MWh", "kW": "kWh", "GW": "GWh", "nodes": "node-hours"}
_YEARLY_UNITS |= {"pairs": "pair-hours", "": "demand-hours"}
# Bounds are rounded outwards, so they get one digit more than a value. ASAI begins with nines.
_BOUND_DIGITS, _ASAI_DIGITS = 7, 9
# If the bounds of SAIDI are further apart than this share, the indices without bounds say nothing.
_ROUGH = 0.1


def yearly_unit(unit: str) -> str:
    """The unit of a demand in `unit` that goes on for some hours, such as MWh for MW."""
    if unit.endswith("/h"):
        return unit.removesuffix("/h")
    return _YEARLY_UNITS.get(unit, f"{unit} * h")


def with_unit(value: float, unit: str) -> str:
    return f"{value:.6g} {unit}".rstrip()


def cut_off_wording(labels: tuple[Hashable, ...]) -> str:
    """Some nodes or pairs as a list in words, which is cut short if they are many."""
    shown = ", ".join(map(repr, labels[:MOST_LABELS_SHOWN]))
    more = len(labels) - MOST_LABELS_SHOWN
    return f"{shown} and {more} more" if more > 0 else shown


@pickled_by_field
@dataclass(frozen=True, slots=True, repr=False, eq=False)
class Consumers(Tabular):
    """How well each node is supplied, or each pair of nodes is connected.

    It is `Service.nodes` or `Service.pairs`; the constructor is not part of the interface. Each
    measure is an array in the order of `labels`. The table prints the greatest losses first.

    Attributes
    ----------
    labels : tuple
        The nodes in the network's order, or the pairs in that of the traffic.
    demand : ndarray
        What each is to get, which for a pair is its traffic.
    customers : ndarray
        How many customers each has. A pair is one.
    unavailability : ndarray
        The chance that it is not served, which is also the share of the time.
    error : ndarray
        The most by which the true unavailability may be higher, beside rounding.
    frequency : ndarray
        Its interruptions in a year, or NaN if the components have no rates.
    duration : ndarray
        The mean hours of an interruption. It is 0 for what is always served, ``inf`` for what never
        is, and NaN if the components have no rates.
    unit : str
        The unit of the demand, or "" if none is known.
    are_pairs : bool
        Whether the labels are pairs of nodes.

    Examples
    --------
    >>> from netrel import Network, service
    >>> line = Network([("a", "b"), ("b", "c")], p=0.5)
    >>> service(line, ["a"]).nodes.unavailability.tolist()
    [0.0, 0.5, 0.75]
    """

    labels: tuple[Hashable, ...]
    demand: Floats
    customers: Floats
    unavailability: Floats
    error: Floats
    frequency: Floats
    duration: Floats
    unit: str
    are_pairs: bool

    @property
    def hours(self) -> Floats:
        """The hours in a year for which each is not served."""
        return HOURS_A_YEAR * self.unavailability

    @property
    def yearly(self) -> Floats:
        """What each loses in a year, which is its demand times its `hours`."""
        return self.demand * self.hours

    def ranking(self) -> list[int]:
        """Rank the consumers by what they lose, and equal ones by their unavailability.

        Returns
        -------
        list of int
            Their positions in `labels`, the greatest loss first.
        """
        positions: list[int] = np.lexsort((-self.unavailability, -self.yearly)).tolist()
        return positions

    def __len__(self) -> int:
        return len(self.labels)

    def to_pandas(self) -> pd.DataFrame:
        """Give all measures as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each node or pair, in their order, and a column for each array and for `hours`
            and `yearly`.
        """
        names = ["demand", "customers", "unavailability", "error", "frequency", "duration"]
        columns = {name: getattr(self, name) for name in [*names, "hours", "yearly"]}
        return data_frame(columns, self.labels, "pair" if self.are_pairs else "node")

    def _table(self) -> Table:
        columns = {f"{yearly_unit(self.unit)} a year": self.yearly, "hours a year": self.hours}
        if not np.isnan(self.frequency).all():
            columns |= {"times a year": self.frequency, "hours each": self.duration}
        rows = (
            [self.labels[row], *(column[row] for column in columns.values())]
            for row in self.ranking()
        )
        error = HOURS_A_YEAR * self.error.max(initial=0)
        note = f"not exact: the hours a year may be higher by up to {error:.2g}" if error else ""
        kind = "pair" if self.are_pairs else "node"
        return Table(f"What each {kind} loses", [kind, *columns], rows, len(self), note)


@pickled_by_field
@dataclass(frozen=True, slots=True, repr=False, eq=False)
class ComponentLosses(Tabular):
    """How much of the loss is due to each link, failing node and event.

    It is `Service.components`; the constructor is not part of the interface. Each measure is an
    array in the order of `components`, in the unit of the demand. The table prints the costliest
    first.

    Attributes
    ----------
    components : tuple of Link, Node and Event
        The network's components.
    improvement : ndarray
        The unserved demand that would go if the component never failed. A loss that takes two
        faults counts for both, so these add up to more than the whole loss.
    error : ndarray
        The most that `improvement` may be off by, beside rounding.
    birnbaum : ndarray
        The unserved demand with the component down, less that with it up.
    birnbaum_error : ndarray
        The most that `birnbaum` may be off by. It can be large for a component that hardly ever
        fails, since the tolerance applies to `improvement`.
    unit : str
        The unit of the demand, or "" if none is known.

    Examples
    --------
    >>> from netrel import Network, service
    >>> line = Network([("a", "b"), ("b", "c")], p=0.5)
    >>> service(line, ["a"]).components.improvement.tolist()
    [0.75, 0.25]
    """

    components: tuple[Component, ...]
    improvement: Floats
    error: Floats
    birnbaum: Floats
    birnbaum_error: Floats
    unit: str

    @property
    def yearly(self) -> Floats:
        """What would be saved in a year if the component never failed."""
        return HOURS_A_YEAR * self.improvement

    def ranking(self) -> list[int]:
        """Rank the components by `improvement`, and equal ones by Birnbaum's measure.

        Returns
        -------
        list of int
            Their positions in `components`, the costliest first.
        """
        positions: list[int] = np.lexsort((-self.birnbaum, -self.improvement)).tolist()
        return positions

    def __len__(self) -> int:
        return len(self.components)

    def to_pandas(self) -> pd.DataFrame:
        """Give all measures as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each component, in their order, and a column for each array and for `yearly`.
        """
        names = ["improvement", "error", "birnbaum", "birnbaum_error", "yearly"]
        columns = {name: getattr(self, name) for name in names}
        return data_frame(columns, short_names(self.components), "component")

    def _table(self) -> Table:
        names, yearly, unit = short_names(self.components), self.yearly, yearly_unit(self.unit)
        header = ["component", f"{unit} a year", f"{self.unit or 'demand'} lost while down"]
        rows = ([names[row], yearly[row], self.birnbaum[row]] for row in self.ranking())
        error = HOURS_A_YEAR * self.error.max(initial=0)
        note = f"not exact: each is right to {error:.2g} {unit} a year" if error else ""
        return Table("What the faults of each component cost", header, rows, len(self), note)


@pickled_by_field
@dataclass(frozen=True, slots=True, repr=False, eq=False)
class Service(Summarised):
    """How much demand or traffic a network loses, whom that hits, and which components cause it.

    It comes from `service`; the constructor is not part of the interface. Times are in hours, and a
    year has 8,760. Unless it is `exact`, each loss is the lower end of its bounds: the combinations
    of faults that were left out count as harmless, which most are.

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

    def to_pandas(self) -> pd.DataFrame:
        """Give the indices as a table. `nodes`, `pairs` and `components` have tables of their own.

        Returns
        -------
        pandas.DataFrame
            A row for each index from `unserved` to `asai`, with its ``value`` and its ``unit``.
        """
        units = [self.unit, self.unit, "", f"{yearly_unit(self.unit)} a year"]
        units += ["interruptions a year", "hours a year", "hours", ""]
        values = [getattr(self, name) for name in INDICES]
        return data_frame({"value": values, "unit": units}, INDICES, "index")

    def __repr__(self) -> str:
        return str(self)

    def _facts(self) -> dict[str, str]:
        facts = {"service": self.question}
        if self.rest is not None:
            amount = with_unit(self.never_served, self.unit)
            facts["never served"] = f"{amount} at {cut_off_wording(self.cut_off)}; left out below"
        facts |= (self.rest or self)._figures()
        return {name: printable(text) for name, text in facts.items()}

    def _figures(self) -> dict[str, str]:
        """The indices as text, each with its unit and with what is known of its precision."""
        consumers = self.pairs if self.nodes is None else self.nodes
        assert consumers is not None
        gap = self.unserved_bounds[1] - self.unserved
        yearly, unserved = _shown(self.yearly, HOURS_A_YEAR * gap), _shown(self.unserved, gap)
        figures = {
            "yearly loss": f"{yearly} {yearly_unit(self.unit)}{' (exact)' * self.exact}",
            "mean loss": f"{unserved} {self.unit}".rstrip() + f" of {self.total:.6g}",
        }
        if math.isnan(self.saidi):
            return figures
        more_hours = HOURS_A_YEAR * float(np.average(consumers.error, weights=consumers.customers))
        about = "" if self.exact else "about "
        indices = {
            "SAIFI": f"{about}{self.saifi:.6g} interruptions a year for the mean customer",
            "SAIDI": f"{_shown(self.saidi, more_hours)} hours a year for the mean customer",
            "CAIDI": f"{about}{self.caidi:.6g} hours an interruption",
            "ASAI": about + shown_value(self.asai, self.saidi / HOURS_A_YEAR, _ASAI_DIGITS),
        }
        if more_hours > _ROUGH * self.saidi:
            return figures | {"SAIDI": indices["SAIDI"]}
        if math.isnan(self.saifi):
            del indices["SAIFI"], indices["CAIDI"]
        return figures | indices


def _shown(least: float, gap: float) -> str:
    """A value as text, or its bounds if it may be higher by a `gap`."""
    return shown_bounds(least, least + gap, most_digits=_BOUND_DIGITS) if gap else f"{least:.6g}"
