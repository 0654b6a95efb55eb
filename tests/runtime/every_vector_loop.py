"""Prints the level of vector instructions, and then the bits of answers from every vector loop."""

import hashlib

import numpy as np

import netrel
from support import grid


def show(name, *values):
    digest = hashlib.sha256(np.concatenate([np.ravel(value) for value in values]).tobytes())
    print(name, digest.hexdigest())


def mesh(rows, columns, one_way_every=0, failing_nodes=False):
    """A grid whose chances are unequal, so that they take all ways of drawing and of splitting."""
    ends = grid(rows, columns)
    links = [
        netrel.Link(u, v, directed=one_way_every > 0 and index % one_way_every == 1)
        for index, (u, v) in enumerate(ends)
    ]
    nodes = dict.fromkeys((node for link in ends for node in link), 0.95) if failing_nodes else None
    return netrel.Network(links, q=np.geomspace(0.7, 1e-3, len(links)), nodes=nodes)


print(netrel.config()["simd"])
corner, far = (0, 0), (5, 5)
questions = {
    "partition": (mesh(6, 6, failing_nodes=True), {"terminals": [corner, far]}),
    "tally": (mesh(6, 6), {"at_least": 34}),
    "matrix": (mesh(6, 6, 3, failing_nodes=True), {"terminals": [corner, far]}),
    "matrix, many terminals": (mesh(6, 6, 3), {"sources": [corner]}),
    "few-arcs": (mesh(6, 6, 20), {"sources": [corner]}),
    "reachability": (mesh(5, 5, 3), {"sources": [corner], "at_least": 22}),
}
for name, (network, question) in questions.items():
    result = netrel.reliability(network, **question, rtol=0)
    assert result.reason.startswith(name.partition(",")[0]), result.reason
    show(name, result.reliability, result.unreliability)
    model = netrel.compile(network, **question)
    rows = np.random.default_rng(0).random((19, len(network.components)))
    show(f"{name}, model", model.unreliability(rows), model.gradient(rows))
    show(f"{name}, importance", netrel.importance(network, **question).birnbaum)
    estimate = netrel.simulate(network, **question, method="stepwise", samples=5001, rng=1)
    show(f"{name}, estimate", estimate.unreliability, estimate.stderr)

for one_way_every in 0, 3:
    results = netrel.per_node(mesh(6, 6, one_way_every), [corner], rtol=0)
    show("per_node", [result.unreliability for result in results.values()])

# These have levels of several shards, and keys of one, two and three words.
for side, q, rtol in (11, 0.1, 0), (18, 0.01, 1e-7), (26, 1e-4, 1e-4):
    result = netrel.reliability(netrel.Network(grid(side, side), q=q), rtol=rtol)
    show(f"side {side}", result.unreliability_bounds, result.stats["states"])

for method in "crude", "antithetic+control", "paths", "permutation", "sweep":
    estimate = netrel.simulate(mesh(4, 6), [corner, (3, 5)], method=method, samples=20_001, rng=1)
    show(method, estimate.unreliability, estimate.stderr)
