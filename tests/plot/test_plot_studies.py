"""Maps of the service, of outages and of zones."""

import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import netrel
from netrel import Link, Network, plot
from netrel.plot._drawing import _CUT_OFF_COLOUR

# Each node lies at its own number on the x axis, so a mark's x tells what it stands for.
LINKS = [Link(0, 1, 0.999, name="a"), Link(1, 2, 0.9, name="b"), Link(2, 3, 0.99, name="c")]
PLACES = {node: (node, 0) for node in range(4)}
LINE = Network(LINKS, sources=[0], positions=PLACES).with_data(
    nodes={"demand": [0, 1, 1, 1]}, units={"demand": "MW"}
)


def drawn(network=LINE, **results):
    ax = plot.network(network, **results, ax=Figure().add_subplot())
    ax.figure.savefig(io.BytesIO(), format="png", dpi=20)
    return ax


def link_colours(ax):
    links = ax.collections[0]
    return links.get_colors()[np.argsort([line[0, 0] for line in links.get_segments()])]


def node_colours(ax):
    """The colours of the nodes that are no sources, by their numbers."""
    nodes = ax.collections[1]
    return dict(zip(nodes.get_offsets()[:, 0].tolist(), nodes.get_facecolors(), strict=True))


def darkest_first(colours):
    colours = colours if isinstance(colours, dict) else dict(enumerate(colours))
    return sorted(colours, key=lambda key: colours[key].sum())


def cut_off(ax):
    return sorted(node for node, fill in node_colours(ax).items() if tuple(fill) == _CUT_OFF_COLOUR)


def scales(ax):
    """The top of each colour bar, by its title."""
    return {bar.get_ylabel().replace("\n", " "): bar.get_ylim()[1] for bar in ax.figure.axes[1:]}


def test_a_service_shows_costs_and_downtime_in_their_units():
    study = netrel.service(LINE)
    whole, parts = drawn(service=study), drawn(importance=study.components, nodes=study.nodes)
    for ax in (whole, parts):
        assert darkest_first(link_colours(ax)) == [1, 2, 0]
        assert darkest_first(node_colours(ax)) == [3, 2, 1]
        assert scales(ax) == {
            "nodes: hours a year without supply": pytest.approx(8760 * (1 - 0.999 * 0.9 * 0.99)),
            "links: MWh a year lost to their faults": pytest.approx(876 * 0.999 * 1.99),
        }
    assert f"{study.yearly:.6g} MWh (exact)" in whole.get_title()


def test_a_failing_node_has_a_ring_on_the_scale_of_the_links():
    network = LINE.with_probabilities({2: 0.5})
    ax = drawn(network, service=netrel.service(network))
    ring = ax.collections[-1]
    assert ring.get_offsets().tolist() == [[2, 0]]
    assert to_hex(ring.get_edgecolors()[0]) == "#67000d"


def test_what_is_never_served_is_marked_and_left_off_the_scale():
    ax = drawn(service=netrel.service(LINE, out=["c"]), out=["c"])
    assert cut_off(ax) == [3]
    assert scales(ax)["nodes: hours a year without supply"] == pytest.approx(8760 * 0.1009)
    assert ax.collections[-1].get_offsets().tolist() == [[2.5, 0]]
    assert "never served: 1 MW of 3\nyearly loss of the rest 892.644 MWh" in ax.get_title()


def test_with_everything_cut_off_there_is_neither_a_yearly_loss_nor_a_scale():
    ax = drawn(service=netrel.service(LINE, out=["a"]))
    assert ax.get_title().splitlines()[:2] == ["supply from 0", "never served: 3 MW of 3"]
    assert (scales(ax), "yearly loss" in ax.get_title()) == ({}, False)
    assert "(nothing to put on a scale)" in ax.get_title()


@pytest.mark.parametrize("traffic", [None, "all"])
def test_what_is_all_error_is_not_coloured(traffic):
    with pytest.raises(netrel.LimitError) as stopped:
        netrel.service(LINE, traffic=traffic, timeout=0)
    ax = drawn(service=stopped.value.best)
    assert scales(ax) == {}
    assert all(f"{part} are not coloured" in ax.get_title() for part in ("links", "nodes"))


@pytest.mark.parametrize(("share", "is_coloured"), [(0.05, True), (0.5, False)])
def test_errors_are_judged_beside_the_greatest_loss(share, is_coloured):
    table = netrel.service(LINE).components
    rough = replace(table, error=np.full(3, share * table.improvement.max()))
    assert bool(scales(drawn(importance=rough))) == is_coloured


def test_a_measure_that_cannot_apply_draws_a_warning():
    with pytest.warns(UserWarning, match="measure has no effect"):
        drawn(service=netrel.service(LINE), measure="birnbaum")


