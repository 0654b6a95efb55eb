from fractions import Fraction

import pytest
from hypothesis import given

import netrel
from netrel import Network, reference
from support import BRIDGE, assert_same_values, grid, whole_questions


@pytest.mark.parametrize("method", ["enumerate", "factoring", "sdp"])
def test_the_bridge_follows_its_polynomial(method):
    p = Fraction(2, 7)
    result = reference.reliability(Network(BRIDGE, p=p), ["a", "d"], method=method, exact=True)
    assert result.reliability == 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    assert result.method == method


@given(whole_questions(5))
def test_the_methods_agree_exactly_and_floats_follow(question):
    enumerated = reference.reliability(**question, method="enumerate", exact=True)
    factored = reference.reliability(**question, exact=True)
    assert isinstance(factored.reliability, Fraction)
    assert factored.reliability == enumerated.reliability == 1 - factored.unreliability
    assert enumerated.unreliability == factored.unreliability
    for method in ("enumerate", "factoring"):
        assert_same_values(reference.reliability(**question, method=method), enumerated)


def test_it_never_calls_the_core(monkeypatch):
    question = Network(BRIDGE, p=0.5), ["a", "d"]
    for name in [name for name in vars(netrel._core) if not name.startswith("_")]:
        monkeypatch.delattr(netrel._core, name)
    # The library itself must fail now, or this test would show nothing.
    with pytest.raises(AttributeError, match="_core"):
        netrel.reliability(*question)
    assert reference.reliability(*question).reliability == 0.5
    assert sorted(map(len, reference.minimal_paths(*question))) == [2, 2, 3, 3]
    assert sorted(map(len, reference.minimal_cuts(*question))) == [2, 2, 3, 3]
    low, high = reference.simulate(*question, samples=1000, rng=1).reliability_interval(0.999)
    assert low < 0.5 < high


def test_enumeration_refuses_what_it_could_not_finish():
    with pytest.raises(netrel.LimitError, match="40 components"):
        reference.reliability(Network(grid(5, 5), p=0.5), method="enumerate")
