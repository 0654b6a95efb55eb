"""The user's data in netrel JSON, which is what version 2 adds."""

import json
from decimal import Decimal
from typing import Any

import numpy as np

from netrel._base.errors import InputError
from netrel._io.draft import Draft, located
from netrel._io.json_text import items_of
from netrel._io.netrel_json.values import (
    datum_from_json,
    datum_to_json,
    float_from_json,
    value_from_json,
    value_to_json,
)
from netrel._network.data import Column, NetworkData, values_of

DATA_PARTS = ("link_data", "node_data", "traffic", "units")


def data_to_json(data: NetworkData) -> tuple[dict[str, Any], NetworkData]:
    """The parts of the document that are not empty, and the data that they hold."""
    links, nodes = _columns_to_json(data.links), _columns_to_json(data.nodes)
    traffic = [[*map(value_to_json, pair), amount] for pair, amount in data.traffic.items()]
    dropped = {*data.links, *data.nodes} - {*links, *nodes}
    units = {name: unit for name, unit in data.units.items() if name not in dropped}
    kept = data._replace(
        links={name: data.links[name] for name in links},
        nodes={name: data.nodes[name] for name in nodes},
    )
    parts = zip(DATA_PARTS, (links, nodes, traffic, units), strict=True)
    return {key: part for key, part in parts if part}, kept


def _columns_to_json(columns: dict[str, Column]) -> dict[str, list[Any]]:
    """The columns that JSON can hold."""
    found = {}
    for name, column in columns.items():
        try:
            values = list(map(datum_to_json, values_of(column)))
            json.dumps([name, values], ensure_ascii=False).encode()
        except ValueError:
            continue
        found[name] = values
    return found


def read_data(document: dict[str, Any], draft: Draft) -> None:
    if "node_data" in document:
        draft.list_all_nodes()
    draft.link_data = _columns_from_json(document, "link_data", len(draft.links))
    draft.node_data = _columns_from_json(document, "node_data", len(draft.nodes))
    draft.units = _object_at(document, "units")
    for place, item in items_of(document, "traffic"):
        with located(place):
            if not isinstance(item, list) or len(item) != 3:
                raise InputError("expected [u, v, amount]")
            pair = value_from_json(item[0]), value_from_json(item[1])
            if pair in draft.traffic:
                raise InputError(f"{pair!r} is listed twice")
            draft.traffic[pair] = float_from_json(item[2])


def _columns_from_json(document: dict[str, Any], key: str, count: int) -> dict[str, Any]:
    columns = {}
    for name, values in _object_at(document, key).items():
        with located(f"{key}[{name!r}]"):
            if not isinstance(values, list) or len(values) != count:
                raise InputError(f"expected an array of {count} values")
            is_numeric = set(map(type, values)) <= {Decimal, type(None)}
            columns[name] = (
                np.array(values, float) if is_numeric else list(map(datum_from_json, values))
            )
    return columns


def _object_at(document: dict[str, Any], key: str) -> dict[str, Any]:
    part = document.get(key, {})
    if not isinstance(part, dict):
        raise InputError(f"{key} must be an object")
    return part
