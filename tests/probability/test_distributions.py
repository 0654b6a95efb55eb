"""One link with each of SciPy's distributions, in the bulk and far out in both tails."""

import math
import warnings

import numpy as np
import pytest
from scipy import special, stats
from scipy.stats._distr_params import distcont, distdiscrete

import netrel
from laws import built
from netrel import InputError, LimitError, Network, curve, mttf
from support import close

# Each value of these densities is a numerical integral or a long sum, so a tail takes seconds.
SLOW = {"ksone", "kstwo", "levy_stable", "studentized_range", "irwinhall"}
# These have no precise far tail, and `test_what_cannot_be_known_is_refused` covers them.
REFUSED = {"jf_skew_t", "vonmises"}
# These densities have a jump or a cusp at these standard values, given their shapes. The fixed rule
# of `integrals` does not resolve one, so the step that contains it is checked more loosely.
JUMPS = {
    "dgamma": lambda a: [0],
    "pearson3": lambda skew: [-2 / skew],
    "tukeylambda": lambda lam: [-1 / lam, 1 / lam],
}
# This density is 1 + cos(x), which loses its digits at the ends of the support. With the AVX-512
# cosine of NumPy 1.24, `integrals` is then off by more than the test allows the library.
FEWER_STEPS = {"cosine": 13.0}
# Near the least float, values have too few digits to be compared by their ratio.
UNDERFLOW = 1e-280
EXTREMES = [0, 1e-300, 1e-100, 1e20, 1e100, 1e300, math.inf]


def examples(table):
    return [
        pytest.param(getattr(stats, name), shapes, id=name)
        for name, shapes in table
        if isinstance(name, str) and name not in SLOW | REFUSED
    ]


def single(life):
    return Network([(0, 1, life)])


def integrals(function, edges):
    """Between each two edges, by a fixed Gauss rule that shares nothing with the library."""
    nodes, weights = special.roots_legendre(8)
    cuts = np.linspace(edges[:-1], edges[1:], 129, axis=1)
    halves = np.diff(cuts)[..., None] / 2
    with warnings.catch_warnings(action="ignore"):
        heights = np.nan_to_num(function(cuts[:, :-1, None] + halves * (1 + nodes)))
    return (heights * halves * weights).sum(axis=(1, 2))


@pytest.mark.parametrize(("family", "shapes"), examples(distcont))
def test_every_continuous_law(family, shapes):
    # The shift brings a part of the lower tail to positive ages.
    loc, scale = 64 if family.support(*shapes)[0] < 0 else 0, 4
    life = family(*shapes, loc=loc, scale=scale)
    (low, high), median = life.support(), life.median()
    # The ages approach each end of the support geometrically, by a ratio that is not round.
    shares = 2.7 ** -np.arange(FEWER_STEPS.get(family.name, 15.0))
    early = max(low, 0) + (median - max(low, 0)) * shares[::-1]
    late = high - (high - median) * shares[1:] if high < math.inf else median + 0.1 / shares
    ages = np.concatenate([early, late])
    found = curve(single(life), times=ages)
    p, q = found.reliability, found.unreliability

    # Each step has the mass that the density gives it, to the precision of the smaller of p and q.
    masses, is_early = integrals(lambda age: np.exp(life.logpdf(age)), ages), ages[1:] <= median
    steps, smaller = np.where(is_early, [np.diff(q), q[1:]], [-np.diff(p), p[:-1]])
    rtol = np.full(len(steps), 1e-6)
    for jump in JUMPS[family.name](*shapes) if family.name in JUMPS else []:
        age = loc + scale * jump
        rtol[(ages[:-1] <= age) & (age <= ages[1:])] = 1e-2
    assert ages[1:][~(abs(steps - masses) <= rtol * smaller + UNDERFLOW)].tolist() == []
    assert q[len(early) - 1] == close(0.5, 1e-7)
    # One age alone may be answered by SciPy's formulas, where the curve has used the integral.
    for place in 0, len(early), -8:
        alone = netrel.reliability(single(life), time=ages[place])
        assert alone.reliability == pytest.approx(p[place], rel=1e-8, abs=UNDERFLOW)
        assert alone.unreliability == pytest.approx(q[place], rel=1e-8, abs=UNDERFLOW)
    with warnings.catch_warnings(action="ignore"):
        is_alive = p > 1e-200
        hazards = np.exp(life.logpdf(ages[is_alive])) / p[is_alive]
    assert found.hazard[is_alive] == pytest.approx(hazards, rel=1e-6, abs=UNDERFLOW)

    whole = curve(single(life), times=np.sort([*ages, *EXTREMES]))
    assert np.all(np.diff(whole.reliability) <= 0)
    assert np.all(np.diff(whole.unreliability) >= 0)
    # This is the age 1e300. The heaviest tail is Levy's, which falls as 1 / sqrt(age).
    assert whole.reliability[-2] < 1e-140
    # A hazard is NaN where the density is too small for a float.
    is_known = whole.reliability > 1e-300 * np.maximum(whole.times, 1)
    assert np.all(whole.hazard[is_known] >= 0)


