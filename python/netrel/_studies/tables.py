"""The two tables of a study of the service: of its consumers, and of its components."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from netrel._base.arrays import Floats
from netrel._base.pickling import pickled_by_field
from netrel._base.units import HOURS_A_YEAR
from netrel._network.components import short_names
from netrel._results.frames import data_frame
from netrel._results.table import Table, Tabular
from netrel._studies.wording import yearly_unit

if TYPE_CHECKING:
    import pandas as pd

    from netrel._network.components import Component
    from netrel._network.network import Network

# Values are neither ranked nor coloured if one may be off by more than this share of the greatest.
# A smaller share would withhold rankings whose head is right, and a larger one show wrong ones.
_MOST_ERROR_SHARE = 0.1


def is_too_rough(values: Floats, errors: Floats) -> bool:
    """Whether the `errors` are so large that the greatest `values` may be the wrong ones."""
    return bool(errors.max(initial=0) > _MOST_ERROR_SHARE * values.max(initial=0))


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


class _ComponentsOnDemand:
    """A field that takes a network in place of its components, and makes those when it is read.

    Making a million `Link` objects takes about as long as the whole study of them does.
    """

    def __get__(self, table: ComponentLosses | None, _: type) -> tuple[Component, ...]:
        if table is None:
            # This tells `dataclass` that the field has no default.
            raise AttributeError("components")
        held: Network | tuple[Component, ...] = vars(table)["components"]
        if not isinstance(held, tuple):
            held = vars(table)["components"] = held.components
        return held

    def __set__(self, table: ComponentLosses, given: Network | tuple[Component, ...]) -> None:
        vars(table)["components"] = given


@pickled_by_field
@dataclass(frozen=True, repr=False, eq=False)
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

    improvement: Floats
    error: Floats
    birnbaum: Floats
    birnbaum_error: Floats
    unit: str
    components: _ComponentsOnDemand = _ComponentsOnDemand()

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
        return len(self.improvement)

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
