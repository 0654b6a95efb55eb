"""MATPOWER case files.

A case is a MATLAB program, which is never run. `statements` splits it, `matrices` parses its
literals, and `case` follows the plain `arithmetic` with which many cases convert their units.
`reader` makes the network from the result.
"""
