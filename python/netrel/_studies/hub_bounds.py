"""Rough bounds on all pairs of nodes, from one study of the supply from a single hub.

Traffic takes a study for each node that sends any, so a limit may come before most have had their
turn. Over two-way links one study bounds them all. With u(a) the chance that a is cut off from the
hub, a pair (a, b) is cut off

- only if one of them is cut off from the hub, which has at most the chance u(a) + u(b);
- whenever just one of them is, which has at least the chance |u(a) - u(b)|.
"""

from __future__ import annotations

import numpy as np

from netrel import _core
from netrel._base.arrays import Floats
from netrel._network.columns import NetworkColumns
from netrel._studies.demands import CoreConsumers

# With fewer groups than this, the hub's study would add too much to their own.
_LEAST_GROUPS = 10


def hub_consumers(columns: NetworkColumns, consumers: CoreConsumers) -> CoreConsumers | None:
    """Every node, as supplied from the one with the most links, if that study is worth making."""
    if columns.one_way or len(consumers.groups) < _LEAST_GROUPS:
        return None
    count = len(columns.nodes)
    hub = int(np.bincount(np.asarray(columns.ends, np.intp), minlength=count).argmax())
    return CoreConsumers([([hub], count)], np.arange(count), np.ones(count), np.ones(count))


def narrow(figures: _core._Figures, consumers: CoreConsumers, from_hub: _core._Figures) -> None:
    """Narrow the bounds of the pairs in `figures` that have not had their turn."""
    senders, counts = zip(
        *((sources[0], count) for sources, count in consumers.groups), strict=True
    )
    rows = np.flatnonzero(figures["undecided"] == 1)
    ends = np.stack([np.repeat(senders, counts)[rows], consumers.nodes[rows]])
    least: Floats = from_hub["unavailability"][ends]
    most = least + from_hub["undecided"][ends]
    low = (least - most[::-1]).max(axis=0, initial=0)
    figures["unavailability"][rows], figures["availability"][rows] = low, 1 - low
    figures["undecided"][rows] = np.minimum(most.sum(axis=0), 1) - low
