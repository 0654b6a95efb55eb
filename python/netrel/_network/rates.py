"""Repairable components from failure rates and repair times, for `Network.with_rates`."""

import math
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from netrel._base.checks import check_choice
from netrel._base.containers import has_values, is_collection, is_hashable, listed
from netrel._base.errors import InputError, warn
from netrel._base.hints import suggestion
from netrel._base.options import either, option
from netrel._base.units import (
    HOUR,
    HOURS_A_YEAR,
    PER_KM_AND_YEAR,
    PER_YEAR,
    Unit,
    hours_in,
    is_least,
    per_year_if_unsaid,
    unit_in,
    unit_of,
)
from netrel._network.columns import NetworkColumns
from netrel._network.components import Kind
from netrel._network.data import ASSUMED_KM, MEAN_TIMES, Column, as_column, values_of
from netrel._network.edits import with_data, with_probabilities_at
from netrel._network.parse_data import ColumnParser, Owner
from netrel._probability.lifetimes import Repairable


class _Quantity(NamedTuple):
    """What an argument of `with_rates` measures."""

    noun: str
    unit: Unit
    unit_in_words: str


_RATE = _Quantity("rate", PER_YEAR, "failures a year")
_RATE_PER_KM = _Quantity("rate per km", PER_KM_AND_YEAR, "failures a year and km")
_REPAIR_TIME = _Quantity("repair time", HOUR, "hours")


def repairable(rate: float, mttr: float) -> Repairable:
    """What fails `rate` times in a year of working, and is mended in `mttr` hours."""
    if rate == 0:
        # Tables give 0 hours to what never fails. No answer depends on them, so any will do.
        return Repairable(math.inf, mttr or 1.0)
    return Repairable(HOURS_A_YEAR / rate, mttr)


def with_rates(
    columns: NetworkColumns, rate: Any, per_km: Any, mttr: Any, on: str, where: Any
) -> NetworkColumns:
    check_choice(on, ("links", "nodes"), "on")
    if rate is None and per_km is None:
        raise InputError("give rate, per_km or both")
    if on == "nodes" and per_km is not None:
        raise InputError("per_km does not apply to nodes, which have no length")
    chosen = _Selection(columns, "link" if on == "links" else "node", where)
    rates = [0.0] * len(chosen.positions) if rate is None else chosen.amounts(rate, _RATE)
    if per_km is not None:
        by_length = chosen.times_length(chosen.amounts(per_km, _RATE_PER_KM))
        rates = [own + more for own, more in zip(rates, by_length, strict=True)]
    repair_times = chosen.amounts(mttr, _REPAIR_TIME)
    for position, failures, hours in zip(chosen.positions, rates, repair_times, strict=True):
        if failures and not hours:
            raise InputError(f"the repair time of {chosen.describe(position)} must be more than 0")
    # Equal components share one object, which later saves evaluating each on its own.
    components = map(cache(repairable), rates, repair_times)
    changes = dict(zip(chosen.positions, components, strict=True))
    return _noting_hours(with_probabilities_at(columns, {chosen.owner: changes}), len(changes))


