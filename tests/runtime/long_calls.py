"""A call of each kind that would run for hours. As a script, it stops each with Ctrl-C."""

import signal
import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import netrel
from support import grid

HOPELESS = netrel.Network(grid(22, 22), p=0.5)
REPAIRED = netrel.Network(grid(22, 22), p=netrel.Repairable(1, 1))
BLOCKS = netrel.Network(grid(22, 22), p=netrel.PERFECT, nodes=dict.fromkeys(HOPELESS.nodes, 0.5))
CITY = netrel.Network(grid(60, 60), q=5e-3)
ENDS = [(0, 0), (21, 21)]
TRAFFIC = {((0, column), (21, column)): 1 for column in range(3)}


def batch(evaluate, links, **limits):
    return evaluate(np.broadcast_to(0.5, (10**8, links)), **limits)


def on_threads(call, **limits):
    # Leaving the pool waits for its tasks, so they must stop too.
    with ThreadPoolExecutor(2) as pool:
        return call(executor=pool, **limits)


RECORDING = {
    "compile": partial(netrel.compile, HOPELESS),
    "thinned compile": partial(netrel.compile, HOPELESS, rtol=1e-9),
    "importance": partial(netrel.importance, HOPELESS, rtol=0),
    "per_node": partial(netrel.per_node, HOPELESS, ENDS, rtol=0),
    "pairwise": partial(netrel.pairwise, HOPELESS, rtol=0),
    "pairwise on threads": partial(on_threads, partial(netrel.pairwise, HOPELESS, rtol=0)),
    "service": partial(netrel.service, HOPELESS, ENDS, rtol=0),
    "service of traffic": partial(netrel.service, HOPELESS, traffic=TRAFFIC, rtol=0),
    "split service": partial(netrel.service, CITY, [(0, 0)], rtol=1e-12),
    "split service on threads": partial(
        on_threads, partial(netrel.service, CITY, [(0, 0)], rtol=0)
    ),
    "split value": partial(netrel.reliability, CITY, rtol=1e-15),
    "polynomial": partial(netrel.polynomial, HOPELESS),
    "survival signature": partial(netrel.survival_signature, HOPELESS, types=[0, 1] * 462),
    "importance by cut sets": partial(netrel.cut_set_importance, HOPELESS),
    "curve": partial(netrel.curve, HOPELESS, times=[1]),
    "mttf": partial(netrel.mttf, HOPELESS),
    "availability": partial(netrel.availability, REPAIRED),
    "sdp": partial(netrel.sdp, HOPELESS),
    "sdp_pairs": partial(netrel.sdp_pairs, HOPELESS, [ENDS]),
    "formula": partial(netrel.formula, HOPELESS),
}
STREAMING = {
    "paths": lambda **limits: deque(netrel.minimal_paths(HOPELESS, ENDS, **limits), 0),
    "paths of blocks": lambda **limits: deque(netrel.minimal_paths(BLOCKS, ENDS, **limits), 0),
    "cuts": lambda **limits: deque(netrel.minimal_cuts(HOPELESS, ENDS, **limits), 0),
    "outages": partial(netrel.outages, HOPELESS, ENDS, max_size=20),
    # The last argument of each of these two is the number of links in its grid.
    "batch": partial(batch, netrel.compile(netrel.Network(grid(7, 7))).reliability, 84),
    "evaluate": partial(batch, netrel.sdp(netrel.Network(grid(3, 4))).evaluate, 17),
}
SAMPLING = {
    method: partial(netrel.simulate, HOPELESS, ENDS, method=method, rtol=1e-9)
    for method in ("auto", "crude", "lazy", "stepwise", "permutation", "sweep")
}
SAMPLING["crude on threads"] = partial(on_threads, SAMPLING["crude"])

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for name, call in (RECORDING | STREAMING | SAMPLING).items():
        try:
            threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
            call()
        except KeyboardInterrupt:
            print(name, flush=True)
