"""Slow, plain Python to check the fast engine, or another tool, against.

It computes nothing in the Rust core, and uses no reduction, ordering or memo, so its exact methods
take time exponential in the number of components.

It does share what lies around the computation: `Network`, the interpretation of the
question's arguments, the evaluation of lifetimes, and the result types with the intervals of an
`Estimate`. A mistake in those would be the same on both sides, and a comparison would not show it.
"""

from netrel.reference._reliability import reliability
from netrel.reference._service import service
from netrel.reference._sets import minimal_cuts, minimal_paths
from netrel.reference._simulate import simulate

__all__ = ["minimal_cuts", "minimal_paths", "reliability", "service", "simulate"]
