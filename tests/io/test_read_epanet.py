"""EPANET input files."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import netrel
from netrel import InputError, Link
from samples import EPANET, read

# Each test adds sections to this. A section may come twice, and a later option wins.
HAMLET = """[OPTIONS]
Units CMH
[JUNCTIONS]
a 10 2
b 12 3 day ; The school
c 14
[RESERVOIRS]
R 60
[TANKS]
T 40 3 1 5 8 2 * YES
[PIPES]
1 R a 1500 200 110 0.5 Open
2 a b 250 150 120 0 Closed
3 b T 100 100 130 CV
[PUMPS]
4 R b HEAD 1 speed 1.2
[VALVES]
5 c b 80 PRV 30 0
[PATTERNS]
day 1 2
day 3
"""


def demands(more):
    return read(HAMLET + more).node_data["demand"].tolist()


def names_where(network, flags):
    return [link.name for link, flag in zip(network.links, flags, strict=True) if flag]


def test_nodes_links_and_directions():
    network = read(EPANET)
    assert network.nodes == ("a", "b", "old mill", "R", "T")
    assert network.sources == ("R", "T")
    assert [link.name for link in network.links] == list("12345678")
    assert [link.name for link in network.links if link.directed] == list("23567")
    assert network.links[4] == Link("R", "a", name="5", directed=True)
    assert network.positions == {"a": (1.5, 2)}


def test_columns():
    network = read(HAMLET + '[TAGS]\nNODE a north\nLINK 2 "cast iron"\n[EMITTERS]\nc 0.5')
    links, nodes, nan = network.link_data, network.node_data, np.nan
    assert_allclose(links["length"], [1.5, 0.25, 0.1, 0, 0])
    assert_array_equal(links["diameter"], [200, 150, 100, nan, 80])
    assert_array_equal(links["roughness"], [110, 120, 130, nan, nan])
    assert_array_equal(links["minor_loss"], [0.5, 0, nan, nan, 0])
    assert_array_equal(links["base_speed"], [nan, nan, nan, 1.2, nan])
    assert list(links["kind"]) == ["pipe", "pipe", "pipe", "pump", "valve"]
    assert list(links["standby"]) == [False, True, False, False, False]
    assert list(links["initial_status"]) == ["open", "closed", "open", "open", "active"]
    assert list(links["valve_type"]) == [None, None, None, None, "PRV"]
    assert list(links["pump_curve_name"]) == [None, None, None, "1", None]
    assert list(links["tag"]) == [None, "cast iron", None, None, None]
    assert list(nodes["demand"]) == [2, 6, 0, 0, 0]
    assert list(nodes["kind"]) == ["junction", "junction", "junction", "reservoir", "tank"]
    assert list(nodes["tag"]) == ["north", None, None, None, None]
    assert list(nodes["comment"]) == [None, "The school", None, None, None]
    assert_array_equal(nodes["elevation"], [10, 12, 14, nan, 40])
    assert_array_equal(nodes["base_head"], [nan, nan, nan, 60, nan])
    assert_array_equal(nodes["tank_diameter"], [nan, nan, nan, nan, 8])
    assert_array_equal(nodes["emitter"], [nan, nan, 0.5, nan, nan])
    assert "vol_curve_name" not in nodes
    units = {"length": "km", "diameter": "mm", "demand": "m³/h", "elevation": "m"}
    assert units.items() <= network.units.items()


@pytest.mark.parametrize(
    ("line", "flow", "is_us"),
    [
        ("", 0.22712470704, True),
        ("Units GPM", 0.22712470704, True),
        ("UNITS cfs", 101.9406477312, True),
        ("Units MGD", 157.725491, True),
        ("Units IMGD", 189.42041666667, True),
        ("Units AFD", 51.39507656448, True),
        ("unit LPS", 3.6, False),
        ("Units SI", 3.6, False),
        ("Units LPM", 0.06, False),
        ("Units MLD", 1000 / 24, False),
        ("Units CMS", 3600, False),
        ("Units CMD", 1 / 24, False),
        ("Units GPM\nUnits CMH", 1, False),
    ],
)
def test_the_unit_of_flow_decides_all_units(line, flow, is_us):
    network = read(HAMLET.replace("Units CMH", line))
    firsts = [network.node_data[name][0] for name in ("demand", "elevation")]
    firsts += (network.link_data[name][0] for name in ("length", "diameter", "roughness"))
    others = [3.048, 0.4572, 5080] if is_us else [10, 1.5, 200]
    assert_allclose(firsts, [2 * flow, *others, 110], rtol=1e-12)


def test_only_the_darcy_weisbach_roughness_has_a_unit():
    assert "roughness" not in read(HAMLET).units
    network = read(HAMLET + "[OPTIONS]\nUnits GPM\nHeadloss D-W\nHeaderror 0")
    assert network.units["roughness"] == "mm"
    assert network.link_data["roughness"][0] == pytest.approx(33.528)


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ("[PATTERNS]\n1 4 6", [10, 6, 0]),
        ("[PATTERNS]\n1 4 6\n[OPTIONS]\nPattern day", [4, 6, 0]),
        ("[PATTERNS]\n1 4 6\n[OPTIONS]\nPattern absent", [2, 6, 0]),
        ("[OPTIONS]\nDemand Multiplier 1.5\nDemand Model PDA", [3, 9, 0]),
        ("[OPTIONS]\nDemand Multiplier 1.5\n[DEMANDS]\nMULTIPLY 2", [4, 12, 0]),
        ("[DEMANDS]\nb 7", [2, 7, 0]),
        ("[DEMANDS]\nb 0", [2, 0, 0]),
        ("[DEMANDS]\na 1 day ;homes\nc 4\na 5 ;shops", [7, 6, 4]),
        ("[DEMANDS]\na 5\na -1", [4, 6, 0]),
    ],
)
def test_mean_demand(more, expected):
    assert demands(more) == [*expected, 0, 0]


@pytest.mark.parametrize(
    ("more", "is_source"),
    [
        ("c -5", True),
        ("c 1\nc -2 day", True),
        ("c 5 in\n[PATTERNS]\nin -1 0", True),
        ("c -5 off\n[PATTERNS]\noff 0 0", False),
        ("c 0.3\nc -0.1\nc -0.2", False),
    ],
)
def test_a_junction_of_negative_mean_demand_is_a_source(more, is_source):
    network = read(f"{HAMLET}[DEMANDS]\n{more}")
    assert network.sources == ("c",) * is_source + ("R", "T")
    assert network.node_data["demand"][2] == 0


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("[DEMANDS]\na much", "the demand 'much' of 'a' is not a number"),
        ("[DEMANDS]\na nan", "the demand 'nan' of 'a' is not a number"),
        ("[DEMANDS]\na 1 Day", "the pattern 'Day' of 'a' is not defined"),
        ("[PATTERNS]\nday 1,5", "the pattern 'day' of 'b' holds a value that is not a number"),
        ("[OPTIONS]\nDemand Multiplier -1", "the demand multiplier -1.0"),
        ("[OPTIONS]\nUnits pints", "the Units 'pints' are none of CFS"),
    ],
)
def test_demands_that_are_in_doubt_are_left_out(more, message):
    with pytest.warns(UserWarning, match=message):
        network = read(f"{HAMLET}[DEMANDS]\nc -1\n{more}")
    assert "demand" not in network.node_data
    assert ("length" in network.link_data) == ("Units" not in more)
    assert network.sources == ("c", "R", "T")


def test_a_value_that_is_no_number_stays_as_text():
    network = read(HAMLET.replace("a b 250", "a b n/a").replace("b T 100 100 130 CV", "b T"))
    assert list(network.link_data["length"]) == [1.5, "n/a", None, 0, 0]
    assert network.link_data["standby"][1]


@pytest.mark.parametrize(
    ("rows", "standby", "closed"),
    [
        ("1 closed", "12", "12"),
        ("2 OPEN", "", ""),
        ("1 Closed\n1 Open", "2", "2"),
        ("2 1.5", "2", "2"),
        ("4 CLOSED\n5 CLOSED", "2", "245"),
        ("4 0", "2", "24"),
        ("1 4 CLOSED", "12", "124"),
        ("1 5 CLOSED\n1 5 0.5", "12", "12"),
        ("2 CLOSED\n1 2 OPEN\n1 CLOSED", "1", "1"),
        ("[CONTROLS]\nLINK 2 OPEN AT TIME 5", "2", "2"),
    ],
)
def test_closed_pipes_are_on_standby(rows, standby, closed):
    network = read(f"{HAMLET}[STATUS]\n{rows}")
    assert names_where(network, network.link_data["standby"]) == list(standby)
    assert names_where(network, network.link_data["initial_status"] == "closed") == list(closed)


# These are ids, and the integers that they begin with.
IDS = {"1": 1, "2": 2, "2b": 2, "10": 10, "P1": 0, "P10": 0, "P2": 0}


@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.lists(st.sampled_from([*IDS]), min_size=1, max_size=2), st.booleans()))
)
def test_ranges_of_status_act_as_if_applied_in_turn(rows):
    is_closed = dict.fromkeys(IDS, False)
    text = "[TANKS]\na 0\nb 0\n[PIPES]\n" + "".join(f"{name} a b\n" for name in IDS) + "[STATUS]\n"
    for ids, closes in rows:
        text += " ".join(ids) + (" CLOSED\n" if closes else " OPEN\n")
        key = IDS.get if len(ids) == 2 and all(map(IDS.get, ids)) else str
        is_closed |= {name: closes for name in IDS if key(ids[0]) <= key(name) <= key(ids[-1])}
    assert list(read(text).link_data["standby"]) == list(is_closed.values())


@pytest.mark.parametrize("valve", ["PRV", "PSV"])
@pytest.mark.parametrize(
    ("rows", "is_one_way"),
    [
        ("", True),
        ("5 OPEN", False),
        ("1 5 OPEN", False),
        ("5 CLOSED", True),
        ("5 OPEN\n5 25", True),
        ("5 OPEN\n[CONTROLS]\nLINK 5 CLOSED AT TIME 2\nLINK 5 9 AT TIME 3 DISABLED", False),
        (
            "5 OPEN\n[RULES]\nRULE 1\nIF TANK T LEVEL > 2\nAND VALVE 5 SETTING IS 9\n"
            "THEN PUMP 4 SETTING IS 2",
            False,
        ),
    ],
)
def test_a_valve_that_is_held_open_passes_both_ways(valve, rows, is_one_way):
    network = read(f"{HAMLET.replace('PRV', valve)}[STATUS]\n{rows}")
    assert [link.directed for link in network.links] == [False, False, True, True, is_one_way]
    result = netrel.reliability(read(f"{HAMLET}[STATUS]\n{rows}", p=0.5), ["c"], sources=["b"])
    assert result.reliability == (0 if is_one_way else 0.5)


@pytest.mark.parametrize(
    "control",
    [
        "[CONTROLS]\nLINK 5 25 AT TIME 2",
        "[RULES]\nRULE 1\nIF TANK T LEVEL > 2\nTHEN PUMP 4 STATUS IS OPEN\nAND LINK 5 SETTING IS 9",
    ],
)
def test_an_open_valve_that_a_control_sets_stays_one_way(control):
    with pytest.warns(UserWarning, match="the PRV '5' starts fully open, but a control"):
        assert read(f"{HAMLET}[STATUS]\n5 OPEN\n{control}").links[4].directed


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("[WELLS]\nw 3", r"line 1: the unknown section \[WELLS\]"),
        ("[STATUS]\n9 OPEN\n8 OPEN", r"line 2: there is no link '9'.* 1 more in \[STATUS\]"),
        ("[STATUS]\n1 SHUT", "line 2: a status needs a link and then OPEN"),
        ("[STATUS]\nCLOSED", "line 2: a status needs a link"),
        ("[STATUS]\n3 CLOSED", "line 2: '3' has a check valve"),
        ("[DEMANDS]\nz 1", "line 2: there is no junction 'z'"),
        ("[DEMANDS]\nT 1", "line 2: there is no junction 'T'"),
        ("[DEMANDS]\na", "line 2: the demand of 'a' is missing"),
    ],
)
def test_what_is_left_out_is_warned_of(start, message):
    with pytest.warns(UserWarning, match=message):
        network = read(f"{start}\n{HAMLET}")
    assert network == read(HAMLET)
    assert list(network.node_data["demand"]) == [2, 6, 0, 0, 0]
    assert names_where(network, network.link_data["standby"]) == ["2"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 4 a T", " 4 a t", "line 8: '4' ends at 't'"),
        (" 4 a T", " 3 a T", "line 8: two links have the id '3'"),
        (" 4 a T 100 12 100", " 4 a", "line 8: a link needs an id and two nodes"),
        (" R 50", " a 50", "line 14: two nodes have the id 'a'"),
        ("0 CV", "0 CHECK", "line 6: 'CHECK' is neither"),
        ("0 CV", "CHECK", "line 6: 'CHECK' is neither"),
        ("0 CV", "OPEN CV", "line 6: a pipe has one status"),
        ("12 PRV", "PRV", "line 20: a valve's type"),
        ("[PIPES]", "[CONDUITS]", "SWMM"),
    ],
)
def test_a_bad_file_names_its_fault(old, new, message):
    assert old in EPANET
    with pytest.raises(InputError, match=message):
        read(EPANET.replace(old, new))


ends = st.integers(1, 5)


@settings(max_examples=60)
@given(
    st.lists(st.tuples(ends, ends, st.booleans()), min_size=1),
    st.sampled_from([" ", "\t", " \t "]),
    st.sampled_from(["\n", "\r\n", " ;[END]\n\n"]),
)
def test_any_water_network_comes_back(pipes, gap, line_end):
    lines = [["[JUNCTIONS]"], [1], [2], [3], [4], ["[TANKS]"], [5, 0], ["[PIPES]"]]
    lines += ([i, u, v, 9, 9, 9, 0, "CV" * is_cv] for i, (u, v, is_cv) in enumerate(pipes))
    network = read(line_end.join(gap.join(map(str, line)) for line in lines))
    assert [(int(link.u), int(link.v), link.directed) for link in network.links] == pipes
