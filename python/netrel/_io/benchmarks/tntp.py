"""Road networks in the TNTP format: metadata in angle brackets, then a one-way link a row."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._base.units import KILOMETRE, split_title, unit_in
from netrel._io.benchmarks.values import number_or_text, without_empty
from netrel._io.draft import Draft, LinkDraft, Options
from netrel._io.text import with_plain_line_ends
from netrel._network.data import ASSUMED_KM

# These are the columns in their standard order, each with a pattern for its titles. A title is
# compared in lower case, and without anything but its letters.
_STANDARD_COLUMNS = {
    "init_node": "(?:init|tail|from|start)(?:node)?|anode",
    "term_node": "(?:term|head|to|end)(?:node)?|bnode",
    "capacity": "capacity",
    "length": "length",
    "free_flow_time": "freeflowtime|fftt?|ftime",
    "b": "b",
    "power": "power",
    "speed": "speed(?:limit)?",
    "toll": "toll",
    "link_type": "(?:link)?type",
}
_ENDS = ("init_node", "term_node")
# Where spaces part the titles, these are still one title each, as is any with a unit after it.
_SPACED_TITLE = re.compile(
    r"(?:(?:init|tail|from|term|head|to) node|free flow time|speed limit|link (?:type|id)|[^\s(]++)"
    r"(?: ?\([^()]*+\))?",
    re.IGNORECASE,
)
_METADATA = re.compile(r"<([^<>]*+)>(.*)")
_NODE_NUMBER = re.compile(r"([0-9]{1,18})(?:\.0*+)?")
# The other files of a TNTP data set are known by their first row, or by the titles above it.
_OTHER_FILES = {
    "trips": re.compile(r"origin\s*+[0-9]", re.IGNORECASE),
    "node": re.compile(r"node\w*+\s++(?:x|lon)", re.IGNORECASE),
    "flow": re.compile(r"(?:from|tail)\s++(?:to|head)[\s:]++(?:volume|flow)\b", re.IGNORECASE),
}


class _Column(NamedTuple):
    name: str
    unit: str | None = None


@dataclass
class _Parts:
    metadata: dict[str, str] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    """The comments above the first row, among which the titles are."""
    rows: list[tuple[int, str]] = field(default_factory=list)


def read_tntp(text: str, options: Options) -> Draft:
    options.refuse_table_options("a TNTP file")
    parts = _parts(text)
    _refuse_other_files(parts)
    columns = _columns(parts, options.warnings)
    start, end = ([column.name for column in columns].index(name) for name in _ENDS)
    pairs, table, uneven_lines = [], [], []
    for line, row in parts.rows:
        cells = _cells(row, len(columns))
        pairs.append((_node(cells, start, line), _node(cells, end, line)))
        if len(cells) != len(columns):
            uneven_lines.append(line)
            cells = [""] * len(columns)
        table.append(cells)
    if uneven_lines:
        options.warnings.append(
            f"line {uneven_lines[0]}: rows without exactly {len(columns)} values give links "
            f"without data ({len(uneven_lines)} in all)"
        )
    links = [LinkDraft(u, v, directed=True) for u, v in pairs]
    nodes = sorted({node for pair in pairs for node in pair})
    options.warnings += _metadata_warnings(parts.metadata, nodes, len(links))

    data: dict[str, list[Any]] = {
        column.name: list(map(number_or_text, values))
        for column, values in zip(columns, zip(*table, strict=True), strict=True)
        if column.name not in _ENDS
    }
    data = without_empty(data)
    units = {name: unit for name, unit in columns if unit and name in data}
    if "length" in data:
        _convert_lengths(data, units, options)
    return Draft(options, links, nodes, link_data=data, units=units)


def _parts(text: str) -> _Parts:
    parts = _Parts()
    for number, line in enumerate(with_plain_line_ends(text).split("\n"), 1):
        line = line.strip()
        if entry := _METADATA.match(line):
            parts.metadata[" ".join(entry[1].upper().split())] = entry[2].strip()
        elif not line.startswith("~"):
            rows = line.partition("~")[0].split(";")
            parts.rows += ((number, row) for row in map(str.strip, rows) if row)
        elif not parts.rows:
            parts.comments.append(line.lstrip("~ \t"))
    return parts


def _refuse_other_files(parts: _Parts) -> None:
    beginnings = [*parts.comments[-1:], *(row for _, row in parts.rows[:1])]
    for kind, pattern in _OTHER_FILES.items():
        if any(map(pattern.match, beginnings)):
            raise InputError(
                f"this is a TNTP {kind} file; read the network file that goes with it, "
                "whose name usually ends in _net.tntp"
            )
    if not parts.rows:
        raise InputError("this TNTP file has no links")


def _columns(parts: _Parts, warnings: list[str]) -> list[_Column]:
    """The columns, by the last titles that name both ends, or else in the standard order.

    The collection has given its files uniform titles without units. The earlier ones, which often
    name the units, are kept as <ORIGINAL HEADER>.
    """
    original = _titles(parts.metadata.get("ORIGINAL HEADER", "").lstrip("~"))
    columns = next(filter(None, map(_titles, reversed(parts.comments))), original)
    if not columns and (columns := _titles(parts.rows[0][1])) and len(parts.rows) > 1:
        # These titles lack their "~".
        del parts.rows[0]
    line, first_row = parts.rows[0]
    width = len(_cells(first_row, len(columns)))
    if width < len(columns) and all(len(row.split()) == width for _, row in parts.rows):
        is_standard = [name for name, _ in columns[:width]] == list(_STANDARD_COLUMNS)[:width]
        columns = columns[:width] if is_standard else columns
    names = [name for name, _ in columns] or list(_STANDARD_COLUMNS)[: max(width, len(_ENDS))]
    if not columns and width > len(_ENDS) and width != len(_STANDARD_COLUMNS):
        warnings.append(
            f"line {line}: the columns have no titles, so the standard order is assumed"
        )
    names += (f"column {position + 1}" for position in range(len(names), width))
    units = {name: unit for name, unit in (*original, *columns) if unit}
    return [_Column(name, units.get(name)) for name in names]


def _titles(header: str) -> list[_Column]:
    """The columns that a line of titles names, or none unless a link's two ends are among them."""
    header = header.strip("; \t")
    titles = header.split("\t") if "\t" in header else _SPACED_TITLE.findall(header)
    columns: dict[str, _Column] = {}
    for position, title in enumerate(filter(None, map(str.strip, titles)), 1):
        column = _column(title)
        name = f"column {position}" if column.name in columns else column.name
        columns[name] = column._replace(name=name)
    return list(columns.values()) if all(end in columns for end in _ENDS) else []


