import csv
import json
import math
import os
from fractions import Fraction
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import netrel
from laws import built, skip_without_newer_kind
from netrel import Fails, InputError, Link, Network, Node, Repairable, all_of, any_of, k_of
from samples import DOUBTS, STORED_JSON, read


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")

    def saved(network, name):
        netrel.write(network, folder / name)
        return folder / name

    return saved


def network_with_every_feature():
    power, rack = any_of("mains", ("battery", 1)), ("rack", (1, None))
    early = built("truncate(Normal(), 0)")
    return Network(
        [
            Link("Köln", 7, 0.9999, name="west"),
            Link("Köln", 7, Fraction(9, 10), directed=True),
            Link(7, "7", Fails(Fraction(1, 7)), needs=k_of(2, power, 3, "ice")),
            Link("7", 2.5, Repairable(8760, 4.5), name=("span", 2)),
            Link(2.5, None, stats.weibull_min(1.5, scale=900)),
            Link(None, True, stats.geom(0.25)),
            Link(True, True),
            Link(True, rack, needs="mains"),
        ],
        nodes=[
            Node("Köln", 0.75),
            Node(7, Fails(1e-18), needs="mains"),
            Node("7", needs=power),
            Node(2.5, Repairable(math.inf, 1)),
            *(rack, None, True, Fraction(1, 3), frozenset("xy")),
        ],
        events={
            "mains": 0.5,
            ("battery", 1): stats.make_distribution(stats.weibull_min)(c=2) * 100 + 5,
            3: stats.Mixture(
                [stats.exp(stats.Normal(mu=2, sigma=0.5)), early], weights=[0.25, 0.75]
            ),
            "ice": stats.log(stats.Uniform(a=1, b=9)),
            "unknown": None,
        },
        sources=[7, "Köln"],
        positions={"Köln": (6.96, 50.94)},
    )


def test_the_stored_version_1_file_opens():
    expected, network = network_with_every_feature(), netrel.read(STORED_JSON)
    assert network == expected
    assert list(map(type, network.nodes)) == list(map(type, expected.nodes))
    assert network.positions == expected.positions


def test_json_is_written_as_version_1(saved):
    path = saved(network_with_every_feature(), "net.json")
    assert json.loads(path.read_bytes()) == json.loads(STORED_JSON.read_bytes())


def networks(labels, probabilities, node_probabilities=None):
    links = st.builds(
        Link, labels, labels, probabilities, name=st.none() | labels, directed=st.booleans()
    )

    @st.composite
    def draw_network(draw):
        drawn = draw(st.lists(links, min_size=1, max_size=5))
        nodes = draw(st.permutations(Network(drawn).nodes))
        if node_probabilities is None:
            return Network(drawn, nodes=nodes)
        return Network(
            drawn,
            nodes={label: draw(node_probabilities) for label in nodes},
            sources=draw(st.lists(st.sampled_from(nodes))),
            positions={nodes[0]: draw(st.tuples(*[st.floats(-1e9, 1e9)] * 2))},
        )

    return draw_network()


floats = st.floats(0, 1) | st.floats(0.999, 1)
# 8.125 looks like 8125 with a mark of thousands.
times = st.floats(1e-9, 1e9) | st.just(8.125)
plain_probabilities = st.one_of(
    st.none(), floats, floats.map(Fails), st.builds(Repairable, times | st.just(math.inf), times)
)
texts = st.text(" \n\r\t,;\"'#=+-@<&0aé東", min_size=1).filter(lambda text: text == text.strip())
any_labels = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(),
    lambda inner: st.lists(inner, max_size=2).map(tuple) | st.frozensets(inner, max_size=2),
    max_leaves=3,
)
NETWORKS = {
    "net.json.gz": networks(
        any_labels, plain_probabilities | st.fractions(0, 1), plain_probabilities
    ),
    "net.graphml": networks(texts | st.integers(-9, 9), plain_probabilities, plain_probabilities),
    "net.csv": networks(texts, plain_probabilities),
}


@pytest.mark.filterwarnings(*DOUBTS, "ignore:.*both one-way and two-way")
@pytest.mark.parametrize("name", NETWORKS)
@settings(max_examples=80)
@given(st.data())
def test_what_is_written_reads_back_equal(saved, name, data):
    network = data.draw(NETWORKS[name])
    copy = netrel.read(saved(network, name))
    assert (copy, copy.positions) == (network, network.positions)
    assert list(map(type, copy.nodes)) == list(map(type, network.nodes))


def test_numpy_labels_become_plain_ones(saved):
    network = Network([(np.int64(1), np.str_("a")), (np.float32(0.5), "a")])
    assert netrel.read(saved(network, "net.json")).nodes == (1, "a", 0.5)


def test_shared_conditions_are_written_once(saved):
    need = "mains"
    # Written out in full, this condition would have 2**2000 leaves.
    for _ in range(2000):
        need = all_of(need, need)
    network = Network([Link("a", "b", 0.5, needs=need)], events={"mains": 0.5})
    copy = netrel.read(saved(network, "net.json"))
    assert netrel.reliability(copy).reliability == 0.25


def test_no_cell_is_a_formula(saved):
    labels = ["=1+1", "+a", "-1", "@sum", "'=b", "'s-Hertogenbosch"]
    network = Network([Link(label, "x", name=label) for label in labels])
    path = saved(network, "net.csv")
    cells = [cell for row in csv.reader(path.read_text().splitlines()) for cell in row]
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)
    assert netrel.read(path) == network


