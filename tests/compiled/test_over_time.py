"""Curves, mean times to failure and availability."""

import math
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import integrate, stats

import netrel
from definitions import states_of
from laws import built
from netrel import InputError, Network, Repairable, availability, curve, mttf, reference
from papers import HA_KIM_AGEING_LINKS, HA_KIM_AGEING_MTTF, HA_KIM_AGEING_RELIABILITIES
from support import BRIDGE, assert_same_values, close, whole_questions, with_values

PAIR, CHAIN = [(0, 1), (0, 1)], [(0, 1), (1, 2)]
NORMAL = stats.Normal(mu=3, sigma=1) if hasattr(stats, "Normal") else stats.norm(3, 1)
LIVES = [stats.expon(scale=3), stats.weibull_min(2, scale=4), NORMAL]


@settings(max_examples=25)
@given(whole_questions(5))
def test_curves_match_the_reference(question):
    question, step = with_values(question, LIVES), 1e-5
    found = curve(**question, times=[2])
    before, now, after = (
        reference.reliability(**question, time=2 + offset * step) for offset in (-1, 0, 1)
    )
    assert_same_values(netrel.reliability(**question, time=2), now)
    assert (*found.reliability, *found.unreliability) == (close(now), close(now.unreliability))
    slope = (before.reliability - after.reliability) / (2 * step)
    want = slope / now.reliability if now.reliability else math.nan
    assert found.hazard[0] == pytest.approx(want, abs=1e-8, nan_ok=True)


@settings(max_examples=25)
@given(whole_questions(5))
def test_mttf_and_availability_match_the_markov_chain(question):
    states = states_of(**question)
    size = len(question["network"].components)
    working = [state for state, works in states.items() if works]
    # At rate 1, a set of k components is the one that is up for a mean time of 1 / (k C(n, k)).
    stays = [1 / (k * math.comb(size, k)) if k else math.inf for k in map(sum, working)]
    assert mttf(**with_values(question, [stats.expon()])) == close(sum(stays), 1e-9)

    found = availability(**with_values(question, [Repairable(4, 1)]))
    # A component is up for 4 / (4 + 1) of the time, and while it is up it fails at the rate 1 / 4.
    up = frequency = 0
    for state in working:
        chance = 0.8 ** sum(state) * 0.2 ** (size - sum(state))
        exits = sum(not states[(*state[:i], False, *state[i + 1 :])] for i in range(size))
        up, frequency = up + chance, frequency + chance * exits / 4
    assert (found.availability, found.frequency) == (close(up), close(frequency))
    if frequency:
        assert found.mean_up_time == close(up / frequency)
        assert found.mean_down_time == close(found.unavailability / frequency)


def test_ha_and_kims_ageing_network():
    kinds = [stats.expon(scale=10)] * 2
    kinds += [stats.norm(8, 2), stats.weibull_min(2, scale=7), stats.uniform(5, 4)]
    network = Network(HA_KIM_AGEING_LINKS, p=kinds * 8)
    found = curve(network, [3, 21], range(3, 8))
    assert found.reliability == pytest.approx(HA_KIM_AGEING_RELIABILITIES, abs=5e-7)
    assert mttf(network, [3, 21]) == pytest.approx(HA_KIM_AGEING_MTTF, abs=1e-8)

    # The same figures follow from factoring and SciPy's quadrature, which share neither the sweep
    # nor the integration with those calls. The uniform lifetimes put kinks at 5 and 9.
    def by_factoring(time):
        return netrel.reliability(network, [3, 21], time=time, method="factoring").reliability

    assert found.reliability.tolist() == [close(by_factoring(time)) for time in range(3, 8)]
    spans = [(0, 5), (5, 9), (9, math.inf)]
    area = sum(integrate.quad(by_factoring, *span, epsabs=1e-10)[0] for span in spans)
    assert area == pytest.approx(HA_KIM_AGEING_MTTF, abs=1e-8)