class _Selection:
    """The links or the nodes that `where` chooses, and the values that arguments give to them."""

    def __init__(self, columns: NetworkColumns, owner: Owner, where: Any) -> None:
        self.owner: Kind = owner
        self._columns, self._parser = columns, ColumnParser(columns, owner)
        self._data = columns.data.links if owner == "link" else columns.data.nodes
        self.positions = list(range(self._parser.count))
        if has_values(where):
            for name, wanted in where.items():
                values, is_wanted = values_of(self._column(name)), _matcher(wanted)
                self.positions = [i for i in self.positions if is_wanted(values[i])]
        elif where is not None:
            self.positions = self._marked(where)
        if where is not None and not self.positions:
            warn(f"where chooses no {owner}, so no rate is set")

    def describe(self, position: int) -> str:
        if self.owner == "link":
            return self._columns.describe_link(position)
        return f"the node {self._columns.nodes[position]!r}"

    def amounts(self, given: Any, quantity: _Quantity) -> list[float]:
        """The chosen ones' values from a number, a column's name or an array, in netrel's unit."""
        if isinstance(given, str):
            column, unit = self._column(given), self._unit_of(given, quantity)
        else:
            column, unit = self._parser.column(given, f"the {quantity.noun}"), quantity.unit
        values, amounts = values_of(column), []
        for position in self.positions:
            value = values[position]
            if quantity is _REPAIR_TIME and isinstance(value, timedelta | np.timedelta64):
                amounts.append(self._amount(hours_in(value), position, quantity.noun))
            else:
                amount = self._amount(value, position, quantity.noun)
                amounts.append(unit.convert(amount, quantity.unit))
        return amounts

    def times_length(self, rates_per_km: list[float]) -> list[float]:
        """Each chosen link's rate. One that has no rate per km needs no length."""
        lengths = values_of(self._data.get("length", as_column([None] * self._parser.count)))
        rates = []
        for position, per_km in zip(self.positions, rates_per_km, strict=True):
            length = lengths[position] if per_km else 0.0
            if length is None:
                remedy = either(
                    "give it one with with_data(links={'length': {link: km}}), "
                    "or leave it out with where",
                    "give it one in a --link-table, or use --rate",
                )
                raise InputError(f"{self.describe(position)} has no length: {remedy}")
            rates.append(per_km * self._amount(length, position, "length"))
        if self._columns.data.units.get("length") == ASSUMED_KM:
            warn(assumed_km_warning())
        return rates

    def _column(self, name: object) -> Column:
        if not isinstance(name, str) or name not in self._data:
            hint = suggestion(name, self._data, f"{self.owner} columns")
            raise InputError(f"{name!r} is not a column of the network{hint}")
        return self._data[name]

    def _marked(self, mask: Any) -> list[int]:
        flags = values_of(self._parser.column(mask, "where"))
        are_flags = all(is_hashable(flag) and flag in {None, False, True} for flag in flags)
        if not is_collection(mask) or not are_flags:
            raise InputError(
                f"where must be True or False for each {self.owner}, or map columns to values"
            )
        return [position for position, flag in enumerate(flags) if flag]

    def _unit_of(self, name: str, quantity: _Quantity) -> Unit:
        """The unit that the network or the column's own name gives it, or else netrel's."""
        text = self._columns.data.units.get(name) or (
            None if is_least(name, self._data) else unit_of(name)
        )
        unit = quantity.unit if text is None else unit_in(text)
        if unit is None:
            warn(f"{text!r} is no known unit, so {name!r} is read as {quantity.unit_in_words}")
            return quantity.unit
        if quantity.unit.time < 0:
            unit = per_year_if_unsaid(unit)
        if not unit.measures_like(quantity.unit):
            is_per_km = quantity is _RATE and unit.length == -1
            remedy = f": give it as {either('per_km', '--rate-per-km')}" if is_per_km else ""
            raise InputError(f"{name!r} is in {text}, so it is no {quantity.noun}{remedy}")
        return unit

    def _amount(self, value: Any, position: int, noun: str) -> float:
        if isinstance(value, str):
            with suppress(ValueError):
                value = float(value)
        if value is None:
            remedy = either("give it one, or leave it out with where", "give it one")
            raise InputError(f"{self.describe(position)} has no {noun}: {remedy}")
        if not isinstance(value, float) or not 0 <= value < math.inf:
            raise InputError(
                f"the {noun} of {self.describe(position)} must be a finite number that is 0 or "
                f"more, not {value!r}"
            )
        return float(value)


def assumed_km_warning() -> str:
    return f"no unit is given for the lengths, so they are taken as km; set {option('length_unit')}"


def _matcher(wanted: Any) -> Callable[[Any], bool]:
    """A test for a value that is `wanted`, or among them. The text "12" matches the number 12."""
    choices = listed(wanted, "where") if is_collection(wanted) else [wanted]
    if not all(map(is_hashable, choices)):
        raise InputError(f"where must map columns to plain values, not to {wanted!r}")
    # A flag that is missing is not set.
    accepted = {*choices, *(None for choice in choices if choice is False)}
    for choice in choices:
        if isinstance(choice, str):
            with suppress(ValueError):
                accepted.add(float(choice))
    return lambda value: is_hashable(value) and value in accepted


def _noting_hours(columns: NetworkColumns, new_count: int) -> NetworkColumns:
    """Account for a file's mean times in another unit, now that `new_count` are in hours."""
    units = dict(columns.data.units)
    if (unit := units.pop(MEAN_TIMES, None)) is None:
        return columns
    if sum(isinstance(p, Repairable) for p in columns.given_probabilities()) == new_count:
        return with_data(columns, columns.data._replace(units=units))
    warn(
        f"the new mean times are in hours, and the file's are in {unit}; steady states are right, "
        "but values over time and frequencies need one unit"
    )
    return columns
