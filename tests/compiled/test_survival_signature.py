"""The survival signature."""

from collections import Counter
from fractions import Fraction
from math import comb

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

import netrel
from definitions import states_of, unreliability_at
from netrel import PERFECT, Fails, InputError, LimitError, Link, Network, survival_signature
from support import BLOCK_BRIDGE, close, grid, whole_questions

ENDS = ["s", "t"]
PLANT = Network(
    [Link("s", "a", name="P1"), Link("s", "a", name="P2"), Link("a", "t", PERFECT)],
    nodes={"a": 0.9},
    link_data={"kind": ["pump", "pump", "wire"], "maker": [2, 1, None]},
    node_data={"kind": {"a": "valve"}, "maker": {"a": 1}},
)
OF_PLANT = survival_signature(PLANT, ENDS, types="kind")


@settings(max_examples=60)
@given(whole_questions(5), st.lists(st.sampled_from("abc"), min_size=10, max_size=10))
def test_counts_and_values_match_the_reference(question, letters):
    types = letters[: len(question["network"].components)]
    found, states = survival_signature(**question, types=types), states_of(**question)
    assert found.types == tuple(sorted(set(types)))
    assert found.sizes == tuple(map(types.count, found.types))
    ups = [Counter(t for t, up in zip(types, s, strict=True) if up) for s in states if states[s]]
    want = Counter(tuple(up[own] for own in found.types) for up in ups)
    assert all(count == want[cell] for cell, count in np.ndenumerate(found.counts))
    q = {"a": Fraction(1, 10**12), "b": Fraction(2, 7), "c": Fraction(1, 2)}
    fails = unreliability_at(states, [1 - q[own] for own in types])
    chances = {own: Fails(q[own]) for own in found.types}
    assert [found(chances), found.unreliability(chances)] == close([1 - fails, fails])
    assert found.to_pandas()["count"].sum() == len(ups)
    assert "chance of working" in repr(found)


def test_counts_of_any_size_are_exact():
    found = survival_signature(Network([(0, 1)] * 300), types=[0] * 200 + [1] * 100)
    want = [[comb(200, i) * comb(100, j) * (i + j > 0) for j in range(101)] for i in range(201)]
    assert found.counts.tolist() == want
    assert {type(count) for count in found.counts.flat} == {int}
    assert found.unreliability({0: 0.5, 1: 0.25}) == close(0.5**200 * 0.75**100)


def test_a_grid_of_blocks_agrees_with_the_sweep_on_any_threads():
    nodes = sorted(nx.Graph(grid(7, 7)))
    chances = {0: 0.9, 1: 0.6}
    mesh = Network(grid(7, 7), p=PERFECT, nodes={x: chances[sum(x) % 2] for x in nodes})
    corners, types = [nodes[0], nodes[-1]], {node: sum(node) % 2 for node in nodes}
    one, two = (survival_signature(mesh, corners, types=types, threads=n) for n in (1, 2))
    assert one.counts.tolist() == two.counts.tolist()
    assert one(chances) == close(netrel.reliability(mesh, corners).reliability)
    # The shortest paths take seven nodes of the corners' type, and six of the other.
    assert one.counts[7, 6] == comb(12, 6)


@pytest.mark.parametrize(
    "types",
    [
        ["pump", "pump", "valve"],
        np.array(["pump", "pump", "valve"]),
        pd.Series(["pump", "pump", "valve"]),
        pd.Series({"a": "valve", "P1": "pump", "P2": "pump"}),
        {("s", "a"): "pump", "a": "valve"},
        dict(zip(PLANT.components, ["pump", "pump", "valve"], strict=True)),
    ],
)
def test_types_come_in_any_form(types):
    found = survival_signature(PLANT, ENDS, types=types)
    assert (found.types, found.sizes) == (("pump", "valve"), (2, 1))
    assert found.values.tolist() == OF_PLANT.values.tolist() == [[0, 0], [0, 1], [0, 1]]


