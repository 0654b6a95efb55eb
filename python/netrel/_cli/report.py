"""Printing what a command has found: for people, as JSON or as CSV."""

import csv
import io
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from netrel._base.errors import LimitError
from netrel._base.text import printable
from netrel._io.tables.delimited import FORMULA_START
from netrel._results.summary import fact_line

Record: TypeAlias = dict[str, Any]

# This many rows fit on a screen, and the tables of a report share them. Scripts get every row.
DEFAULT_ROWS_SHOWN = 20
# A cell names this many links or nodes, so that its row fits on a line.
NAMES_IN_A_CELL = 3
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")
# A terminal may wrap a long row, but Rich must never shorten a number or a label.
_UNLIMITED_WIDTH = 1 << 24


@dataclass
class Rows:
    """A table whose rows are formatted only if they are printed, since there may be millions."""

    name: str
    """What the rows are, such as "nodes". It is also their key in JSON."""
    columns: Sequence[str]
    """The keys of a record."""
    items: Sequence[Any]
    """One item for each row, in order."""
    record: Callable[[Any], Record]
    """Makes an item's row for scripts."""
    cells: Callable[[Any], dict[str, str]]
    """Makes an item's row for people, by the titles of the columns."""
    title: str = ""
    """A line above the table for people."""


@dataclass
class Report:
    """What a command has found, in one form for people and another for scripts."""

    facts: dict[str, str]
    """The lines for people, by their names."""
    record: Record
    """The values for scripts, at full precision."""
    tables: list[Rows] = field(default_factory=list)
    """CSV holds only one table, so a command that has several must choose."""
    notes: list[str] = field(default_factory=list)
    """What is missing or inexact. A script's user gets them on standard error."""
    error: LimitError | None = None
    """The limit that cut the work short, which is raised once the report has been printed."""
    hint: str = ""
    """A last line for people alone, on what else they might ask."""
    key_facts: list[str] = field(default_factory=list)
    """The names of the facts that are part of the answer. CSV has them as notes beside it."""

    def print(self, options: dict[str, Any]) -> None:
        """Print the report in the form that `--json`, `--csv` and `--top` ask for."""
        is_for_script = options.get("json") or options.get("csv")
        top = options.get("top")
        if top is None and "top" in options and not is_for_script:
            top = DEFAULT_ROWS_SHOWN // max(len(self.tables), 1)
        notes = [
            f"the first {top:,} of {len(rows.items):,} {rows.name} are shown; "
            "--top all shows the rest"
            for rows in self.tables
            if top is not None and top < len(rows.items)
        ] + self.notes
        if options.get("csv"):
            notes = [f"{name}: {self.facts[name]}" for name in self.key_facts] + notes
        if options.get("json"):
            self._print_json(top)
        elif options.get("csv") and self.tables:
            (rows,) = self.tables
            _print_csv(rows.columns, map(rows.record, rows.items[:top]))
        elif options.get("csv"):
            _print_csv(list(self.record), [self.record])
        else:
            self._print_text(top, [*notes, self.hint] if self.hint else notes)
        # Where both streams go to one place, a message must not land within the answer.
        sys.stdout.flush()
        for note in notes if is_for_script else ():
            print_message("note", note)
        if self.error:
            raise self.error

    def _print_json(self, top: int | None) -> None:
        record = dict(self.record)
        if len(self.tables) == 1:
            record["count"] = len(self.tables[0].items)
        elif self.tables:
            record["counts"] = {rows.name: len(rows.items) for rows in self.tables}
        record |= {rows.name: map(rows.record, rows.items[:top]) for rows in self.tables}
        print(json.dumps(_for_json(record), indent=2, allow_nan=False))

    def _print_text(self, top: int | None, notes: list[str]) -> None:
        for name, text in self.facts.items():
            print(fact_line(name, printable(text)))
        for rows in self.tables:
            if items := rows.items[:top]:
                print(f"\n{printable(rows.title)}" if rows.title else "")
                _print_table([rows.cells(item) for item in items])
        if notes:
            print("", *map(printable, notes), sep="\n")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def first_few(names: Sequence[str], most: int) -> str:
    """A list in words that says how many are left out."""
    shown, more = ", ".join(names[:most]), len(names) - most
    return f"{shown} and {more:,} more" if more > 0 else shown


def shown_amount(value: float) -> str:
    """A number for a table, to at least four significant digits."""
    # From 9999.5 on, four digits would print as 1e+04.
    return f"{value:,.0f}" if value >= 9999.5 else f"{value:.4g}"


def print_message(kind: str, message: object) -> None:
    """Print one line on standard error, where `kind` is "error", "warning" or "note"."""
    # With no standard error, `print` would put the message into the answer.
    if sys.stderr is None:
        return
    try:
        print(f"netrel: {kind}: {printable(str(message))}", file=sys.stderr)
    except OSError:
        # A message that cannot be written must not cost the answer, or change the exit status.
        sys.stderr = None


def _print_table(rows: list[dict[str, str]]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    # Rich reads a plain string as markup, and a title may hold a unit from the file.
    table = Table(box=None, pad_edge=False)
    for title in rows[0]:
        table.add_column(Text(printable(title)))
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row.values()))
    console = Console(width=_UNLIMITED_WIDTH, height=1, highlight=False)
    with console.capture() as capture:
        console.print(table)
    print(*(line.rstrip() for line in capture.get().splitlines()), sep="\n")


def _for_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list | map):
        return [_for_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        # JSON has no such numbers, but `float` in Python and `Number` in JavaScript read the text.
        return None if math.isnan(value) else json.dumps(value)
    return value if isinstance(value, str | int | float | None) else str(value)


def _print_csv(columns: Sequence[str], records: Iterable[Record]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        # The console's code page says nothing about a file, and may lack a label's letters.
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_for_csv(record[column]) for column in columns] for record in records)


def _for_csv(value: object) -> str:
    """A value as a cell that is safe to open in a spreadsheet or to print in a terminal."""
    if isinstance(value, bool):
        return str(value).lower()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, int | float):
        return str(value)
    text = "; ".join(map(str, value)) if isinstance(value, list) else str(value)
    text = _CONTROL_CHARACTER.sub(lambda match: printable(match[0]), text)
    return "'" + text if FORMULA_START.match(text.lstrip()) else text
