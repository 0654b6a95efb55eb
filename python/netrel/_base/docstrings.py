"""The descriptions of parameters and errors that many public calls share, each written once."""

import re
import textwrap
from typing import TypeVar

Documented = TypeVar("Documented")

_ENTRIES = {
    "network": """
network : Network or networkx.Graph
    The links and nodes that may fail. A NetworkX graph gives its probabilities in the edge
    attribute ``p`` or ``q``.""",
    "terminals": """
terminals : collection of node labels, optional
    The nodes that must be connected, or be reached from `sources`. The default is every node that
    is not a source. With one-way links and no `sources`, the first must reach the others.""",
    "sources": """
sources : collection of node labels, optional
    The nodes that supply the terminals. Any one of them will do for each terminal.
    ``network.sources`` counts only if it is passed here.""",
    "own sources": """
sources : collection of node labels, optional
    The nodes that supply the others. Any one of them will do for each node. The default is
    ``network.sources``.""",
    "demand": """
demand : str, mapping or array_like, optional
    What each node is to get: the name of a node column, a mapping from labels, or an array in the
    order of the nodes. A missing value is 0. The default is the column ``demand``, and else 1 at
    each node that is no source.""",
    "out": """
out : collection of items, optional
    The links, nodes and events that are out of service already, and their zones with them. The
    result's ``cut_off`` says whom that leaves unserved.""",
    "at_least": """
at_least : int, optional
    How many terminals are enough. The default is all of them.""",
    "time": """
time : float, optional
    The age at which lifetimes are read. A `Repairable` component is up at age 0, and in its steady
    state if no time is given.""",
    "rtol": """
rtol : float, default 1e-9
    How far apart the guaranteed bounds may be, relative to the smaller of the reliability and the
    unreliability. Cheap problems come out exact anyway, and 0 insists on that.""",
    "rows": """
p : float or array_like, optional
    The probabilities that the components work: one for all, a row with a column for each of
    `components`, or a batch of such rows. The default is the network's own.
q : float or array_like, optional
    The probabilities that they fail, instead of `p`. Tiny ones keep their digits this way.""",
    "ax": """
ax : matplotlib.axes.Axes, optional
    The axes to draw on. The default is those of a new pyplot figure.""",
    "executor": """
executor : concurrent.futures.Executor or distributed.Client, optional
    Other processes or machines to share the work among. It changes no digit of the result.""",
    "executor for pieces": """
executor : concurrent.futures.Executor or distributed.Client, optional
    Other processes or machines to solve the pieces on, if the network is so wide that it is
    split. It changes no digit of the result.""",
    "timeout": """
timeout : float, optional
    The seconds after which to give up and raise `LimitError`.""",
    "max_memory": """
max_memory : int, optional
    The bytes that the computation may hold, beside the network itself. The default is half of
    what is free.""",
    "threads": """
threads : int, optional
    The most threads to use. The default is one for each core. It changes no digit.""",
    "progress": """
progress : bool or callable, optional
    By default a bar appears after a second, in a terminal or a notebook. False hides it and True
    forces it. A function is called with the rough share of the work that is done, last with 1.""",
    "link_table": """
link_table : str, path-like or pandas.DataFrame, optional
    A CSV file, workbook or frame with more columns for the links, such as rates. Its rows join by
    the links' names, by their two ends, or by a column that the links have, such as ``kind``.""",
    "node_table": """
node_table : str, path-like or pandas.DataFrame, optional
    The same for the nodes, such as demands. Its rows join by the column that holds the labels, and
    yes in a column ``source`` marks a source.""",
    "length_unit": """
length_unit : str, optional
    The unit of lengths that name none, such as "m", "mi" or "ft". They are converted to km.""",
    "as_data": """
as_data : str or list of str, optional
    Columns that are only to be kept as data, whatever their names suggest.""",
    "merge_opposite": """
merge_opposite : bool, optional
    True makes one two-way link of a link and its opposite, for a file that lists each link from
    both ends. False keeps both. The default merges only where the format says so.""",
    "InputError": """
InputError
    If the network, the question or an option is wrong. The message names the cause.""",
    "LimitError": """
LimitError
    If the answer needs more time or memory than it may have. The message says what to try.""",
}

_PLACEHOLDER = re.compile(r"^( *)%\(([\w, ]+)\)$", re.MULTILINE)


def with_shared_docs(documented: Documented) -> Documented:
    """Fill in the shared entries that a docstring names.

    A line such as ``%(timeout, max_memory)`` becomes those two numpydoc entries, at its own indent.
    """

    def entries(line: re.Match[str]) -> str:
        text = "".join(_ENTRIES[name] for name in line[2].split(", "))
        return textwrap.indent(text.removeprefix("\n"), line[1])

    # Python's -OO removes docstrings.
    if documented.__doc__ is not None:
        documented.__doc__ = _PLACEHOLDER.sub(entries, documented.__doc__)
    return documented
