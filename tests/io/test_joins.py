"""Tables that are joined to a network's links and nodes."""

import pandas as pd
import pytest

from netrel import Fails, InputError, Network, Node, Repairable
from netrel._network.data import values_of
from samples import read, workbook
from support import close

LINKS = "name,from,to,kind,km\nx,1,2,pipe,10\ny,2,3,pump,0\nz,3,2,pipe,20\n"
WATER = (
    "[JUNCTIONS]\n10 0 5\n11 0\n[TANKS]\nT 0\n"
    "[PIPES]\n10 T 10 1000 10 9\n11 10 11 500 11 9\n[OPTIONS]\nUnits LPS\n"
)


@pytest.fixture
def joined(tmp_path):
    def joined(content=LINKS, **options):
        for role in {"link_table", "node_table"} & options.keys():
            if isinstance(table := options[role], str | bytes):
                options[role] = tmp_path / role
                options[role].write_bytes(table.encode() if isinstance(table, str) else table)
        return read(content, merge_opposite=False, **options)

    return joined


@pytest.mark.parametrize(
    ("table", "costs"),
    [
        ("Pipe ID,cost\nz,3\nx,1\n", [1, None, 3]),
        ("Costs of 2026\n\ncost;code\n1,5;x\n", [1.5, None, None]),
        ("from\tto\tcost\n2\t1\t1\n2.0\t3\t2\n", [1, 2, 2]),
        ("from,to,cost\n3,2,3\n2,3,2\n", [None, 2, 3]),
        ("name,from,to,cost\nz,2,3,3\n", [None, None, 3]),
        ("Kind,cost\npipe,1\npump,2\n", [1, 2, 1]),
        (workbook({"costs": [("link", "cost"), ("y", 2)]}), [None, 2, None]),
        (pd.DataFrame({"cost": [3, 1]}, index=["z", "x"]), [1, None, 3]),
    ],
    ids=range(8),
)
def test_a_link_table_joins_by_name_ends_or_class(joined, table, costs):
    assert values_of(joined(link_table=table).link_data["cost"]) == costs


def test_rates_by_class_use_the_lengths_of_the_file(joined):
    network = joined(link_table="kind,failure rate (1/km/yr),repair time (h)\npipe,0.1,8\n", q=0.5)
    assert [link.p for link in network.links] == [
        Repairable(8760, 8),
        Fails(0.5),
        Repairable(4380, 8),
    ]


def test_a_table_overrules_the_file_where_it_is_filled(joined):
    network = joined(
        "u,v,p,km\na,b,0.5,1\nb,c,0.5,2\n", link_table="u,v,q,length (m)\nb,a,0.25,500\n"
    )
    assert [link.p for link in network.links] == [Fails(0.25), 0.5]
    assert network.link_data["length"].tolist() == [0.5, 2]


def test_a_row_with_the_ends_exchanged_keeps_its_meaning(joined):
    network = joined(link_table="from,to,switch,directed\n2,1,from,yes\n")
    assert (network.links[0].u, network.links[0].directed) == ("2", True)
    assert network.link_data["switch"][0] == "from"


def test_the_file_of_a_utility_takes_tables_and_their_options(joined):
    network = joined(
        WATER, link_table="id,outage\n11,0.25\n", q="outage", node_table="id,customers\n10,40\n"
    )
    assert [link.p for link in network.links] == [None, Fails(0.25)]
    assert values_of(network.node_data["customers"]) == [40, None, None]
    assert network.node_data["demand"][0] == close(18)


def test_a_node_table_brings_demands_places_sources_and_probabilities(joined):
    table = (
        "Bus ID,Bus Name,MW Load,lat,lng,source,availability\n2,Bonn,3,0,1,,0.5\n1,Ulm,1,0,0,yes,\n"
    )
    network = joined("u,v\n1,2\n2,3\n", node_table=table)
    assert (network.sources, network.components[2:]) == (("1",), (Node("2", 0.5),))
    assert (values_of(network.node_data["demand"]), network.units["demand"]) == ([1, 3, None], "MW")
    assert network.positions == {"1": (0, 0), "2": (1, 0)}
    assert values_of(network.link_data["length"]) == [close(111.19508023353292), None]


