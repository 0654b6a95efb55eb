"""The beta-factor, multiple Greek letter and alpha-factor models."""

from fractions import Fraction
from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import netrel
from netrel import PERFECT, Fails, InputError, Link, Network, Repairable, k_of, reference
from support import close

Q = Fraction(1, 10)


def parallel(count, q=Q):
    return Network([Link("s", "t", name=chr(ord("A") + i)) for i in range(count)], q=q)


def chances_by_size(network):
    """Q_k for each k that has any event, and the members' own chance as Q_1."""
    of_events = {name.count("+") + 1: p.q for name, p in network.events.items()}
    return {1: network.links[0].p.q} | of_events


def tenths(*values):
    return [Fraction(value, 10) for value in values]


@pytest.mark.parametrize(
    ("model", "want"),
    [
        ({"beta": Fraction(2, 10)}, {1: Fraction(8, 10), 3: Fraction(2, 10)}),
        ({"mgl": tenths(2, 1)}, {1: Fraction(80, 100), 2: Fraction(9, 100), 3: Fraction(2, 100)}),
        ({"mgl": tenths(2, 0)}, {1: Fraction(8, 10), 2: Fraction(1, 10)}),
        ({"alpha": tenths(7, 2, 1)}, {1: Fraction(7, 14), 2: Fraction(2, 14), 3: Fraction(3, 14)}),
        (
            {"alpha": tenths(7, 2, 1), "staggered": True},
            {1: Fraction(7, 10), 2: Fraction(1, 10), 3: Fraction(1, 10)},
        ),
    ],
)
def test_three_members_get_the_chances_of_the_guidelines(model, want):
    network = parallel(3).with_common_cause([*"ABC"], **model)
    assert chances_by_size(network) == {size: share * Q for size, share in want.items()}


@settings(max_examples=40)
@given(st.lists(st.integers(1, 9), min_size=2, max_size=6), st.sampled_from(["mgl", "alpha"]))
def test_the_causes_of_a_member_add_up_to_its_former_chance(weights, model):
    count = len(weights)
    factors = (
        tenths(*weights[1:]) if model == "mgl" else [Fraction(w, sum(weights)) for w in weights]
    )
    network = parallel(count)
    network = network.with_common_cause(network.links, **{model: factors})
    assert len(network.events) == 2**count - count - 1
    assert sum(comb(count - 1, k - 1) * q for k, q in chances_by_size(network).items()) == Q
    if count <= 3:
        want = reference.reliability(network).unreliability
        assert netrel.reliability(network).unreliability == close(want)


@pytest.mark.parametrize(
    ("model", "want"),
    [
        ({"beta": 0.2}, 0.0430803731),
        ({"mgl": (0.2, 0.1)}, 0.0162947705),
        ({"alpha": (0.7, 0.2, 0.1)}, 0.0529814107),
    ],
)
@pytest.mark.parametrize("drawn_as", ["links", "nodes", "events"])
def test_three_trains_have_scrams_value_however_they_are_drawn(model, want, drawn_as):
    valves, pumps = ([f"{kind} {i}" for i in range(3)] for kind in ("valve", "pump"))
    trains, blocks = list(zip(valves, pumps, strict=True)), dict.fromkeys(valves + pumps, 0.9)
    if drawn_as == "links":
        links = [Link("s", i, name=name) for i, name in enumerate(valves)]
        network = Network(links + [Link(i, "t", name=x) for i, x in enumerate(pumps)], q=0.1)
    elif drawn_as == "nodes":
        wires = [wire for v, p in trains for wire in [("s", v), (v, p), (p, "t")]]
        network = Network(wires, p=PERFECT, nodes=blocks)
    else:
        needs = k_of(1, *(k_of(2, *train) for train in trains))
        network = Network([Link("s", "t", PERFECT, needs=needs)], events=blocks)
    network = network.with_common_cause(valves, **model).with_common_cause(pumps, **model)
    assert netrel.reliability(network, ["s", "t"]).unreliability == close(want, 1e-8)


def test_events_are_named_after_their_members():
    named = parallel(3).with_common_cause([*"ABC"], mgl=(0.1, 0.5), name="pumps")
    assert list(named.events) == [
        "pumps: A + B",
        "pumps: A + C",
        "pumps: B + C",
        "pumps: A + B + C",
    ]
    assert "event pumps: A + B + C" in repr(netrel.importance(named))
    twins = Network([("a", "b")] * 2, p=0.9).with_common_cause([("a", "b")], beta=0.1)
    assert list(twins.events) == ["common cause: (a - b) + (a - b) #2"]
    many = parallel(26).with_common_cause([("s", "t")], beta=0.1)
    assert list(many.events) == ["common cause: A + 24 more + Z"]


