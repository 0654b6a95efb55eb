"""The `p` and `q` arguments of whatever is evaluated on one row of probabilities or on many."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Set
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netrel._base.arrays import Floats, rows_per_piece, slices
from netrel._base.checks import non_negative
from netrel._base.containers import (
    check_order,
    first_masked,
    indexes_of,
    is_collection,
    number_array,
    scalar,
)
from netrel._base.errors import InputError
from netrel._network.components import Node, short_names
from netrel._network.link_probabilities import refuse_both
from netrel._network.network import Network, columns_of
from netrel._probability.evaluation import ComponentProbabilities
from netrel._probability.values import Probability, checked_as
from netrel._runtime.budget import CallBudget
from netrel._runtime.limits import CoreLimits

Given: TypeAlias = tuple[Floats | None, Floats | None]
"""Rows of p and of q, as the core takes them. One that is None is the other's complement."""

# An array of Python objects is read one item at a time, and a timeout is noticed only between
# pieces. So its pieces are this many times smaller than those of an array of numbers.
_OBJECT_PIECE_DIVISOR = 128


class Batch(NamedTuple):
    """Rows of probabilities, with a column for each component of `network`.

    The arrays stay as the user gave them, and are checked and converted a piece at a time. So even
    a huge batch is never copied whole. Throughout this module, `form` is the name of the argument
    that was given, "p" or "q".
    """

    p: NDArray[Any] | None
    q: NDArray[Any] | None
    network: Network
    is_single: bool
    """Whether the user gave one row, and so gets one value and not an array of them."""
    time: float | None = None
    """The age at which lifetimes among the values are read."""

    def row_count(self) -> int:
        return next(len(array) for array in (self.p, self.q) if array is not None)

    def only(self, is_wanted: NDArray[np.bool_]) -> Batch:
        """The batch of the rows that are wanted."""
        p, q = (None if array is None else array[is_wanted] for array in (self.p, self.q))
        return self._replace(p=p, q=q)

    def pieces(self, max_rows: int | None = None) -> Iterator[tuple[slice, Given]]:
        """Yield the rows a few at a time, as checked floats, each piece after its slice."""
        step = rows_per_piece(columns_of(self.network).component_count())
        if any(array is not None and array.dtype == object for array in (self.p, self.q)):
            step = max(step // _OBJECT_PIECE_DIVISOR, 1)
        for rows in slices(self.row_count(), min(step, max_rows or step)):
            yield rows, self._piece(rows)

    def evaluate(
        self,
        in_core: Callable[[Given, Floats, CoreLimits], None],
        results: Floats,
        budget: CallBudget,
    ) -> None:
        """Fill the rows of `results`, with a call of `in_core` for each piece."""
        count = self.row_count()
        for rows, given in self.pieces():
            with budget.limits(rows.start / count, rows.stop / count) as limits:
                in_core(given, results[rows].reshape(-1), limits.core)

    def _piece(self, rows: slice) -> Given:
        if self.p is not None and self.q is not None:
            # Only netrel's own code gives both, and its values need no check.
            return self.p[rows], self.q[rows]
        form, array = ("q", self.q) if self.p is None else ("p", self.p)
        assert array is not None
        given = array[rows]
        if given.dtype == object:
            return self._piece_of_objects(given, form, rows.start)
        is_long_double = given.itemsize > 8
        # The core reads any strides, but needs aligned ("A") doubles.
        piece = given if is_long_double else np.require(given, np.float64, "A")
        if piece.size and not (piece.min() >= 0 and piece.max() <= 1):
            row, column = np.argwhere(~((piece >= 0) & (piece <= 1)))[0].tolist()
            cell = self._describe_cell(rows.start + row, column)
            raise InputError(f"{form} must be from 0 to 1, not {given[row, column]}, in {cell}")
        # A long double is complemented before it is rounded, to keep a tiny distance from 1.
        complement = (1 - piece).astype(np.float64) if is_long_double else None
        piece = piece.astype(np.float64, copy=False)
        return (piece, complement) if form == "p" else (complement, piece)

    def _piece_of_objects(self, given: NDArray[Any], form: str, first_row: int) -> Given:
        """Read values of any kind, such as fractions, `Fails` and lifetimes."""
        p, q = np.empty((2, *given.shape))
        describe = columns_of(self.network).describe_component
        for row, items in enumerate(given.tolist()):
            values: list[Probability | None] = []
            for column, item in enumerate(items):
                try:
                    values.append(checked_as(form, item))
                except InputError as error:
                    cell = self._describe_cell(first_row + row, column)
                    raise InputError(f"{error}, in {cell}") from None
            p[row], q[row] = ComponentProbabilities(values, describe).at(self.time)
        return p, q

    def _describe_cell(self, row: int, column: int) -> str:
        cell = f"column {column} ({columns_of(self.network).describe_component(column)})"
        return cell if self.is_single else f"row {row}, {cell}"


def batch_of(network: Network, p: object, q: object, time: float | None) -> Batch:
    """The batch that a call's `p` or `q` gives. With neither, it is the network's own row."""
    refuse_both(p, q)
    time = None if time is None else non_negative(time, "time")
    columns = columns_of(network)
    count = columns.component_count()
    form, given = ("q", q) if p is None else ("p", p)
    if given is None:
        return _one_row(network, columns.probabilities(), time)
    if getattr(given, "ndim", None) == 0 or not (
        is_collection(given) or hasattr(given, "__array__")
    ):
        probabilities = ComponentProbabilities(
            [checked_as(form, scalar(given, form))] * count, columns.describe_component
        )
        return _one_row(network, probabilities, time)
    array = _as_array(given, form, network)
    if array.ndim not in (1, 2) or array.shape[-1] != count:
        raise InputError(
            f"{form} must have a column for each of the {count} components, in the shape "
            f"({count},) or (rows, {count}), and not {array.shape}"
        )
    rows = np.atleast_2d(array)
    p_rows, q_rows = (rows, None) if form == "p" else (None, rows)
    batch = Batch(p_rows, q_rows, network, is_single=array.ndim == 1, time=time)
    if (masked := first_masked(rows)) is not None:
        cell = batch._describe_cell(*masked)
        raise InputError(f"{form} is masked in {cell}: fill it in, as in {form}.filled(value)")
    return batch


def batches_over_time(
    network: Network, probabilities: ComponentProbabilities, times: Floats
) -> Iterator[tuple[slice, Batch]]:
    """Yield a row for each of `times`, in batches that are each small enough to hold."""
    for rows in slices(len(times), rows_per_piece(columns_of(network).component_count())):
        yield rows, Batch(*probabilities.over(times[rows]), network, is_single=False)


def _one_row(network: Network, probabilities: ComponentProbabilities, time: float | None) -> Batch:
    p, q = probabilities.at(time)
    return Batch(np.array([p]), np.array([q]), network, is_single=True)


def _as_array(given: Any, form: str, network: Network) -> NDArray[Any]:
    # The usual types come first because testing for the abstract ones is slow.
    if type(given) is not list and type(given) is not np.ndarray:
        if isinstance(given, Set):
            raise InputError(f"{form} must be numbers in order, not a {type(given).__name__}")
        given = list(given) if isinstance(given, Iterator) else given
    array = number_array(given, form)
    if indexes := indexes_of(given):
        # Columns go by position, so pandas labels in another order would silently mislead.
        aliases = _component_aliases(network)
        for index in indexes:
            check_order(index, form, aliases)
    if array.dtype.kind not in "biufO":
        raise InputError(f"{form} must hold real numbers, not values of type {array.dtype}")
    return array


def _component_aliases(network: Network) -> list[set[Hashable]]:
    """For each component, the labels by which a pandas index may name it."""
    columns = columns_of(network)
    of_links = columns.link_aliases()
    own_names = [of_links[link] for link in columns.failing_links()] + [
        {component.label if isinstance(component, Node) else component.name}
        for component in columns.dependencies.components()
    ]
    components = network.components
    return [
        {*names, component, short_name}
        for names, component, short_name in zip(
            own_names, components, short_names(components), strict=True
        )
    ]
