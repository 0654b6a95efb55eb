"""pandapower's JSON and workbooks, on small invented nets and without the library."""

import json
import math
import sys
import warnings
from contextlib import suppress

import numpy as np
import pytest

import netrel
from netrel import InputError, Network
from netrel._io.utilities.pandapower import forms
from samples import read, workbook

# Each table is its header and its rows, with the index first.
TOWN = {
    "bus": [
        ["", "name", "vn_kv", "in_service", "geo"],
        [0, "grid", 110.0, True, '{"type": "Point", "coordinates": [7.5, 48]}'],
        [1, 7, 20.0, True, '{"type": "LineString", "coordinates": [[0, 0], [2, 4]]}'],
        [2, "007", 20.0, True, None],
        [5, None, 20.0, True, None],
        [6, "ruin", 20.0, False, None],
    ],
    "line": [
        ["", "name", "from_bus", "to_bus", "length_km", "max_i_ka", "df", "parallel", "in_service"],
        [0, "High St", 1, 2, 1.5, 0.2, 0.5, 2, True],
        [3, "High St", 2, 5, 0.25, 0.1, 1.0, 1, True],
        [4, None, 1, 5, 9.0, 0.1, 1.0, 1, False],
    ],
    "trafo": [["", "hv_bus", "lv_bus", "sn_mva", "kind"], [0, 0, 1, 25.0, "oil"]],
    "ext_grid": [["", "bus", "in_service"], [0, 0, True], [1, 5, False]],
    "load": [
        ["", "bus", "p_mw", "scaling", "in_service"],
        [0, 2, 2.0, 0.5, True],
        [1, 2, 0.25, 1.0, True],
        [2, 5, 4.0, 1.0, False],
        [3, 6, 8.0, 1.0, True],
    ],
}
SWITCH = ["", "bus", "element", "et", "type", "closed"]


def frame(table):
    (_, *titles), *rows = table
    split = {"columns": titles, "index": [r[0] for r in rows], "data": [r[1:] for r in rows]}
    return {"_module": "pandas.core.frame", "_class": "DataFrame", "_object": json.dumps(split)}


