"""What every reader takes and returns: the options of `read`, and the draft of a network."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from netrel._base.checks import check_choice, checked_flag
from netrel._base.containers import as_dict, is_collection, is_frame, is_real
from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._base.units import KILOMETRE, Unit, unit_in
from netrel._io.columns.table import Table
from netrel._io.numbers import number_or_none
from netrel._network.components import LinkDraft as LinkDraft
from netrel._network.components import Node
from netrel._network.data import MEAN_TIMES, amount_in
from netrel._network.link_probabilities import names_and_fill

if TYPE_CHECKING:
    import pandas as pd

    TableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame


@dataclass
class Options:
    """The checked arguments of `read`, and the warnings that a reader gathers.

    The user's `p` or `q` is either the name of a column or a value for the links that have none.
    The fields `p` and `q` hold only names. A value is in `fill`, under the key "p" or "q".
    """

    p: str | None = None
    q: str | None = None
    fill: dict[str, Any] = field(default_factory=dict)
    directed: bool | None = None
    ends: tuple[str, ...] | None = None
    mttf: str | None = None
    mttr: str | None = None
    percent: bool | None = None
    decimal: str | None = None
    events: Any = None
    sheet: Any = None
    """The name of a sheet, or a list of names."""
    label: str | None = None
    encoding: str | None = None
    link_table: TableSource | None = None
    node_table: TableSource | None = None
    length_unit: str | None = None
    as_data: Any = ()
    """The names of the columns whose titles are to mean nothing."""
    merge_opposite: bool | None = None
    is_length_unit_taken: bool = False
    are_mean_times_taken: bool = False
    warnings: list[str] = field(default_factory=list)
    """The guesses and omissions so far. They are issued only if the network can be built."""

    @classmethod
    def checked(cls, p: object, q: object, **others: Any) -> Self:
        options = cls(*names_and_fill(p, q), **others)
        for name in ("directed", "percent", "merge_opposite"):
            if others.get(name) is not None:
                setattr(options, name, checked_flag(others[name], name))
        if is_real(options.mttr):
            options.mttr = str(float(options.mttr))
        for name in ("mttf", "mttr", "label", "encoding", "length_unit"):
            if not isinstance(getattr(options, name), str | None):
                raise InputError(f"{name} must be a name, not {others[name]!r}")
        for name in ("link_table", "node_table"):
            table = others.get(name)
            if not isinstance(table, str | os.PathLike | None) and not is_frame(table):
                raise InputError(f"{name} must be a file or a DataFrame, not {table!r:.80}")
        options.as_data = _names(options.as_data, "as_data")
        if not isinstance(options.sheet, str | None):
            options.sheet = _names(options.sheet, "sheet") or None
        if options.decimal is not None:
            check_choice(options.decimal, (".", ","), "decimal")
        if (ends := options.ends) is not None:
            options.ends = tuple(map(str, ends)) if is_collection(ends) else ()
            if not len(options.ends) == len(set(options.ends)) == 2:
                raise InputError(f"{option('ends')} must be the names of two columns, not {ends!r}")
        if (events := as_dict(options.events, "events")) is not None:
            options.events = events
        options._check_combinations()
        return options

    def _check_combinations(self) -> None:
        if (self.p, self.q) != (None, None) and (self.mttf, self.mttr) != (None, None):
            raise InputError(
                f"name the probability with {option('p')} or {option('q')}, or with "
                f"{option('mttf')} and {option('mttr')}, but not both"
            )
        if self.merge_opposite and self.directed:
            raise InputError(
                f"{option('merge_opposite', True)} makes two-way links, "
                f"so it cannot go with {option('directed', True)}"
            )
        unit = KILOMETRE if self.length_unit is None else unit_in(self.length_unit)
        if unit is None or not unit.measures_like(KILOMETRE):
            raise InputError(
                f"{option('length_unit')} must be a unit such as km, m, mi or ft, "
                f"not {self.length_unit!r}"
            )

    def repair_hours(self) -> float | None:
        """The number in `mttr`, which is every repair time unless a column has that name."""
        return None if self.mttr is None else number_or_none(self.mttr)

    def take_length_unit(self) -> Unit | None:
        """The user's unit for lengths that name none. One that is never taken draws a warning."""
        self.is_length_unit_taken = True
        return unit_in(self.length_unit or "")

    def refuse_table_options(self, kind: str) -> None:
        """Refuse the options that concern columns, for a `kind` of input that has no columns."""
        self.refuse("ends label", kind)
        if self.link_table is None:
            self.refuse("p q mttf" if self.repair_hours() else "p q mttf mttr", kind)
        if self.link_table is None and self.node_table is None:
            self.refuse("percent decimal events", kind)

    def refuse(self, names: str, kind: str) -> None:
        """Raise an error if one of the space-separated `names` is set for this `kind` of input.

        An option that would change nothing must not seem to have been obeyed.
        """
        for name in names.split():
            if (value := getattr(self, name)) is not None:
                raise InputError(f"{option(name, value)} does not apply to {kind}")


