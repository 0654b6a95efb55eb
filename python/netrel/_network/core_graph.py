"""A network as the Rust core takes it."""

from typing import NamedTuple

from netrel import _core
from netrel._base.checks import non_negative
from netrel._network.columns import NetworkColumns
from netrel._network.dependencies import NO_DEPENDENCIES
from netrel._network.network import Network, columns_of
from netrel._runtime.limit_messages import out_of_memory


class CoreExtras(NamedTuple):
    """What a graph has beyond independent two-way links.

    `one_way` lists the one-way links. The other fields are those of `Dependencies`, where
    `link_needs` and `node_needs` are called `link_conditions` and `node_conditions`.
    """

    one_way: list[int]
    failing_nodes: list[int]
    gates: list[tuple[int, list[int]]]
    link_needs: list[tuple[int, int]]
    node_needs: list[tuple[int, int]]


def core_graph(network: Network, time: float | None) -> _core.Graph:
    """The core's graph of the network, with its probabilities at the age `time`.

    The graph is kept for later calls, unless it holds for this one age only. So what is kept is
    either the same at every age, or the steady state.
    """
    columns = columns_of(network)
    if time is not None:
        time = non_negative(time, "time")
    if columns.cached_graph is not None:
        graph, is_ageless = columns.cached_graph
        if is_ageless or time is None:
            return graph
    values, form, _ = columns.link_probabilities
    extras = _extras_of(columns)
    if form != "mixed" and extras is None:
        p, q = (values, None) if form == "p" else (None, values)
        is_ageless = True
    else:
        probabilities = columns.probabilities()
        p, q = probabilities.at(time)
        p, q = _with_perfect(columns, p, 1.0), _with_perfect(columns, q, 0.0)
        is_ageless = not probabilities.ageing
    graph = _graph(columns, p, q, extras)
    if is_ageless or time is None:
        columns.cached_graph = graph, is_ageless
    return graph


def core_structure(network: Network) -> _core.Graph:
    """The core's graph for the calls whose answers hold whatever the probabilities are.

    Each component gets p = 0.5, so that none is taken for surely up or surely down. The core then
    takes what is uncertain for the components, which leaves out what is `PERFECT`.
    """
    columns = columns_of(network)
    p = _with_perfect(columns, [0.5] * columns.component_count(), 1.0)
    return _graph(columns, p, None, _extras_of(columns))


def _with_perfect(columns: NetworkColumns, values: list[float], perfect: float) -> list[float]:
    """The components' `values`, with `perfect` put in for each link and event that is none."""
    dependencies = columns.dependencies
    first_event = columns.link_count() + len(dependencies.failing_nodes)
    count = first_event + len(dependencies.events)
    if len(values) == count:
        return values
    nodes = range(columns.link_count(), first_event)
    events = (first_event + event for event in dependencies.failing_events)
    spread = [perfect] * count
    for position, value in zip((*columns.failing_links(), *nodes, *events), values, strict=True):
        spread[position] = value
    return spread


def _extras_of(columns: NetworkColumns) -> CoreExtras | None:
    dependencies = columns.dependencies
    if dependencies is NO_DEPENDENCIES and not columns.one_way:
        return None
    return CoreExtras(
        one_way=sorted(columns.one_way),
        failing_nodes=dependencies.failing_nodes,
        gates=dependencies.gates,
        link_needs=dependencies.link_conditions,
        node_needs=dependencies.node_conditions,
    )


def _graph(
    columns: NetworkColumns, p: list[float] | None, q: list[float] | None, extras: CoreExtras | None
) -> _core.Graph:
    try:
        return _core.Graph(len(columns.nodes), columns.ends.tobytes(), p, q, extras)
    except MemoryError as error:
        raise out_of_memory(error) from None