def test_all_else_is_kept_and_so_are_the_digits_of_a_small_chance():
    links = [Link("s", "t", Fails(1e-18), name=name, needs="duct") for name in "AB"]
    network = Network(links, events={"duct": PERFECT}, link_data={"length": [1, 2]}, sources=["s"])
    edited = network.with_common_cause(["A", "B"], beta=1e-3)
    assert netrel.reliability(edited).unreliability == close(1e-21)
    assert (edited.link_data["length"].tolist(), edited.sources) == ([1, 2], ("s",))
    assert edited.without(["duct"]).links == ()


def test_a_p_and_the_q_that_it_rounds_to_are_one_chance():
    network = parallel(2, 1e-9).with_probabilities({"A": 0.999999999})
    assert network.with_common_cause([*"AB"], beta=0.5).links[0].p == Fails(5e-10)
    with pytest.raises(InputError, match=r"has q=1e-18 and .* has q=2e-18"):
        parallel(2, [1e-18, 2e-18]).with_common_cause([*"AB"], beta=0.5)


def test_only_a_model_with_few_events_serves_a_large_group():
    network = Network([("s", "t")] * 40, q=0.1)
    assert len(network.with_common_cause(network.links, mgl=[0.1] + [0] * 38).events) == comb(40, 2)
    with pytest.raises(InputError, match=r"group of 40 members is too large.* use beta"):
        network.with_common_cause(network.links, mgl=[0.1] * 39)


@pytest.mark.parametrize(
    ("items", "model", "message"),
    [
        ([*"ABC"], {}, "exactly one of beta, mgl and alpha"),
        ([*"ABC"], {"beta": 0.1, "mgl": (0.1, 0.1)}, "exactly one of"),
        ([*"ABC"], {"beta": 1.5}, "beta must be from 0 to 1"),
        ([*"ABC"], {"beta": 0.1, "staggered": True}, "staggered goes with alpha"),
        ([*"ABC"], {"mgl": 0.1}, "mgl must be numbers in order"),
        ([*"ABC"], {"mgl": (0.1,)}, "needs 2 values in mgl, not 1; end it with zeros"),
        ([*"ABC"], {"mgl": (0.1, -1)}, "each value of mgl must be from 0 to 1"),
        ([*"ABC"], {"alpha": (0.5, 0.5)}, "needs 3 values in alpha"),
        ([*"ABC"], {"alpha": (0.5, 0.2, 0.1)}, "must add up to 1, not 0.8"),
        ("ABC", {"beta": 0.1}, "items must list the members"),
        (["A"], {"beta": 0.1}, "at least two members, not 1"),
        ([*"ABA"], {"beta": 0.1}, "the link 'A' .* is in the group twice"),
        ([*"AZ"], {"beta": 0.1}, "'Z' in the group is no link"),
        (["A", "s"], {"beta": 0.1}, "the node 's' has no probability"),
    ],
)
def test_mistakes(items, model, message):
    with pytest.raises(InputError, match=message):
        parallel(3).with_common_cause(items, **model)


@pytest.mark.parametrize("p", [PERFECT, None, Repairable(9, 1), stats.expon()])
def test_a_member_needs_a_fixed_chance(p):
    with pytest.raises(InputError, match=r"needs a fixed chance of failing, and the link 'B'"):
        parallel(2).with_probabilities({"B": p}).with_common_cause([*"AB"], beta=0.1)


def test_a_second_group_of_the_same_members_needs_another_name():
    once = parallel(2).with_common_cause([*"AB"], beta=0.1)
    with pytest.raises(InputError, match="give the group another name"):
        once.with_common_cause([*"AB"], beta=0.1)
    assert len(once.with_common_cause([*"AB"], beta=0.1, name="flood").events) == 2


def test_causes_of_nearly_all_members_of_a_large_group_have_distinct_names():
    network = parallel(14).with_common_cause([("s", "t")], alpha=[0.9, *[0] * 11, 0.05, 0.05])
    assert len(network.events) == 14 + 1
    assert list(network.events)[-1] == "common cause: A + 12 more + N"
