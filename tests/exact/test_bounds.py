import random

import pytest

from netrel import Fails, Link, Network, importance, per_node, reliability, simulate
from support import close, complete, grid


def wide_questions():
    """Each too costly to be answered exactly unasked, and cheap enough to check."""
    rng = random.Random(0)
    ends = [(0, 0), (9, 9)]
    yield Network(grid(12, 12), q=0.05), {}
    yield Network(grid(12, 12), q=0.7), {}
    yield (
        Network(grid(11, 11), nodes=dict.fromkeys(Network(grid(11, 11)).nodes, 0.99), q=0.02),
        {"terminals": [(0, 0), (10, 10)]},
    )
    yield (
        Network(
            [Link(u, v, needs=u) for u, v in grid(10, 10)],
            events=dict.fromkeys(Network(grid(10, 10)).nodes, Fails(0.01)),
            q=0.02,
        ),
        {"terminals": ends},
    )
    yield (
        Network([Link(u, v, directed=rng.random() < 0.1) for u, v in grid(10, 7)], q=0.02),
        {"terminals": [(0, 0), (9, 6)]},
    )
    yield Network(grid(9, 9), q=0.02), {"at_least": 80}


@pytest.mark.parametrize(("network", "question"), list(wide_questions()))
def test_bounds_hold_the_truth_and_meet_the_tolerance(network, question):
    truth = reliability(network, **question, rtol=0)
    assert truth.exact
    loose, tight = (reliability(network, **question, rtol=rtol) for rtol in (1e-2, 1e-6))
    for result, rtol in ((loose, 1e-2), (tight, 1e-6)):
        allowed = rtol * min(truth.reliability, truth.unreliability)
        for name in ("reliability", "unreliability"):
            low, high = getattr(result, f"{name}_bounds")
            assert low * (1 - 1e-12) <= getattr(truth, name) <= high * (1 + 1e-12)
            assert low <= getattr(result, name) <= high <= low * (1 + 1e-15) + allowed
    assert loose.stats["states"] <= tight.stats["states"]
    assert not loose.exact


def test_a_frontier_of_over_a_hundred_nodes_gets_bounds():
    spur = [("x", node, Fails(0.01)) for node in (1, 50, 100)]
    result = reliability(Network(complete(120) + spur, q=1e-9), [0, "x"], method="sweep", rtol=1e-3)
    assert result.stats["width"] > 100
    # Every cut but that of the spur's three links has over a hundred links.
    low, high = result.unreliability_bounds
    assert low * (1 - 1e-12) <= 0.01**3 <= high * (1 + 1e-12) <= low * 1.0011


def test_bounds_print_as_bounds():
    lines = str(reliability(Network(grid(20, 20), q=1e-6), rtol=1e-3)).splitlines()
    assert lines[1].startswith("reliability    1 - (between 4")
    assert lines[3] == "method         sweep (guaranteed bounds)"


def test_a_dense_block_goes_to_the_recurrence_unless_the_sweep_is_asked_for():
    network = Network(complete(11), q=1e-9)
    auto, swept = (
        reliability(network, [0, 1, 2], method=name, rtol=0) for name in ("auto", "sweep")
    )
    assert (auto.method, auto.stats["subsets"], swept.stats["subsets"]) == ("subsets", 2**11, 0)
    assert auto.reason.startswith("subsets, because a block is small and so dense")
    assert swept.reason == "partition sweep, because a block has only two-way links"
    assert auto.unreliability == close(swept.unreliability) == close(3e-90, 1e-7)


def test_each_engine_that_ran_is_named_once():
    dense = [((u, -1), (v, -1)) for u, v in complete(12)]
    meshes = [*grid(5, 5), *(((u, "b"), (v, "b")) for u, v in grid(5, 5))]
    joints = [((0, 0), (0, -1)), ((2, 2), ((0, 0), "b"))]
    network = Network([*dense, *meshes, *joints], p=0.9)
    result = reliability(network)
    engines = [choice.partition(",")[0] for choice in result.reason.split("; ")]
    assert (result.method, sorted(engines)) == ("sweep+subsets", ["partition sweep", "subsets"])
    by_name = reliability(Network(grid(3, 3), p=0.9), method="sdp")
    assert (by_name.method, by_name.reason) == (
        "sdp",
        "disjoint products, because it was asked for",
    )


@pytest.mark.parametrize("rtol", [0, 1e-9])
def test_threads_change_no_bit(rtol):
    network = Network(grid(12, 12), q=0.2)
    assert len({reliability(network, rtol=rtol, threads=threads) for threads in (1, 2, 5)}) == 1


@pytest.mark.parametrize("weakest", [1e-30, 1e-305, 1e-314, 1e-320, 5e-324])
def test_a_value_with_few_digits_or_none_still_ends(weakest):
    blocks = [[((*u, block), (*v, block), 0.99) for u, v in grid(13, 13)] for block in range(3)]
    joints = [((0, 0, 0), (0, 0, 1), 1), ((1, 1, 1), (1, 1, 2), 1), ((2, 2, 2), "x", weakest)]
    network = Network([*blocks[0], *blocks[1], *blocks[2], *joints])
    # Every product rounds by up to half of the least float.
    want = pytest.approx(weakest * float(reliability(Network(blocks[0]))) ** 3, 1e-5, 1e-322)
    assert reliability(network, timeout=60).reliability == want
    assert importance(network, rtol=1e-5, timeout=60).result.reliability == want
    assert simulate(network, rtol=1e-5, rng=0, timeout=60).reliability == want
    assert per_node(network, ["x"], rtol=1e-3, timeout=60)[2, 2, 2].reliability == weakest
