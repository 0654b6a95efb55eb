"""The sweep, the folds and the samplers at each level of vector instructions, on one thread.

Each task is timed at all levels in turn, so that a busy spell of the machine slows them alike.
"""

import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import cache, partial
from multiprocessing import get_context

import numpy as np

import netrel
from cases import case_of
from timing import best_time, header, row

LEVELS = ["baseline", "avx2", "avx512"]
ROUNDS = 5


@cache
def tasks() -> dict[str, Callable[[], object]]:
    def question(name: str, which: str, q: float = 0.1, **options: bool) -> tuple[object, object]:
        _, links, terminals = case_of(name, which)
        return netrel.Network(links, q=q, **options), terminals

    exact = partial(netrel.reliability, rtol=0, threads=1)
    grid, backbone = question("grid/10x10", "all"), question("gabriel/100/1", "all")
    acyclic, _ = question("grid/14x14", "two", directed=True)
    model = netrel.compile(*backbone)
    rows = np.random.default_rng(0).uniform(0.8, 1, (10_000, len(backbone[0].links)))
    sample = partial(netrel.simulate, *question("gabriel/500/1", "two"), rng=1, threads=1)
    return {
        "partition sweep, grid/10x10": partial(exact, *grid),
        "the same, thinned, grid/30x30": partial(
            exact, *question("grid/30x30", "all", 1e-3), rtol=1e-6
        ),
        "tally sweep, grid/8x8": partial(exact, *question("grid/8x8", "all"), at_least=63),
        "matrix sweep, acyclic grid/14x14": partial(exact, acyclic, [1, 14 * 14]),
        "importance, grid/10x10": partial(netrel.importance, *grid, rtol=0, threads=1),
        "10,000 rows of a model, gabriel/100/1": partial(model.reliability, rows, threads=1),
        "their gradients": partial(model.gradient, rows, threads=1),
        "a million crude trials, gabriel/500/1": partial(sample, method="crude", samples=10**6),
    }


def seconds_of(title: str) -> float:
    return best_time(tasks()[title], enough=0.1)[0]


def main() -> None:
    levels = LEVELS[: LEVELS.index(str(netrel.config()["simd"])) + 1]
    header("milliseconds", *levels)
    with ExitStack() as stack:
        pools = []
        for level in levels:
            # A worker reads the variable as it starts, which it does for its first task.
            os.environ["NETREL_SIMD"] = level
            pools.append(stack.enter_context(ProcessPoolExecutor(1, get_context("spawn"))))
            assert pools[-1].submit(netrel.config).result()["simd"] == level
        for title in tasks():
            times = [
                [pool.submit(seconds_of, title).result() for pool in pools] for _ in range(ROUNDS)
            ]
            row(title, *(1e3 * min(column) for column in zip(*times, strict=True)))


if __name__ == "__main__":
    main()
