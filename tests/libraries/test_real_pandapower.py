"""pandapower's own example nets, in its three forms, against its own topology and power flow."""

import copy
import functools
import warnings

import numpy as np
import pytest

import netrel
from netrel import Network

# The library and its dependencies warn of each other's deprecations, which are no faults of ours.
with warnings.catch_warnings(action="ignore"):
    pp = pytest.importorskip("pandapower")
    import networkx as nx
    from pandapower import networks, topology
pytestmark = pytest.mark.filterwarnings("ignore")

EXAMPLES = {
    "example_multivoltage": {},
    "mv_oberrhein": {},
    "create_cigre_network_hv": {},
    "create_cigre_network_mv": {"with_der": "all"},
    "create_cigre_network_lv": {},
    "case14": {},
    "case24_ieee_rts": {},
    "case33bw": {},
    "case118": {},
}
each_example = pytest.mark.parametrize("name", EXAMPLES)


@functools.cache
def example(name):
    return getattr(networks, name)(**EXAMPLES[name])


def damaged(name, seed):
    """The example with some of its elements out of service, and some of its switches open."""
    net, rng = copy.deepcopy(example(name)), np.random.default_rng(seed)
    for table in ("bus", "line", "trafo", "impedance", "gen"):
        net[table]["in_service"] &= rng.random(len(net[table])) > 0.05
    net.switch["closed"] &= rng.random(len(net.switch)) > 0.05
    return net


def graph_of(network, *, with_standby):
    graph = nx.Graph()
    graph.add_nodes_from(network.nodes)
    standby = network.link_data.get("standby", [False] * len(network.links))
    for link, is_standby in zip(network.links, standby, strict=True):
        if with_standby or not is_standby:
            graph.add_edge(link.u, link.v)
    return graph


def islands(graph):
    """The sets of connected buses, without the star points."""
    parts = nx.connected_components(graph)
    return {frozenset(bus for bus in part if not isinstance(bus, str)) for part in parts} - {
        frozenset()
    }


@each_example
@pytest.mark.parametrize("respect_switches", [True, False])
def test_the_same_buses_are_connected(name, respect_switches):
    for net in (example(name), *(damaged(name, seed) for seed in range(5))):
        ours = graph_of(Network.from_pandapower(net), with_standby=not respect_switches)
        theirs = topology.create_nxgraph(net, respect_switches=respect_switches)
        assert islands(ours) == islands(theirs)


@pytest.mark.parametrize("name", ["mv_oberrhein", "create_cigre_network_mv", "case33bw"])
def test_the_same_buses_are_unsupplied(name):
    for seed in range(5):
        net = damaged(name, seed)
        network = Network.from_pandapower(net)
        parts = islands(graph_of(network, with_standby=False))
        unsupplied = {bus for part in parts if part.isdisjoint(network.sources) for bus in part}
        assert unsupplied == topology.unsupplied_buses(net)


@each_example
def test_the_three_forms_agree(name, tmp_path):
    net = damaged(name, seed=0)
    pp.to_json(net, str(tmp_path / "net.json"))
    pp.to_excel(net, str(tmp_path / "net.xlsx"))
    expected = Network.from_pandapower(net)
    assert netrel.read(tmp_path / "net.json") == expected
    for network in (netrel.read(tmp_path / "net.json"), netrel.read(tmp_path / "net.xlsx")):
        np.testing.assert_equal(labels_of(network), labels_of(expected))
        assert network.units == expected.units
        np.testing.assert_allclose([*network.positions.values()], [*expected.positions.values()])
        for ours, theirs in (
            (network.link_data, expected.link_data),
            (network.node_data, expected.node_data),
        ):
            assert list(ours) == list(theirs)
            for title, column in ours.items():
                assert column.tolist() == pytest.approx(theirs[title].tolist(), nan_ok=True), title


def labels_of(network):
    links = [(link.name, str(link.u), str(link.v)) for link in network.links]
    groups = (network.nodes, network.sources, network.positions)
    return links, [list(map(str, labels)) for labels in groups]


@each_example
def test_an_example_draws_no_warning_but_that_of_open_switches(name):
    net = example(name)
    with warnings.catch_warnings(record=True, action="always") as caught:
        Network.from_pandapower(net)
    assert ["open switch" in str(w.message) for w in caught] == [True] * (
        not net.switch.closed.all()
    )


def test_demand_and_capacity_are_those_of_a_power_flow():
    net = networks.create_cigre_network_mv()
    pp.create_motor(net, 5, 0.2, 0.9, efficiency_percent=80, loading_percent=70, scaling=0.5)
    pp.create_asymmetric_load(net, 6, 0.01, 0.02, 0.03, scaling=2)
    pp.create_ward(net, 7, ps_mw=0.1, qs_mvar=0, pz_mw=0, qz_mvar=0)
    net.load["scaling"], net.line["df"] = 0.6, 0.8
    pp.runpp(net, numba=False)
    network = Network.from_pandapower(net)
    assert network.node_data["demand"][1:] == pytest.approx(net.res_bus.p_mw[1:].to_numpy())
    at_rated_voltage = np.sqrt(3) * 20 * net.res_line.i_ka.to_numpy()
    loading = 100 * at_rated_voltage / network.link_data["capacity"][: len(net.line)]
    assert loading == pytest.approx(net.res_line.loading_percent.to_numpy())


def test_the_reliability_test_system_has_its_published_totals():
    network = Network.from_pandapower(example("case24_ieee_rts"))
    assert (len(network.nodes), len(network.links)) == (24, 38)
    assert network.node_data["demand"].sum() == pytest.approx(2850)
    assert network.node_data["supply"].sum() == pytest.approx(3405)
    # Bus 14, counted from 1, has only a synchronous condenser.
    assert [bus + 1 for bus in network.sources] == [1, 2, 7, 13, 15, 16, 18, 21, 22, 23]


def test_a_radial_feeder_needs_all_its_lines():
    network = Network.from_pandapower(example("case33bw"), p=0.99)
    result = netrel.reliability(network, sources=network.sources)
    assert result.reliability == pytest.approx(0.99**32)


def test_a_dc_grid_joins_its_converters():
    net = pp.create_empty_network()
    west, east = pp.create_buses(net, 2, 110)
    poles = [pp.create_bus_dc(net, 150) for _ in range(2)]
    pp.create_line_dc_from_parameters(net, *poles, 80, 0.01, 1)
    for bus, pole in zip((west, east), poles, strict=True):
        pp.create_vsc(net, bus, pole, 0.1, 5, 0.15)
    network = Network.from_pandapower(net, p=0.9)
    assert network.nodes == (0, 1, "bus_dc 0", "bus_dc 1")
    assert netrel.reliability(network, [0, 1]).reliability == pytest.approx(0.9**3)
