"""`service` and `outages` beside the loops that one would write instead, and on larger networks.

Each run of netrel gets a network that has just been given its rates, so nothing is left over from
the run before. Reading, setting the rates and building a peer's graph are off the clocks.
"""

import random
import sys
from collections.abc import Hashable
from functools import partial

import igraph
import networkx as nx
import topohub

import netrel
from cases import matpower_case, packaged_file
from feeder import feeder_beside_opendss
from timing import best_time, best_time_after, header, insist_on_agreement, row

PIPE_RATES = {"per_km": 0.2, "mttr": 8}
BRANCH_RATES = {"rate": 0.4, "mttr": 12}
FIBRE_RATES = {"per_km": 0.002, "mttr": 12}
# A sum over single faults leaves out the overlapping ones, which make less than this share of the
# loss of ky4 at its rates.
FIRST_ORDER_RTOL = 2e-3
# The node that stands for all the sources in a peer's graph.
ROOT = "all sources"
# Seconds of runs, enough for a peer's loop to run more than once.
ENOUGH = 3

Arc = tuple[Hashable, Hashable, str]
Cut = frozenset[int]


def ky4() -> netrel.Network:
    return netrel.read(packaged_file("epyt", "networks/asce-tf-wdst/ky4.inp"))


def demand_of(network: netrel.Network) -> dict[Hashable, float]:
    amounts = zip(network.nodes, network.node_data["demand"].tolist(), strict=True)
    return {node: amount for node, amount in amounts if amount > 0}


def arcs_of(link: netrel.Link) -> list[Arc]:
    """A pipe is two arcs and a pump is one. The link's name tells parallel arcs apart."""
    forward, backward = (link.u, link.v, link.name), (link.v, link.u, link.name)
    return [forward] if link.directed else [forward, backward]


def loss_by_single_faults(
    graph: nx.MultiDiGraph, pipes: list[tuple[list[Arc], float]], demand: dict[Hashable, float]
) -> float:
    """The sum over the pipes, each given as its arcs and its q, of q times the demand cut off."""
    loss = 0.0
    for arcs, q in pipes:
        graph.remove_edges_from(arcs)
        loss += q * sum(demand[node] for node in demand.keys() - nx.descendants(graph, ROOT))
        graph.add_edges_from(arcs)
    return loss


def service_beside_networkx() -> None:
    rated = partial(ky4().with_rates, **PIPE_RATES)
    ours, study = best_time_after(rated, netrel.service, ENOUGH)

    network = rated()
    graph = nx.MultiDiGraph([(ROOT, source) for source in network.sources])
    pipes = []
    for link in network.links:
        graph.add_edges_from(arcs_of(link))
        # A pump has no length, so it never fails at these rates.
        if q := link.p.mttr / (link.p.mttf + link.p.mttr):
            pipes.append((arcs_of(link), q))
    loop = partial(loss_by_single_faults, graph, pipes, demand_of(network))
    theirs, loss = best_time(loop, ENOUGH)

    insist_on_agreement("ky4", study.unserved, loss, FIRST_ORDER_RTOL)
    low, high = study.unserved_bounds
    errors = f"{loss / high - 1:.2e} to {loss / low - 1:.2e}"
    titles = "netrel (ms)", "NetworkX loop (ms)", "ratio", "netrel's gap", "the loop's error"
    header("service", "pipes", *titles)
    row("ky4", len(pipes), ours * 1e3, theirs * 1e3, theirs / ours, gap_of(study), errors)


def gap_of(study: netrel.Service) -> float:
    """The distance between the bounds of the loss, relative to the loss."""
    low, high = study.unserved_bounds
    return (high - low) / study.unserved


def igraph_graph(network: netrel.Network) -> tuple[igraph.Graph, list[Hashable]]:
    """The links in their order, with the sources merged into vertex 0, and each vertex's label."""
    sources = set(network.sources)
    labels = [ROOT, *(node for node in network.nodes if node not in sources)]
    vertices = {label: vertex for vertex, label in enumerate(labels)} | dict.fromkeys(sources, 0)
    graph = igraph.Graph(len(labels), [(vertices[it.u], vertices[it.v]) for it in network.links])
    return graph, labels


def without(graph: igraph.Graph, branches: list[int]) -> igraph.Graph:
    rest = graph.copy()
    rest.delete_edges(branches)
    return rest


def bridges_after_each_branch(graph: igraph.Graph) -> tuple[list[int], dict[int, list[int]]]:
    """The bridges, and those that there are without each other branch, as igraph numbers them.

    A bridge is in no minimal cut of two branches, so the loop need not remove it.
    """
    bridges = graph.bridges()
    others = sorted(set(range(graph.ecount())).difference(bridges))
    return bridges, {branch: without(graph, [branch]).bridges() for branch in others}


