"""The network, its components, and the question that is asked about it.

`network.Network` is the public class, and `components` and `conditions` hold what it is made of.
Its constructor checks the arguments, with the `parse_` modules, `link_probabilities`,
`dependencies` and `positions`, and stores them as `columns.NetworkColumns`. Its other methods are
in `conversions` and `editing`. The rest of netrel reads the columns through `network.columns_of`,
and `core_graph` passes them to the Rust core. `question` says which nodes must be connected,
`wording` puts that into words, and `obstacles` says why they never can be.
"""
