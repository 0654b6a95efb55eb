"""EPANET input files: sections of lines, with a node or a link to each."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable
from contextlib import suppress

from netrel._base.errors import InputError
from netrel._io.draft import Draft, LinkDraft, Options, located
from netrel._io.numbers import number_in
from netrel._io.tables.link_table import Place, Row
from netrel._io.text import with_plain_line_ends

# A section is known by its first four letters, so that [PIPE] is [PIPES].
_SOURCE_SECTIONS = ("RESE", "TANK")
_NODE_SECTIONS = ("JUNC", *_SOURCE_SECTIONS)
_LINK_SECTIONS = ("PIPE", "PUMP", "VALV")
_READ_SECTIONS = (*_NODE_SECTIONS, *_LINK_SECTIONS, "COOR")
# These sections are skipped without a warning.
_OTHER_SECTIONS = {
    *("TITL", "EMIT", "LEAK", "CURV", "PATT", "ENER", "STAT", "CONT", "RULE", "DEMA", "QUAL"),
    *("REAC", "SOUR", "MIXI", "OPTI", "TIME", "REPO", "VERT", "LABE", "BACK", "TAGS", "ROUG"),
}
# Pressure reducing and pressure sustaining valves shut against a reverse flow.
_ONE_WAY_VALVES = ("PRV", "PSV")
_VALVES = (*_ONE_WAY_VALVES, "PBV", "FCV", "TCV", "GPV", "PCV")
_TOKEN = re.compile(r'"([^"]*)"?|(\S+)')


def read_epanet(text: str, options: Options) -> Draft:
    options.refuse_table_options("an EPANET file")
    sections = _sections(text, options)
    nodes: dict[Hashable, str] = {}
    for section in _NODE_SECTIONS:
        for place, (label, *_) in sections[section]:
            if label in nodes:
                raise InputError(f"{place}: two nodes have the id {label!r}")
            nodes[label] = section
    if not nodes:
        raise InputError("there are no [JUNCTIONS], [RESERVOIRS] or [TANKS]")
    links: dict[str, LinkDraft] = {}
    for section in _LINK_SECTIONS:
        for place, cells in sections[section]:
            with located(place):
                if cells[0] in links:
                    raise InputError(f"two links have the id {cells[0]!r}")
                links[cells[0]] = _link(section, cells, nodes)
    positions: dict[Hashable, tuple[float, float]] = {}
    for _, cells in sections["COOR"]:
        # Coordinates change no answer, so those that make no sense are passed over.
        with suppress(ValueError):
            x, y = map(float, cells[1:3])
            if cells[0] in nodes and math.isfinite(x) and math.isfinite(y):
                positions[cells[0]] = x, y
    sources = [label for label, section in nodes.items() if section in _SOURCE_SECTIONS]
    return Draft(options, list(links.values()), list(nodes), {}, sources, positions)


def _sections(text: str, options: Options) -> defaultdict[str, list[Row]]:
    """The rows of the sections that are read, without comments, by each section's four letters."""
    sections: defaultdict[str, list[Row]] = defaultdict(list)
    section = ""
    for number, line in enumerate(with_plain_line_ends(text).split("\n"), 1):
        content = line.partition(";")[0].strip()
        if content.startswith("["):
            section = content[1:].lstrip()[:4].upper()
            if section == "END]":
                break
            # SWMM's files of sewers have the same extension and also a [JUNCTIONS] section.
            if section == "COND":
                raise InputError(f"line {number}: {content} belongs to SWMM, not to EPANET")
            if section not in _READ_SECTIONS and section not in _OTHER_SECTIONS:
                options.warnings.append(f"line {number}: the unknown section {content} is not read")
        elif content and section in _READ_SECTIONS:
            cells = [quoted or bare for quoted, bare in _TOKEN.findall(content)]
            sections[section].append(Row(Place("line", number), cells))
    return sections


def _link(section: str, cells: list[str], nodes: dict[Hashable, str]) -> LinkDraft:
    if len(cells) < 3:
        raise InputError("a link needs an id and two nodes")
    name, u, v = cells[:3]
    for end in (u, v):
        if end not in nodes:
            raise InputError(f"{name!r} ends at {end!r}, which is no junction, reservoir or tank")
    return LinkDraft(
        u, v, name=name, directed=_is_one_way(section, [cell.upper() for cell in cells])
    )


def _is_one_way(section: str, cells: list[str]) -> bool:
    """Whether this is a pump, a one-way valve, or a pipe with a check valve (the status CV)."""
    if section == "PUMP":
        return True
    if section == "VALV":
        kind = cells[4] if len(cells) > 4 else ""
        if kind not in _VALVES:
            raise InputError(f"a valve's type must be one of {', '.join(_VALVES)}, not {kind!r}")
        return kind in _ONE_WAY_VALVES
    # The status follows the roughness, with or without the minor loss between them.
    words = [cell for cell in cells[3:8] if number_in(cell) is None]
    if words not in ([], ["OPEN"], ["CLOSED"], ["CV"]):
        raise InputError(f"{words[0]!r} is neither a number nor the status OPEN, CLOSED or CV")
    return words == ["CV"]
