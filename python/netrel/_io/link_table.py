"""Delimited text with a header and a link a row."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from unicodedata import normalize

from netrel._components import Link
from netrel._errors import InputError
from netrel._io.header import Header, header_of, is_header
from netrel._io.numbers import probability_in

_DELIMITERS = ",;\t|"
_MOST_ROWS_TO_HEADER = 50
_NO = {"", "0", "false", "no", "n", "none", "-"}
_YES = {"1", "true", "yes", "y", "x"}


def links_in(text: str, p_name: str | None, q_name: str | None, doubts: list[str]) -> list[Link]:
    """The links of a table. What may not be as its author meant is noted in `doubts`."""
    if not text.strip():
        raise InputError("the file is empty")
    delimiter = _delimiter(text)
    try:
        rows = list(_rows(text, delimiter))
    except InputError:
        # The csv module takes a space before an opening quote, but none after a closing one.
        rows = list(_rows(re.sub(rf'" +(?=[{delimiter}\r\n]|\Z)', '"', text), delimiter))

    at = next(index for index, (_, cells) in enumerate(rows) if is_header(cells))
    header = header_of(rows[at][1], p_name, q_name)
    for line, cells in rows[:at]:
        if sum(map(bool, cells)) > 1:
            doubts.append(f"line {line} is above the header, so it is not read as a link")
    links = []
    for line, cells in rows[at + 1 :]:
        if cells == header.titles:
            doubts.append(f"line {line} repeats the header, so it is not read as a link")
            continue
        try:
            links.append(_link(cells, header))
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    if not links:
        raise InputError("there is no link under the header")
    doubts += _lookalikes(str(label) for link in links for label in (link.u, link.v))
    return links


def _lookalikes(labels: Iterable[str]) -> list[str]:
    """One node typed in two ways becomes two nodes, and changes the answer."""
    first_spelling: dict[str, str] = {}
    for label in dict.fromkeys(labels):
        visible = filter(str.isprintable, "".join(normalize("NFKC", label).casefold().split()))
        other = first_spelling.setdefault("".join(visible), label)
        if other != label:
            return [f"{other!a} and {label!a} look alike, but are read as two nodes"]
    return []


def _delimiter(text: str) -> str:
    """The one that brings out a header soonest."""
    header_lines: list[tuple[int, str]] = []
    for delimiter in _DELIMITERS:
        with suppress(InputError):
            rows = islice(_rows(text, delimiter, strict=False), _MOST_ROWS_TO_HEADER)
            header_lines += islice(((line, delimiter) for line, it in rows if is_header(it)), 1)
    if not header_lines:
        raise InputError(
            "no header names the two ends of a link; begin the file with a line such as "
            "source,target,p"
        )
    return min(header_lines)[1]


def _rows(text: str, delimiter: str, *, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not blank, each with the line on which it begins."""
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for row in reader:
            # Pasted text brings no-break spaces, and fixed-width exports pad with NUL.
            cells = [cell.replace("\xa0", " ").strip("\0").strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: a quotation mark may be out of place ({error})") from None


def _link(cells: list[str], header: Header) -> Link:
    titles = header.titles
    if len(cells) > len(titles):
        raise InputError(
            f"{len(cells)} cells under {len(titles)} column names; "
            "a cell that holds the delimiter, such as 0,9, needs quotes"
        )
    cells = cells + [""] * (len(titles) - len(cells))
    for column in header.ends:
        if not cells[column]:
            raise InputError(f"no node in column {titles[column]!r}")
    for column in header.unsupported:
        if cells[column].casefold() not in _NO:
            raise InputError(
                f"column {titles[column]!r} says {cells[column]!r}, "
                "but a link table cannot give the probability of a shared risk; "
                "remove the column, and add the groups with netrel.with_shared_risks"
            )
    probability = None
    if header.probability is not None and (text := cells[header.probability]):
        title = titles[header.probability]
        try:
            probability = probability_in(text, header.form, in_percent="%" in title)
        except InputError as error:
            raise InputError(f"in column {title!r}, {error}") from None
    name = None if header.name is None else cells[header.name] or None
    directed = None
    if header.directed is not None:
        text = cells[header.directed]
        directed = text.casefold() in _YES
        if not directed and text.casefold() not in _NO:
            raise InputError(f"column {titles[header.directed]!r} says {text!r}, not yes or no")
    u, v = (cells[column] for column in header.ends)
    return Link(u, v, probability, name=name, directed=directed)
