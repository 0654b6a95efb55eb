"""Each edit gives the network that building it afresh would give."""

import math
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel import Event, Fails, InputError, Link, Network, Node, Repairable, any_of, k_of
from netrel._network.data import values_of
from support import close

NETWORK = Network(
    [
        Link("a", "b", 0.9, name="x"),
        Link("b", "c", 0.8, name="y", needs=any_of("mains", "battery")),
        Link("a", "c", 0.7, name="z", needs="mains", directed=True),
        Link("c", "d", Fails(0.25), needs=k_of(2, "mains", "battery", "sun")),
        Link("d", "c", 0.5),
    ],
    nodes=[Node("b", 0.5), Node("d", needs="sun")],
    events={"mains": 0.9, "battery": 0.6, "sun": 0.4},
    sources=["a", "b"],
    positions={"a": (0, 0), "d": (1, 1)},
    link_data={"length": [10, 20, 40, 0, None], "kind": ["pipe", "pump", "pipe", "valve", "pipe"]},
    node_data={"demand": {"c": 7, "d": 1}},
    traffic={("a", "c"): 3, ("d", "a"): 4},
    units={"demand": "MW"},
)


def mean_times(network):
    return [
        link.p if not isinstance(link.p, Repairable) else (link.p.mttf, link.p.mttr)
        for link in network.links
    ]


@pytest.mark.parametrize(
    "edit",
    [
        lambda network: network.with_rates(1, mttr=2),
        lambda network: network.with_rates(1, mttr=2, on="nodes"),
        lambda network: network.with_probabilities({"x": 0.1, "c": 0.2, "sun": 0.3}),
        lambda network: network.with_links([]),
        lambda network: network.without([]),
        lambda network: network.with_data(),
        lambda network: network.with_switches([]),
    ],
)
def test_an_edit_keeps_all_else(edit):
    def rest(network):
        links = [(link.u, link.v, link.name, link.directed, link.needs) for link in network.links]
        data = [values_of(network.link_data["length"]), values_of(network.node_data["demand"])]
        others = network.sources, network.positions, network.traffic, network.units
        return links, network.nodes, list(network.events), data, others

    assert rest(edit(NETWORK)) == rest(NETWORK)


def test_an_edit_does_not_reuse_the_old_answer():
    line = Network([("a", "b")], q=0.25)
    assert netrel.reliability(line).unreliability == 0.25
    assert netrel.reliability(line.with_probabilities({("a", "b"): 0.5})).unreliability == 0.5
    assert netrel.reliability(line).unreliability == 0.25


def test_rates_add_up_and_go_only_where_they_are_told():
    rated = NETWORK.with_rates(1, per_km=0.1, mttr=8, where={"kind": ["pump", "valve"]})
    assert mean_times(rated) == [0.9, (2920, 8), 0.7, (8760, 8), 0.5]
    masked = NETWORK.with_rates([2, 0, 9, 9, 9], mttr=timedelta(days=1), where=np.arange(5) < 2)
    assert mean_times(masked)[:3] == [(4380, 24), (math.inf, 24), 0.7]


def test_a_link_without_a_rate_per_km_needs_no_length():
    assert mean_times(NETWORK.with_rates(2, per_km=[0] * 5, mttr=1)) == [(4380, 1)] * 5


def test_rates_on_nodes_make_them_components():
    rated = NETWORK.with_rates(2, mttr=7, on="nodes", where={"demand": 7})
    assert rated.components[5:7] == (Node("b", 0.5), Node("c", Repairable(4380, 7)))


def test_a_column_is_converted_from_its_unit():
    data = {"length": 50, "breaks (per 100 km)": 4, "FIT": 1e6, "repair": 90}
    line = Network([("a", "b")], link_data=data, units={"repair": "min"})
    assert mean_times(line.with_rates(per_km="breaks (per 100 km)", mttr="repair")) == [(4380, 1.5)]
    assert mean_times(line.with_rates("FIT", mttr=1)) == [(close(1000), 1)]
    with pytest.raises(InputError, match="give it as per_km"):
        line.with_rates("breaks (per 100 km)", mttr=1)


def test_new_rates_beside_mean_times_in_days_are_pointed_out():
    network = Network([("a", "b"), ("b", "c")], p=Repairable(2, 1), units={"mttf, mttr": "d"})
    assert not network.with_rates(1, mttr=8).units
    with pytest.warns(UserWarning, match="in hours, and the file's are in d"):
        assert mean_times(network.with_rates(1, mttr=8, where=[0, 1])) == [(2, 1), (8760, 8)]


@pytest.mark.parametrize(("name", "hours"), [("days_to_repair", 48), ("t_min", 2), ("d", 2)])
def test_a_name_gives_a_unit_only_where_it_surely_does(name, hours):
    line = Network([("a", "b")], link_data={name: 2, "t_max": 9})
    assert mean_times(line.with_rates(1, mttr=name)) == [(8760, hours)]


def test_new_values_do_not_take_the_unit_of_the_old():
    line = Network([("a", "b")], link_data={"repair": 90}, units={"repair": "min"})
    assert mean_times(line.with_data({"repair": 5}).with_rates(1, mttr="repair")) == [(8760, 5)]


def test_a_subclass_keeps_its_class_and_its_attributes():
    class Tagged(Network):
        def __init__(self, links, *, nodes=None):
            super().__init__(links, nodes=nodes)
            self.tag = "mine"

    edited = Tagged.from_pandas(pd.DataFrame({"u": [1], "v": [2], "kV": [20]})).without([])
    assert (type(edited), edited.tag, edited.link_data["kV"][0]) == (Tagged, "mine", 20)


