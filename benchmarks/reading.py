"""How long reading takes, beside the usual Python reader of each format."""

import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import networkx as nx
import pandas as pd
from matpowercaseframes import CaseFrames

import netrel
from cases import matpower_case
from timing import best_time, header, insist_on_agreement, row

CASES = ["case_ACTIVSg10k", "case_ACTIVSg25k", "case_ACTIVSg70k"]


def branches_in_service(path: Path) -> int:
    return int(CaseFrames(str(path)).branch["BR_STATUS"].sum())


def edges_in_graphml(path: Path) -> int:
    return nx.read_graphml(path, force_multigraph=True).number_of_edges()


def edges_in_csv(path: Path) -> int:
    graph = nx.from_pandas_edgelist(pd.read_csv(path), edge_attr=True, create_using=nx.MultiGraph)
    return graph.number_of_edges()


def files(folder: Path) -> Iterator[tuple[Path, str, Callable[[Path], int]]]:
    """Yield each file, the name of its peer, and a function that counts its links with that."""
    for name in CASES:
        yield matpower_case(name), "matpowercaseframes", branches_in_service
    for name in (CASES[0], CASES[-1]):
        grid = netrel.read(matpower_case(name))
        links = [(f"bus {link.u}", f"bus {link.v}") for link in grid.links]
        data = {title: grid.link_data[title] for title in ("kind", "capacity", "BR_X")}
        network = netrel.Network(links, q=1e-3, link_data=data)
        for suffix, peer, count in (
            ("graphml", "NetworkX", edges_in_graphml),
            ("csv", "pandas, NetworkX", edges_in_csv),
        ):
            netrel.write(network, folder / f"{name}.{suffix}")
            yield folder / f"{name}.{suffix}", peer, count


def main() -> None:
    warnings.simplefilter("ignore")
    header("file", "links", "netrel (s)", "µs a link", "peer", "peer (s)", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        for path, peer, count in files(Path(folder)):
            ours, network = best_time(partial(netrel.read, path), enough=4)
            theirs, link_count = best_time(partial(count, path), enough=4)
            insist_on_agreement(path.name, len(network.links), link_count)
            row(path.name, link_count, ours, 1e6 * ours / link_count, peer, theirs, theirs / ours)


if __name__ == "__main__":
    main()
