"""What NumPy, pandas and NetworkX hand over keeps its meaning, or is refused."""

from datetime import timedelta
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import netrel
from netrel import Fails, InputError, Link, Network, all_of, reliability, with_shared_risks
from support import close

# NumPy discourages `np.matrix`, but SciPy's `todense` still gives one.
pytestmark = pytest.mark.filterwarnings("ignore:the matrix subclass")

WORDS = [("a", "b"), ("b", "c")]
PATH = [(0, 1), (1, 2)]
NAMED = [Link(0, 1, name="x"), Link(1, 2, name="y")]
NETWORK = Network(NAMED, p=[0.5, 0.25])
AGEING = Network([(0, 1)], p=stats.expon(scale=1000))
FRAME = pd.DataFrame({"u": [0, 1], "v": [1, 2], "p": [0.5, 0.25]})
GAPS = pd.DataFrame({"u": ["a", None], "v": [None, "b"]}, dtype=object)
MULTIGRAPH = nx.MultiDiGraph([(0, 1), (0, 1), (1, 2)])
MASKED = np.ma.array([0.5, 0.25], mask=[False, True])

# Each gives the first link's probability of working, if it reads a row rightly.
ROW_READERS = {
    "network": lambda p: reliability(Network(NAMED, p=p), [0, 1]).reliability,
    "model": netrel.compile(NETWORK, [0, 1]).reliability,
    "formula": netrel.sdp(NETWORK, [0, 1]).evaluate,
}
each_row_reader = pytest.mark.parametrize("read", ROW_READERS.values(), ids=ROW_READERS)


def nodes_with_p():
    graph = nx.Graph(WORDS)
    graph.nodes["b"]["p"] = 0.5
    return graph.nodes(data="p")


@pytest.mark.parametrize(
    "nodes",
    [
        pd.Series({"b": 0.5}),
        pd.Series({"b": 0.5, "a": 1}, dtype="Float32"),
        pd.Series({"b": Fails(0.5)}),
        {"b": 0.5}.items(),
        {"b": np.array(0.5)},
        nodes_with_p(),
    ],
)
def test_nodes_that_map_labels_to_probabilities(nodes):
    network = Network(WORDS, p=0.9, nodes=nodes)
    assert sorted(network.nodes) == ["a", "b", "c"]
    assert reliability(network, ["a", "c"]).reliability == close(0.405)


def test_a_named_index_of_numbers_holds_labels():
    nodes = pd.Series({1: 0.5}).rename_axis("bus")
    assert Network(PATH, nodes=nodes) == Network(PATH, nodes={1: 0.5})


@pytest.mark.parametrize("labels", [["c", "z", "a"], [2, 7, 0], [0.5, 1.5, 0.25]])
@pytest.mark.parametrize(
    "column",
    [
        pd.Series,
        pd.Index,
        pd.Categorical,
        pd.array,
        np.array,
        np.ma.array,
        lambda labels: pd.Series(labels, index=[2, 0, 1]),
        lambda labels: pd.Series(labels, index=list("klm")),
        lambda labels: pd.Series(labels, index=labels),
        lambda labels: dict.fromkeys(labels).keys(),
        iter,
    ],
)
def test_a_column_of_labels(column, labels):
    links = [(labels[2], labels[0])]
    network = Network(links, nodes=column(labels), sources=column(labels))
    assert network.nodes == network.sources == tuple(labels)


@pytest.mark.parametrize(
    ("links", "nodes", "message"),
    [
        (PATH, pd.Series([0.9, 0.8, 0.7]), r"nodes.to_dict\(\) .* nodes.tolist\(\)"),
        (PATH, pd.Series([1.0, 1.0, 0.0]), "may hold labels or probabilities"),
        (PATH, pd.Series({1: 0}), "may hold labels or probabilities"),
        (PATH, pd.Series([True, False, True]), "True and False, not labels"),
        (PATH, FRAME, "cannot be a DataFrame"),
        (PATH, nx.path_graph(3).degree, "view of degrees"),
        (PATH, np.ma.array([0, 1], mask=[0, 1]), "has a gap"),
        (WORDS, GAPS.u, "has a gap"),
        (WORDS, pd.Series({"b": 99.5}), "the node 'b': p must be from 0 to 1"),
        (WORDS, pd.Series({"a": 0.5, "b": np.nan}), "the node 'b': .* not nan"),
        (WORDS, pd.Series([0.5, 0.6], index=["b", "b"]), "'b' is given twice"),
        (WORDS, [("b", 0.5)], r"pass dict\(nodes\)"),
    ],
)
def test_doubtful_nodes_are_refused(links, nodes, message):
    with pytest.raises(InputError, match=message):
        Network(links, nodes=nodes)


