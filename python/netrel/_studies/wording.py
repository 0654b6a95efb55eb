"""Amounts with their units, and lists of consumers, in words."""

import re
from collections.abc import Hashable

from netrel._base.hints import MOST_LABELS_SHOWN

_YEARLY_UNITS = {"nodes": "node-hours", "pairs": "pair-hours", "": "demand-hours"}
_POWER = re.compile(r"[kMG]?(W|VA)", re.IGNORECASE)
_PER_HOUR = re.compile(r"(.+?) ?/ ?(h|hr|hour)", re.IGNORECASE)


def yearly_unit(unit: str) -> str:
    """The unit of a demand in `unit` that goes on for some hours, such as MWh for MW."""
    if per_hour := _PER_HOUR.fullmatch(unit):
        return per_hour[1]
    return f"{unit}h" if _POWER.fullmatch(unit) else _YEARLY_UNITS.get(unit, f"({unit})-hours")


def with_unit(value: float, unit: str) -> str:
    return f"{value:.6g} {unit}".rstrip()


def cut_off_wording(labels: tuple[Hashable, ...]) -> str:
    """Some nodes or pairs as a list in words, which is cut short if they are many."""
    shown = ", ".join(map(repr, labels[:MOST_LABELS_SHOWN]))
    more = len(labels) - MOST_LABELS_SHOWN
    return f"{shown} and {more} more" if more > 0 else shown
