"""Turning a draft's rows into its links, where a row is not one link in the order of its ends."""

from collections import defaultdict, deque
from collections.abc import Hashable
from dataclasses import replace
from itertools import islice
from typing import Any

from netrel._base.containers import is_collection, is_hashable, python_values
from netrel._base.errors import InputError
from netrel._base.hints import MOST_LABELS_SHOWN
from netrel._io.draft import Draft, LinkDraft
from netrel._network.components import describe_link
from netrel._network.data import DEVICES, as_column, values_of
from netrel._network.edits import OPPOSITE_PLACES
from netrel._probability.values import identity


def rearrange_links(draft: Draft, copies: dict[int, int]) -> None:
    """Turn, merge, leave out and repeat links. `copies` has the rows that are not one link each."""
    if draft.options.directed is None:
        _turn_round(draft, draft.backward_links)
    copies = copies | dict.fromkeys(_merge_opposites(draft, copies), 0)
    if not copies:
        return
    draft.list_all_nodes()
    old_links = draft.links
    rows = [row for row in range(len(old_links)) for _ in range(copies.get(row, 1))]
    draft.links = [
        _circuit(link, number)
        for row, link in enumerate(old_links)
        for number in range(1, copies.get(row, 1) + 1)
    ]
    draft.link_data = {name: as_column(column)[rows] for name, column in draft.link_data.items()}
    for form, fill in draft.options.fill.items():
        if is_collection(fill):
            values = python_values(fill, form)
            if len(values) != len(old_links):
                raise InputError(
                    f"{form} has {len(values)} values, but there are {len(old_links)} rows"
                )
            draft.options.fill[form] = [values[row] for row in rows]
    if draft.listed_nodes is not None:
        _leave_out_unlinked_nodes(draft, draft.listed_nodes)


def _circuit(link: LinkDraft, number: int) -> LinkDraft:
    """One of the parallel links of a row. From the second on, their names are numbered."""
    return (
        link if number == 1 or link.name is None else replace(link, name=f"{link.name} #{number}")
    )


def _turn_round(draft: Draft, rows: set[int]) -> None:
    for row in rows:
        link = draft.links[row]
        link.u, link.v = link.v, link.u
    for name in draft.link_data.keys() & DEVICES if rows else ():
        places = draft.link_data[name] = values_of(as_column(draft.link_data[name]))
        for row in rows:
            if is_hashable(places[row]):
                places[row] = OPPOSITE_PLACES.get(places[row], places[row])


def _merge_opposites(draft: Draft, copies: dict[int, int]) -> list[int]:
    """Make one two-way link of each arc and its opposite, and return the rows of the opposites.

    Two arcs of different probabilities are not one component, so they become one-way links.
    """
    options, keys = draft.options, draft.arc_keys
    if options.merge_opposite:
        keys = {row: keys.get(row) for row in range(len(draft.links))}
    elif options.merge_opposite is False or options.directed:
        for row in keys:
            draft.links[row].directed = True
        return []
    waiting: defaultdict[Hashable, deque[LinkDraft]] = defaultdict(deque)
    opposites, unequal = [], []
    for row, key in keys.items():
        link = draft.links[row]
        if copies.get(row) == 0:
            continue
        if not waiting[link.v, link.u, key]:
            waiting[link.u, link.v, key].append(link)
            continue
        first = waiting[link.v, link.u, key].popleft()
        first.directed = link.directed = _failure_of(first) != _failure_of(link)
        if first.directed:
            unequal.append(describe_link(first.u, first.v, first.name))
        else:
            opposites.append(row)
    if unequal:
        options.warnings.append(
            f"the two directions of {unequal[0]} fail differently, so they are two one-way links"
            + f", as are those of {len(unequal) - 1} more" * (len(unequal) > 1)
        )
    return opposites


def _failure_of(link: LinkDraft) -> tuple[Any, ...]:
    return identity(link.p), link.needs


def _leave_out_unlinked_nodes(draft: Draft, listed: set[Hashable]) -> None:
    """Leave out the nodes that only the rows out of service name, as if those were not there."""
    kept = listed | {end for link in draft.links for end in (link.u, link.v)}
    labels = draft.labels()
    rows = [row for row, label in enumerate(labels) if label in kept]
    if len(rows) == len(labels):
        return
    lost = islice((label for label in labels if label not in kept), MOST_LABELS_SHOWN)
    draft.options.warnings.append(
        f"{len(labels) - len(rows)} of the nodes have no link in service, and are left out too: "
        + ", ".join(map(repr, lost))
    )
    draft.positions = {label: point for label, point in draft.positions.items() if label in kept}
    draft.nodes = [draft.nodes[row] for row in rows]
    draft.node_data = {name: as_column(column)[rows] for name, column in draft.node_data.items()}
