"""The exceptions that netrel raises, and its warnings."""

from __future__ import annotations

import sys
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from netrel import Availability, Curve, Importance, NodeResults, PairResults, Result, Service


# Each error sets `__module__`, so that tracebacks and pickles call it by its public name.
class NetrelError(Exception):
    """The base of every error that netrel raises.

    It is raised itself where neither the input nor a limit is at fault, as when an executor has
    lost a worker.

    Examples
    --------
    >>> import netrel
    >>> try:
    ...     netrel.Network([("a", "b")], p=2)
    ... except netrel.NetrelError as error:
    ...     print(type(error).__name__)
    InputError
    """

    __module__ = "netrel"


class InputError(NetrelError, ValueError):
    """A network, a question, an option or a file is wrong.

    The message names the link, node, file, line or column at fault. It is also a `ValueError`.

    Examples
    --------
    >>> import netrel
    >>> netrel.reliability(netrel.Network([("a", "b")], p=0.9), [])
    Traceback (most recent call last):
        ...
    netrel.InputError: terminals is empty: name some nodes, or pass None for all of them
    """

    __module__ = "netrel"


class LimitError(NetrelError):
    """A computation would pass its limit on time or memory. The message says what to try.

    Attributes
    ----------
    best : Result, NodeResults, PairResults, Importance, Curve, Availability, Service or None
        What `reliability`, `per_node`, `pairwise`, `importance`, `curve`, `availability` or
        `service` knew when it stopped, of the type that the call returns. Its bounds are true, but
        further apart than was asked. It is None from other calls, and from these if they were
        stopped before they had anything to show.

    Examples
    --------
    >>> import netrel
    >>> mesh = netrel.Network([(u, v) for u in range(40) for v in range(u)], q=0.5)
    >>> try:
    ...     netrel.reliability(mesh, rtol=0, max_memory=4 << 20)
    ... except netrel.LimitError as error:
    ...     low, high = error.best.unreliability_bounds
    >>> low < 40 * 0.5**39 < high
    True
    """

    __module__ = "netrel"

    best: (
        Result[float]
        | NodeResults
        | PairResults
        | Importance
        | Curve
        | Availability
        | Service
        | None
    ) = None


def warn(message: str) -> None:
    """Warn at the first line outside netrel, however deep the call."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "netrel":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
