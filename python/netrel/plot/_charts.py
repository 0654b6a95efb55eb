"""Curves and bar charts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from netrel._base.checks import check_choice, whole_number
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError
from netrel._base.text import printable
from netrel._compiled.curve import Curve
from netrel._compiled.model import Model
from netrel._exact.importance import MEASURES, Importance
from netrel._network.components import short_names
from netrel.plot._canvas import CHART_WIDTH, NO_TEX, axes_or_new, check_type, set_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike

    from netrel._base.arrays import Floats

# More points give a smoother curve, and each costs one evaluation of the model.
_DEFAULT_POINTS = 101
DEFAULT_Q = np.geomspace(1e-6, 1, _DEFAULT_POINTS)
"""The values of q at which the unreliability is drawn."""
# A curve of fewer points has markers, so that its straight pieces are not taken for values.
_FEWEST_UNMARKED = 20
# A name of more characters would leave too little of the width for the bars.
_LONGEST_NAME = 60

INCHES_PER_BAR = 0.25
"""The height that a bar needs for its name to be legible."""
_INCHES_AROUND_BARS = 1.5
_LEAST_BAR_CHART_INCHES = 3
# These are multiples of the longest finite bar. The axis leaves room for the value after each bar.
_INFINITE_BAR_LENGTH = 1.1
_AXIS_LENGTH = 1.25
_BAR_COLOUR = "#c8452f"
_BAND_OPACITY = 0.25


class _Line(NamedTuple):
    """The bounds on the reliability or the unreliability, at some values of `x`."""

    question: str
    x_name: str
    x: Floats
    low: Floats
    high: Floats
    exact: bool


@with_shared_docs
def over_time(
    curve: Curve, *, failing: bool = False, ax: Axes | None = None, **style: object
) -> Axes:
    """Draw the reliability, or the unreliability, against time.

    If the curve is not exact, the line is the middle of its bounds, and the space between those is
    shaded.

    Parameters
    ----------
    curve : Curve
        The result of `netrel.curve`. Its times need not be in order.
    failing : bool, default False
        Whether to draw the unreliability, on a logarithmic scale, instead of the reliability.
    %(ax)
    **style : dict, optional
        Keywords for ``Axes.plot``, such as ``color`` or ``label``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on, with the question as their title.

    Raises
    ------
    InputError
        If `curve` is not a `Curve`.
    ImportError
        If Matplotlib or NetworkX is not installed.

    See Also
    --------
    netrel.curve : Compute the reliability at each time.
    over_p : Draw the reliability against the components' probability.

    Examples
    --------
    >>> import netrel
    >>> from matplotlib.figure import Figure
    >>> twin = netrel.Network([("a", "b"), ("a", "b")], p=netrel.Repairable(mttf=900, mttr=8))
    >>> curve = netrel.curve(twin, times=range(1, 49))
    >>> ax = netrel.plot.over_time(curve, failing=True, ax=Figure().add_subplot())
    >>> ax.get_xlabel(), ax.get_ylabel(), ax.get_yscale()
    ('time', 'unreliability', 'log')
    """
    check_type(curve, Curve, "curve", "curve")
    bounds = curve.unreliability_bounds if failing else curve.reliability_bounds
    line = _Line(curve.question, "time", curve.times, *bounds, curve.exact)
    return _draw_line(axes_or_new(ax), line, failing, style)


@with_shared_docs
def over_p(
    model: Model,
    values: ArrayLike | None = None,
    *,
    failing: bool = False,
    ax: Axes | None = None,
    **style: object,
) -> Axes:
    """Draw the reliability against a probability that all components share.

    The network's own probabilities play no part, so the curve shows what its structure is worth.
    Failing nodes and events get the same probability as the links. If the model is not exact, the
    line is the middle of its bounds, and the space between those is shaded.

    Parameters
    ----------
    model : Model
        The result of `netrel.compile`.
    values : array_like, optional
        The values of p at which to evaluate the model, by default 101 from 0 to 1. With `failing`
        they are values of q, by default 101 from 1e-6 to 1.
    failing : bool, default False
        Whether to draw the unreliability against q instead, both on logarithmic scales.
    %(ax)
    **style : dict, optional
        Keywords for ``Axes.plot``, such as ``color`` or ``label``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on, with the question as their title.

    Raises
    ------
    InputError
        If `model` is not a `Model`, or `values` is not a sequence of probabilities.
    ImportError
        If Matplotlib or NetworkX is not installed.

    See Also
    --------
    netrel.compile : Make the model.
    netrel.polynomial : The same curve as an exact polynomial.
    over_time : Draw the reliability against time.

    Examples
    --------
    Two parallel links fail together with the probability q squared.

    >>> import netrel
    >>> from matplotlib.figure import Figure
    >>> model = netrel.compile(netrel.Network([("a", "b"), ("a", "b")]))
    >>> ax = netrel.plot.over_p(model, [0.25, 0.5], failing=True, ax=Figure().add_subplot())
    >>> ax.lines[0].get_ydata().tolist()
    [0.0625, 0.25]
    """
    check_type(model, Model, "model", "compile")
    if values is None:
        values = DEFAULT_Q if failing else np.linspace(0, 1, _DEFAULT_POINTS)
    try:
        probabilities = np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        probabilities = None
    if probabilities is None or probabilities.ndim != 1:
        raise InputError(f"values must be a sequence of probabilities, not {values!r}")
    rows = np.broadcast_to(probabilities[:, None], (len(probabilities), len(model.components)))
    bounds = model.unreliability_bounds(q=rows) if failing else model.reliability_bounds(rows)
    return draw_over_p(ax, model.question, probabilities, bounds, model.exact, failing, style)


def draw_over_p(
    ax: Axes | None,
    question: str,
    probabilities: Floats,
    bounds: tuple[Floats, Floats],
    exact: bool,
    failing: bool,
    style: dict[str, Any],
) -> Axes:
    """Draw what `over_p` has found. The `probabilities` are values of q if `failing`."""
    name = f"{'q' if failing else 'p'} of every component"
    line = _Line(question, name, probabilities, *bounds, exact)
    ax = _draw_line(axes_or_new(ax), line, failing, style)
    if failing and probabilities.any():
        ax.set_xscale("log", nonpositive="mask")
    return ax


def _draw_line(ax: Axes, line: _Line, failing: bool, style: dict[str, Any]) -> Axes:
    order = np.argsort(line.x)
    x, low, high = line.x[order], line.low[order], line.high[order]
    if len(x) < _FEWEST_UNMARKED:
        style.setdefault("marker", "o")
    label = "unreliability" if failing else "reliability"
    if line.exact:
        ax.plot(x, low, **style)
    else:
        is_shown = (high > 0) | (not failing)
        (middle,) = ax.plot(x, np.where(is_shown, (low + high) / 2, np.nan), **style)
        colour = middle.get_color()
        ax.fill_between(x, low, high, is_shown.tolist(), color=colour, alpha=_BAND_OPACITY, lw=0)
        label += " (not exact: bounds are shaded)"
    ax.set(xlabel=line.x_name, ylabel=label)
    if failing and high.any():
        # A band whose lower bound is 0 must reach the foot of the axes, and so cannot be masked.
        ax.set_yscale("log", nonpositive="clip" if ax.collections else "mask")
    ax.grid(alpha=0.3)
    set_title(ax, line.question)
    return ax


@with_shared_docs
def importance(
    table: Importance, *, measure: str = "criticality", top: int = 15, ax: Axes | None = None
) -> Axes:
    """Draw a bar for each of the most important components, the highest at the top.

    Unlike the map, this shows failing nodes and events as well as links. An infinite value has a
    hatched bar that is longer than all others. A component whose value is unknown (NaN) has no bar,
    and the label of the axis says how many those are.

    Parameters
    ----------
    table : Importance
        The result of `netrel.importance`.
    measure : str, default "criticality"
        The measure to rank by: "criticality", "birnbaum", "improvement", "raw", "rrw" or
        "structural".
    top : int, default 15
        The most bars to draw.
    %(ax)

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on, with the question and the unreliability as their title.

    Raises
    ------
    InputError
        If an argument is wrong, or if the table knows `measure` for no component.
    ImportError
        If Matplotlib or NetworkX is not installed.

    See Also
    --------
    netrel.importance : Compute the measures.
    network : Show the importance of the links on a map.

    Examples
    --------
    >>> import netrel
    >>> from matplotlib.figure import Figure
    >>> chain = netrel.Network([("a", "b", 0.999), ("b", "c", 0.9), ("c", "d", 0.99)])
    >>> ax = netrel.plot.importance(netrel.importance(chain), top=2, ax=Figure().add_subplot())
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['b - c', 'c - d']
    """
    check_type(table, Importance, "table", "importance")
    check_choice(measure, MEASURES, "measure")
    top = whole_number(top, "top", 1)
    values: Floats = getattr(table, measure)
    known = [position for position in table.ranking() if not np.isnan(values[position])]
    if len(table) and not known:
        raise InputError(f"{measure} is not known in this table: compute it with rtol=0")
    chosen = sorted(known, key=lambda position: -values[position])[:top]
    shown, names = values[chosen], short_names(table.components)
    longest = shown[np.isfinite(shown)].max(initial=0) or 1
    height = max(_LEAST_BAR_CHART_INCHES, _INCHES_AROUND_BARS + len(chosen) * INCHES_PER_BAR)
    ax = axes_or_new(ax, (CHART_WIDTH, height))
    lengths = np.minimum(shown, _INFINITE_BAR_LENGTH * longest)
    bars = ax.barh(range(len(chosen)), lengths, color=_BAR_COLOUR)
    for position in np.flatnonzero(np.isinf(shown)):
        bars[position].set_hatch("//")
    mark = "" if table.exact else "~"
    ax.bar_label(
        bars, [f"{mark}{value:.3g}" for value in shown], padding=3, fontsize="small", **NO_TEX
    )
    ax.set_yticks(
        range(len(chosen)), [_shortened(names[position]) for position in chosen], **NO_TEX
    )
    # The vertical axis runs downwards, so that the first bar is at the top.
    ax.set(ylim=(max(len(chosen), 1) - 0.4, -0.6), xlim=(0, _AXIS_LENGTH * longest))
    omissions = f" (the highest {len(chosen)} of {len(known)})" if len(chosen) < len(known) else ""
    omissions += f"; unknown for {len(table) - len(known)} more" if len(known) < len(table) else ""
    ax.set_xlabel(measure + omissions)
    ax.spines[["top", "right"]].set_visible(False)
    set_title(ax, table.result.question, table.result)
    return ax


def _shortened(name: str) -> str:
    """A long name without its middle. The end stays, since it tells parallel links apart."""
    half = _LONGEST_NAME // 2
    return printable(name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}")