@pytest.mark.parametrize(
    "links",
    [
        FRAME.to_numpy(),
        FRAME.to_records(index=False),
        list(FRAME.itertuples(index=False)),
        [row for _, row in FRAME.iterrows()],
        FRAME.set_index(["u", "v"]).index,
        pd.Series(PATH, index=[5, 3]),
        np.ma.array([[0, 1, 0.5], [1, 2, 0.75]], mask=[[0, 0, 0], [0, 0, 1]]),
        dict.fromkeys(PATH).keys(),
        nx.MultiGraph(PATH).edges(),
        nx.MultiGraph(PATH).edges(data="p"),
    ],
)
def test_tables_and_views_of_links(links):
    assert Network(links, p=FRAME.p) == Network(PATH, p=[0.5, 0.25])


def test_a_numpy_matrix_is_its_rows():
    rows = np.matrix(PATH)
    assert Network(rows) == Network(PATH)
    assert list(netrel.pairwise(NETWORK, rows)) == PATH
    assert ROW_READERS["model"](np.matrix([[0.5, 0.25]])).tolist() == [0.5]


@pytest.mark.parametrize(
    ("links", "message"),
    [
        (FRAME, "use Network.from_pandas"),
        (list(FRAME[["u", "v"]].itertuples()), r"itertuples\(index=False\)"),
        (FRAME[["u", "v"]].to_records(), r"to_records\(index=False\)"),
        ({(0, 1): 0.5}.items(), "would join a pair to a number"),
        (MULTIGRAPH.edges([0, 1], keys=True), "with keys .*from_networkx"),
        (MULTIGRAPH.in_edges(1, keys=True), "with keys"),
        (MULTIGRAPH.out_edges(keys=True, data="p"), "with keys"),
        (nx.path_graph(3).edges(data=True), "ends in attributes"),
        (nx.path_graph(3).degree, "not a list of links"),
        (nx.grid_2d_graph(2, 2).nodes, "not a list of links"),
        (GAPS.to_numpy(), r"links\[0\] has a gap"),
        (GAPS.to_records(index=False), "has a gap"),
        (list(GAPS.to_numpy()), "has a gap"),
        (list(GAPS.itertuples(index=False)), "has a gap"),
        (pd.MultiIndex.from_frame(GAPS), "missing value"),
        (np.ma.array(PATH, mask=[[0, 0], [0, 1]], dtype=float), r"links\[1\] has a gap"),
    ],
)
def test_doubtful_links_are_refused(links, message):
    with pytest.raises(InputError, match=message):
        Network(links, p=0.9)


def test_a_set_has_no_direction():
    with pytest.raises(InputError, match=r"links\[0\] must be \(u, v\)"):
        Network([{0, 1}], directed=True)


def test_keys_in_a_plain_list_leave_p_unused():
    with pytest.warns(UserWarning, match="p or q is unused") as caught:
        Network(list(MULTIGRAPH.edges), p=0.9)
    assert caught[0].filename == __file__
    # One real probability shows that the 1 is no key. A warning here would fail the test.
    Network([(0, 1, 0.5), (1, 2, 1)], p=0.9)


@pytest.mark.parametrize("edges", [MULTIGRAPH.in_edges(), nx.DiGraph(PATH).edges])
def test_directions_are_not_dropped_in_silence(edges):
    with pytest.warns(UserWarning, match="pass directed=True"):
        Network(edges)
    assert [(link.u, link.v) for link in Network(edges, directed=True).links] == list(edges)


@pytest.mark.parametrize(
    "gap",
    [
        *(kind("nan") for kind in (float, np.float16, np.float32, np.longdouble, Decimal)),
        *(pd.NA, pd.NaT, np.datetime64("NaT", "s"), np.timedelta64("NaT", "s")),
    ],
    ids=repr,
)
def test_a_missing_value_is_no_label(gap):
    for label in (gap, (1, gap), (1, (2, gap)), frozenset([gap])):
        for build in (
            lambda name: Network([((0, 0), name)]),
            lambda name: Network(PATH, nodes=[name]),
            lambda name: Network(PATH, events={name: 0.5}),
        ):
            with pytest.raises(InputError, match="missing value"):
                build(label)


def test_none_is_a_label_in_a_plain_list():
    assert Network([(None, (1, None))], nodes=[None]).nodes == (None, (1, None))


