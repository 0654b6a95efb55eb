"""Slow, plain Python to check the fast engine, or another tool, against.

It shares the checking of input with the rest of netrel and nothing else: it never calls the Rust
core, and uses no reduction, order or memo. Its exact methods take time exponential in the number of
components.
"""

from netrel.reference._reliability import reliability
from netrel.reference._sets import minimal_cuts, minimal_paths
from netrel.reference._simulate import simulate

__all__ = ["minimal_cuts", "minimal_paths", "reliability", "simulate"]
