"""An answer of exactly 0 says why."""

import pickle
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel import Link, Network, Node

APART = Network([("a", "b"), ("c", "d"), ("d", "e")], p=0.9)


@pytest.mark.parametrize(
    ("network", "question", "why"),
    [
        (APART, {}, "'a' and 'b' can never be reached from 'c': no links lead there"),
        (
            APART,
            {"sources": ["a"], "at_least": 2},
            "'c', 'd' and 'e' can never be reached from 'a': no links lead there; "
            "that leaves 1 of the 2 that are needed",
        ),
        (
            Network([("b", "a")], directed=True, p=0.9),
            {"terminals": ["a", "b"]},
            "'b' can never be reached from 'a': one-way links bar the way",
        ),
        (
            Network([("a", "x", 0), ("a", "b", 0.5), ("b", "c", 0), ("b", "y", 0)], nodes=["z"]),
            {"terminals": ["a", "b", "c", "z"]},
            "'z' can never be reached from 'a': no links lead there; 'c' can never be reached "
            "from 'a': the way there needs the link between 'b' and 'c', whose p is 0",
        ),
        (
            Network([("a", "b", 1)], nodes=["a", Node("b", needs="sun")], events={"sun": 0}),
            {},
            "'b' can never be reached from 'a': the way there needs the event 'sun', whose p is 0",
        ),
        (
            Network([(i, i + 1) for i in range(4)], p=1e-100),
            {},
            "the network can work, but its reliability is too small for a float",
        ),
    ],
)
def test_the_cause_is_named(network, question, why):
    result = netrel.reliability(network, **question)
    assert result.why_zero == pickle.loads(pickle.dumps(result)).why_zero == why
    assert why in str(result)


def test_an_exact_estimate_says_why_too():
    assert netrel.simulate(APART, rng=1).why_zero == netrel.reliability(APART).why_zero


nodes = st.integers(0, 4)
links = st.builds(Link, nodes, nodes, st.sampled_from([0, 0.5, 0.5]), directed=st.booleans())


@settings(max_examples=150)
@given(st.lists(links, max_size=7), st.dictionaries(nodes, st.sampled_from([0, 0.5])), st.data())
def test_only_nodes_out_of_reach_are_named(links, failing, data):
    network = Network(links, nodes=dict.fromkeys(range(5)) | failing)
    result = netrel.reliability(network, sources=[0], at_least=data.draw(st.integers(1, 4)))
    assert bool(result.why_zero) == (result.reliability == 0)
    if result.why_zero:
        named = {
            int(n)
            for part in re.findall(r"([\d, and]+) can", result.why_zero)
            for n in re.findall(r"\d", part)
        }
        supply = netrel.per_node(network, [0])
        assert named == {node for node in range(1, 5) if supply[node].reliability == 0}
