"""Who is to be served, from where, and with how much: the arguments of a study, checked."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netrel._base.arrays import Floats
from netrel._base.errors import InputError, warn
from netrel._base.hints import suggestion
from netrel._base.options import either, option
from netrel._base.units import unit_of
from netrel._network.columns import NetworkColumns
from netrel._network.data import amount_in, values_of
from netrel._network.network import Network, columns_of
from netrel._network.parse_data import ColumnParser, checked_traffic
from netrel._network.question import Labels
from netrel._network.wording import sources_wording
from netrel._runtime.budget import CallBudget

Numbers: TypeAlias = NDArray[np.intp]
NodeAmounts: TypeAlias = str | Mapping[Any, float] | ArrayLike | None
"""A number for each node: the name of a column, a mapping from labels, or an array."""

# What a study holds for each pair at its peak, in Python and in the core, with some to spare. All
# pairs of a thousand nodes took 340 each.
_BYTES_PER_PAIR = 400


class Demands(NamedTuple):
    """The consumers of a study. Each array is in the order of `labels`."""

    labels: tuple[Hashable, ...]
    demand: Floats
    customers: Floats
    unit: str
    question: str
    sources: list[int]
    """The sources of a study of supply."""
    pairs: Numbers | None = None
    """In a study of traffic, a row for each pair with the numbers of its nodes."""


class CoreConsumers(NamedTuple):
    """The consumers as the core takes them, one group after another."""

    groups: list[tuple[list[int], int]]
    """The sources of each group, and how many consumers it has."""
    nodes: Numbers
    demand: Floats
    customers: Floats


def demands_for(
    network: Network, sources: Labels, demand: Any, traffic: Any, customers: Any, budget: CallBudget
) -> Demands:
    """The supply or the traffic that the arguments of `service` ask about."""
    if not network.nodes:
        raise InputError("the network has no nodes")
    of_supply = {"sources": sources, "demand": demand, "customers": customers}
    given = [name for name, value in of_supply.items() if value is not None]
    if traffic is not None and given:
        raise InputError(
            f"{option('traffic')} and {option(given[0])} do not go together: a study is either of "
            "the traffic between pairs or of the supply from sources"
        )
    if traffic is None and (given or network.sources):
        return supply_demands(network, sources, demand, customers)
    if traffic is None and not network.traffic and "demand" in network.node_data:
        warn(
            "the network has demands but no sources, so this is a study of all pairs of nodes; "
            f"give {option('sources')} for one of the supply"
        )
    return _traffic_demands(network, traffic, budget)


def supply_demands(network: Network, sources: Labels, demand: Any, customers: Any) -> Demands:
    columns = columns_of(network)
    numbers = columns.numbers_of(network.sources if sources is None else sources, "source")
    if not numbers:
        remedy = either("pass sources=[...]", "give --sources")
        raise InputError(f"there is no source to supply the demand: {remedy}")
    if demand is None and "demand" not in columns.data.nodes:
        amounts, unit = np.ones(len(columns.nodes)), "nodes"
        amounts[numbers] = 0
    else:
        demand = "demand" if demand is None else demand
        amounts = node_amounts(columns, demand, "demand")
        unit = unit_of_column(columns, demand) if isinstance(demand, str) else ""
    if customers is None and "customers" not in columns.data.nodes:
        counts = (amounts > 0).astype(float)
    else:
        counts = node_amounts(columns, "customers" if customers is None else customers, "customers")
    question = f"supply from {sources_wording(network, numbers)}"
    return Demands(columns.nodes, amounts, counts, unit, question, numbers)


def node_amounts(columns: NetworkColumns, given: Any, what: str) -> Floats:
    """A number for each node, from a column's name, a mapping or an array. A missing one is 0."""
    if isinstance(given, str) and given not in columns.data.nodes:
        hint = suggestion(given, columns.data.nodes, "node columns")
        raise InputError(f"the {what} {given!r} is not a column of the network's nodes{hint}")
    is_name = isinstance(given, str)
    column = (
        columns.data.nodes[given] if is_name else ColumnParser(columns, "node").column(given, what)
    )
    if column.dtype != object and not ((column < 0) | np.isinf(column)).any():
        return np.where(column > 0, column, 0.0)
    amounts = np.zeros(len(column))
    for node, value in enumerate(values_of(column)):
        amount = 0.0 if value is None else amount_in(_number_if_text(value))
        if amount is None:
            raise InputError(
                f"the {what} of the node {columns.nodes[node]!r} must be a finite number that is 0 "
                f"or more, not {value!r:.80}"
            )
        amounts[node] = amount
    return amounts


def _number_if_text(value: object) -> object:
    with suppress(ValueError):
        return float(value) if isinstance(value, str) else value
    return value


def unit_of_column(columns: NetworkColumns, name: str) -> str:
    return columns.data.units.get(name) or unit_of(name) or ""


def _traffic_demands(network: Network, traffic: Any, budget: CallBudget) -> Demands:
    columns = columns_of(network)
    if isinstance(traffic, str) and traffic != "all":
        raise InputError(
            f'traffic must map pairs of nodes to amounts, or be "all", not {traffic!r}'
        )
    if isinstance(traffic, str) or (traffic is None and not columns.data.traffic):
        pairs = _all_pairs(columns, budget)
        labels = tuple((columns.nodes[u], columns.nodes[v]) for u, v in pairs.tolist())
        amounts, unit, question = np.ones(len(pairs)), "pairs", "traffic between all nodes"
    else:
        own = columns.data.traffic
        given = own if traffic is None else checked_traffic(columns, traffic)
        numbers = columns.node_numbers
        pairs = np.array([(numbers[u], numbers[v]) for u, v in given], np.intp).reshape(-1, 2)
        labels, amounts = tuple(given), np.array(list(given.values()), float)
        unit = columns.data.units.get("traffic", "") if given == own else ""
        question = f"traffic of {len(pairs):,} pair{'' if len(pairs) == 1 else 's'} of nodes"
    return Demands(labels, amounts, np.ones(len(pairs)), unit, question, [], pairs)


def _all_pairs(columns: NetworkColumns, budget: CallBudget) -> Numbers:
    count = len(columns.nodes)
    pair_count = count * (count - 1) // (1 if columns.one_way else 2)
    budget.claim(pair_count * _BYTES_PER_PAIR, f"a study of all {pair_count:,} pairs")
    is_pair = ~np.eye(count, dtype=bool)
    return np.argwhere(is_pair if columns.one_way else np.triu(is_pair))


def in_groups(network: Network, demands: Demands) -> tuple[CoreConsumers, Numbers]:
    """The consumers in groups that have the same sources, and each one's position among those."""
    if demands.pairs is None:
        everyone = np.arange(len(demands.labels))
        groups = [(demands.sources, len(everyone))]
        return CoreConsumers(groups, everyone, demands.demand, demands.customers), everyone
    first, second = demands.pairs.T
    if not columns_of(network).one_way:
        # Each group costs a sweep. Either end will do as the source, so it is the busier one.
        pair_counts = np.bincount(demands.pairs.ravel())
        is_turned = pair_counts[second] > pair_counts[first]
        first, second = np.where(is_turned, second, first), np.where(is_turned, first, second)
    order = np.argsort(first, kind="stable")
    sources, counts = np.unique(first, return_counts=True)
    groups = [
        ([source], count) for source, count in zip(sources.tolist(), counts.tolist(), strict=True)
    ]
    consumers = CoreConsumers(
        groups, second[order], demands.demand[order], demands.customers[order]
    )
    return consumers, np.argsort(order)