def _column(title: str) -> _Column:
    for stem, unit in ((title, None), split_title(title)):
        letters = re.sub(r"[\W_]", "", stem.lower())
        for name, pattern in _STANDARD_COLUMNS.items():
            if re.fullmatch(pattern, letters):
                return _Column(name, unit)
    return _Column(title)


def _cells(row: str, width: int) -> list[str]:
    """The cells of a row. Tabs part them only where that accounts for empty ones."""
    cells = row.split()
    if len(cells) != width and row.count("\t") == width - 1:
        return [cell.strip() for cell in row.split("\t")]
    return cells


def _node(cells: list[str], position: int, line: int) -> int:
    if position >= len(cells):
        raise InputError(f"line {line}: a link needs two nodes, with tabs or spaces between them")
    if (number := _NODE_NUMBER.fullmatch(cells[position])) is None:
        raise InputError(f"line {line}: {cells[position]!r:.60} is not the number of a node")
    return int(number[1])


def _metadata_warnings(metadata: dict[str, str], nodes: list[int], link_count: int) -> list[str]:
    stated = {
        key: int(number[1])
        for key, value in metadata.items()
        if (number := _NODE_NUMBER.fullmatch(value.partition("~")[0].strip("; \t")))
    }
    warnings = []
    if (count := stated.get("NUMBER OF LINKS", link_count)) != link_count:
        cause = "; it may be cut short" if count > link_count else ""
        warnings.append(f"<NUMBER OF LINKS> is {count}, but the file has {link_count}{cause}")
    if (count := stated.get("NUMBER OF NODES", len(nodes))) != len(nodes):
        effect = "; nodes without a link are left out" if count > len(nodes) else ""
        warnings.append(f"<NUMBER OF NODES> is {count}, but the links join {len(nodes)}{effect}")
    if (first := stated.get("FIRST THRU NODE", 1)) > max(nodes[0], 1):
        warnings.append(
            f"the nodes below <FIRST THRU NODE> {first} are zones that carry no through traffic, "
            "but netrel lets paths pass through them, so a reliability may be too high; "
            "remove the zones that are not terminals"
        )
    return warnings


def _convert_lengths(data: dict[str, list[Any]], units: dict[str, str], options: Options) -> None:
    """Turn the lengths into km, from the unit in their title or else from the user's."""
    stated = units.pop("length", None)
    unit = unit_in(stated) if stated else None
    if unit is None or not unit.measures_like(KILOMETRE):
        unit = options.take_length_unit()
    if unit is not None:
        data["length"] = [
            unit.convert(value, KILOMETRE) if isinstance(value, float) else value
            for value in data["length"]
        ]
    elif stated is None:
        units["length"] = ASSUMED_KM
    else:
        data[f"length ({stated})"] = data.pop("length")
        options.warnings.append(
            f"{stated!r} is no known unit of length; set {option('length_unit')} to use the lengths"
        )