@pytest.mark.parametrize(("family", "shapes"), examples(distcont))
def test_the_mttf_of_every_continuous_law(family, shapes):
    life = family(*shapes, loc=2 if family.support(*shapes)[0] < 0 else 0)
    (low, high), found = life.support(), mttf(single(life))
    with warnings.catch_warnings(action="ignore"):
        mean = life.mean()
    if not mean < math.inf and high == math.inf and family.name != "kappa4":
        assert found == math.inf
    elif not math.isfinite(mean):
        # The upper tail is bounded, or is kappa4's, for which SciPy may fail to find the mean.
        edges = np.append(0, np.geomspace(1e-3, min(high, 1e12), 80))
        assert found == close(integrals(life.sf, edges).sum(), 1e-7)
    elif low >= 0:
        assert found == close(mean, 1e-7)
    else:
        # The mean of max(X, 0) is that of X, and that of what is cut off.
        edges = np.append(0, np.geomspace(1e-3, min(-low, 1e12), 40))
        assert found == close(
            mean + integrals(lambda depth: depth * life.pdf(-depth), edges).sum(), 1e-7
        )


@pytest.mark.parametrize("loc", [0, 2.25])
@pytest.mark.parametrize(("family", "shapes"), examples(distdiscrete))
def test_every_discrete_law(family, shapes, loc):
    low, high = family.support(*shapes)
    steps = np.arange(max(low, -2000), min(high, 30_000) + 1)
    with np.errstate(divide="ignore"):
        masses, points = family.pmf(steps, *shapes), steps + loc
    ages = np.arange(0, 120, 0.75)
    network = single(family(*shapes, loc=loc))
    found = curve(network, times=[*ages, 1e300, math.inf])
    p, q = (
        [masses[side(points, age)].sum() for age in ages] for side in (np.greater, np.less_equal)
    )
    assert found.reliability == pytest.approx([*p, 0, 0], rel=1e-9, abs=UNDERFLOW)
    assert found.unreliability == pytest.approx([*q, 1, 1], rel=1e-9, abs=UNDERFLOW)
    assert np.isnan(found.hazard).all()
    assert mttf(network) == close(masses @ points.clip(0), 1e-8)


def normal_density(z):
    return math.exp(-z * z / 2) / math.sqrt(2 * math.pi)


# Each expected value here and in the next test comes from the law's closed form, or from the
# leading term of its expansion where the next term is below the tolerance.
@pytest.mark.parametrize(
    ("life", "age", "p"),
    [
        ("geninvgauss(1, 1)", 1e5, 0),
        ("geninvgauss(-0.5, 1)", 300, stats.invgauss.sf(300, 1)),
        ("mielke(2, 1.5)", 1e200, 2 / 1.5 * 1e-300),
        ("skewcauchy(0.5)", 1e200, 2.25 / math.pi * 1e-200),
        ("tukeylambda(-0.5)", 2 * (1e3 - (1 - 1e-6) ** -0.5), 1e-6),
        ("fisk(0.3)", 1e300, 1e-90),
        ("trapezoid(0.2, 0.8)", 1 - 1e-6, 3.125e-12),
        ("arcsine()", 1 - 2**-20, 2 / math.pi * math.asin(2**-10)),
        ("beta(0.1, 0.1)", 1 - 2**-20, special.betainc(0.1, 0.1, 2**-20)),
        ("pearson3(-2)", 0.999, -math.expm1(-0.001)),
        ("zipf(2.5)", 1e12 + 0.5, special.zeta(2.5, 1e12 + 1) / special.zeta(2.5)),
        ("zipf(1.01)", 1e300, special.zeta(1.01, 1e300) / special.zeta(1.01)),
        ("yulesimon(2)", 1e4 + 0.5, 2 / (10_001 * 10_002)),
        ("dlaplace(0.01)", 5e4, math.exp(-500) / (math.exp(0.01) + 1)),
        ("geom(0.5, loc=0.3)", 2.3, 0.25),
        ("logser(0.6, loc=0.3)", 2.3, 1 + (0.6 + 0.18) / math.log(0.4)),
        ("rv_discrete(values=([0.5, 2.75], [1, 1e-20]))", 2.7, 1e-20),
        ("rv_discrete(values=([0.5, 2.75], [0.75, 0.25]))(loc=0.25)", 2.9, 0.25),
        ("rv_histogram(([1, 0, 1e-20], [0, 1, 2, 3]))(scale=2)", 5, 5e-21),
        ("make_distribution(zipf)(a=3) if Binomial else 0", 1e9, 0.5e-18 / special.zeta(3)),
        ("abs(Normal())", 30, special.erfc(30 / math.sqrt(2))),
        ("order_statistic(Normal(), r=1, n=2)", 20, special.ndtr(-20) ** 2),
        ("Mixture([Normal(), Normal(mu=1e6)], weights=[1, 1e-30])", 1e3, 1e-30),
    ],
)
def test_a_small_probability_of_working(life, age, p):
    assert netrel.reliability(single(built(life)), time=age).reliability == close(p, 1e-8)


