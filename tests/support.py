"""Networks and comparisons that the tests share."""

import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import strategies as st

from netrel import Fails, Network

BRIDGE = [("a", "b"), ("a", "c"), ("b", "c"), ("b", "d"), ("c", "d")]


def close(value, rtol=1e-12):
    """Unlike plain `approx`, this tells 1e-18 from 0."""
    return pytest.approx(float(value), rel=rtol, abs=0)


def assert_same_values(got, want):
    assert got.reliability == close(want.reliability)
    assert got.unreliability == close(want.unreliability)


def grid(rows, columns):
    down = [((r, c), (r + 1, c)) for r in range(rows - 1) for c in range(columns)]
    return down + [((r, c), (r, c + 1)) for r in range(rows) for c in range(columns - 1)]


def run_python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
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
    """A network and its terminals. Dense ones survive the reductions; the others have loops,
    parallel links, isolated nodes and several parts."""
    nodes = range(draw(st.integers(5, 7) if dense else st.integers(1, 7)))
    if dense:
        pairs = draw(st.permutations([(u, v) for u in nodes for v in range(u)]))[:max_links]
    else:
        node = st.sampled_from(nodes)
        pairs = draw(st.lists(st.tuples(node, node), min_size=len(nodes) - 1, max_size=max_links))
    network = Network([(u, v, draw(probabilities)) for u, v in pairs], nodes=nodes)
    return network, draw(st.none() | st.lists(st.sampled_from(nodes), min_size=1 + dense))
