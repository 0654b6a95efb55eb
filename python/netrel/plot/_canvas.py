"""What all pictures share: the axes, and text that is never read as TeX."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from importlib import import_module
from types import UnionType
from typing import TYPE_CHECKING, Any

from netrel._base.errors import InputError
from netrel._base.text import printable
from netrel._results.digits import shown_bounds, shown_value
from netrel._results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NO_TEX: dict[str, Any] = {"parse_math": False, "usetex": False}
"""The keywords for any text with a node's label in it, which may hold a $ or a backslash."""

CHART_WIDTH, CHART_HEIGHT = 7, 4.5
"""The size of a new figure, in inches."""
# A title of this many characters fits that width.
_CHARACTERS_PER_LINE = 70
# Below this, four digits show an unreliability well. Above it, they might round it to 1.
_NEAR_ONE = 0.99


def require_matplotlib() -> None:
    """Import Matplotlib and NetworkX, or raise an error that says how to install them."""
    try:
        for name in ("matplotlib", "networkx"):
            import_module(name)
    except ImportError as error:
        raise ImportError(
            "pictures need Matplotlib and NetworkX: pip install 'netrel[plot]'"
        ) from error


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (CHART_WIDTH, CHART_HEIGHT)) -> Axes:
    """`ax`, or else the axes of a new pyplot figure of this `size`."""
    require_matplotlib()
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot()


def check_type(value: object, kind: type | UnionType, name: str, maker: str) -> None:
    """Refuse the argument `name` unless it is a `kind`, as the function `maker` returns."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must come from netrel.{maker}, not be a {type(value).__name__}")


def wrapped(text: str, width: int = _CHARACTERS_PER_LINE) -> str:
    return textwrap.fill(printable(text), width)


def set_title(
    ax: Axes, question: str, result: Result[float] | None = None, lines: Sequence[str] = ()
) -> None:
    """Title the axes with the question, any more `lines`, and the unreliability of a `result`."""
    title = "\n".join(map(wrapped, [question, *lines]))
    if result is not None:
        p, q = result.reliability, result.unreliability
        value = f"{q:.4g}" if q < _NEAR_ONE else shown_value(q, p)
        if not result.exact:
            low, high = result.unreliability_bounds
            value = f"about {value}" if f"{low:.4g}" == f"{high:.4g}" else shown_bounds(low, high)
        title += f"\nunreliability {value}"
    ax.set_title(title, fontsize="medium", **NO_TEX)
