"""Importance by cut sets."""

from math import prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from definitions import own_chances, states_of
from netrel import InputError, LimitError, Network, cut_set_importance, reference
from support import BRIDGE, close, grid, whole_questions

UNEVEN = Network(BRIDGE, q=[0.1, 0.2, 0.3, 0.4, 0.5])


@settings(max_examples=60)
@given(whole_questions(5), st.none() | st.integers(0, 3))
def test_each_measure_is_what_its_definition_says(question, max_size):
    components, p = question["network"].components, own_chances(question["network"])
    listed = reference.minimal_cuts(**question, max_size=max_size)
    cuts = [set(map(components.index, cut)) for cut in listed]
    failures = {
        frozenset(i for i, is_up in enumerate(state) if not is_up): prod(
            p[i] if is_up else 1 - p[i] for i, is_up in enumerate(state)
        )
        for state, works in states_of(**question).items()
        if not works
    }
    whole, total = sum(failures.values()), sum(prod(1 - p[i] for i in cut) for cut in cuts)
    found = cut_set_importance(**question, max_size=max_size)
    assert found.cut_count == len(cuts)
    for i in range(len(components)):
        own = [cut for cut in cuts if i in cut]
        union = sum(mass for down, mass in failures.items() if any(cut <= down for cut in own))
        rare = sum(prod(1 - p[j] for j in cut) for cut in own)
        assert found.cuts[i] == len(own)
        assert found.cut_share[i] == close(whole and union / whole, 1e-11)
        assert found.rare_event[i] == close(total and rare / total, 1e-11)
        if whole:
            is_down = sum(mass for down, mass in failures.items() if i in down)
            assert found.diagnosis[i] == close(is_down / whole, 1e-11)


def test_the_bridge_has_the_figures_of_scram():
    """SCRAM 0.16.2 calls these DIF, and CIF under its rare-event approximation."""
    found = cut_set_importance(UNEVEN, ["a", "d"])
    assert found.diagnosis.tolist() == close(
        [0.184615, 0.28547, 0.353846, 0.917949, 0.911111], 1e-5
    )
    assert found.rare_event.tolist() == close(
        [0.135135, 0.169884, 0.150579, 0.864865, 0.830116], 1e-5
    )
    assert found.cuts.tolist() == [2, 2, 2, 2, 2]


def test_the_share_lies_between_the_criticality_and_the_diagnosis():
    network = Network(grid(4, 4), q=0.2)
    found, critical = cut_set_importance(network), netrel.importance(network).criticality
    assert found.exact
    assert ((critical < found.cut_share) & (found.cut_share < found.diagnosis)).all()
    assert found.cut_share.tolist() == cut_set_importance(network, threads=1).cut_share.tolist()


def test_a_table_of_small_cuts_says_that_it_is_a_bound():
    whole, small = (cut_set_importance(UNEVEN, ["a", "d"], max_size=size) for size in (5, 2))
    assert (whole.exact, whole.max_size, small.exact, small.max_size) == (True, None, False, 2)
    assert (small.cut_share < whole.cut_share).all()
    assert "cut_share is a lower bound" in repr(small)
    assert "not exact" not in repr(whole)
    assert small.to_pandas().to_numpy().tolist() == small.to_numpy().tolist()
    assert whole.components[whole.ranking()[0]] == UNEVEN.links[3]


def test_limits_and_mistakes():
    with pytest.raises(LimitError, match="set max_size, or use importance") as caught:
        cut_set_importance(Network(grid(9, 9), q=0.1), max_memory=1 << 20)
    assert caught.value.best is None
    with pytest.raises(InputError, match="has no probability"):
        cut_set_importance(Network(BRIDGE))
    with pytest.raises(InputError, match="max_size"):
        cut_set_importance(UNEVEN, max_size=-1)
