"""The command that lists the zones between devices, and says which devices isolate some items."""

import math
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any

import netrel
from netrel._cli.cut_off import CutOff, opening, study_without_faults
from netrel._cli.options import DEMAND, OUTPUT, SOURCES, TOP, command, limits
from netrel._cli.parsing import ALL
from netrel._cli.report import (
    NAMES_IN_A_CELL,
    Record,
    Report,
    Rows,
    counted,
    first_few,
    shown_amount,
)
from netrel._cli.request import Request
from netrel._network.components import short_names
from netrel._network.network import columns_of
from netrel._studies.demands import node_amounts, unit_of_column
from netrel._studies.isolation import Place, isolation_of, real_devices, standby_links

_KINDS_IN_WORDS = {
    "real": "real",
    "standby": "none: a standby link, already open or closed",
    "assumed": "none: only assumed",
}


@command(
    *SOURCES,
    DEMAND,
    TOP,
    *OUTPUT,
    *limits(),
    examples=[
        "printf 'name,u,v,switch\\nP1,a,b,from\\nP2,b,c,to\\nP3,c,d,\\n' > main.csv",
        "netrel zones main.csv",
        "netrel zones main.csv --sources a --without P2",
    ],
)
def zones(options: dict[str, Any]) -> None:
    """The zones between valves, switches and breakers.

    A fault takes out its whole zone until it is repaired. With --without, it lists the valves to
    close or the switches to open to isolate those items, and who is then cut off.
    """
    request = Request(options, is_study=True)
    _, report = zones_and_report(request, options)
    # Half a list of valves isolates nothing, so by default that one is never cut short.
    report.print(options | {"top": ALL} if request.out and options["top"] is None else options)


def zones_and_report(request: Request, options: dict[str, Any]) -> tuple[netrel.Zones, Report]:
    """The zones, and a report that lists them, or else says how to isolate what is out."""
    found, cut_off = netrel.zones(request.network), None
    demand, unit = _demand_in_zones(request.network, found, options["demand"])
    if request.out and request.sources:
        question = {"sources": request.sources, "demand": options["demand"], "customers": 0}
        cut_off = CutOff.of(study_without_faults(request, **question))
    report = opening(request, cut_off, options)
    if request.out:
        _add_isolation(report, request, found)
    else:
        report.facts["zones"], report.record["unit"] = f"{len(found):,}", unit
        report.tables = [_zone_rows(request, found, demand, unit)]
    return found, report


def _demand_in_zones(
    network: netrel.Network, found: netrel.Zones, column: str | None
) -> tuple[list[float], str | None]:
    """The demand in each zone and its unit, if the network has any."""
    if column is None and "demand" not in network.node_data:
        return [], None
    columns, column = columns_of(network), "demand" if column is None else column
    at_node = dict(
        zip(network.nodes, node_amounts(columns, column, "demand").tolist(), strict=True)
    )
    demand = [math.fsum(at_node[node] for node in zone.nodes) for zone in found]
    return demand, unit_of_column(columns, column)


def _link_names(network: netrel.Network) -> dict[netrel.Link, str]:
    """A link's bare name if no other has it, as in a table of valves, or else its usual one."""
    uses = Counter(str(link.name) for link in network.links)
    return {
        link: usual if link.name is None or uses[str(link.name)] > 1 else str(link.name)
        for link, usual in zip(network.links, short_names(network.links), strict=True)
    }


def _zone_rows(
    request: Request, found: netrel.Zones, demand: list[float], unit: str | None
) -> Rows:
    """The zones, those with the most demand first, and then the largest."""
    names, device_at = _link_names(request.network), _device_finder(request)
    title = f"demand, {unit}" if unit else "demand"

    def record(number: int) -> Record:
        zone = found[number]
        return {
            "zone": number,
            "demand": demand[number] if demand else None,
            "links": [names[link] for link in zone.links],
            "nodes": list(zone.nodes),
            "devices": list(map(device_at, zone.devices)),
        }

    def cells(number: int) -> dict[str, str]:
        values = record(number)
        row = {"zone": str(number)} | ({title: shown_amount(demand[number])} if demand else {})
        for part in ("links", "nodes", "devices"):
            row[part] = first_few(list(map(str, values[part])), NAMES_IN_A_CELL) or "none"
        return row

    def rank(number: int) -> tuple[float, int]:
        return -demand[number] if demand else 0, -len(found[number].links + found[number].nodes)

    order = sorted(range(len(found)), key=rank)
    return Rows("zones", ["zone", "demand", "links", "nodes", "devices"], order, record, cells)


class Device(dict[str, Hashable]):
    """A place where a zone ends, which is an object in JSON and a few words elsewhere."""

    def __str__(self) -> str:
        remark = self["id"] if self["kind"] == "real" else self["kind"]
        return f"{self['link']} at {self['node']}" + (f" ({remark})" if remark else "")


def _device_finder(request: Request) -> Callable[[Place], Device]:
    """A function that says what there is at a place where a zone ends."""
    network = request.network
    names, real, standby = _link_names(network), real_devices(network), set(standby_links(network))
    ids = {(valve.link, valve.node): valve.id for valve in request.valves if valve.id}

    def device_at(place: Place) -> Device:
        link, node = place
        kind = "real" if place in real else "standby" if link in standby else "assumed"
        return Device(link=names[link], node=node, kind=kind, id=ids.get((link.name, node)))

    return device_at


def _add_isolation(report: Report, request: Request, found: netrel.Zones) -> None:
    """Add what it takes to isolate the items that are out, and what is isolated with them."""
    isolation = isolation_of(request.network, found, request.out_places)
    devices = list(map(_device_finder(request), isolation.border))
    links = list(map(_link_names(request.network).get, isolation.links))
    sources = [node for node in isolation.nodes if node in request.sources]
    report.facts["to isolate"] = (
        f"{counted(len(isolation.zones), 'zone')} of {len(found):,}, "
        f"with {counted(len(links), 'link')} and {counted(len(isolation.nodes), 'node')}"
    )
    report.facts["devices"] = f"{sum(device['kind'] == 'real' for device in devices):,} to operate"
    if sources:
        names = ", ".join(map(str, sources))
        report.facts["shut down"] = f"{counted(len(sources), 'source')} inside as well: {names}"
        report.key_facts.append("shut down")
    report.record |= {"isolated_links": links, "isolated_nodes": isolation.nodes}
    report.record["sources_to_shut_down"] = sources
    report.notes += [
        f"{device['link']} is itself a standby link, with no device at {device['node']}, so "
        "isolating it may take more than is listed"
        for device in devices
        if device["kind"] == "standby" and device["link"] in links
    ]
    if not request.sources:
        report.notes.append("there are no sources; with --sources, it also says who is cut off")
    report.tables = [_device_rows(devices)]


def _device_rows(devices: list[Device]) -> Rows:
    """The devices to operate, and after them the places where there is none."""
    has_ids = any(device["id"] for device in devices)

    def cells(device: Device) -> dict[str, str]:
        row = {"id": str(device["id"] or "")} if has_ids else {}
        row |= {"on link": str(device["link"]), "next to node": str(device["node"])}
        return row | {"device": _KINDS_IN_WORDS[str(device["kind"])]}

    order = sorted(devices, key=lambda device: device["kind"] != "real")
    title = "The valves to close, or the switches to open"
    return Rows("devices", ["link", "node", "kind", "id"], order, dict, cells, title)
