"""The places on a map where lines touch, or nearly do, without being joined."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import TypeAlias

import numpy as np

from netrel._io.geography import Point

Path: TypeAlias = list[Point]

# Long segments have many ends in their circles. No more than this many, for each segment on
# average, are compared with them, which keeps the search linear.
_MOST_ENDS_A_SEGMENT = 50


def loose_ends(
    lines: Sequence[list[Path]], ends: Sequence[tuple[Point, Point]], near: float
) -> list[Point]:
    """The `ends` that lie within `near` of one of the `lines` that does not end there."""
    from scipy.spatial import KDTree

    numbers = {point: number for number, point in enumerate(dict.fromkeys(chain(*ends)))}
    steps = [
        (*start, *stop, numbers[first], numbers[last])
        for paths, (first, last) in zip(lines, ends, strict=True)
        for path in paths
        for start, stop in pairwise(path)
    ]
    if not steps:
        return []
    points, table = np.array(list(numbers)), np.array(steps)
    starts, spans, own_ends = table[:, :2], table[:, 2:4] - table[:, :2], table[:, 4:]
    tree, middles = KDTree(points), starts + spans / 2
    radii = np.hypot(*spans.T) / 2 + near
    counts = tree.query_ball_point(middles, radii, return_length=True)
    by_count = np.argsort(counts, kind="stable")
    searched = by_count[counts[by_count].cumsum() <= _MOST_ENDS_A_SEGMENT * len(steps)]
    segment = np.repeat(searched, counts[searched])
    found = tree.query_ball_point(middles[searched], radii[searched])
    end = np.array([number for numbers_found in found for number in numbers_found], dtype=int)

    # The nearest point of a segment is the projection onto it, kept between its two vertices.
    offsets, spans = points[end] - starts[segment], spans[segment]
    squares = np.maximum((spans**2).sum(axis=1), np.finfo(float).tiny)
    shares = np.clip((offsets * spans).sum(axis=1), 0, squares) / squares
    is_near = np.hypot(*(offsets - shares[:, None] * spans).T) <= near
    is_joined = (own_ends[segment] == end[:, None]).any(axis=1)
    return [(x, y) for x, y in points[np.unique(end[is_near & ~is_joined])].tolist()]
