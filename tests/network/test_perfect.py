"""`PERFECT` links and events. Each call must answer as it does for p = 1, without listing them."""

import copy
import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import netrel
from netrel import PERFECT, InputError, Link, Network, Node, Repairable, k_of, reference
from support import BLOCK_BRIDGE, assert_same_values, close, grid, town, whole_questions

ENDS = ["s", "t"]


@st.composite
def diagrams(draw):
    """Draw a question in which most links and some events are perfect, and most nodes fail."""
    question = draw(whole_questions())
    network = question["network"]
    changes = {Node(label): draw(st.sampled_from([0.5, 0.9, PERFECT])) for label in network.nodes}
    for item in network.components:
        if not isinstance(item, Node) and draw(st.integers(0, 3)) > isinstance(item, netrel.Event):
            changes[item] = PERFECT
    return question | {"network": network.with_probabilities(changes)}


def with_ones(network, one=1.0):
    """The network with p = 1 for PERFECT, and the positions of the former components in it."""
    items = [*network.links, *(netrel.Event(name, p) for name, p in network.events.items())]
    twin = network.with_probabilities({item: one for item in items if item.p is PERFECT})
    of_nodes = [item for item in network.components if isinstance(item, Node)]
    in_order = [*network.links, *of_nodes, *items[len(network.links) :]]
    return twin, [position for position, item in enumerate(in_order) if item.p is not PERFECT]


def test_a_bridge_of_five_blocks_has_five_components():
    assert [node.label for node in BLOCK_BRIDGE.components] == [1, 2, 3, 4, 5]
    paths = netrel.minimal_paths(BLOCK_BRIDGE, ENDS)
    assert sorted([node.label for node in path] for path in paths) == [
        [1, 3, 5],
        [1, 4],
        [2, 3, 4],
        [2, 5],
    ]
    assert netrel.polynomial(BLOCK_BRIDGE, ENDS).coefficients == (0, 0, 2, 2, -5, 2)
    assert netrel.compile(BLOCK_BRIDGE, ENDS).reliability([0.9] * 5) == close(0.97848)
    assert len(netrel.sdp(BLOCK_BRIDGE, ENDS)) == 4
    assert repr(BLOCK_BRIDGE) == "<Network: 7 nodes, 10 links, 10 perfect, 5 failing nodes>"


@settings(max_examples=80)
@given(diagrams())
def test_every_method_gives_the_value_of_the_reference(question):
    want = reference.reliability(**question | {"network": with_ones(question["network"])[0]})
    for method in ("factoring", "enumerate", "sdp"):
        assert_same_values(reference.reliability(**question, method=method), want)
        assert_same_values(netrel.reliability(**question, method=method), want)
    assert_same_values(netrel.reliability(**question), want)
    assert netrel.compile(**question).unreliability() == close(want.unreliability)
    for method in ("mvi", "abraham", "scheinman"):
        assert netrel.sdp(**question, method=method).evaluate() == close(want.reliability)
    assert netrel.formula(**question).evaluate() == close(want.reliability)


@settings(max_examples=150)
@given(diagrams(), st.none() | st.integers(0, 3))
def test_minimal_sets_are_those_of_the_reference(question, max_size):
    for name in ("minimal_paths", "minimal_cuts"):
        got, want = (
            list(map(frozenset, getattr(module, name)(**question, max_size=max_size)))
            for module in (netrel, reference)
        )
        assert (len(got), set(got)) == (len(want), set(want))


@settings(max_examples=80)
@given(diagrams())
def test_results_by_component_leave_out_what_is_perfect(question):
    twin, kept = with_ones(question["network"])
    got, want = netrel.importance(**question), netrel.importance(**question | {"network": twin})
    assert got.components == question["network"].components
    assert got.improvement.tolist() == close(want.improvement[kept].tolist(), 1e-9)


@pytest.mark.usefixtures("forced_split")
def test_a_split_network_with_perfect_links_has_true_bounds():
    links = [(u, v, PERFECT if i % 5 == 0 else 0.99) for i, (u, v) in enumerate(town(7))]
    network = Network(links, nodes={(3, 3): 0.999, (1, 2): 0.99})
    twin, kept = with_ones(network)
    got, want = netrel.importance(network, rtol=1e-5), netrel.importance(twin, rtol=0)
    assert (abs(got.birnbaum - want.birnbaum[kept]) <= got.birnbaum_error + 1e-12).all()
    got, want = netrel.service(network, [(0, 0)]), netrel.service(twin, [(0, 0)], rtol=0)
    assert got.unserved == close(want.unserved, 1e-4)
    misses = abs(got.components.improvement - want.components.improvement[kept])
    assert (misses <= got.components.error + 1e-12).all()


def test_the_calls_over_time_and_by_node_take_perfect_links():
    repaired = BLOCK_BRIDGE.with_probabilities(dict.fromkeys(range(1, 6), Repairable(90, 10)))
    twin = with_ones(repaired, Repairable(np.inf, 1))[0]
    got, want = (netrel.availability(network, ENDS) for network in (repaired, twin))
    assert [got.availability, got.frequency] == close([0.97848, want.frequency])
    assert netrel.curve(repaired, ENDS, [1e9]).reliability[0] == close(0.97848)
    assert netrel.per_node(repaired, ["s"])["t"].reliability == close(0.97848)
    assert netrel.pairwise(repaired)["s", "t"].reliability == close(0.97848)
    ageing = BLOCK_BRIDGE.with_probabilities(dict.fromkeys(range(1, 6), stats.expon()))
    assert netrel.mttf(ageing, ENDS) == close(49 / 60, 1e-8)


