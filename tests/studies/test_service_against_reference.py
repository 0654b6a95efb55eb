"""`service`, `outages` and `zones` against the reference, on small networks with every feature.

Each test notes the features that its cases had, so that it cannot pass on dull ones alone.
"""

import math
from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import netrel
from netrel import Fails, Link, Network, Node, Repairable, reference
from netrel.reference._consumers import demands_for
from netrel.reference._faults import Faults
from random_studies import (
    certain,
    networks,
    repairables,
    studies,
    supplies,
)
from support import close, complete, probabilities

# Random networks often have a consumer that only a standby link reaches, or one that is often
# being switched. Both draw a warning.
pytestmark = pytest.mark.filterwarnings("ignore:.*switching")

ROUNDING = 1e-11
# This is the number of examples in the seeded profile. A larger profile scales every test here.
USUAL_EXAMPLES = 200


def check_cases(strategy, check, features, examples):
    """Run `check` on many cases. It says which features each had, and all must occur."""
    seen = set()

    @settings(max_examples=examples * settings.default.max_examples // USUAL_EXAMPLES)
    @given(strategy)
    def run(case):
        seen.update(name for name, is_there in check(case).items() if is_there)

    run()
    assert [name for name in features if name not in seen] == []


def consumers_of(study):
    return study.pairs if study.nodes is None else study.nodes


def assert_close(got, want, names, *, atol=0.0):
    for name in names:
        assert_allclose(getattr(got, name), getattr(want, name), ROUNDING, atol, err_msg=name)


def assert_same_question(got, want):
    assert (got.unit, got.cut_off, got.rest is None) == (want.unit, want.cut_off, want.rest is None)
    assert (got.nodes is None, got.pairs is None) == (want.nodes is None, want.pairs is None)
    assert consumers_of(got).labels == consumers_of(want).labels
    assert got.components.components == want.components.components
    assert_close(got, want, ["total", "never_served"])
    assert_close(consumers_of(got), consumers_of(want), ["demand", "customers"])


def assert_same_study(got, want):
    assert_same_question(got, want)
    assert got.exact
    assert_close(got, want, ["unserved", "unserved_bounds", "fraction", "yearly"])
    assert_close(got, want, ["saifi", "saidi", "caidi", "asai"])
    table = consumers_of(got)
    assert_close(table, consumers_of(want), ["unavailability", "error", "frequency", "duration"])
    if want.rest is not None:
        assert_same_study(got.rest, want.rest)


def features_of(study, want):
    """What a case has that matters to its answer."""
    network, table = study["network"], consumers_of(want)
    rows = zip(network.components, want.components.birnbaum, strict=True)
    critical = [component for component, birnbaum in rows if birnbaum]
    return {
        "supply": want.nodes is not None and critical,
        "traffic": want.pairs is not None and critical,
        "one-way link": any(getattr(item, "directed", False) for item in critical),
        "failing node": any(isinstance(item, Node) for item in critical),
        "event": any(isinstance(item, netrel.Event) for item in critical),
        "gate": any(not isinstance(getattr(item, "needs", None), str | None) for item in critical),
        "q = 0": any(item.p == 1 for item in critical),
        "q = 1": any(item.p == 0 for item in critical),
        "tiny loss": np.any((table.unavailability > 0) & (table.unavailability < 1e-13)),
        "frequency": want.saifi > 0,
        "cut off": want.cut_off and want.rest.unserved,
        "out": study["out"] and critical,
        "time": study["time"] and critical,
    }


def check_exact_study(study):
    got, want = netrel.service(**study, rtol=0), reference.service(**study)
    assert_same_study(got, want)
    # An importance is a difference of losses, so it is right to rounding relative to the loss.
    names = ["birnbaum", "improvement", "error", "birnbaum_error"]
    assert_close(got.components, want.components, names, atol=1e-13 * want.unserved)
    return want


def test_an_exact_study_is_the_reference():
    def check(study):
        return features_of(study, check_exact_study(study))

    features = ["supply", "traffic", "one-way link", "failing node", "event", "gate", "out", "time"]
    features += ["q = 0", "q = 1", "tiny loss", "frequency", "cut off"]
    check_cases(studies(protected=False), check, features, 150)


def test_a_study_of_zones_is_the_reference():
    def check(study):
        want, faults = check_exact_study(study), Faults(study["network"], [])
        features = features_of(study, want)
        return features if max(map(len, faults.zones)) > 2 else {}

    features = ["supply", "traffic", "failing node", "event", "frequency", "out"]
    check_cases(studies(protected=True), check, features, 120)


def test_a_study_of_switching_is_the_reference():
    def check(study):
        want, faults = check_exact_study(study), Faults(study["network"], [])
        at_once = netrel.service(**study | {"switching": 0}, rtol=0)
        features = {"standby": faults.standby, "no breaker": not faults.breakers}
        is_switched = want.unserved > at_once.unserved * (1 + ROUNDING)
        return features | features_of(study, want) if is_switched else {}

    features = ["supply", "traffic", "one-way link", "failing node", "event", "out", "time"]
    features += ["standby", "no breaker"]
    check_cases(studies(protected=True, switching=0.25), check, features, 200)


def test_a_one_way_link_may_lead_from_a_mesh_to_a_node_that_is_out():
    network = Network([*complete(4), Link(0, 4, directed=True)], p=0.9)
    check_exact_study({"network": network, "sources": [0], "out": [4]})


def assert_within_errors(got, want, rtol):
    assert_same_question(got, want)
    low, high = got.unserved_bounds
    slack = ROUNDING * want.unserved
    assert low <= got.unserved <= high
    assert low - slack <= want.unserved <= high + slack
    assert high - low <= rtol * got.unserved + slack

    table, truth = consumers_of(got), consumers_of(want).unavailability
    assert np.all(table.unavailability <= truth * (1 + ROUNDING))
    assert np.all(table.unavailability + table.error >= truth * (1 - ROUNDING))
    allowed = rtol * np.fmax(table.unavailability, got.fraction)
    assert np.all(table.error <= allowed * (1 + ROUNDING))
    if want.rest is not None:
        assert_within_errors(got.rest, want.rest, rtol)


def check_bounded_study(study, rtol, want):
    got = netrel.service(**study, rtol=rtol)
    assert_within_errors(got, want, rtol)
    table, slack = got.components, ROUNDING * want.unserved
    for name, error in (("improvement", table.error), ("birnbaum", table.birnbaum_error)):
        truth = getattr(want.components, name)
        assert np.all(abs(getattr(table, name) - truth) <= error + slack + ROUNDING * truth), name
    assert np.all(table.error <= rtol * got.unserved + slack)
    assert got.saifi == pytest.approx(want.saifi, rel=10 * rtol, abs=0, nan_ok=True)
    if got.exact:
        assert_same_study(got, want)
    return got


any_studies = studies(protected=False) | studies(protected=True, switching=0.25)
tolerances = st.sampled_from([0.5, 1e-2, 1e-4])


def test_the_bounds_and_errors_hold_the_reference():
    def check(case):
        study, rtol = case
        want = reference.service(**study)
        check_bounded_study(study, rtol, want)
        return features_of(study, want)

    check_cases(st.tuples(any_studies, tolerances), check, ["supply", "frequency"], 30)


@pytest.mark.usefixtures("forced_split")
def test_the_bounds_and_errors_of_a_split_hold_the_reference():
    def check(case):
        study, rtol = case
        want = reference.service(**study)
        return {} if check_bounded_study(study, rtol, want).exact else features_of(study, want)

    features = ["supply", "traffic", "one-way link", "failing node", "event", "gate", "out"]
    features += ["q = 0", "q = 1", "frequency"]
    check_cases(st.tuples(any_studies, tolerances), check, features, 200)


def with_dense_mesh(study, chance):
    """The study with links between all of nodes 0 and 1 and eight more, each a zone by itself."""
    network, added = study["network"], range(10, 18)
    pairs = list(combinations([0, 1, *added], 2))
    meshed = network.with_links([Link(*pair, chance, name=f"mesh {pair}") for pair in pairs])
    if {"breaker", "switch"} & network.link_data.keys():
        meshed = meshed.with_switches([(f"mesh {pair}", end) for pair in pairs for end in pair])
    longer = {
        name: study[name] + [1] * len(added) for name in ("demand", "customers") if study.get(name)
    }
    if traffic := study.get("traffic"):
        longer["traffic"] = {(2, added[0]): 1} | ({} if traffic == "all" else traffic)
    return study | longer | {"network": meshed}


def test_the_bounds_and_errors_of_a_wide_network_hold_its_exact_study():
    # Whatever the reference can enumerate is so cheap that it comes out exact at any tolerance. So
    # the truth here is the exact study, which the tests above compare with the reference.
    def check(case):
        small, chance, rtol = case
        study = with_dense_mesh(small, chance)
        want = netrel.service(**study, rtol=0)
        return {} if check_bounded_study(study, rtol, want).exact else features_of(study, want)

    chances = st.sampled_from([Repairable(mttf, 4) for mttf in (40, 4e3, 4e6)])
    check_cases(st.tuples(any_studies, chances, tolerances), check, ["supply", "frequency"], 20)


def outages_by_trying_all(supply, max_size):
    """The nodes of each outage by its components, and the nodes that are cut off anyway."""
    network = supply["network"]
    consumers = demands_for(network, supply["sources"], supply["demand"], None, None).consumers
    consumers = [consumer for consumer in consumers if consumer.demand]
    faults = Faults(network, consumers, supply["out"])

    def cut_off_by(components):
        down = set(map(faults.items.index, components))
        return {consumers[position] for position in faults.unserved_until_repair(down)}

    found = {}
    for size in range(1, max_size + 1):
        for cut in combinations(network.components, size):
            if nodes := cut_off_by(cut).difference(*map(cut_off_by, combinations(cut, size - 1))):
                found[frozenset(cut)] = nodes
    return found, cut_off_by(())


def chance_down(component, time):
    value = component.p
    if isinstance(value, Repairable):
        decay = 1 if time is None else -math.expm1(-time / value.mttf - time / value.mttr)
        return value.mttr / (value.mttf + value.mttr) * decay
    return float(value.q if isinstance(value, Fails) else 1 - value)


@pytest.mark.parametrize("max_size", [1, 2, 3])
def test_the_outages_are_the_minimal_cuts_of_each_node(max_size):
    def check(supply):
        got = netrel.outages(**supply, max_size=max_size)
        want, cut_off = outages_by_trying_all(supply, max_size)
        assert Counter(frozenset(outage.components) for outage in got) == Counter(want.keys())
        assert sorted(got.cut_off) == sorted(node.label for node in cut_off)
        for outage in got:
            nodes = want[frozenset(outage.components)]
            assert sorted(outage.nodes) == sorted(node.label for node in nodes)
            assert outage.lost == close(sum(node.demand for node in nodes))
            chance = math.prod(chance_down(item, supply["time"]) for item in outage.components)
            assert outage.probability == close(chance)
            assert outage.risk == close(chance * outage.lost)
        risks = [outage.risk for outage in got]
        assert all(higher >= lower for higher, lower in pairwise(risks))
        top = netrel.outages(**supply, max_size=max_size, top=2)
        assert [outage.risk for outage in top] == [close(risk) for risk in risks[:2]]

        members = [item for cut in want for item in cut]
        return {
            "full size": any(len(cut) == max_size for cut in want),
            "one-way link": any(getattr(item, "directed", False) for item in members),
            "failing node": any(isinstance(item, Node) for item in members),
            "event": any(isinstance(item, netrel.Event) for item in members),
            "large zone": want and max(map(len, Faults(supply["network"], []).zones)) > 2,
            "out": want and supply["out"],
            "cut off": want and cut_off,
        }

    chances = st.one_of(repairables, probabilities, certain)
    cases = (networks(chances, protected=False) | networks(chances, protected=True)).flatmap(
        supplies
    )
    features = [
        "full size",
        "one-way link",
        "failing node",
        "event",
        "large zone",
        "out",
        "cut off",
    ]
    check_cases(cases, check, features, 80)


def test_the_zones_are_those_of_the_reference():
    def check(network):
        got, faults = netrel.zones(network), Faults(network, [])
        assert len(got) == len(faults.zones)
        for positions in faults.zones:
            items = [faults.items[position] for position in positions]
            links = {item for item in items if isinstance(item, Link)}
            nodes = {item.label for item in items if isinstance(item, Node)}
            border = {
                (link, end)
                for link in network.links
                for end in (link.u, link.v)
                if (link in links) != (end in nodes)
            }
            for zone in map(got.of, [*links, *nodes]):
                assert zone in list(got)
                for listed, want in (
                    (zone.links, links),
                    (zone.nodes, nodes),
                    (zone.devices, border),
                ):
                    assert Counter(listed) == Counter(want)
        devices = faults.breakers | faults.switches
        return {
            "large zone": max(map(len, faults.zones)) > 2,
            "standby": devices and faults.standby,
            "no device": not devices,
            "loop": devices and any(link.u == link.v for link in network.links),
        }

    features = ["large zone", "standby", "no device", "loop"]
    check_cases(networks(st.just(0.5), protected=True), check, features, 100)
