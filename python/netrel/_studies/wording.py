"""Amounts with their units, and lists of consumers, in words."""

from collections.abc import Hashable

from netrel._base.hints import MOST_LABELS_SHOWN

_YEARLY_UNITS = {
    "kW": "kWh",
    "MW": "MWh",
    "GW": "GWh",
    "nodes": "node-hours",
    "pairs": "pair-hours",
    "": "demand-hours",
}


def yearly_unit(unit: str) -> str:
    """The unit of a demand in `unit` that goes on for some hours, such as MWh for MW."""
    if unit.endswith("/h"):
        return unit.removesuffix("/h")
    return _YEARLY_UNITS.get(unit, f"{unit} * h")


def with_unit(value: float, unit: str) -> str:
    return f"{value:.6g} {unit}".rstrip()


def cut_off_wording(labels: tuple[Hashable, ...]) -> str:
    """Some nodes or pairs as a list in words, which is cut short if they are many."""
    shown = ", ".join(map(repr, labels[:MOST_LABELS_SHOWN]))
    more = len(labels) - MOST_LABELS_SHOWN
    return f"{shown} and {more} more" if more > 0 else shown
