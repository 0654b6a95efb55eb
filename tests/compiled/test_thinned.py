"""Models, curves and availabilities of networks that are too wide to be exact."""

import math
import pickle
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import netrel
from definitions import if_up_and_down, states_of, unreliability_at
from netrel import InputError, LimitError, Link, Network, Repairable
from netrel._compiled import series
from netrel._network.network import columns_of
from support import BRIDGE, close, complete, grid, whole_questions, with_values

LINKS = grid(14, 14)
WIDE = Network(LINKS, q=1e-3)
MODEL = netrel.compile(WIDE, rtol=1e-6)
# Between these corners an exact model is not cheap, but takes only a few seconds.
BARELY_WIDE, CORNERS = grid(12, 12), [(0, 0), (11, 11)]


def assert_within(truth, low, high):
    assert np.all(low <= truth * (1 + 1e-11))
    assert np.all(truth <= high * (1 + 1e-11))


def fine_value(network, **options):
    """A result whose own bounds are too close to matter."""
    return netrel.reliability(network, rtol=1e-13, **options)


def padded(network, terminals, sources, at_least):
    """The same question with a clique of further links, which makes any network wide."""
    clique = [Link(u, v, 0.02) for u, v in complete(18)]
    nodes = [*columns_of(network).node_items(), *range(len(network.nodes), 18)]
    wide = Network([*clique, *network.links], nodes=nodes, events=network.events)
    terminals = terminals or [node for node in network.nodes if node not in sources]
    return wide, {"terminals": terminals, "sources": sources, "at_least": at_least}


def test_bounds_hold_the_reference_at_rows_that_the_model_was_not_thinned_for():
    gaps = []

    @settings(max_examples=60)
    @given(whole_questions(5).filter(lambda asked: len(asked["network"].nodes) > 2))
    def check(question):
        wide, wide_question = padded(**with_values(question, [0.8, 1, 0.5]))
        model, states = netrel.compile(wide, **wide_question, rtol=math.inf), states_of(**question)
        count = len(question["network"].components)
        rows = np.random.default_rng(0).choice([0, 1, 0.3, 0.6, 1e-12], (4, count))
        # With the clique down, the wide network is the small one.
        q = np.hstack([np.ones((4, len(model.components) - count)), rows])
        works, fails = model.reliability_bounds(q=q), model.unreliability_bounds(q=q)
        slopes = [end[:, -count:] for end in model.gradient_bounds(q=q)]
        for index, row in enumerate(rows):
            chances = [1 - Fraction(q) for q in row]
            truth = unreliability_at(states, chances)
            assert_within(float(truth), *(end[index] for end in fails))
            assert_within(float(1 - truth), *(end[index] for end in works))
            for column in range(0, count, 2):
                if_up, if_down = if_up_and_down(states, chances, column)
                low, high = (end[index, column] for end in slopes)
                assert low - 1e-14 <= if_down - if_up <= high + 1e-14
        gaps.extend(fails[1] - fails[0])

    check()
    assert sum(0.001 < gap < 0.999 for gap in gaps) >= 10, "few states of these rows were dropped"


def test_the_networks_own_row_meets_the_tolerance_and_so_does_a_more_reliable_one():
    assert (MODEL.exact, MODEL.rtol) == (False, 1e-6)
    assert "not exact" in repr(MODEL)
    for q in (1e-3, 1e-5):
        truth = fine_value(Network(LINKS, q=q))
        low, high = MODEL.unreliability_bounds(q=q)
        assert_within(truth.unreliability, low, high)
        assert_within(truth.reliability, *MODEL.reliability_bounds(q=q))
        assert low < MODEL.unreliability(q=q) < high <= low * (1 + 1e-6)
    assert MODEL.unreliability_bounds() == MODEL.unreliability_bounds(q=1e-3)
    birnbaum = netrel.importance(WIDE, rtol=1e-12).birnbaum
    assert MODEL.gradient() == pytest.approx(birnbaum, rel=0, abs=1e-5 * birnbaum.max())


@pytest.mark.parametrize("method", ["reliability", "unreliability", "gradient"])
def test_a_row_with_wide_bounds_gets_their_middle_and_a_warning(method):
    rows = np.full((3, len(LINKS)), 1e-3)
    rows[1] = 0.05
    with pytest.warns(UserWarning, match=f"1 of 3 rows; in row 1, .* between .* {method}_bounds"):
        middle = getattr(MODEL, method)(q=rows)
    low, high = getattr(MODEL, f"{method}_bounds")(q=rows)
    assert middle == pytest.approx((low + high) / 2, rel=1e-15, abs=0)
    # A plain row of floats takes a shorter way on an exact model.
    with pytest.warns(UserWarning, match="not exact.*this row") as caught:
        assert np.array_equal(getattr(MODEL, method)(q=rows[1]), middle[1])
    assert caught[0].filename == __file__


