"""Zones beside the valve segments of the real WNTR, on the example networks that it ships."""

from pathlib import Path

import pytest

import netrel

wntr = pytest.importorskip("wntr")
pd = pytest.importorskip("pandas")

EXAMPLES = Path(wntr.__file__).parent / "library" / "networks"


def segments_of(model, valves):
    """Each of WNTR's segments, as the names of its links and those of its nodes."""
    of_nodes, of_links, sizes = wntr.metrics.valve_segments(model.to_graph(), valves)
    return {
        (frozenset(of_links.index[of_links == i]), frozenset(of_nodes.index[of_nodes == i]))
        for i in sizes.index
    }


def with_closed_pipes_valved(model, valves):
    """A closed pipe, as Net3 has, is a standby link and so a zone. WNTR needs valves for that."""
    ends = [
        {"link": name, "node": node}
        for name, pipe in model.pipes()
        if pipe.initial_status == wntr.network.LinkStatus.Closed
        for node in (pipe.start_node_name, pipe.end_node_name)
    ]
    return pd.DataFrame(valves.to_dict("records") + ends).drop_duplicates()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("share_of_ends", [0.1, 0.33, 0.8])
@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3"])
def test_zones_are_the_valve_segments(name, share_of_ends, seed):
    path = EXAMPLES / f"{name}.inp"
    model = wntr.network.WaterNetworkModel(str(path))
    count = round(share_of_ends * 2 * model.num_pipes)
    valves = wntr.network.generate_valve_layer(model, "random", count, seed=seed)

    zones = netrel.zones(netrel.read(path).with_switches(valves))

    found = [(frozenset(link.name for link in it.links), frozenset(it.nodes)) for it in zones]
    assert len(found) == len(set(found))
    assert set(found) == segments_of(model, with_closed_pipes_valved(model, valves))
