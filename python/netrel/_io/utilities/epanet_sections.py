"""The text of an EPANET input file, split into sections of rows of cells."""

import re
from collections import defaultdict
from typing import NamedTuple, TypeAlias

from netrel._base.errors import InputError
from netrel._io.text import with_plain_line_ends

# A section is known by its first four letters, so that [PIPE] is [PIPES].
_READ_SECTIONS = {
    *("JUNC", "RESE", "TANK", "PIPE", "PUMP", "VALV", "COOR", "TAGS", "EMIT"),
    *("DEMA", "PATT", "OPTI", "STAT", "CONT", "RULE"),
}
# These hold no nodes or links and change none, so they are skipped without a warning.
_OTHER_SECTIONS = {
    *("TITL", "LEAK", "CURV", "ENER", "QUAL", "REAC", "SOUR", "MIXI", "TIME", "REPO", "VERT"),
    *("LABE", "BACK", "ROUG"),
}
_CELL = re.compile(r'"([^"]*)"?|(\S+)')


class Row(NamedTuple):
    line: int
    cells: list[str]
    """There is at least one."""
    comment: str


Sections: TypeAlias = defaultdict[str, list[Row]]


def sections_in(text: str, warnings: list[str]) -> Sections:
    """The rows of the sections that are read, by each section's first four letters."""
    sections: Sections = defaultdict(list)
    rows = None
    for number, line in enumerate(with_plain_line_ends(text).split("\n"), 1):
        # As in EPANET, a semicolon starts a comment even between quotes.
        content, _, comment = line.partition(";")
        content = content.strip()
        if content.startswith("["):
            section = content[1:].lstrip()[:4].upper()
            if section == "END]":
                break
            # SWMM's files of sewers have the same extension and also a [JUNCTIONS] section.
            if section == "COND":
                raise InputError(f"line {number}: {content} belongs to SWMM, not to EPANET")
            rows = sections[section] if section in _READ_SECTIONS else None
            if rows is None and section not in _OTHER_SECTIONS:
                warnings.append(f"line {number}: the unknown section {content} is not read")
        elif content and rows is not None:
            rows.append(Row(number, _cells(content), comment.strip()))
    return sections


def warn_of_unread(section: str, faults: list[tuple[Row, str]], warnings: list[str]) -> None:
    """Give one warning for all the rows of a section that are passed over, with the first cause."""
    if faults:
        row, cause = faults[0]
        others = f", nor are {len(faults) - 1} more in {section}" if len(faults) > 1 else ""
        warnings.append(f"line {row.line}: {cause}, so this line is not read{others}")


def _cells(content: str) -> list[str]:
    if '"' not in content:
        return content.split()
    return [quoted or bare for quoted, bare in _CELL.findall(content)]
