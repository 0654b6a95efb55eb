"""The integral of a falling function over all positive times, whatever its time scale."""

import math
from collections.abc import Callable

import numpy as np

from netrel._chances import Floats
from netrel._distribution import precision_for_a_mean
from netrel._errors import LimitError

# The integral is taken over the logarithm of time, between about the least and the largest float.
_WIDTH = 16.0
_EDGES = np.arange(-704.0, 705.0, _WIDTH)
# A tail that falls as a power of time is followed to this many edges, and then known. Further out,
# the time in units of a small scale would overflow.
_EDGES_BEFORE_TAIL = 72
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
        with precision_for_a_mean():
            return survival(times.ravel()).reshape(times.shape) * times

    def rule(starts: Floats, width: float) -> Floats:
        sums: Floats = (density(starts[:, None] + width * _NODES) * _WEIGHTS).sum(axis=1)
        return sums * width

    at_edges = density(_EDGES)
    if _falls_as_a_power(at_edges[:_EDGES_BEFORE_TAIL]):
        at_edges = at_edges[:_EDGES_BEFORE_TAIL]
    width = _WIDTH
    # The function falls, so t R(t) is below the integral, and bounds the next panel from above.
    starts = _EDGES[: len(at_edges) - 1][at_edges[:-1] * math.exp(width) > 1e-17 * at_edges.max()]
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


def _slopes(at_edges: Floats) -> Floats:
    """By what power of time t R(t) falls, over each of the last two panels."""
    with np.errstate(all="ignore"):
        return np.log(at_edges[-3:-1] / at_edges[-2:]) / _WIDTH


def _falls_as_a_power(at_edges: Floats) -> bool:
    before, last = _slopes(at_edges).tolist()
    return bool(abs(before - last) < 1e-12 and last > 1e-6 - 1)


def _tail(at_edges: Floats, bulk: float) -> float:
    """What lies beyond the last edge, if the function goes on falling as a power of time."""
    if at_edges[-1] <= 1e-17 * bulk:
        return 0.0
    before, last = _slopes(at_edges).tolist()
    if last <= 1e-9:
        return math.inf
    tail = float(at_edges[-1] / last)
    # The slope may drift as it has, for all the panels that the tail takes to fade.
    if tail * abs(before - last) / (last * last * _WIDTH) > _WORST_RTOL * bulk:
        raise LimitError(
            f"the mean is over {bulk:.4g}, but too much of it lies beyond the largest float"
        )
    return tail
