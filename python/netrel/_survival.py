"""The integral of a falling function over all positive times, whatever its time scale."""

import math
from collections.abc import Callable

import numpy as np

from netrel._chances import Floats
from netrel._errors import LimitError

# The integral is taken over the logarithm of time, between about the least and the largest float.
_EDGES = np.arange(-704.0, 705.0, 16.0)
# Lobatto's five-point rule on [0, 1]. It samples both ends, so no drop can hide beside one.
_NODES = (1 + np.array([-1, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1])) / 2
_WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180
_RTOL_PER_PANEL = 1e-13
_MOST_PANELS = 4096
_WORST_RTOL = 1e-6


def integral(survival: Callable[[Floats], Floats]) -> float:
    """`survival` takes an array of times. The result is `inf` if the tail is too heavy."""

    def density(logs: Floats) -> Floats:
        times = np.exp(logs)
        return survival(times.ravel()).reshape(times.shape) * times

    def rule(starts: Floats, width: float) -> Floats:
        sums: Floats = (density(starts[:, None] + width * _NODES) * _WEIGHTS).sum(axis=1)
        return sums * width

    at_edges = density(_EDGES)
    width = float(_EDGES[1] - _EDGES[0])
    # The function falls, so t R(t) is below the integral, and bounds the next panel from above.
    starts = _EDGES[:-1][at_edges[:-1] * math.exp(width) > 1e-17 * at_edges.max()]
    wholes, settled, error = rule(starts, width), 0.0, 0.0
    while len(starts):
        width /= 2
        starts = np.concatenate([starts, starts + width])
        halves = rule(starts, width)
        finer = halves.reshape(2, -1).sum(axis=0)
        changes = abs(finer - wholes)
        tolerance = _RTOL_PER_PANEL * (settled + finer.sum())
        if len(changes) > _MOST_PANELS:
            # A discrete lifetime has more steps than can be followed.
            tolerance = max(tolerance, np.sort(changes)[-_MOST_PANELS // 2])
        # On a wide panel the rule sees too little of the exponential to judge itself.
        is_done = (changes <= tolerance) & (width <= 1) | (width < 1e-15)
        settled += finer[is_done].sum()
        error += changes[is_done].sum()
        is_open = np.tile(~is_done, 2)
        starts, wholes = starts[is_open], halves[is_open]
    if error > _WORST_RTOL * settled:
        raise LimitError(
            f"the mean is about {settled:.4g}, but the reliability has too many steps for more "
            "digits; use continuous lifetimes"
        )
    return float(settled + _tail(at_edges, settled))


def _tail(at_edges: Floats, bulk: float) -> float:
    """What lies beyond the floats, if the function goes on falling as a power of time."""
    if at_edges[-1] <= 1e-17 * bulk:
        return 0.0
    slope = math.log(at_edges[-2] / at_edges[-1]) / (_EDGES[-1] - _EDGES[-2])
    return float(at_edges[-1] / slope) if slope > 1e-9 else math.inf
