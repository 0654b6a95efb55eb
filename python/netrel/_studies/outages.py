"""The N-1 and N-2 lists: the few faults that together cut off demand."""

from __future__ import annotations

import math
import sys
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from netrel import _core
from netrel._base.checks import whole_number
from netrel._base.docstrings import with_shared_docs
from netrel._base.options import option
from netrel._base.pickling import pickled_by_field
from netrel._network.components import short_names
from netrel._network.network import Network, as_network, columns_of
from netrel._network.question import Labels
from netrel._results.frames import data_frame
from netrel._results.table import Table, Tabular
from netrel._runtime.limits import Limits
from netrel._studies.demands import NodeAmounts, Numbers, supply_demands
from netrel._studies.protection import Protection
from netrel._studies.wording import cut_off_wording

if TYPE_CHECKING:
    import pandas as pd

    from netrel._network.components import Component
    from netrel._network.network import NetworkLike
    from netrel._runtime.progress import Progress


@pickled_by_field
@dataclass(frozen=True, slots=True)
class Outage:
    """Some components that cut off demand when they are all down, none of which can be spared.

    It is an item of `Outages`; the constructor is not part of the interface.

    Attributes
    ----------
    components : tuple of Link, Node and Event
        What is down, in the order of the network's components.
    nodes : tuple
        The nodes with demand for which these components are a minimal cut. A node that fewer of
        them cut off is in that smaller outage.
    lost : float
        The demand of those nodes.
    probability : float
        The chance that all the components are down, or NaN if the network has no probabilities.
    risk : float
        ``lost * probability``.

    Examples
    --------
    >>> worst = outages(Network([("a", "b"), ("b", "c")], q=0.25), ["a"])[0]
    >>> worst.nodes, worst.lost, worst.risk
    (('b', 'c'), 2.0, 0.5)
    """

    components: tuple[Component, ...]
    nodes: tuple[Hashable, ...]
    lost: float
    probability: float
    risk: float


@pickled_by_field
class Outages(Tabular, Sequence[Outage]):
    """A read-only sequence of `Outage`, the highest risk first, and then the greatest loss.

    It comes from `outages`; the constructor is not part of the interface.

    Attributes
    ----------
    cut_off : tuple
        The nodes with demand that no source reaches even with no fault. They are in no outage.
    never_served : float
        Their demand.
    unit : str
        The unit of the demand, or "" if none is known.
    question : str
        In words, what is to be served.

    Examples
    --------
    >>> found = outages(Network([("a", "b"), ("a", "b"), ("b", "c")], q=0.1), ["a"])
    >>> [len(outage.components) for outage in found]
    [1, 2]
    """

    __slots__ = ("_arrays", "_components", "_network", "_never_served", "_question", "_unit")

    def __init__(
        self,
        network: Network,
        arrays: _core._OutageArrays,
        unit: str,
        question: str,
        never_served: float,
    ) -> None:
        # A list of a large grid is long, so an item is made only when it is asked for.
        self._network, self._components, self._arrays = network, network.components, arrays
        self._unit, self._question, self._never_served = unit, question, never_served

    @property
    def cut_off(self) -> tuple[Hashable, ...]:
        """The nodes with demand that no source reaches even with no fault."""
        return tuple(map(self._network.nodes.__getitem__, self._arrays["unreached"]))

    @property
    def never_served(self) -> float:
        """The demand of the nodes that are `cut_off`."""
        return self._never_served

    @property
    def unit(self) -> str:
        """The unit of the demand, or "" if none is known."""
        return self._unit

    @property
    def question(self) -> str:
        """In words, what is to be served."""
        return self._question

    def __len__(self) -> int:
        return len(self._arrays["lost"])

    @overload
    def __getitem__(self, index: int) -> Outage: ...
    @overload
    def __getitem__(self, index: slice) -> list[Outage]: ...
    def __getitem__(self, index: int | slice) -> Outage | list[Outage]:
        try:
            rows = range(len(self))[index]
        except IndexError:
            raise IndexError(f"there are only {len(self)} outages") from None
        return self._outage(rows) if isinstance(rows, int) else list(map(self._outage, rows))

    def _outage(self, row: int) -> Outage:
        arrays, components, labels = self._arrays, self._components, self._network.nodes
        lost, probability = arrays["lost"].item(row), arrays["probability"].item(row)
        members = _list_at(arrays["components"], row)
        nodes = _list_at(arrays["node_lists"], arrays["nodes"].item(row))
        return Outage(
            tuple(map(components.__getitem__, members)),
            tuple(map(labels.__getitem__, nodes)),
            lost,
            probability,
            lost * probability,
        )

    def _names(self) -> Iterable[tuple[str, ...]]:
        names, lists = short_names(self._components), self._arrays["components"]
        return (tuple(map(names.__getitem__, _list_at(lists, row))) for row in range(len(self)))

    def to_pandas(self) -> pd.DataFrame:
        """Give all outages as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each, with tuples of the names of its ``components`` and of its ``nodes``, its
            ``size``, which is the number of components, and ``lost``, ``probability`` and ``risk``.
        """
        lost, probability, names = (
            self._arrays["lost"],
            self._arrays["probability"],
            list(self._names()),
        )
        columns = {
            "components": names,
            "size": np.array(list(map(len, names)), int),
            "nodes": [outage.nodes for outage in self],
            "lost": lost,
            "probability": probability,
            "risk": lost * probability,
        }
        return data_frame(columns, range(len(self)), "outage")

    def _table(self) -> Table:
        header = ["down", "nodes cut off", f"{self._unit or 'demand'} lost", "probability", "risk"]
        shown = 3 if np.isnan(self._arrays["probability"]).any() else len(header)
        rows = (
            [" and ".join(names), len(it.nodes), it.lost, it.probability, it.risk][:shown]
            for names, it in zip(self._names(), self, strict=True)
        )
        note = f"cut off with no fault: {cut_off_wording(self.cut_off)}" if self.cut_off else ""
        return Table("The outages that cut off demand", header[:shown], rows, len(self), note)


