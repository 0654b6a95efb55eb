"""Small calls and batches beside Graphillion, and analyses beside one exact question."""

from collections.abc import Callable
from functools import partial

import numpy as np

import netrel
from cases import Case, case_of
from exact import P, promising_orders, time_setting
from timing import best_time, header, insist_on_agreement, row

BRIDGE = Case("five links", [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)], [1, 4])
# One call or one row is too quick for the clock, so this many are timed together.
CALLS, ROWS = 1000, 10_000


def seconds_per_call(call: Callable[[], object]) -> float:
    return best_time(lambda: [call() for _ in range(CALLS)])[0] / CALLS


def graphillion_seconds(case: Case) -> float:
    """Graphillion's best time on one thread, after checking that it agrees with netrel."""
    timing = min(time_setting(case, order, 1) for order in promising_orders(case))
    ours = netrel.reliability(netrel.Network(case.links, p=P), case.terminals)
    insist_on_agreement(case.name, ours.reliability, timing.reliability)
    return timing.seconds


def calls_and_batches() -> None:
    header("one value", "netrel (µs)", "Graphillion (µs)", "ratio")
    _, links, terminals = BRIDGE
    network, theirs = netrel.Network(links, p=P), graphillion_seconds(BRIDGE)
    calls = {
        "a new network": lambda: netrel.reliability(netrel.Network(links, p=P), terminals),
        "a network that is kept": partial(netrel.reliability, network, terminals),
        "a model": partial(netrel.compile(network, terminals).reliability, np.full(len(links), P)),
    }
    for title, call in calls.items():
        ours = seconds_per_call(call)
        row(f"five links, {title}", ours * 1e6, theirs * 1e6, theirs / ours)
    for case in (BRIDGE, case_of("sndlib/germany50", "two"), case_of("gabriel/100/1", "all")):
        model = netrel.compile(netrel.Network(case.links), case.terminals)
        rows = np.random.default_rng(0).uniform(0.8, 1, (ROWS, len(case.links)))
        ours, theirs = (
            best_time(partial(model.reliability, rows))[0] / ROWS,
            graphillion_seconds(case),
        )
        row(f"{case.name}, a row of a batch", ours * 1e6, theirs * 1e6, theirs / ours)


def analyses() -> None:
    header(
        "network, rtol", "one question (ms)", "per_node, in questions", "importance, in questions"
    )
    for name, q, rtol in (
        ("sndlib/germany50", 0.1, 0),
        ("gabriel/100/0", 0.1, 0),
        ("backbone/europe", 0.01, 1e-6),
    ):
        _, links, terminals = case_of(name, "two")
        network = netrel.Network(links, q=q)
        calls = [
            (netrel.reliability, terminals),
            (netrel.per_node, terminals[:1]),
            (netrel.importance, terminals),
        ]
        question, per_node, importance = (
            best_time(partial(analysis, network, nodes, rtol=rtol))[0] for analysis, nodes in calls
        )
        row(f"{name}, {rtol:g}", question * 1e3, per_node / question, importance / question)


def wide_models() -> None:
    header("all terminals, q = 0.001", "rtol", "nodes", "compile (s)", "bounds of a row (ms)")
    for name, rtol in ("grid/20x20", 1e-9), ("grid/30x30", 1e-6), ("backbone/europe", 1e-9):
        network = netrel.Network(case_of(name, "all").links, q=1e-3)
        seconds, model = best_time(partial(netrel.compile, network, rtol=rtol), enough=2)
        evaluating = best_time(partial(model.unreliability_bounds, q=5e-4))[0]
        row(name, rtol, model.stats["states"], seconds, evaluating * 1e3)


if __name__ == "__main__":
    calls_and_batches()
    analyses()
    wide_models()
