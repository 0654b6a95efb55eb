"""Slow, plain Python to check the fast engine, or another tool, against.

It shares the checking of input with the rest of netrel and nothing else: it never calls the Rust
core, and uses no reduction, order or memo. Both methods take time exponential in the number of
components.
"""

from netrel.reference._reliability import reliability

__all__ = ["reliability"]
