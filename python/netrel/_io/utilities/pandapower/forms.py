"""The three forms of a net, each turned into plain tables.

pandapower's own loader imports the modules that a file names, so it is never used.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from netrel._base.containers import is_frame
from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._io.draft import Draft, Options, located
from netrel._io.json_text import parsed_json
from netrel._io.utilities.pandapower.branches import BRANCH_TABLES
from netrel._io.utilities.pandapower.buses import BUS_TABLES
from netrel._io.utilities.pandapower.net import net_draft
from netrel._io.utilities.pandapower.tables import Table, whole_number

_NET_CLASS = "pandapowerNet"


def _describes_net(name: object) -> bool:
    """Whether an entry of a net is part of its model, and neither a result nor a cache."""
    return isinstance(name, str) and not name.startswith(("_", "res_"))


# A net in memory.


def pandapower_draft(net: Any, options: Options) -> Draft:
    if not any(base.__name__ == _NET_CLASS for base in type(net).__mro__):
        raise InputError(f"net must be a pandapower net, and cannot be a {type(net).__name__}")
    tables = {
        name: Table(frame.index.tolist(), {str(t): cells.tolist() for t, cells in frame.items()})
        for name, frame in net.items()
        if _describes_net(name) and is_frame(frame)
    }
    return net_draft(tables, options)


# The JSON of `to_json`.


def is_pandapower_json(document: Any) -> bool:
    if not isinstance(document, dict):
        return False
    # Before pandapower 2, the document could be the bare net.
    is_bare_net = all(isinstance(document.get(name), dict) for name in ("bus", "line", "ext_grid"))
    return is_bare_net or document.get("_class") == _NET_CLASS


def pandapower_json_draft(document: dict[str, Any], options: Options) -> Draft:
    with located("the net"):
        net = _content(document)
    tables = {}
    for name, entry in net.items():
        if _describes_net(name) and isinstance(entry, dict):
            with located(f"the table {name!r}"):
                if (table := _json_table(entry)) is not None:
                    tables[name] = table
        # A bare net has {} for a table without columns.
        if name in {*BRANCH_TABLES, *BUS_TABLES} and name not in tables and entry != {}:
            raise InputError(f"{name!r} must be a table, as pandapower's to_json writes it")
    return net_draft(tables, options)


def _content(entry: dict[str, Any]) -> dict[str, Any]:
    """The object that an entry wraps, which may be JSON text again, or else the entry itself."""
    content = entry.get("_object", entry)
    content = parsed_json(content) if isinstance(content, str) else content
    if not isinstance(content, dict):
        raise InputError("its _object must be an object, or the JSON text of one")
    return content


def _json_table(entry: dict[str, Any]) -> Table | None:
    """The table in an entry of the net, or None if it holds something else, such as options."""
    kind = entry.get("_class")
    if kind is None and entry and all(isinstance(column, dict) for column in entry.values()):
        return _table_by_columns(entry)
    if kind not in ("DataFrame", "GeoDataFrame"):
        return None
    match _content(entry):
        case {"columns": list(titles), "index": list(labels), "data": list(rows)}:
            are_whole = all(isinstance(row, list) and len(row) == len(titles) for row in rows)
            if not are_whole or (titles and len(rows) != len(labels)):
                raise InputError("its data must have a row for each index, and a cell a column")
            return _table_by_rows(labels, titles, rows)
        case {"features": list(features)} if all(map(_is_feature, features)):
            titles = list(dict.fromkeys(t for feature in features for t in feature["properties"]))
            rows = [list(map(feature["properties"].get, titles)) for feature in features]
            return _table_by_rows([feature.get("id") for feature in features], titles, rows)
        case columns if all(isinstance(column, dict) for column in columns.values()):
            return _table_by_columns(columns)
    raise InputError("it is not laid out as pandapower's to_json writes a table")


def _is_feature(feature: Any) -> bool:
    return isinstance(feature, dict) and isinstance(feature.get("properties"), dict)


def _table_by_rows(labels: list[Any], titles: list[Any], rows: Sequence[list[Any]]) -> Table:
    return Table(labels, {str(title): [row[i] for row in rows] for i, title in enumerate(titles)})


def _table_by_columns(columns: dict[str, dict[str, Any]]) -> Table:
    """A table from columns that map each index to a cell, as before pandapower 1.6."""
    labels = list(dict.fromkeys(label for column in columns.values() for label in column))
    return Table(labels, {title: list(map(cells.get, labels)) for title, cells in columns.items()})


# The workbook of `to_excel`, which has a sheet for each table, with the index in its first column.


def is_pandapower_workbook(sheets: dict[str, list[list[str]]]) -> bool:
    """Whether the sheets are a net's, and not a link table that borrows pandapower's names.

    The sheet of types settles it. Without that, the buses need their voltage and an untitled index,
    and that index must be what the lines refer to.
    """
    if not sheets.get("bus") or "vn_kv" not in sheets["bus"][0]:
        return False
    if sheets.get("dtypes"):
        return True
    if sheets["bus"][0][0] or not any(sheets.get(name) for name in BRANCH_TABLES):
        return False
    buses = set(map(whole_number, _sheet_table(sheets["bus"]).labels))
    if None in buses or not sheets.get("line"):
        return None not in buses
    lines = _sheet_table(sheets["line"]).columns
    return not sheets["line"][0][0] and all(
        title in lines and buses.issuperset(map(whole_number, lines[title]))
        for title in BRANCH_TABLES["line"].ends
    )


def pandapower_workbook_draft(sheets: dict[str, list[list[str]]], options: Options) -> Draft:
    tables = {
        name: _sheet_table(rows) for name, rows in sheets.items() if rows and _describes_net(name)
    }
    try:
        # The labels are text, like those of every other workbook.
        return net_draft(tables, options, has_text_labels=True)
    except InputError as error:
        if "line" not in tables:
            raise
        way_out = f"{option('sheet', 'line')} reads the lines alone, as a link table"
        raise InputError(f"{error} (this is a pandapower workbook; {way_out})") from None


def _sheet_table(sheet: list[list[str]]) -> Table:
    titles, *rows = sheet
    rows = [row + [""] * (len(titles) - len(row)) for row in rows]
    table = _table_by_rows([row[0] for row in rows], [title.strip() for title in titles], rows)
    table.columns.pop("", None)
    if "geo" in table.columns:
        table.columns["geo"] = list(map(_unquoted, table.columns["geo"]))
    return table


def _unquoted(cell: str) -> Any:
    """A cell of geodata, which `to_excel` encodes as JSON although it is JSON text already."""
    with suppress(InputError):
        if cell.startswith('"') or cell in ("null", "NaN"):
            return parsed_json(cell)
    return cell
