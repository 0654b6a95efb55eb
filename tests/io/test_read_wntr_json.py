"""WNTR's JSON, which is read without WNTR."""

import json
from contextlib import suppress

import numpy as np
import pytest
from numpy.testing import assert_allclose

from netrel import InputError, Network
from netrel._io.json_text import parsed_json
from netrel._io.utilities.wntr_models import is_wntr_json
from samples import NODE_LINK, read

MODEL = """{"version": "wntr-1.5.0",
"options": {"hydraulic": {"headloss": "D-W", "pattern": "day", "demand_multiplier": 2}},
"patterns": [{"name": "day", "multipliers": [1.0, 2.0]}, {"name": "flat", "multipliers": []}],
"nodes": [
 {"name": "T", "node_type": "Tank", "elevation": 40, "diameter": 8.0, "coordinates": [0, 0]},
 {"name": "a", "node_type": "Junction", "elevation": 10.5, "coordinates": [1.5, 2], "tag": "7",
  "base_demand": 0.001, "customers": 12, "demand_timeseries_list": [
   {"base_val": 0.001, "pattern_name": null}, {"base_val": 0.002, "pattern_name": "flat"}]},
 {"name": "well", "node_type": "Junction", "base_demand": -0.001, "tag": NaN}],
"links": [
 {"name": "V", "link_type": "Valve", "start_node_name": "a", "end_node_name": "T",
  "valve_type": "PRV", "diameter": 0.08, "initial_status": "Open"},
 {"name": "U", "link_type": "Pump", "start_node_name": "well", "end_node_name": "a",
  "initial_status": "Closed"},
 {"name": "1", "link_type": "Pipe", "start_node_name": "T", "end_node_name": "a", "length": 1500,
  "diameter": 0.2, "roughness": 0.0001, "check_valve": false, "initial_status": "Closed"},
 {"name": "2", "link_type": "Pipe", "start_node_name": "a", "end_node_name": "well", "length": 50.0,
  "diameter": 0.1, "roughness": 0.0002, "check_valve": true, "vertices": [[1, 2]]}],
"controls": [{"type": "simple", "then_actions": ["PUMP U STATUS IS OPEN"]}]}
"""

SAME_AS_INP = """[JUNCTIONS]
a 10.5
well 0 -1
[TANKS]
T 40 1 0 2 8
[PIPES]
1 T a 1500 200 0.1 0 Closed
2 a well 50 100 0.2 0 CV
[PUMPS]
U well a POWER 5
[VALVES]
V a T 80 PRV 30
[STATUS]
V Open
U Closed
[DEMANDS]
a 1
a 2 flat
[PATTERNS]
day 1 2
flat 1
[OPTIONS]
Units LPS
Headloss D-W
Pattern day
Demand Multiplier 2
"""


def test_a_model_equals_its_epanet_file():
    network, other = read(MODEL), read(SAME_AS_INP)
    assert network == other
    assert network.nodes == ("a", "well", "T")
    assert network.sources == ("well", "T")
    assert [link.name for link in network.links if link.directed] == ["2", "U"]
    for each in (network, other):
        links, nodes = each.link_data, each.node_data
        assert_allclose(nodes["demand"], [25.2, 0, 0])
        assert_allclose(nodes["tank_diameter"], [np.nan, np.nan, 8])
        assert_allclose(links["length"], [1.5, 0.05, 0, 0])
        assert_allclose(links["diameter"], [200, 100, np.nan, 80])
        assert_allclose(links["roughness"], [0.1, 0.2, np.nan, np.nan])
        assert list(links["kind"]) == ["pipe", "pipe", "pump", "valve"]
        assert list(links["standby"]) == [True, False, False, False]
        assert list(links["initial_status"]) == ["closed", "open", "closed", "open"]
        assert each.units["demand"] == "m³/h"


def test_other_attributes_are_kept():
    network = read(MODEL.replace('"customers": 12', '"customers": "12"'))
    assert network.node_data["customers"][0] == 12
    assert list(network.node_data["tag"]) == ["7", None, None]
    assert not {"name", "start_node_name", "check_valve", "vertices"} & set(network.link_data)


def test_nodes_that_are_all_at_the_origin_have_no_positions():
    assert read(MODEL).positions == {"T": (0, 0), "a": (1.5, 2)}
    assert not read(MODEL.replace("[1.5, 2]", "[0.0, 0.0]")).positions


def test_an_open_valve_that_a_control_sets_stays_one_way():
    with pytest.warns(UserWarning, match="the PRV 'V' starts fully open"):
        network = read(MODEL.replace("PUMP U STATUS IS OPEN", "VALVE V SETTING IS 20.0"))
    assert network.links[3].directed


def test_data_never_keeps_a_model_from_being_read():
    text = MODEL.replace("1500", '"n/a"').replace("50.0", '"50"').replace("0.002", '"much"')
    with pytest.warns(UserWarning, match="the demand 'much' of 'a' is not a number"):
        network = read(text)
    assert list(network.link_data["length"]) == ["n/a", 0.05, 0, 0]
    assert "demand" not in network.node_data


def test_the_columns_are_limited():
    nodes = [{"name": str(i), "node_type": "Tank", f"own {i}": 1} for i in range(300)]
    with pytest.warns(UserWarning, match="'own 198' and all later ones are left out"):
        assert len(read(json.dumps({"version": "wntr", "nodes": nodes})).node_data) == 200


def test_a_model_is_told_from_other_json():
    assert is_wntr_json(parsed_json(MODEL.replace('"version": "wntr-1.5.0",', "")))
    graph = {"links": [{"source": 1, "target": 2, "link_type": "Pipe", "start_node_name": 1}]}
    for document in (parsed_json(NODE_LINK), graph, {"version": 1, "links": [[1, 2]]}, {}, [], 3):
        assert not is_wntr_json(document)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Tank"', '"Lake"', r"nodes\[0\]: node_type must be one of Junction, Reservoir, Tank"),
        ('"name": "well"', '"name": "a"', r"nodes\[2\]: two nodes have the id 'a'"),
        ('"name": "1"', '"name": 1', r"links\[2\]: name must be text, not 1"),
        ('"end_node_name": "T"', '"end_node_name": "t"', r"links\[0\]: 'V' ends at 't'"),
        ('"PRV"', '"tap"', r"links\[0\]: a valve's type"),
        ('"Open"', '"Ajar"', r"links\[0\]: initial_status must be"),
        ("false", '"no"', r"links\[2\]: check_valve must be true or false"),
        ('"nodes"', '"points"', "the model has no junctions"),
    ],
)
def test_a_bad_model_names_its_fault(old, new, message):
    assert old in MODEL
    with pytest.raises(InputError, match=message):
        read(MODEL.replace(old, new))


def slots_in(value):
    """Each container within the value, with each of its keys."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots_in(value[key])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_wrong_value_anywhere_raises_nothing_but_an_input_error():
    document = json.loads(MODEL)
    for container, key in slots_in(document):
        right = container[key]
        for wrong in (None, True, "", 10**400, [[]], {"a": {}}):
            container[key] = wrong
            with suppress(InputError):
                read(json.dumps(document))
        container[key] = right


def test_only_a_model_is_taken_for_one():
    with pytest.raises(InputError, match="expected a WaterNetworkModel of WNTR, not a dict"):
        Network.from_wntr(json.loads(MODEL))
