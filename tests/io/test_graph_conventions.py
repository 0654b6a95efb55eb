"""The data in graph files, and what the programs that write them mean."""

import json

import networkx as nx
import pytest

from netrel import Link, Network
from netrel._network.data import values_of
from samples import GML, GRAPHML, read
from support import close


def graphml(graph):
    return "\n".join(nx.generate_graphml(graph))


def streets():
    """Two streets between the same crossings, one of them two-way, as OSMnx keeps them."""
    two_way = {"oneway": "False", "name": "High Street"}
    return nx.MultiDiGraph(
        [
            ("1", "2", {"osmid": "[7, 8]", "length": "250.00000000000003", **two_way}),
            ("1", "2", {"osmid": "9", "length": "400", "oneway": "True", "name": "High Street"}),
            ("2", "1", {"osmid": "[8, 7]", "length": "250.0", **two_way}),
        ]
    )


def test_the_two_arcs_of_a_street_are_one_link():
    network = read(graphml(streets()))
    assert [link.directed for link in network.links] == [False, True]
    assert network.link_data["length"].tolist() == [close(0.25), 0.4]


@pytest.mark.parametrize("options", [{"directed": True}, {"merge_opposite": False}])
def test_the_arcs_of_a_street_can_be_kept(options):
    assert [link.directed for link in read(graphml(streets()), **options).links] == [True] * 3


def test_a_graph_in_memory_keeps_its_edges_and_gets_lengths_in_km():
    network = Network.from_networkx(streets())
    assert network.link_data["length"].tolist() == [close(0.25), 0.4, 0.25]


@pytest.mark.parametrize("convert", [Network.from_networkx, lambda graph: read(graphml(graph))])
def test_only_the_pumps_in_a_graph_of_wntr_are_one_way(convert):
    graph = nx.MultiDiGraph([("R", "a", "U", {"type": "Pump"}), ("b", "a", "P", {"type": "Pipe"})])
    with pytest.warns(UserWarning, match="a graph of WNTR's"):
        network = convert(graph)
    assert network.links == (Link("R", "a", name="U", directed=True), Link("b", "a", name="P"))
    assert network.link_data["kind"].tolist() == ["pump", "pipe"]


def test_topohub_gives_lengths_and_traffic():
    document = {
        "graph": {"demands": {"0": {"1": 2.5}}, "stats": {}},
        "nodes": [{"id": 0, "name": "Ulm"}, {"id": 1, "name": "Bonn"}],
        "edges": [{"source": 0, "target": 1, "dist": 330.5, "ecmp_fwd": {"uni": 1.5}}],
    }
    network = read(json.dumps(document), label="name")
    assert (network.link_data["length"][0], network.units["length"]) == (330.5, "km")
    assert network.link_data["ecmp_fwd"][0] == {"uni": 1.5}
    assert network.traffic == {("Ulm", "Bonn"): 2.5}


def test_only_longitudes_and_latitudes_give_lengths():
    text = GML.replace("graphics [ x 1.5 y -2E1 ]", "Longitude 6.96 Latitude 49.94")
    assert values_of(read(text).link_data["length"]) == [close(111.19508023353292)] * 2 + [None] * 2
    assert values_of(read(GRAPHML).node_data["Latitude"]) == [51, None, None, None]
    plane = nx.Graph([("a", "b")])
    nx.set_node_attributes(plane, {"a": (0, 0), "b": (1, 1)}, "pos")
    assert not Network.from_networkx(plane).link_data


def test_the_arrowheads_of_yed_count_in_gml_too():
    edge = 'edge [ source 0 target {} graphics [ fill "#000000" {} ] ]'
    edges = map(edge.format, (1, 2, 3), ('targetArrow "standard"', 'sourceArrow "standard"', ""))
    nodes = (f"node [ id {number} ]" for number in range(4))
    with pytest.warns(UserWarning, match="2 of its edges .* read as they are drawn"):
        network = read("\n".join(['Creator "yFiles"', "graph [ directed 1", *nodes, *edges, "]"]))
    assert network.links == (Link(0, 1, directed=True), Link(2, 0, directed=True), Link(0, 3))
    assert not network.link_data


def test_nodes_out_of_service_are_named():
    with pytest.warns(UserWarning, match="1 of the nodes as out of service, .* they are kept"):
        read(GML.replace("id 3", "id 3 in_service 0"))
