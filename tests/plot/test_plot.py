import io
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import netrel
from netrel import Link, Network, plot
from netrel.plot._layout import node_points
from support import grid

CHAIN = Network([("a", "b", 0.999), ("b", "c", 0.9), ("c", "d", 0.99)])


@pytest.fixture
def ax():
    return Figure().add_subplot()


def rendered(ax):
    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(text, format="svg")
    return text.getvalue()


def test_the_weakest_link_and_the_worst_node_are_the_darkest(ax):
    positions = {label: (x, 0) for x, label in enumerate("abcd")}
    chain = Network(CHAIN.links, positions=positions)
    results = {"importance": netrel.importance(chain), "nodes": netrel.per_node(chain, ["a"])}
    assert plot.network(chain, **results, ax=ax) is ax
    links, nodes, sources = ax.collections
    starts = np.array([line[0, 0] for line in links.get_segments()])
    assert starts[np.argsort(links.get_colors().sum(axis=1))].tolist() == [1, 2, 0]
    assert starts[np.argsort(links.get_linewidths())].tolist() == [0, 2, 1]
    darkest_first = np.argsort(nodes.get_facecolors().sum(axis=1))
    assert nodes.get_offsets()[darkest_first, 0].tolist() == [3, 2, 1]
    assert sources.get_offsets().tolist() == [[0, 0]]
    assert "cut off from 'a'" in rendered(ax)