@pytest.mark.parametrize("life", ["expon()", "make_distribution(expon)()"])
def test_tiny_chances_keep_their_digits(life):
    life = built(life)
    assert netrel.reliability(Network(PAIR, p=life), time=1e-18).unreliability == close(1e-36)
    found = curve(Network(PAIR, p=life), times=[1e-18, 200])
    assert (found.unreliability[0], found.reliability[1]) == (
        close(1e-36),
        close(2 * math.exp(-200)),
    )
    assert found.hazard.tolist() == [close(2e-18), close(1)]


@pytest.mark.parametrize("life", ["poisson(3)", "Binomial(n=5, p=0.5)"])
def test_a_discrete_lifetime_has_steps_and_no_hazard_rate(life):
    life = built(life)
    found = curve(Network([(0, 1, life)]), times=[1, 1.5])
    assert found.unreliability.tolist() == [close(life.cdf(1))] * 2
    assert np.isnan(found.hazard).all()


@pytest.mark.parametrize(
    "call",
    [
        netrel.reliability,
        reference.reliability,
        netrel.importance,
        netrel.pairwise,
        netrel.simulate,
        lambda network: netrel.per_node(network, [0]),
        lambda network: netrel.compile(network).reliability(),
        lambda network: netrel.sdp(network).evaluate(),
    ],
)
def test_a_lifetime_needs_a_time(call):
    with pytest.raises(InputError, match=r"link.*needs a time"):
        call(Network(PAIR, p=stats.expon()))


@pytest.mark.parametrize("scale", [1e-200, 1e-9, 1e-3, 1, 1e12, 1e280])
def test_mttf_at_any_scale(scale):
    assert mttf(Network(PAIR, p=stats.expon(scale=scale))) == close(1.5 * scale, 1e-9)


@pytest.mark.parametrize(
    "life",
    [
        "uniform(5, 4)",
        "triang(0.3, 1, 7)",
        "norm(1e6, 1e-3)",
        "weibull_min(0.1)",
        "weibull_min(200)",
        "lognorm(5)",
        "gamma(0.01)",
        "gompertz(0.1)",
        "invgauss(0.145)",
        "mielke(10.4, 4.6)",
        "rel_breitwigner(36.5)",
        "fatiguelife(1)",
        "fisk(1.5)",
        "pareto(1.01)",
        "pareto(1.01, scale=1e-9)",
        "lomax(1.001, scale=1e12)",
        "truncpareto(0.5, 1e40)",
        "poisson(4)",
        "geom(0.2)",
        "randint(7, 8)",
        "Uniform(a=1, b=2)",
        "Binomial(n=5, p=0.5)",
        "Mixture([Normal(mu=1, sigma=1e-3), Normal(mu=1e6)], weights=[0.99, 0.01])",
        "geninvgauss(1, 1)",
        "yulesimon(2.5)",
        "geom(1e-4)",
        "planck(1e-3, loc=0.3)",
        "truncate(Normal(mu=1000, sigma=200), lb=0)",
        "exp(Normal(mu=2, sigma=1.5))",
    ],
)
def test_the_mttf_of_one_link_is_its_mean(life):
    life = built(life)
    with np.errstate(all="ignore"):
        mean = life.mean()
    assert mttf(Network([(0, 1, life)])) == close(mean, 1e-8)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
@pytest.mark.parametrize(
    "family",
    [
        lambda scale: stats.pareto(1, scale=scale),
        lambda scale: stats.pareto(0.1, scale=scale),
        lambda scale: stats.halfcauchy(scale=scale),
        lambda scale: stats.fisk(1, scale=scale),
        lambda scale: stats.levy(scale=scale),
        lambda scale: stats.alpha(10, scale=scale),
    ],
)
def test_a_tail_too_heavy_for_a_mean(family, scale):
    assert mttf(Network(PAIR, p=family(scale))) == math.inf


def test_a_survival_function_that_subtracts_gets_its_digits_back():
    found = curve(Network([(0, 1, stats.fisk(2))]), times=[1e5, 1e20])
    assert found.reliability.tolist() == [close(1 / (1 + 1e10), 1e-9), close(1e-40, 1e-9)]
    assert curve(Network([(0, 1, stats.uniform())]), times=[1 - 2**-52]).reliability[0] == 2**-52


