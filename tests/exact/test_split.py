"""Networks that are split at hubs: small ones by force, and wide ones by themselves."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from definitions import if_up_and_down, own_chances, states_of
from netrel import Fails, LimitError, Link, NetrelError, Network, Node, Repairable, reference
from support import complete, grid, town, whole_questions, with_values

ROUNDING = 1e-11
tolerances = st.sampled_from([1e-2, 1e-5, 1e-9])


def is_split(result):
    return "between hubs" in result.reason


def assert_within(bounds, truth):
    assert bounds[0] * (1 - ROUNDING) <= truth <= bounds[1] * (1 + ROUNDING)


def assert_holds(result, truth, rtol):
    assert_within(result.reliability_bounds, truth.reliability)
    assert_within(result.unreliability_bounds, truth.unreliability)
    low, high = min(result.reliability_bounds, result.unreliability_bounds)
    assert high - low <= (rtol + ROUNDING) * high


@st.composite
def meshed_questions(draw, max_links):
    """Draw a question about all terminals, whose network has a mesh that no reduction removes."""
    question = draw(whole_questions(max_links))
    failures = st.sampled_from([0.4, 0.1, 0.02, 1e-3]).map(Fails)
    mesh = [Link(u, v, draw(failures)) for u, v in complete(4)]
    return question | {"network": question["network"].with_links(mesh), "at_least": None}


def check_many(check, questions, examples):
    """Run `check` on many questions. It says whether the split gave the answer, as many must."""
    verdicts = []

    @settings(max_examples=examples)
    @given(questions, tolerances)
    def run(question, rtol):
        verdicts.append(check(question, rtol))

    run()
    assert sum(verdicts) >= examples / 10


@pytest.mark.usefixtures("forced_split")
class TestByForce:
    def test_the_value_holds_the_reference(self):
        def check(question, rtol):
            result = netrel.reliability(**question, rtol=rtol)
            assert_holds(result, reference.reliability(**question), rtol)
            return is_split(result)

        check_many(check, meshed_questions(5), 150)

    def test_each_node_holds_the_reference(self):
        def check(question, rtol):
            network, sources = question["network"], question["sources"] or [0]
            results = netrel.per_node(network, sources, rtol=rtol)
            for node, result in results.items():
                assert_holds(result, reference.reliability(network, [node], sources=sources), rtol)
            return is_split(results[0])

        check_many(check, meshed_questions(5), 60)

    def test_each_importance_is_within_its_error(self):
        def check(question, rtol):
            table, states = netrel.importance(**question, rtol=rtol), states_of(**question)
            chances = own_chances(question["network"])
            for position, birnbaum in enumerate(table.birnbaum):
                up, down = if_up_and_down(states, chances, position)
                allowed = table.birnbaum_error[position] + ROUNDING * float(down)
                assert abs(birnbaum - float(down - up)) <= allowed
            return is_split(table.result)

        check_many(check, meshed_questions(1), 30)

    def test_the_availability_holds_the_exact_one(self):
        def check(question, rtol):
            question = with_values(question, [Repairable(mttf, 3) for mttf in (9, 200, 3e4)])
            found, exact = (netrel.availability(**question, rtol=it) for it in (rtol, 0))
            for measure in "unavailability", "frequency", "mean_up_time", "mean_down_time":
                assert_within(getattr(found, f"{measure}_bounds"), getattr(exact, measure))
            return not found.exact

        check_many(check, meshed_questions(5), 60)


@cache
def wide_town(feature):
    """A town that is too wide for one sweep, and its sources."""
    pairs = town(50)
    nodes = list(dict.fromkeys(node for pair in pairs for node in pair))
    sources, more = nodes[::40], {}
    links = [Link(*pair) for pair in pairs]
    if feature == "weak source":
        sources = ["plant"]
        links += [Link("plant", (0, 20)), Link("plant", (0, 30))]
    elif feature == "failing nodes":
        more["nodes"] = dict.fromkeys(nodes, Fails(1e-4))
    elif feature == "one-way links":
        links = [Link(u, v, directed=v[0] == 0) for u, v in pairs]
        links += [Link((row, 9), (row, 11), directed=True) for row in range(0, 50, 5)]
    elif feature == "ducts":
        links = [Link(u, v, needs=f"duct {u}") for u, v in pairs]
        more["events"] = {f"duct {u}": Fails(1e-5) for u, _ in pairs}
    return Network(links, q=2e-4, **more), sources


FEATURES = ["many sources", "weak source", "failing nodes", "one-way links", "ducts"]


@pytest.mark.parametrize("feature", FEATURES)
def test_a_wide_town_is_split_and_agrees_with_sampling(feature):
    network, sources = wide_town(feature)
    result = netrel.reliability(network, sources=sources, rtol=1e-6)
    estimate = netrel.simulate(network, sources=sources, method="crude", samples=10**6, rng=1)
    low, high = estimate.unreliability_interval(0.9999)
    assert is_split(result)
    assert low <= result.unreliability <= high
    assert np.ptp(result.unreliability_bounds) <= 1e-6 * result.unreliability


@pytest.mark.parametrize("feature", FEATURES)
def test_the_service_of_a_wide_town_agrees_with_single_questions(feature):
    network, sources = wide_town(feature)
    study = netrel.service(network, sources)
    nodes, components = study.nodes, study.components
    assert np.all(nodes.error <= 1e-4 * np.maximum(nodes.unavailability, study.fraction))
    assert components.error.max() <= 1e-4 * study.unserved
    for row in np.argsort(nodes.unavailability)[[-1, -100, -400]]:
        alone = netrel.reliability(network, [network.nodes[row]], sources=sources, rtol=1e-3)
        low, high = alone.unreliability_bounds
        assert low - nodes.error[row] <= nodes.unavailability[row] * (1 + ROUNDING)
        assert nodes.unavailability[row] <= high * (1 + ROUNDING)
    worst = components.improvement.argmax()
    mended = netrel.service(network.with_probabilities({network.components[worst]: 1}), sources)
    gain = study.unserved - mended.unserved
    assert gain == pytest.approx(components.improvement[worst], abs=3e-4 * study.unserved)


def test_a_split_agrees_with_one_thinned_sweep():
    network = Network(grid(24, 24), q=1e-3)
    split, swept = (netrel.reliability(network, rtol=1e-7, method=it) for it in ("auto", "sweep"))
    assert (is_split(split), is_split(swept)) == (True, False)
    assert split.unreliability_bounds[0] <= swept.unreliability_bounds[1]
    assert swept.unreliability_bounds[0] <= split.unreliability_bounds[1]


def test_a_long_narrow_network_stays_exact():
    assert netrel.reliability(Network(grid(1000, 4), q=1e-3)).exact


def test_nodes_far_more_reliable_than_the_rest_meet_the_tolerance_too():
    network, sources = wide_town("many sources")
    fortress = [Link("fortress", source) for source in sources[:12]]
    network = Network([*network.links, *fortress], q=2e-4)
    results = netrel.per_node(network, sources, rtol=0.01)
    assert results["fortress"].unreliability == pytest.approx(2e-4**12, rel=0.01, abs=0)
    for result in results.values():
        assert np.ptp(result.unreliability_bounds) <= 0.01 * result.unreliability


def test_the_threads_change_no_bit():
    network, sources = wide_town("weak source")
    one, three = (netrel.service(network, sources, threads=count) for count in (1, 3))
    assert one.nodes.unavailability.tolist() == three.nodes.unavailability.tolist()
    assert one.components.birnbaum.tolist() == three.components.birnbaum.tolist()


def unreliability_of(best):
    return getattr(best, "result", best).unreliability_bounds


@pytest.mark.parametrize("call", [netrel.reliability, netrel.importance])
def test_an_exact_attempt_that_is_stopped_leaves_the_bounds_of_a_split(call):
    network, sources = wide_town("many sources")
    with pytest.raises(LimitError) as stop:
        call(network, sources=sources, rtol=0, max_memory=16 << 20)
    low, high = unreliability_of(stop.value.best)
    assert low <= netrel.reliability(network, sources=sources).unreliability <= high
    assert high <= 1.0001 * low


def test_a_stopped_study_and_stopped_nodes_keep_the_bounds_of_a_split():
    network, sources = wide_town("many sources")
    with pytest.raises(LimitError) as stop:
        netrel.service(network, sources, rtol=0, max_memory=16 << 20)
    low, high = stop.value.best.unserved_bounds
    assert low <= netrel.service(network, sources, rtol=1e-8).unserved <= high <= 1.0001 * low
    with pytest.raises(LimitError, match=r"nodes meet the tolerance.*use service") as stop:
        netrel.per_node(network, sources, rtol=0, max_memory=16 << 20)
    assert stop.value.best.to_pandas()["error"].max() < 1e-8


def test_a_broken_executor_is_reported():
    network, sources = wide_town("many sources")
    with ThreadPoolExecutor(1) as pool:
        pass
    with pytest.raises(NetrelError, match="the executor has failed"):
        netrel.service(network, sources, executor=pool)


def test_a_failing_node_that_is_a_source_keeps_its_own_chance():
    network = Network(town(50), q=2e-4, nodes=[Node((0, 5), Fails(0.25))])
    study = netrel.service(network, [(0, 5), (0, 40)])
    assert (study.nodes.unavailability[0], study.nodes.error[0]) == (0.25, 0)


def test_a_study_with_no_room_for_the_cases_still_has_useful_bounds():
    network, sources = wide_town("many sources")
    with pytest.raises(LimitError) as stop:
        netrel.service(network, sources, max_memory=200_000)
    best, study = stop.value.best, netrel.service(network, sources)
    assert 0.99 * study.unserved <= best.unserved <= study.unserved_bounds[1]
    assert study.unserved <= best.unserved_bounds[1] <= 1000 * study.unserved
    assert np.all(best.nodes.unavailability + best.nodes.error >= study.nodes.unavailability)
    assert np.all(
        best.nodes.unavailability <= 1.0001 * study.nodes.unavailability + study.nodes.error
    )


def test_a_tolerance_that_no_split_reaches_leaves_the_bounds_of_a_laxer_one():
    network = Network(town(40), q=3e-3)
    with pytest.raises(LimitError) as stop:
        netrel.reliability(network, rtol=1e-14, max_memory=8 << 20)
    low, high = stop.value.best.unreliability_bounds
    assert low <= netrel.reliability(network, rtol=1e-7).unreliability <= high <= 1.0001 * low


def test_the_progress_moves_through_a_split():
    shares = []
    network = Network(grid(150, 150), q=2e-3)
    netrel.service(network, [(0, 0)], rtol=1e-6, threads=1, progress=shares.append)
    assert shares == sorted(shares)
    assert any(0.05 < share < 0.95 for share in shares)


@pytest.mark.parametrize("rtol", [1e-99, 5e-324])
def test_a_tolerance_below_rounding_gets_the_bounds_of_one_split(rtol):
    network, sources = wide_town("many sources")
    with pytest.raises(LimitError) as stop:
        netrel.per_node(network, sources, rtol=rtol, max_memory=4 << 20)
    assert stop.value.best.to_pandas()["error"].max() < 1e-8
