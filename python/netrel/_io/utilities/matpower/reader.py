"""The network of a MATPOWER case: its buses, its branches in service, and their data."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netrel._base.errors import InputError
from netrel._base.options import either
from netrel._io.draft import Draft, LinkDraft, Options
from netrel._io.utilities.matpower import other_fields
from netrel._io.utilities.matpower.case import Case
from netrel._io.utilities.matpower.columns import (
    BUS_TYPES,
    ESSENTIAL,
    POSITIONS,
    UNITS,
    column_names,
)
from netrel._io.utilities.matpower.matrices import Matrix

_Array: TypeAlias = NDArray[Any]
_Columns: TypeAlias = dict[str, _Array]
# These standard columns cannot be filled in without the columns of the case that are their keys.
_MADE_FROM = {"PD": "demand", "RATE_A": "capacity", "TAP": "kind", "SHIFT": "kind"}


class _Buses:
    """The rows of the bus matrix, which other matrices refer to by the buses' numbers."""

    def __init__(self, matrix: Matrix) -> None:
        self.numbers, self.types = _column(matrix, "BUS_I"), _column(matrix, "BUS_TYPE")
        self._sorted_numbers, self._rows = np.unique(self.numbers, return_index=True)
        is_sound = np.zeros(len(self.numbers), bool)
        is_sound[self._rows] = True
        is_sound &= (self.numbers > 0) & (self.numbers < np.inf)
        is_sound &= self.numbers == np.floor(self.numbers)
        _check(matrix, self.numbers, is_sound, "{} is not a new, positive, whole bus number")
        is_sound = np.isin(self.types, list(BUS_TYPES.values()))
        _check(matrix, self.types, is_sound, "the bus type must be 1, 2, 3 or 4, not {}")
        self.is_in_service: _Array = self.types != BUS_TYPES["NONE"]
        self._labels = np.array(list(map(int, self.numbers.tolist())), object)

    def rows_of(self, numbers: _Array) -> _Array:
        """The row of each of these buses. An unknown one gets the row of another."""
        rows: _Array = self._rows.take(np.searchsorted(self._sorted_numbers, numbers), mode="clip")
        return rows

    def rows_named_in(self, matrix: Matrix, column: str) -> _Array:
        numbers = _column(matrix, column)
        rows = self.rows_of(numbers)
        _check(matrix, numbers, self.numbers[rows] == numbers, "there is no bus {}")
        return rows

    def labels(self, rows: _Array) -> list[Any]:
        labels: list[Any] = self._labels[rows].tolist()
        return labels


def read_matpower(text: str, options: Options) -> Draft:
    options.refuse_table_options("a MATPOWER case")
    case, warnings = Case(text), options.warnings
    switches = other_fields.switches(case)
    left_out = other_fields.tables_left_out(case, has_read_switches=switches is not None)
    buses = _Buses(case.matrices["bus"])
    if not buses.is_in_service.any():
        raise InputError("; ".join(["the case has no bus that is not isolated", *left_out]))
    warnings += (f"line {line} is code, which is never run" for line in case.unseen_changes)
    warnings += left_out

    bus_data = _bus_data(case, buses, warnings)
    links, link_data = _branches(case, buses, bus_data.get("BASE_KV"), warnings)
    if switches is not None:
        switch_links, switch_data = _closed_switches(switches, buses)
        link_data = _stacked(link_data, len(links), switch_data, len(switch_links))
        links += switch_links
    is_source = buses.is_in_service & (bus_data["supply"] > 0)
    warnings += _missing_sources(case, buses, is_source)
    node_data = {name: column[buses.is_in_service] for name, column in bus_data.items()}
    node_data, link_data = _without_empty(node_data), _without_empty(link_data)
    return Draft(
        options,
        links,
        buses.labels(buses.is_in_service),
        sources=buses.labels(is_source),
        link_data=link_data,
        node_data=node_data,
        units={name: UNITS[name] for name in (*node_data, *link_data) if name in UNITS},
    )


def _bus_data(case: Case, buses: _Buses, warnings: list[str]) -> _Columns:
    """The columns of data for all rows of the bus matrix."""
    own = {"BUS_TYPE": buses.types, **_data_columns(case, "bus", warnings)}
    if (names := other_fields.bus_names(case, warnings)) is not None:
        own["bus_name"] = np.array(names, object)
    generators = case.matrices["gen"]
    # A generator with a negative Pmax is a load that can be dispatched, so it supplies nothing.
    most_power = np.maximum(_column(generators, "PMAX"), 0)
    supply = np.bincount(
        buses.rows_named_in(generators, "GEN_BUS"),
        weights=np.where(_column(generators, "GEN_STATUS") > 0, most_power, 0),
        minlength=len(buses.numbers),
    )
    demand = {"demand": np.maximum(own["PD"], 0)} if "PD" in own else {}
    return {**demand, "supply": supply, **own}


