"""Prints how time and memory grow with a network's width, on square grids with all terminals."""

import multiprocessing
import resource
import sys
import time

import networkx as nx

import netrel

SIDES = range(10, 16)


def measure(side: int) -> str:
    network = netrel.Network.from_networkx(nx.grid_2d_graph(side, side), p=0.9)
    start = time.perf_counter()
    stats = netrel.reliability(network, rtol=0).stats
    seconds = time.perf_counter() - start
    # macOS counts in bytes, Linux in KiB.
    shift = 20 if sys.platform == "darwin" else 10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> shift
    return f"| {side}x{side} | {stats['width']} | {stats['states']:,} | {seconds:.3f} | {peak:,} |"


def main() -> None:
    print("| grid | width | states | seconds | peak of the process (MiB) |")
    print("|---|--:|--:|--:|--:|")
    # A process for each grid, so that each has a peak of its own.
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for row in pool.imap(measure, SIDES):
            print(row, flush=True)


if __name__ == "__main__":
    main()
