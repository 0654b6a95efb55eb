"""Block diagrams: formulas beside pyrbd3, grids beside Graphillion, and importance beside SCRAM."""

import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx

import netrel
from cases import Case, case_of, graph_of
from exact import time_graphillion
from structure import PATIENCE, SNDLIB, P, beside_pyrbd3
from timing import best_time, header, insist_on_agreement, row

# SCRAM prints six digits.
SCRAM_RTOL = 1e-5


def diagram_of(links: list[tuple[int, int]], p: float = P) -> netrel.Network:
    nodes = dict.fromkeys((end for link in links for end in link), p)
    return netrel.Network(links, p=netrel.PERFECT, nodes=nodes)


def formulas() -> None:
    header("only nodes fail", "paths", "terms", "netrel (ms)", "pyrbd3 (ms)", "ratio")
    for case in (case_of(f"sndlib/{name}", "two") for name in [*SNDLIB, "cost266", "germany50"]):

        def derive(case: Case = case) -> netrel.Formula:
            return netrel.sdp(diagram_of(case.links), case.terminals)

        ours, value = best_time(lambda derive=derive: derive().evaluate())
        paths = sum(1 for _ in netrel.minimal_paths(diagram_of(case.links), case.terminals))
        cells = beside_pyrbd3(case, ours, value, links_fail=False)
        row(case.name, paths, len(derive()), ours * 1e3, *cells)


def grids() -> None:
    """No peer is run on these. Graphillion's time on another grid stands for the machine."""
    measure = time_graphillion(case_of("grid/12x12", "all"), PATIENCE).seconds
    header("between two corners", "components", "netrel (s)", "share of Graphillion's time")
    wide, links = list(graph_of("grid/13x13").edges), list(graph_of("grid/8x8").edges)
    seconds, _ = best_time(lambda: netrel.reliability(diagram_of(wide, 0.5), [1, 169], rtol=0), 2)
    row("13x13, nodes fail: the exact value", 169, seconds, seconds / measure)
    both = netrel.Network(links, nodes=dict.fromkeys(nx.Graph(links), P))
    for title, network, types in [
        ("nodes of two types", diagram_of(links), [0, 1] * 32),
        ("links of two types", netrel.Network(links), [0, 1] * 56),
        ("links of one type, nodes of another", both, [0] * 112 + [1] * 64),
    ]:
        count = partial(netrel.survival_signature, network, [1, 64], types=types)
        seconds, signature = best_time(count, 2)
        want = netrel.compile(network, [1, 64]).reliability([(0.9, 0.6)[own] for own in types])
        insist_on_agreement(title, signature({0: 0.9, 1: 0.6}), want)
        row(f"8x8, {title}: the signature", len(types), seconds, seconds / measure)
    print(f"\nGraphillion takes {measure:.2f} s for all terminals of a 12x12 grid.")


def fault_tree(outer: str, inner: str, sets: list[list[int]], q: list[float]) -> str:
    """An Open-PSA model, whose top event is the gate `outer` over an `inner` gate for each set."""

    def gate(name: str, kind: str, inputs: list[str]) -> str:
        formula = inputs[0] if len(inputs) == 1 else f"<{kind}>{''.join(inputs)}</{kind}>"
        return f'<define-gate name="{name}">{formula}</define-gate>'

    parts = [gate("top", outer, [f'<gate name="g{number}"/>' for number in range(len(sets))])]
    for number, members in enumerate(sets):
        parts.append(gate(f"g{number}", inner, [f'<basic-event name="e{x}"/>' for x in members]))
    for member in sorted({member for members in sets for member in members}):
        value = f'<float value="{q[member]}"/>'
        parts.append(f'<define-basic-event name="e{member}">{value}</define-basic-event>')
    return f'<opsa-mef><define-fault-tree name="t">{"".join(parts)}</define-fault-tree></opsa-mef>'


def scram(model: str) -> ElementTree.Element:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.xml")).write_text(model)
        command = ["scram", "--probability", "true", "--importance", "true", "-l", "100", path]
        return ElementTree.fromstring(
            subprocess.run(command, capture_output=True, check=True).stdout
        )


def check_against_scram(network: netrel.Network, case: Case, q: list[float]) -> float:
    """Compare every figure of every link, and return the seconds of SCRAM's exact run.

    SCRAM is given the minimal paths, and finds the cuts itself. It has no measure that is
    `cut_share`, so for that it is asked again, for the chance of each link's own cuts.
    """
    paths = netrel.minimal_paths(network, case.terminals)
    model = fault_tree("and", "or", [list(map(network.links.index, path)) for path in paths], q)
    seconds, exact = best_time(partial(scram, model))
    table = netrel.cut_set_importance(network, case.terminals)
    cuts = [[int(event.get("name")[1:]) for event in cut] for cut in exact.iter("product")]

    def agree(ours: float, element: ElementTree.Element, attribute: str) -> None:
        insist_on_agreement(case.name, ours, float(element.get(attribute)), SCRAM_RTOL)

    figures = {int(event.get("name")[1:]): event for event in exact.find("results/importance")}
    shares = [float(cut.get("contribution")) for cut in exact.iter("product")]
    insist_on_agreement(case.name, table.cut_count, len(cuts))
    for link in table.cuts.nonzero()[0]:
        agree(table.cuts[link], figures[link], "occurrence")
        agree(table.diagnosis[link], figures[link], "DIF")
        rare = sum(share for share, cut in zip(shares, cuts, strict=True) if link in cut)
        insist_on_agreement(case.name, table.rare_event[link], rare, SCRAM_RTOL)
        own = scram(fault_tree("or", "and", [cut for cut in cuts if link in cut], q))
        union = table.cut_share[link] * table.result.unreliability
        agree(union, own.find(".//sum-of-products"), "probability")
    return seconds


def importance() -> None:
    if shutil.which("scram") is None:
        print("\nSCRAM is not installed (Debian has it as scram), so its table is left out.")
        return
    header("links fail", "cuts", "netrel (ms)", "SCRAM (ms)", "ratio")
    for case in (case_of(f"sndlib/{name}", "two") for name in SNDLIB[:5]):
        q = [(1 + link % 5) / 100 for link in range(len(case.links))]
        make = partial(netrel.Network, case.links, q=q)
        ours, table = best_time(
            lambda make=make, ends=case.terminals: netrel.cut_set_importance(make(), ends)
        )
        theirs = check_against_scram(make(), case, q)
        row(case.name, table.cut_count, ours * 1e3, theirs * 1e3, theirs / ours)


if __name__ == "__main__":
    formulas()
    grids()
    importance()
