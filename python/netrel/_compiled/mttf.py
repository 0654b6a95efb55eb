"""The mean time until a network that is never repaired fails."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from netrel._base.arrays import Floats
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError
from netrel._compiled.batches import Batch, batches_over_time
from netrel._compiled.model import exact_model
from netrel._network.network import as_network, columns_of
from netrel._network.question import Labels, question_for
from netrel._probability.lifetimes import Repairable
from netrel._probability.mean_lifetime import integral
from netrel._runtime.budget import CallBudget

if TYPE_CHECKING:
    from netrel._network.network import NetworkLike
    from netrel._runtime.progress import Progress

# The share of the progress bar that compiling takes. The integration cannot tell how far it is.
_COMPILE_SHARE = 0.5
_ADVICE = "use curve, which gives bounds on a wide network at the ages where it rarely fails"


@with_shared_docs
def mttf(
    network: NetworkLike,
    terminals: Labels = None,
    *,
    sources: Labels = None,
    at_least: int | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> float:
    """Compute the mean time to failure of a network that is never repaired.

    A component with a lifetime distribution works until that age. One with a plain probability
    either works for ever or never does. A `Repairable` component is an error.

    Parameters
    ----------
    %(network, terminals, sources, at_least)
    %(timeout, max_memory, threads, progress)

    Returns
    -------
    float
        The mean time to failure, in the unit of the lifetimes. It is ``inf`` if the network may
        never fail, or if the tail of its lifetime is too heavy to have a mean.

    Raises
    ------
    %(InputError, LimitError)

    See Also
    --------
    curve : The reliability at given times.
    availability : The mean up time of a network that is repaired.

    Notes
    -----
    The mean is the integral of the reliability from age 0, which is found numerically to about nine
    digits. The cost is that of an exact `compile`, and an evaluation of the model at each point of
    the integration.

    Examples
    --------
    The first of two parallel links fails after half a mean life, and the other a whole one later:

    >>> from scipy import stats
    >>> from netrel import Network, mttf
    >>> pair = Network([("a", "b"), ("a", "b")], p=stats.expon(scale=1000))
    >>> round(mttf(pair), 3)
    1500.0
    """
    network = as_network(network)
    question = question_for(network, terminals, sources, at_least)
    probabilities = columns_of(network).probabilities()
    for value, positions in probabilities.ageing:
        if isinstance(value, Repairable):
            raise InputError(
                f"{probabilities.describe(positions[0])} is Repairable, and mttf is for "
                "components that stay failed: use availability, which gives the mean up time"
            )
    with CallBudget(timeout, max_memory, threads, progress, _ADVICE) as budget:
        model = exact_model(network, question, budget.part(0, _COMPILE_SHARE))
        evaluating = budget.part(_COMPILE_SHARE, _COMPILE_SHARE)
        # The mean is infinite if the components that may last for ever are enough for the network.
        # They are given p = 1 for this test, since a product of their own p could underflow.
        may_last = (probabilities.over(np.array([np.inf]))[0] > 0).astype(np.float64)
        survivors = Batch(may_last, None, network, is_single=False)
        if model._evaluate("reliability", survivors, evaluating)[0]:
            return math.inf

        def survival(times: Floats) -> Floats:
            batches = batches_over_time(network, probabilities, times)
            values = [model._evaluate("reliability", batch, evaluating) for _, batch in batches]
            return np.concatenate([[], *values])

        return integral(survival)
