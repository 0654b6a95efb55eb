"""A water network as EPANET and WNTR describe it, and the rules that make a draft of it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

from netrel._base.errors import InputError
from netrel._io.draft import Draft, LinkDraft, Options
from netrel._io.utilities.water_demands import Demand, DemandModel

# Nodes and links are put in the order of these kinds, which is that of an EPANET file's sections.
NODE_KINDS = ("junction", "reservoir", "tank")
LINK_KINDS = ("pipe", "pump", "valve")
# Pressure reducing and pressure sustaining valves shut against a reverse flow while they regulate.
_ONE_WAY_VALVES = ("PRV", "PSV")
_VALVES = (*_ONE_WAY_VALVES, "PBV", "FCV", "TCV", "GPV", "PCV")
# A user can give each element of a WNTR model attributes of its own. Without a limit on columns,
# their cells could grow with the square of the input. WNTR itself has about 30 attributes.
_MOST_COLUMNS = 200

HEIGHTS = ("elevation", "base_head", "init_level", "min_level", "max_level", "tank_diameter")
"""The attributes of nodes that are given in metres."""


class Conversion(NamedTuple):
    """The unit of a column, and the factor that brings an attribute's numbers to it."""

    unit: str
    factor: float | None = 1.0
    """None if the input's unit is unknown. The column is then left out."""


@dataclass(slots=True)
class WaterNode:
    name: str
    kind: str
    attributes: dict[str, Any]
    """Each is a float, a flag or text, in the input's unit."""
    demands: Sequence[Demand] = ()


@dataclass(slots=True)
class WaterLink:
    name: str
    kind: str
    u: str
    v: str
    attributes: dict[str, Any]
    """Each is a float, a flag or text, in the input's unit."""
    status: str
    """The initial status: "open", "closed", or "active" for a valve that regulates."""
    has_check_valve: bool = False
    valve_type: str | None = None


@dataclass
class WaterNetwork:
    """What a reader found. An `InputError` from here leaves it to the reader to name the place."""

    conversions: dict[str, Conversion]
    """The attributes that have a unit, with "demand" among them."""
    demand_model: DemandModel
    nodes: dict[str, WaterNode] = field(default_factory=dict)
    links: dict[str, WaterLink] = field(default_factory=dict)
    positions: dict[Hashable, Any] = field(default_factory=dict)
    regulated: set[str] = field(default_factory=set)
    """The links to which a control or a rule gives a setting."""

    def add_node(self, node: WaterNode) -> None:
        if self.nodes.setdefault(node.name, node) is not node:
            raise InputError(f"two nodes have the id {node.name!r}")

    def add_link(self, link: WaterLink) -> None:
        if self.links.setdefault(link.name, link) is not link:
            raise InputError(f"two links have the id {link.name!r}")
        for end in (link.u, link.v):
            if end not in self.nodes:
                raise InputError(
                    f"{link.name!r} ends at {end!r}, which is no junction, reservoir or tank"
                )
        if link.kind == "valve" and link.valve_type not in _VALVES:
            raise InputError(
                f"a valve's type must be one of {', '.join(_VALVES)}, not {link.valve_type!r}"
            )

    def add_action(self, words: Sequence[str]) -> None:
        """Take note of a control's action, such as `VALVE 7 SETTING IS 30`."""
        if len(words) > 2 and (words[2].upper() == "SETTING" or words[-1].upper() == "ACTIVE"):
            self.regulated.add(words[1])

    def draft(self, options: Options) -> Draft:
        nodes = sorted(self.nodes.values(), key=lambda node: NODE_KINDS.index(node.kind))
        links = sorted(self.links.values(), key=lambda link: LINK_KINDS.index(link.kind))
        draft = Draft(
            options,
            [
                LinkDraft(link.u, link.v, name=link.name, directed=self._is_one_way(link, options))
                for link in links
            ],
            nodes=[node.name for node in nodes],
            positions=self.positions,
        )
        means = [self.demand_model.mean(node.name, node.demands) for node in nodes]
        # A negative demand is an inflow, which is the usual way to model a well.
        draft.sources = [
            node.name
            for node, mean in zip(nodes, means, strict=True)
            if node.kind != "junction" or mean < 0
        ]
        node_columns = {
            "demand": self.demand_model.column(means, options.warnings),
            "kind": [node.kind for node in nodes],
        }
        link_columns: dict[str, list[Any]] = {
            "length": [
                link.attributes.get("length") if link.kind == "pipe" else 0.0 for link in links
            ],
            "diameter": [link.attributes.get("diameter") for link in links],
            "kind": [link.kind for link in links],
            # The status is only the initial one, and pumps and valves change theirs as a matter of
            # course. So only a closed pipe counts as normally out of use.
            "standby": [link.kind == "pipe" and link.status == "closed" for link in links],
            "initial_status": [link.status for link in links],
            "valve_type": [link.valve_type for link in links],
        }
        draft.node_data = self._columns(node_columns, nodes, options.warnings)
        draft.link_data = self._columns(link_columns, links, options.warnings)
        draft.units = {
            name: conversion.unit
            for name, conversion in self.conversions.items()
            if name in draft.node_data or name in draft.link_data
        }
        return draft

    def _is_one_way(self, link: WaterLink, options: Options) -> bool:
        if link.valve_type not in _ONE_WAY_VALVES:
            return link.kind == "pump" or link.has_check_valve
        # A valve whose status is "open" does not regulate, and lets water pass as a pipe does. That
        # lasts until a control gives it a setting.
        if link.status == "open" and link.name in self.regulated:
            options.warnings.append(
                f"the {link.valve_type} {link.name!r} starts fully open, but a control makes it "
                "regulate, so it is one-way; remove that control to let it pass both ways"
            )
            return True
        return link.status != "open"

    def _columns(
        self,
        standard: dict[str, list[Any]],
        elements: Sequence[WaterNode | WaterLink],
        warnings: list[str],
    ) -> dict[str, list[Any]]:
        """The `standard` columns and one for each other attribute, converted, and none empty."""
        rows = [element.attributes for element in elements]
        names = list(dict.fromkeys(chain(standard, *rows)))
        if len(names) > _MOST_COLUMNS:
            warnings.append(
                f"there are more than {_MOST_COLUMNS} attributes, "
                f"so {names[_MOST_COLUMNS]!r} and all later ones are left out"
            )
        columns = {}
        for name in names[:_MOST_COLUMNS]:
            values = standard[name] if name in standard else [row.get(name) for row in rows]
            factor = self.conversions[name].factor if name in self.conversions else 1.0
            if factor is not None and any(value is not None for value in values):
                columns[name] = [
                    value * factor if type(value) is float else value for value in values
                ]
        return columns
