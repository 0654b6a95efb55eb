"""How each kind of result colours the map."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from netrel._base.arrays import Floats
from netrel._base.hints import MOST_LABELS_SHOWN
from netrel._base.units import HOURS_A_YEAR
from netrel._exact.importance import Importance
from netrel._exact.per_node import NodeResults
from netrel._network.components import Component, short_names
from netrel._network.items import Found
from netrel._network.wording import sources_wording
from netrel._studies.isolation import Place, isolation_of, real_devices
from netrel._studies.outages import Outage, Outages
from netrel._studies.results import Service
from netrel._studies.tables import ComponentLosses, Consumers, is_too_rough
from netrel._studies.wording import with_unit, yearly_unit
from netrel._studies.zones import Zones
from netrel.plot._canvas import set_title
from netrel.plot._colouring import Colouring, require

# These are the powers of ten that the nodes' scales span. The chances of being cut off are there to
# tell the well meshed nodes apart too, and the hours to show who suffers most.
_CUT_OFF_DECADES, _DOWNTIME_DECADES = 6, 2
# These are easy to tell apart, and none is as dark as the marks of the devices.
_ZONE_COLOURS = ["#3b8bc9", "#ee7b30", "#3fa45b", "#d6404e", "#9467bd", "#e0b400", "#27b8c4"]
_ZONE_COLOURS += ["#e377c2", "#9c6b4e"]
_ISOLATED_COLOUR = "#d6404e"


def show_importance(colouring: Colouring, table: Importance, measure: str) -> None:
    require(colouring.network.components == table.components, "importance")
    colouring.colour_components(getattr(table, measure), measure + _caveat(not table.exact))
    set_title(colouring.ax, table.result.question, table.result)


def show_supply(colouring: Colouring, nodes: NodeResults) -> None:
    require(colouring.network == nodes._network, "nodes")
    origin = sources_wording(nodes._network, nodes._sources)
    # The third column holds each node's undecided mass.
    title = f"nodes: chance of being cut off from {origin}{_caveat(nodes._masses[:, 2].any())}"
    colouring.colour_nodes(nodes.to_numpy(failing=True), title, _CUT_OFF_DECADES)


def show_service(colouring: Colouring, study: Service) -> None:
    show_downtime(colouring, study.consumers, "service")
    show_losses(colouring, study.components, "service")
    lines = [f"yearly loss {study._figures()['yearly loss']}"]
    if study.rest is not None:
        lines = [f"never served: {with_unit(study.never_served, study.unit)} of {study.total:.6g}"]
        if study.rest.total:
            lines.append(f"yearly loss of the rest {study.rest._figures()['yearly loss']}")
    set_title(colouring.ax, study.question, lines=lines)


def show_losses(colouring: Colouring, table: ComponentLosses, argument: str) -> None:
    require(colouring.network.components == table.components, argument)
    measure = f"{yearly_unit(table.unit)} a year lost to their faults"
    if is_too_rough(table.improvement, table.error):
        colouring.remarks.append("links are not coloured: their errors are too large")
    else:
        colouring.colour_components(table.yearly, measure + _caveat(table.error.any()))


def show_downtime(colouring: Colouring, table: Consumers, argument: str) -> None:
    """Colour the nodes by their hours a year out of service, or by the mean of their pairs'.

    What is never served has a mark instead, since its 8,760 hours would leave the rest pale.
    """
    count, is_cut_off = len(colouring.network.nodes), table.unavailability == 1
    hours, errors = np.where(is_cut_off, 0, table.hours), HOURS_A_YEAR * table.error
    if table.are_pairs:
        pairs: Any = table.labels
        ends = np.array(colouring.node_numbers(chain.from_iterable(pairs), argument), np.intp)

        def at_nodes(amounts: Floats) -> Floats:
            return np.bincount(ends, np.repeat(amounts, 2), count).astype(float)

        weights = np.where(is_cut_off, 0, table.demand)
        traffic = at_nodes(weights)
        divisor = np.where(traffic > 0, traffic, 1)
        hours, errors = at_nodes(weights * hours) / divisor, at_nodes(weights * errors) / divisor
        is_cut_off = (traffic == 0) & (at_nodes(table.demand) > 0)
        title = "nodes: hours a year that their traffic is cut"
    else:
        require(colouring.network.nodes == table.labels, argument)
        title = "nodes: hours a year without supply"
    if is_too_rough(hours, errors):
        colouring.remarks.append("nodes are not coloured: their errors are too large")
    else:
        colouring.colour_nodes(hours, title + _caveat(table.error.any()), _DOWNTIME_DECADES)
    colouring.cut_off += np.flatnonzero(is_cut_off).tolist()


def show_outage(colouring: Colouring, outage: Outage) -> None:
    colouring.mark_down(outage.components, "outages")
    colouring.cut_off += colouring.node_numbers(outage.nodes, "outages")
    names = short_names(outage.components)
    down = " and ".join(names[:MOST_LABELS_SHOWN]) + " and more" * (len(names) > MOST_LABELS_SHOWN)
    count = f"{len(outage.nodes):,} node{'s' * (len(outage.nodes) != 1)}"
    lines = [f"cut off: {count}, with a demand of {outage.lost:.6g}"]
    set_title(colouring.ax, f"down: {down}", lines=lines)


def show_outages(colouring: Colouring, outages: Sequence[Outage]) -> None:
    """Colour the components by the risk of their outages, or without risks by the worst loss."""
    has_risks = not any(math.isnan(outage.risk) for outage in outages)
    values: dict[Component, float] = dict.fromkeys(colouring.network.components, 0.0)
    for outage in outages:
        for component in outage.components:
            require(component in values, "outages")
            if has_risks:
                values[component] += outage.risk
            else:
                values[component] = max(values[component], outage.lost)
    measure = "the risk of their outages" if has_risks else "the loss in their worst outage"
    if isinstance(outages, Outages):
        measure += f", in {outages.unit}" if outages.unit else ""
        colouring.cut_off += colouring.node_numbers(outages.cut_off, "outages")
    colouring.colour_components(np.array(list(values.values())), measure)
    set_title(colouring.ax, f"{len(outages):,} outage{'s' * (len(outages) != 1)}")


def show_zones(colouring: Colouring, zones: Zones) -> None:
    from matplotlib.colors import to_rgba_array

    network = colouring.network
    zone_of_link, zone_of_node = np.full(len(network.links), -1), np.full(len(network.nodes), -1)
    for number, zone in enumerate(zones):
        zone_of_link[colouring.link_positions(zone.links, "zones")] = number
        zone_of_node[colouring.node_numbers(zone.nodes, "zones")] = number
    require(-1 not in zone_of_link and -1 not in zone_of_node, "zones")
    places = list(dict.fromkeys(place for zone in zones for place in zone.devices))
    borders = [(zone_of_link[link], zone_of_node[node]) for link, node in _ends(colouring, places)]
    colours = to_rgba_array(_ZONE_COLOURS)[_colour_numbers(len(zones), borders)]
    colouring.link_colours, colouring.node_fills = colours[zone_of_link], colours[zone_of_node]
    _mark_devices(colouring, places)
    set_title(colouring.ax, f"{len(zones):,} zone{'s' * (len(zones) != 1)}")


def show_isolation(
    colouring: Colouring, zones: Zones, out: list[Found], sources: list[int]
) -> None:
    """Colour only the zones of the items that are `out`, and mark the devices around them."""
    from matplotlib.colors import to_rgba

    require(zones._network.links == colouring.network.links, "zones")
    isolation = isolation_of(colouring.network, zones, out)
    links = colouring.link_positions(isolation.links, "zones")
    nodes = colouring.node_numbers(isolation.nodes, "zones")
    colouring.link_colours[links] = colouring.node_fills[nodes] = to_rgba(_ISOLATED_COLOUR)
    colouring.link_weights[links] = 1
    _mark_devices(colouring, isolation.border)
    colouring.device_legend = "device to operate"
    count = len(colouring.devices)
    lines = [f"{count:,} device{'s' * (count != 1)} to operate"]
    if not set(nodes).isdisjoint(sources):
        lines.append("each source inside must be shut down as well")
    title = f"to isolate, in red: {len(isolation.zones):,} of {len(zones):,} zones"
    set_title(colouring.ax, title, lines=lines)


def _mark_devices(colouring: Colouring, places: list[Place]) -> None:
    """Mark those of the `places` that really have a device."""
    real = real_devices(colouring.network)
    colouring.devices = _ends(colouring, [place for place in places if place in real])


def _ends(colouring: Colouring, places: list[Place]) -> list[tuple[int, int]]:
    """The position of each place's link, and the number of its node."""
    links = colouring.link_positions((link for link, _ in places), "zones")
    nodes = colouring.node_numbers((node for _, node in places), "zones")
    return list(zip(links, nodes, strict=True))


def _colour_numbers(zone_count: int, borders: Sequence[tuple[int, int]]) -> list[int]:
    """A colour for each zone, which is the one that the fewest of its neighbours have.

    Zones with many neighbours choose first, so that in practice no two neighbours are alike. Ties
    go to the colour that is used least, which gives each of a few zones its own.
    """
    neighbours: dict[int, set[int]] = defaultdict(set)
    for one, other in borders:
        neighbours[one].add(other)
        neighbours[other].add(one)
    chosen, uses = [-1] * zone_count, [0] * len(_ZONE_COLOURS)
    for zone in sorted(range(zone_count), key=lambda zone: -len(neighbours[zone])):
        nearby = [chosen[other] for other in neighbours[zone]]
        *_, colour = min((nearby.count(colour), used, colour) for colour, used in enumerate(uses))
        chosen[zone] = colour
        uses[colour] += 1
    return chosen


def _caveat(is_inexact: object) -> str:
    return " (not exact)" if is_inexact else ""