def _names(given: Any, what: str) -> list[str]:
    names = list(given) if is_collection(given) else [] if given is None else [given]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{what} must be a name or a list of names, not {given!r}")
    return list(dict.fromkeys(names))


@dataclass
class Draft:
    """The parts of a network as a reader found them. `building` makes the network of them.

    A format that fixes what its values mean gives them as `link_data` and `node_data`. One whose
    columns are the user's own gives them as tables, which are read by their titles.
    """

    options: Options
    links: list[LinkDraft]
    nodes: list[Any] = field(default_factory=list)
    """The label or the `Node` of every node, in order."""
    events: dict[Hashable, Any] = field(default_factory=dict)
    sources: list[Hashable] = field(default_factory=list)
    positions: dict[Hashable, Any] = field(default_factory=dict)
    link_data: dict[str, Any] = field(default_factory=dict)
    """Columns that are final: lists or arrays in the order of `links`, in netrel's units."""
    node_data: dict[str, Any] = field(default_factory=dict)
    """Likewise, in the order of `nodes`."""
    traffic: dict[tuple[Hashable, Hashable], float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    link_tables: list[Table] = field(default_factory=list)
    node_tables: list[Table] = field(default_factory=list)
    listed_nodes: set[Hashable] | None = None
    """Where only its links name a file's nodes: the nodes that a node table lists as well."""
    backward_links: set[int] = field(default_factory=set)
    """The one-way links that lead from v to u."""
    arc_keys: dict[int, Hashable] = field(default_factory=dict)
    """The rows that are half of a two-way link. The two halves have the same key."""
    may_repeat_names: bool = False
    is_inspected: bool = True
    is_fill_expected: bool = True
    """Whether a `fill` that no link needs is worth a warning."""

    def add_traffic(self, u: Hashable, v: Hashable, amount: object) -> None:
        """Add to the traffic of a pair. Data never stops the reading, so a bad one is left out."""
        if (number := amount_in(amount)) is not None:
            self.traffic[u, v] = self.traffic.get((u, v), 0.0) + number
        else:
            self.options.warnings.append("traffic that is not a number from 0 up is left out")

    def restore_units(self, units: dict[str, str]) -> None:
        """Take over the unit of the mean times, which no column of data carries."""
        if MEAN_TIMES in units:
            self.units[MEAN_TIMES] = units[MEAN_TIMES]

    def labels(self) -> list[Hashable]:
        return [node.label if isinstance(node, Node) else node for node in self.nodes]

    def list_all_nodes(self) -> None:
        """Add the links' ends that are not among the `nodes` yet."""
        known = set(self.labels())
        ends = dict.fromkeys(end for link in self.links for end in (link.u, link.v))
        self.nodes += [label for label in ends if label not in known]


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place`, such as a file or a line, before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
