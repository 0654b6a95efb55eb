"""Which column of a link table holds what."""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple

from netrel._errors import InputError

# Names are compared without case, spaces or signs. A unit counts: "P (MW)" is no probability.
_END_NAMES = [
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("from", "to"),
    ("fromnode", "tonode"),
    ("frombus", "tobus"),
    ("u", "v"),
    ("nodea", "nodeb"),
    ("node1", "node2"),
]
_P_NAMES = {"p", "availability", "reliability"}
_Q_NAMES = {"q", "unavailability", "unreliability", "failureprobability"}
_LINK_NAMES = ["name", "linkname", "link", "linkid", "id"]
_DIRECTED_NAMES = {"directed", "oneway"}
# Leaving these out would change the answer, so they must be empty or say no.
_UNSUPPORTED = {"needs", "srg", "srlg", "sharedriskgroup", "sharedriskgroups"}


class Header(NamedTuple):
    """The titles of the columns, and the positions of those that matter."""

    titles: list[str]
    ends: tuple[int, int]
    probability: int | None
    form: Literal["p", "q"]
    name: int | None
    directed: int | None
    unsupported: list[int]


def is_header(cells: list[str]) -> bool:
    return bool(_end_names(cells))


def header_of(titles: list[str], p_name: str | None, q_name: str | None) -> Header:
    """`p_name` or `q_name` is the title that the user chose for the probabilities."""
    ends = [_columns(titles, names) for names in zip(*_end_names(titles), strict=True)]
    for found in ends:
        if len(found) > 1:
            raise InputError(f"{_listed(titles, found)} could each be a link's end; rename one")

    chosen = q_name if p_name is None else p_name
    if chosen is None:
        found = _columns(titles, _P_NAMES | _Q_NAMES)
        is_q = bool(_columns(titles, _Q_NAMES))
    else:
        verbatim = [column for column, title in enumerate(titles) if title == chosen]
        found = verbatim or _columns(titles, [_plain(chosen)])
        is_q = q_name is not None
        if not found:
            everything = _listed(titles, range(len(titles)))
            raise InputError(f"no column is called {chosen!r}; there are {everything}")
    if len(found) > 1:
        raise InputError(
            f"{_listed(titles, found)} could each be the probability; set p or q to one's name"
        )
    names = [column for name in _LINK_NAMES for column in _columns(titles, [name])]
    directed = _columns(titles, _DIRECTED_NAMES)
    if len(directed) > 1:
        raise InputError(f"{_listed(titles, directed)} could each be the direction; rename one")
    return Header(
        titles=titles,
        ends=(ends[0][0], ends[1][0]),
        probability=found[0] if found else None,
        form="q" if is_q else "p",
        name=names[0] if names else None,
        directed=directed[0] if directed else None,
        unsupported=_columns(titles, _UNSUPPORTED),
    )


def _plain(title: str) -> str:
    return re.sub(r"[\W_]", "", title.casefold())


def _end_names(titles: list[str]) -> list[tuple[str, str]]:
    plain = set(map(_plain, titles))
    return [names for names in _END_NAMES if plain.issuperset(names)]


def _columns(titles: list[str], names: Collection[str]) -> list[int]:
    return [column for column, title in enumerate(titles) if _plain(title) in names]


def _listed(titles: list[str], columns: Collection[int]) -> str:
    return ", ".join(repr(titles[column]) for column in columns)
