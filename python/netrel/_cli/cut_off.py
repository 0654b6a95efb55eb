"""The answer to "these are out: who is cut off?", with which the studies begin."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import netrel
from netrel._cli.items import components_at
from netrel._cli.report import DEFAULT_ROWS_SHOWN, Report, counted, first_few
from netrel._cli.request import Request
from netrel._network.components import short_names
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
            return f"no {kind}"
        text = "at least " * (not self.is_complete) + counted(len(self.labels), kind)
        if self.unit != f"{kind}s":
            amount = with_unit(self.demand, self.unit)
            text += f", with {'traffic' if self.are_pairs else 'a demand'} of {amount}"
        pairs: Any = self.labels
        names = [f"{u} to {v}" for u, v in pairs] if self.are_pairs else list(map(str, pairs))
        top = DEFAULT_ROWS_SHOWN if top is None else top
        return f"{text}: {first_few(names, top)}{' (--top all names them)' * (len(names) > top)}"


def study_without_faults(request: Request, **question: Any) -> netrel.Service:
    """The service when nothing fails but what is out, for which no probability is needed."""
    sure = request.network.with_probabilities(dict.fromkeys(request.network.components, 1))
    out = components_at(sure, request.out_places)
    return netrel.service(sure, **question, switching=0, out=out, **request.limits)


def opening(request: Request, cut_off: CutOff | None, options: dict[str, Any]) -> Report:
    """The start of a study's report: what is out, and who is cut off, if that is known."""
    out = short_names(request.out)
    record = {"out": out, "cut_off": None, "never_served": None, "unit": None}
    report = Report({"out": ", ".join(out)} if out else {}, record)
    if cut_off is not None:
        pairs: Any = cut_off.labels
        labels = list(map(list, pairs) if cut_off.are_pairs else pairs)
        report.record |= {"cut_off": labels, "never_served": cut_off.demand, "unit": cut_off.unit}
        if out or labels:
            report.facts["cut off"] = cut_off.in_words(options.get("top"))
            # A table in CSV has no place for this answer.
            report.notes += [f"cut off: {report.facts['cut off']}"] if options["csv"] else []
    report.facts["network"] = request.size
    return report
