"""The reliability as a formula in the probabilities of the components."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple, Unpack, overload

import numpy as np

from netrel import _core
from netrel._base.arrays import Floats
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import LimitError
from netrel._base.pickling import Recipe, pickled_by_field
from netrel._compiled.batches import Given, batch_of
from netrel._formula.expressions import Nest, Sum
from netrel._formula.notation import Latex, Notation, Piece, Sympy, Text
from netrel._network.network import columns_of
from netrel._runtime.budget import CallBudget
from netrel._runtime.limits import CoreLimits

if TYPE_CHECKING:
    import sympy

    from netrel._compiled.signatures import AnyRows, FormulaOptions, ManyRows, OneRow
    from netrel._network.components import Component
    from netrel._network.network import Network
    from netrel._runtime.progress import Progress

# A formula with more symbols than this prints a summary, so that it does not flood the screen.
_MAX_SHOWN_SYMBOLS = 400
# With more than this it is not written out at all, since the text would take hundreds of megabytes.
_MAX_WRITTEN_SYMBOLS = 20_000_000
# A summary gives a larger count of terms as a power of ten.
_MAX_SHOWN_COUNT = 10**15
_DIGITS_PER_BIT = 0.30103


@pickled_by_field
class Term(NamedTuple):
    """One of the disjoint terms of a `Formula`.

    It stands for the states in which all of `up` work, and each group in `down` has a member that
    does not. In a sum of disjoint products the members are components. In a nested formula, a
    member may also be a `Subformula`: components that the reductions have joined.

    Attributes
    ----------
    up : tuple
        The members that work. Each gives the term a factor p.
    down : tuple of tuples
        The groups that do not wholly work. Each gives a factor of 1 minus the product of its
        members' p, which for a group of one is that member's q.

    Examples
    --------
    >>> from netrel import Network, sdp
    >>> term = sdp(Network([("a", "b"), ("b", "c"), ("a", "c")]), ["a", "c"])[1]
    >>> term.up
    (Link('a', 'b'), Link('b', 'c'))
    >>> term.down
    ((Link('a', 'c'),),)
    """

    up: tuple[Component | Subformula, ...]
    down: tuple[tuple[Component | Subformula, ...], ...]


@pickled_by_field
class Subformula:
    """An expression in the components' probabilities, which can be written as text, LaTeX or SymPy.

    The terms of a nested `formula` have these as members, for components that the reductions have
    joined. The constructor is not part of the interface.

    See Also
    --------
    Formula : A whole formula, which also has terms and can be evaluated.

    Examples
    --------
    >>> from netrel import Network, formula
    >>> (term,) = formula(Network([("a", "b"), ("a", "b"), ("b", "c")]))
    >>> term.up
    (Link('b', 'c'), (1 - q[a-b]*q[a-b #2]))
    """

    __slots__ = ("_network", "_shape")

    def __init__(self, network: Network, shape: Sum | Nest) -> None:
        self._network, self._shape = network, shape

    @property
    def components(self) -> tuple[Component, ...]:
        """All the components of the network, whether or not the expression has them."""
        return self._network.components

    def to_text(self) -> str:
        """Write out the whole expression as plain text.

        Returns
        -------
        str
            The expression, with ``p[name]`` and ``q[name]`` for each component. A link that has no
            name is called by its ends.

        Raises
        ------
        LimitError
            If the expression has more than about 20 million symbols.
        """
        return self._written(Text(self.components))

    def to_latex(self) -> str:
        """Write out the whole expression as LaTeX.

        Returns
        -------
        str
            The expression for maths mode, without dollar signs around it.

        Raises
        ------
        LimitError
            If the expression has more than about 20 million symbols.
        """
        return self._written(Latex(self.components))

    def to_sympy(self) -> sympy.Expr:
        """Convert the expression to SymPy, which must be installed.

        Returns
        -------
        sympy.Expr
            An expression in the `symbols`. Each q is written as 1 - p.

        Raises
        ------
        LimitError
            If the expression has more than about 20 million symbols, or nests too deeply for SymPy.
        """
        return self._written(Sympy(self.components))

    def symbols(self) -> list[sympy.Symbol]:
        """Return the symbols that `to_sympy` uses.

        Returns
        -------
        list of sympy.Symbol
            The symbol of each component's p, in the order of `components`.
        """
        return Sympy(self.components).symbols

    def _written(self, notation: Notation[Piece]) -> Piece:
        size = self._shape.size()
        if size > _MAX_WRITTEN_SYMBOLS:
            raise LimitError(
                f"the formula has about {size:,} symbols, too many to write out; "
                "evaluate it, or read its terms one by one"
            )
        try:
            return self._shape.written(notation)
        except RecursionError:
            raise LimitError("the formula is nested too deeply for SymPy; use to_text") from None

    def __repr__(self) -> str:
        if self._shape.size() <= _MAX_SHOWN_SYMBOLS:
            return self.to_text()
        count = self._shape.count
        if count < _MAX_SHOWN_COUNT:
            shown = f"{count:,}"
        else:
            shown = f"about 1e{int(count.bit_length() * _DIGITS_PER_BIT)}"
        return (
            f"<Formula: {shown} disjoint terms in {len(self.components):,} components; "
            "to_text() writes it out>"
        )

    def _repr_latex_(self) -> str | None:
        return f"${self.to_latex()}$" if self._shape.size() <= _MAX_SHOWN_SYMBOLS else None


class Formula(Subformula):
    """The reliability as a sum of disjoint terms in the components' probabilities.

    A formula comes from `sdp`, `sdp_pairs` or `formula`; the constructor is not part of the
    interface. ``len`` counts the terms, and iteration or an index gives each as a `Term`. A large
    formula prints only a summary, and `to_text` writes it out.

    See Also
    --------
    Model : The same function in a form that is faster to evaluate, but cannot be read.

    Notes
    -----
    A pickle holds only the question, whose formula is derived again when the pickle is loaded.

    Examples
    --------
    >>> from netrel import Network, sdp
    >>> triangle = sdp(Network([("a", "b"), ("b", "c"), ("a", "c")]), ["a", "c"])
    >>> triangle
    p[a-c] + p[a-b]*p[b-c]*q[a-c]
    >>> len(triangle), triangle.evaluate(0.5)
    (2, 0.625)
    """

    __slots__ = ("_core", "_recipe")

    def __init__(self, network: Network, core: _core.Formula, recipe: Recipe) -> None:
        nested = core.operations()
        super().__init__(network, Nest(*nested) if nested else Sum(core, core.product_count() or 0))
        self._core, self._recipe = core, recipe

    @property
    def terms(self) -> Formula:
        """The formula as the sequence of its terms, which are made as they are read."""
        return self

    def __len__(self) -> int:
        if self._shape.count > sys.maxsize:
            raise LimitError(
                "the formula has more terms than len can count; printing it says how many"
            )
        return self._shape.count

    def __bool__(self) -> bool:
        # Without this method Python would call `len`, which may raise.
        return self._shape.count > 0

    @overload
    def __getitem__(self, index: int) -> Term: ...
    @overload
    def __getitem__(self, index: slice) -> list[Term]: ...
    def __getitem__(self, index: int | slice) -> Term | list[Term]:
        # A range handles negative indices and slices, also beyond the largest `len`.
        chosen = range(self._shape.count)[index]
        return list(map(self._term, chosen)) if isinstance(chosen, range) else self._term(chosen)

    def __iter__(self) -> Iterator[Term]:
        return map(self._term, range(self._shape.count))

    def _term(self, index: int) -> Term:
        def member(item: int | Nest) -> Component | Subformula:
            if isinstance(item, Nest):
                return Subformula(self._network, item)
            return self.components[item]

        up, down = self._shape.term(index)
        return Term(tuple(map(member, up)), tuple(tuple(map(member, group)) for group in down))

    @overload
    def evaluate(self, p: ManyRows, **options: Unpack[FormulaOptions]) -> Floats: ...
    @overload
    def evaluate(self, *, q: ManyRows, **options: Unpack[FormulaOptions]) -> Floats: ...
    @overload
    def evaluate(
        self, p: OneRow | None = None, *, q: OneRow | None = None, **options: Unpack[FormulaOptions]
    ) -> float: ...
    @overload
    def evaluate(
        self,
        p: AnyRows | None = None,
        *,
        q: AnyRows | None = None,
        **options: Unpack[FormulaOptions],
    ) -> float | Floats: ...
    @with_shared_docs
    def evaluate(
        self,
        p: AnyRows | None = None,
        *,
        q: AnyRows | None = None,
        time: float | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> float | Floats:
        """Return the reliability: the value of the formula at the given probabilities.

        Parameters
        ----------
        %(rows, time, timeout, max_memory, threads, progress)

        Returns
        -------
        float or numpy.ndarray
            A float for one row, and an array of shape ``(rows,)`` for a batch.

        Raises
        ------
        %(InputError, LimitError)

        Examples
        --------
        >>> from netrel import Network, sdp
        >>> series = sdp(Network([("a", "b"), ("b", "c")]))
        >>> series.evaluate([[0.5, 0.5], [1.0, 0.75]]).tolist()
        [0.25, 0.75]
        """
        batch = batch_of(self._network, p, q, time)
        results = np.empty(batch.row_count())
        component_count = columns_of(self._network).component_count()

        def in_core(given: Given, values: Floats, limits: CoreLimits) -> None:
            self._core.evaluate(given, component_count, values, limits)

        with CallBudget(timeout, max_memory, threads, progress) as budget:
            batch.evaluate(in_core, results, budget)
        return float(results[0]) if batch.is_single else results

    def __reduce__(self) -> Recipe:
        return self._recipe
