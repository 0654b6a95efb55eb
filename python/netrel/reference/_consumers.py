"""Who is to be served, and how much each is to get, from the arguments of `service`."""

from collections.abc import Hashable
from itertools import combinations, permutations
from typing import Any, NamedTuple

from netrel._base.errors import InputError
from netrel._network.data import amount_in, values_of
from netrel._network.network import Network, columns_of
from netrel._network.parse_data import ColumnParser
from netrel._network.question import Labels
from netrel._network.wording import sources_wording


class Consumer(NamedTuple):
    """A node or a pair of nodes, which is served when one of the `origins` reaches the `target`."""

    label: Hashable
    origins: tuple[Hashable, ...]
    target: Hashable
    demand: float
    customers: float


class Demands(NamedTuple):
    consumers: list[Consumer]
    are_pairs: bool
    unit: str
    question: str


def demands_for(
    network: Network, sources: Labels, demand: Any, traffic: Any, customers: Any
) -> Demands:
    """The pairs of a study of traffic, or else the nodes of a study of supply."""
    asks_for_supply = any(argument is not None for argument in (sources, demand, customers))
    if traffic is not None and asks_for_supply:
        raise InputError("traffic does not go with sources, demand or customers")
    if traffic is None and (asks_for_supply or network.sources):
        return _supply(network, network.sources if sources is None else sources, demand, customers)
    return _traffic(network, traffic)


def _supply(network: Network, sources: Labels, demand: Any, customers: Any) -> Demands:
    numbers = columns_of(network).numbers_of(sources, "source")
    if not numbers:
        raise InputError("there is no source to supply the demand: pass sources=[...]")
    origins = tuple(network.nodes[number] for number in numbers)

    if demand is None and "demand" in network.node_data:
        demand = "demand"
    if demand is None:
        amounts, unit = [float(node not in origins) for node in network.nodes], "nodes"
    else:
        amounts = _amounts(network, demand, "demand")
        unit = network.units.get(demand, "") if isinstance(demand, str) else ""

    if customers is None and "customers" in network.node_data:
        customers = "customers"
    if customers is None:
        counts = [float(amount > 0) for amount in amounts]
    else:
        counts = _amounts(network, customers, "customers")

    consumers = [
        Consumer(node, origins, node, amount, count)
        for node, amount, count in zip(network.nodes, amounts, counts, strict=True)
    ]
    return Demands(consumers, False, unit, f"supply from {sources_wording(network, numbers)}")


def _amounts(network: Network, given: Any, what: str) -> list[float]:
    """A number for each node, from a column's name, a mapping or an array. A gap counts as 0."""
    if not isinstance(given, str):
        column = ColumnParser(columns_of(network), "node").column(given, what)
    elif given in network.node_data:
        column = network.node_data[given]
    else:
        raise InputError(f"{what} is {given!r}, but the nodes have no such column")
    amounts = []
    for node, value in zip(network.nodes, values_of(column), strict=True):
        amount = 0.0 if value is None else amount_in(value)
        if amount is None:
            raise InputError(f"the {what} of the node {node!r} must be 0 or more, not {value!r}")
        amounts.append(amount)
    return amounts


def _traffic(network: Network, traffic: Any) -> Demands:
    if traffic is None and network.traffic:
        amounts, unit = network.traffic, network.units.get("traffic", "")
    elif traffic is None or (isinstance(traffic, str) and traffic == "all"):
        pairs = permutations if any(link.directed for link in network.links) else combinations
        amounts, unit = dict.fromkeys(pairs(network.nodes, 2), 1.0), "pairs"
    else:
        amounts, unit = network.with_data(traffic=traffic).traffic, ""
    consumers = [Consumer((u, v), (u,), v, amount, 1.0) for (u, v), amount in amounts.items()]
    return Demands(consumers, True, unit, "traffic between pairs of nodes")
