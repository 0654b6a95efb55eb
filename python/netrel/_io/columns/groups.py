"""The shared-risk groups that a table names for its links or nodes, which become events."""

import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from netrel._base.containers import has_values, is_collection, is_missing, python_values
from netrel._base.options import either, option
from netrel._io.columns.cells import CellSaysError, is_gap
from netrel._io.columns.table import Table
from netrel._io.draft import Options
from netrel._io.lookalikes import lookalike_warnings
from netrel._network.meanings import Meaning

_WORDS_FOR_NO_GROUP = {"", "0", "0.0", "false", "no", "n", "none", "-"}


class GroupReader:
    """Reads the groups in the tables of one network, and gathers their names."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._is_by_name = isinstance(options.events, dict)
        # A file's groups are text, even where they are numbered.
        self._given = (
            {str(name): p for name, p in options.events.items()} if self._is_by_name else {}
        )
        self._groups: dict[str, None] = {}

    def names(self, table: Table) -> dict[int, list[str]]:
        """The groups of each row that has any."""
        columns = table.with_meaning(Meaning.GROUPS)
        found = {}
        for row in sorted({row for column in columns for row in column.cells}):
            filled = (column for column in columns if row in column.cells)
            names = [name for column in filled for name in table.value(column, row, self._names)]
            self._groups |= dict.fromkeys(names)
            if names:
                found[row] = list(dict.fromkeys(names))
        for column in columns:
            column.is_used = True
        return found

    def events(self) -> dict[Hashable, Any]:
        """Note the warnings about all groups, and return each one's probability of being up."""
        options, groups = self._options, self._groups
        options.warnings += lookalike_warnings(groups, "groups")
        for name in groups:
            words = name.split()
            if len(words) > 1 and all(word in groups or word.isdigit() for word in words):
                options.warnings.append(f"{name!r} is read as one group; put ; between groups")
                break
        if not self._is_by_name:
            if options.events is not None and not groups:
                unused = option("events")
                options.warnings.append(f"nothing is in a shared-risk group, so {unused} is unused")
            return dict.fromkeys(groups, options.events)
        if empty := [name for name in options.events if str(name) not in groups]:
            options.warnings.append(f"nothing is in the group {empty[0]!r}, so it is unused")
        return {name: self._given[name] for name in groups}

    def _names(self, cell: object) -> list[str]:
        """The groups in a cell, each of which must have a probability in `events`."""
        if "_of(" in str(cell):
            raise CellSaysError(f"says {cell!r}, but only netrel JSON can hold a condition")
        names = _names_in(cell, self._given)
        if not is_collection(cell):
            names = [name.strip() for text in names for name in re.split(r"[;,|\n]", text)]
        # A word such as "none" means no group, unless `events` has a group of that name.
        names = [
            name
            for name in names
            if name in self._given or not (name.casefold() in _WORDS_FOR_NO_GROUP or is_gap(name))
        ]
        for name in names:
            if self._options.events is None or (self._is_by_name and name not in self._given):
                by_name = either(
                    f"events={{{name!r}: 0.999, ...}}", option("events", f"{name}=0.999")
                )
                raise CellSaysError(
                    f"says {name!r}, a shared risk whose chance of being up is not known; "
                    f"set {by_name}, or {option('events', 0.999)} for all groups"
                )
        return names


def _names_in(value: Any, given: Mapping[str, object]) -> list[str]:
    """The names in a cell, which may be a collection of any kind. `given` has the known names."""
    if has_values(value):
        raise CellSaysError(
            f"says {value!r:.80}, but must list the groups; set their chances in {option('events')}"
        )
    if is_collection(value):
        # An inner collection, such as a pair, is one name only if `events` has it as a key.
        parts = (
            [str(item)] if str(item) in given else _names_in(item, given)
            for item in python_values(value, "a cell")
        )
        names = [name for part in parts for name in part]
        # The order of a set of text differs from run to run, and would order the events.
        return sorted(names) if isinstance(value, set | frozenset) else names
    if isinstance(value, float | np.floating) and value.is_integer():
        # pandas turns a column of whole numbers with gaps into floats.
        value = int(value)
    if isinstance(value, bytes) and str(value) not in given:
        value = value.decode(errors="replace")
    return [] if value is None or is_missing(value) else [str(value).strip()]
