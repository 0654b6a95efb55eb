"""WNTR's water network models, in memory or as JSON. WNTR is never imported here.

Both forms are the dictionary of `WaterNetworkModel.to_dict`, whose values are all in SI units.
"""

import re
import sys
from decimal import Decimal
from typing import Any

import numpy as np

from netrel._base.containers import is_missing, is_real
from netrel._base.errors import InputError
from netrel._io.draft import Draft, Options, located
from netrel._io.json_text import items_of
from netrel._io.utilities.water import (
    HEIGHTS,
    LINK_KINDS,
    NODE_KINDS,
    Conversion,
    WaterLink,
    WaterNetwork,
    WaterNode,
)
from netrel._io.utilities.water_demands import Demand, DemandModel, finite_or_text

_CONVERSIONS = {
    "demand": Conversion("m³/h", 3600.0),
    "length": Conversion("km", 0.001),
    "diameter": Conversion("mm", 1000.0),
    "base_demand": Conversion("m³/h", 3600.0),
    "min_vol": Conversion("m³"),
    "power": Conversion("W"),
    "leak_area": Conversion("m²"),
    **dict.fromkeys((*HEIGHTS, "minimum_pressure", "required_pressure"), Conversion("m")),
}
# WNTR's `LinkStatus` has two names for an open link, and one for a pipe with a check valve.
_STATUSES = {"open": "open", "opened": "open", "cv": "open", "closed": "closed", "active": "active"}
# The node or the link itself holds these, so they make no columns.
_STRUCTURAL_KEYS = {
    *("name", "node_type", "link_type", "start_node_name", "end_node_name", "check_valve", "cv")
}
# These attributes hold names, which stay text even if they look like numbers.
_NAMING_KEY = re.compile(r"(?:^tag|_name|_pattern|_curve|_category)$")


def wntr_draft(model: Any, options: Options) -> Draft:
    """The network of a `WaterNetworkModel`."""
    # Whoever holds a model has imported WNTR already.
    model_class: Any = getattr(sys.modules.get("wntr.network"), "WaterNetworkModel", ())
    if not isinstance(model, model_class):
        raise InputError(f"expected a WaterNetworkModel of WNTR, not a {type(model).__name__}")
    return wntr_json_draft(model.to_dict(), options)


def is_wntr_json(document: Any) -> bool:
    """Whether parsed JSON is a model of WNTR, and not some graph that was made from one."""
    if not isinstance(document, dict):
        return False
    links = document.get("links")
    first = links[0] if isinstance(links, list) and links else None
    if isinstance(first, dict) and "source" in first:
        return False
    version = document.get("version")
    if isinstance(version, str) and version.startswith("wntr"):
        return True
    return isinstance(first, dict) and "link_type" in first and "start_node_name" in first


def wntr_json_draft(document: dict[str, Any], options: Options) -> Draft:
    """The network in the dictionary of a model, which is what WNTR's JSON holds."""
    options.refuse_table_options("a WNTR model")
    hydraulic = _object(_object(document.get("options")).get("hydraulic"))
    conversions = dict(_CONVERSIONS)
    # Only the Darcy-Weisbach formula has a roughness with a unit.
    if hydraulic.get("headloss") == "D-W":
        conversions["roughness"] = Conversion("mm", 1000.0)
    network = WaterNetwork(conversions, _demand_model(document, hydraulic))
    for place, item in items_of(document, "nodes"):
        with located(place):
            node = _node(_object(item))
            network.add_node(node)
        position = tuple(map(finite_or_text, _array(item.get("coordinates"))[:2]))
        if list(map(type, position)) == [float, float]:
            network.positions[node.name] = position
    if not network.nodes:
        raise InputError("the model has no junctions, reservoirs or tanks")
    # WNTR puts a node at the origin unless it is told where it is.
    if set(network.positions.values()) == {(0, 0)}:
        network.positions.clear()
    for place, item in items_of(document, "links"):
        with located(place):
            network.add_link(_link(_object(item)))
    for control in map(_object, _array(document.get("controls"))):
        for action in _array(control.get("then_actions")) + _array(control.get("else_actions")):
            network.add_action(str(action).split())
    return network.draft(options)


