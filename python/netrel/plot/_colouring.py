"""The colours and marks of a map, which each kind of result fills in before anything is drawn."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from netrel._base.errors import InputError
from netrel._network.components import Component, Link, Node
from netrel._network.items import Found, positions_by_kind
from netrel._network.network import Network, columns_of
from netrel.plot._canvas import NO_TEX, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel._base.arrays import Floats

_LINK_COLOURS = ["#b9bdc2", "#f2c14e", "#ee7b30", "#c81d25", "#67000d"]
_NODE_COLOURS = ["#ffffff", "#a9d3ee", "#3b8bc9", "#1b2a80"]
_WHITE = (1.0, 1.0, 1.0, 1.0)
_GREY = (0.5, 0.52, 0.55, 1.0)
# The links' scale spans at most this many powers of ten, and what lies below has its first colour.
# A longer scale would tell small values apart, at the cost of contrast among those that matter.
_LINK_DECADES = 3
# Smaller values count as 0, so that the low end of a scale cannot underflow.
_SMALLEST_ON_SCALE = 1e-290
# Within this range a scale reads 0.1, 1, 10, and beyond it in powers of ten.
_PLAIN_TICKS = (1e-4, 1e6)
# A shorter scale would have only one or two numbers on it, so it gets those with 2 and 5 too.
_SHORT_SCALE_RATIO = 300
_CHARACTERS_PER_SCALE_TITLE = 50
# A large network names this many of its worst nodes.
_WORST_LABELLED = 10


class Colouring:
    """How each link and node of a network is to look. Links go by position, and nodes by number."""

    def __init__(self, network: Network, ax: Axes) -> None:
        self.network, self.ax = network, ax
        self._link_positions = {link: position for position, link in enumerate(network.links)}
        self.link_colours: Floats = np.tile(_GREY, (len(network.links), 1))
        self.link_weights: Floats = np.zeros(len(network.links))
        """From 0 to 1, how much each link matters, which widens it and puts it on top."""
        self.node_fills: Floats = np.tile(_WHITE, (len(network.nodes), 1))
        self.node_rings: dict[int, Floats] = {}
        """The colours of the failing nodes on the links' scale."""
        self.worst_nodes: list[int] = []
        """The nodes to name if there is no room for all, the worst first."""
        self.cut_off: list[int] = []
        self.links_down: list[int] = []
        self.nodes_down: list[int] = []
        self.devices: list[tuple[int, int]] = []
        """The link of each breaker or switch, and the node at whose end it sits."""
        self.device_legend = "device (breaker, switch or valve)"
        self.remarks: list[str] = []
        """Lines below the title, such as why something is not coloured."""

    def link_positions(self, links: Iterable[Link], argument: str) -> list[int]:
        """The positions of the `links` of the result that was given as this `argument`."""
        return _looked_up(self._link_positions, links, argument)

    def node_numbers(self, labels: Iterable[Hashable], argument: str) -> list[int]:
        """The numbers of the nodes of the result that was given as this `argument`."""
        return _looked_up(columns_of(self.network).node_numbers, labels, argument)

    def colour_nodes(self, values: Floats, title: str, decades: int) -> None:
        """Fill each node by its value, and add the colour bar."""
        self.node_fills = _add_scale(self, values, _NODE_COLOURS, decades, title)[0]
        worst = np.argsort(-values, kind="stable")[:_WORST_LABELLED]
        self.worst_nodes = worst[values[worst] > 0].tolist()

    def colour_components(self, values: Floats, measure: str) -> None:
        """Colour links and failing nodes by a value for each component, and add the colour bar.

        Events have no place on a map, so their values do not stretch the scale either.
        """
        components = self.network.components
        is_drawn = np.array([isinstance(item, Link | Node) for item in components], dtype=bool)
        is_unknown = is_drawn & np.isnan(values)
        shown = np.flatnonzero(is_drawn & ~is_unknown)
        has_rings = any(isinstance(item, Node) for item in components)
        title = f"links{' and rings of failing nodes' * has_rings}: {measure}"
        title += "; dark grey is unknown" if is_unknown.any() else ""
        colours, weights = _add_scale(self, values[shown], _LINK_COLOURS, _LINK_DECADES, title)
        for position, colour, weight in zip(shown, colours, weights, strict=True):
            component = components[position]
            if isinstance(component, Link):
                link = self._link_positions[component]
                self.link_colours[link], self.link_weights[link] = colour, weight
            elif isinstance(component, Node):
                self.node_rings[columns_of(self.network).node_numbers[component.label]] = colour

    def mark_down(self, components: Sequence[Component], argument: str) -> None:
        """Cross out the links and nodes among `components`."""
        links = [item for item in components if isinstance(item, Link)]
        self.links_down += self.link_positions(links, argument)
        labels = [item.label for item in components if isinstance(item, Node)]
        self.nodes_down += self.node_numbers(labels, argument)

    def mark_out(self, out: list[Found]) -> None:
        """Cross out the links and nodes that a user has named."""
        positions = positions_by_kind(out)
        self.links_down += positions["link"]
        self.nodes_down += positions["node"]


def require(belongs_to_network: bool, argument: str) -> None:
    """Refuse the result that was given as this `argument`, unless it is of the network drawn."""
    if not belongs_to_network:
        raise InputError(f"{argument} was computed for another network")


def _looked_up(positions: dict[Any, int], keys: Iterable[Hashable], argument: str) -> list[int]:
    found = [positions.get(key, -1) for key in keys]
    require(-1 not in found, argument)
    return found


def _add_scale(
    colouring: Colouring, values: Floats, colours: list[str], decades: int, title: str
) -> tuple[Any, Floats]:
    """Add a logarithmic colour bar. Return each value's colour, and its share of the scale."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LinearSegmentedColormap, LogNorm
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    ax, palette = colouring.ax, LinearSegmentedColormap.from_list("", colours)
    positive = values[values > _SMALLEST_ON_SCALE]
    if not len(positive):
        colouring.remarks.append(f"{title} (nothing to put on a scale)")
        return palette(np.zeros(len(values))), np.zeros(len(values))
    high = float(positive.max())
    # The scale spans at least one power of ten, so that equal values have a scale too.
    low = float(np.clip(positive.min(initial=high), high / 10**decades, high / 10))
    scale = ScalarMappable(LogNorm(low, high), palette)
    extend = "min" if (values < low).any() else "neither"
    bar = ax.figure.colorbar(scale, ax=ax, shrink=0.6, aspect=30, pad=0.02, extend=extend)
    bar.set_label(wrapped(title, _CHARACTERS_PER_SCALE_TITLE), fontsize="small", **NO_TEX)
    if low >= _PLAIN_TICKS[0] and high < _PLAIN_TICKS[1]:
        bar.locator = LogLocator(subs=(1, 2, 5) if high / low < _SHORT_SCALE_RATIO else (1,))
        bar.formatter, bar.minorformatter = StrMethodFormatter("{x:,g}"), NullFormatter()
    bar.ax.tick_params(which="both", labelsize="small")
    shares = np.log(values.clip(low, high) / low) / np.log(high / low)
    return palette(shares), shares
