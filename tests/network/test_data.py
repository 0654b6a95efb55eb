"""Columns of data on a network, and the edits that keep them."""

import copy
import math
import pickle
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import netrel
from netrel import InputError, Link, Network
from netrel._base.pickling import for_workers
from netrel._network.data import values_of

LINKS = [Link("a", "b", name="x"), Link("b", "c", name="y"), Link("c", "b")]


def column(given, owner="link"):
    network = Network(LINKS, **{f"{owner}_data": {"value": given}})
    return values_of(getattr(network, f"{owner}_data")["value"])


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ([1, 2.5, None], [1, 2.5, None]),
        (np.array([1, 2, 3]), [1, 2, 3]),
        (np.ma.masked_array([1.0, 2, 3], [0, 1, 0]), [1, None, 3]),
        (pd.Series([1, None, 3], dtype="Int64"), [1, None, 3]),
        (pd.Series({"y": 5}), [None, 5, None]),
        ({"x": 1, ("b", "c"): 2}, [1, 2, 2]),
        ({Link("c", "b", directed=False): 7}, [None, None, 7]),
        ("pipe", ["pipe"] * 3),
        (["12", math.nan, True], ["12", None, True]),
        ([2**60 + 1, 1, (1, 2)], [2**60 + 1, 1, (1, 2)]),
        ([timedelta(hours=1)] * 3, [timedelta(hours=1)] * 3),
    ],
)
def test_a_column_is_given_in_order_or_by_items(given, values):
    assert column(given) == values


def test_numbers_are_floats_and_the_rest_objects():
    data = Network(LINKS, link_data={"n": [1, None, 3], "flag": [True, None, False]}).link_data
    assert (data["n"].dtype, data["flag"].dtype) == (np.float64, object)
    assert math.isnan(data["n"][1])


def test_data_is_a_read_only_copy():
    lengths = np.ones(3)
    network = Network(LINKS, link_data={"length": lengths})
    lengths[0] = 5
    assert network.link_data["length"].tolist() == [1, 1, 1]
    with pytest.raises(ValueError, match="read-only"):
        network.link_data["length"][0] = 5
    with pytest.raises(TypeError):
        network.link_data["other"] = lengths


def test_equality_ignores_data():
    rich = Network(LINKS, link_data={"n": 1}, traffic={("a", "c"): 2}, units={"n": "kV"})
    assert rich == Network(LINKS)
    assert hash(rich) == hash(Network(LINKS))


def test_a_series_that_could_go_either_way_is_refused():
    series = pd.Series([5, 6])
    assert Network([(0, 1)], node_data={"d": series}).node_data["d"].tolist() == [5, 6]
    with pytest.raises(InputError, match="may hold labels or count rows"):
        Network([(1, 0)], node_data={"d": series})
    by_label = Network([(2, 1)], node_data={"d": pd.Series({1: 5, 2: 6})})
    assert by_label.node_data["d"].tolist() == [6, 5]
    with pytest.raises(InputError, match=r"3 in node_data.* is no node"):
        Network([(2, 1)], node_data={"d": pd.Series({1: 5, 3: 6})})


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"link_data": {"n": [1, 2]}}, "has 2 values, but there are 3 links"),
        ({"link_data": {"n": {"X": 1}}}, r"'X' in link_data\['n'\] is no link.* did you mean 'x'"),
        ({"link_data": {"n": {1, 2, 3}}}, "must be in order"),
        ({"link_data": {7: [1, 2, 3]}}, "must be text"),
        ({"link_data": [1, 2, 3]}, "must map names to columns"),
        ({"node_data": {"n": {"d": 1}}}, "'d' in node_data.* is no node"),
        ({"node_data": pd.DataFrame({"node": ["c", "b", "a"]})}, "'node' is in another order"),
        ({"traffic": {("a", "b"): 10**400}}, "must be 0 or more"),
        ({"traffic": {("a", "z"): 1}}, "'z' is not a node"),
        ({"traffic": {("a", "b"): -1}}, "must be 0 or more, not -1"),
        ({"traffic": {"a": 1}}, "'a' is no pair"),
        ({"units": {"length": "m"}}, "'length' is always in km"),
    ],
)
def test_wrong_data_is_named(keywords, message):
    with pytest.raises(InputError, match=message):
        Network(LINKS, **keywords)


def test_with_data_replaces_changes_or_removes():
    network = Network(LINKS, link_data={"n": [1, 2, 3], "kV": 20}, units={"kV": "kV"})
    edited = network.with_data({"n": {"y": 9}, "kV": None, "length": [4, 5, 6]})
    assert {name: values.tolist() for name, values in edited.link_data.items()} == {
        "n": [1, 9, 3],
        "length": [4, 5, 6],
    }
    assert edited.units == {"length": "km"}
    assert network.link_data["n"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_keeps_the_data(duplicate):
    data = {"link_data": {"n": [1, None, 3]}, "node_data": {"kind": {"a": "tank"}}}
    kept = duplicate(Network(LINKS, **data, traffic={("a", "c"): 2}, units={"n": "kV"}))
    assert values_of(kept.link_data["n"]) == [1, None, 3]
    assert kept.node_data["kind"].tolist() == ["tank", None, None]
    assert (kept.traffic, kept.units) == ({("a", "c"): 2}, {"n": "kV"})


def test_data_that_cannot_be_pickled_costs_only_itself():
    network = Network(LINKS, link_data={"n": 1, "cost": [lambda: 1, None, None]})
    with pytest.warns(UserWarning, match="'cost' cannot be pickled"):
        assert list(pickle.loads(pickle.dumps(network)).link_data) == ["n"]


def test_workers_are_sent_no_data():
    with for_workers():
        assert not pickle.loads(pickle.dumps(Network(LINKS, link_data={"n": 1}))).link_data


def test_shared_risks_keep_the_data():
    network = Network(LINKS, node_data={"demand": [1, 2, 3]})
    risky = netrel.with_shared_risks(network, [("duct", 0.9, ["x", "c"])])
    assert risky.node_data["demand"].tolist() == [1, 2, 3]
