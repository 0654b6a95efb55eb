"""The types in the signatures of calls that evaluate one row of probabilities or many.

Only type checkers import this module. The overloads that use it tell them that one row gives a
float, and that many rows give an array. The overloads for many rows come first, so that a NumPy
array whose shape the checker does not know counts as a batch.
"""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from netrel._base.arrays import Floats
from netrel._probability.values import Probability
from netrel._runtime.executors import Workers
from netrel._runtime.progress import Progress

OneRow: TypeAlias = Probability | Sequence[Probability] | np.ndarray[tuple[int], Any]
"""One probability for all components, or one for each."""

ManyRows: TypeAlias = Sequence[Sequence[Probability]] | np.ndarray[tuple[int, int], Any]

AnyRows: TypeAlias = OneRow | ManyRows | ArrayLike | Iterable[object]
"""Either of those, or something whose shape is not known until it is read."""

Numbers: TypeAlias = tuple[float, float]
"""A lower and an upper bound."""

Arrays: TypeAlias = tuple[Floats, Floats]
"""Lower bounds, and upper ones."""


class FormulaOptions(TypedDict, total=False):
    """The keywords of `Formula.evaluate`, other than the probabilities."""

    time: float | None
    timeout: float | None
    max_memory: int | None
    threads: int | None
    progress: Progress


class ModelOptions(FormulaOptions, total=False):
    """The keywords of a model's methods, other than the probabilities."""

    executor: Workers | None
