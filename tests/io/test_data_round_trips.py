"""A network's data survives every format and library that can hold it."""

import json
import pickle
import tempfile
from datetime import date
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel import InputError, Link, Network
from netrel._network.data import values_of
from samples import read
from support import DATA


def text_of(network, name):
    with tempfile.TemporaryDirectory() as folder:
        netrel.write(network, Path(folder, name))
        return Path(folder, name).read_bytes()


def through(name):
    return lambda network: read(text_of(network, name), name)


def data_of(network):
    columns = [
        {name: values_of(column) for name, column in part.items()}
        for part in (network.link_data, network.node_data)
    ]
    return columns, dict(network.traffic), dict(network.units), dict(network.positions)


TRIPS = {
    "json": through("net.json"),
    "graphml": through("net.graphml"),
    "pickle": lambda network: pickle.loads(pickle.dumps(network)),
    "networkx": lambda network: Network.from_networkx(network.to_networkx()),
    "pandas": lambda network: Network.from_pandas(
        network.to_pandas(), node_table=network.to_pandas("nodes")
    ),
}
# Each of these names means something to some reader or writer.
LOADED_NAMES = (
    "p q name label id key x pos lon lat source node status parallel directed srlg length mttf "
    "availability Type switch netrel_source length_m <&>"
)
names = st.sampled_from(LOADED_NAMES.split())
numbers = st.floats(allow_nan=False)
values = st.sampled_from([numbers, st.booleans(), st.sampled_from(["12", "NA", "true", "=a", "é"])])
columns = st.dictionaries(
    names,
    values.flatmap(lambda kind: st.lists(st.none() | kind, min_size=3, max_size=3)),
    max_size=4,
)


@pytest.mark.parametrize("trip", TRIPS.values(), ids=TRIPS)
@settings(max_examples=60)
@given(columns, columns)
def test_any_data_comes_back(trip, link_data, node_data):
    network = Network(
        [Link("a", "b", 0.5, name="x"), ("a", 7, netrel.Fails(0.25)), ("b", 7)],
        sources=["b"],
        positions={"a": (1, 2)},
        link_data=link_data | {"kV": [20, "n/a", None]},
        node_data=node_data,
        traffic={("a", 7): 2.5},
        units={"kV": "kV"},
    )
    copy = trip(network)
    assert (copy, data_of(copy)) == (network, data_of(network))


TOWN = Network(
    [Link("a", "b", 0.5, name="x"), ("b", "c", 0.25)],
    link_data={"length": [1.5, None], "kind": ["pipe", "=pump"], "standby": [False, True]},
    node_data={"demand": [0, 1, 2], "tags": [{"zone": [1, 2]}, (1, "a"), None]},
    traffic={("a", "c"): 3},
    units={"demand": "m³/h"},
)


def test_the_stored_version_2_file_opens_and_is_what_is_written():
    stored = DATA / "version2.json"
    assert (netrel.read(stored), data_of(netrel.read(stored))) == (TOWN, data_of(TOWN))
    assert json.loads(text_of(TOWN, "net.json")) == json.loads(stored.read_bytes())


def test_a_network_without_data_is_still_version_1():
    assert json.loads(text_of(read("name,u,v,p\nx,a,b,0.5\n"), "net.json"))["version"] == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 2', '"version": 1', "unknown key 'link_data'"),
        ("[1.5, null]", "[1.5]", r"link_data\['length'\]: expected an array of 2 values"),
        ('["a", "c", 3.0]', '["a", "c"]', r"traffic\[0\]: expected \[u, v, amount\]"),
        ('["a", "c", 3.0]', '["a", "z", 3]', "'z' is not a node"),
    ],
)
def test_bad_data_in_json_names_its_fault(old, new, message):
    with pytest.raises(InputError, match=message):
        read((DATA / "version2.json").read_text(encoding="utf-8").replace(old, new))


def test_data_survives_the_graphml_of_networkx_and_its_renaming():
    plain = TOWN.with_data(nodes={"tags": None})
    graph = plain.to_networkx()
    assert data_of(read("\n".join(nx.generate_graphml(graph)))) == data_of(plain)
    renamed = Network.from_networkx(nx.relabel_nodes(graph, str.upper))
    assert renamed.traffic == {("A", "C"): 3}
    with pytest.warns(UserWarning, match="traffic of 1 pairs is left out"):
        assert not Network.from_networkx(graph.subgraph("ab")).traffic


@pytest.mark.parametrize("trip", TRIPS.values(), ids=TRIPS)
def test_switches_and_sources_stay_where_they_are(trip):
    network = Network([("a", "b"), ("c", "b")], sources=["c", "a"], link_data={"switch": "to"})
    assert (trip(network), data_of(trip(network))) == (network, data_of(network))


def test_a_switch_stays_where_it_is_when_networkx_opens_our_graphml():
    network = Network([("a", "b"), ("c", "b")], link_data={"switch": "to"})
    copy = Network.from_networkx(nx.parse_graphml(text_of(network, "net.graphml")))
    assert [link.v for link in copy.links] == ["n1", "n1"]


@pytest.mark.parametrize("name", ["net.json", "net.graphml"])
def test_a_table_overrules_saved_data_and_can_use_it(name):
    saved = Network([("a", "b"), ("b", "c")], link_data={"length": [1, 2], "kind": "pipe"})
    rates = pd.DataFrame({"kind": ["pipe"], "lambda (1/km/yr)": [1], "mttr (h)": [4]})
    network = read(text_of(saved, name), link_table=rates)
    assert [link.p.mttf for link in network.links] == [8760, 4380]
    lengths = pd.DataFrame({"u": ["a"], "v": ["b"], "km": [9]})
    assert read(text_of(saved, name), link_table=lengths).link_data["length"].tolist() == [9, 2]


@pytest.mark.parametrize("name", ["net.json", "net.graphml"])
def test_lengths_of_unknown_unit_can_be_given_one_later(name):
    network = read(text_of(read("u,v,length\na,b,500\n"), name), length_unit="m")
    assert (network.link_data["length"][0], network.units["length"]) == (0.5, "km")


@pytest.mark.parametrize(
    ("name", "message", "kept"),
    [
        ("net.json", "JSON does not keep the link data 'laid'$", {"demand", "tags"}),
        ("net.graphml", "keep the link data 'laid', nor the node data 'tags'$", {"demand"}),
        ("net.csv", "'laid', nor the node data 'demand', 'tags', nor the traffic$", set()),
    ],
)
def test_what_a_format_cannot_hold_is_dropped_with_a_warning(name, message, kept):
    with pytest.warns(UserWarning, match=message):
        copy = through(name)(TOWN.with_data({"laid": [date(1990, 1, 1), None]}))
    assert (copy, set(copy.node_data), copy.units["length"]) == (TOWN, kept, "km")
    assert all(data_of(copy)[0][0][name] == data for name, data in data_of(TOWN)[0][0].items())


def test_csv_leaves_out_data_that_would_change_the_network():
    network = Network([("a", "b"), ("b", "c")], link_data={"status": [1, 0], "note": "=1"})
    with pytest.warns(UserWarning, match="does not keep the link data 'status'$"):
        assert text_of(network, "net.csv").split() == [
            b"source,target,note",
            b"a,b,'=1",
            b"b,c,'=1",
        ]


def test_a_frame_refuses_events():
    with pytest.raises(InputError, match="cannot hold the event 'duct'"):
        Network([("a", "b")], events={"duct": 0.5}).to_pandas()
