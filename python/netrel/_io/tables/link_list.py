"""Lists of links without a header: rows of u, v and maybe p, and NetworkX's edge lists."""

import ast
import re
import warnings
from typing import Any

from netrel._base.errors import InputError
from netrel._base.options import either, option
from netrel._io.columns.table import Column, Table, columns_from
from netrel._io.draft import Draft, Options
from netrel._io.numbers import number_in
from netrel._io.tables.header import begins_with_link, is_fractional_probability
from netrel._io.tables.link_table import links_draft
from netrel._io.tables.rows import Place, Row, table_of

# This matches a line such as `a b {'p': 0.9}`, whichever delimiter NetworkX was given.
_WITH_ATTRIBUTES = re.compile(
    r"([^{}]{1,1000}?)[ \t,;|](\{(?:['\"].{0,10000})?\})[ \t]*+",
)
# NumPy's numbers print as a call, such as np.float64(0.9).
_NUMPY_SCALAR = re.compile(r"\bnp\.\w++\(([^()]*+)\)")
_LEAST_LINKS_WITH_LONE_NODES = 3
_BARE_WORDS = {"nan": None, "inf": float("inf"), "PERFECT": "perfect"}


def list_draft(rows: list[Row], options: Options, *, is_certain: bool) -> Draft:
    """The links in rows of u, v and maybe p.

    `is_certain` means that the user has said that there is no header. Otherwise the first row must
    be plainly a link, or a header with unknown titles would silently become one.
    """
    if options.ends is not None and not is_certain:
        raise InputError(f"no row has the column names {' and '.join(map(repr, options.ends))}")
    if not rows:
        raise InputError("there is no link in the file")
    if not is_certain:
        _check_that_rows_are_links(rows, options)
    options.refuse(
        "ends" if options.link_table is not None else "ends p q mttf mttr",
        "a list without a header",
    )
    for place, cells in rows:
        if len(cells) not in (2, 3) or (len(cells) == 2 and is_fractional_probability(cells[1])):
            raise InputError(f"{place}: without a header, a row must be u, v and maybe p: {cells}")
    return links_draft([(table_of(["u", "v", "p"], rows, {}), len(rows))], options)


def _check_that_rows_are_links(rows: list[Row], options: Options) -> None:
    as_list = option("format", "list")
    if _is_matrix(rows):
        convert = either("Network.from_matrix", "netrel.Network.from_matrix in Python")
        if len(rows[-1].cells) > 3 or not begins_with_link(rows):
            raise InputError(f"this is a connection matrix: read it with {convert}")
        options.warnings.append(
            f"this looks like a connection matrix, but each row is read as a link; read a matrix "
            f"with {convert}, or set {as_list} if the rows are links"
        )
    elif _begins_with_counts(rows):
        doubt = f"{rows[0].place} looks like a count of the nodes or the links"
        if len(rows[0].cells) == 1:
            raise InputError(f"{doubt}; delete it")
        options.warnings.append(
            f"{doubt}, but is read as a link; delete it, or set {as_list} if it is a link"
        )
    elif not begins_with_link(rows):
        raise InputError(
            f"{rows[0].place}: no header names the two ends of a link; set {option('ends')} to the "
            f"names of their columns, or {as_list} if every row is a link: u, v and maybe p"
        )


def _is_matrix(rows: list[Row]) -> bool:
    """Whether the rows are a connection matrix, with or without the labels around it."""
    grid = [cells for _, cells in rows]
    has_labels = grid[0][1 - len(grid) :] == [cells[0] for cells in grid[1:]]
    return _is_square(grid) or (has_labels and _is_square([cells[1:] for cells in grid[1:]]))


def _is_square(grid: list[list[str]]) -> bool:
    """Whether the cells are a square of numbers with 0 or 1 all along its diagonal."""
    if len(grid) < 3 or any(len(cells) != len(grid) for cells in grid):
        return False
    numbers = {cell: number_in(cell) for cells in grid for cell in set(cells)}
    diagonal = {numbers[cells[i]] for i, cells in enumerate(grid)}
    # Three links between 0, 1 and 2 are a square of numbers too, but seldom a symmetric one.
    is_likely = len(grid) > 3 or grid == list(map(list, zip(*grid, strict=True)))
    is_likely = is_likely or (len(grid) == 3 and set(numbers.values()) <= {0, 1})
    return None not in numbers.values() and diagonal in ({0}, {1}) and is_likely


def _begins_with_counts(rows: list[Row]) -> bool:
    """Whether the first row holds the number of nodes, and that of the other rows if it has two."""
    first, *others = (cells for _, cells in rows)
    if (
        not others
        or len(first) > 3
        or not all(cell.isdecimal() and len(cell) < 10 for cell in first)
    ):
        return False
    counts, labels = list(map(int, first)), {label for cells in others for label in cells[:2]}
    highest = max(
        (int(label) for label in labels if label.isdecimal() and len(label) < 10), default=0
    )
    node_counts = {len(labels), highest, highest + 1}
    if len(counts) == 1:
        return counts[0] in {*node_counts, len(others)}
    *nodes, links = counts
    # Nodes without links raise the count, but so short a list would fit that by chance.
    has_lone_nodes = links >= _LEAST_LINKS_WITH_LONE_NODES and min(nodes) > highest
    return links == len(others) > 1 and (node_counts.issuperset(nodes) or has_lone_nodes)


def edge_list_draft(text: str, options: Options) -> Draft | None:
    """The links in NetworkX's edge list, or None unless every line ends in a dict of attributes."""
    places, ends, attributes = [], [], []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        if (match := _WITH_ATTRIBUTES.fullmatch(line)) is None:
            return None
        places.append(Place("line", number))
        ends.append(
            [label.strip() for label in match[1].strip().split(line[match.end(1)]) if label]
        )
        if len(ends[-1]) != 2:
            raise InputError(f"{places[-1]}: {match[1]!r} must be two labels without the delimiter")
        attributes.append(_attributes_in(match[2], places[-1]))
    if not places:
        return None
    options.refuse("ends", "a list without a header")
    # The ends get titles that no attribute is likely to have.
    options.ends = ("first node", "second node")
    columns = [
        Column(title, dict(enumerate(labels)))
        for title, labels in zip(options.ends, zip(*ends, strict=True), strict=True)
    ]
    table = Table(columns + columns_from(attributes), places.__getitem__, "edge attribute")
    return links_draft([(table, len(places))], options)


def _attributes_in(text: str, place: Place) -> dict[Any, Any]:
    """Parse the literal of a dict. Nothing in it is run."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = _NamesAsConstants().visit(ast.parse(_NUMPY_SCALAR.sub(r"\1", text), mode="eval"))
        attributes = ast.literal_eval(tree)
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError, OverflowError):
        attributes = None
    if not isinstance(attributes, dict):
        raise InputError(f"{place}: {text:.80} is not a dict of plain values")
    return attributes


class _NamesAsConstants(ast.NodeTransformer):
    """Reads the floats nan and inf, and `PERFECT`, which Python prints as bare words."""

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return ast.Constant(_BARE_WORDS[node.id]) if node.id in _BARE_WORDS else node
