"""From a draft to its network: reading the attributes, joining the user's tables, and warning."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import TypeVar, cast

from netrel._base.containers import frozen
from netrel._base.errors import InputError, warn
from netrel._base.options import either, option
from netrel._base.units import KILOMETRE
from netrel._io.columns.cells import label_in
from netrel._io.columns.data import DataReader
from netrel._io.columns.directions import read_directions
from netrel._io.columns.groups import GroupReader
from netrel._io.columns.nodes import coordinates_in, positions_in, source_marks
from netrel._io.columns.probabilities import ProbabilityReader
from netrel._io.columns.service import copies_of_links, warn_of_nodes_out_of_service
from netrel._io.columns.table import Table, no_such_column
from netrel._io.draft import Draft
from netrel._io.geography import Point, great_circles, is_on_earth
from netrel._io.inspection import doubts_about
from netrel._io.rearranging import rearrange_links
from netrel._io.tables.joins import joined_to_links, joined_to_nodes
from netrel._network.components import Node
from netrel._network.conditions import with_events
from netrel._network.data import ASSUMED_KM, STANDARD_UNITS
from netrel._network.meanings import Meaning
from netrel._network.network import Network, columns_of, network_with_data

_Built = TypeVar("_Built")


def built(draft: Draft, make: Callable[..., _Built], prefix: str = "") -> _Built:
    """Build the network with the class `make`, then issue each warning after `prefix`."""
    network = finished(draft, make)
    doubts = doubts_about(columns_of(cast(Network, network)), draft) if draft.is_inspected else ()
    for warning in dict.fromkeys([*draft.options.warnings, *doubts]):
        warn(prefix + warning)
    return network


def finished(draft: Draft, make: Callable[..., _Built]) -> _Built:
    """Build the network, and leave the warnings in the draft's options."""
    options = draft.options
    has_tables = (
        draft.link_tables or options.link_table is not None or options.node_table is not None
    )
    is_plain = not has_tables and not options.as_data and options.length_unit is None
    rearrange_links(draft, {} if is_plain else _TableReader(draft).read())
    if draft.is_fill_expected and all(link.p is not None for link in draft.links):
        options.warnings += (
            f"every link has its own probability, so {option(form)} is unused"
            for form in options.fill
        )
    _check_options_are_used(draft)
    if options.directed is not None:
        for link in draft.links:
            link.directed = options.directed
    # A subclass gets only what the constructor is documented to take, and only what there is.
    links = draft.links if make is Network else [link.checked() for link in draft.links]
    parts = {"events": draft.events, "sources": draft.sources, "positions": draft.positions}
    given = {keyword: part for keyword, part in parts.items() if part}
    network = make(links, nodes=draft.nodes, **given, **options.fill)
    data = draft.link_data, draft.node_data, draft.traffic, draft.units
    if any(data):
        network_with_data(cast(Network, network), *data)
    return network


def _apply_length_unit(draft: Draft) -> None:
    """Convert the lengths that netrel has saved without knowing their unit."""
    if draft.units.get("length") == ASSUMED_KM and (unit := draft.options.take_length_unit()):
        draft.link_data["length"] = [
            unit.convert(length, KILOMETRE) if isinstance(length, float) else length
            for length in draft.link_data.get("length", ())
        ]
        draft.units["length"] = STANDARD_UNITS["length"]


def _check_options_are_used(draft: Draft) -> None:
    options = draft.options
    if options.length_unit is not None and not options.is_length_unit_taken:
        options.warnings.append(f"no length lacks its unit, so {option('length_unit')} is unused")
    if options.are_mean_times_taken or (options.mttf, options.mttr) == (None, None):
        return
    if options.mttr is None:
        raise InputError(f"{option('mttf', options.mttf)} needs repair times: set {option('mttr')}")
    remedy = either("use with_rates", "give --rate or --rate-per-km")
    raise InputError(
        f"{option('mttr', options.mttr)} needs a column of failure rates or of mean times to "
        f"failure: name it with {option('mttf')}, or {remedy}"
    )


