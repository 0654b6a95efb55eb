"""Drawing the links, nodes, marks and labels of a map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from netrel._base.text import printable
from netrel._network.network import Network, columns_of
from netrel._studies.isolation import standby_links
from netrel.plot._canvas import NO_TEX, wrapped
from netrel.plot._layout import node_points
from netrel.plot._routes import link_routes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel._base.arrays import Floats
    from netrel.plot._colouring import Colouring

_INK = "#30343a"
# This is on neither colour scale.
_CUT_OFF_COLOUR = (0.85, 0.1, 0.75, 1.0)

_MARGIN_SHARE = 0.06
# More labels than this would hide the links, so a larger network names only its terminals and its
# worst nodes.
_MOST_LABELLED = 60
# A label takes about these shares of the map's extent, across and up.
_LABEL_EXTENT = (0.1, 0.02)

# Sizes are in typographic points. Larger nodes show their colours better, but hide short links. A
# node's diameter is bounded by the first of these over the root of the number of nodes, and by the
# second times the length of a short link as a share of the map.
_DIAMETER_BY_COUNT, _DIAMETER_BY_LINK = 110, 220
_SHORT_LINK_QUANTILE = 0.2
_SMALLEST_DIAMETER, _LARGEST_DIAMETER = 4.2, 11
# A square or a diamond needs this size to be told from a circle.
_SMALLEST_MARKED_DIAMETER = 7
# Lines grow with the nodes, and the most important link is wider by a multiple of the usual width.
_LINE_WIDTH_PER_DIAMETER = 1 / 12
_BASE_LINK_WIDTH = 0.6
_IMPORTANT_LINK_WIDENING = 1.8
# A failing node's ring and a device's bar have these multiples of a node's diameter.
_RING_PER_DIAMETER, _DEVICE_PER_DIAMETER = 1.6, 1.0
_RING_WIDTH_PER_DIAMETER = 0.2
# A cross must catch the eye even among a thousand nodes.
_CROSS_DIAMETER = 11
# A device sits this share of the way along its link, which is clear of the node and of an arrow.
_DEVICE_SHARE = 0.25
# Dashes and gaps are in line widths. Matplotlib's own are too long to show on a short, wide link.
_DASHES: Any = (0, (2, 1.2))


def draw_map(
    colouring: Colouring, terminals: list[int], sources: list[int], labels: bool | None
) -> None:
    """Draw the network as `colouring` says, with a legend of the marks that were used."""
    network, ax = colouring.network, colouring.ax
    points = node_points(network)
    size = _node_size(network, points)
    ends = np.array(columns_of(network).ends, dtype=np.intp).reshape(-1, 2)
    lines = link_routes(points, ends)
    legend = _draw_links(colouring, lines, size)
    legend += _draw_nodes(colouring, points, terminals, sources, size)
    legend += _draw_devices(colouring, lines, ends, size)
    legend += _cross_out(colouring, points, lines)
    if legend:
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
        ax.legend(handles=legend, frameon=False, fontsize="small", ncols=len(legend), **below)
    if colouring.remarks:
        title = "\n".join([ax.get_title(), *map(wrapped, colouring.remarks)])
        ax.set_title(title.lstrip(), fontsize="medium", **NO_TEX)
    if colouring.node_rings:
        # The labels must clear the rings.
        size *= _RING_PER_DIAMETER
    if labels is None and len(points) > _MOST_LABELLED:
        wanted = [*terminals[:_MOST_LABELLED], *colouring.worst_nodes]
        _draw_labels(ax, network, points, _without_overlaps(points, wanted), size)
    elif labels is None or labels:
        _draw_labels(ax, network, points, list(range(len(points))), size)
    ax.margins(_MARGIN_SHARE)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()


def _node_size(network: Network, points: Floats) -> float:
    """The nodes' diameter in typographic points, which leaves most short links in sight."""
    ends = points[list(columns_of(network).ends)].reshape(-1, 2, 2)
    lengths = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    size = _DIAMETER_BY_COUNT / len(points) ** 0.5
    if lengths.any():
        extent = np.ptp(points, axis=0).max()
        short_share = np.quantile(lengths[lengths > 0], _SHORT_LINK_QUANTILE) / extent
        size = min(size, _DIAMETER_BY_LINK * short_share)
    return float(np.clip(size, _SMALLEST_DIAMETER, _LARGEST_DIAMETER))


def _draw_links(colouring: Colouring, lines: Floats, size: float) -> list[Any]:
    """Draw the links, with dashes for standby links and arrows on one-way links.

    This and the other functions that draw marks return their entries for the legend.
    """
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    ax, colours, weights = colouring.ax, colouring.link_colours, colouring.link_weights
    # The links that matter most lie on top.
    order = np.argsort(weights, kind="stable")
    usual_width = _BASE_LINK_WIDTH + size * _LINE_WIDTH_PER_DIAMETER
    widths = usual_width * (1 + _IMPORTANT_LINK_WIDENING * weights)
    links, standby = colouring.network.links, set(standby_links(colouring.network))
    drawn = LineCollection(list(lines[order]), colors=colours[order], linewidths=widths[order])
    if standby:
        drawn.set_linestyle([_DASHES if links[link] in standby else "solid" for link in order])
    ax.add_collection(drawn)
    middle = lines.shape[1] // 2
    for line, link in zip(lines, links, strict=True):
        if link.directed:
            dx, dy = line[middle + 1] - line[middle - 1]
            degrees = np.degrees(np.arctan2(dy, dx))
            ax.plot(
                *line[middle],
                marker=_arrowhead(degrees),
                markersize=size + 4,
                color=_INK,
                mew=0,
                zorder=3.5,
            )
    return [Line2D([], [], ls=_DASHES, color=_INK, label="standby link")] if standby else []


