"""The sheets of an xlsx workbook, as rows of text."""

import io
import re
import warnings
import zipfile
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from netrel._base.errors import InputError
from netrel._io.columns.cells import Unreadable
from netrel._io.columns.table import quoted
from netrel._io.draft import located
from netrel._io.size_limits import MOST_CELLS, check_size
from netrel._io.tables.cell_formats import cell_text
from netrel._io.tables.rows import Place, Row, trimmed
from netrel._io.xml_walk import walk

Sheets: TypeAlias = dict[str, list[Row]]

# An xlsx sheet cannot have more rows than this.
_MOST_ROWS = 1 << 20
# XML may begin with a byte order mark, and in UTF-16 with a zero byte.
_XML_START = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*+<")
_NOT_CALCULATED = Unreadable("a formula has no saved value; save the workbook in a spreadsheet")


def sheets_in(data: bytes, wanted: list[str] | None) -> tuple[Sheets, Sheets]:
    """The sheets that are `wanted`, or else the visible ones and the hidden ones. None is empty."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose in saving.
            warnings.simplefilter("ignore")
            return _sheets(data, wanted)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:
        # Damage surfaces from zipfile, zlib and openpyxl as nearly any exception.
        raise InputError(f"not an xlsx workbook that can be read ({error})") from None


@dataclass
class _SheetScan:
    """What a pass over a sheet's XML finds that openpyxl does not tell while it streams.

    That is the true extent, the merged cells, and the formulas that were never calculated. Rows and
    columns count from 1.
    """

    height: int = 0
    width: int = 0
    merged: list[str] = field(default_factory=list)
    uncalculated: set[tuple[int, int]] = field(default_factory=set)
    _row: int = 0
    _column: int = 0
    _is_text: bool = False

    def start(self, path: list[str], attributes: dict[str, str], _: int) -> None:
        from openpyxl.utils import coordinate_to_tuple

        match path[1:]:
            case ["sheetData", "row"]:
                row = int(attributes.get("r", self._row + 1))
                if not self._row < row <= _MOST_ROWS:
                    raise InputError(f"row {row} is out of order or out of range")
                self._row, self._column = row, 0
            case ["sheetData", "row", "c"]:
                name = attributes.get("r")
                self._column = coordinate_to_tuple(name)[1] if name else self._column + 1
                self._is_text = attributes.get("t") == "str"
            case ["mergeCells", "mergeCell"]:
                self.merged.append(attributes["ref"])

    def end(self, path: list[str], text: str) -> None:
        if path[1:4] != ["sheetData", "row", "c"] or len(path) != 5:
            return
        self.height, self.width = self._row, max(self.width, self._column)
        # A cell's formula <f> comes before its saved value, which is empty only for empty text.
        if path[4] == "f":
            self.uncalculated.add((self._row, self._column))
        elif text or self._is_text:
            self.uncalculated.discard((self._row, self._column))


def _sheets(data: bytes, wanted: list[str] | None) -> tuple[Sheets, Sheets]:
    import openpyxl

    scans = _scan_parts(data)
    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True, keep_links=False
    )
    sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
    for name in wanted or ():
        if name not in sheets:
            raise InputError(f"no sheet is called {name!r}; there are {quoted(book.sheetnames)}")
    scan_of = {name: scans[sheet._worksheet_path] for name, sheet in sheets.items()}
    shown = wanted or [name for name in sheets if sheets[name].sheet_state == "visible"]
    hidden = [] if wanted else [name for name in sheets if name not in shown]

    def cell_count(names: list[str]) -> int:
        return sum(scan_of[name].height * scan_of[name].width for name in names)

    def filled(names: list[str]) -> Sheets:
        found = {name: _rows(sheets[name], scan_of[name]) for name in names if scan_of[name].height}
        return {name: rows for name, rows in found.items() if rows}

    if cell_count(shown) > MOST_CELLS:
        raise InputError(f"the sheets span more than {MOST_CELLS:,} cells, which is the limit")
    # Hidden sheets serve only for a warning, so their size must not stop the reading.
    return filled(shown), filled(hidden) if cell_count(shown + hidden) <= MOST_CELLS else {}


def _scan_parts(data: bytes) -> dict[str, _SheetScan]:
    """Scan each XML part of the archive, by its name.

    This also holds every part to the limits on size, depth and entities, before openpyxl sees any.
    """
    scans = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(part.file_size for part in archive.infolist()))
        for part in archive.infolist():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{part.filename} is not packed as a workbook's parts are")
            with archive.open(part) as stream:
                content = stream.read(part.file_size)
            # Drawings are never opened, and some are not well-formed.
            if _XML_START.match(content) and not _is_drawing(part.filename):
                scans[part.filename] = scan = _SheetScan()
                with located(part.filename):
                    walk(content, scan.start, scan.end)
            elif b"<!ENTITY" in content.replace(b"\0", b""):
                raise InputError(f"{part.filename} declares entities, which are not read")
    return scans


def _is_drawing(name: str) -> bool:
    return name.endswith((".vml", ".svg"))


def _rows(sheet: Any, scan: _SheetScan) -> list[Row]:
    cells = sheet.iter_rows(min_row=1, min_col=1, max_row=scan.height, max_col=scan.width)
    grid = [list(map(cell_text, row)) for row in cells]
    for row, column in scan.uncalculated:
        grid[row - 1][column - 1] = _NOT_CALCULATED
    _spread_merged(grid, scan.merged)
    rows = (Row(Place("row", number), trimmed(row)) for number, row in enumerate(grid, 1))
    return [row for row in rows if row.cells]


def _spread_merged(grid: list[list[str]], ranges: list[str]) -> None:
    """Copy each cell that is merged downwards into all of its rows."""
    from openpyxl.worksheet.cell_range import CellRange

    cells_left = MOST_CELLS
    for merged in map(CellRange, ranges):
        rows, column = grid[merged.min_row - 1 : merged.max_row], merged.min_col - 1
        cells_left -= len(rows)
        if cells_left < 0:
            raise InputError(f"more than {MOST_CELLS:,} cells are merged, which is the limit")
        for row in rows[1:]:
            # A row that is merged as a whole is one tall row, not two links.
            if column < len(row) and any(row):
                row[column] = rows[0][column]
