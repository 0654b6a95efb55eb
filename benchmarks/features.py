"""What failing nodes, one-way links, shared events and counts cost.

Failing nodes are timed beside RePyability. No peer answers the rest, so each is timed beside the
same network with plain links.
"""

import random
from collections.abc import Callable, Iterator
from functools import partial

import repyability

import netrel
from cases import Case, case_of
from timing import best_time, header, in_own_process, insist_on_agreement, row

NETWORKS = ["sndlib/cost266", "sndlib/germany50", "sndlib/ta2", "gabriel/75/1", "grid/7x7"]
LINK_Q, NODE_Q = 0.1, 0.01
# The peer is given up after this many seconds.
PATIENCE = 30


def nodes_of(case: Case) -> list[int]:
    return sorted({node for link in case.links for node in link})


def time_repyability(case: Case) -> tuple[float, float]:
    links = {f"link {i}": (u, v, LINK_Q) for i, (u, v) in enumerate(case.links)}
    nodes = dict.fromkeys(nodes_of(case), NODE_Q)
    return best_time(lambda: float(repyability.Network(links, *case.terminals, nodes=nodes).sf()))


def time_netrel(make: Callable[[], netrel.Network], **question: object) -> tuple[float, float]:
    return best_time(lambda: float(netrel.reliability(make(), **question)))


def variants(
    case: Case, one_way: int
) -> Iterator[tuple[str, Callable[[], netrel.Network], dict[str, object]]]:
    """Yield a title, a maker of the network and a question's keywords for each feature."""
    rng, nodes, two_terminals = random.Random(0), nodes_of(case), {"terminals": case.terminals}
    network = partial(netrel.Network, q=LINK_Q)
    yield "plain", partial(network, case.links), two_terminals
    failing = dict.fromkeys(nodes, netrel.Fails(NODE_Q))
    yield "failing nodes", partial(network, case.links, nodes=failing), two_terminals
    ducts = [netrel.Link(u, v, needs=u) for u, v in case.links]
    yield "a duct at each node", partial(network, ducts, events=failing), two_terminals
    pumps = set(rng.sample(case.links, one_way))
    mixed = [netrel.Link(*link, directed=link in pumps) for link in case.links]
    yield f"{one_way} one-way links", partial(network, mixed), two_terminals
    sources = {"terminals": case.terminals[1:], "sources": rng.sample(nodes, 4)}
    yield "4 sources", partial(network, case.links), sources
    yield "all nodes but one", partial(network, case.links), {"at_least": len(nodes) - 1}


def grid_questions() -> Iterator[tuple[str, netrel.Network, dict[str, object]]]:
    """Yield a title, a network and a question's keywords for each kernel at full stretch."""
    rng, network = random.Random(0), partial(netrel.Network, q=LINK_Q)
    small, large, long = (case_of(f"grid/{size}", "all") for size in ("6x6", "10x10", "20x14"))
    yield "grid/10x10, all", network(large.links), {}
    failing = dict.fromkeys(nodes_of(large), netrel.Fails(NODE_Q))
    corners = {"terminals": [1, 100]}
    yield "grid/10x10, two, failing nodes", network(large.links, nodes=failing), corners
    yield "grid/10x10, all but one", network(large.links), {"at_least": 99}
    yield "grid/20x14, two, acyclic", network(long.links, directed=True), {"terminals": [1, 280]}
    arcs = [arc for link in small.links for arc in (link, link[::-1])]
    both_ways = netrel.Network(arcs, q=[rng.uniform(0.05, 0.2) for _ in arcs], directed=True)
    yield "grid/6x6, two, unequal arcs both ways", both_ways, {"terminals": [1, 36]}
    yield "the same, all", both_ways, {"sources": [1]}
    pumps = set(rng.sample(small.links, 20))
    mixed = network([netrel.Link(*link, directed=link in pumps) for link in small.links])
    yield "grid/6x6, all but one, a third one-way", mixed, {"sources": [1], "at_least": 34}


def main() -> None:
    header("failing nodes, two terminals", "netrel (ms)", "RePyability (ms)", "ratio")
    for case in (case_of(name, "two") for name in NETWORKS):
        _, make, question = list(variants(case, 0))[1]
        ours, value = time_netrel(make, **question, rtol=0)
        try:
            peer = in_own_process(time_repyability, case, patience=PATIENCE)
        except NotImplementedError:
            row(case.name, ours * 1e3, "refuses", "")
            continue
        if peer is None:
            row(case.name, ours * 1e3, f"over {PATIENCE * 1000:,}", "")
            continue
        insist_on_agreement(case.name, value, peer[1])
        row(case.name, ours * 1e3, peer[0] * 1e3, peer[0] / ours)

    header("question", "exact (ms)", "times the plain one", "rtol=1e-9 (ms)", "times the plain one")
    for name, one_way in (("sndlib/germany50", 26), ("grid/167x6", 5)):
        plain = None
        for title, make, question in variants(case_of(name, "two"), one_way):
            times = [time_netrel(make, **question, rtol=rtol)[0] for rtol in (0, 1e-9)]
            plain = plain or times
            row(
                f"{name}, {title}",
                times[0] * 1e3,
                times[0] / plain[0],
                times[1] * 1e3,
                times[1] / plain[1],
            )

    header("exact, on one core", "kernel", "states", "seconds", "ns a state")
    for title, network, question in grid_questions():
        ask = partial(netrel.reliability, network, **question, rtol=0, threads=1)
        seconds, result = best_time(ask, enough=1.5)
        states = result.stats["states"]
        row(title, result.reason.split()[0], states, seconds, seconds / states * 1e9)


if __name__ == "__main__":
    main()
