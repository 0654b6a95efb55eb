"""A network as a link table."""

import csv
import io
import re
from collections.abc import Hashable
from contextlib import suppress

from netrel._base.errors import InputError
from netrel._io.tables.delimited import FORMULA_START
from netrel._io.tables.link_files import read_table
from netrel._io.tables.link_table import ORDER_TITLES
from netrel._io.writer_checks import (
    cannot_hold,
    check_read_back,
    number_text,
    probability_texts,
    refuse_events,
)
from netrel._network.components import describe_component
from netrel._network.data import ASSUMED, NetworkData, values_of
from netrel._network.meanings import Meaning, is_firm_title, recognised
from netrel._network.network import Network, columns_of

_TITLES = ["source", "target", "p", "q", "mttf", "mttr", "name", "directed", *ORDER_TITLES]
# The readers fill a standard column from a title with a unit, such as "length (km)".
_WITH_UNITS = (Meaning.LENGTH, Meaning.DIAMETER, Meaning.CAPACITY)
_HARMLESS = (None, *_WITH_UNITS, Meaning.KIND, Meaning.BREAKER, Meaning.SWITCH, Meaning.STANDBY)
_SURROGATE = re.compile("[\ud800-\udfff]")


def csv_text(network: Network, warnings: list[str]) -> str:
    linked = dict.fromkeys(end for link in network.links for end in (link.u, link.v))
    _refuse_all_but_links(network, linked)
    is_in_order = tuple(linked) == network.nodes
    is_directed = any(link.directed for link in network.links)
    rows = []
    for link in network.links:
        row = {
            "source": _label_cell(link.u),
            "target": _label_cell(link.v),
            **probability_texts(link, "CSV"),
        }
        if link.name is not None:
            row["name"] = _label_cell(link.name)
        if is_directed:
            row["directed"] = "yes" if link.directed else "no"
        if not is_in_order:
            ranks = (str(columns_of(network).node_numbers[end]) for end in (link.u, link.v))
            row.update(zip(ORDER_TITLES, ranks, strict=True))
        rows.append(row)
    used_titles = [title for title in _TITLES if any(title in row for row in rows)]
    own = {title: [row.get(title, "") for row in rows] for title in used_titles}
    text = _text_with_data(network, own, warnings)
    if network.positions:
        warnings.append("CSV does not keep the positions of the nodes")
    # Without a byte order mark, Excel takes UTF-8 for a code page.
    return "\ufeff" * (not text.isascii()) + text


def _text_with_data(network: Network, own: dict[str, list[str]], warnings: list[str]) -> str:
    """The table with the link data beside the network's `own` columns.

    CSV has no place for a note that a column is only data. If the titles, such as "status" or
    "parallel", would make another network of the file, the columns with a meaning are left out.
    """
    data = _data_columns(columns_of(network).data)
    harmless = {title: data[title] for title in data if recognised(title).meaning in _HARMLESS}
    for columns in (data, harmless) if data else ():
        with suppress(InputError):
            return _checked_text(network, own | columns, warnings)
    return _checked_text(network, own, warnings)


def _checked_text(network: Network, columns: dict[str, list[str]], warnings: list[str]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([list(columns), *zip(*columns.values(), strict=True)])
    # Text that is no Unicode cannot be saved. In data, that must not cost the whole file.
    if _SURROGATE.search(text.getvalue()):
        raise cannot_hold("CSV", "text that is not made of characters")
    warnings += check_read_back(network, text.getvalue(), read_table, "CSV")
    return text.getvalue()


def _data_columns(data: NetworkData) -> dict[str, list[str]]:
    """The cells of the link data, under titles such as "length (km)" that keep the units."""
    columns = {}
    for name, column in data.links.items():
        values, unit = values_of(column), data.units.get(name, ASSUMED)
        has_unit = recognised(name).meaning in _WITH_UNITS and recognised(name).unit is None
        title = f"{name} ({unit})" if has_unit and not unit.endswith(ASSUMED) else name
        is_plain = all(type(value) in (float, bool, str, type(None)) for value in values)
        if is_plain and not is_firm_title(name) and title not in ORDER_TITLES:
            columns[_guarded(title)] = list(map(_data_cell, values))
    return columns


def _data_cell(value: float | bool | str | None) -> str:
    if value is None:
        return ""
    return _guarded(value) if isinstance(value, str) else number_text(value)


def _guarded(text: str) -> str:
    """Text behind an apostrophe if a spreadsheet would run it as a formula."""
    return "'" + text if FORMULA_START.match(text) else text


def _refuse_all_but_links(network: Network, linked: dict[Hashable, None]) -> None:
    refuse_events(network, "CSV")
    if network.sources:
        raise cannot_hold("CSV", "sources")
    if not linked:
        raise cannot_hold("CSV", "a network without links")
    for node in columns_of(network).node_items():
        if node.p is not None or node.label not in linked:
            reason = "has no link" if node.p is None else "may fail"
            raise cannot_hold("CSV", f"{describe_component(node)}, which {reason}")


def _label_cell(label: Hashable) -> str:
    if not isinstance(label, str):
        raise cannot_hold("CSV", f"{label!r} as a label or a name, for it is not text")
    return _guarded(label)