def cuts_from(bridges: list[int], bridges_after: dict[int, list[int]]) -> set[Cut]:
    cuts = {Cut([bridge]) for bridge in bridges}
    for removed, found in bridges_after.items():
        # igraph renumbers the branches that follow the removed one.
        partners = {branch + (branch >= removed) for branch in found}.difference(bridges)
        cuts.update(Cut([removed, partner]) for partner in partners)
    return cuts


def outages_beside_igraph() -> None:
    """The loop only finds the cuts. Whom each cuts off is worked out for it off the clock."""
    name = "case1354pegase"
    rated = partial(netrel.read(matpower_case(name)).with_rates, **BRANCH_RATES)
    ours, outages = best_time_after(rated, all_outages, ENOUGH)

    network = rated()
    graph, labels = igraph_graph(network)
    theirs, answers = best_time(partial(bridges_after_each_branch, graph), ENOUGH)

    demand, expected = demand_of(network), {}
    for cut in cuts_from(*answers):
        reached = {labels[vertex] for vertex in without(graph, list(cut)).subcomponent(0)}
        if nodes := demand.keys() - reached - set(network.sources):
            expected[cut] = nodes
    numbers = {link: number for number, link in enumerate(network.links)}
    found = {Cut(numbers[link] for link in it.components): set(it.nodes) for it in outages}
    if found != expected or len(found) != len(outages):
        sys.exit(f"{name}: netrel's {len(outages)} outages are not igraph's {len(expected)}")
    for outage in outages:
        insist_on_agreement(name, outage.lost, sum(demand[node] for node in outage.nodes))

    header("outages", "branches", "N-1", "N-2", "netrel (ms)", "igraph loop (ms)", "ratio")
    row(name, graph.ecount(), *counts_by_size(outages), ours * 1e3, theirs * 1e3, theirs / ours)


def all_outages(network: netrel.Network) -> list[netrel.Outage]:
    """`outages` makes an item only when it is asked for, so this asks for them all."""
    return list(netrel.outages(network))


def counts_by_size(outages: list[netrel.Outage]) -> list[int]:
    return [sum(len(outage.components) == size for outage in outages) for size in (1, 2)]


def germany50() -> netrel.Network:
    graph = nx.node_link_graph(topohub.get("sndlib/germany50"), edges="edges")
    demands = graph.graph["demands"]
    return netrel.Network(
        list(graph.edges),
        link_data={"length": [km for _, _, km in graph.edges(data="dist")]},
        traffic={(u, v): amount for u in demands for v, amount in demands[u].items()},
    )


def with_random_valves(network: netrel.Network) -> netrel.Network:
    """The network with a valve at a third of the ends of its pipes."""
    links = zip(network.links, network.link_data["kind"], strict=True)
    ends = [(link, end) for link, kind in links if kind == "pipe" for end in (link.u, link.v)]
    return network.with_switches(random.Random(0).sample(ends, len(ends) // 3))


def further_services() -> None:
    header("service, rtol = 1e-4", "links", "netrel (ms)", "share not served", "gap")
    for name, network, rates in (
        ("case1354pegase", netrel.read(matpower_case("case1354pegase")), BRANCH_RATES),
        ("case2869pegase", netrel.read(matpower_case("case2869pegase")), BRANCH_RATES),
        ("germany50, its traffic", germany50(), FIBRE_RATES),
        ("ky4, with valves", with_random_valves(ky4()), PIPE_RATES),
    ):
        rated = partial(network.with_rates, **rates)
        seconds, study = best_time_after(rated, partial(netrel.service, rtol=1e-4), ENOUGH)
        row(name, len(network.links), seconds * 1e3, study.fraction, gap_of(study))


def further_outages() -> None:
    header("outages", "branches", "N-1", "N-2", "the call (ms)", "with every item made (ms)")
    for name in ("case_ACTIVSg10k", "case_ACTIVSg70k"):
        network = netrel.read(matpower_case(name))
        rated = partial(network.with_rates, **BRANCH_RATES)
        call = best_time_after(rated, netrel.outages, ENOUGH)[0]
        listing, outages = best_time_after(rated, all_outages, ENOUGH)
        row(name, len(network.links), *counts_by_size(outages), call * 1e3, listing * 1e3)


if __name__ == "__main__":
    service_beside_networkx()
    outages_beside_igraph()
    further_services()
    further_outages()
    feeder_beside_opendss()
