"""A probability as named numbers, which is how every format and data frame holds it."""

from typing import Any

from netrel._probability.lifetimes import Repairable
from netrel._probability.values import Fails, Probability

NODE_TITLES = {"p": "reliability", "q": "unreliability"}
"""The readers skip p and q on a node, where they often mean power."""


def probability_fields(p: Probability | None) -> dict[str, Any]:
    """A probability as the values under "p", "q", or "mttf" and "mttr"; empty if there is none."""
    if isinstance(p, Repairable):
        return {"mttf": p.mttf, "mttr": p.mttr}
    if isinstance(p, Fails):
        return {"q": p.q}
    return {} if p is None else {"p": p}
