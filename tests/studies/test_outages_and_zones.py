"""`outages` and `zones` on networks whose answers can be seen."""

import math

import pytest

from netrel import InputError, LimitError, Link, Network, minimal_cuts, outages, zones
from support import close, grid

RING = Network([Link(u, v, name=u + v) for u, v in ("ra", "ab", "bc", "cr")], q=0.1, sources=["r"])
VALVED = RING.with_switches([("ra", "r"), ("ab", "b"), ("cr", "r")])


def named(found):
    return {tuple(link.name for link in outage.components): outage.nodes for outage in found}


def test_a_ring_has_an_outage_for_each_pair_of_links():
    found = outages(RING, demand={"a": 1, "b": 10})
    assert list(named(found).items()) == [
        (("ra", "bc"), ("a", "b")),
        (("ra", "cr"), ("a", "b")),
        (("ab", "bc"), ("b",)),
        (("ab", "cr"), ("b",)),
        (("ra", "ab"), ("a",)),
    ]
    assert (found[0].lost, found[0].probability, found[0].risk) == close((11, 0.01, 0.11))
    assert found[-2:] == list(found)[3:]
    assert list(outages(RING, demand={"a": 1, "b": 10}, top=2)) == found[:2]
    assert not outages(RING, max_size=1)


def test_each_member_of_a_zone_is_an_outage():
    want = {("bc",): ("b", "c"), ("cr",): ("b", "c"), ("ra",): ("a",), ("ab",): ("a",)}
    assert named(outages(VALVED)) == want


def test_what_is_out_cuts_off_its_zone_and_leaves_single_faults():
    assert outages(VALVED, out=["bc"]).cut_off == ("b", "c")
    assert named(outages(RING, out=["ab"])) == {
        ("ra",): ("a",),
        ("bc",): ("b",),
        ("cr",): ("b", "c"),
    }


def test_a_network_without_probabilities_is_ranked_by_the_loss():
    found = outages(Network([("s", "a"), ("s", "b")]), ["s"], demand={"a": 1, "b": 2})
    assert [outage.lost for outage in found] == [2, 1]
    assert math.isnan(found[0].risk)
    assert "risk" not in repr(found)
    with pytest.raises(InputError, match="has no probability"):
        outages(Network([("s", "a", 0.5), ("s", "b")]), ["s"])


def test_the_outages_of_each_node_are_its_minimal_cuts():
    mesh = Network(grid(5, 5), q=0.1, nodes={(2, 2): 0.9, (0, 1): 0.9}, sources=[(0, 0), (4, 2)])
    found = outages(mesh, max_size=4)
    for node in set(mesh.nodes) - set(mesh.sources):
        want = minimal_cuts(mesh, [node], sources=mesh.sources, max_size=4)
        assert {outage.components for outage in found if node in outage.nodes} == set(want)


def test_a_large_mesh_needs_no_look_at_every_pair():
    # There are 200 million pairs, and only those at the corners cut anything off.
    found = outages(Network(grid(100, 100), q=0.1), [(50, 50)])
    assert sorted(outage.nodes for outage in found) == [
        ((0, 0),),
        ((0, 99),),
        ((99, 0),),
        ((99, 99),),
    ]


def test_the_top_outages_of_large_zones_take_little_memory():
    mains = [Link((side, i), (side, i + 1)) for side in "xy" for i in range(700)]
    ends = [Link(node, (side, i)) for side in "xy" for node, i in (("s", 0), ("t", 700))]
    network = Network([*ends, *mains], q=[0.1] * 1403 + [0.5])
    network = network.with_switches([((link.u, link.v), link.u) for link in ends])
    found = outages(network, ["s"], demand={"t": 1}, top=3, max_memory=1 << 20)
    assert [outage.risk for outage in found] == [0.05] * 3


def test_an_outage_of_many_parallel_links():
    (outage,) = outages(Network([(0, 1)] * 70, q=0.5), [0], max_size=100)
    assert outage.probability == 0.5**70


def test_long_lists_keep_to_the_memory_allowed():
    ring = Network([(i, (i + 1) % 2000) for i in range(2000)], q=0.1)
    with pytest.raises(LimitError, match="lower max_size"):
        outages(ring, [0], max_memory=16 << 20)


def test_outages_as_a_frame():
    row = outages(VALVED).to_pandas().iloc[0].to_dict()
    assert row == {"components": ("bc (b - c)",), "size": 1, "nodes": ("b", "c")} | {
        "lost": 2,
        "probability": 0.1,
        "risk": 0.2,
    }


@pytest.mark.parametrize("arguments", [{"max_size": 0}, {"top": -1}, {"max_size": 1.5}])
def test_bad_sizes_are_named(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        outages(RING, **arguments)


def test_zones_end_at_devices_and_list_those_that_isolate_them():
    found = zones(VALVED.with_switches([("bc", "c")]).with_data(links={"breaker": {"ra": "from"}}))
    assert found.to_pandas().to_dict("list")["nodes"] == [("a",), ("b",), ("c",), ("r",)]
    assert [(link.name, node) for link, node in found.of("b").devices] == [("ab", "b"), ("bc", "c")]
    assert found.of("ab") == found.of("a") == found[0]


def test_a_valve_within_a_loop_isolates_nothing():
    (zone,) = zones(RING.with_switches([("ab", "a")]))
    assert (len(zone.links), len(zone.nodes), zone.devices) == (4, 4, ())


def test_no_zone_extends_through_a_standby_link():
    found = zones(VALVED.with_data(links={"standby": {"bc": True}}))
    assert (found.of("bc").nodes, found.of("b").nodes, found.of("c").nodes) == ((), ("b",), ("c",))


def test_without_devices_each_link_and_node_is_a_zone():
    assert [len(zone.links) + len(zone.nodes) for zone in zones(RING)] == [1] * 8
    with pytest.raises(InputError, match="lie in 2 zones"):
        zones(Network([("a", "b"), ("a", "b")])).of(("a", "b"))