def test_doubtful_rates_are_pointed_out():
    with pytest.warns(UserWarning, match="where chooses no link"):
        assert NETWORK.with_rates(1, mttr=1, where={"kind": "Pipe"}) == NETWORK
    line = Network([("a", "b")], link_data={"length": 2}, units={"length": "km (assumed)"})
    with pytest.warns(UserWarning, match="taken as km; set length_unit"):
        line.with_rates(per_km=1, mttr=1)
    assert mean_times(line.with_data({"length": 4}).with_rates(per_km=1, mttr=1)) == [(2190, 1)]


def test_probabilities_go_to_every_kind_of_item():
    changes = {"x": Fails(1e-18), ("c", "d"): 0.1, "c": 0.2, Node("b"): None, Event("sun", 1): 0.3}
    edited = NETWORK.with_probabilities(changes)
    assert [item.p for item in edited.components] == [
        *(Fails(1e-18), 0.8, 0.7, 0.1, 0.1),
        *(0.2, 0.9, 0.6, 0.3),
    ]


def test_identical_links_are_told_apart():
    twins = Network([("a", "b"), ("a", "b")], p=0.5)
    assert mean_times(twins.with_probabilities({twins.links[1]: 0.25})) == [0.5, 0.25]
    assert twins.without(twins.links[1:]).links == twins.links[:1]


def test_new_links_and_nodes_have_gaps_in_their_data():
    grown = NETWORK.with_links([Link("d", "e", 0.5, needs="sun")], data={"cost": [9]})
    assert grown.links == (*NETWORK.links, Link("d", "e", 0.5, needs="sun"))
    assert values_of(grown.link_data["cost"]) == [None] * 5 + [9]
    assert grown.link_data["kind"].tolist()[4:] == ["pipe", None]
    assert values_of(grown.node_data["demand"]) == [None, 1, None, 7, None]


def test_a_node_takes_its_links_and_its_data_with_it():
    rest = NETWORK.without(["b", "d"])
    assert (rest.nodes, rest.sources, rest.links) == (("a", "c"), ("a",), NETWORK.links[2:3])
    assert (rest.link_data["length"].tolist(), values_of(rest.node_data["demand"])) == (
        [40],
        [None, 7],
    )
    assert (rest.traffic, rest.positions) == ({("a", "c"): 3}, {"a": (0, 0)})


@settings(max_examples=80)
@given(st.sets(st.sampled_from(range(len(NETWORK.components)))), st.sampled_from("cd"))
def test_without_is_as_if_down(out, terminal):
    items = [NETWORK.components[position] for position in sorted(out)]
    down, rest = NETWORK.with_probabilities(dict.fromkeys(items, 0)), NETWORK.without(items)
    expected = netrel.reference.reliability(down, [terminal], sources=down.sources).reliability
    if terminal not in rest.nodes:
        assert expected == 0
    else:
        assert float(netrel.reliability(rest, [terminal], sources=rest.sources)) == close(expected)


def test_switches_add_up():
    layer = pd.DataFrame({"link": ["x", "y"], "node": ["b", "b"]})
    switched = NETWORK.with_switches(layer).with_switches([("x", "a"), (("c", "d"), "c")])
    assert switched.link_data["switch"].tolist() == ["both", "from", None, "from", "to"]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            lambda n: n.with_rates(per_km=1, mttr=1),
            "between 'd' and 'c' has no length: .*with_data",
        ),
        (lambda n: n.with_rates(mttr=1), "give rate, per_km or both"),
        (lambda n: n.with_rates(-1, mttr=1), "the rate of the link 'x'.* not -1"),
        (lambda n: n.with_rates("kind", mttr=1), "the rate of the link 'x'.* not 'pipe'"),
        (lambda n: n.with_rates("lenght", mttr=1), "did you mean 'length'"),
        (lambda n: n.with_rates(1, mttr=0), "repair time of the link 'x'.* more than 0"),
        (lambda n: n.with_rates(1, mttr={"x": 1}), "the link 'y'.* has no repair time"),
        (lambda n: n.with_rates(per_km=1, mttr=1, on="nodes"), "does not apply to nodes"),
        (lambda n: n.with_rates(1, mttr=1, where=[0, 1, 2, 3, 4]), "where must be True or False"),
        (lambda n: n.with_rates(1, mttr=1, where="kind"), "where must be True or False"),
        (lambda n: n.with_probabilities({"x": 2}), "'x': p must be from 0 to 1"),
        (lambda n: n.with_probabilities({"w": 1}), "'w' in probabilities is no link"),
        (lambda n: n.with_links([Link("a", "b", needs="moon")]), "'moon', which is not an event"),
        (lambda n: n.with_links([("x", "a")]).without(["x"]), "has several meanings"),
        (lambda n: n.without("x"), r"such as \['x'\]"),
        (lambda n: n.without([True, False]), "holds True or False"),
        (lambda n: n.without({"x": False}), "cannot be a dict"),
        (lambda n: n.without([Link("a", "b", 0.1)]), "links between those nodes differ from it"),
        (lambda n: n.with_probabilities(pd.Series([0.5])), "only counts its rows"),
        (lambda n: n.without(("a", "b")), "is one item: put it in a list"),
        (lambda n: n.with_switches([("x", "c")]), "at 'c' is at neither end of the link 'x'"),
        (lambda n: n.with_switches(["x"]), "'x' is not one"),
    ],
)
def test_a_wrong_edit_names_its_fault(edit, message):
    with pytest.raises(InputError, match=message):
        edit(NETWORK)