def document(tables, **entries):
    net = {name: frame(table) for name, table in tables.items()} | entries
    return {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": net}


def sheets(tables):
    texts = {
        name: [["" if cell is None else str(cell) for cell in row] for row in table]
        for name, table in tables.items()
    }
    for row in (row for table in texts.values() for row in table):
        while not row[-1]:
            row.pop()
    return texts


def from_document(content, **options):
    return read(json.dumps(content), **options)


def from_workbook(tables, **options):
    return read(workbook(tables), **options)


def is_taken_for_a_net(tables):
    return forms.is_pandapower_workbook(sheets(tables))


def town(**tables):
    return from_document(document(TOWN | tables))


def links_of(network):
    return [(link.name, link.u, link.v) for link in network.links]


def column(data, title):
    return [None if value != value else value for value in data[title].tolist()]


def test_buses_and_branches_in_service_are_the_nodes_and_links():
    network = town()
    assert network.nodes == (0, 1, 2, 5)
    assert links_of(network) == [
        ("line 0 circuit 1", 1, 2),
        ("line 0 circuit 2", 1, 2),
        ("line 3", 2, 5),
        ("trafo 0", 0, 1),
    ]
    assert network.sources == (0,)
    assert network.positions == {0: (7.5, 48), 1: (1, 2)}


def test_data_is_kept_in_standard_columns_and_under_its_own_names():
    network = town()
    links, nodes = network.link_data, network.node_data
    assert set(links) == {
        *("length", "kind", "capacity", "pandapower_name", "pandapower_kind"),
        *("length_km", "max_i_ka", "df", "sn_mva"),
    }
    assert column(links, "length") == [1.5, 1.5, 0.25, 0]
    assert column(links, "kind") == ["line", "line", "line", "transformer"]
    assert column(links, "capacity") == pytest.approx([2 * math.sqrt(3)] * 3 + [25])
    assert column(links, "pandapower_name") == ["High St"] * 3 + [None]
    assert column(links, "pandapower_kind") == [None, None, None, "oil"]
    assert set(nodes) == {"demand", "supply", "pandapower_name", "vn_kv"}
    assert column(nodes, "demand") == [0, 0, 1.25, 0]
    assert column(nodes, "supply") == [math.inf, 0, 0, 0]
    assert column(nodes, "pandapower_name") == ["grid", "7", "007", None]
    assert network.units == {"length": "km", "capacity": "MVA", "demand": "MW", "supply": "MW"}


def test_a_workbook_gives_the_same_with_text_labels():
    expected, network = town(), from_workbook(TOWN)
    assert network.nodes == ("0", "1", "2", "5")
    assert links_of(network) == [(name, str(u), str(v)) for name, u, v in links_of(expected)]
    assert network.sources == ("0",)
    assert network.positions == {"0": (7.5, 48), "1": (1, 2)}
    np.testing.assert_equal(dict(network.link_data), dict(expected.link_data))
    np.testing.assert_equal(dict(network.node_data), dict(expected.node_data))


def test_a_workbook_needs_only_the_ends():
    tables = {
        "bus": [["", "vn_kv"], [0], [1], [2]],
        "line": [["", "from_bus", "to_bus"], [0, "1.0", 2]],
        "trafo": [["", "hv_bus", "lv_bus"], [0, 0, 1]],
    }
    assert netrel.reliability(from_workbook(tables, p=0.9)).reliability == pytest.approx(0.81)


@pytest.mark.parametrize(
    "tables",
    [
        {"line": TOWN["line"]},
        {"bus": TOWN["bus"]},
        {"bus": [["", "town"], [1, "Ulm"], [2, "Bonn"], [5, "Kiel"]], "line": TOWN["line"]},
        {"bus": [["", "vn_kv"], ["Ulm", 20]], "line": TOWN["line"]},
        {"bus": [["", "id", "vn_kv"], [0, 1, 20], [1, 2, 20], [2, 5, 20]], "line": TOWN["line"]},
        {"bus": TOWN["bus"], "line": [["from_bus", "to_bus"], [1, 2]]},
    ],
)
def test_a_link_table_that_borrows_the_names_is_no_net(tables):
    assert not is_taken_for_a_net(tables)


@pytest.mark.parametrize("form", [from_workbook, lambda t, **o: from_document(document(t), **o)])
def test_columns_that_a_user_added_give_probabilities(form):
    line = [["", "from_bus", "to_bus", "availability", "down"], [0, 1, 2, 0.75, 0.5], [1, 2, 5]]
    line[2] += [None, None]
    assert [link.p for link in form(TOWN | {"line": line}, p=0.9).links] == [0.75, 0.9, 0.9]
    assert form(TOWN | {"line": line}, q="down").links[0].p == netrel.Fails(0.5)


def test_switches_mark_the_ends_at_which_they_sit():
    switches = [
        [0, 1, 0, "l", "CB", True],
        [1, 2, 0, "l", "LBS", True],
        [2, 2, 3, "l", None, True],
        [3, 5, 3, "l", "DS", True],
        [4, 1, 0, "t", "CB_DTOC", True],
        [5, 5, 1, "b", "fuse", True],
        [6, 1, 4, "l", "CB", False],
    ]
    network = town(switch=[SWITCH, *switches])
    data = network.link_data
    assert links_of(network)[4:] == [("switch 5", 5, 1)]
    assert column(data, "breaker") == ["from", "from", None, "to", "from"]
    assert column(data, "switch") == ["to", "to", "both", None, None]
    assert (data["kind"][4], data["length"][4]) == ("switch", 0)
    assert "standby" not in data


def test_open_switches_make_standby_links_with_one_warning():
    switches = [SWITCH, [0, 5, 3, "l", "LBS", False], [1, 5, 1, "b", "DS", False]]
    with pytest.warns(UserWarning, match=r"2 links .*\(line 3, switch 1\).*usable") as caught:
        network = town(switch=switches)
    assert len(caught) == 1
    assert column(network.link_data, "standby") == [False, False, True, False, True]


def test_three_windings_meet_at_a_star_point():
    titles = ["", "hv_bus", "mv_bus", "lv_bus", "sn_hv_mva", "sn_mv_mva", "sn_lv_mva"]
    with pytest.warns(UserWarning, match=r"1 link has an open switch \(trafo3w 2 mv\)"):
        network = town(
            trafo3w=[titles, [2, 0, 1, 5, 40, 25, 15]], switch=[SWITCH, [0, 1, 2, "t3", "CB", 0]]
        )
    star = "trafo3w 2 star"
    assert network.nodes == (0, 1, 2, 5, star)
    assert links_of(network)[4:] == [
        ("trafo3w 2 hv", 0, star),
        ("trafo3w 2 mv", 1, star),
        ("trafo3w 2 lv", 5, star),
    ]
    assert column(network.link_data, "capacity")[4:] == [40, 25, 15]
    assert column(network.link_data, "breaker")[4:] == [None, "from", None]
    assert network.node_data["demand"][4] == 0
    assert network.positions[star] == (4.25, 25)


def test_two_windings_stay_joined_when_the_third_bus_is_out_of_service():
    with pytest.warns(UserWarning, match="bus out of service are left out: trafo3w 0, trafo3w 1"):
        network = town(trafo3w=[["", "hv_bus", "mv_bus", "lv_bus"], [0, 0, 6, 5], [1, 0, 6, 6]])
    assert [link.name for link in network.links[4:]] == ["trafo3w 0 hv", "trafo3w 0 lv"]
    assert network.nodes[4:] == ("trafo3w 0 star",)


def test_every_other_kind_of_branch_is_read():
    two_ends = [["", "from_bus", "to_bus"], [0, 1, 5]]
    network = town(
        impedance=two_ends,
        tcsc=two_ends,
        dcline=two_ends,
        bus_dc=[["", "vn_kv"], [0, 100], [1, 100]],
        line_dc=[["", "from_bus_dc", "to_bus_dc", "length_km"], [0, 0, 1, 80]],
        vsc=[["", "bus", "bus_dc"], [0, 0, 0]],
        load_dc=[["", "bus_dc", "p_dc_mw"], [0, 1, 3]],
    )
    assert links_of(network)[4:] == [
        ("impedance 0", 1, 5),
        ("tcsc 0", 1, 5),
        ("dcline 0", 1, 5),
        ("line_dc 0", "bus_dc 0", "bus_dc 1"),
        ("vsc 0", 0, "bus_dc 0"),
    ]
    assert column(network.link_data, "length")[4:] == [0, 0, None, 80, 0]
    assert column(network.node_data, "demand") == [0, 0, 1.25, 0, 0, 3]


def test_sources_are_grids_and_generators_that_can_give_power():
    gen = ["", "bus", "p_mw", "max_p_mw", "slack", "in_service"]
    network = town(
        gen=[gen, [0, 1, 0, 30, 0, 1], [1, 1, 4, None, 0, 1], [2, 2, 0, 0, 0, 1]],
        sgen=[["", "bus", "p_mw", "scaling"], [0, 1, 2, 0.5], [1, 2, 3, 1]],
        storage=[["", "bus", "p_mw"], [0, 5, -1]],
    )
    assert network.sources == (0, 1)
    assert column(network.node_data, "supply") == [math.inf, 36, 0, 0]
    assert column(network.node_data, "sgen_p_mw") == [0, 1, 3, 0]
    assert column(network.node_data, "storage_p_mw") == [0, 0, 0, -1]
    assert town(gen=[gen, [0, 5, 0, None, 1, 1], [1, 2, 9, 9, 1, 0]]).sources == (0, 5)


def test_every_consumer_adds_to_the_demand_which_is_never_negative():
    network = town(
        motor=[
            ["", "bus", "pn_mech_mw", "loading_percent", "efficiency_percent"],
            [0, 0, 4, 60, 80],
        ],
        asymmetric_load=[["", "bus", "p_a_mw", "p_b_mw", "p_c_mw", "scaling"], [0, 1, 1, 2, 3, 2]],
        ward=[["", "bus", "ps_mw", "pz_mw"], [0, 2, 1, 0.5]],
        xward=[["", "bus", "ps_mw", "pz_mw"], [0, 5, -3, 1]],
    )
    assert column(network.node_data, "demand") == [3, 12, 2.75, 0]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"vsc_bipolar": [["", "bus", "bus_dc_plus"], [0, 0, 0]]}, "'vsc_bipolar' may join buses"),
        ({"ties": [["", "From", "To"], [0, 1, 5]]}, "'ties' may join buses"),
        ({"tcsc": [["", "from_bus", "to_bus"], [0, 1, 6]]}, "out of service are left out: tcsc 0"),
        ({"tcsc": [["", "from_bus", "to_bus"], [0, 1, 9]]}, "does not have are left out: tcsc 0"),
        ({"switch": [SWITCH, [0, 1, 9, "l", "CB", False]]}, "does not have are left out: switch 0"),
        ({"switch": [SWITCH, [0, 0, 3, "l", "CB", True]]}, "no end of their branch.*switch 0"),
        ({"gen": [["", "bus", "p_mw"], [0, 2, 0]]}, "no sources: gen 0; give a max_p_mw"),
        (
            {"sgen": [["", "bus", "p_mw", "max_p_mw", "controllable"], [0, 2, 1, 5, True]]},
            "no sources, even if controllable: sgen 0",
        ),
        ({"bus_geodata": [["", "x", "y"], [2, 1, "north"]]}, "no position is left out: bus 2"),
    ],
)
def test_what_is_left_out_is_named(tables, message):
    with pytest.warns(UserWarning, match=message):
        assert town(**tables) == town()


