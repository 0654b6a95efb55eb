"""The reference's study of the service, against values that follow from short formulas."""

import math

import numpy as np
import pytest

import netrel
from netrel import Fails, InputError, Link, Network, Node, Repairable, any_of, reference
from support import close, grid

# This is down for a tenth of the time, and fails 876 times a year.
TENTH = Repairable(mttf=9, mttr=1)
FAULTS_A_YEAR = 876


def near(*values):
    return [close(value) for value in values]


def feeder(p=(TENTH, TENTH), tie=None):
    """The line s - a - b, with a breaker at s and a switch behind a, and maybe a tie to b."""
    links = [Link("s", "a", p[0], name="head"), Link("a", "b", p[1], name="tail")]
    data = {"breaker": {"head": "from"}, "switch": {"tail": "from"}}
    if tie is not None:
        links.append(Link("s", "b", tie, name="tie"))
        data["standby"] = {"tie": True}
    return Network(links, sources=["s"], link_data=data)


def test_a_line_has_the_indices_of_components_in_series():
    line = Network([("s", "a"), ("a", "b")], p=TENTH, sources=["s"])
    study = reference.service(line, demand={"a": 2, "b": 10}, customers=[0, 3, 1])
    assert study.nodes.unavailability.tolist() == near(0, 0.1, 0.19)
    assert study.nodes.frequency.tolist() == near(0, 876, 2 * 0.9 * 876)
    assert study.nodes.duration.tolist() == near(0, 1, 0.19 / 0.18)
    assert [study.unserved, study.total, study.fraction] == near(2.1, 12, 2.1 / 12)
    assert [study.yearly, study.saifi, study.saidi] == near(8760 * 2.1, 1.2 * 876, 8760 * 0.1225)
    assert [study.caidi, study.asai] == near(0.1225 / 0.12, 0.8775)
    assert study.components.birnbaum.tolist() == near(2 + 0.9 * 10, 0.9 * 10)
    assert study.components.improvement.tolist() == near(1.1, 0.9)
    assert (study.exact, study.cut_off, study.rest, study.pairs) == (True, (), None, None)


def test_tiny_losses_keep_their_digits():
    links = [("s", "a", Fails(1e-15)), ("s", "a", Fails(1e-18)), ("s", "b", 0.5)]
    study = reference.service(Network(links), ["s"])
    assert study.nodes.unavailability.tolist() == near(0, 1e-33, 0.5)
    assert study.components.birnbaum.tolist() == near(1e-18, 1e-15, 1)
    assert np.isnan([study.saifi, study.caidi, *study.nodes.frequency, *study.nodes.duration]).all()


def test_traffic_follows_one_way_links_and_needs_both_ends():
    link = Link("a", "b", 0.9, directed=True, needs=any_of("x", "y"))
    network = Network([link], nodes=["a", Node("b", 0.8)], events={"x": 0.5, "y": 0.5})
    study = reference.service(network, traffic={("a", "b"): 10, ("b", "b"): 0})
    assert study.pairs.unavailability.tolist() == near(1 - 0.9 * 0.8 * 0.75, 0.2)
    assert study.components.birnbaum.tolist() == near(6, 6.75, 3.6, 3.6)
    assert study.asai == close((0.54 + 0.8) / 2)
    every_pair = reference.service(network)
    assert (every_pair.pairs.labels, every_pair.unit) == ((("a", "b"), ("b", "a")), "pairs")
    assert every_pair.cut_off == (("b", "a"),)


def test_a_fault_takes_out_its_zone():
    ring = Network([Link(u, v, name=u + v) for u, v in ("sa", "ab", "bs")], q=0.1, sources=["s"])
    ring = ring.with_switches([("sa", "s"), ("ab", "b"), ("bs", "s")])
    assert reference.service(ring).nodes.unavailability.tolist() == near(0, 0.19, 0.1)


