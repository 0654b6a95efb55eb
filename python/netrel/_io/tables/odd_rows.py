"""Signs that some rows of a link table are no links, or that its ends are in other columns."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator

from netrel._base.options import option
from netrel._io.columns.cells import is_gap
from netrel._io.columns.table import Column, Table, quoted
from netrel._io.draft import LinkDraft, Options
from netrel._network.meanings import end_names_among, likeliest_end_names, normalised

_NO_LABELS = {"None", "none", "null", "-", "?", "N/A", "n/a", "#N/A", "#REF!", "#VALUE!"}
_THIRD_END = re.compile(r"mvbus|tertiary(?:bus|node)?|(?:bus|node)[3k]")
# These titles more often hold dates or times than nodes.
_PERIODS = {("start", "end"), ("begin", "end")}


def oddities(table: Table, links: list[LinkDraft], options: Options) -> Iterator[str]:
    """The warnings about a table of `links`, from which the columns of the ends have been taken."""
    degrees = Counter(end for link in links for end in (link.u, link.v))
    for label, degree in degrees.items():
        if degree > 1 and (is_gap(label) or label in _NO_LABELS):
            yield f"{label!r} looks like a missing end, but is read as one node with {degree} links"
    yield from _stray_rows(table, links, degrees)
    if options.ends is None:
        yield from _other_ends(table, links)


def _stray_rows(table: Table, links: list[LinkDraft], degrees: Counter[Hashable]) -> Iterator[str]:
    """The header of a second table makes a link that joins nothing else, and so does a last 0 0."""
    if len(links) < 2:
        return
    if links[-1].u == links[-1].v and degrees[links[-1].u] == 2 and links[-1].u in ("0", "-1"):
        yield f"{table.place(len(links) - 1)} looks like a closing line, but is read as a node"
    for row, link in enumerate(links):
        if degrees[link.u] == degrees[link.v] == 1:
            titles = [str(link.u), str(link.v)]
            are_numbered = len({re.sub(r"\d", "", title) for title in titles}) == 1
            pairs = likeliest_end_names(titles)
            if pairs and not are_numbered and min(map(len, titles)) > 1:
                yield (
                    f"{table.place(row)} looks like another header, but is read as a link between "
                    f"{link.u!r} and {link.v!r}; put all links under one header"
                )
                return


def _other_ends(table: Table, links: list[LinkDraft]) -> Iterator[str]:
    """Further columns of ends, unless they only give the same nodes other names."""
    columns = {
        normalised(column.title): column
        for column in table.columns
        if column.cells and not column.is_plain_data
    }
    for pair in end_names_among(columns, firm=False):
        others = [columns[title] for title in pair]
        if pair not in _PERIODS and not _are_aliases(others, links):
            yield (
                f"{quoted(others)} look like the ends of links too, but are kept as data; "
                f"set {option('ends')} to the two columns that should be read"
            )
    for title in filter(_THIRD_END.fullmatch, columns):
        yield (
            f"{table.describe(columns[title])} looks like a third end, but is kept as data; "
            "list a transformer of three windings as three links to a node of its own"
        )


def _are_aliases(others: list[Column], links: list[LinkDraft]) -> bool:
    """Whether each node has one name in these two columns, and no two nodes have the same."""
    names = {
        (end, str(column.cells.get(row)))
        for row, link in enumerate(links)
        for end, column in zip((link.u, link.v), others, strict=True)
    }
    return len(names) == len({end for end, _ in names}) == len({name for _, name in names})