@pytest.mark.parametrize(
    "load", [[["", "bus", "p_kw"], [0, 2, 5]], [["", "bus", "p_mw"], [0, 2, "?"]]]
)
def test_an_unknown_load_leaves_the_demand_out(load):
    with pytest.warns(UserWarning, match="no power in MW is given for load 0, so demand is left"):
        assert "demand" not in town(load=load).node_data


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"bus": [["", "in_service"], [0, False]]}, "no bus in service"),
        ({"bus": [["", "vn_kv"], [0, 1], [0, 1]]}, "'bus' has the index 0 twice"),
        ({"bus": [["", "vn_kv"], [0.5, 1]]}, "'bus' has the index .*0.5.*, not a whole number"),
        ({"bus": [["", "in_service"], [0, "soon"]]}, "bus 0: in_service must be true or false"),
        ({"trafo": [["", "hv_bus"], [4, 0]]}, "trafo 4 has no lv_bus"),
        ({"trafo": [["", "hv_bus", "lv_bus"], [4, 0, "x"]]}, "trafo 4: lv_bus must be an index"),
        ({"trafo": [["", "hv_bus", "lv_bus", "parallel"], [4, 0, 1, 10**9]]}, "4: parallel must"),
        ({"trafo": [["", "hv_bus", "lv_bus"], [4, 0]]}, "'trafo': its data must have a row"),
        ({"switch": [SWITCH, [0, 1, 0, "x", "CB", True]]}, "switch 0: et must be"),
    ],
)
def test_a_broken_net_is_refused_with_the_place(tables, message):
    with pytest.raises(InputError, match=message):
        town(**tables)


