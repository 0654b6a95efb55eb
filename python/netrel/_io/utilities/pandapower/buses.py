"""The buses of a net: which are in service, where they lie, and what they draw and feed in."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from netrel._base.errors import InputError
from netrel._io.json_text import parsed_json
from netrel._io.utilities.pandapower.tables import (
    Element,
    Key,
    Tables,
    elements_of,
    some_of,
    typed,
)

Point = tuple[float, float]
_Powers = dict[str, Callable[[Element], float]]


def _scaled_sum(*titles: str) -> Callable[[Element], float]:
    return lambda element: sum(map(element.number, titles)) * element.number("scaling", 1)


def _motor_power(motor: Element) -> float:
    """The electrical power of a motor, whose table gives the rated power at its shaft."""
    shaft = _scaled_sum("pn_mech_mw")(motor) * motor.number("loading_percent", 100)
    return shaft / (motor.number("efficiency_percent", 100) or math.nan)


# These give an element's active power in MW at rated voltage, by the name of its table. A shunt's
# power is a loss and not a demand.
_CONSUMERS: _Powers = {
    "load": _scaled_sum("p_mw"),
    "asymmetric_load": _scaled_sum("p_a_mw", "p_b_mw", "p_c_mw"),
    "motor": _motor_power,
    "ward": _scaled_sum("ps_mw", "pz_mw"),
    "xward": _scaled_sum("ps_mw", "pz_mw"),
    "load_dc": _scaled_sum("p_dc_mw"),
}
_STATIC_GENERATORS: _Powers = {
    "sgen": _scaled_sum("p_mw"),
    "asymmetric_sgen": _scaled_sum("p_a_mw", "p_b_mw", "p_c_mw"),
}
_STORAGE: _Powers = {"storage": _scaled_sum("p_mw")}
_FEEDERS = ("ext_grid", "source_dc", "gen")
BUS_TABLES = {"bus", "bus_dc", *_FEEDERS, *_CONSUMERS, *_STATIC_GENERATORS, *_STORAGE}
POWER_COLUMNS = ("demand", "supply", "sgen_p_mw", "storage_p_mw")


class Buses:
    """The AC and DC buses, and the elements that stand at a single one."""

    def __init__(self, tables: Tables, warnings: list[str], *, has_text_labels: bool) -> None:
        self._tables, self._warnings, self._has_text_labels = tables, warnings, has_text_labels
        buses = elements_of(tables, "bus") + elements_of(tables, "bus_dc")
        self._known = {bus.key for bus in buses}
        self.in_service = {bus.key: bus for bus in buses if bus.is_in_service}
        if not self.in_service:
            raise InputError("the net has no bus in service")
        self.strays: list[Element] = []
        """The elements that refer to a bus or a branch that the net does not have."""

    def label(self, bus: Key) -> Hashable:
        table, number = bus
        if table != "bus":
            return f"{table} {number}"
        return str(number) if self._has_text_labels else number

    def exist(self, buses: Sequence[Key], element: Element) -> bool:
        """Whether the net has these buses of an `element`, which is noted as a stray if not."""
        if not (do_exist := self._known.issuperset(buses)):
            self.strays.append(element)
        return do_exist

    def _attached(self, *names: str) -> Iterator[tuple[Key, Element]]:
        """The elements of these tables that are in service at a bus in service, with that bus."""
        for name in names:
            for element in elements_of(self._tables, name):
                if element.is_in_service:
                    bus = element.bus("bus_dc" if name.endswith("_dc") else "bus")
                    if self.exist([bus], element) and bus in self.in_service:
                        yield bus, element

    def supplies(self) -> dict[Key, float]:
        """The most power in MW that each source can feed in: infinite, or NaN if it is not known.

        A source is a bus with an external grid, a slack generator, or a generator that can give
        active power, which a synchronous condenser cannot. Static generators and storage follow a
        voltage that others hold, so they cannot keep an island alive and make no source. A static
        generator at a source does add to its supply: pandapower turns all but the first of a bus's
        generators into static ones when it converts a MATPOWER case.
        """
        supplies: dict[Key, float] = {}
        idle = []
        for bus, feeder in self._attached(*_FEEDERS):
            is_slack = feeder.table != "gen" or feeder.flag("slack", default=False)
            most = feeder.number("max_p_mw", math.inf if is_slack else feeder.number("p_mw"))
            if is_slack or most > 0 or math.isnan(most):
                supplies[bus] = supplies.get(bus, 0) + most
            elif "max_p_mw" not in feeder.cells:
                idle.append((bus, feeder))
        dispatchable = []
        for bus, static in self._attached("sgen"):
            if bus in supplies:
                supplies[bus] += max(static.number("max_p_mw", static.number("p_mw")), 0)
            elif typed(static.cells.get("controllable")) is True and static.number("max_p_mw") > 0:
                dispatchable.append(static)
        # These may be power stations: the conversion makes static ones of those at PQ buses too.
        if dispatchable:
            self._warnings.append(
                f"static generators are no sources, even if controllable: {some_of(dispatchable)}; "
                "pandapower's replace_sgen_by_gen turns them into generators, which are"
            )
        if doubtful := [generator for bus, generator in idle if bus not in supplies]:
            self._warnings.append(
                f"generators that give no active power are no sources: {some_of(doubtful)}; "
                "give a max_p_mw to those that can"
            )
        return supplies

    def powers(self) -> dict[str, dict[Key, float]]:
        """The columns of what is drawn and fed in, each with the buses that have any."""
        demands = self._totals(_CONSUMERS, "demand")
        return {
            "demand": {bus: max(demand, 0.0) for bus, demand in demands.items()},
            "sgen_p_mw": self._totals(_STATIC_GENERATORS, "sgen_p_mw"),
            "storage_p_mw": self._totals(_STORAGE, "storage_p_mw"),
        }

    def _totals(self, powers: _Powers, column: str) -> dict[Key, float]:
        """The sum at each bus, or nothing if a term is unknown, which would later count as 0."""
        totals: dict[Key, float] = {}
        unknown = []
        for bus, element in self._attached(*powers):
            power = powers[element.table](element)
            totals[bus] = totals.get(bus, 0) + power
            if not math.isfinite(power):
                unknown.append(element)
        if unknown:
            self._warnings.append(
                f"no power in MW is given for {some_of(unknown)}, so {column} is left out"
            )
        return {} if unknown else totals

    def positions(self) -> dict[Key, Point]:
        """The positions from the column `geo`, or as before pandapower 3 from `bus_geodata`."""
        points: dict[Key, Point | None] = {}
        try:
            for row in elements_of(self._tables, "bus_geodata"):
                if "x" in row.cells and ("bus", row.label) in self.in_service:
                    points["bus", row.label] = middle_of([(row.number("x"), row.number("y"))])
        except InputError as error:
            self._warnings.append(f"{error}, so its positions are left out")
        for key, bus in self.in_service.items():
            if "geo" in bus.cells:
                points[key] = _point_in(bus.cells["geo"])
        if unread := [self.in_service[key] for key, point in points.items() if point is None]:
            self._warnings.append(f"geodata that is no position is left out: {some_of(unread)}")
        return {key: point for key, point in points.items() if point is not None}


def _point_in(geo: Any) -> Point | None:
    """The position of a GeoJSON point, or the middle of a line, as which a busbar may be drawn."""
    try:
        geometry = parsed_json(geo) if isinstance(geo, str) else geo
        coordinates = geometry["coordinates"]
        points = [coordinates] if geometry["type"] == "Point" else coordinates
        return middle_of([(typed(x), typed(y)) for x, y, *_ in points])
    except (LookupError, TypeError, ValueError, OverflowError):
        return None


def middle_of(points: Sequence[Point]) -> Point | None:
    """The mean of the points, if there are any and it is finite."""
    if not points:
        return None
    x, y = (sum(axis) / len(points) for axis in zip(*points, strict=True))
    return (x, y) if math.isfinite(x) and math.isfinite(y) else None
