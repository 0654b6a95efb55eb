"""What the benchmarks share: a stopwatch, a check that two answers agree, and Markdown tables."""

import math
import multiprocessing
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

Input = TypeVar("Input")
Value = TypeVar("Value")

# The shortest of more runs is less disturbed by other work, but the benchmarks take longer.
MOST_RUNS = 20


def best_time(run: Callable[[], Value], enough: float = 0.5) -> tuple[float, Value]:
    """The shortest time of the runs that start within `enough` seconds, and the last value."""
    return best_time_after(lambda: None, lambda _: run(), enough)


def best_time_after(
    prepare: Callable[[], Input], run: Callable[[Input], Value], enough: float = 0.5
) -> tuple[float, Value]:
    """As `best_time`, but each run gets a new input, which is prepared off the clock.

    A network keeps what it has worked out, so a second run on the same one has less to do.
    """
    times: list[float] = []
    while True:
        prepared = prepare()
        start = time.perf_counter()
        value = run(prepared)
        times.append(time.perf_counter() - start)
        if len(times) == MOST_RUNS or sum(times) >= enough:
            return min(times), value


def in_own_process(
    function: Callable[..., Value], *arguments: Any, patience: float | None = None
) -> Value | None:
    """Call `function` in a new process, and return None if it takes over `patience` seconds.

    That serves for a peer that cannot be interrupted, and for measuring a peak of memory.
    """
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        # The start of the process must not count against the function.
        pool.apply(callable, (function,))
        try:
            return pool.apply_async(function, arguments).get(patience)
        except multiprocessing.TimeoutError:
            return None


def peak_mebibytes() -> int:
    """This process's peak memory, on Linux. `getrusage` would count the parent's peak too."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) >> 10


def insist_on_agreement(name: str, ours: float, theirs: float, rtol: float = 1e-10) -> None:
    if not math.isclose(ours, theirs, rel_tol=rtol):
        sys.exit(f"{name}: netrel gives {ours}, and its peer {theirs}")


def header(*titles: str) -> None:
    print(f"\n| {' | '.join(titles)} |\n|---|{'--:|' * (len(titles) - 1)}")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(_text, cells))} |", flush=True)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:,.0f}" if 100 <= cell < 1e9 else f"{cell:.3g}"
    return f"{cell:,}" if isinstance(cell, int) else str(cell)
