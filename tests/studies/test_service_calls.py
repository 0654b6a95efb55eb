"""`service` on networks whose figures can be worked out by hand, and its arguments."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import netrel
from netrel import InputError, LimitError, Link, Network, Node, Repairable, service
from support import ROOT, close, grid

LINE = Network([Link("s", "a", name="x"), Link("a", "b", name="y")], q=[0.1, 0.2], sources=["s"])
REPAIRED = LINE.with_probabilities({"x": Repairable(90, 10), "y": Repairable(8, 2)})


def feeder(**data):
    """Three sections in a row. A section fails once a year, and takes 4 hours to repair."""
    links = [Link("s", 1, name="first"), Link(1, 2, name="second"), Link(2, 3, name="third")]
    return Network(links, sources=["s"], link_data=data).with_rates(1, mttr=4)


def test_the_figures_of_a_line():
    study = service(REPAIRED, demand={"a": 10, "b": 5}, customers={"a": 3, "b": 1})
    assert study.exact
    assert study.unserved_bounds == (study.unserved, study.unserved)
    assert (study.unserved, study.total, study.fraction) == close((2.4, 15, 0.16))
    assert study.yearly == close(8760 * 2.4)
    # b is cut off when x fails while y is up, and when y fails while x is up.
    per_hour = [0, 1 / 100, 0.8 / 100 + 0.9 / 10]
    assert study.nodes.frequency.tolist() == close([8760 * rate for rate in per_hour])
    assert study.nodes.duration.tolist() == close([0, 10, 0.28 / per_hour[2]])
    assert study.saifi == close(8760 * (3 * per_hour[1] + per_hour[2]) / 4)
    assert (study.saidi, study.asai) == close((8760 * 0.145, 0.855))
    assert study.caidi == close(study.saidi / study.saifi)
    assert study.components.birnbaum.tolist() == close([10 + 5 * 0.8, 5 * 0.9])
    assert study.components.improvement.tolist() == close([1.4, 0.9])
    assert (study.pairs, study.rest, study.cut_off) == (None, None, ())


def test_tiny_losses_keep_their_digits():
    pair = Network([("s", "a"), ("s", "a"), ("a", "b"), ("s", "b")], q=1e-30)
    study = service(pair, ["s"], demand={"a": 1})
    assert study.unserved == close(2e-90)
    assert study.components.birnbaum.tolist() == close([2e-60, 2e-60, 1e-60, 1e-60])


@pytest.mark.parametrize(
    "demand",
    ["load", {"b": 5}, [0, None, 5], np.array([np.nan, 0, 5]), pd.Series({"b": 5}), [0, 0, "5"]],
)
def test_each_form_of_demand(demand):
    study = service(LINE.with_data(nodes={"load": {"b": 5}}), demand=demand)
    assert study.nodes.demand.tolist() == [0, 0, 5]
    assert study.nodes.customers.tolist() == [0, 0, 1]


def test_the_defaults_come_from_the_network():
    assert (service(LINE).nodes.demand.tolist(), service(LINE).unit) == ([0, 1, 1], "nodes")
    data = {"demand": {"a": 2}, "customers": {"b": 7}}
    study = service(LINE.with_data(nodes=data, units={"demand": "MW"}))
    assert (study.unserved, study.saidi, study.unit) == (close(0.2), close(8760 * 0.28), "MW")
    no_sources = Network(LINE.links)
    assert service(no_sources).pairs.labels == (("s", "a"), ("s", "b"), ("a", "b"))
    assert service(no_sources.with_data(traffic={("b", "s"): 10})).unserved == close(2.8)
    with pytest.warns(UserWarning, match="demands but no sources"):
        assert service(no_sources.with_data(nodes=data)).nodes is None


def test_a_graph_brings_its_demands():
    graph = nx.Graph([("s", "a", {"q": 0.1})])
    graph.nodes["a"]["demand"] = 30
    assert service(graph, ["s"]).unserved == close(3)


def test_all_pairs_are_in_both_orders_if_a_link_is_one_way():
    pairs = service(Network([("a", "b", 0.75)], directed=True), traffic="all")
    assert pairs.pairs.labels == (("a", "b"), ("b", "a"))
    assert pairs.pairs.unavailability.tolist() == [0.25, 1]
    assert pairs.cut_off == (("b", "a"),)


def test_frequencies_need_rates_and_a_steady_state():
    for study in (service(LINE), service(REPAIRED, time=5)):
        assert np.isnan([study.saifi, study.caidi, *study.nodes.frequency]).all()
        assert "SAIFI          unknown: it needs rates" in str(study)
    ageing = Network([("s", "a", stats.expon(scale=10))])
    assert service(ageing, ["s"], time=1).unserved == close(-math.expm1(-0.1))


def test_mean_times_in_days_give_frequencies_a_year(tmp_path):
    (tmp_path / "line.csv").write_text("from,to,mttf (days),mttr (days)\ns,a,72,1\n")
    study = service(netrel.read(tmp_path / "line.csv"), ["s"])
    assert (study.saifi, study.caidi) == close((5, 24))


def test_demand_that_is_never_served_is_set_apart_and_hides_nothing():
    town = Network([*grid(12, 12), ("island", "rock")], q=1e-4, sources=[(0, 0)])
    demand = dict.fromkeys(town.nodes, 1) | {"island": 1e6, "rock": 0}
    study = service(town, demand=demand)
    assert (study.cut_off, study.never_served) == (("island",), 1e6)
    assert study.unserved == close(1e6 + study.rest.unserved)
    low, high = study.rest.unserved_bounds
    assert 143e-8 < low < high <= low * (1 + 1e-4)
    assert "never served   'island', with a demand of 1e+06" in str(study)
    assert "of 144" in str(study)


def test_what_is_out_needs_no_probability_and_its_demand_is_lost():
    ring = Network([("s", "a", 0.9), ("a", "b", 0.8), Link("b", "s", name="old")], sources=["s"])
    assert service(ring, out=["old"]).nodes.unavailability.tolist() == close([0, 0.1, 0.28])
    study = service(ring, out=["old", "a"])
    assert (study.cut_off, study.unserved, study.rest.unserved) == (("a", "b"), 2, 0)


def test_switching_shortens_the_outage_upstream_and_a_standby_link_downstream():
    switched = feeder(breaker={"first": "from"}, switch={"second": "from", "third": "from"})
    nodes = service(switched, switching=1).nodes
    assert nodes.frequency.tolist() == close([0, 3, 3, 3], rtol=2e-3)
    assert nodes.hours.tolist() == close([0, 4 + 2, 8 + 1, 12], rtol=2e-3)
    assert service(switched, switching=0).nodes.frequency.tolist() == close([0, 1, 2, 3], rtol=2e-3)
    tied = switched.with_links([Link("s", 3, 1, name="tie")], data={"standby": True})
    study = service(tied, switching=1)
    assert study.nodes.hours.tolist() == close([0, 6, 6, 6], rtol=2e-3)
    assert study.components.yearly.tolist() == close([6, 6, 6, 0], rtol=2e-3)


def test_a_node_behind_a_standby_link_alone_gets_a_warning():
    with pytest.warns(UserWarning, match="only standby links serve: 3"):
        service(feeder(standby={"third": True}), switching=1)


def test_switching_that_takes_much_of_the_time_gets_a_warning():
    slow = feeder(breaker={"first": "from"}, switch="from")
    with pytest.warns(UserWarning, match="up to 18% of a consumer's time"):
        service(slow.with_rates(1, mttr=876), switching=876)
    with pytest.warns(UserWarning, match="longer than the repair of the link 'first'"):
        service(slow, switching=60)


def test_devices_under_another_name_get_a_warning():
    with pytest.warns(UserWarning, match="'Fuse' is not read as devices: put them under 'breaker'"):
        service(feeder(Fuse={"third": "from"}, valve_type="PRV"))


@pytest.mark.parametrize(
    ("unit", "yearly"), [("kVA", "kVAh"), ("m3/hr", "m3"), ("L/s", "(L/s)-hours")]
)
def test_the_unit_of_the_yearly_loss(unit, yearly):
    study = service(LINE.with_data(nodes={"demand": 1}, units={"demand": unit}))
    assert f" {yearly} (exact)" in str(study)


def test_the_example_feeder_matches_its_sums_of_first_order():
    files = ROOT / "examples"
    network = netrel.read(files / "feeder.csv", node_table=files / "feeder_loads.csv")
    study = service(network.with_rates(per_km=0.1, mttr=4), switching=1)
    hours = {"shops": 0.3 * 4 + 0.4, "homes": 0.5 * 4 + 0.3, "dairy": 0.4 * 4 + 0.5}
    assert study.yearly == close(400 * hours["shops"] + 600 * 2.3 + 250 * hours["dairy"], rtol=1e-3)
    assert study.saifi == close((20 * 0.7 + 350 * 0.8 + 0.9) / 371, rtol=1e-3)


@pytest.mark.parametrize("rtol", [1e-2, 1e-5])
@pytest.mark.parametrize(("side", "one_way"), [(9, ()), (6, (9, 26, 43))])
def test_a_wide_network_meets_every_tolerance(rtol, side, one_way):
    links = [
        Link(u, v, Repairable(100 * (1 + i % 7), 1 + i % 3), directed=i in one_way)
        for i, (u, v) in enumerate(grid(side, side))
    ]
    town = Network(links, nodes=[Node((3, 3), Repairable(500, 2))], sources=[(0, 0)])
    study, exact = service(town, rtol=rtol), service(town, rtol=0)
    (low, high), nodes, components = study.unserved_bounds, study.nodes, study.components
    assert not study.exact
    assert low <= exact.unserved <= high <= low * (1 + rtol)
    assert (nodes.error <= rtol * np.maximum(nodes.unavailability, study.fraction)).all()
    assert (abs(exact.nodes.unavailability - nodes.unavailability) <= nodes.error + 1e-16).all()
    assert components.error.max() <= rtol * study.unserved
    off_by = abs(exact.components.improvement - components.improvement)
    assert (off_by <= components.error + 1e-16).all()
    assert study.saifi == close(exact.saifi, rtol=10 * rtol)
    assert "between" in str(study)
    assert "not exact" in repr(nodes)


def test_traffic_meets_its_tolerance_with_the_same_bits_on_any_threads():
    mesh = Network(grid(9, 9), q=0.01)
    traffic = {((0, i), (7, j)): 1 + i * j for i in range(4) for j in range(4)}
    one, many = (service(mesh, traffic=traffic, threads=threads) for threads in (1, 3))
    assert one.components.to_pandas().equals(many.components.to_pandas())
    assert one.unserved_bounds == many.unserved_bounds
    truth = netrel.pairwise(mesh, traffic).to_numpy(failing=True) @ list(traffic.values())
    low, high = one.unserved_bounds
    assert low < truth < high <= low * (1 + 1e-4)


def test_a_limit_leaves_true_bounds():
    town = Network(grid(16, 16), q=1e-3, sources=[(0, 0)])
    near = service(town, rtol=1e-6).unserved
    with pytest.raises(LimitError) as stopped:
        service(town, rtol=0, max_memory=64 << 20)
    low, high = stopped.value.best.unserved_bounds
    assert low * (1 - 1e-6) <= near <= high <= 1.01 * low
    with pytest.raises(LimitError) as stopped:
        service(town, timeout=0)
    assert stopped.value.best.unserved_bounds == (0, 255)
    assert "ASAI" not in str(stopped.value.best)


@pytest.mark.filterwarnings("ignore:.*longer than the repair")
def test_a_limit_before_the_switching_stage_leaves_true_errors():
    switched = feeder(breaker={"first": "from"}, switch="from")
    truth = service(switched, switching=40).components.improvement
    with pytest.raises(LimitError) as stopped:
        service(switched, switching=40, timeout=0)
    best = stopped.value.best
    assert (abs(truth - best.components.improvement) <= best.components.error).all()
    assert math.isnan(best.saifi)


def test_saifi_is_close_also_where_the_customers_have_no_demand():
    # The demand hangs on one slowly repaired link, and the customers on many quick ones.
    mesh = [Link(u, v, Repairable(10, 0.1)) for u, v in grid(9, 9)]
    town = Network([*mesh, Link((4, 4), "mill", Repairable(1e4, 1e3))], sources=[(4, 4)])
    arguments = {"demand": {"mill": 1}, "customers": {(3, 3): 1}}
    want = service(town, **arguments, rtol=0).saifi
    assert service(town, **arguments, rtol=1e-3).saifi == close(want, rtol=1e-2)


def test_pairs_that_a_limit_leaves_out_are_bounded_by_way_of_a_hub():
    # The memory suffices for one study, and not for the importances of a hundred.
    mesh = Network([*grid(4, 4), *(((0, 0), leaf) for leaf in range(300))], q=0.01)
    traffic = {(leaf, (3, leaf % 4) if leaf % 2 else leaf + 2): 1 for leaf in range(0, 298)}
    truth = service(mesh, traffic=traffic, rtol=0).pairs.unavailability
    with pytest.raises(LimitError) as stopped:
        service(mesh, traffic=traffic, max_memory=600_000)
    pairs = stopped.value.best.pairs
    assert (pairs.error > 0).all()
    assert (pairs.unavailability <= truth).all()
    assert (truth <= pairs.unavailability + pairs.error).all()
    assert stopped.value.best.unserved_bounds[1] < 1.1 * truth.sum()


def test_tables_have_units_and_rank_by_the_loss():
    study = service(REPAIRED.with_data(nodes={"demand": [0, 1, 5]}, units={"demand": "m³/h"}))
    assert study.to_pandas().loc["yearly"].tolist() == [study.yearly, "m³ a year", 0]
    assert study.nodes.ranking() == [2, 1, 0]
    assert study.nodes.to_pandas().loc["b", "yearly"] == close(8760 * 5 * 0.28)
    assert study.components.ranking() == [1, 0]
    assert repr(study.components).splitlines()[2].split() == ["y", "(a", "-", "b)", "7884", "4.5"]


@pytest.mark.parametrize(
    ("network", "arguments", "message"),
    [
        (LINE, {"demand": {"a": -1}}, "the demand of the node 'a' must be .* not -1"),
        (LINE, {"demand": [0, math.inf, 1]}, "the demand of the node 'a' must be a finite"),
        (LINE, {"customers": {"b": "many"}}, "the customers of the node 'b' .* not 'many'"),
        (LINE, {"demand": {"c": 1}}, "'c' in demand is no node"),
        (LINE, {"demand": [1, 2]}, "demand has 2 values, but there are 3 nodes"),
        (LINE.with_data(nodes={"load": 1}), {"demand": "laod"}, "'laod' is not a column.*'load'"),
        (LINE, {"sources": []}, "there is no source"),
        (Network(LINE.links), {"demand": {"a": 1}}, "there is no source"),
        (LINE, {"sources": ["t"]}, "the source 't' is not a node"),
        (LINE, {"traffic": "all", "demand": [0, 1, 1]}, "traffic and demand do not go together"),
        (LINE, {"traffic": "every"}, 'or be "all"'),
        (LINE, {"traffic": {("a", "b"): -2}}, "must be 0 or more"),
        (LINE, {"out": "x"}, r"such as \['x'\]"),
        (LINE, {"out": ("a", "b")}, "is one item: put it in a list"),
        (LINE, {"out": {"x": False}}, "out must list what is out"),
        (LINE, {"out": [True, False]}, "True or False"),
        (LINE, {"out": ["z"]}, "'z' in out is no link"),
        (LINE, {"switching": -1}, "switching"),
        (LINE, {"switching": 1}, "the link 'x' between 's' and 'a' has no rates"),
        (feeder(breaker="from", switch="to"), {}, "breakers and switches, so say how many hours"),
        (feeder(breaker="from", standby=[0, 0, 1]), {}, "breakers and standby links"),
        (feeder(switch={"third": "SW-12"}), {}, "the switch of the link 'third' .* is 'SW-12'"),
        (feeder(standby={"third": "maybe"}), {}, "the standby of the link 'third' .* is 'maybe'"),
        (Network([]), {}, "has no nodes"),
    ],
)
def test_bad_input_is_named(network, arguments, message):
    with pytest.raises(InputError, match=message):
        service(network, **arguments)
