"""Many results in one array, as the masses that work, that fail and that are undecided.

Those three are along the last axis of the array.
"""

from collections.abc import Callable, Hashable

import numpy as np

from netrel._base.arrays import Floats
from netrel._results.digits import shown_value
from netrel._results.table import CELL_DIGITS, Table


def unknown_masses(shape: tuple[int, ...]) -> Floats:
    """The masses of results of which nothing is known yet."""
    return np.full((*shape, 3), [0.0, 0.0, 1.0])


def middles(masses: Floats, failing: bool) -> Floats:
    """The middles of the bounds on the reliabilities, or on the unreliabilities if `failing`."""
    return masses[..., int(failing)] + masses[..., 2] / 2


def bounds(masses: Floats, failing: bool) -> tuple[Floats, Floats]:
    """The lower and upper bounds on the reliabilities, or on the unreliabilities if `failing`."""
    low = masses[..., int(failing)]
    return low.copy(), np.minimum(low + masses[..., 2], 1.0)


def value_columns(masses: Floats) -> dict[str, Floats]:
    """Both values of each result, and the most that either may be off by."""
    return {
        "reliability": middles(masses, False),
        "unreliability": middles(masses, True),
        "error": masses[:, 2] / 2,
    }


def worst_first(
    title: str, header: list[str], labels: Callable[[int], list[Hashable]], masses: Floats
) -> Table:
    """A table with the least reliable result first. `labels` gives the first cells of a row."""
    columns = value_columns(masses)
    if not columns["error"].any():
        del columns["error"]
    order = np.lexsort((columns["reliability"], -columns["unreliability"]))

    def cells(row: int) -> list[object]:
        p, q, *error = (column[row] for column in columns.values())
        return [
            *labels(row),
            shown_value(p, q, CELL_DIGITS),
            shown_value(q, p, CELL_DIGITS),
            *error,
        ]

    return Table(title, [*header, *columns], map(cells, map(int, order)), len(masses))
