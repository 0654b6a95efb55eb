"""The arguments that give a network its data, checked and put in order."""

from __future__ import annotations

from collections.abc import Set
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from netrel._base.containers import (
    as_dict,
    check_order,
    has_values,
    index_holds_labels,
    is_collection,
    is_default_index,
    is_frame,
    is_series,
    is_view_of_pairs,
    python_values,
)
from netrel._base.errors import InputError
from netrel._base.units import unit_in
from netrel._network.data import (
    ASSUMED,
    STANDARD_UNITS,
    Column,
    NetworkData,
    amount_in,
    as_column,
    values_of,
)
from netrel._network.items import ItemFinder
from netrel._network.meanings import is_title_of_key

if TYPE_CHECKING:
    from netrel._network.columns import NetworkColumns

Owner: TypeAlias = Literal["link", "node"]
"""Whose data a column is."""


def updated_data(
    columns: NetworkColumns, links: Any, nodes: Any, traffic: Any, units: Any
) -> NetworkData:
    """The network's data, with the columns, the traffic and the units that are not None put in."""
    old = columns.data
    link_data, replaced = _updated_columns(columns, "link", old.links, links)
    node_data, replaced_on_nodes = _updated_columns(columns, "node", old.nodes, nodes)
    # New values must not be converted from the unit of the old. A unit such as MW is only shown.
    kept = {*link_data.keys() - replaced, *node_data.keys() - replaced_on_nodes}
    removed = {
        name
        for name in {*old.links, *old.nodes} - kept
        if name not in link_data | node_data or unit_in(old.units.get(name, ""))
    }
    all_units = {name: unit for name, unit in old.units.items() if name not in removed}
    all_units |= {
        name: unit
        for name, unit in STANDARD_UNITS.items()
        if name in link_data and (name in replaced or name not in all_units)
    }
    return NetworkData(
        link_data,
        node_data,
        old.traffic if traffic is None else checked_traffic(columns, traffic),
        all_units | _checked_units(units),
    )


def _updated_columns(
    columns: NetworkColumns, owner: Owner, old: dict[str, Column], given: Any
) -> tuple[dict[str, Column], set[str]]:
    """The `old` columns with those `given`, and the names of the ones that were given whole."""
    what = f"{owner}_data"
    if given is None:
        return old, set()
    if is_frame(given) and not given.columns.is_unique:
        raise InputError(f"{what} has two columns of one name")
    if not is_frame(given) and not has_values(given):
        raise InputError(
            f"{what} must map names to columns, and cannot be a {type(given).__name__}"
        )
    if is_frame(given) and is_default_index(given.index):
        _check_row_order(columns, owner, given)
    updated, replaced, parser = dict(old), set(), ColumnParser(columns, owner)
    for name, values in given.items():
        if not isinstance(name, str):
            raise InputError(f"the name of a column in {what} must be text, not {name!r}")
        if values is None:
            updated.pop(name, None)
            continue
        updated[name] = parser.column(values, f"{what}[{name!r}]", old.get(name))
        if not has_values(values):
            replaced.add(name)
    return updated, replaced


def _check_row_order(columns: NetworkColumns, owner: Owner, frame: Any) -> None:
    """Refuse a frame that is read by position, though one of its columns says otherwise."""
    if owner == "node":
        own: list[Any] = list(columns.nodes)
    else:
        own = [columns.link_names.get(link) for link in range(columns.link_count())]
    titles = (title for title in frame.columns if is_title_of_key(str(title), f"{owner}s"))
    candidates = [(title, frame[title].tolist(), own) for title in titles]
    if owner == "link" and {"source", "target"} <= set(frame.columns):
        ends = list(map(columns.labels_of, range(columns.link_count())))
        candidates.append(
            ("source", list(zip(frame["source"], frame["target"], strict=True)), ends)
        )
    for title, listed, expected in candidates:
        texts, expected_texts = list(map(str, listed)), list(map(str, expected))
        if texts != expected_texts and sorted(texts) == sorted(expected_texts):
            raise InputError(
                f"{owner}_data goes by position, but its column {title!r} is in another order: "
                f"make what names the {owner}s its index, with set_index"
            )


