"""Networks in SNDlib's native format: sections such as `NODES ( ... )`, with a record a line."""

import math
import re
from typing import Any, NamedTuple, TypeAlias

from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._io.benchmarks.values import number_or_text, without_empty
from netrel._io.draft import Draft, LinkDraft, Options
from netrel._io.geography import great_circles, is_on_earth
from netrel._io.text import with_plain_line_ends

_FILE_TYPE = re.compile(r"\?SNDlib[^;]*+;\s*+type:\s*+(\w++)")
_COMMENT = re.compile(r"(?:^|\s)#.*")
_SECTION = re.compile(r"([A-Za-z_]++)\s*+\(\s*+(\))?")
_WORD = r"[^\s()]++"
_NODE = re.compile(rf"({_WORD})\s*+(?:\(([^()]*+)\))?")
# A link and a demand both begin with a name and two nodes. Only a link ends with a list of modules.
_BETWEEN_NODES = re.compile(
    rf"({_WORD})\s*+\(\s*+({_WORD})\s++({_WORD})\s*+\)([^()]*+)(?:\(([^()]*+)\))?"
)
_LINK_FIELDS = (
    "pre_installed_capacity",
    "pre_installed_capacity_cost",
    "routing_cost",
    "setup_cost",
)
# The admissible paths only restrict the routing of demands, so they hold no links.
_KNOWN_SECTIONS = ("META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS")

_Positions: TypeAlias = dict[Any, tuple[float, float]]


class _Record(NamedTuple):
    line: int
    text: str


def read_sndlib(text: str, options: Options) -> Draft:
    options.refuse_table_options("an SNDlib file")
    sections = _sections(text, options.warnings)
    if "NODES" not in sections:
        raise InputError("there is no section NODES, so this is not an SNDlib network")
    if not sections.get("LINKS"):
        raise InputError("this SNDlib file has no links, as a demand matrix has none")
    nodes, positions = _nodes(sections["NODES"], options.warnings)
    links, link_data = _links(sections["LINKS"], nodes, options.warnings)
    lengths = _lengths(links, positions, options.warnings)
    traffic = _traffic(sections.get("DEMANDS", []), nodes, options.warnings)
    meta = (record.text.partition("=") for record in sections.get("META", []))
    unit = next((value.strip() for key, _, value in meta if key.strip() == "unit"), "")
    return Draft(
        options,
        links,
        list(nodes),
        positions=positions,
        link_data=without_empty({"length": lengths, **link_data}),
        traffic=traffic,
        units={"traffic": unit} if unit and traffic else {},
    )


def _sections(text: str, warnings: list[str]) -> dict[str, list[_Record]]:
    sections: dict[str, list[_Record]] = {}
    name, depth, first_line = "", 0, 0
    for number, line in enumerate(with_plain_line_ends(text).split("\n"), 1):
        line = _COMMENT.sub("", line).strip()
        if not line:
            continue
        if depth > 0:
            # META holds free text, whose parentheses need not match.
            is_free_text = name == "META" and line != ")"
            depth += 0 if is_free_text else line.count("(") - line.count(")")
            if depth > 1 and name in ("NODES", "LINKS"):
                raise InputError(f"line {number}: a ) is missing in {name}")
            if record := line if depth > 0 else line.removesuffix(")").strip():
                sections[name].append(_Record(number, record))
        elif section := _SECTION.fullmatch(line):
            name, depth, first_line = section[1].upper(), 0 if section[2] else 1, number
            sections.setdefault(name, [])
            if name not in _KNOWN_SECTIONS:
                warnings.append(f"line {number}: the unknown section {name} is left out")
        elif not line.startswith("?"):
            raise InputError(f"line {number}: {line!r:.60} stands outside of any section")
        elif (file_type := _FILE_TYPE.match(line)) and file_type[1] != "network":
            raise InputError(
                f"this is an SNDlib {file_type[1]} file; read its network file instead"
            )
    if depth > 0:
        raise InputError(f"line {first_line}: {name} is never closed, so the file may be cut short")
    return sections