def test_lifetimes_that_print_alike_are_not_taken_for_one():
    parts = [built("Uniform(a=0, b=1)"), built("Uniform(a=5, b=6)")]
    lives = [stats.Mixture(parts, weights=[weight, 1 - weight]) for weight in (0.31, 0.32)]
    with np.printoptions(precision=1):
        found = netrel.reliability(Network(CHAIN, p=lives), time=2)
    assert found.reliability == close(0.69 * 0.68)


def test_a_hazard_whose_density_underflows_is_nan_and_not_zero():
    found = curve(Network([(0, 1, stats.pareto(2))]), times=[0.5, 1e50, 1e120])
    assert found.reliability[2] == close(1e-240, 1e-9)
    assert found.hazard[:2].tolist() == [0, close(2e-50, 1e-9)]
    assert np.isnan(found.hazard[2])


def test_mttf_with_constant_components():
    life = stats.expon()
    assert mttf(Network(PAIR, p=[life, 1e-300])) == math.inf
    assert mttf(Network(CHAIN, p=[life, 0.25])) == close(0.25, 1e-9)
    assert mttf(Network(CHAIN, p=[life, 0])) == 0
    assert mttf(Network(CHAIN, p=stats.pareto(0.75))) == close(3, 1e-9)
    assert mttf(Network([], nodes=[0])) == math.inf


def test_a_repairable_component_starts_up_and_settles():
    network = Network([(0, 1, Repairable(9, 1))])
    found = curve(network, times=[0, 1e-18, 1, math.inf])
    want = [0, 1e-18 / 9, 0.1 * -math.expm1(-10 / 9), 0.1]
    assert found.unreliability.tolist() == list(map(close, want))
    assert netrel.reliability(network).unreliability == close(0.1)


@pytest.mark.parametrize("duration", [np.timedelta64(5, "h"), timedelta(hours=5), "pandas"])
def test_a_duration_is_no_mean_time(duration):
    if isinstance(duration, str):
        duration = pytest.importorskip("pandas").Timedelta(hours=5)
    for times in (duration, 1), (1, duration), (duration, duration):
        with pytest.raises(InputError, match="numbers in one unit"):
            Repairable(*times)


def test_availability_at_the_extremes():
    rare = availability(Network(PAIR, p=Repairable(1e18, 1)))
    assert (rare.unavailability, rare.mean_down_time) == (close(1e-36), close(0.5))
    for other in (1, Repairable(math.inf, 1)):
        always = availability(Network(PAIR, p=[Repairable(9, 1), other]))
        assert always.to_numpy().tolist() == [1, 0, 0, math.inf, 0]
    never = availability(Network(CHAIN, p=[Repairable(9, 1), 0]))
    assert never.to_numpy().tolist() == [0, 1, 0, 0, math.inf]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Repairable(0, 1), "mttf"),
        (lambda: Repairable(1, math.inf), "mttr"),
        (lambda: Network(PAIR, p=stats.expon), "family"),
        (lambda: curve(Network(PAIR, p=stats.expon(scale=-1)), times=[1]), "link.*expon"),
        (lambda: curve(Network(PAIR, p=stats.expon(scale=[1, 2])), times=[1, 2]), "one valid"),
        (lambda: curve(Network(BRIDGE, p=0.9)), "needs times"),
        (lambda: curve(Network(BRIDGE, p=0.9), times=[1, math.nan]), "0 or more"),
        (lambda: curve(Network(BRIDGE, p=0.9), times=[[1]]), "sequence"),
        (lambda: mttf(Network(PAIR, p=Repairable(9, 1))), "use availability"),
        (lambda: availability(Network(PAIR, p=0.9)), "Repairable"),
        (lambda: availability(Network(PAIR, p=stats.expon())), "Repairable"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(InputError, match=message):
        call()
