"""Times netrel beside Graphillion, checks that their answers agree, and prints the ratios.

Both start from a list of links. netrel's is shuffled, and its search for an order is on the clock.
Graphillion's best built-in order, start node and thread count are found off the clock.
"""

import argparse
import math
import multiprocessing
import os
import random
import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from graphillion import GraphSet

import netrel
from cases import Case, cases

P = 0.9
TRAVERSALS = ["greedy", "bfs", "dfs", "as-is"]
ORDERS_TIMED = 3


class Order(NamedTuple):
    links: list[tuple[int, int]]
    traversal: str
    source: int


class Timing(NamedTuple):
    seconds: float
    reliability: float
    setting: str = ""


def best_time(run: Callable[[], float]) -> Timing:
    """The shortest of up to 20 runs, or of as many as start within half a second."""
    times: list[float] = []
    while len(times) < 20 and sum(times) < 0.5:
        start = time.perf_counter()
        reliability = run()
        times.append(time.perf_counter() - start)
    return Timing(min(times), reliability)


def time_netrel(case: Case) -> Timing:
    links = random.Random(0).sample(case.links, len(case.links))
    return best_time(
        lambda: float(netrel.reliability(netrel.Network(links, p=P), case.terminals, rtol=0))
    )


def time_setting(case: Case, order: Order, threads: int) -> Timing:
    def run() -> float:
        GraphSet.set_universe(order.links, traversal=order.traversal, source=order.source)
        return GraphSet.reliability(dict.fromkeys(case.links, P), case.terminals)

    GraphSet.omp_set_num_threads(threads)
    return best_time(run)._replace(setting=f"{order.traversal}, {threads}")


def promising_orders(case: Case) -> list[Order]:
    """Of all its traversals from all nodes, those that keep Graphillion's frontier narrowest."""
    degree = Counter(node for link in case.links for node in link)
    by_work = {}
    for links, traversal, source in product([case.links, sorted(case.links)], TRAVERSALS, degree):
        GraphSet.set_universe(links, traversal=traversal, source=source)
        seen: Counter[int] = Counter()
        width, work = 0, 0
        for link in GraphSet.universe():
            seen.update(link)
            width += sum((seen[node] == 1) - (seen[node] == degree[node]) for node in link)
            work += 3**width
        by_work.setdefault(work, Order(links, traversal, source))
    return [by_work[work] for work in sorted(by_work)[:ORDERS_TIMED]]


def time_graphillion(case: Case, patience: float) -> Timing | None:
    """Each setting runs in a process of its own, because a call cannot be interrupted."""
    timings = []
    for order, threads in product(promising_orders(case), {1, os.cpu_count() or 1}):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            # The start of the process must not count against the peer.
            pool.apply(time.sleep, (0,))
            job = pool.apply_async(time_setting, (case, order, threads))
            with suppress(multiprocessing.TimeoutError):
                timings.append(job.get(patience))
    return min(timings, default=None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="run the cases with this in their name")
    parser.add_argument("--patience", type=float, default=20, help="seconds to wait for the peer")
    options = parser.parse_args()

    print(
        "| network, terminals | links | netrel (ms) | Graphillion (ms) | order, threads | ratio |"
    )
    print("|---|--:|--:|--:|---|--:|")
    ratios = []
    for case in (it for it in cases() if options.only in it.name):
        ours, theirs = time_netrel(case), time_graphillion(case, options.patience)
        if theirs is None:
            peer = f"over {options.patience * 1e3:,.0f} | | "
        elif math.isclose(ours.reliability, theirs.reliability, rel_tol=1e-10):
            ratios.append(theirs.seconds / ours.seconds)
            peer = f"{theirs.seconds * 1e3:,.1f} | {theirs.setting} | {ratios[-1]:,.0f}"
        else:
            sys.exit(f"{case.name}: netrel {ours.reliability}, Graphillion {theirs.reliability}")
        print(
            f"| {case.name} | {len(case.links)} | {ours.seconds * 1e3:.3f} | {peer} |", flush=True
        )
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"\nBoth finished {len(ratios)} cases, and agree on all of them.")
        print(f"Ratio: geometric mean {mean:.0f}, least {min(ratios):.1f}.")


if __name__ == "__main__":
    main()