def _arrowhead(degrees: float) -> Any:
    """A marker that points in this direction, counted anticlockwise from the x axis."""
    from matplotlib.path import Path
    from matplotlib.transforms import Affine2D

    head = Path([(1, 0), (-0.7, 0.6), (-0.3, 0), (-0.7, -0.6), (1, 0)], closed=True)
    return head.transformed(Affine2D().rotate_deg(degrees))


def _draw_nodes(
    colouring: Colouring, points: Floats, terminals: list[int], sources: list[int], size: float
) -> list[Any]:
    """Draw sources as squares, the other terminals as diamonds, and all else as circles."""
    ax, fills = colouring.ax, colouring.node_fills.copy()
    fills[colouring.cut_off] = _CUT_OFF_COLOUR
    diamonds = sorted(set(terminals) - set(sources))
    unmarked = set(range(len(points))) - {*diamonds, *sources}
    # The darkest nodes are drawn last, so that they show where nodes overlap.
    others = sorted(unmarked, key=lambda node: -fills[node].sum())
    outline: dict[str, Any] = {
        "edgecolors": _INK,
        "linewidths": size * _LINE_WIDTH_PER_DIAMETER,
        "zorder": 3,
    }
    ax.scatter(points[others, 0], points[others, 1], s=size**2, facecolors=fills[others], **outline)
    legend = []
    for name, marker, group in (("source", "s", sources), ("terminal", "D", diamonds)):
        if group:
            area, outline["linewidths"] = max(size, _SMALLEST_MARKED_DIAMETER) ** 2, 1.0
            ax.scatter(
                points[group, 0],
                points[group, 1],
                s=area,
                facecolors=fills[group],
                marker=marker,
                **outline,
            )
            legend.append(_legend_entry(name, marker, "white"))
    if rings := colouring.node_rings:
        x, y = points[list(rings)].T
        area, width = (size * _RING_PER_DIAMETER) ** 2, size * _RING_WIDTH_PER_DIAMETER
        colours: Any = list(rings.values())
        ax.scatter(x, y, area, "white", edgecolors=colours, linewidths=width, zorder=2.5)
    if colouring.cut_off:
        legend.append(_legend_entry("cut off", "o", _CUT_OFF_COLOUR))
    return legend


def _draw_devices(colouring: Colouring, lines: Floats, ends: np.ndarray, size: float) -> list[Any]:
    """Draw a bar across each link that has a breaker or a switch, near the end at which it sits."""
    from matplotlib.path import Path

    if not colouring.devices:
        return []
    links, nodes = np.array(colouring.devices).T
    last = lines.shape[1] - 1
    step = round(last * _DEVICE_SHARE)
    steps = np.where(ends[links, 0] == nodes, step, last - step)
    dx, dy = (lines[links, steps + 1] - lines[links, steps - 1]).T
    across = np.column_stack([-dy, dx]) / np.hypot(dx, dy)[:, None] / 2
    x, y = lines[links, steps].T
    width = _BASE_LINK_WIDTH + size * _LINE_WIDTH_PER_DIAMETER
    area = (size * _DEVICE_PER_DIAMETER) ** 2
    bars = colouring.ax.scatter(x, y, area, edgecolors=_INK, linewidths=width, zorder=3.2)
    # One collection with a marker for each point draws far faster than a call for each device.
    bars.set_paths([Path([-half, half]) for half in across])
    return [_legend_entry(colouring.device_legend, "|", _INK)]


def _cross_out(colouring: Colouring, points: Floats, lines: Floats) -> list[Any]:
    """Put a cross on the middle of each link that is down, and on each such node."""
    middles = lines[colouring.links_down, lines.shape[1] // 2]
    x, y = np.vstack([middles, points[colouring.nodes_down]]).T
    if not len(x):
        return []
    style: dict[str, Any] = {"marker": "X", "edgecolors": "white", "linewidths": 0.8, "zorder": 3.8}
    colouring.ax.scatter(x, y, _CROSS_DIAMETER**2, "black", **style)
    return [_legend_entry("down", "X", "black")]


def _legend_entry(name: str, marker: str, fill: Any) -> Any:
    from matplotlib.lines import Line2D

    return Line2D([], [], marker=marker, ls="", mfc=fill, mec=_INK, label=name)


def _without_overlaps(points: Floats, wanted: list[int]) -> list[int]:
    """The `wanted` nodes, without those whose label would cover that of an earlier one."""
    label_size = np.ptp(points, axis=0).max() * np.array(_LABEL_EXTENT)
    kept: list[int] = []
    for node in wanted:
        if all((abs(points[node] - points[other]) > label_size).any() for other in kept):
            kept.append(node)
    return kept


def _draw_labels(
    ax: Axes, network: Network, points: Floats, numbers: list[int], size: float
) -> None:
    from matplotlib.patheffects import withStroke

    for number in numbers:
        ax.annotate(
            printable(str(network.nodes[number])),
            tuple(points[number]),
            xytext=(0, size / 2 + 2),
            textcoords="offset points",
            ha="center",
            va="bottom",
            fontsize="small" if len(numbers) <= _MOST_LABELLED else "xx-small",
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
            zorder=4,
            **NO_TEX,
        )