def test_dates_stay_labels():
    days = np.array(["2020-01-01", "2020-01-02"], "M8[ns]")
    assert reliability(Network(days[None], nodes=days, p=0.5), days).reliability == 0.5


@each_row_reader
@pytest.mark.parametrize(
    "row",
    [
        pd.Series([0.5, 0.25]),
        pd.Series([0.5, 0.25], index=[1, 7]),
        pd.Series([0.5, 0.25], dtype="Float64"),
        pd.Series({"x": 0.5, "y": 0.25}),
        pd.Series({"other": 0.5, "labels": 0.25}),
        pd.Series({(1, 0): 0.5, (1, 2): 0.25}),
        pd.Categorical([0.5, 0.25]),
        np.ma.array([0.5, 0.25]),
        np.array(0.5),
        {"x": 0.5, "y": 0.25}.values(),
    ],
)
def test_rows_go_by_position(read, row):
    assert read(row) == 0.5


@each_row_reader
@pytest.mark.parametrize("index", [["y", "x"], [(1, 2), (0, 1)], [(1, 2, 0), (0, 1, 0)]])
def test_labels_in_another_order_are_refused(read, index):
    with pytest.raises(InputError, match=r"out of place.*to_numpy\(\)"):
        read(pd.Series([0.25, 0.5], index=index))


@each_row_reader
@pytest.mark.parametrize("index", [[1, 0], ["y", "misspelt"]])
def test_a_doubtful_order_is_said(read, index):
    with pytest.warns(UserWarning, match="read by position"):
        assert read(pd.Series([0.5, 0.25], index=index)) == 0.5


def test_the_columns_of_a_batch_must_be_in_order():
    read = ROW_READERS["model"]
    for columns in (["x", "y"], NETWORK.components, netrel.importance(NETWORK).to_pandas().index):
        batch = pd.DataFrame([[0.5, 0.25]], columns=columns)
        assert read(batch).tolist() == [0.5]
        for turned in (batch.iloc[:, ::-1], [batch.iloc[0, ::-1]]):
            with pytest.raises(InputError, match="out of place"):
                read(turned)


def test_a_column_beside_a_frame_follows_its_rows():
    frame = FRAME.iloc[::-1]
    assert Network.from_pandas(frame[["u", "v"]], p=frame.p) == Network.from_pandas(frame)
    with pytest.warns(UserWarning, match="read by position"):
        Network.from_pandas(frame[["u", "v"]], p=FRAME.p)


@pytest.mark.parametrize(
    "read", [ROW_READERS["formula"], netrel.compile(NETWORK).gradient, netrel.polynomial(NETWORK)]
)
@pytest.mark.parametrize("form", ["p", "q"])
@pytest.mark.parametrize(
    "row",
    [
        MASKED,
        MASKED[None],
        MASKED.astype(object),
        [MASKED],
        list(MASKED),
        [list(MASKED)],
        MASKED[1],
    ],
    ids=["row", "batch", "objects", "rows", "items", "nested", "constant"],
)
def test_what_is_masked_is_refused(read, form, row):
    with pytest.raises(InputError, match="masked"):
        read(**{form: row})


def test_the_quick_path_of_a_model_sees_a_mask():
    model = netrel.compile(NETWORK)
    for read in (model.reliability, model.unreliability):
        with pytest.raises(InputError, match="masked in column 1"):
            read(MASKED)


@pytest.mark.parametrize(
    "duration",
    [np.timedelta64(1, "ns"), np.timedelta64(1, "h"), pd.Timedelta(hours=1), timedelta(hours=1)],
    ids=repr,
)
@pytest.mark.parametrize(
    "call",
    [
        lambda span: reliability(AGEING, time=span),
        lambda span: reliability(NETWORK, timeout=span),
        lambda span: netrel.curve(AGEING, times=span),
        lambda span: netrel.curve(AGEING, times=[0.5, span]),
        lambda span: netrel.curve(AGEING, times=np.array([span])),
        lambda span: netrel.curve(AGEING, times=pd.Series([span], dtype="category")),
        lambda span: Network(PATH, p=np.array([span, span])),
        lambda span: Network([(0, 1, span)]),
        lambda span: Network.from_matrix(np.array([[span]])),
        lambda span: netrel.polynomial(NETWORK)(np.array([span])),
        ROW_READERS["model"],
    ],
)
def test_a_duration_needs_a_unit(call, duration):
    with pytest.raises(InputError, match=r"not a duration.* / np.timedelta64\(1, "):
        call(duration)


