"""Crude sampling beside two plain loops, and each method's variance times its time."""

import random
import subprocess
from functools import partial
from pathlib import Path

import networkx as nx

import netrel
from cases import Case, case_of
from netrel._simulate import METHODS
from timing import best_time, header, insist_on_agreement, row

CRUDE = [
    ("sndlib/germany50", "two", 0.1),
    ("gabriel/500/1", "two", 0.1),
    ("backbone/europe", "all", 0.01),
]
LINK_DRAWS = 4_000_000_000


def networkx_rate(case: Case, q: float) -> float:
    nodes = {node for link in case.links for node in link}

    def works() -> bool:
        graph = nx.Graph(link for link in case.links if random.random() > q)
        graph.add_nodes_from(nodes)
        return (
            nx.has_path(graph, *case.terminals)
            if len(case.terminals) == 2
            else nx.is_connected(graph)
        )

    return 100 / best_time(lambda: [works() for _ in range(100)])[0]


def union_find(case: Case, q: float) -> tuple[float, float]:
    """Its unreliability, and its samples a second."""
    trials = LINK_DRAWS // 40 // len(case.links)
    command = f"cargo run -q --release --locked -p netrel-core --example union_find {trials} {q}"
    lines = "\n".join(" ".join(map(str, line)) for line in [case.terminals, *case.links])
    done = subprocess.run(
        command.split(),
        input=lines,
        text=True,
        stdout=subprocess.PIPE,
        check=True,
        cwd=Path(__file__).parent,
    )
    share, seconds = map(float, done.stdout.split())
    return share, trials / seconds


def crude_rates() -> None:
    header(
        "network, terminals",
        "million samples a second",
        "gain of all cores",
        "times NetworkX",
        "one core, times union-find",
    )
    for name, which, q in CRUDE:
        case = case_of(name, which)
        samples = LINK_DRAWS // len(case.links)
        ask = partial(
            netrel.simulate,
            netrel.Network(case.links, q=q),
            case.terminals,
            method="crude",
            samples=samples,
            rng=1,
        )
        (alone, estimate), (together, _) = (
            best_time(partial(ask, threads=it), 1.5) for it in (1, None)
        )
        share, scalar = union_find(case, q)
        insist_on_agreement(case.name, estimate.unreliability, share, rtol=0.1)
        rate = samples / together
        row(
            case.name,
            rate / 1e6,
            alone / together,
            rate / networkx_rate(case, q),
            samples / alone / scalar,
        )


def efficiency(
    network: netrel.Network, terminals: list[int], method: str, truth: float
) -> float | None:
    """The relative variance times the seconds, from the errors of a few runs of about 50 ms."""
    ask = partial(netrel.simulate, network, terminals, method=method, threads=1)
    samples = 256
    while (
        samples < 1 << 28
        and best_time(partial(ask, samples=samples), 0)[0] < 0.03
        and method != "sweep"
    ):
        samples *= 2
    runs = [best_time(partial(ask, samples=samples, rng=seed), 0) for seed in range(20)]
    if not any(estimate.unreliability for _, estimate in runs):
        return None
    error = sum((estimate.unreliability / truth - 1) ** 2 for _, estimate in runs) / len(runs)
    return error * min(seconds for seconds, _ in runs)


def methods() -> None:
    _, links, ends = case_of("sndlib/nobel-eu", "two")
    networks = [netrel.Network(links, q=q) for q in (0.3, 1e-6)]
    truths = [netrel.reliability(network, ends, rtol=0).unreliability for network in networks]
    header("sndlib/nobel-eu, two", *(f"unreliability {truth:.2g}" for truth in truths))
    for method in METHODS[1:]:
        found = (
            efficiency(it, ends, method, truth) for it, truth in zip(networks, truths, strict=True)
        )
        row(method, *("no failure seen" if it is None else f"{it:.0e}" for it in found))


if __name__ == "__main__":
    crude_rates()
    methods()
