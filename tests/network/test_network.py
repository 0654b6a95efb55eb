"""The forms in which links and their probabilities may be given, and mistakes in them."""

import copy
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from netrel import Fails, InputError, Link, Network, reliability

PATH = [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("links", "options"),
    [
        ([(0, 1, 0.5), (1, 2, 0.25)], {}),
        ([[0, 1, Fraction(1, 2)], Link(1, 2, Decimal("0.25"))], {}),
        ([(0, 1), (1, 2, 0.25)], {"p": 0.5}),
        ([(0, 1, None), (1, 2, 0.25)], {"p": [0.5, 0.9]}),
        (iter(PATH), {"p": iter([0.5, 0.25])}),
        (np.array(PATH), {"p": np.array([0.5, 0, 0.25], dtype=np.float32)[::2]}),
        (np.array([(0, 1, 0.5), (1, 2, 0.25)]), {}),
        (list(np.array([(0, 1, 0.5), (1, 2, 0.25)])), {}),
    ],
)
def test_every_form_gives_the_same_network(links, options):
    network = Network(links, **options)
    assert network.links == (Link(0, 1, 0.5), Link(1, 2, 0.25))
    assert [type(label) for label in network.nodes] == [int] * 3
    assert reliability(network).reliability == 0.125


def test_an_array_of_text_keeps_its_labels_and_numbers():
    assert Network(np.array([("007", "b", 0.5)])).links == (Link("007", "b", 0.5),)


@pytest.mark.parametrize("q", [1e-18, [1e-18, 1e-18], np.full(2, 1e-18), np.float64(1e-18)])
def test_q_keeps_its_digits(q):
    network = Network(PATH, q=q)
    assert [link.p for link in network.links] == [Fails(1e-18)] * 2
    assert reliability(network).unreliability == 2e-18


def test_nodes_come_in_the_order_given():
    assert Network([("b", "a"), ("a", "c")], nodes=["z", "c", "z"]).nodes == ("z", "c", "b", "a")


@pytest.mark.parametrize("label", [int, str, lambda node: (node, -node)])
@pytest.mark.parametrize("are_objects_shared", [False, True])
def test_many_labels_keep_their_links(label, are_objects_shared):
    nodes = [label(node) for node in range(2000)]
    make = nodes.__getitem__ if are_objects_shared else label
    pairs = [(make(node // 2), make(node)) for node in range(1, len(nodes))]
    network = Network(pairs)
    assert network.nodes == tuple(nodes)
    assert [(link.u, link.v) for link in network.links] == pairs


def test_equal_labels_of_different_types_are_the_node_that_came_first():
    network = Network([(1, 2.0), [True, np.int64(2)], (1.0, "1")])
    assert list(map(repr, network.nodes)) == ["1", "2.0", "'1'"]
    assert [(link.u, link.v) for link in network.links] == [(1, 2), (1, 2), (1, "1")]


def test_identical_parallel_links_are_distinct_components():
    network = Network([("a", "b")] * 3, p=0.5)
    assert len(set(network.components)) == 3
    assert network.components[0] == Link("a", "b", 0.5)
    assert pickle.loads(pickle.dumps(network.links)) == network.links
    assert Network(network.links[1:]) == Network(network.links[:2])


def test_a_network_does_not_follow_its_inputs():
    links, p = [[0, 1]], np.array([0.5])
    network = Network(links, p=p)
    links[0][1], p[0] = 7, 0.9
    assert network.links == (Link(0, 1, 0.5),)
    with pytest.raises(AttributeError):
        network.links = ()
    with pytest.raises(AttributeError):
        network.links[0].p = 0.9


def test_networks_compare_hash_and_pickle():
    def build(q=1e-18, name="x", nodes=("z",)):
        return Network([Link(0, 1, Fraction(1, 3), name=name), (0, 1), (0, 1)], nodes=nodes, q=q)

    network = build()
    reliability(network)
    assert len({network, build(), pickle.loads(pickle.dumps(network)), copy.deepcopy(network)}) == 1
    assert network not in (build(q=2e-18), build(name="y"), build(nodes=()), "network")


@pytest.mark.parametrize(
    "value", [1.5, -0.1, math.nan, math.inf, 2, "0.9", True, 1j, Decimal("NaN")]
)
def test_a_bad_probability_names_the_link_and_the_value(value):
    for build in (
        lambda: Link("Ulm", "Bonn", value),
        lambda: Network([("Ulm", "Bonn", value)]),
        lambda: Network([(0, 1), ("Ulm", "Bonn")], p=[0.5, value]),
        lambda: Network([(0, 1), ("Ulm", "Bonn")], q=[0.5, value]),
    ):
        with pytest.raises(InputError, match="between 'Ulm' and 'Bonn'") as refusal:
            build()
        assert str(value) in str(refusal.value)


@pytest.mark.parametrize(
    ("links", "options", "message"),
    [
        (PATH, {"p": 0.9, "q": 0.1}, "not both"),
        (PATH, {"p": 99}, "p must be from 0 to 1, not 99"),
        (PATH, {"q": Fails(0.1)}, r"q must be a number from 0 to 1, not Fails\(0.1\)"),
        (PATH, {"p": [0.9] * 3}, "p has 3 values, but there are 2 links"),
        (PATH, {"p": {0: 0.9, 1: 0.8}}, "in order, not a dict"),
        (PATH, {"p": np.ones((2, 2))}, r"between 0 and 1: p must be a number .* \[1.0, 1.0\]"),
        (PATH, {"nodes": "abc"}, "nodes must be a collection of labels .* cannot be a str"),
        (PATH, {"nodes": {0: 9}}, "the node 0: p must be from 0 to 1, not 9"),
        (PATH, {"nodes": [[3]]}, r"the node \[3\] is not hashable"),
        ([(0, 1), "ab"], {}, r"links\[1\] must be .* not 'ab'"),
        ([(0, 1, 0.5, 7)], {}, r"links\[0\] must be"),
        ([{0, 1, 0.5}], {}, r"links\[0\] must be"),
        ([(0, 1), (2, [3])], {}, r"between 2 and \[3\]: labels must be hashable"),
        (np.array([(0, 1), (2, np.nan)]), {}, "between 2 and nan: nan is a missing value"),
        ({(0, 1): 0.9}, {}, "not a dict"),
        ("links.csv", {}, "not a str"),
        (None, {}, "not a NoneType"),
    ],
)
def test_bad_input_names_its_fault(links, options, message):
    with pytest.raises(InputError, match=message):
        Network(links, **options)


def test_a_masked_probability_is_missing():
    with pytest.raises(InputError, match="between 1 and 2 has no probability"):
        reliability(Network(PATH, p=np.ma.array([0.5, 0.5], mask=[False, True])))