def test_any_value_in_any_cell_is_read_or_refused():
    tables = TOWN | {"switch": [SWITCH, [0, 1, 0, "l", "CB", True]]}
    for name, table in tables.items():
        for position in range(len(table[0])):
            for value in (None, "x", -1, 1e308, 10**400, True, [1], {"a": 1}, math.inf):
                row = [*table[1][:position], value, *table[1][position + 1 :]]
                with warnings.catch_warnings(action="ignore"), suppress(InputError):
                    from_document(document(tables | {name: [table[0], row, *table[2:]]}))


def test_older_layouts_give_the_same_network():
    net = document(TOWN)["_object"]
    by_columns = {
        name: {title: {row[0]: row[i] for row in rows} for i, title in enumerate(titles) if title}
        for name, (titles, *rows) in TOWN.items()
    }
    for content in (document(TOWN) | {"_object": json.dumps(net)}, net, by_columns):
        assert from_document(content) == town()


def test_positions_may_be_in_a_table_of_their_own():
    assert town(bus_geodata=[["", "x", "y"], [2, 3, 4], [6, 0, 0]]).positions[2] == (3, 4)
    features = {"features": [{"id": "2", "properties": {"x": 3.5, "y": 4}}]}
    entry = {"_class": "GeoDataFrame", "_object": json.dumps(features)}
    assert from_document(document(TOWN, bus_geodata=entry)).positions[2] == (3.5, 4)


def test_no_module_that_a_file_names_is_imported():
    entry = {"_module": "colorsys", "_class": "rgb_to_hls", "_object": "{}"}
    before = set(sys.modules)
    assert from_document(document(TOWN, controller=entry)) == town()
    assert "colorsys" not in set(sys.modules) - before


@pytest.mark.parametrize("entry", [5, {"_class": "Series"}, {"a": 1}])
def test_branches_that_are_no_table_are_refused(entry):
    with pytest.raises(InputError, match="'trafo' must be a table"):
        from_document(document(TOWN, trafo=entry))


def test_other_objects_are_no_nets():
    with pytest.raises(InputError, match="must be a pandapower net, and cannot be a dict"):
        Network.from_pandapower({"bus": []})
