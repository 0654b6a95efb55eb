"""Disjoint products beside pyrbd3, paths beside NetworkX, and what `sdp_pairs` saves."""

from collections import deque
from functools import partial
from itertools import combinations

import networkx as nx
import pyrbd3

import netrel
from cases import Case, case_of
from timing import best_time, header, in_own_process, insist_on_agreement, row

SNDLIB = [
    "abilene",
    "polska",
    "atlanta",
    "nobel-us",
    "nobel-germany",
    "geant",
    "nobel-eu",
]
P = 0.9
PATIENCE = 20


def time_pyrbd3(case: Case, links_fail: bool = True) -> tuple[float, float]:
    """Its nodes always count as components."""
    # Its answers are wrong unless the nodes are numbered from 0.
    graph = nx.Graph([(u - 1, v - 1) for u, v in case.links])
    chances = {
        "nodes_probabilities": dict.fromkeys(graph, P),
        "edge_prob": dict.fromkeys(graph.edges, P),
    }
    ends = {"src": case.terminals[0] - 1, "dst": case.terminals[1] - 1}
    ask = partial(
        pyrbd3.evaluate_availability,
        graph,
        **chances,
        **ends,
        algorithm="sdp",
        count_link=links_fail,
    )
    return best_time(lambda: ask()[-1])


def term_count(network: netrel.Network, case: Case, method: str) -> int | str:
    try:
        return len(netrel.sdp(network, case.terminals, method=method, timeout=3))
    except netrel.LimitError:
        return "too many"


def disjoint_products() -> None:
    header(
        "links and nodes fail",
        "paths",
        "mvi terms",
        "abraham",
        "scheinman",
        "netrel (ms)",
        "pyrbd3 (ms)",
        "ratio",
    )
    for case in (case_of(f"sndlib/{name}", "two") for name in SNDLIB):
        make = partial(
            netrel.Network, case.links, nodes=dict.fromkeys(nx.Graph(case.links), P), p=P
        )
        ours, value = best_time(
            lambda make=make, ends=case.terminals: netrel.sdp(make(), ends).evaluate()
        )
        paths = sum(1 for _ in netrel.minimal_paths(make(), case.terminals))
        counts = [term_count(make(), case, method) for method in ("mvi", "abraham", "scheinman")]
        peer, cells = (
            in_own_process(time_pyrbd3, case, patience=PATIENCE),
            [f"over {PATIENCE * 1000:,}", ""],
        )
        if peer is not None:
            insist_on_agreement(case.name, value, peer[1], rtol=1e-9)
            cells = [peer[0] * 1e3, peer[0] / ours]
        row(case.name, paths, *counts, ours * 1e3, *cells)


def perfect_links() -> None:
    """netrel's links are always components of a formula, and so it has more paths to list."""
    header("only nodes fail", "netrel sdp (ms)", "netrel reliability (ms)", "pyrbd3 (ms)")
    for case in (case_of(f"sndlib/{name}", "two") for name in ("polska", "geant", "nobel-eu")):
        network = netrel.Network(case.links, nodes=dict.fromkeys(nx.Graph(case.links), P), p=1)
        products = best_time(partial(netrel.sdp, network, case.terminals))[0]
        swept, result = best_time(partial(netrel.reliability, network, case.terminals))
        theirs, value = time_pyrbd3(case, links_fail=False)
        insist_on_agreement(case.name, result.reliability, value)
        row(case.name, products * 1e3, swept * 1e3, theirs * 1e3)


def path_listing() -> None:
    header("network, terminals", "paths", "netrel (ms)", "NetworkX (ms)", "ratio")
    for name in ("sndlib/nobel-eu", "sndlib/cost266", "grid/5x5", "complete/10"):
        title, links, ends = case_of(name, "two")
        listings = [
            lambda links=links, ends=ends: netrel.minimal_paths(netrel.Network(links), ends),
            lambda links=links, ends=ends: nx.all_simple_edge_paths(nx.Graph(links), *ends),
        ]
        (ours, last), (theirs, their_last) = (
            best_time(lambda it=it: deque(enumerate(it(), 1), 1)) for it in listings
        )
        insist_on_agreement(title, last[0][0], their_last[0][0])
        row(title, last[0][0], ours * 1e3, theirs * 1e3, theirs / ours)


def shared_expansion() -> None:
    header(
        "all pairs",
        "pairs",
        "sdp_pairs (ms)",
        "one by one (ms)",
        "ratio",
        "one by one with mvi (ms)",
    )
    for name in ("sndlib/abilene", "sndlib/polska", "sndlib/nobel-us"):
        network = netrel.Network(case_of(name, "all").links)
        pairs = list(combinations(network.nodes, 2))
        together = best_time(partial(netrel.sdp_pairs, network, pairs))[0]
        apart, grouped = (
            sum(
                best_time(partial(netrel.sdp, network, pair, method=method), 0.01)[0]
                for pair in pairs
            )
            for method in ("scheinman", "mvi")
        )
        row(name, len(pairs), together * 1e3, apart * 1e3, apart / together, grouped * 1e3)


if __name__ == "__main__":
    disjoint_products()
    perfect_links()
    path_listing()
    shared_expansion()
