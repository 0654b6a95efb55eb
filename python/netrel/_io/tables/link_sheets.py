"""Finding the links in a workbook, and accounting for its other sheets."""

import re

from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._io.columns.table import Table, quoted
from netrel._io.draft import Draft, Options, located
from netrel._io.numbers import number_in
from netrel._io.tables.header import header_position, is_header
from netrel._io.tables.link_list import list_draft
from netrel._io.tables.link_table import links_draft, table_with_header
from netrel._io.tables.rows import Row
from netrel._io.tables.workbook import Sheets, sheets_in
from netrel._io.utilities.pandapower.forms import is_pandapower_workbook, pandapower_workbook_draft
from netrel._network.meanings import Meaning, recognised

_NAME_OF_LINKS = re.compile(
    r"(?<![a-z])(?:trafo|transformer|switch|coupler|breaker|tie|branch|line|link|edge|pipe|pump|"
    r"valve|cable)(?:e?s)?(?![a-z])",
    re.IGNORECASE,
)
_OF_FAILING_NODES = (Meaning.P, Meaning.Q, Meaning.MTTF, Meaning.FAILURE_RATE)


def read_workbook(data: bytes, options: Options, *, is_list: bool) -> Draft:
    """Read the sheets that the user names, or the one with a header of links, or the only one."""
    wanted = [options.sheet] if isinstance(options.sheet, str) else options.sheet
    visible, hidden = sheets_in(data, wanted)
    cells = {name: [row.cells for row in rows] for name, rows in (hidden | visible).items()}
    if not wanted and not is_list and options.ends is None and is_pandapower_workbook(cells):
        return pandapower_workbook_draft(cells, options)
    names = list(visible) if wanted else [_sheet_of_links(visible, options, is_list=is_list)]
    if not visible:
        raise InputError("the workbook is empty")
    _warn_of_other_sheets(visible | hidden, names, options)
    tables = []
    for name in names:
        rows = visible[name]
        header_index = None if is_list else header_position(rows, options.ends)
        with located(f"sheet {name!r}"):
            if header_index is None and len(names) > 1:
                raise InputError("no header names the two ends of a link")
            if header_index is None:
                draft = list_draft(rows, options, is_certain=is_list)
                draft.link_tables[0].name_places(f"sheet {name!r}")
                return draft
            tables.append(_table_in(rows, header_index, options))
        tables[-1][0].name_places(f"sheet {name!r}")
    return links_draft(tables, options)


def _sheet_of_links(sheets: Sheets, options: Options, *, is_list: bool) -> str:
    names: list[str] = []
    for firm in () if is_list else (True, False):
        names = names or [
            name
            for name, rows in sheets.items()
            if header_position(rows, options.ends, firm=firm) is not None
        ]
    names = names or list(sheets) or [""]
    if len(names) > 1:
        raise InputError(
            f"the sheets {quoted(names)} could each hold the links; "
            f"set {option('sheet')} to one, or to several that are read together"
        )
    return names[0]


def _warn_of_other_sheets(sheets: Sheets, names: list[str], options: Options) -> None:
    others = [
        name
        for name, rows in sheets.items()
        if name not in names
        and len(rows) > 1
        and (header_position(rows, None) is not None or _NAME_OF_LINKS.search(name))
    ]
    if others:
        options.warnings.append(
            f"only the sheet {quoted(names)} is read, though {quoted(others)} may hold links too; "
            f"set {option('sheet')} to all that do"
        )
    unread = [name for name in sheets if name not in (*names, *others)]
    for name in unread if options.node_table is None else ():
        found = map(recognised, sheets[name][0].cells)
        if any(each.meaning in _OF_FAILING_NODES and (each.is_firm or each.unit) for each in found):
            options.warnings.append(
                f"the sheet {name!r} may say how nodes fail, but is not read; "
                f"set {option('node_table')} to a file with it"
            )


def _table_in(rows: list[Row], header_index: int, options: Options) -> tuple[Table, int]:
    # Titles that are merged downwards stand in each row of a tall header.
    while header_index + 1 < len(rows) and _continues_header(rows[header_index + 1], options):
        header_index += 1
    table, row_count = table_with_header(rows, header_index, options)
    # A true number is a `Numeral`. Text that only looks like one may be from any country.
    table.trust_point = False
    return table, row_count


def _continues_header(row: Row, options: Options) -> bool:
    """Whether this row names the ends again and holds no number, as in a header of two rows."""
    return is_header(row.cells, options.ends) and all(number_in(cell) is None for cell in row.cells)
