"""Networks and comparisons that the tests share."""

import os
import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import strategies as st

from netrel import PERFECT, Fails, Link, Network, Node, k_of
from netrel._network.network import columns_of

TESTS = Path(__file__).parent
ROOT, DATA = TESTS.parent, TESTS / "data"
BRIDGE = [("a", "b"), ("a", "c"), ("b", "c"), ("b", "d"), ("c", "d")]
BLOCK_BRIDGE = Network(
    [("s", 1), ("s", 2), (1, 3), (2, 3), (1, 4), (2, 5), (3, 4), (3, 5), (4, "t"), (5, "t")],
    p=PERFECT,
    nodes=dict.fromkeys(range(1, 6), 0.9),
)


def close(value, rtol=1e-12):
    """Match `value` within a relative tolerance. Unlike plain `approx`, this tells 1e-18 from 0."""
    wanted = list(map(float, value)) if isinstance(value, list | tuple) else float(value)
    return pytest.approx(wanted, rel=rtol, abs=0)


def assert_same_values(got, want):
    assert got.reliability == close(want.reliability)
    assert got.unreliability == close(want.unreliability)


def grid(rows, columns):
    down = [((r, c), (r + 1, c)) for r in range(rows - 1) for c in range(columns)]
    return down + [((r, c), (r, c + 1)) for r in range(rows) for c in range(columns - 1)]


def town(side):
    """The links of a square town that lacks a fifth of its streets, but none of its first row."""
    chance = random.Random(side)
    streets = [(u, v) for u, v in grid(side, side) if chance.random() < 0.8 or v[0] == 0]
    reached, count = {(0, 0)}, 0
    while count < len(reached):
        count = len(reached)
        reached.update(end for pair in streets if not reached.isdisjoint(pair) for end in pair)
    return [pair for pair in streets if pair[0] in reached]


def run_python(*arguments, env=os.environ, **options):
    """Run Python in a new process that can import the tests' shared modules, such as this one."""
    command = [sys.executable, *map(str, arguments)]
    paths = filter(None, [env.get("PYTHONPATH"), str(TESTS)])
    options["env"] = {**env, "PYTHONPATH": os.pathsep.join(paths)}
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, **options)


tiny = st.integers(1, 18).map(lambda digits: 10.0**-digits)
probabilities = st.one_of(
    st.floats(0.01, 0.99),
    st.floats(0.01, 0.99).map(Fails),
    tiny,
    tiny.map(Fails),
    st.integers(0, 7).map(lambda sevenths: Fraction(sevenths, 7)),
)


@st.composite
def questions(draw, max_links, *, dense=False):
    """Draw a network of two-way links, and its terminals.

    A dense network survives the reductions. The others have loops, parallel links, isolated nodes
    and several separate parts.
    """
    nodes = range(draw(st.integers(5, 7) if dense else st.integers(1, 7)))
    if dense:
        pairs = draw(st.permutations([(u, v) for u in nodes for v in range(u)]))[:max_links]
    else:
        node = st.sampled_from(nodes)
        pairs = draw(st.lists(st.tuples(node, node), min_size=len(nodes) - 1, max_size=max_links))
    network = Network([(u, v, draw(probabilities)) for u, v in pairs], nodes=nodes)
    return network, draw(st.none() | st.lists(st.sampled_from(nodes), min_size=1 + dense))


def complete(size):
    return [(u, v) for v in range(size) for u in range(v)]


@st.composite
def whole_questions(draw, max_links=8):
    """Draw the keywords of a question about a network that may use every feature.

    The features are one-way links, failing nodes, events and conditions, sources and `at_least`.
    """
    count = draw(st.integers(2, 6))
    node = st.integers(0, count - 1)
    pairs = st.permutations(complete(count)) | st.lists(st.tuples(node, node), min_size=count)
    events = draw(st.dictionaries(st.sampled_from("xyz"), probabilities))
    needs = st.none()
    if events:

        def gates(inputs):
            lists = st.lists(inputs, min_size=2, max_size=3)
            return lists.flatmap(
                lambda parts: st.integers(1, len(parts)).map(lambda k: k_of(k, *parts))
            )

        needs |= st.none() | st.recursive(st.sampled_from(list(events)), gates, max_leaves=4)
    directed = st.booleans() if draw(st.booleans()) else st.just(False)
    links = [
        Link(
            *draw(st.permutations(ends)),
            draw(probabilities),
            directed=draw(directed),
            needs=draw(needs),
        )
        for ends in draw(pairs)[:max_links]
    ]
    failing = draw(st.dictionaries(node, st.none() | probabilities, max_size=2))
    nodes = [Node(label, p, needs=draw(needs)) for label, p in failing.items()]
    question = {"network": Network(links, nodes=[*nodes, *range(count)], events=events)}
    is_directed = any(link.directed for link in links)
    sources = draw(st.lists(node, min_size=is_directed, max_size=2, unique=True))
    terminals = draw(st.none() | st.lists(node, min_size=1, unique=True))
    most = count - len(sources) if terminals is None else len(terminals)
    at_least = draw(st.none() | st.integers(1, most)) if most else None
    return question | {"terminals": terminals, "sources": sources, "at_least": at_least}


def with_values(question, values):
    """The same question, with the components taking `values` in turn."""
    network = question["network"]

    def renewed(items):
        return [
            item if item.p is None else replace(item, p=values[i % len(values)])
            for i, item in enumerate(items)
        ]

    links = [
        Link(link.u, link.v, values[i % len(values)], directed=link.directed, needs=link.needs)
        for i, link in enumerate(network.links)
    ]
    events = dict.fromkeys(network.events, values[-1])
    network = Network(links, nodes=renewed(columns_of(network).node_items()), events=events)
    return question | {"network": network}