def test_a_frame_s_labels_find_those_of_any_type():
    nodes = pd.DataFrame({"demand": [7.0]}, index=pd.Index(["2"], name="bus"))
    network = Network.from_pandas(pd.DataFrame({"u": [1], "v": [2]}), node_table=nodes)
    assert values_of(network.node_data["demand"]) == [None, 7]


def test_parallel_links_are_told_apart_by_their_circuit(joined):
    lines = "from,to,ckt\na,b,1\na,b,2\n"
    assert [link.p for link in joined(lines, link_table="u,v,ckt,p\nb,a,2,0.5").links] == [
        None,
        0.5,
    ]
    with pytest.raises(InputError, match="no link with the ckt '3' joins"):
        joined(lines, link_table="u,v,ckt,p\na,b,3,0.5")


def test_a_table_may_bring_only_the_repair_times(joined):
    network = joined("u,v,mttf,mttr\na,b,100,1\nb,c,100,1\n", link_table="u,v,mttr\na,b,50\n")
    assert [link.p for link in network.links] == [Repairable(100, 50), Repairable(100, 1)]


def test_the_index_of_a_frame_may_hold_the_labels():
    nodes = pd.DataFrame({"demand": [5, 6]})
    network = Network.from_pandas(pd.DataFrame({"u": [1], "v": [0]}), node_table=nodes)
    assert values_of(network.node_data["demand"]) == [6, 5]


def test_accents_match_in_either_form(joined):
    network = joined("u,v\nK\xf6ln,Ulm\n", node_table="node,demand\nKo\u0308ln,3\n")
    assert values_of(network.node_data["demand"]) == [3, None]


def test_several_keys_need_a_choice(joined):
    table = "bus,zone,demand\n1,2,3\n2,1,1\n"
    with pytest.raises(InputError, match=r"'bus', 'zone' could each .* set as_data"):
        joined(node_table=table)
    assert values_of(joined(node_table=table, as_data="zone").node_data["demand"]) == [3, 1, None]


@pytest.mark.parametrize(
    ("role", "table", "message"),
    [
        ("link_table", "name,cost\nx,1\nw,2\n", "line 3: 'w' is no link's name"),
        ("link_table", "name,cost\nx,1\nx,2\n", "line 3: 'x' has a row already"),
        ("link_table", "from,to,cost\n1,3,1\n", "line 2: no link joins '1' and '3'"),
        ("link_table", "from,to,cost\n1,2,1\n2,1,1\n", "2 rows are about the 1 links"),
        ("link_table", "name,from,to\nx,2,3\n", "the link 'x' joins '1' and '2', and not"),
        ("link_table", "kind,cost\npipe,1\nvalve,2\n", "'valve' is no value of the column 'kind'"),
        ("link_table", "cost,year\n1,2\n", "none of 'cost', 'year' holds the links' names"),
        ("link_table", "name,p\nx,high\n", "line 2: in column 'p', 'high' is not a number"),
        ("node_table", "bus,demand\n1,2\n4,3\n", "line 3: '4' is no node"),
        ("node_table", "bus,demand\n1,2\n,3\n", "line 3: the column 'bus' is empty"),
        ("link_table", "name,from,to\nz,2,3\nw,2,3\n", "'w' is no link's name"),
        ("node_table", "place,zone\n1,2\n9,1\n", "'place', 'zone' could each"),
        ("node_table", "2,5\n3,4\n", "'2' is a node; add a row of titles"),
        ("node_table", "", "the table is empty"),
    ],
)
def test_a_row_that_does_not_fit_is_named(joined, role, table, message):
    with pytest.raises(InputError, match=f"{role}: .*{message}"):
        joined(**{role: table})