def test_types_may_be_numbers_or_mixed():
    assert repr(survival_signature(PLANT, ENDS, types="maker").types) == "(1, 2)"
    assert survival_signature(PLANT, ENDS, types=["x", 10, 9]).types == (10, 9, "x")
    with pytest.warns(UserWarning, match="'t' in types never fails, and so is not counted"):
        survival_signature(PLANT, ENDS, types={("s", "a"): 0, "a": 1, "t": 1})


def test_lifetimes_are_read_at_one_time_or_at_many():
    lives = {"pump": stats.expon(), "valve": 0.5}
    want = [0.5 * (1 - (1 - np.exp(-age)) ** 2) for age in (0, 1, 2)]
    assert OF_PLANT(lives, time=1) == close(want[1])
    assert OF_PLANT(lives, time=range(3)).tolist() == close(want)
    assert OF_PLANT({"pump": netrel.Repairable(1, 1), "valve": PERFECT}) == 0.75


def test_the_frame_has_a_level_for_each_type():
    frame = OF_PLANT.to_pandas()
    assert frame.index.names == ["pump", "valve"]
    assert frame.loc[1, 1].tolist() == [2, 1.0]


def test_one_type_is_a_line_and_two_are_a_map():
    def drawn(signature, *types):
        return netrel.plot.survival_signature(signature, *types, ax=Figure().add_subplot())

    line = drawn(survival_signature(BLOCK_BRIDGE, ENDS, types=["$x"] * 5))
    assert line.lines[0].get_ydata().tolist() == [0, 0, 0.2, 0.8, 1, 1]
    line.figure.canvas.draw()
    assert drawn(OF_PLANT).images[0].get_array().tolist() == OF_PLANT.values.T.tolist()
    assert drawn(OF_PLANT, ["valve", "pump"]).images[0].get_array().shape == (3, 2)
    pumps = drawn(OF_PLANT, ["pump"])
    assert pumps.lines[0].get_ydata().tolist() == [0, 1, 1]
    assert pumps.get_title().endswith("with all of these up: valve")
    with pytest.raises(InputError, match="types must list one or two of"):
        drawn(OF_PLANT, ["pipe"])


@pytest.mark.parametrize(
    ("types", "message"),
    [
        ([0, 1], "types has 2 values, but there are 3 components"),
        ([0, None, 1], "the link 'P2' .* has no type"),
        ([0, 1, float("nan")], "the node 'a' has no type"),
        ([0, 1, {}], "the type of the node 'a' must be hashable"),
        ({"P1": 0, "a": 1}, "the link 'P2' .* has no type"),
        ({"P3": 0}, "'P3' in types is no link"),
        ("kinds", "no column of the links or nodes; did you mean 'kind'"),
        ({0, 1, 2}, "types must be a sequence"),
        (None, "types must be a sequence"),
    ],
)
def test_mistakes_in_the_types(types, message):
    with pytest.raises(InputError, match=message):
        survival_signature(PLANT, ENDS, types=types)


@pytest.mark.parametrize(
    ("given_as", "message"),
    [
        ({"pump": 0.9}, "the type 'valve' has no probability"),
        ({"pump": 0.9, "valves": 0.9}, "'valves' is not a type .* did you mean 'valve'"),
        ({"pump": 0.9, "valve": 9}, "the type 'valve': p must be from 0 to 1"),
        ({"pump": stats.expon(), "valve": 1}, "the type 'pump' has a lifetime"),
        (0.9, "must map each type"),
    ],
)
def test_mistakes_in_the_probabilities(given_as, message):
    with pytest.raises(InputError, match=message):
        OF_PLANT(given_as)


def test_a_table_that_is_too_large_is_refused_at_once():
    with pytest.raises(LimitError, match=r"2000 types make a table .* use compile"):
        survival_signature(Network([(0, 1)] * 2000), types=range(2000))
    with pytest.raises(LimitError, match="a table of 1,048,576 counts needs"):
        survival_signature(Network([(0, 1)] * 20), types=range(20), max_memory=1 << 20)
