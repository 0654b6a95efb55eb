"""The `p` and `q` arguments of whatever is evaluated on one row of probabilities or on many."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netrel._chances import Chances, Floats
from netrel._errors import InputError
from netrel._link_probabilities import refuse_both
from netrel._network import Network
from netrel._probability import Fails, checked
from netrel._rows import is_collection

Given: TypeAlias = tuple[Floats | None, Floats | None]
"""Rows of p and of q. One that is None is the other's complement."""

# A batch is checked and converted in pieces of about this many numbers, to bound the memory.
_NUMBERS_PER_PIECE = 1 << 21


class Batch(NamedTuple):
    p: NDArray[Any] | None
    q: NDArray[Any] | None
    network: Network
    is_single: bool

    def row_count(self) -> int:
        return next(len(it) for it in (self.p, self.q) if it is not None)

    def pieces(self, most_rows: int | None = None) -> Iterator[tuple[slice, Given]]:
        """The rows, a few at a time, as valid floats."""
        step = max(_NUMBERS_PER_PIECE // max(self.network._component_count(), 1), 1)
        step = min(step, most_rows or step)
        for start in range(0, self.row_count(), step):
            rows = slice(start, start + step)
            yield rows, (self._piece(self.p, "p", rows), self._piece(self.q, "q", rows))

    def _piece(self, array: NDArray[Any] | None, form: str, rows: slice) -> Floats | None:
        if array is None:
            return None
        given = array[rows]
        try:
            piece: Floats = np.require(given, np.float64, "A")
        except (TypeError, ValueError, OverflowError):
            piece = np.frompyfunc(_float_or_nan, 1, 1)(given).astype(np.float64)
        if piece.size and not (piece.min() >= 0 and piece.max() <= 1):
            row, column = np.argwhere(~((piece >= 0) & (piece <= 1)))[0].tolist()
            place = "" if self.is_single else f"row {rows.start + row}, "
            raise InputError(
                f"{form} must be from 0 to 1, not {given[row, column]}, in {place}column {column} "
                f"({self.network._describe_component(column)})"
            )
        return piece


def batch_of(network: Network, p: object, q: object, time: float | None) -> Batch:
    """With neither `p` nor `q`, the network's own probabilities."""
    refuse_both(p, q)
    count = network._component_count()
    form, given = ("q", q) if p is None else ("p", p)
    if given is None:
        return _one_row(network, network._chances(), time)
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given.item()
    if not is_collection(given) and not hasattr(given, "__array__"):
        value = checked(given, "p") if form == "p" else Fails(given)  # type: ignore[arg-type]
        return _one_row(network, Chances([value] * count, network._describe_component), time)
    array = _array(given, form)
    if array.ndim not in (1, 2) or array.shape[-1] != count:
        raise InputError(
            f"{form} must have a column for each of the {count} components, in the shape "
            f"({count},) or (rows, {count}), and not {array.shape}"
        )
    if array.dtype == object and array.ndim == 1:
        values = []
        for column, item in enumerate(array):
            try:
                values.append(checked(item, "p") if form == "p" else Fails(item))
            except InputError as error:
                raise InputError(f"{error}, in column {column}") from None
        return _one_row(network, Chances(list(values), network._describe_component), time)
    rows = np.atleast_2d(array)
    return Batch(
        rows if form == "p" else None, rows if form == "q" else None, network, array.ndim == 1
    )


def _one_row(network: Network, chances: Chances, time: float | None) -> Batch:
    p, q = chances.at(time)
    return Batch(np.array([p]), np.array([q]), network, True)


def _array(given: Any, form: str) -> NDArray[Any]:
    if isinstance(given, np.ma.MaskedArray):
        given = (
            np.ma.filled(given.astype(np.float64), np.nan) if np.ma.is_masked(given) else given.data
        )
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"the rows of {form} must all be of one length") from None
    if array.dtype.kind not in "biufO":
        raise InputError(f"{form} must hold real numbers, not values of type {array.dtype}")
    return array


def _float_or_nan(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
