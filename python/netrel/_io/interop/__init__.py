"""Objects of other libraries: NetworkX graphs, pandas data frames, and matrices.

`converting` serves `Network.from_networkx` and the other conversions of that class.
"""