def test_times():
    hours = pd.to_timedelta([100, 50], unit="h") / np.timedelta64(1, "h")
    assert netrel.curve(AGEING, times=hours).times.tolist() == [100, 50]
    assert reliability(AGEING, time=np.array(100)).reliability == close(np.exp(-0.1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Network(PATH, p=pd.DataFrame([[0.5, 0.5]])), "p cannot be a DataFrame"),
        (lambda: Network(PATH, events=FRAME), "events cannot be a DataFrame"),
        (lambda: Network(PATH, positions=FRAME), "positions cannot be a DataFrame"),
        (lambda: reliability(NETWORK, pd.DataFrame([[1, 2]])), "terminals cannot be a DataFrame"),
        (lambda: reliability(NETWORK, sources=np.arange(3) > 0), "True and False, not labels"),
        (lambda: reliability(NETWORK, at_least=np.timedelta64(2, "ns")), "whole number"),
        (lambda: netrel.k_of(np.timedelta64(1, "ns"), "duct"), "whole number"),
        (lambda: netrel.pairwise(NETWORK, FRAME), "pairs cannot be a DataFrame"),
        (lambda: netrel.curve(AGEING, times=MASKED), r"times\[1\] is masked"),
        (lambda: netrel.curve(AGEING, times=pd.date_range("2020", periods=2)), "not a date"),
        (lambda: netrel.polynomial(NETWORK)({0: 0.5, 1: 0.5}), "not a dict"),
        (lambda: netrel.polynomial(NETWORK)(np.zeros(1, "f8,f8")), "real numbers"),
        (lambda: ROW_READERS["model"]({0.5, 0.25}), "not a set"),
        (lambda: with_shared_risks(NETWORK, FRAME), "groups cannot be a DataFrame"),
        (lambda: with_shared_risks(NETWORK, [("d", 0.5, pd.DataFrame(PATH))]), "'d' cannot be"),
        (lambda: with_shared_risks(NETWORK, [("d", 0.5, FRAME.p > 0.3)]), "True and False"),
        (lambda: Network.from_matrix([[pd.NA]]), "must be a number"),
        (lambda: shared({"d": 0.5}), "must list the groups"),
    ],
)
def test_other_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_flags_as_numbers_are_said_to_be_labels():
    with pytest.warns(UserWarning, match="only 0 and 1"):
        reliability(NETWORK, sources=pd.Series([0, 0, 1]))
    assert reliability(NETWORK, pd.Series([0, 1], index=[1, 0])).reliability == 0.5


def test_a_series_maps_events_and_positions():
    network = Network(PATH, events=pd.Series({"duct": 0.5}), positions=pd.Series({1: (3, 4)}))
    assert (network.events, network.positions) == ({"duct": 0.5}, {1: (3, 4)})


def test_the_rows_of_an_array_are_members():
    network = with_shared_risks(NETWORK, [("duct", 0.5, np.array(PATH[:1]))])
    assert [link.needs for link in network.links] == ["duct", None]


def shared(cell):
    cells = pd.Series([cell, "4"], dtype=object)
    return Network.from_pandas(pd.DataFrame({"u": 0, "v": 1, "p": 1.0, "srlg": cells}), events=0.9)


@pytest.mark.parametrize(
    "cell",
    [
        np.array(["4", "5"]),
        np.array([4, np.nan, 5], np.float32),
        np.ma.array([4, 5, 6], mask=[0, 0, 1]),
        pd.Series([4, None, 5], dtype="Int64"),
        {"5", "4"},
        ["4", None, 5.0],
        b"4;5",
    ],
)
def test_a_cell_lists_groups(cell):
    network = shared(cell)
    assert network.links[0].needs == all_of("4", "5")
    assert reliability(network).reliability == close(0.9)


def test_what_is_masked_in_a_matrix_is_no_link():
    matrix = np.ma.array([[0, 0.5], [0.5, 0]], mask=[[0, 1], [1, 0]])
    assert Network.from_matrix(matrix).links == Network.from_matrix(list(matrix)).links == ()


@pytest.mark.parametrize(
    ("given", "name"), [(["A", "B"], ("A", "B")), (np.array(["A"]), ("A",)), (np.nan, None)]
)
def test_a_name_may_be_a_list_or_missing(given, name):
    graph = nx.MultiDiGraph([(0, 1, {"name": given})])
    frame = pd.DataFrame({"u": [0], "v": [1], "name": [given]})
    for network in (Network.from_networkx(graph), Network.from_pandas(frame)):
        assert network.links[0].name == name
