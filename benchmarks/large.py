"""Whole grids and towns, which are split at hubs: their times, and how those grow with the size.

Each run gets a new network, which is built or read off the clock. Each case has a process of its
own, whose peak memory includes the network. Times are also given in the yards of `growth`.
"""

import random
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import netrel
from cases import graph_of, matpower_case, packaged_file
from growth import yard_seconds
from timing import best_time_after, header, in_own_process, peak_mebibytes, row

# A town has a source for every so many nodes, unless it has only one.
NODES_PER_SOURCE = 100
SIDES = [100, 316, 1000]


class Case(NamedTuple):
    name: str
    q: float
    node_q: float = 0.0
    has_one_source: bool = False
    share_of_streets: float = 0.8


REAL = [
    Case("case2869pegase", 1e-3),
    Case("case9241pegase", 1e-3),
    Case("case_ACTIVSg10k", 1e-3),
    Case("case_ACTIVSg10k", 1e-3, node_q=1e-4),
    Case("case_ACTIVSg70k", 1e-4),
    Case("BWSN_Network_2", 1e-4),
    Case("backbone/world", 1e-3, has_one_source=True),
    Case("town/100", 1e-3, has_one_source=True),
    Case("town/200", 1e-3),
    Case("town/200", 1e-3, share_of_streets=0.6),
    Case("town/100", 1e-2),
]


def streets(side: int, share: float) -> np.ndarray:
    """The largest part of a square town that has this `share` of its streets, in random order."""
    rng, nodes = np.random.default_rng(side), np.arange(side * side).reshape(side, side)
    across, down = (nodes[:, :-1], nodes[:, 1:]), (nodes[:-1], nodes[1:])
    links = np.concatenate([np.stack(ends, axis=-1).reshape(-1, 2) for ends in (across, down)])
    links = rng.permutation(links[rng.random(len(links)) < share])
    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(side * side,) * 2)
    parts = connected_components(graph, directed=False)[1]
    return links[parts[links[:, 0]] == np.bincount(parts).argmax()]


def network_of(case: Case) -> tuple[netrel.Network, list[object]]:
    """The network and its sources. Those of a town or a backbone are drawn at random."""
    family, _, size = case.name.partition("/")
    if family == "town":
        network = netrel.Network(streets(int(size), case.share_of_streets), q=case.q)
    elif family == "backbone":
        network = netrel.Network.from_networkx(graph_of(case.name), q=case.q)
    elif family.startswith("case"):
        network = netrel.read(matpower_case(case.name), q=case.q)
    else:
        path = packaged_file("epyt", f"networks/asce-tf-wdst/{case.name}.inp")
        network = netrel.read(path, q=case.q)
    count = 1 if case.has_one_source else len(network.nodes) // NODES_PER_SOURCE
    sources = list(network.sources) or random.Random(1).sample(network.nodes, count)
    if case.node_q:
        failing = set(network.nodes).difference(sources)
        chances = {node: netrel.Fails(case.node_q) for node in network.nodes if node in failing}
        network = netrel.Network(network.links, nodes=chances)
    return network, sources


def measure(case: Case, call: str, threads: int | None = None) -> tuple[float, int, int]:
    """The seconds, the peak MiB and the number of nodes. `service` has a demand of 1 at each."""

    def ask(made: tuple[netrel.Network, list[object]]) -> int:
        network, sources = made
        own = {"demand": np.ones(len(network.nodes))} if call == "service" else {"rtol": 1e-6}
        getattr(netrel, call)(network, sources=sources, threads=threads, progress=False, **own)
        return len(network.nodes)

    seconds, count = best_time_after(lambda: network_of(case), ask, enough=1)
    return seconds, peak_mebibytes(), count


def title_of(case: Case) -> str:
    notes = [
        f"nodes fail with {case.node_q:g}" if case.node_q else "",
        "one source" if case.has_one_source else "",
        f"{case.share_of_streets:.0%} of its streets" if case.share_of_streets != 0.8 else "",
    ]
    return ", ".join(filter(None, [case.name, *notes]))


def main() -> None:
    yard = yard_seconds()
    print(f"A yard is {yard:.2f} s.")
    calls = ["service", "reliability", "importance"]
    header("network", "nodes", "q", *(f"{call} (yards)" for call in calls), "peak (MiB)")
    for case in REAL:
        seconds, peaks, counts = zip(
            *(in_own_process(measure, case, it) for it in calls), strict=True
        )
        row(title_of(case), counts[0], case.q, *(it / yard for it in seconds), max(peaks))

    header("town, q = 0.001", "nodes", "seconds", "µs a node", "gain of all cores", "peak (MiB)")
    for call in calls[:2]:
        for side in SIDES:
            case = Case(f"town/{side}", 1e-3)
            seconds, peak, count = in_own_process(measure, case, call)
            one_thread = in_own_process(measure, case, call, 1)[0]
            row(call, count, seconds, seconds / count * 1e6, one_thread / seconds, peak)


if __name__ == "__main__":
    main()
