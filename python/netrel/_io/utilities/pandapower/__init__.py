"""pandapower's nets: in memory, as JSON and as a workbook. The library itself is never imported.

`forms` turns each of the three into the same plain `tables`. From those, `buses` makes the nodes,
`branches` the links, and `net` the draft.
"""
