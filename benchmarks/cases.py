"""The networks that are timed: real ones from the `topohub` package, and square grids."""

from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import topohub

TOPOLOGIES = [
    "sndlib/nobel-eu",
    "sndlib/cost266",
    "sndlib/india35",
    "sndlib/germany50",
    "sndlib/ta2",
    "topozoo/Geant2012",
    "topozoo/TataNld",
    "gabriel/75/1",
    "gabriel/100/1",
    "backbone/north_america",
]
GRID_SIDES = [6, 8, 10, 11]


class Case(NamedTuple):
    name: str
    links: list[tuple[int, int]]
    terminals: list[int]


def cases() -> Iterator[Case]:
    """For each network, its two ends (the nodes the most links apart) and then all its nodes."""
    graphs = {name: nx.node_link_graph(topohub.get(name), edges="edges") for name in TOPOLOGIES}
    graphs |= {f"grid/{side}x{side}": nx.grid_2d_graph(side, side) for side in GRID_SIDES}
    for name, labelled in graphs.items():
        graph = nx.convert_node_labels_to_integers(labelled, first_label=1)
        start = nx.periphery(graph)[0]
        distances = nx.shortest_path_length(graph, start)
        yield Case(f"{name}, two", list(graph.edges), [start, max(distances, key=distances.get)])
        yield Case(f"{name}, all", list(graph.edges), list(graph))