@pytest.mark.parametrize("method", ["crude", "lazy", "paths", "stepwise", "sweep"])
def test_every_estimate_takes_perfect_links(method):
    estimate = netrel.simulate(BLOCK_BRIDGE, ENDS, method=method, samples=20_000, rng=1)
    assert estimate.reliability == pytest.approx(0.97848, abs=5e-3)


def test_a_vote_is_a_perfect_link_that_needs_some_of_its_blocks():
    vote = Network([Link("s", "t", PERFECT, needs=k_of(2, *"xyz"))], events=dict.fromkeys("xyz"))
    for list_sets in (netrel.minimal_paths, netrel.minimal_cuts):
        names = sorted("".join(sorted(x.name for x in found)) for found in list_sets(vote))
        assert names == ["xy", "xz", "yz"]
    assert netrel.polynomial(vote).counts == (0, 0, 3, 1)


def test_paths_are_found_without_going_through_every_route():
    side = 30
    nodes = dict.fromkeys(nx.Graph(grid(side, side)), 0.9)
    mesh = Network(grid(side, side), p=PERFECT, nodes=nodes)
    corners = [(0, 0), (side - 1, side - 1)]
    assert len(next(netrel.minimal_paths(mesh, corners))) == 2 * side - 1
    assert len(list(netrel.minimal_paths(mesh, [(0, 0), (3, 3)], max_size=7))) == 20
    assert len(list(netrel.minimal_cuts(mesh, corners, max_size=2))) == 4
    # Every route between the corners crosses the two halves, whose links each need one event.
    halves = [Link(u, v, PERFECT, needs=u[0] < side // 2) for u, v in grid(side, side)]
    network = Network(halves, events={True: 0.9, False: 0.9})
    assert [len(path) for path in netrel.minimal_paths(network, corners)] == [2]


def test_a_grid_of_blocks_has_the_chordless_paths_of_networkx():
    graph = nx.Graph(grid(4, 5))
    simple = nx.all_simple_paths(graph, (0, 0), (3, 4))
    want = {tuple(path) for path in simple if graph.subgraph(path).size() == len(path) - 1}
    mesh = Network(grid(4, 5), p=PERFECT, nodes=dict.fromkeys(graph, 0.9))
    got = [tuple(x.label for x in path) for path in netrel.minimal_paths(mesh, [(0, 0), (3, 4)])]
    assert sorted(got) == sorted(want)


def test_it_goes_wherever_a_probability_does():
    wire = Network([("a", "b", PERFECT)])
    for form in ("p", "q"):
        for given_as in (PERFECT, [PERFECT], np.array(PERFECT), pd.Series([PERFECT])):
            filled = Network([("a", "b")], **{form: given_as})
            assert (filled, filled.components) == (wire, ())
        assert netrel.compile(Network([("a", "b")])).reliability(**{form: PERFECT}) == 1
        assert netrel.polynomial(Network([("a", "b")]))(**{form: PERFECT}) == 1
    assert wire != Network([("a", "b", 1)])
    assert (wire.components, netrel.reliability(wire).unreliability) == ((), 0)
    assert Node("a", PERFECT) == Node("a")
    assert Network([("a", "b", 0.5)]).with_probabilities({("a", "b"): PERFECT}) == wire
    assert len(wire.with_probabilities({("a", "b"): 1}).components) == 1
    assert repr(wire.links) == "(Link('a', 'b', PERFECT),)"
    assert copy.deepcopy(PERFECT) is pickle.loads(pickle.dumps(PERFECT)) is PERFECT
    assert replace(wire.links[0], name="w").p is PERFECT


def test_messages_and_labels_name_the_right_component():
    network = Network(
        [("a", "b", PERFECT), Link("b", "c", name="west"), Link("c", "d", name="east")]
    )
    with pytest.raises(InputError, match="the link 'west' between 'b' and 'c' has no probability"):
        netrel.reliability(network)
    model = netrel.compile(network)
    assert model.reliability(pd.Series({"west": 0.5, "east": 0.5})) == 0.25
    with pytest.raises(InputError, match="order"):
        model.reliability(pd.Series({"east": 0.5, "west": 0.5}))
    broken = network.with_probabilities({"west": 1, "east": 0})
    assert "needs the link 'east'" in netrel.reliability(broken).why_zero
    with pytest.raises(InputError, match=r"if the links never fail, give p=netrel\.PERFECT"):
        netrel.reliability(Network([("a", "b")], nodes={"a": 0.5}))


def test_a_reduced_diagram_keeps_its_wires():
    reduction = netrel.reduce(BLOCK_BRIDGE, ENDS)
    assert PERFECT in [link.p for link in reduction.network.links]
    rest = netrel.reliability(reduction.network, reduction.terminals)
    assert reduction.factor * rest.reliability == close(0.97848)
