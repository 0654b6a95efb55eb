"""Small random networks with every feature, and the arguments of studies of them."""

import math

from hypothesis import strategies as st

from netrel import PERFECT, Link, Network, Node, Repairable, k_of
from support import complete, probabilities

MOST_COMPONENTS = 10

certain = st.sampled_from([0.0, 1.0, PERFECT, PERFECT])
rare = st.sampled_from([1e-2, 1e-3, 1e-4, 1e-6, 1e-9, 1e-15])
repairables = st.builds(
    lambda odds, mttr: Repairable(mttr / odds if odds else math.inf, mttr),
    st.sampled_from([0.1, 0.5, 1, 7, 0]) | rare,
    st.sampled_from([4, 0.5, 200]),
)
amounts = st.sampled_from([1, 2.5, 40, 1e6, 0])


def mostly(usual, unusual, odds=4):
    """Draw from `usual` about `odds` times as often as from `unusual`."""
    return st.sampled_from([usual] * odds + [unusual]).flatmap(lambda strategy: strategy)


def sometimes(strategy, odds=4):
    return mostly(st.none(), strategy, odds)


@st.composite
def networks(draw, chances, *, protected):
    """Draw a network that is connected from node 0, with a few more links anywhere.

    A dense one holds the complete graph on four nodes, which survives the reductions.
    """
    is_dense = draw(mostly(st.just(False), st.just(True), 2))
    count = draw(st.integers(4, 5) if is_dense else st.integers(3, 6))
    node = st.integers(0, count - 1)
    events = draw(mostly(st.just(""), st.sampled_from(["x", "xy", "xyz"]), 1))[
        : 2 if is_dense else 3
    ]
    needs = st.none()
    if events:
        event = st.sampled_from(events)
        inner = st.builds(k_of, st.integers(1, 2), event, event)
        gate = st.builds(k_of, st.integers(1, 3), event, event, event | inner)
        needs = sometimes(event | inner | gate, 2)
    failing = draw(st.dictionaries(node, mostly(chances, st.none()), max_size=1 if is_dense else 2))
    nodes = [Node(label, failing[label], needs=draw(needs)) for label in failing]

    base = complete(4) if is_dense else [(0, 1)]
    base += [(draw(st.integers(0, v - 1)), v) for v in range(4 if is_dense else 2, count)]
    room = MOST_COMPONENTS - len(base) - len(events) - len(failing)
    pairs = base + [draw(st.tuples(node, node)) for _ in range(min(room, draw(st.integers(0, 4))))]
    directed = mostly(st.just(False), st.just(True), 2) if draw(st.booleans()) else st.just(False)
    links = []
    for ends in pairs:
        one_way = draw(directed)
        ends = ends if one_way else draw(st.permutations(ends))
        links.append(Link(*ends, draw(chances), directed=one_way, needs=draw(needs)))

    data = {}
    if protected:
        # Few breakers and many switches make the two stages differ.
        places = {
            "breaker": st.sampled_from([None, None, None, "from", "to", "both"]),
            "switch": st.sampled_from(["both", "from", "to", None]),
        }
        for kind in draw(
            mostly(st.just(places), st.sampled_from([["switch"], ["breaker"], []]), 1)
        ):
            data[kind] = [draw(places[kind]) for _ in links]
        in_base, beside = mostly(st.just(False), st.just(True), 9), st.booleans()
        data["standby"] = [draw(in_base if i < len(base) else beside) for i in range(len(links))]
    return Network(
        links,
        nodes=[*nodes, *(label for label in range(count) if label not in failing)],
        events={name: draw(chances) for name in events},
        link_data=data,
    )


def node_amounts(network):
    size = len(network.nodes)
    return st.lists(amounts, min_size=size, max_size=size)


@st.composite
def supplies(draw, network):
    """Draw the keywords that `service` and `outages` have in common."""
    node = st.sampled_from(network.nodes)
    item = st.sampled_from([*network.components, *network.nodes, *network.links, *network.events])
    return {
        "network": network,
        "sources": draw(mostly(st.just([0]), st.lists(node, min_size=1, max_size=2), 2)),
        "demand": draw(mostly(node_amounts(network), st.none())),
        "out": draw(sometimes(st.lists(item, min_size=1, max_size=2), 2)),
        "time": draw(sometimes(st.sampled_from([3, 0, 1e4]), 4)),
    }


@st.composite
def studies(draw, *, protected, switching=0, chances=None):
    """Draw the keywords of a study of supply or of traffic."""
    if chances is None:
        has_rates = switching or draw(st.booleans())
        chances = mostly(repairables if has_rates else probabilities, certain, 9)
    network = draw(networks(chances, protected=protected))
    study = draw(supplies(network))
    if draw(mostly(st.just(False), st.just(True), 2)):
        pair = st.tuples(*[st.sampled_from(network.nodes)] * 2)
        traffic = st.just("all") | st.dictionaries(pair, amounts, min_size=1, max_size=5)
        study |= {"sources": None, "demand": None, "traffic": draw(traffic)}
    else:
        study["customers"] = draw(sometimes(node_amounts(network), 1))
    return study | {"switching": switching if protected else None}