def test_a_component_that_was_certain_is_not_taken_to_fail_on_its_other_side():
    q = np.full(len(LINKS), 1e-3)
    q[::9], q[100] = 0, 1
    model = netrel.compile(Network(LINKS, q=q), rtol=1e-3)
    for column in (0, 99, 100):
        row = q.copy()
        row[column] = 1 - row[column]
        low, high = model.unreliability_bounds(q=row)
        assert_within(fine_value(Network(LINKS, q=row)).unreliability, low, high)
        assert high < 0.01


def test_a_derivative_that_is_unknown_gets_a_warning_although_the_value_is_known():
    q = np.full(len(LINKS), 1e-3)
    q[100] = 1e-40
    model = netrel.compile(Network(LINKS, q=q), rtol=1e-6)
    assert model.unreliability() == close(fine_value(model.network).unreliability, 1e-6)
    with pytest.warns(UserWarning, match="column 100 is between 0 and"):
        model.gradient()


def test_a_cheap_model_is_exact_whatever_the_tolerance():
    network = Network(grid(5, 5), p=1)
    model, exact = netrel.compile(network, rtol=0.5), netrel.compile(network)
    assert (model.exact, repr(model)) == (True, repr(exact))
    assert model.reliability_bounds(0.3) == (exact.reliability(0.3),) * 2
    assert np.array_equal(model.gradient_bounds(0.3), [exact.gradient(0.3)] * 2)


def test_a_pickle_and_a_worker_have_the_same_model():
    ageing = netrel.compile(Network(LINKS, p=stats.expon(scale=1000)), time=1, rtol=1e-3)
    opened = pickle.loads(pickle.dumps(ageing))
    assert (repr(opened), opened.reliability()) == (repr(ageing), ageing.reliability(time=1))
    rows = np.random.default_rng(0).uniform(0, 0.01, (20, len(LINKS)))
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for ask in (MODEL.unreliability_bounds, MODEL.gradient_bounds):
            assert np.array_equal(ask(q=rows, executor=pool), ask(q=rows))


def test_a_worker_whose_copy_is_thinned_refuses_to_stand_in_for_an_exact_model(monkeypatch):
    # The workers are spawned, so only the caller's model claims to be exact.
    monkeypatch.setattr(netrel.Model, "exact", True)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for ask in (MODEL.reliability, MODEL.gradient):
            with pytest.raises(LimitError, match=r"worker's copy.*rtol=0"):
                ask(np.full((2, len(LINKS)), 0.9), executor=pool)


@pytest.mark.parametrize(
    ("p", "options", "message"),
    [
        (None, {"rtol": 0.1}, "rtol applies at the network's own.*no probability"),
        (stats.expon(), {"rtol": 0.1}, "needs a time"),
        (0.5, {"rtol": -1}, "rtol must"),
        (0.5, {"time": -1}, "time must"),
    ],
)
def test_mistakes(p, options, message):
    with pytest.raises(InputError, match=message):
        netrel.compile(Network(BRIDGE, p=p), **options)


@pytest.mark.parametrize(
    ("call", "options", "advice"),
    [
        (netrel.compile, {}, "pass rtol"),
        (netrel.compile, {"time": 1e-3, "rtol": 1e-99}, "unreliability is between 4.*raise rtol"),
        (netrel.polynomial, {}, "compile with rtol"),
        (netrel.mttf, {}, "use curve"),
        (netrel.curve, {"times": [1], "rtol": 0}, "raise rtol"),
    ],
)
def test_a_limit_comes_with_advice_that_fits_the_call(call, options, advice):
    with pytest.raises(LimitError, match=advice) as caught:
        call(Network(LINKS, p=stats.expon()), **options, max_memory=8 << 20)
    assert caught.value.best is None


def test_an_availability_has_bounds_on_every_measure():
    repairs = 1 + np.arange(len(LINKS)) % 3
    network = Network(LINKS, p=[Repairable(1000, mttr) for mttr in repairs.tolist()])
    found, table = netrel.availability(network, rtol=1e-4), netrel.importance(network, rtol=1e-13)
    up, down = table.result.reliability, table.result.unreliability
    frequency = (table.birnbaum / (1000 + repairs)).sum()
    frame = found.to_pandas()
    truths = np.array([up, down, frequency, up / frequency, down / frequency])
    for values in (truths, found.to_numpy()):
        assert_within(values, frame.low, frame.high)
    assert np.all((frame.low < frame.high) & (frame.high < 1.001 * frame.low))
    for measure in frame.index:
        assert getattr(found, f"{measure}_bounds") == (frame.low[measure], frame.high[measure])
    assert not found.exact
    assert str(found).count("between") == 5
    assert pickle.loads(pickle.dumps(found)) == found


def test_a_stopped_availability_leaves_true_bounds():
    network = Network(LINKS, p=Repairable(999, 1))
    with pytest.raises(LimitError, match="max_memory") as caught:
        netrel.availability(network, rtol=1e-99, max_memory=8 << 20)
    best = caught.value.best
    assert_within(fine_value(network).unreliability, *best.unavailability_bounds)
    # Nearly every outage is that of a corner, and ends with the first of two repairs.
    assert best.mean_down_time_bounds == pytest.approx((0.5, 0.5), rel=0.02)


