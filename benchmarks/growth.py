"""How time and memory grow with a network's width and length, and what bounds reach.

So that machines can be compared, times are also given in units of a yardstick, called a yard:
Graphillion's time, in this run, for all terminals of a 12x12 grid.
"""

import os
from collections.abc import Mapping
from functools import partial

import netrel
from cases import case_of
from exact import promising_orders, time_setting
from timing import best_time, header, in_own_process, peak_mebibytes, row

WIDE = [f"grid/{side}x{side}" for side in range(10, 16)] + ["complete/18", "complete/20"]
LONG = [f"grid/{length}x4" for length in (1000, 10_000, 100_000)]
# Each of these is a network, its terminals, q and rtol.
LARGE = [
    ("backbone/world", "two", 1e-3, 1e-9),
    ("backbone/world", "all", 1e-3, 1e-9),
    ("backbone/europe", "two", 1e-2, 1e-9),
    ("gabriel/500/1", "two", 0.1, 1e-4),
    ("grid/20x20", "all", 0.1, 1e-3),
    ("grid/50x50", "two", 1e-6, 1e-9),
    ("grid/110x110", "all", 1e-6, 1e-3),
]
# A state goes through two links before it is merged: two outcomes of the first, four of the second.
TRANSITIONS_PER_STATE = 6


def measure(
    name: str, which: str, q: float, rtol: float, threads: int | None
) -> tuple[float, Mapping[str, int], int]:
    """The seconds, the result's stats and the peak MiB. The peak needs a process of its own."""
    _, links, terminals = case_of(name, which)
    ask = partial(
        netrel.reliability, terminals=terminals, rtol=rtol, threads=threads, progress=False
    )
    seconds, result = best_time(lambda: ask(netrel.Network(links, q=q)), enough=2)
    return seconds, result.stats, peak_mebibytes()


def yard_seconds() -> float:
    yardstick = case_of("grid/12x12", "all")
    return time_setting(yardstick, promising_orders(yardstick)[0], os.cpu_count() or 1).seconds


def main() -> None:
    yard = yard_seconds()
    print(f"A yard is {yard:.2f} s.")

    header(
        "all terminals, exact",
        "width",
        "states",
        "seconds",
        "yards",
        "ns a transition",
        "gain of all cores",
        "peak (MiB)",
    )
    for name in WIDE + LONG:
        q = 1e-3 if name in LONG else 0.1
        seconds, stats, peak = in_own_process(measure, name, "all", q, 0, None)
        one_thread = in_own_process(measure, name, "all", q, 0, 1)[0]
        transitions = stats["states"] * TRANSITIONS_PER_STATE
        nanoseconds = "" if stats["subsets"] else one_thread / transitions * 1e9
        row(
            name,
            stats["width"],
            stats["subsets"] or stats["states"],
            seconds,
            seconds / yard,
            nanoseconds,
            one_thread / seconds,
            peak,
        )

    header("network, terminals", "q", "rtol", "width", "seconds", "yards", "peak (MiB)")
    for name, which, q, rtol in LARGE:
        seconds, stats, peak = in_own_process(measure, name, which, q, rtol, None)
        row(f"{name}, {which}", q, rtol, stats["width"], seconds, seconds / yard, peak)


if __name__ == "__main__":
    main()
