"""The picture of a survival signature."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

from netrel._base.containers import is_collection, listed
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError
from netrel._base.text import printable
from netrel._compiled.survival_signature import SurvivalSignature
from netrel.plot._canvas import NO_TEX, axes_or_new, check_type, set_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MEANING = "chance that the network works"


@with_shared_docs
def survival_signature(
    signature: SurvivalSignature, types: Iterable[Hashable] | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the chance that the network works against how many components of each type are up.

    One type gives a line, and two give a map of colours.

    Parameters
    ----------
    signature : SurvivalSignature
        The result of `netrel.survival_signature`.
    types : collection of types, optional
        The type for the horizontal axis, and maybe one for the vertical. The default is the first
        two. All components of the other types are taken to be up.
    %(ax)

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on, with the question as their title.

    Raises
    ------
    InputError
        If `signature` is not a `SurvivalSignature`, or `types` are not one or two of its types.
    ImportError
        If Matplotlib or NetworkX is not installed.

    See Also
    --------
    netrel.survival_signature : Compute the signature.

    Examples
    --------
    >>> import netrel
    >>> from matplotlib.figure import Figure
    >>> plant = netrel.Network([("in", "a"), ("in", "a"), ("a", "out")])
    >>> signature = netrel.survival_signature(plant, types=["pump", "pump", "valve"])
    >>> ax = netrel.plot.survival_signature(signature, ax=Figure().add_subplot())
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('pump: components up, of 2', 'valve: components up, of 1')
    """
    check_type(signature, SurvivalSignature, "signature", "survival_signature")
    axes = _chosen_axes(signature, types)
    others = [axis for axis in range(len(signature.types)) if axis not in axes]
    values = signature.values.transpose(*others, *reversed(axes))[(-1,) * len(others)]
    labels = [
        printable(f"{signature.types[axis]}: components up, of {signature.sizes[axis]}")
        for axis in axes
    ]
    ax = axes_or_new(ax)
    if len(axes) == 1:
        ax.plot(values, marker=".")
        ax.grid(alpha=0.3)
    else:
        image = ax.imshow(values, origin="lower", aspect="auto", vmin=0, vmax=1, cmap="viridis")
        ax.figure.colorbar(image, ax=ax, label=_MEANING)
    ax.locator_params("x" if len(axes) == 1 else "both", integer=True)
    ax.set_xlabel(labels[0], **NO_TEX)
    ax.set_ylabel([*labels, _MEANING][1], **NO_TEX)
    held = ", ".join(str(signature.types[axis]) for axis in others)
    set_title(ax, signature.question, lines=[f"with all of these up: {held}"] if others else [])
    return ax


def _chosen_axes(signature: SurvivalSignature, types: Any) -> list[int]:
    known = signature.types
    if not known:
        raise InputError("the network has no components, so there is nothing to draw")
    if types is None:
        return list(range(len(known)))[:2]
    chosen = listed(types, "types") if is_collection(types) else []
    axes = [known.index(own) for own in chosen if own in known]
    if len(chosen) not in (1, 2) or len(set(axes)) != len(chosen):
        raise InputError(f"types must list one or two of {list(known)!r:.200}, not {types!r:.80}")
    return axes
