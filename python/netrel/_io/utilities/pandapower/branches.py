"""The elements that join buses, as links, with the switches that sit on them."""

import math
from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

from netrel._base.errors import InputError
from netrel._io.utilities.pandapower.buses import Buses
from netrel._io.utilities.pandapower.tables import Element, Key, Tables, elements_of, some_of


class _BranchTable(NamedTuple):
    kind: str
    ends: tuple[str, ...]
    """The titles of the columns with the buses."""
    has_length: bool = False
    """Whether it spans a distance. The others have a length of 0, so no rate per km applies."""


BRANCH_TABLES = {
    "line": _BranchTable("line", ("from_bus", "to_bus"), has_length=True),
    "trafo": _BranchTable("transformer", ("hv_bus", "lv_bus")),
    "trafo3w": _BranchTable("transformer", ("hv_bus", "mv_bus", "lv_bus")),
    "impedance": _BranchTable("impedance", ("from_bus", "to_bus")),
    "tcsc": _BranchTable("tcsc", ("from_bus", "to_bus")),
    "dcline": _BranchTable("dc line", ("from_bus", "to_bus"), has_length=True),
    "line_dc": _BranchTable("dc line", ("from_bus_dc", "to_bus_dc"), has_length=True),
    "vsc": _BranchTable("converter", ("bus", "bus_dc")),
    "switch": _BranchTable("switch", ("bus", "element")),
}
# A switch's `et` tells in which table its `element` is.
_SWITCHED_TABLES = {"b": "bus", "l": "line", "t": "trafo", "t3": "trafo3w"}
# The links themselves show what these columns say.
_SPENT_COLUMNS = ("parallel", "et", "closed")
# Each circuit becomes a link, so a small file must not be able to ask for millions.
_MOST_PARALLEL = 1000


class Branch(NamedTuple):
    """One link: an element, one of its parallel circuits, or one winding of three."""

    u: Hashable
    v: Hashable
    name: str
    element: Element
    data: dict[str, Any]


class Branches:
    """The links of a net, in the order of `BRANCH_TABLES` and of their rows."""

    def __init__(self, tables: Tables, buses: Buses, warnings: list[str]) -> None:
        self._buses = buses
        self.links: list[Branch] = []
        self.star_points: dict[str, list[Key]] = {}
        """The label of each three-winding transformer's inner node, and the buses around it."""
        elements = {row.key: row for name in BRANCH_TABLES for row in elements_of(tables, name)}
        self._switches = _switches_by_branch(elements, buses, warnings)
        cut_off = []
        for element in elements.values():
            is_branch = element.table != "switch" or element.key in self._switches
            if not (is_branch and element.is_in_service):
                continue
            ends = _ends_of(element)
            if buses.exist(list(ends.values()), element):
                live = {title: bus for title, bus in ends.items() if bus in buses.in_service}
                if len(live) < len(ends):
                    cut_off.append(element)
                if len(live) >= 2:
                    (self._add_windings if len(ends) > 2 else self._add_circuits)(element, live)
        if cut_off:
            warnings.append(
                f"links that end at a bus out of service are left out: {some_of(cut_off)}"
            )

    def _add_circuits(self, element: Element, ends: dict[str, Key]) -> None:
        count = element.number("parallel", 1.0)
        if not (count.is_integer() and 1 <= count <= _MOST_PARALLEL):
            raise InputError(
                f"{element}: parallel must be a whole number from 1 to {_MOST_PARALLEL}, "
                f"not {element.cells['parallel']!r:.80}"
            )
        start, end = ends.values()
        switches = self._switches.get(element.key, [])
        capacity = _capacity(element, self._buses.in_service[start].number("vn_kv"))
        data = _data(element, capacity, switches, {start: "from", end: "to"})
        u, v = self._buses.label(start), self._buses.label(end)
        for circuit in range(1, int(count) + 1):
            name = str(element) if count == 1 else f"{element} circuit {circuit}"
            self.links.append(Branch(u, v, name, element, data))

    def _add_windings(self, element: Element, ends: dict[str, Key]) -> None:
        """Link each bus to a star point, so that two windings stay joined without the third."""
        star = f"{element} star"
        self.star_points[star] = list(ends.values())
        for title, bus in ends.items():
            side = title.removesuffix("_bus")
            switches = [s for s in self._switches.get(element.key, []) if s.bus("bus") == bus]
            data = _data(element, element.number(f"sn_{side}_mva"), switches, {bus: "from"})
            name = f"{element} {side}"
            self.links.append(Branch(self._buses.label(bus), star, name, element, data))


def _switches_by_branch(
    elements: dict[Key, Element], buses: Buses, warnings: list[str]
) -> dict[Key, list[Element]]:
    """The switches that sit on each branch. A switch between two buses is its own branch."""
    switches = defaultdict(list)
    misplaced = []
    for switch in (element for element in elements.values() if element.table == "switch"):
        code = switch.cells.get("et")
        if (table := _SWITCHED_TABLES.get(str(code))) is None:
            raise InputError(f"{switch}: et must be 'b', 'l', 't' or 't3', not {code!r:.80}")
        branch = switch if table == "bus" else elements.get(switch.reference("element", table))
        if branch is None:
            buses.strays.append(switch)
        elif branch.is_in_service:
            # An open switch opens its line wherever it claims to be, as in pandapower's topology.
            switches[branch.key].append(switch)
            if switch.bus("bus") not in _ends_of(branch).values():
                misplaced.append(switch)
    if misplaced:
        warnings.append(
            f"switches whose bus is no end of their branch mark no end of it: {some_of(misplaced)}"
        )
    return switches


def _ends_of(element: Element) -> dict[str, Key]:
    return {title: element.bus(title) for title in BRANCH_TABLES[element.table].ends}


def _data(
    element: Element, capacity: float, switches: list[Element], ends: dict[Key, str]
) -> dict[str, Any]:
    """A link's row of data. `ends` says which of its buses is "from" and which is "to"."""
    table = BRANCH_TABLES[element.table]
    own = element.data(without=table.ends + _SPENT_COLUMNS)
    devices: dict[str, str] = {}
    for switch in switches:
        if end := ends.get(switch.bus("bus")):
            device = "breaker" if _clears_faults(switch) else "switch"
            devices[device] = end if devices.get(device, end) == end else "both"
    return {
        "length": own.get("length_km") if table.has_length else 0.0,
        "kind": table.kind,
        "capacity": capacity,
        **devices,
        "standby": not all(switch.flag("closed", default=True) for switch in switches),
        **own,
    }


def _clears_faults(switch: Element) -> bool:
    """Whether a switch is a fuse or a circuit breaker: "CB", or with its relay as in "CB_DTOC"."""
    return str(switch.cells.get("type")).strip().casefold().partition("_")[0] in ("cb", "fuse")


def _capacity(element: Element, voltage: float) -> float:
    """What one circuit can carry, in MVA, at the rated `voltage` in kV. NaN if it is not known."""
    derating = element.number("df", 1)
    match element.table:
        case "line":
            return math.sqrt(3) * voltage * element.number("max_i_ka") * derating
        case "line_dc":
            return voltage * element.number("max_i_ka") * derating
        case "switch":
            return math.sqrt(3) * voltage * element.number("in_ka")
        case "trafo":
            return element.number("sn_mva") * derating
        case "dcline":
            return element.number("max_p_mw")
    # An impedance has an sn_mva too, but that is the base of its per-unit values and no rating.
    return math.nan