class _TableReader:
    """Reads a draft's own tables and then the user's, so that a later one overrules an earlier.

    The standard columns come first, because a table may join by the `kind` that another gives, and
    a rate per km needs the `length` from any of them. What nothing has used is kept at the end.
    """

    def __init__(self, draft: Draft) -> None:
        self._draft, self._options = draft, draft.options
        self._groups = GroupReader(draft.options)
        self._data_readers: list[DataReader] = []
        self._coordinates: dict[Hashable, Point] = {}

    def read(self) -> dict[int, int]:
        """Fill in the draft, and return how many links each row stands for where that is not 1."""
        draft, options = self._draft, self._options
        if options.node_table is not None:
            draft.list_all_nodes()
        for table in draft.link_tables:
            self._begin(table, is_for_links=True)
            self._read_names(table)
        for table in draft.node_tables:
            self._begin(table, is_for_links=False)
        _apply_length_unit(draft)
        if options.link_table is not None:
            draft.link_tables.append(joined_to_links(options.link_table, draft))
            self._begin(draft.link_tables[-1], is_for_links=True)
        if options.node_table is not None:
            draft.node_tables.append(joined_to_nodes(options.node_table, draft))
            self._begin(draft.node_tables[-1], is_for_links=False)
        self._check_named_columns()

        for table in draft.node_tables:
            self._read_places(table)
        self._fill_great_circles()
        copies: dict[int, int] = {}
        for table in draft.link_tables:
            self._read_links(table)
            copies |= copies_of_links(table, len(draft.links), options.warnings)
        for table in draft.node_tables:
            self._read_nodes(table)
        draft.events |= self._groups.events()
        for reader in self._data_readers:
            reader.keep_other_columns()
        return copies

    def _begin(self, table: Table, *, is_for_links: bool) -> None:
        table.make_plain_data(self._options.as_data)
        self._data_readers.append(DataReader(table, self._draft, is_for_links=is_for_links))
        self._data_readers[-1].fill_standard_columns()

    def _check_named_columns(self) -> None:
        draft, options = self._draft, self._options
        mttr = options.mttr if options.repair_hours() is None else None
        for name in (options.p, options.q, options.mttf, mttr):
            if name is not None and not any(table.called(name) for table in draft.link_tables):
                columns = (column for table in draft.link_tables for column in table.columns)
                raise no_such_column(name, draft.link_tables[0].noun, columns)
        tables = draft.link_tables + draft.node_tables
        for name in options.as_data:
            is_final = name in draft.link_data or name in draft.node_data
            if not is_final and not any(table.all_called(name) for table in tables):
                titles = [column.title for table in tables for column in table.columns]
                known = dict.fromkeys([*titles, *draft.link_data, *draft.node_data])
                raise no_such_column(name, "column", known)

    def _read_names(self, table: Table) -> None:
        if not table.holds_only_data and (column := table.best(Meaning.NAME)):
            column.is_used = True
            for row in column.cells:
                name = table.value(column, row, lambda cell: label_in(frozen(cell)))
                self._draft.links[row].name = name

    def _read_places(self, table: Table) -> None:
        draft, decimal = self._draft, self._options.decimal
        labels = draft.labels()
        self._coordinates |= {
            labels[row]: point for row, point in coordinates_in(table, decimal).items()
        }
        draft.positions |= {
            labels[row]: point for row, point in positions_in(table, decimal).items()
        }

    def _fill_great_circles(self) -> None:
        """Without any lengths, take the distances between the nodes' longitudes and latitudes."""
        draft, points = self._draft, self._coordinates
        if "length" in draft.link_data or not points or not all(map(is_on_earth, points.values())):
            return
        draft.link_data["length"] = great_circles(draft.links, points)

    def _read_links(self, table: Table) -> None:
        if table.holds_only_data:
            return
        draft = self._draft
        read_directions(table, draft)
        for row, names in self._groups.names(table).items():
            draft.links[row].needs = with_events(draft.links[row].needs, names)
        for row, p in ProbabilityReader(table, draft, is_for_links=True).probabilities().items():
            draft.links[row].p = p

    def _read_nodes(self, table: Table) -> None:
        if table.holds_only_data:
            return
        draft, warnings = self._draft, self._options.warnings
        probabilities = ProbabilityReader(table, draft, is_for_links=False).probabilities()
        groups = self._groups.names(table)
        for row in probabilities.keys() | groups:
            item = draft.nodes[row]
            node = item if isinstance(item, Node) else Node(item)
            needs = with_events(node.needs, groups.get(row, ()))
            draft.nodes[row] = replace(node, p=probabilities.get(row, node.p), needs=needs)
        warn_of_nodes_out_of_service(table, warnings)
        if table.is_joined:
            labels, is_source = draft.labels(), dict.fromkeys(draft.sources, True)
            is_source |= {labels[row]: mark for row, mark in source_marks(table, warnings).items()}
            draft.sources = [label for label, mark in is_source.items() if mark]
