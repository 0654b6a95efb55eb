"""Models of the real WNTR, with the example networks that it ships."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import netrel

wntr = pytest.importorskip("wntr")

EXAMPLES = Path(wntr.__file__).parent / "library" / "networks"


def assert_alike(network, other, rtol):
    assert network == other
    for name in ("length", "diameter", "roughness"):
        assert_allclose(network.link_data[name], other.link_data[name], rtol=rtol)
    for name in ("demand", "elevation"):
        assert_allclose(network.node_data[name], other.node_data[name], rtol=rtol)
    for name in ("kind", "standby", "initial_status"):
        assert list(network.link_data[name]) == list(other.link_data[name])
    assert list(network.node_data["kind"]) == list(other.node_data["kind"])


def hamlet():
    """A model whose elements are not added in the order of their kinds."""
    model = wntr.network.WaterNetworkModel()
    model.add_pattern("day", [1, 2, 3])
    model.options.hydraulic.pattern = "day"
    model.options.hydraulic.demand_multiplier = 1.5
    model.add_tank("T", elevation=40)
    model.add_junction("a", base_demand=0.001, elevation=10)
    model.add_reservoir("R", base_head=60)
    model.add_junction("b", base_demand=0.002, elevation=12)
    model.add_junction("well", base_demand=-0.001)
    model.get_node("b").add_demand(0.001, "day", "shops")
    model.add_valve("open", "b", "a", valve_type="PRV", initial_status="OPEN")
    model.add_pump("pump", "R", "a")
    model.add_pipe("shut", "a", "T", length=1500, diameter=0.2, initial_status="CLOSED")
    model.add_pipe("check", "T", "b", length=250, check_valve=True)
    model.add_valve("active", "well", "b", valve_type="PSV", initial_setting=20)
    return model


@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3", "ky10"])
def test_the_file_the_model_and_the_json_agree(name, tmp_path):
    path = EXAMPLES / f"{name}.inp"
    model = wntr.network.WaterNetworkModel(str(path))
    wntr.network.write_json(model, str(tmp_path / "model.json"))
    network = netrel.read(path)
    for other in (netrel.Network.from_wntr(model), netrel.read(tmp_path / "model.json")):
        assert_alike(network, other, rtol=1e-12)
        assert network.positions == other.positions


@pytest.mark.parametrize("name", ["Net1", "Net3"])
def test_the_demand_is_the_mean_of_what_wntr_expects_over_a_day(name):
    model = wntr.network.WaterNetworkModel(str(EXAMPLES / f"{name}.inp"))
    hourly = wntr.metrics.expected_demand(model, start_time=0, end_time=23 * 3600, timestep=3600)
    network = netrel.Network.from_wntr(model)
    expected = hourly.mean().reindex(network.nodes, fill_value=0) * 3600
    assert_allclose(network.node_data["demand"], expected, rtol=1e-12)


def test_a_model_built_in_memory():
    model = hamlet()
    model.get_link("shut").material = "iron"
    model.get_node("a").customers = np.int64(12)
    network = netrel.Network.from_wntr(model)
    assert network.nodes == ("a", "b", "well", "R", "T")
    assert network.sources == ("well", "R", "T")
    assert [link.name for link in network.links if link.directed] == ["check", "pump", "active"]
    assert not network.positions
    assert_allclose(network.node_data["demand"], [10.8, 32.4, 0, 0, 0])
    assert_allclose(network.link_data["length"], [1.5, 0.25, 0, 0, 0])
    assert list(network.link_data["standby"]) == [True, False, False, False, False]
    assert network.link_data["material"][0] == "iron"
    assert network.node_data["customers"][0] == 12


@pytest.mark.parametrize(
    "units", ["CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD"]
)
def test_a_file_that_wntr_writes_in_any_unit_equals_its_model(units, tmp_path):
    model = hamlet()
    wntr.network.write_inpfile(model, str(tmp_path / "model.inp"), units=units)
    # WNTR rounds the numbers that it writes, and some of its conversion factors.
    assert_alike(netrel.read(tmp_path / "model.inp"), netrel.Network.from_wntr(model), rtol=1e-7)


def test_a_control_that_sets_an_open_valve_is_found():
    model, controls = hamlet(), wntr.network.controls
    action = controls.ControlAction(model.get_link("open"), "setting", 20)
    model.add_control("set", controls.Control(controls.SimTimeCondition(model, "=", 3600), action))
    with pytest.warns(UserWarning, match="the PRV 'open' starts fully open"):
        assert netrel.Network.from_wntr(model).links[3].directed


def test_the_graph_of_a_model_is_no_model():
    with pytest.raises(netrel.InputError, match="not a MultiDiGraph"):
        netrel.Network.from_wntr(hamlet().to_graph())