def _demand_model(document: dict[str, Any], hydraulic: dict[str, Any]) -> DemandModel:
    patterns = {
        str(pattern.get("name")): list(map(finite_or_text, _array(pattern.get("multipliers"))))
        for pattern in map(_object, _array(document.get("patterns")))
    }
    default_pattern = _pattern_name(hydraulic.get("pattern", "1"))
    multiplier = finite_or_text(hydraulic.get("demand_multiplier", 1))
    return DemandModel(patterns, default_pattern, multiplier)


def _node(item: dict[str, Any]) -> WaterNode:
    kind = _kind(item, "node_type", NODE_KINDS)
    node = WaterNode(_name(item, "name"), kind, _attributes(item))
    # A column's name has one unit, and `diameter` is that of links, in millimetres.
    if "diameter" in node.attributes:
        node.attributes["tank_diameter"] = node.attributes.pop("diameter")
    if kind == "junction":
        node.demands = _demands(item)
    return node


def _demands(junction: dict[str, Any]) -> list[Demand]:
    """A junction's demands. As in WNTR, its `base_demand` counts only if it has no list of them."""
    given = [
        (category.get("base_val", 0), category.get("pattern_name"))
        for category in map(_object, _array(junction.get("demand_timeseries_list")))
    ]
    if not given and junction.get("base_demand") is not None:
        pattern = junction.get("pattern_name") or junction.get("demand_pattern")
        given = [(junction["base_demand"], pattern)]
    return [Demand(finite_or_text(base), _pattern_name(pattern)) for base, pattern in given]


def _link(item: dict[str, Any]) -> WaterLink:
    kind = _kind(item, "link_type", LINK_KINDS)
    name, u, v = (_name(item, key) for key in ("name", "start_node_name", "end_node_name"))
    written = item.get("initial_status")
    status = str(written).lower()
    if written is None:
        status = "active" if kind == "valve" else "open"
    elif status not in _STATUSES:
        raise InputError(f"initial_status must be Open, Closed or Active, not {written!r}")
    link = WaterLink(name, kind, u, v, _attributes(item), _STATUSES[status])
    if kind == "valve":
        link.valve_type = str(item.get("valve_type", "")).upper()
    elif kind == "pipe":
        # Early releases of WNTR called the flag `cv`.
        flag = item.get("check_valve", item.get("cv"))
        if flag not in (True, False, None):
            raise InputError(f"check_valve must be true or false, not {flag!r}")
        link.has_check_valve = bool(flag) or status == "cv"
    return link


def _kind(item: dict[str, Any], key: str, kinds: tuple[str, ...]) -> str:
    kind = str(item.get(key)).lower()
    if kind not in kinds:
        choices = ", ".join(map(str.title, kinds))
        raise InputError(f"{key} must be one of {choices}, not {item.get(key)!r}")
    return kind


def _name(item: dict[str, Any], key: str) -> str:
    name = item.get(key)
    if not isinstance(name, str):
        raise InputError(f"{key} must be text, not {name!r}")
    return str(name)


def _pattern_name(value: Any) -> str | None:
    return None if value is None or is_missing(value) else str(value)


def _attributes(item: dict[str, Any]) -> dict[str, Any]:
    """The attributes that are single values, including any that the user has added."""
    attributes: dict[str, Any] = {}
    for key, value in item.items():
        if value is None or key in _STRUCTURAL_KEYS:
            continue
        if isinstance(value, str):
            attributes[key] = value if _NAMING_KEY.search(key) else finite_or_text(value)
        elif isinstance(value, bool | np.bool_):
            attributes[key] = bool(value)
        elif (isinstance(value, Decimal) or is_real(value)) and not is_missing(value):
            attributes[key] = finite_or_text(value)
    return attributes


def _object(value: Any) -> dict[str, Any]:
    """The value if it is an object, or else an empty one, from which everything is missing."""
    return value if isinstance(value, dict) else {}


def _array(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else []