@pytest.mark.parametrize(
    ("life", "age", "q"),
    [
        ("foldnorm(3)", 1e-30, 2e-30 * normal_density(3)),
        ("burr(1.5, 0.1)", 1e-300, 1e-45),
        ("truncnorm(-5, inf, 1000, 200)", 1e-30, 1e-30 / 200 * normal_density(5) / special.ndtr(5)),
        ("truncate(Normal(mu=5), lb=0)", 1e-30, 1e-30 * normal_density(5) / special.ndtr(5)),
        ("abs(Normal())", 1e-200, 2e-200 * normal_density(0)),
        ("pareto(3, loc=-1)", 1e-20, 3e-20),
        ("betabinom(1000, 20, 1)", 0.5, 1 / math.comb(1020, 20)),
    ],
)
def test_a_small_probability_of_failing(life, age, q):
    assert netrel.reliability(single(built(life)), time=age).unreliability == close(q, 1e-8)


def test_a_link_that_is_long_dead_adds_nothing_to_the_hazard():
    for life in stats.weibull_min(200), stats.exponpow(2.7):
        network = Network([(0, 1, life), (0, 1, stats.expon(scale=1e200))])
        assert curve(network, times=[1e200]).hazard[0] == close(1e-200)


@pytest.mark.parametrize(
    ("life", "age"),
    [
        ("jf_skew_t(8, 4)", 1e9),
        ("vonmises(4)", 10),
        ("semicircular(loc=1)", 1e-30),
        ("pareto(0.1, scale=1e-9)", 1e300),
    ],
)
def test_what_cannot_be_known_is_refused(life, age):
    with pytest.raises(LimitError, match=rf"link.*{life.split('(')[0]}.* at age"):
        netrel.reliability(single(built(life)), time=age)


def test_a_formula_that_is_as_noisy_as_the_density_is_refused():
    life = built("log(make_distribution(weibull_min)(c=2) + 1)")
    with pytest.raises(LimitError):
        netrel.reliability(single(life), time=1e-12)


def test_a_tail_that_is_refused_need_not_stop_the_mean():
    life = built("jf_skew_t(8, 4, loc=100)")
    assert mttf(single(life)) == close(life.mean(), 1e-8)


def own_law(**functions):
    def as_method(function):
        return lambda _, x: function(x)

    methods = {name: as_method(function) for name, function in functions.items()}
    return type("own", (stats.rv_continuous,), methods)(a=0)()


def test_a_law_of_ones_own_with_only_a_density():
    network = single(own_law(_pdf=lambda x: np.exp(-x)))
    found = curve(network, times=[50, 1e5])
    assert found.reliability.tolist() == [close(math.exp(-50), 1e-9), 0]
    assert mttf(network) == close(1, 1e-9)


def test_a_law_of_ones_own_without_a_density():
    assert mttf(single(own_law(_cdf=lambda x: 1 - np.exp(-x)))) == close(1, 1e-9)
    with pytest.raises(LimitError, match="own cannot be read"):
        mttf(single(own_law(_cdf=lambda x: 1 - (1 + x) ** -1.2)))


def test_a_narrow_peak_far_out_is_not_lost():
    def mixed(name):
        early, late = getattr(stats.expon, name), getattr(stats.norm(1e4), name)
        return lambda x: 0.99 * early(x) + 0.01 * late(x)

    network = single(own_law(_pdf=mixed("pdf"), _cdf=mixed("cdf")))
    assert curve(network, times=[100, 2e4]).reliability.tolist() == [close(0.01), 0]
    with pytest.raises(LimitError):
        curve(single(own_law(_pdf=mixed("pdf"))), times=[100, 2e4])


@pytest.mark.parametrize(
    "life", ["fisk(-1)", "fisk([1, 2])", "zipf(0.5)", "poisson(-1)", "Normal(sigma=-1)"]
)
def test_invalid_parameters(life):
    with pytest.raises(InputError, match="one valid number"):
        curve(single(built(life)), times=[1, 2])
