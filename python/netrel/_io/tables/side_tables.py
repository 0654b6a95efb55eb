"""The tables that a user gives beside a network's own file: as text, a workbook or a frame."""

from typing import Any

from netrel._base.containers import is_frame
from netrel._base.errors import InputError
from netrel._io.columns.table import Table, quoted
from netrel._io.content import checked_path, content_of
from netrel._io.draft import Options, located
from netrel._io.interop.data_frames import frame_table
from netrel._io.tables.delimited import all_rows, table_delimiter
from netrel._io.tables.header import header_position
from netrel._io.tables.rows import MOST_ROWS_TO_HEADER, Row, table_under
from netrel._io.text import ZIP_SIGNATURE, decoded


def side_table(source: Any, role: str, options: Options) -> tuple[Table, int]:
    """The table in `source`, and the number of its rows. `role` is the option that gave it."""
    name = role if is_frame(source) else str(source)
    warnings: list[str] = []
    with located(name):
        if is_frame(source):
            table, row_count = (
                frame_table(source, "links" if role == "link_table" else "nodes", with_index=True),
                len(source),
            )
        else:
            table, row_count = _table_in_file(source, role, options.encoding, warnings)
    options.warnings += (f"{name}: {warning}" for warning in warnings)
    table.name, table.is_joined = name, True
    table.name_places(name)
    table.make_plain_data(options.as_data)
    return table, row_count


def _table_in_file(
    path: Any, role: str, encoding: str | None, warnings: list[str]
) -> tuple[Table, int]:
    data, delimiter = content_of(checked_path(path)), None
    if data.startswith(ZIP_SIGNATURE):
        rows = _sheet_for(role, data)
    else:
        text = decoded(data, encoding, warnings)
        delimiter = table_delimiter(text)
        rows = all_rows(text, delimiter)
    if not rows:
        raise InputError("the table is empty")
    # A title above the table is narrower than the header. A wider row below it is an error.
    widths = [len(cells) for _, cells in rows[:MOST_ROWS_TO_HEADER]]
    usual_width = sorted(widths)[len(widths) // 2]
    header_index = next(
        i for i, width in enumerate(widths) if width >= min(max(widths), max(usual_width, 2))
    )
    table, row_count = table_under(rows, header_index, [0], warnings, "row")
    table.trust_point = delimiter == ","
    return table, row_count


def _sheet_for(role: str, data: bytes) -> list[Row]:
    """The rows of a workbook's only sheet, or of the only one with or without links' ends."""
    from netrel._io.tables.workbook import sheets_in

    sheets, _ = sheets_in(data, None)
    suitable = [
        name
        for name, rows in sheets.items()
        if (header_position(rows, None) is not None) == (role == "link_table")
    ]
    names = suitable if len(sheets) > 1 else list(sheets)
    if len(names) != 1 and sheets:
        raise InputError(
            f"the sheets {quoted(names or sheets)} could each be the table; "
            "save that one in a file of its own"
        )
    return sheets[names[0]] if sheets else []
