"""Finding the links in delimited text: under a header, or as a list without one."""

import re

from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._io.draft import Draft, Options
from netrel._io.tables.delimited import all_rows, first_rows, list_delimiter
from netrel._io.tables.header import end_columns, header_position, is_header
from netrel._io.tables.link_list import edge_list_draft, list_draft
from netrel._io.tables.link_table import links_draft, table_with_header
from netrel._io.text import with_plain_line_ends
from netrel._network.meanings import is_firm_title

_HEADER_DELIMITERS = ",;\t|"
# The lists of SNAP and of KONECT begin with such a comment.
_SAYS_DIRECTED = re.compile(r"\s*(?:Directed graph|asym)\b")


def read_table(text: str, options: Options) -> Draft:
    """Read a link table whose delimiter is not known.

    Counting characters would be misled by decimal commas and by titles above the table. The header
    is a surer sign: only the right delimiter splits it into cells that are the names of a link's
    two ends. So each delimiter is tried on the first rows, and the one that finds the earliest
    header wins. If none finds one, spaces part the cells or there is no header.
    """
    if (draft := edge_list_draft(with_plain_line_ends(text), options)) is not None:
        return draft
    found = []
    for delimiter in _HEADER_DELIMITERS:
        rows = first_rows(text, delimiter)
        if (header_index := header_position(rows, options.ends)) is not None:
            is_firm = is_header(rows[header_index].cells, options.ends)
            found.append((not is_firm, rows[header_index].place.number, delimiter))
    if not found:
        return _read_spaced_or_headless(_without_comments(text, options, keep_header=True), options)
    *_, delimiter = min(found)
    rows = all_rows(text, delimiter)
    header_index = header_position(rows, options.ends)
    if header_index is None:
        raise InputError("a quotation mark in or above the header may be out of place")
    table, row_count = table_with_header(rows, header_index, options)
    # Where commas part the cells, the decimal sign is a point. With any other delimiter the file
    # may be from a country that writes 8760 as 8.760.
    table.trust_point = delimiter == ","
    return links_draft([(table, row_count)], options)


def read_list(text: str, options: Options) -> Draft:
    """Read text in which the user says that every row is a link: u, v and maybe p."""
    text = _without_comments(text, options, keep_header=False)
    return edge_list_draft(text, options) or list_draft(
        all_rows(text, list_delimiter(text)), options, is_certain=True
    )


def _read_spaced_or_headless(text: str, options: Options) -> Draft:
    """Read a table with spaces between the titles in its first row, or a list without a header.

    Spaces are a weak sign, so the header must pass two more tests. Every row must have as many
    cells as it has, or else some title or label holds a space. And the title of an end must not
    come again as a node, as in the two links "u v" and "v w".
    """
    if header_position(first_rows(text, " "), options.ends) != 0:
        return list_draft(all_rows(text, list_delimiter(text)), options, is_certain=False)
    header, *body = rows = all_rows(text, " ")
    ends = end_columns(header.cells, options.ends)
    end_titles = {header.cells[column] for column in ends}
    for place, cells in body:
        if len(cells) != len(header.cells):
            raise InputError(
                f"{place}: {len(cells)} cells under {len(header.cells)} column names; "
                "where spaces part the cells, a cell that holds one needs quotes"
            )
        if options.ends is None and any(cells[column] in end_titles for column in ends):
            raise InputError(
                f"{header.place} could be a header or a link; "
                f"set {option('ends')}, or {option('format', 'list')}"
            )
    table, row_count = table_with_header(rows, 0, options)
    table.trust_point = False
    return links_draft([(table, row_count)], options)


def _without_comments(text: str, options: Options, *, keep_header: bool) -> str:
    """Blank the lines that begin with # or with "% ", so that the others keep their numbers.

    With `keep_header`, a header such as "# source target p" loses only its #. A comment that might
    be a header, or a link whose first label begins with #, gets a warning.
    """

    def replacement(comment: re.Match[str]) -> str:
        words = comment[1].split()
        if options.directed is None and _SAYS_DIRECTED.match(comment[1]):
            options.warnings.append(
                f"{comment[0]!r:.40} speaks of a directed graph, but links are read as two-way; "
                f"set {option('directed', True)} or {option('directed', False)}"
            )
        if keep_header and is_header(words, options.ends):
            if options.ends is not None or all(map(is_firm_title, words)):
                return comment[1]
            options.warnings.append(f"{comment[0]!r} is read as a comment, not as the header")
        elif re.fullmatch(r"\w+(?:[\s,;|]+[^\s,;|]+){1,2}\s*", comment[1]):
            options.warnings.append(f"{comment[0]!r} is read as a comment; quote a label with #")
        return ""

    return re.sub(r"(?m)^[ \t]*(?:#|%(?= ))(.*)", replacement, with_plain_line_ends(text))
