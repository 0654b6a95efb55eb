"""The sections of an EPANET file that open, close and set links."""

import heapq
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from netrel._io.utilities.epanet_sections import Row, Sections, warn_of_unread
from netrel._io.utilities.water import WaterLink, WaterNetwork
from netrel._io.utilities.water_demands import finite_or_text

# EPANET itself has no ACTIVE in [STATUS], but WNTR accepts it.
_STATUSES = ("open", "closed", "active")
_LEADING_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")


class _Change(NamedTuple):
    """A row of [STATUS]. The line comes first, so that the later of two changes is the greater."""

    line: int
    value: str | float
    """A status, or else a pump's speed or a valve's setting."""
    ids: list[str]
    """One link's id, or the first and the last of a range."""


def apply_statuses(rows: list[Row], network: WaterNetwork, warnings: list[str]) -> None:
    """Give each link the last status or setting that [STATUS] has for it."""
    changes, faults = [], []
    for row in rows:
        *ids, last = row.cells
        value = next((s for s in _STATUSES if last.lower().startswith(s)), finite_or_text(last))
        if not ids or not (value in _STATUSES or (isinstance(value, float) and value >= 0)):
            faults.append((row, "a status needs a link and then OPEN, CLOSED or a setting"))
        elif len(ids) == 1 and ids[0] not in network.links:
            faults.append((row, f"there is no link {ids[0]!r}"))
        elif len(ids) == 1 and network.links[ids[0]].has_check_valve:
            faults.append((row, f"{ids[0]!r} has a check valve, whose status cannot be set"))
        else:
            changes.append(_Change(row.line, value, ids[:2]))
    warn_of_unread("[STATUS]", faults, warnings)
    # A pipe or a general purpose valve has no setting, so a number leaves it as it was.
    plain: list[str] = []
    adjustable: list[str] = []
    for name, link in network.links.items():
        if not link.has_check_valve:
            (plain if link.kind == "pipe" or link.valve_type == "GPV" else adjustable).append(name)
    statuses = [change for change in changes if change.value in ("open", "closed")]
    for names, applicable in ((plain, statuses), (adjustable, changes)):
        for name, change in _last_changes(names, applicable).items():
            _apply(change.value, network.links[name])


def note_controls(sections: Sections, network: WaterNetwork) -> None:
    """Tell the network of the settings that [CONTROLS] and [RULES] give to links."""
    for _, cells, _ in sections["CONT"]:
        is_setting = len(cells) > 2 and isinstance(finite_or_text(cells[2]), float)
        if is_setting and cells[-1].upper() != "DISABLED":
            network.regulated.add(cells[1])
    # An AND goes on with whatever came before it, which is a condition or an action.
    is_action = False
    for _, (keyword, *words), _ in sections["RULE"]:
        if keyword.upper() != "AND":
            is_action = keyword.upper() in ("THEN", "ELSE")
        if is_action:
            network.add_action(words)


def _apply(value: str | float, link: WaterLink) -> None:
    if isinstance(value, str):
        link.status = value
    elif link.kind == "pump":
        link.attributes["base_speed"] = value
        link.status = "open" if value else "closed"
    else:
        link.attributes["setting"] = value
        link.status = "active"


def _last_changes(names: list[str], changes: list[_Change]) -> dict[str, _Change]:
    """The last change that applies to each of these links, for those that have one.

    If both ends of a range begin with a positive integer, EPANET compares ids by the integers that
    they begin with. Otherwise it compares them as text.
    """
    single = {change.ids[0]: change for change in changes if len(change.ids) == 1}
    last = {name: single[name] for name in names if name in single}
    by_number: list[tuple[Any, Any, _Change]] = []
    by_text: list[tuple[Any, Any, _Change]] = []
    for change in changes:
        if len(change.ids) == 2:
            low, high = map(_leading_integer, change.ids)
            if low > 0 and high > 0:
                by_number.append((low, high, change))
            else:
                by_text.append((change.ids[0], change.ids[1], change))
    for ranges, key in ((by_number, _leading_integer), (by_text, str)):
        if ranges:
            for name, change in _last_covering([(key(name), name) for name in names], ranges):
                last[name] = max(change, last.get(name, change))
    return last


def _last_covering(
    keyed_names: list[tuple[Any, str]], ranges: list[tuple[Any, Any, _Change]]
) -> Iterator[tuple[str, _Change]]:
    """Each name whose key lies in any range, with the change of the last such range in the file.

    Trying every range on every link would take quadratic time. Instead the keys are visited in
    order, and a heap holds the ranges that have begun, with the last in the file on top. A range
    that has ended covers no later key either, so it is dropped when it comes to the top.
    """
    waiting = sorted(ranges, reverse=True)
    begun: list[tuple[int, Any, _Change]] = []
    for key, name in sorted(keyed_names):
        while waiting and waiting[-1][0] <= key:
            _, high, change = waiting.pop()
            heapq.heappush(begun, (-change.line, high, change))
        while begun and begun[0][1] < key:
            heapq.heappop(begun)
        if begun:
            yield name, begun[0][2]


def _leading_integer(name: str) -> int:
    match = _LEADING_INTEGER.match(name)
    return int(match[0]) if match else 0