def test_parallel_links_loops_and_directions_show(ax):
    links = [Link(0, 1), Link(0, 1), Link(1, 0, directed=True), Link(1, 1)]
    plot.network(Network(links, positions={0: (0, 0), 1: (1, 0)}), ax=ax)
    *parallel, loop = ax.collections[0].get_segments()
    middles = [line[len(line) // 2] for line in parallel]
    assert len({round(y, 2) for _, y in middles}) == 3
    assert np.ptp(loop, axis=0).min() > 0.1
    (arrow,) = ax.lines
    assert arrow.get_xydata().tolist() == [middles[2].tolist()]
    assert arrow.get_marker().vertices[0] == pytest.approx([-1, 0])


@pytest.mark.parametrize("known", [{}, {0: (50, 7)}, {0: (50, 7), 2: (52, 7), 5: (51, 9)}])
def test_every_node_gets_a_place_of_its_own(known):
    links = [(0, 1), (1, 2), (2, 3), (2, 4), (4, 5), (6, 7), (8, 9), (9, 10), (10, 8)]
    network = Network(links, nodes=range(13), positions=known)
    points = node_points(network)
    assert all(tuple(points[node]) == position for node, position in known.items())
    gaps = np.linalg.norm(points[:, None] - points, axis=2)
    # The typical link has length 1 here. No two nodes may overlap, and no link may be stretched.
    assert gaps[np.triu_indices(13, 1)].min() > 0.3
    assert max(gaps[link] for link in links) < 5
    assert (node_points(network) == points).all()


@pytest.mark.parametrize(
    "network",
    [
        Network([], nodes=["alone"]),
        Network([(0, 1)], p=1),
        Network([(0, 1)], p=0),
        Network([(0, 1), (2, 3)], p=0.5, positions=dict.fromkeys(range(4), (1, 1))),
    ],
)
def test_networks_with_nothing_to_rank_are_drawn(network):
    table, nodes = netrel.importance(network), netrel.per_node(network, network.nodes[:1])
    left, right = Figure().subplots(1, 2)
    plot.network(network, importance=table, nodes=nodes, ax=left)
    plot.importance(table, ax=right)
    assert rendered(left).count("unreliability") == 2
    assert len(left.texts) == len(network.nodes)


def test_a_large_network_names_only_its_worst_nodes(ax):
    path = Network([(node, node + 1) for node in range(70)], p=0.9)
    plot.network(path, nodes=netrel.per_node(path, [0]), ax=ax)
    assert ax.texts[0].get_text() == "70"
    assert len(ax.texts) <= 10


def test_labels_are_never_read_as_mathematics():
    label = r"$\nonsense{$"
    network = Network([(label, "b\x1b")], p=0.9)
    table = netrel.importance(network, sources=[label])
    axes = Figure().subplots(1, 3)
    plot.network(network, importance=table, nodes=netrel.per_node(network, [label]), ax=axes[0])
    plot.importance(table, ax=axes[1])
    plot.over_p(netrel.compile(network, sources=[label]), ax=axes[2])
    text = rendered(axes[0])
    # The label is in three titles, a colour bar and a bar's name. On the map it is only outlines.
    assert text.count("nonsense{$") == 5
    assert [drawn.get_text() for drawn in axes[0].texts] == [label, r"b\x1b"]
    assert "\x1b" not in text


def test_bars_are_ranked(ax):
    table = netrel.importance(CHAIN)
    plot.importance(table, top=2, ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["b - c", "c - d"]
    assert [bar.get_width() for bar in ax.patches] == table.criticality[1:].tolist()
    assert ax.get_xlabel() == "criticality (the highest 2 of 3)"


def test_an_infinite_worth_has_a_bar(ax):
    plot.importance(netrel.importance(Network([(0, 1)], p=0.5)), measure="rrw", ax=ax)
    assert (ax.texts[0].get_text(), ax.patches[0].get_hatch()) == ("inf", "//")


def test_curves_hold_the_values_and_keep_small_ones(ax):
    twin = Network([(0, 1), (0, 1)], p=stats.expon())
    plot.over_p(netrel.compile(twin), ax=ax, label="twin")
    p, works = ax.lines[0].get_data()
    assert works == pytest.approx(p * (2 - p))
    plot.over_p(netrel.compile(twin), [1e-20, 0.5], failing=True, ax=ax)
    assert ax.lines[1].get_ydata() == pytest.approx([1e-40, 0.25], abs=0)
    plot.over_time(netrel.curve(twin, times=[2, 1]), failing=True, ax=ax)
    assert ax.lines[2].get_ydata() == pytest.approx(np.expm1([-1, -2]) ** 2)


def test_without_axes_there_is_a_new_figure():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    ax = plot.network(CHAIN)
    assert ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: plot.network(netrel.example(), importance=netrel.importance(CHAIN)), "another"),
        (lambda: plot.network(netrel.example(), nodes=netrel.per_node(CHAIN, ["a"])), "another"),
        (lambda: plot.network(CHAIN, terminals=["z"]), "'z' is not a node"),
        (lambda: plot.importance(netrel.importance(CHAIN), top=0), "top"),
        (lambda: plot.importance(CHAIN), "netrel.importance"),
        (lambda: plot.over_p(netrel.compile(CHAIN), [2]), "2"),
        (lambda: plot.over_time(CHAIN), "netrel.curve"),
    ],
)
def test_bad_input_is_named(draw, message):
    with pytest.raises(netrel.InputError, match=message):
        draw()


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"netrel\[plot\]"):
        plot.network(CHAIN)


def test_curves_that_are_not_exact_have_a_band_between_their_bounds():
    wide = netrel.Network(grid(14, 14), p=netrel.Repairable(99, 1))
    curve, model = netrel.curve(wide, times=[0, 1, 2], rtol=0.5), netrel.compile(wide, rtol=0.5)
    left, right = Figure().subplots(1, 2)
    plot.over_time(curve, failing=True, ax=left)
    plot.over_p(model, [0.5, 0.99], ax=right)
    ends = (
        np.array(curve.unreliability_bounds)[:, 1:],
        [model.reliability_bounds(p) for p in (0.5, 0.99)],
    )
    for ax, bounds in zip((left, right), ends, strict=True):
        [band] = ax.collections
        assert set(band.get_paths()[0].vertices[:, 1]) == set(np.ravel(bounds))
        assert "not exact" in ax.get_ylabel()