def test_networkx_reads_our_graphml(saved):
    network = Network([("a", "<b>", 0.9999), ("a", "<b>", Fails(1e-18))], directed=True)
    graph = nx.read_graphml(saved(network, "net.graphml"))
    graph = nx.relabel_nodes(graph, nx.get_node_attributes(graph, "label"))
    assert Network.from_networkx(graph) == network


def test_graphml_declares_each_name_once(saved):
    network = Network([Link("a", 7, name=1), Link(7, "7", name="1")])
    path = saved(network, "net.graphml")
    names = [key.get("attr.name") for key in ElementTree.parse(path).findall("{*}key")]
    assert len(names) == len(set(names))
    assert netrel.read(path) == network


def test_stored_graphml_that_declares_a_name_twice_opens():
    links = [Link("a", 7, 0.9, name=1), Link(7, "7", Fails(0.25), name="x", directed=True)]
    stored = STORED_JSON.with_name("label-declared-twice.graphml")
    assert netrel.read(stored) == Network(links, sources=[7, "a"])


def test_graphml_warns_that_others_cannot_read_mixed_directions(saved):
    network = Network([Link("a", "b", directed=True), ("b", "c")])
    with pytest.warns(UserWarning, match="NetworkX refuses it, and igraph"):
        path = saved(network, "net.graphml")
    assert netrel.read(path) == network


def test_csv_warns_that_it_drops_positions(saved):
    with pytest.warns(UserWarning, match="positions"):
        saved(Network([("a", "b")], positions={"a": (0, 0)}), "net.csv")


class Homemade(stats.rv_continuous):
    def _cdf(self, x):
        return x


def test_a_transformed_lifetime_that_json_cannot_rebuild_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be rebuilt"):
        netrel.write(Network([(1, 2, built("Uniform(a=1, b=2) ** 2"))]), tmp_path / "net.json")


@pytest.mark.parametrize(
    ("name", "network", "message"),
    [
        ("net.json", Network([("a", b"b")]), "the node b'b': JSON cannot hold this bytes"),
        ("net.json", Network([("a", "\ud800")]), "is not a character"),
        ("net.json", Network([(1, 2, Homemade(name="expon")())]), "cannot be rebuilt"),
        ("net.graphml", Network([(1, 2)], events={"duct": 0.5}), "the event 'duct'"),
        ("net.graphml", Network([(1, 2, stats.expon())]), r"the probability expon\(\)"),
        ("net.graphml", Network([(1, (2, 3))]), r"the label \(2, 3\)"),
        ("net.graphml", Network([(1, "a\0")]), "the label 'a"),
        ("net.graphml", Network([(1, " a")]), "the node ' a', which would read back changed"),
        ("net.csv", Network([("a", "b", Fraction(1, 3))]), "the probability Fraction"),
        ("net.csv", Network([("a", 1)]), "1 as a label"),
        ("net.csv", Network([("a", "b ")]), "the node 'b ', which would read back changed"),
        ("net.csv", Network([("a", "b")], nodes=["c"]), "'c', which has no link"),
        ("net.csv", Network([("a", "b")], nodes={"a": 0.5}), "'a', which may fail"),
        ("net.csv", Network([("a", "b")], sources=["a"]), "cannot hold sources"),
        ("net.gml", Network([("a", "b")]), "must end in .json, .graphml or .csv"),
        ("absent/net.json", Network([("a", "b")]), "net.json: No such file"),
    ],
)
def test_what_cannot_be_held_is_refused(tmp_path, name, network, message):
    with pytest.raises(InputError, match=message):
        netrel.write(network, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left")

    path = tmp_path / "net.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        netrel.write(netrel.example(), path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links and modes")
def test_a_file_keeps_its_mode_and_its_links(tmp_path):
    path, alias = tmp_path / "private", tmp_path / "alias"
    path.touch(0o600)
    alias.symlink_to(path)
    netrel.write(netrel.example(), alias, format="csv")
    assert (netrel.read(path), path.stat().st_mode & 0o777) == (netrel.example(), 0o600)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 3', "reads versions 1 and 2 of its JSON, not 3"),
        ('"directed"', '"direct"', r"links\[1\]: unknown key 'direct'"),
        ('"p": 0.75', '"p": 0.75, "q": 0.25', r"nodes\[0\]: .* not p with q"),
        ('"label": "Köln"', '"label": "Bonn"', r"links\[0\]: 'Köln' is not among the nodes"),
        ('"label": "7"', '"label": 7', r"nodes\[2\]: 7 is listed twice"),
        ('[{"condition": 0}', '[{"condition": 1}', "condition 1 is not among those listed before"),
        ('"geom"', '"test"', "no distribution called 'test'"),
        ('"Uniform"', '"describe"', "no distribution called 'describe'"),
        ('"transform": "log"', '"transform": "fit"', "does not describe a distribution"),
        ('"c": 1.5', '"c": -1.5', r"links\[4\]: the parameters .* are out of range"),
    ],
)
def test_bad_json_names_its_fault(old, new, message):
    skip_without_newer_kind()
    with pytest.raises(InputError, match=message):
        read(STORED_JSON.read_text(encoding="utf-8").replace(old, new))


def test_many_nines_in_json_keep_their_complement():
    text = '{"format": "netrel", "version": 1, "links": [{"u": 1, "v": 2, "p": 0.%s}]}'
    assert [read(text % ("9" * n)).links[0].p for n in (4, 18)] == [0.9999, Fails(1e-18)]