def test_traffic_colours_a_node_by_the_mean_of_its_pairs():
    ax = drawn(service=netrel.service(LINE, traffic={(0, 1): 3, (1, 2): 1, (2, 3): 9}), sources=[])
    assert darkest_first(node_colours(ax)) == [1, 2, 3, 0]
    assert scales(ax)["nodes: hours a year that their traffic is cut"] == pytest.approx(
        (3 * 8.76 + 876) / 4
    )


def test_an_outage_shows_what_is_down_and_who_is_cut_off():
    ax = drawn(outages=netrel.outages(LINE)[0])
    assert cut_off(ax) == [2, 3]
    assert ax.collections[-1].get_offsets().tolist() == [[1.5, 0]]
    assert ax.get_title() == "down: b (1 - 2)\ncut off: 2 nodes, with a demand of 2"


def test_outages_colour_links_by_risk_or_else_by_loss():
    ax = drawn(outages=netrel.outages(LINE))
    assert scales(ax) == {"links: the risk of their outages, in MW": pytest.approx(0.2)}
    assert darkest_first(link_colours(ax)) == [1, 2, 0]
    bare = LINE.with_probabilities(dict.fromkeys("abc"))
    ax = drawn(bare, outages=netrel.outages(bare))
    assert scales(ax) == {"links: the loss in their worst outage, in MW": pytest.approx(3)}
    assert darkest_first(link_colours(ax)) == [0, 1, 2]


def test_some_of_the_outages_can_be_drawn():
    ax = drawn(outages=netrel.outages(LINE)[1:])
    assert scales(ax) == {"links: the risk of their outages": pytest.approx(0.01)}
    with pytest.raises(netrel.InputError, match="not be a str"):
        drawn(outages=["a"])


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_standby_link_is_dashed_and_has_no_bars_of_its_own():
    network = LINE.with_data(links={"standby": {"b": True}})
    ax = drawn(network, zones=netrel.zones(network))
    is_dashed = [dashes is not None for _, dashes in ax.collections[0].get_linestyles()]
    assert (is_dashed, legend(ax)) == ([False, True, False], ["standby link", "source"])


def test_zones_with_items_out_show_what_to_isolate_and_how():
    network = LINE.with_switches([("b", 1), ("c", 3)])
    ax = drawn(network, zones=netrel.zones(network), out=["a"])
    (a, b, c), nodes = map(to_hex, link_colours(ax)), node_colours(ax)
    assert a == to_hex(nodes[1]) == "#d6404e" != b == c
    assert ax.collections[-2].get_offsets().tolist() == [[1.25, 0]]
    assert "device to operate" in legend(ax)
    assert ax.get_title().splitlines() == [
        "to isolate, in red: 1 of 3 zones",
        "1 device to operate",
        "each source inside must be shut down as well",
    ]


def test_each_zone_has_a_colour_and_each_device_a_bar_at_its_end():
    network = LINE.with_switches([("b", 2)])
    ax = drawn(network, zones=netrel.zones(network))
    (a, b, c), nodes = map(to_hex, link_colours(ax)), node_colours(ax)
    assert a == b == to_hex(nodes[1]) != c == to_hex(nodes[2]) == to_hex(nodes[3])
    assert ax.collections[-1].get_offsets().tolist() == [[1.75, 0]]
    assert "device (breaker, switch or valve)" in legend(ax)


@pytest.mark.parametrize(
    "network",
    [
        Network([], nodes=["alone"], sources=["alone"]),
        Network([(0, 0), (0, 1), (0, 1), (2, 3)], p=1, sources=[0]),
        Network([(0, 1)], p=0, sources=[0], positions={0: (1, 1), 1: (1, 1)}),
    ],
)
def test_studies_with_nothing_to_rank_are_drawn(network):
    drawn(network, service=netrel.service(network))
    drawn(network, service=netrel.service(network, traffic="all"))
    drawn(network, outages=netrel.outages(network))
    drawn(network, zones=netrel.zones(network))


@pytest.mark.parametrize("name", ["service", "outages", "zones"])
def test_a_study_must_be_of_this_network_and_alone(name):
    result = getattr(netrel, name)(LINE)
    with pytest.raises(netrel.InputError, match=f"{name} was computed for another network"):
        drawn(netrel.example(), **{name: result})
    with pytest.raises(netrel.InputError, match=f"importance and {name} both colour the links"):
        drawn(importance=netrel.importance(LINE), **{name: result})
    with pytest.raises(netrel.InputError, match=f"must come from netrel.{name}"):
        drawn(**{name: LINE})