def _list_at(lists: tuple[Numbers, Numbers], position: int) -> list[int]:
    members, starts = lists
    found: list[int] = members[starts.item(position) : starts.item(position + 1)].tolist()
    return found


@with_shared_docs
def outages(
    network: NetworkLike,
    sources: Labels = None,
    *,
    demand: NodeAmounts = None,
    max_size: int = 2,
    top: int | None = None,
    out: Iterable[Any] | None = None,
    time: float | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Outages:
    """List the single faults, and the pairs of faults, that cut off demand.

    These are the N-1 and N-2 lists. A fault takes out its zone between devices of either kind, and
    standby links are in use, as after the switching in `service`. Which outages there are does not
    depend on the probabilities, and a network that has none is ranked by what is lost.

    Parameters
    ----------
    %(network, own sources, demand)
    max_size : int, default 2
        The most components in an outage. Each further one costs several times as much.
    top : int, optional
        Keep only so many, those of the highest risk.
    %(out, time, timeout, max_memory, threads, progress)

    Returns
    -------
    Outages
        Each set of components that is a minimal cut for some node with demand.

    Raises
    ------
    %(InputError, LimitError)

    See Also
    --------
    service : The whole loss, with any number of faults at once.
    minimal_cuts : List the components that keep the network from supplying everyone.

    Notes
    -----
    Each node's cuts are found by short searches around it, and from those of its neighbours. So the
    work grows with the length of the lists that there would be with demand at every node, and not
    with the number of pairs.

    Examples
    --------
    >>> ring = Network([("plant", "a"), ("a", "b"), ("b", "plant"), ("b", "farm")], q=0.01)
    >>> outages(ring, ["plant"], demand={"a": 30, "b": 20, "farm": 2})
    The outages that cut off demand
    down                     nodes cut off  demand lost  probability  risk
    b - farm                 1              2            0.01         0.02
    plant - a and b - plant  3              52           0.0001       0.0052
    plant - a and a - b      1              30           0.0001       0.003
    a - b and b - plant      2              22           0.0001       0.0022
    """
    network = as_network(network, with_attributes=True)
    columns = columns_of(network)
    # The customers play no part here, so a faulty column of them is no error.
    demands = supply_demands(network, sources, demand, customers=0)
    max_size = min(whole_number(max_size, "max_size", 1), sys.maxsize)
    top = sys.maxsize if top is None else min(whole_number(top, "top", 0), sys.maxsize)
    protection, is_unrated = Protection(network, out), not columns.has_any_probability()
    q = np.ones(columns.component_count()) if is_unrated else protection.probabilities().at(time)[1]
    plant = protection.plant()
    with Limits(timeout, max_memory, threads, progress, f"lower {option('max_size')}") as limits:
        arrays = _core.outages(
            plant, demands.sources, demands.demand, np.array(q), max_size, top, limits.core
        )
    if is_unrated:
        arrays["probability"][:] = math.nan
    never_served = math.fsum(demands.demand[arrays["unreached"]])
    return Outages(network, arrays, demands.unit, demands.question, never_served)
