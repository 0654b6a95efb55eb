"""Disjoint products beside pyrbd3, paths beside NetworkX, and what `sdp_pairs` saves."""

from collections import deque
from collections.abc import Callable, Iterable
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
# The peer is given up after this many seconds.
PATIENCE = 20


def time_pyrbd3(case: Case, links_fail: bool) -> tuple[float, float]:
    """pyrbd3's seconds and reliability. It always counts the nodes as components."""
    # Its answers are wrong unless the nodes are numbered from 0.
    graph = nx.Graph([(u - 1, v - 1) for u, v in case.links])
    probabilities = {
        "nodes_probabilities": dict.fromkeys(graph, P),
        "edge_prob": dict.fromkeys(graph.edges, P),
    }
    ends = {"src": case.terminals[0] - 1, "dst": case.terminals[1] - 1}
    ask = partial(
        pyrbd3.evaluate_availability,
        graph,
        **probabilities,
        **ends,
        algorithm="sdp",
        count_link=links_fail,
    )
    return best_time(lambda: ask()[-1])


def beside_pyrbd3(case: Case, seconds: float, value: float, *, links_fail: bool) -> list[object]:
    """The cells with pyrbd3's time and its ratio to netrel's `seconds`. The values must agree."""
    peer = in_own_process(time_pyrbd3, case, links_fail, patience=PATIENCE)
    if peer is None:
        return [f"over {PATIENCE * 1000:,}", ""]
    insist_on_agreement(case.name, value, peer[1], rtol=1e-9)
    return [peer[0] * 1e3, peer[0] / seconds]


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
        cells = beside_pyrbd3(case, ours, value, links_fail=True)
        row(case.name, paths, *counts, ours * 1e3, *cells)


def count_paths(listing: Callable[[], Iterable[object]]) -> int:
    """Count without a loop in Python, which would add to the time, by keeping the last number."""
    ((count, _),) = deque(enumerate(listing(), 1), maxlen=1)
    return count


def path_listing() -> None:
    header("network, terminals", "paths", "netrel (ms)", "NetworkX (ms)", "ratio")
    for name in ("sndlib/nobel-eu", "sndlib/cost266", "grid/5x5", "complete/10"):
        title, links, ends = case_of(name, "two")
        listings = [
            lambda links=links, ends=ends: netrel.minimal_paths(netrel.Network(links), ends),
            lambda links=links, ends=ends: nx.all_simple_edge_paths(nx.Graph(links), *ends),
        ]
        (ours, count), (theirs, their_count) = (
            best_time(partial(count_paths, listing)) for listing in listings
        )
        insist_on_agreement(title, count, their_count)
        row(title, count, ours * 1e3, theirs * 1e3, theirs / ours)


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
                best_time(partial(netrel.sdp, network, pair, method=method), enough=0.01)[0]
                for pair in pairs
            )
            for method in ("scheinman", "mvi")
        )
        row(name, len(pairs), together * 1e3, apart * 1e3, apart / together, grouped * 1e3)


if __name__ == "__main__":
    disjoint_products()
    path_listing()
    shared_expansion()
