"""`PERFECT` in files, frames, graphs and the command."""

import json

import networkx as nx
import pytest

import netrel
from netrel import PERFECT, Fails, Link, Network, Repairable
from support import BLOCK_BRIDGE

MIXED = Network(
    [("a", "b", PERFECT), ("b", "c", 0.9), ("c", "d", Fails(1e-9)), ("d", "a", Repairable(9, 1))]
)


@pytest.mark.parametrize("suffix", ["json", "graphml", "csv"])
def test_every_format_keeps_perfect_links(tmp_path, suffix):
    for network in [MIXED] if suffix == "csv" else [MIXED, BLOCK_BRIDGE]:
        netrel.write(network, path := tmp_path / f"network.{suffix}")
        assert netrel.read(path) == network


def test_json_keeps_perfect_events_and_says_that_it_is_newer(tmp_path):
    network = Network([Link("a", "b", 0.9, needs="duct")], events={"duct": PERFECT})
    netrel.write(network, path := tmp_path / "network.json")
    document = json.loads(path.read_text())
    assert (document["version"], document["events"]) == (2, [{"name": "duct", "p": "perfect"}])
    assert netrel.read(path) == network


def test_frames_and_graphs_keep_them(tmp_path):
    assert Network.from_pandas(MIXED.to_pandas()) == MIXED
    assert Network.from_networkx(MIXED.to_networkx()).links[0].p is PERFECT
    chain = Network(MIXED.links[:2])
    chain.to_pandas().to_csv(path := tmp_path / "links.csv", index=False)
    assert netrel.read(path) == chain
    wires = Network([("a", "b"), ("b", "c")], p=PERFECT)
    nx.write_edgelist(nx.Graph(wires.to_networkx()), path := tmp_path / "links.txt")
    assert netrel.read(path) == wires
    netrel.write(wires, path := tmp_path / "wires.graphml")
    assert netrel.reliability(nx.read_graphml(path)).unreliability == 0
    assert Network.from_networkx(nx.Graph([("a", "b"), ("b", "c")]), p=PERFECT) == wires
    assert Network.from_matrix([[0, 1], [1, 0]], p=PERFECT).components == ()


@pytest.mark.parametrize(
    "text",
    [
        "u,v,p\na,b,perfect\nb,c,0.75\n",
        "from;to;availability (%)\na;b; Perfect \nb;c;75\n",
        "u,v,q\na,b,PERFECT\nb,c,0.25\n",
        "a b perfect\nb c 0.75\n",
    ],
)
def test_a_table_may_say_perfect_in_place_of_a_number(tmp_path, text):
    (path := tmp_path / "links.csv").write_text(text)
    network = netrel.read(path)
    assert (network.links[0].p, len(network.components)) == (PERFECT, 1)
    assert netrel.reliability(network).reliability == 0.75


def test_a_diagram_is_a_table_of_wires_and_one_of_blocks(tmp_path):
    (wires := tmp_path / "wires.csv").write_text("u,v\ns,a\ns,b\na,t\nb,t\n")
    (blocks := tmp_path / "blocks.csv").write_text("node,reliability\na,0.5\nb,0.5\ns,perfect\n")
    network = netrel.read(wires, p=PERFECT, node_table=blocks)
    assert [node.label for node in network.components] == ["a", "b"]