def _branches(
    case: Case, buses: _Buses, base_kv: _Array | None, warnings: list[str]
) -> tuple[list[LinkDraft], _Columns]:
    matrix = case.matrices["branch"]
    status = _column(matrix, "BR_STATUS")
    _check(matrix, status, np.isin(status, (0, 1)), "a branch's status must be 0 or 1, not {}")
    starts, ends = buses.rows_named_in(matrix, "F_BUS"), buses.rows_named_in(matrix, "T_BUS")
    has_both_ends = buses.is_in_service[starts] & buses.is_in_service[ends]
    if np.any((status == 1) & ~has_both_ends):
        warnings.append("branches in service that end at an isolated bus are left out")
    rows = np.flatnonzero((status == 1) & has_both_ends)

    own = _data_columns(case, "branch", warnings)
    data = {}
    if "TAP" in own and "SHIFT" in own:
        # A TAP of 0 acts as a ratio of 1, so some cases also give it to a transformer. Such a one
        # shows by the different voltages at its ends. A voltage of 0 is not known.
        is_transformer = (np.abs(own["TAP"]) > 0) | (np.abs(own["SHIFT"]) > 0)
        if base_kv is not None:
            at_start, at_end = base_kv[starts], base_kv[ends]
            is_transformer |= (at_start > 0) & (at_end > 0) & (at_start != at_end)
        data["kind"] = np.array(["line", "transformer"], object)[is_transformer.astype(int)]
    if "RATE_A" in own:
        data["capacity"] = _capacity(own["RATE_A"])
    links = _links("branch", rows, buses.labels(starts[rows]), buses.labels(ends[rows]))
    return links, {name: column[rows] for name, column in (data | own).items()}


def _closed_switches(switches: _Array, buses: _Buses) -> tuple[list[LinkDraft], _Columns]:
    """A closed switch joins its buses. An open one is left out, as an open branch is."""
    ends = buses.rows_of(switches[:, other_fields.SWITCH_ENDS])
    is_closed = switches[:, other_fields.SWITCH_STATES].all(axis=1)
    rows = np.flatnonzero(is_closed & buses.is_in_service[ends].all(axis=1))
    links = _links("switch", rows, buses.labels(ends[rows, 0]), buses.labels(ends[rows, 1]))
    capacity = _capacity(switches[rows, other_fields.SWITCH_RATING])
    return links, {"kind": np.full(len(rows), "switch", object), "capacity": capacity}


def _links(matrix: str, rows: _Array, starts: list[Any], ends: list[Any]) -> list[LinkDraft]:
    return [
        LinkDraft(u, v, None, f"{matrix} {number}")
        for number, u, v in zip((rows + 1).tolist(), starts, ends, strict=True)
    ]


def _capacity(rating: _Array) -> _Array:
    """MATPOWER takes a rating of 0 for no limit, so it does not tell the capacity."""
    return np.where(rating > 0, rating, np.nan)


def _missing_sources(case: Case, buses: _Buses, is_source: _Array) -> list[str]:
    """A warning if the case has no source, or if the generator of a reference bus makes none.

    A power flow draws on that generator whatever its Pmax, so a case that was made only for power
    flows may leave the Pmax at 0.
    """
    generators = case.matrices["gen"]
    with_generator = _column(generators, "GEN_BUS")[_column(generators, "GEN_STATUS") > 0]
    is_reference = (buses.types == BUS_TYPES["REF"]) & np.isin(buses.numbers, with_generator)
    idle = buses.labels(is_reference & ~is_source)
    way_out = f"name the sources with {either('sources=[...]', '--sources')}"
    if not is_source.any():
        example = f", such as the reference bus {idle[0]}" if idle else ""
        cause = "no generator in service has a Pmax above 0"
        return [f"{cause}, so the case has no source; {way_out}{example}"]
    if idle:
        cause = f"the generator at the reference bus {idle[0]} has no Pmax above 0"
        return [f"{cause}, so that bus is no source; if it should be, {way_out}"]
    return []


def _data_columns(case: Case, name: str, warnings: list[str]) -> _Columns:
    """The columns of a matrix that are only data, less those whose values are not known."""
    matrix = case.matrices[name]
    titles = column_names(name, matrix.width, is_version_1=not case.prefix)
    columns: _Columns = {}
    left_out: dict[str, list[str]] = {}
    for position, title in enumerate(titles):
        if position in matrix.unknown:
            left_out.setdefault(matrix.unknown[position], []).append(title)
        elif position not in ESSENTIAL[name]:
            columns[title] = matrix.values[:, position]
    for reason, lost in left_out.items():
        standard = dict.fromkeys(_MADE_FROM[title] for title in lost if title in _MADE_FROM)
        warnings.append(f"{reason}, so this data is left out: {', '.join([*standard, *lost])}")
    return columns


def _stacked(upper: _Columns, upper_rows: int, lower: _Columns, lower_rows: int) -> _Columns:
    """Two tables as one, in which what only one of them has is missing for the other's rows."""
    return {
        name: np.concatenate(
            [
                upper.get(name, np.full(upper_rows, np.nan)),
                lower.get(name, np.full(lower_rows, np.nan)),
            ]
        )
        for name in upper | lower
    }


def _without_empty(columns: _Columns) -> _Columns:
    return {
        name: column
        for name, column in columns.items()
        if len(column) and (column.dtype == object or not np.isnan(column).all())
    }


def _column(matrix: Matrix, name: str) -> _Array:
    return matrix.values[:, POSITIONS[name]]


def _check(matrix: Matrix, values: _Array, is_sound: _Array, message: str) -> None:
    """Refuse the first row that is not sound, with its value in the `message`."""
    if not is_sound.all():
        row = int(is_sound.argmin())
        value = f"{values[row]:.15g}"
        raise InputError(f"{matrix.literal.place_of(row)}: {message.format(value)}")