class ColumnParser:
    """Reads arguments that give a value to each link, or to each node, of one network."""

    def __init__(self, columns: NetworkColumns, owner: Owner) -> None:
        self._columns, self._owner = columns, owner
        self._finder = ItemFinder(columns)
        self.count = columns.link_count() if owner == "link" else len(columns.nodes)

    def column(self, given: Any, what: str, old: Column | None = None) -> Column:
        """A column from one value for all, from values in order, or from a mapping.

        What a mapping leaves out keeps its value in `old`, or else is missing.
        """
        if not is_collection(given):
            return as_column([given] * self.count)
        if (mapping := self._as_mapping(given, what)) is not None:
            values = [None] * self.count if old is None else values_of(old)
            for item, value in mapping.items():
                for position in self._finder.find(item, what, (self._owner,)).positions:
                    values[position] = value
            return as_column(values)
        if isinstance(given, Set):
            raise InputError(f"{what} must be in order, and cannot be a {type(given).__name__}")
        is_plain = type(given) is np.ndarray and given.ndim == 1 and given.dtype.kind == "f"
        values = given if is_plain else python_values(given, what)
        if len(values) != self.count:
            raise InputError(
                f"{what} has {len(values)} values, but there are {self.count} {self._owner}s"
            )
        return as_column(values)

    def _as_mapping(self, given: Any, what: str) -> dict[Any, Any] | None:
        """The values by their items, or None if they go by position."""
        if is_series(given) and self._goes_by_position(given.index, what):
            return None
        is_mapping = is_series(given) or has_values(given) or is_view_of_pairs(given)
        return as_dict(given, what) if is_mapping else None

    def _goes_by_position(self, index: Any, what: str) -> bool:
        """Whether a Series is read in order, because its index is only the numbers of its rows."""
        if index_holds_labels(index) or len(index) != self.count:
            return False
        meanings = [self._finder.meanings(key, (self._owner,)) for key in index.tolist()]
        if any(meanings) and set(index.tolist()) != set(range(self.count)):
            return False
        if not all(meanings):
            if not is_default_index(index):
                check_order(index, what, [{position} for position in range(self.count)])
            return True
        if any(found[0].positions != [position] for position, found in enumerate(meanings)):
            raise InputError(
                f"{what} is a Series whose index may hold labels or count rows: "
                "pass its .to_dict() or its .to_numpy()"
            )
        return True


def checked_traffic(columns: NetworkColumns, traffic: Any) -> dict[tuple[Any, Any], float]:
    if (given := as_dict(traffic, "traffic")) is None:
        kind = type(traffic).__name__
        raise InputError(f"traffic must map pairs of nodes to amounts, and cannot be a {kind}")
    amounts = {}
    for pair, amount in given.items():
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"traffic must map pairs of nodes to amounts, and {pair!r} is no pair")
        numbers = columns.numbers_of(pair, "traffic's end")
        if (number := amount_in(amount)) is None:
            raise InputError(f"the traffic of {pair!r} must be 0 or more, not {amount!r:.80}")
        amounts[columns.nodes[numbers[0]], columns.nodes[numbers[-1]]] = number
    return amounts


def _checked_units(units: Any) -> dict[str, str]:
    given = {} if units is None else as_dict(units, "units")
    if given is None or not all(isinstance(text, str) for item in given.items() for text in item):
        raise InputError(f"units must map the names of columns to texts, not be {units!r:.80}")
    for name, unit in STANDARD_UNITS.items():
        stated = given.get(name, unit)
        if unit_in(stated.removesuffix(ASSUMED)) != unit_in(unit):
            raise InputError(f"{name!r} is always in {unit}, so convert it from {stated!r}")
    return given
