"""A network's breakers, switches and standby links, and what is out already."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netrel import _core
from netrel._base.checks import non_negative
from netrel._base.containers import is_hashable
from netrel._base.errors import InputError, warn
from netrel._base.options import either, option
from netrel._network.columns import NetworkColumns
from netrel._network.core_graph import core_structure
from netrel._network.data import DEVICES, values_of
from netrel._network.items import ItemFinder, component_positions, positions_by_kind
from netrel._network.network import Network, columns_of
from netrel._probability.evaluation import ComponentProbabilities

Flags: TypeAlias = NDArray[np.bool_]
FirstStage: TypeAlias = tuple[Flags, list[bool]]
"""The devices that limit a fault at first, and whether each link is a standby link."""

_ENDS_AT = {"from": (True, False), "to": (False, True), "both": (True, True)}
# A column with one of these words in its name, and ends as its values, was surely meant as devices.
_OTHER_NAMES = {
    "breaker": re.compile("breaker|fuse|recloser", re.IGNORECASE),
    "switch": re.compile("switch|valve|isolator|disconnector|sectionali", re.IGNORECASE),
}


class Plant(NamedTuple):
    """A network with its devices, as the core takes it."""

    make_structure: Callable[[], _core.Graph]
    """The core calls this, so that it can free the graph once it has its own copy."""
    devices: Flags
    """A row for each link, which says whether a zone ends at its first and at its second node."""
    out_links: list[int]
    out_nodes: list[int]
    out_events: list[int]


class Protection:
    """The checked columns `breaker`, `switch` and `standby`, and the items that are `out`."""

    def __init__(self, network: Network, out: Any = None) -> None:
        self._network = network
        columns = columns_of(network)
        self._breakers, self._switches = _devices(columns, "breaker"), _devices(columns, "switch")
        self._standby = _standby(columns)
        self._out = [] if out is None else ItemFinder(columns).find_all(out, "out")

    def plant(self) -> Plant:
        """The network with the devices of either kind."""
        devices = _or_everywhere(self._breakers | self._switches) | self._standby[:, None]
        make_structure = partial(core_structure, self._network)
        return Plant(make_structure, devices, *positions_by_kind(self._out).values())

    def probabilities(self) -> ComponentProbabilities:
        """The probabilities of the components. One that is out needs none of its own."""
        columns = columns_of(self._network)
        return columns.probabilities(down=component_positions(columns, self._out))

    def switching_hours(self, switching: object) -> float:
        """The checked argument. It must be given where the first stage is sure to matter."""
        if switching is not None:
            hours = non_negative(switching, "switching")
            if hours == np.inf:
                raise InputError(f"{option('switching')} must be a finite number of hours")
            return hours
        if self._breakers.any() and (self._switches.any() or self._standby.any()):
            others = "switches" if self._switches.any() else "standby links"
            raise InputError(
                f"the network has breakers and {others}, so say how many hours the switching after "
                f"a fault takes, as in {either('switching=1', '--switching 1')}, or give 0 if it "
                "is at once"
            )
        return 0.0

    def first_stage(self) -> FirstStage:
        """What holds until the switching is done."""
        breakers = self._breakers if self._breakers.any() else self._switches
        return _or_everywhere(breakers), self._standby.tolist()


def _or_everywhere(devices: Flags) -> Flags:
    """A network that names no device is taken to isolate each link and node by itself."""
    return devices if devices.any() else np.ones_like(devices)


def _devices(columns: NetworkColumns, name: str) -> Flags:
    for title in filter(_OTHER_NAMES[name].search, columns.data.links):
        places = (place for _, place in _given(columns, title) if isinstance(place, str))
        if title not in DEVICES and any(place.lower() in _ENDS_AT for place in places):
            warn(f"the link column {title!r} is not read as devices: put them under {name!r}")
    devices = np.zeros((columns.link_count(), 2), bool)
    for link, place in _given(columns, name):
        if not isinstance(place, str) or place not in _ENDS_AT:
            raise InputError(
                f"the {name} of {columns.describe_link(link)} is {place!r:.80}, "
                "but must be 'from', 'to' or 'both', which is the end that it sits at"
            )
        devices[link] = _ENDS_AT[place]
    return devices


def _standby(columns: NetworkColumns) -> Flags:
    standby = np.zeros(columns.link_count(), bool)
    for link, flag in _given(columns, "standby"):
        if not is_hashable(flag) or flag not in {False, True}:
            raise InputError(
                f"the standby of {columns.describe_link(link)} is {flag!r:.80}, "
                "but must be true or false"
            )
        standby[link] = flag
    return standby


def _given(columns: NetworkColumns, name: str) -> list[tuple[int, Any]]:
    """Each link that has a value in the column `name`, with that value."""
    values = values_of(columns.data.links[name]) if name in columns.data.links else []
    return [(link, value) for link, value in enumerate(values) if value is not None]