def _nodes(records: list[_Record], warnings: list[str]) -> tuple[dict[str, None], _Positions]:
    nodes: dict[str, None] = {}
    positions: _Positions = {}
    faulty_lines = []
    for line, text in records:
        if (match := _NODE.fullmatch(text)) is None:
            raise InputError(f"line {line}: a node must be given as: name ( longitude latitude )")
        label, cells = match[1], (match[2] or "").split()
        if label in nodes:
            raise InputError(f"line {line}: two nodes have the name {label!r}")
        nodes[label] = None
        point = [_finite(cell) for cell in cells]
        if len(point) == 2 and point[0] is not None and point[1] is not None:
            positions[label] = point[0], point[1]
        elif cells:
            faulty_lines.append(line)
    warnings += _left_out(faulty_lines, "coordinates that are not two numbers")
    return nodes, positions


def _links(
    records: list[_Record], nodes: dict[str, None], warnings: list[str]
) -> tuple[list[LinkDraft], dict[str, list[Any]]]:
    links, faulty_lines = [], []
    data: dict[str, list[Any]] = {name: [] for name in (*_LINK_FIELDS, "modules")}
    for line, text in records:
        if (match := _BETWEEN_NODES.fullmatch(text)) is None:
            raise InputError(f"line {line}: a link must be given as: name ( source target ) ...")
        name, u, v, fields, modules = match.groups("")
        for end in (u, v):
            if end not in nodes:
                raise InputError(f"line {line}: {name!r} ends at {end!r}, which is not in NODES")
        links.append(LinkDraft(u, v, name=name))
        cells = fields.split()
        if len(cells) != len(_LINK_FIELDS):
            faulty_lines += [line] if cells else []
            cells = [""] * len(_LINK_FIELDS)
        for title, cell in zip(_LINK_FIELDS, cells, strict=True):
            data[title].append(number_or_text(cell))
        data["modules"].append(" ".join(modules.split()) or None)
    warnings += _left_out(faulty_lines, "capacities and costs that are not four values")
    # Most instances are problems of design, where 0 says that the capacity is yet to be chosen.
    capacity = [value or None for value in data["pre_installed_capacity"]]
    return links, {"capacity": capacity, **data}


def _lengths(links: list[LinkDraft], positions: _Positions, warnings: list[str]) -> list[Any]:
    """The great circle of each link, if the coordinates are longitudes and latitudes.

    The format calls them so, but 12 of SNDlib's 26 networks have the points of a drawing instead.
    All those have only whole numbers, and all but india35 also leave the range of the globe. The
    other 14 have decimals, as they must, since a whole degree is up to 111 km.
    """
    if not positions or not all(map(is_on_earth, positions.values())):
        return []
    if all(value.is_integer() for point in positions.values() for value in point):
        warnings.append(
            "the coordinates are all whole numbers, so they are taken for a drawing's, and give no "
            f"lengths; those can come from a {option('link_table')}"
        )
        return []
    return great_circles(links, positions)


def _traffic(
    records: list[_Record], nodes: dict[str, None], warnings: list[str]
) -> dict[tuple[Any, Any], float]:
    """The demands, each of which is: name ( source target ) routing_unit value max_path_length."""
    traffic: dict[tuple[Any, Any], float] = {}
    for line, text in records:
        match = _BETWEEN_NODES.fullmatch(text)
        cells = match[4].split() if match else []
        amount = _finite(cells[1]) if len(cells) == 3 else None
        if match and match[2] in nodes and match[3] in nodes and amount is not None and amount >= 0:
            pair = match[2], match[3]
            traffic[pair] = traffic.get(pair, 0.0) + amount
            if math.isfinite(traffic[pair]):
                continue
        # The other demands alone would give a total that is too low.
        warnings.append(f"line {line} is no demand between two nodes, so all traffic is left out")
        return {}
    return traffic


def _finite(cell: str) -> float | None:
    value = number_or_text(cell)
    return value if isinstance(value, float) and math.isfinite(value) else None


def _left_out(lines: list[int], what: str) -> list[str]:
    more = f" and {len(lines) - 1} more" if len(lines) > 1 else ""
    return [f"line {lines[0]}{more}: {what} are left out"] if lines else []
