"""The reference's study of the service: check the input, and turn the sums into indices."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from math import fsum, inf, isnan, nan
from typing import TYPE_CHECKING, Any

import numpy as np

from netrel._base.arrays import Floats
from netrel._base.checks import non_negative
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError, LimitError
from netrel._base.units import HOURS_A_YEAR
from netrel._network.components import describe_component
from netrel._network.network import Network, as_network, columns_of
from netrel._network.question import Labels
from netrel._probability.lifetimes import Repairable
from netrel._studies.results import Service
from netrel._studies.tables import ComponentLosses, Consumers
from netrel.reference._consumers import Demands, demands_for
from netrel.reference._faults import Faults
from netrel.reference._sums import Chances, Sums

if TYPE_CHECKING:
    from netrel._network.network import NetworkLike

# All states are held at once, and 18 components have 262,144 of them.
_MOST_COMPONENTS = 18


@with_shared_docs
def service(
    network: NetworkLike,
    sources: Labels = None,
    *,
    demand: Any = None,
    traffic: Any = None,
    customers: Any = None,
    switching: float | None = None,
    out: Iterable[Any] | None = None,
    time: float | None = None,
) -> Service:
    """How much demand or traffic is lost, by visiting every state of the components.

    The time is exponential in the number of components, so this is for cross-checks on small
    networks. It takes at most 18, beside those that are `out`.

    Parameters
    ----------
    %(network)
    sources : collection of node labels, optional
        The nodes that supply the others. The default is the network's own.
    demand : str, mapping or array_like, optional
        What each node is to get. The default is the column ``demand``, or else 1 at each node that
        is no source.
    traffic : mapping or "all", optional
        The amount that each pair of nodes is to carry, for a study of traffic and not of supply. A
        network with no sources defaults to its own traffic, or else to 1 between every two nodes.
    customers : str, mapping or array_like, optional
        How many customers each node has. The default is the column ``customers``, or else 1
        wherever there is demand.
    switching : float, optional
        The hours for which a fault takes out its whole zone between breakers, with the standby
        links out of use. It must be given if there is a breaker, and a switch or a standby link.
    out : collection of items, optional
        The links, nodes and events that are down for good, with their zones.
    %(time)

    Returns
    -------
    Service
        The indices and the tables, with rounding as their only error.

    Raises
    ------
    %(InputError)
    LimitError
        If there are too many components to enumerate.

    See Also
    --------
    netrel.service : The same study from the fast engine.

    Examples
    --------
    >>> import netrel
    >>> line = netrel.Network([("a", "b"), ("b", "c")], p=0.5)
    >>> study = netrel.reference.service(line, ["a"], demand={"b": 4, "c": 10})
    >>> study.unserved, study.components.birnbaum.tolist()
    (9.5, [9.0, 5.0])
    """
    network = as_network(network, with_attributes=True)
    demands = demands_for(network, sources, demand, traffic, customers)
    faults = Faults(network, demands.consumers, out)
    chances = _chances_of(network, faults, time)
    hours = _switching_hours(switching, faults, chances)
    if len(chances) > _MOST_COMPONENTS:
        raise LimitError(
            f"{len(chances)} components have too many states to enumerate (the most is "
            f"{_MOST_COMPONENTS}); try netrel.service"
        )

    sums = Sums(network, demands, faults, chances)
    sums.add_repair_stage()
    if hours:
        sums.add_switching_stage(hours)
    has_rates = time is None and not any(isnan(own.rate) for own in chances.values())
    return _with_cut_off_apart(demands, sums, has_rates)


def _chances_of(network: Network, faults: Faults, time: float | None) -> dict[int, Chances]:
    """The chances of each component that is not out, by its position in `faults.items`."""
    chances = {}
    for component, p, q in zip(
        network.components, *columns_of(network).probabilities().at(time), strict=True
    ):
        if isinstance(component.p, Repairable):
            rate = HOURS_A_YEAR / component.p.mttf
        else:
            rate = nan if p and q else 0.0
        if (position := faults.items.index(component)) not in faults.out:
            chances[position] = Chances(p, q, rate)
    return chances


def _switching_hours(switching: object, faults: Faults, chances: dict[int, Chances]) -> float:
    if switching is None:
        if faults.breakers and (faults.switches or faults.standby):
            raise InputError(
                "the network has breakers, and switches or standby links, so the study needs the "
                "hours that switching takes: pass switching=..."
            )
        return 0.0
    hours = non_negative(switching, "switching")
    if hours == inf:
        raise InputError("switching must be a finite number of hours")
    for position, own in chances.items():
        if hours and isnan(own.rate):
            component = describe_component(faults.items[position])
            raise InputError(
                f"switching needs to know how often {component} fails: make it Repairable"
            )
    return hours


def _with_cut_off_apart(demands: Demands, sums: Sums, has_rates: bool) -> Service:
    """The whole study, and in it that of the consumers that can be served."""
    study = _study(demands, sums, has_rates)
    cut_off = [
        consumer
        for position, consumer in enumerate(demands.consumers)
        if position in sums.never_served and (consumer.demand or consumer.customers)
    ]
    if not cut_off:
        return study
    remaining = [
        consumer._replace(demand=0.0, customers=0.0) if consumer in cut_off else consumer
        for consumer in demands.consumers
    ]
    rest = _study(demands._replace(consumers=remaining), sums, has_rates)
    return replace(
        study,
        cut_off=tuple(consumer.label for consumer in cut_off),
        never_served=fsum(consumer.demand for consumer in cut_off),
        rest=replace(rest, components=study.components),
    )


def _study(demands: Demands, sums: Sums, has_rates: bool) -> Service:
    demand = np.array([consumer.demand for consumer in demands.consumers])
    customers = np.array([consumer.customers for consumer in demands.consumers])
    availability = np.array([own.availability for own in sums.consumers])
    unavailability = np.array([own.unavailability for own in sums.consumers])
    frequency = np.array([own.frequency if has_rates else nan for own in sums.consumers])
    table = Consumers(
        labels=tuple(consumer.label for consumer in demands.consumers),
        demand=demand,
        customers=customers,
        unavailability=unavailability,
        error=np.zeros_like(demand),
        frequency=frequency,
        duration=np.array(list(map(_duration, HOURS_A_YEAR * unavailability, frequency))),
        unit=demands.unit,
        are_pairs=demands.are_pairs,
    )
    components = ComponentLosses(
        components=tuple(sums.components),
        improvement=np.array([own.improvement for own in sums.components.values()]),
        error=np.zeros(len(sums.components)),
        birnbaum=np.array([own.birnbaum for own in sums.components.values()]),
        birnbaum_error=np.zeros(len(sums.components)),
        unit=demands.unit,
    )
    unserved = fsum(demand * unavailability)
    saifi, saidi = _mean(frequency, customers), HOURS_A_YEAR * _mean(unavailability, customers)
    return Service(
        unserved=unserved,
        unserved_bounds=(unserved, unserved),
        exact=True,
        total=fsum(demand),
        fraction=_mean(unavailability, demand),
        yearly=HOURS_A_YEAR * unserved,
        saifi=saifi,
        saidi=saidi,
        caidi=_duration(saidi, saifi),
        asai=_mean(availability, customers),
        nodes=None if demands.are_pairs else table,
        pairs=table if demands.are_pairs else None,
        components=components,
        unit=demands.unit,
        question=demands.question,
    )


def _mean(values: Floats, weights: Floats) -> float:
    return fsum(values * weights) / fsum(weights) if weights.any() else nan


def _duration(hours: float, interruptions: float) -> float:
    """The mean hours of an interruption, from the hours and the interruptions of a year."""
    if interruptions == 0:
        return inf if hours else 0.0
    return hours / interruptions