def test_a_curve_meets_the_tolerance_at_every_time():
    life, times = stats.weibull_min(2), [0.1, 0, 0.001, 0.03, 0.03]
    network = Network(LINKS, p=life)
    found = netrel.curve(network, times=times, rtol=1e-4)
    frame = found.to_pandas()
    assert np.all(frame.unreliability_high <= (1 + 1e-4) * frame.unreliability_low)
    assert np.all(frame.hazard_high <= 1.002 * frame.hazard_low)
    assert frame.loc[0].tolist() == [1, 0, 0, 1, 1, 0, 0, 0, 0]
    for time in (0.1, 0.001):
        table, row = netrel.importance(network, time=time, rtol=1e-13), frame.loc[time]
        value, density = table.result, table.birnbaum.sum() * life.pdf(time)
        assert_within(value.unreliability, row.unreliability_low, row.unreliability_high)
        assert_within(value.reliability, row.reliability_low, row.reliability_high)
        assert_within(density / value.reliability, row.hazard_low, row.hazard_high)
        assert row.hazard_low <= row.hazard <= row.hazard_high
    assert not found.exact
    assert "hazard_error" in str(found)
    assert pickle.loads(pickle.dumps(found)).to_pandas().equals(frame)


def test_a_curve_compiles_no_thinned_model_that_would_be_nearly_whole(monkeypatch):
    models, thinned_model = [], series.thinned_model

    def noting(*arguments):
        model, error = thinned_model(*arguments)
        models.append(model)
        return model, error

    monkeypatch.setattr(series, "thinned_model", noting)
    network = Network(BARELY_WIDE, p=stats.expon())
    assert not netrel.curve(network, CORNERS, [0.001, 0.01]).exact
    assert netrel.curve(network, CORNERS, [0.3, 0.7]).exact
    assert [model.exact for model in models] == [False, True]
    assert 20 * models[0].stats["states"] < models[1].stats["states"]


def test_a_model_is_thinned_after_all_if_the_exact_one_does_not_fit():
    network = Network(BARELY_WIDE, q=0.12)
    model = netrel.compile(network, CORNERS, rtol=1e-9, max_memory=160 << 20)
    low, high = model.unreliability_bounds()
    assert low < high <= low * (1 + 1e-9)


def test_the_hazard_keeps_close_bounds_where_the_network_almost_never_works():
    network = Network([*LINKS, ((0, 0), "end", 1e-40)], p=stats.expon())
    found = netrel.curve(network, times=[1e-3], rtol=1e-9)
    assert found.reliability[0] == close(1e-40, 1e-4)
    low, high = found.hazard_bounds
    assert low[0] < high[0] < 1.01 * low[0]


def test_a_stopped_curve_has_the_earlier_times_and_true_bounds_at_the_others():
    network = Network(LINKS, p=stats.expon())
    with pytest.raises(LimitError, match=r"at time 0\.3, .*max_memory.*raise rtol") as caught:
        netrel.curve(network, times=[0.3, 1e-4, 9], rtol=1e-6, max_memory=16 << 20)
    best = caught.value.best
    low, high = best.unreliability_bounds
    assert high[1] <= low[1] * (1 + 1e-6)
    least, most = netrel.reliability(network, time=0.3, rtol=0.5).unreliability_bounds
    assert max(low[0], least) < min(high[0], most)
    assert np.isnan(best.hazard[2])
    assert "not exact" in str(best)


def test_a_wide_network_whose_components_are_all_new_is_exact():
    # The spur is the only cut of one link.
    found = netrel.curve(Network([*LINKS, ((0, 0), "end")], p=stats.expon(scale=4)), times=[0])
    assert (found.exact, found.to_numpy().tolist()) == (True, [[0, 1, 0, 0.25]])


@pytest.mark.parametrize("p", [0, 1])
def test_certain_links_that_decide_the_outcome_give_an_exact_availability(p):
    # These join the two terminals if they work, and cut off each of them if they do not.
    is_certain = [u[0] == v[0] == 0 or u in ((0, 0), (0, 13)) for u, v in LINKS]
    network = Network(LINKS, p=[p if certain else Repairable(999, 1) for certain in is_certain])
    found = netrel.availability(network, [(0, 0), (0, 13)])
    assert (found.exact, found.availability, found.frequency) == (True, p, 0)


def test_exact_results_have_bounds_that_are_their_values():
    network = Network(BRIDGE, p=Repairable(9, 1))
    steady, curve = netrel.availability(network), netrel.curve(network, times=[0, 1])
    assert steady.exact
    assert curve.exact
    assert steady.frequency_bounds == (steady.frequency,) * 2
    for name in ("reliability", "unreliability", "hazard"):
        assert np.array_equal(getattr(curve, f"{name}_bounds"), [getattr(curve, name)] * 2)
