"""GML, GraphML and node-link JSON."""

import json

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netrel import Fails, InputError, Link, Network, Node, Repairable
from samples import DOUBTS, GML, GRAPHML, NODE_LINK, read


def test_gml():
    network = read(GML)
    assert network == Network(
        [
            Link("Köln", "Ulm#1", 0.9, name="R&regional & co"),
            ("Köln", "Ulm#1", Fails(1e-18)),
            ("Ulm#2", 3, Repairable(100, 2.125)),
            (3, 3),
        ],
        nodes=["Köln", "Ulm#1", Node("Ulm#2", 0.5), 3],
    )
    assert network.positions == {"Köln": (6.96, 50.94), "Ulm#1": (1.5, -20)}
    assert read(GML, label="id").nodes == (0, 1, 2, 3)


def test_the_direction_is_the_files_unless_it_is_set():
    one_way = GML.replace("graph [", "graph [ directed 1")
    assert all(link.directed for link in read(one_way).links)
    assert read(one_way, directed=False) == read(GML)


def test_graphml():
    network = read(GRAPHML)
    assert network.nodes == ("Köln", "Ulm#b", "Ulm#c", "d")
    links = [("Köln", "Ulm#b", 0.9), ("Köln", "Ulm#b", 0.5), Link("Ulm#c", "d", 0.5, directed=True)]
    assert network == Network(links)
    assert network.positions == {"Köln": (7, 51)}


@pytest.mark.parametrize(
    ("declared", "actual"),
    [("ISO-8859-15", "iso-8859-15"), ("UTF-8", "utf-16"), ("UTF-16", "utf-8")],
)
def test_graphml_in_another_encoding(declared, actual):
    text = GRAPHML.replace("UTF-8", declared).replace("Köln", "€")
    assert read(text.encode(actual)).nodes[0] == "€"


def test_a_drawing_with_a_group():
    text = """<graphml xmlns:y="urn:y"><key id="g" for="node"/><graph edgedefault="directed">
      <node id="box"><graph edgedefault="undirected">
        <node id="a"><data key="g"><y:ShapeNode><y:Geometry x="1" y="2"/>
          <y:NodeLabel>Ulm<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>
        <node id="b"/><edge source="a" target="b"/>
      </graph></node><node id="c"/><edge source="b" target="c"/></graph></graphml>"""
    with pytest.warns(UserWarning, match="1 of the nodes only group others"):
        network = read(text)
    assert network == Network([("Ulm", "b"), Link("b", "c", directed=True)])
    assert network.positions == {"Ulm": (1, 2)}


@pytest.mark.parametrize("key", ["edges", "links"])
def test_node_link(key):
    text = NODE_LINK.replace("edges", key)
    assert read(text) == Network([(0, (1, 2), 0.9), (0, (1, 2), Fails(1e-18))])
    assert read(text, label="name").positions == {"Ulm": (10, 48.4)}


def test_p_on_a_node_may_be_power():
    with pytest.warns(UserWarning, match="node attribute 'p' is not read"):
        network = read(GML.replace("availability 0.5", "p 0.5"))
    assert network.components == network.links


WRITERS = {
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "json": lambda graph: json.dumps(nx.node_link_data(graph)),
}
labels = st.text("ab#[]\"'&;<> é東", min_size=1, max_size=4).filter(
    lambda text: text == text.strip()
)


@pytest.mark.filterwarnings(*DOUBTS)
@pytest.mark.parametrize("format", WRITERS)
@settings(max_examples=60)
@given(st.lists(st.tuples(labels, labels, st.floats(0, 0.99)), min_size=1), st.booleans())
def test_what_networkx_writes_comes_back(format, edges, directed):
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_weighted_edges_from(edges, weight="up")
    network, expected = read(WRITERS[format](graph), p="up"), Network.from_networkx(graph, p="up")
    assert network == expected


@pytest.mark.parametrize(
    ("content", "old", "new", "message"),
    [
        (GML, "target 3 source", "target 9 source", "line 11: an edge ends at 9"),
        (GML, "id 3", "id 2", "line 8: two nodes have the id 2"),
        (GML, "id 3", 'id 3 label "Ulm#1"', "line 8: .* set label='id'"),
        (GML, "id 3", "", "line 8: this node must have one id"),
        (GML, "source 3", "source 3 source 2", "line 12: this edge must have one source"),
        (GML, "p 0.9", "p 90", "line 9: in edge attribute 'p', 90 is not a probability"),
        (GML, "p 0.9", "p 0.9 p 0.8", "line 9: in edge attribute 'p'"),
        (GML, "\n]", "", r"line 3: the \[ of graph is not closed"),
        (GML, "\n]", "] graph [ ]", "one graph"),
        (GRAPHML, '<node id="d"/>', "<hyperedge/>", "line 13: a <hyperedge>"),
        (GRAPHML, '<node id="d"/>', "<node/>", "line 13: this <node> has no id"),
        (GRAPHML, ' edgedefault="undirected"', "", "no edgedefault .* set directed"),
        (GRAPHML, "</graph>", "</graph><graph/>", "a second graph"),
        (GRAPHML, "</graphml>", "", "not well-formed XML: .* line 18"),
        (GRAPHML, 'SYSTEM "graphml.dtd"', '[<!ENTITY a "b">]', "line 2: a DOCTYPE"),
        (GRAPHML, 'id="d"', 'id="d&a;"', "undefined entity"),
        (NODE_LINK, '"source": 0,', "", r"edges\[0\]: an edge must have a source"),
        (NODE_LINK, '"key": 0', '"p": 1', "the key 'p' twice"),
        (NODE_LINK, '"edges"', '"adjacency"', "either edges or links"),
        (NODE_LINK, "0.9", "0,9", "line 3, column 6.: not valid JSON"),
    ],
)
def test_a_bad_graph_names_its_fault(content, old, new, message):
    assert old in content
    with pytest.raises(InputError, match=message):
        read(content.replace(old, new))
