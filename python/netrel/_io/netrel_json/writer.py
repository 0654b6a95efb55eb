"""A network as netrel JSON, with a node, a link, an event or a column to each line."""

import json
from typing import Any

from netrel._base.errors import InputError
from netrel._io.netrel_json.data import data_to_json
from netrel._io.netrel_json.lifetimes import lifetime_to_json
from netrel._io.netrel_json.reader import VERSION
from netrel._io.netrel_json.values import value_to_json
from netrel._io.probability_fields import probability_fields
from netrel._io.writer_checks import lost_data_warnings
from netrel._network.components import Component, Event, Link, Node, describe_component
from netrel._network.conditions import Condition, Need
from netrel._network.network import Network, columns_of
from netrel._probability.lifetimes import is_lifetime
from netrel._probability.values import PERFECT


def json_text(network: Network, warnings: list[str]) -> str:
    writer = _Writer(network)
    parts: dict[str, Any] = {
        "nodes": list(map(writer.item, columns_of(network).node_items())),
        "links": list(map(writer.item, network.links)),
        "events": list(map(writer.item, columns_of(network).dependencies.events)),
        "conditions": [
            {"k": condition.k, "of": list(map(writer.need, condition.inputs))}
            for condition in writer.conditions
        ],
        "sources": list(map(value_to_json, network.sources)),
    }
    data_parts, kept = data_to_json(columns_of(network).data)
    warnings += lost_data_warnings(columns_of(network).data, kept, "JSON")
    # A network is written as version 1 if it can be, since every release can read that.
    is_newer = data_parts or writer.has_written_perfect
    entries = ['  "format": "netrel"', f'  "version": {VERSION if is_newer else 1}']
    for key, items in (parts | data_parts).items():
        if isinstance(items, dict):
            lines = ",".join(f"\n    {_dumped(name)}: {_dumped(items[name])}" for name in items)
            entries.append(f'  "{key}": {{{lines}\n  }}')
        elif items or key == "links":
            lines = ",".join(f"\n    {_dumped(item)}" for item in items)
            entries.append(f'  "{key}": [{lines}\n  ]')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _dumped(item: Any) -> str:
    try:
        return json.dumps(item, ensure_ascii=False, allow_nan=False)
    except ValueError:
        raise InputError("JSON cannot hold a number with so many digits") from None


class _Writer:
    """Turns components into JSON objects, which refer to conditions by their numbers."""

    def __init__(self, network: Network) -> None:
        # Each condition is listed once, after its inputs. Conditions may share inputs many levels
        # deep, so nesting them could take exponential space.
        listed = (
            need
            for need in columns_of(network).dependencies.conditions
            if isinstance(need, Condition)
        )
        self.conditions = {condition: number for number, condition in enumerate(listed)}
        self._positions = network.positions
        self._lifetimes: dict[int, dict[str, Any]] = {}
        self.has_written_perfect = False

    def need(self, need: Need) -> Any:
        if isinstance(need, Condition):
            return {"condition": self.conditions[need]}
        return value_to_json(need)

    def item(self, component: Component) -> dict[str, Any]:
        try:
            return self._fields(component)
        except InputError as error:
            raise InputError(f"{describe_component(component)}: {error}") from None

    def _fields(self, component: Component) -> dict[str, Any]:
        if isinstance(component, Link):
            labels = {"u": component.u, "v": component.v}
            details = {"name": component.name, "directed": component.directed or None}
        elif isinstance(component, Node):
            labels = {"label": component.label}
            details = {"position": self._positions.get(component.label)}
        else:
            labels, details = {"name": component.name}, {}
        item = {key: value_to_json(label) for key, label in labels.items()}
        item |= self._probability(component.p)
        item |= {key: value_to_json(value) for key, value in details.items() if value is not None}
        if not isinstance(component, Event) and component.needs is not None:
            item["needs"] = self.need(component.needs)
        return item

    def _probability(self, p: Any) -> dict[str, Any]:
        if p is PERFECT:
            self.has_written_perfect = True
            return {"p": PERFECT.value}
        if not is_lifetime(p):
            return {key: value_to_json(value) for key, value in probability_fields(p).items()}
        if id(p) not in self._lifetimes:
            self._lifetimes[id(p)] = lifetime_to_json(p)
        return {"lifetime": self._lifetimes[id(p)]}
