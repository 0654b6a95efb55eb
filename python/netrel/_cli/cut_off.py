"""The answer to "these are out: who is cut off?", with which the studies begin."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import netrel
from netrel._cli.assumptions import assumptions
from netrel._cli.items import components_at
from netrel._cli.report import DEFAULT_ROWS_SHOWN, Record, Report, counted, first_few
from netrel._cli.request import Request
from netrel._network.components import short_names
from netrel._studies.isolation import standby_links
from netrel._studies.wording import with_unit


class CutOff(NamedTuple):
    """The nodes or pairs that cannot be served even if nothing else fails."""

    labels: Sequence[Hashable]
    demand: float
    unit: str
    are_pairs: bool = False
    is_complete: bool = True

    @classmethod
    def of(cls, study: netrel.Service) -> "CutOff":
        return cls(study.cut_off, study.never_served, study.unit, study.pairs is not None)

    def in_words(self, top: int | None) -> str:
        """How many they are, what they lose, and the first `top` of them."""
        kind = "pair" if self.are_pairs else "node"
        if not self.labels:
            return "no pair" if self.are_pairs else "no node with demand"
        text = "at least " * (not self.is_complete) + counted(len(self.labels), kind)
        if self.unit != f"{kind}s":
            amount = with_unit(self.demand, self.unit)
            text += f", with {'traffic' if self.are_pairs else 'a demand'} of {amount}"
        top = DEFAULT_ROWS_SHOWN if top is None else top
        text += f": {first_few(self.names(), top)}" if top else ""
        return text + " (--top all names them)" * (len(self.labels) > top)

    def names(self) -> list[str]:
        pairs: Any = self.labels
        return [f"{u} to {v}" for u, v in pairs] if self.are_pairs else list(map(str, pairs))


def study_without_faults(
    request: Request, *, uses_standby: bool = True, **question: Any
) -> netrel.Service:
    """The service when nothing fails but what is out, for which no probability is needed."""
    sure = request.network.with_probabilities(dict.fromkeys(request.network.components, 1))
    out = components_at(sure, request.out_places)
    out += [] if uses_standby else standby_links(sure)
    return netrel.service(sure, **question, switching=0, out=out, **request.limits)


def opening(request: Request, cut_off: CutOff | None, options: dict[str, Any]) -> Report:
    """The start of a study's report: what is out, who is cut off, and what is assumed."""
    out = short_names(request.out)
    record: Record = {"out": out} | dict.fromkeys(["cut_off", "never_served", "unit", "on_standby"])
    report = Report({"out": ", ".join(out)} if out else {}, record)
    report.notes += assumptions(request.network, options)
    if cut_off is not None:
        pairs: Any = cut_off.labels
        labels = list(map(list, pairs) if cut_off.are_pairs else pairs)
        report.record["cut_off"] = cut_off.names() if options["csv"] else labels
        report.record |= {"never_served": cut_off.demand, "unit": cut_off.unit}
        if out or labels:
            report.facts["cut off"] = cut_off.in_words(options.get("top"))
            report.key_facts.append("cut off")
        if out and cut_off.is_complete and not cut_off.are_pairs:
            _add_on_standby(report, request, cut_off, options["demand"])
    report.facts["network"] = request.size
    return report


def _add_on_standby(report: Report, request: Request, cut_off: CutOff, demand: str | None) -> None:
    """Add the nodes with demand that are cut off as well until standby links are brought in."""
    waiting: list[Hashable] = []
    if standby_links(request.network):
        question = {"sources": request.sources, "demand": demand, "customers": 0}
        study = study_without_faults(request, uses_standby=False, **question)
        lost_anyway = set(cut_off.labels)
        waiting = [node for node in study.cut_off if node not in lost_anyway]
    report.record["on_standby"] = waiting
    if waiting:
        names = first_few(list(map(str, waiting)), DEFAULT_ROWS_SHOWN)
        report.facts["on standby"] = f"served only through standby links: {names}"
        report.key_facts.append("on standby")
