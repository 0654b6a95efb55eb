"""Small calls and batches beside Graphillion, and analyses beside one exact question."""

from collections.abc import Callable
from functools import partial

import numpy as np

import netrel
from cases import Case, case_of
from exact import P, promising_orders, time_setting
from timing import best_time, header, insist_on_agreement, row

BRIDGE = Case("five links", [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)], [1, 4])
CALLS, ROWS = 1000, 10_000


def each_call(call: Callable[[], object]) -> float:
    return best_time(lambda: [call() for _ in range(CALLS)])[0] / CALLS


def graphillion(case: Case) -> float:
    timing = min(time_setting(case, order, 1) for order in promising_orders(case))
    ours = netrel.reliability(netrel.Network(case.links, p=P), case.terminals)
    insist_on_agreement(case.name, ours.reliability, timing.reliability)
    return timing.seconds


def calls_and_batches() -> None:
    header("one value", "netrel (µs)", "Graphillion (µs)", "ratio")
    _, links, ends = BRIDGE
    network, theirs = netrel.Network(links, p=P), graphillion(BRIDGE)
    calls = {
        "a new network": lambda: netrel.reliability(netrel.Network(links, p=P), ends),
        "a network that is kept": partial(netrel.reliability, network, ends),
        "a model": partial(netrel.compile(network, ends).reliability, np.full(len(links), P)),
    }
    for title, call in calls.items():
        ours = each_call(call)
        row(f"five links, {title}", ours * 1e6, theirs * 1e6, theirs / ours)
    for case in (BRIDGE, case_of("sndlib/germany50", "two"), case_of("gabriel/100/1", "all")):
        model = netrel.compile(netrel.Network(case.links), case.terminals)
        rows = np.random.default_rng(0).uniform(0.8, 1, (ROWS, len(case.links)))
        ours, theirs = best_time(partial(model.reliability, rows))[0] / ROWS, graphillion(case)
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
        _, links, ends = case_of(name, "two")
        network = netrel.Network(links, q=q)
        calls = [(netrel.reliability, ends), (netrel.per_node, ends[:1]), (netrel.importance, ends)]
        one, every, ranked = (best_time(partial(f, network, it, rtol=rtol))[0] for f, it in calls)
        row(f"{name}, {rtol:g}", one * 1e3, every / one, ranked / one)


if __name__ == "__main__":
    calls_and_batches()
    analyses()