def test_switching_interrupts_those_between_the_breaker_and_the_fault():
    study = reference.service(feeder(), switching=0.5)
    assert study.nodes.unavailability.tolist() == near(0, 0.1 + 0.05, 0.19)
    assert study.nodes.frequency.tolist() == near(0, 2 * FAULTS_A_YEAR, 1.8 * FAULTS_A_YEAR)
    assert study.components.birnbaum.tolist() == near(1.9, 0.9)
    assert study.components.improvement.tolist() == near(0.19, 0.09 + 0.05)


def test_a_standby_link_serves_only_after_switching():
    study = reference.service(feeder(tie=TENTH), demand={"b": 1}, switching=0.5)
    # b is lost with its own zone, or with both the head and the tie.
    assert study.unserved == close(0.1 + 0.9 * 0.01 + 0.05)
    assert study.nodes.frequency[2] == close((0.99 + 2 * 0.09 + 1) * FAULTS_A_YEAR)
    assert study.components.improvement.tolist() == near(0.009 + 0.05, 0.099, 0.009)


def test_at_a_time_switching_counts_but_there_are_no_frequencies():
    study = reference.service(feeder(), switching=0.9, time=0)
    assert study.nodes.unavailability.tolist() == near(0, 0.9 / 9, 0)
    assert math.isnan(study.saifi)


@pytest.mark.parametrize(("tail", "out", "birnbaum"), [(TENTH, ["tail"], 0), (0, None, 0.9)])
def test_what_is_down_for_good_cuts_off_its_zone_and_trips_nothing(tail, out, birnbaum):
    study = reference.service(feeder((TENTH, tail)), switching=0.5, out=out)
    assert (study.cut_off, study.never_served) == (("b",), 1)
    assert [study.unserved, study.rest.unserved, study.rest.total] == near(1.1, 0.1, 1)
    assert [study.saifi, study.rest.saifi] == near(FAULTS_A_YEAR / 2, FAULTS_A_YEAR)
    assert study.nodes.duration[2] == math.inf
    assert study.components.birnbaum.tolist() == near(1, birnbaum)
    assert study.rest.components is study.components


def test_the_columns_and_their_units_are_the_defaults():
    data = {"demand": {"a": 5}, "customers": {"b": 7}}
    network = feeder().with_data(nodes=data, units={"demand": "MW"})
    study = reference.service(network, switching=0)
    assert (study.unit, study.unserved, study.asai) == ("MW", close(0.5), close(0.81))
    assert math.isnan(reference.service(network, customers={}, switching=0).saidi)


@pytest.mark.parametrize(
    ("network", "keywords", "message"),
    [
        (feeder(), {}, "pass switching="),
        (feeder(), {"switching": -1}, "switching must be"),
        (feeder(), {"switching": math.inf}, "switching must be"),
        (feeder((TENTH, 0.9)), {"switching": 1}, "how often the link 'tail'"),
        (feeder(), {"demand": {"a": -1}}, "demand of the node 'a'"),
        (feeder(), {"customers": "homes"}, "'homes', but the nodes have no such column"),
        (feeder(), {"sources": []}, "no source"),
        (feeder(), {"sources": ["s"], "traffic": "all"}, "traffic does not go with"),
        (feeder(), {"out": "tail"}, "out must be a collection"),
        (feeder().with_data(links={"switch": {"tail": "SW-12"}}), {}, "'tail'.* is 'SW-12'"),
        (feeder().with_data(links={"standby": {"tail": "no"}}), {}, "'tail'.* is 'no'"),
    ],
)
def test_bad_input_is_named(network, keywords, message):
    with pytest.raises(InputError, match=message):
        reference.service(network, **keywords)


def test_the_study_refuses_what_it_could_not_finish():
    with pytest.raises(netrel.LimitError, match="40 components"):
        reference.service(Network(grid(5, 5), p=0.5))


def test_the_study_never_calls_the_core(monkeypatch):
    network = feeder(tie=TENTH)
    for name in [name for name in vars(netrel._core) if not name.startswith("_")]:
        monkeypatch.delattr(netrel._core, name)
    assert reference.service(network, switching=1, out=["head"]).cut_off == ("a",)
