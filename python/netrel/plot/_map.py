"""The network itself, coloured by where it is weak."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from netrel._base.checks import check_choice
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError, warn
from netrel._exact.importance import Importance
from netrel._exact.per_node import NodeResults
from netrel._network.items import ItemFinder
from netrel._network.network import as_network, columns_of
from netrel._studies.outages import Outage, Outages
from netrel._studies.results import Service
from netrel._studies.tables import ComponentLosses, Consumers
from netrel._studies.zones import Zones
from netrel.plot import _results
from netrel.plot._canvas import axes_or_new, check_type
from netrel.plot._colouring import Colouring
from netrel.plot._drawing import draw_map

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netrel._network.network import NetworkLike
    from netrel._network.question import Labels

_MEASURES = ("criticality", "birnbaum", "improvement")
_MAP_INCHES = (9, 6.5)
# For each argument that takes a result: its types, and the functions that give them.
_RESULT_TYPES = {
    "importance": (Importance | ComponentLosses, "importance or netrel.service(...).components"),
    "nodes": (NodeResults | Consumers, "per_node or netrel.service(...).nodes"),
    "service": (Service, "service"),
    "zones": (Zones, "zones"),
    "outages": (Outage | Outages, "outages"),
}
# Only one result can colour the links, and only one the nodes.
_RIVALS = {
    "links": ("importance", "service", "zones", "outages"),
    "nodes": ("nodes", "service", "zones"),
}


@with_shared_docs
def network(
    network: NetworkLike,
    *,
    importance: Importance | ComponentLosses | None = None,
    nodes: NodeResults | Consumers | None = None,
    service: Service | None = None,
    zones: Zones | None = None,
    outages: Sequence[Outage] | Outage | None = None,
    out: Iterable[Any] | None = None,
    measure: str = "criticality",
    terminals: Labels = None,
    sources: Labels = None,
    labels: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a map of the network, coloured by where it is weak.

    Nodes are drawn at ``network.positions``, with no map projection. Those without a position get
    one from a layout, which is the same on every call. Parallel links bow apart, a loop is a ring,
    a one-way link has an arrow, and a standby link is dashed. Both colour scales are logarithmic.
    Losses whose errors are large beside them, as after a limit, are left without colour.

    Parameters
    ----------
    %(network)
    importance : Importance or ComponentLosses, optional
        The result of `netrel.importance` for this network, or the ``components`` of a `Service`.
        The more important a link, the redder and wider it is. A failing node has a ring on the same
        scale.
    nodes : NodeResults or Consumers, optional
        The result of `netrel.per_node` for this network, or the ``nodes`` or ``pairs`` of a
        `Service`. The likelier a node is to be cut off, the darker it is.
    service : Service, optional
        The result of `netrel.service`. Links and failing nodes show what their faults cost in a
        year, and nodes their hours a year without supply. For traffic, that is the mean over a
        node's pairs, weighted by their amounts. A node that is never served is magenta.
    zones : Zones, optional
        The result of `netrel.zones`. Neighbouring zones differ in colour, and each device between
        them is a bar across its link. With `out`, only the zones to isolate for those items are
        coloured, and only the devices to operate are marked.
    outages : Outages, list of Outage, or Outage, optional
        The result of `netrel.outages`, or part of it. Links and failing nodes show the summed risk
        of the outages that they are in, or without probabilities the loss in the worst of those.
        For one outage, its components have a cross, and the nodes that it cuts off are magenta.
    out : collection of items, optional
        The links and nodes to cross out, such as those that a study was given as `out`.
    measure : {"criticality", "birnbaum", "improvement"}, default "criticality"
        The measure of an `Importance` that the links show. With any other result it draws a
        warning.
    terminals : collection of node labels, optional
        The nodes to draw as diamonds. By default there are none.
    sources : collection of node labels, optional
        The nodes to draw as squares. The default is the sources of a `NodeResults` if that is
        given, and otherwise ``network.sources``.
    labels : bool, optional
        Whether to name the nodes. By default all are named in a network of up to 60, and in a
        larger one the terminals and the ten likeliest to be cut off, as space allows.
    %(ax)

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the network has no nodes, a result belongs to another network, two results would colour
        the same things, or a label or the measure is unknown.
    ImportError
        If Matplotlib or NetworkX is not installed.

    See Also
    --------
    importance : Rank links, failing nodes and events in a bar chart.
    netrel.per_node : Compute each node's probability of being supplied.

    Examples
    --------
    >>> import netrel
    >>> from matplotlib.figure import Figure
    >>> coast = netrel.example()
    >>> table = netrel.importance(coast, ["Aldport", "Northwick"])
    >>> supplied = netrel.per_node(coast, ["Aldport"])
    >>> ax = Figure().add_subplot()
    >>> print(netrel.plot.network(coast, importance=table, nodes=supplied, ax=ax).get_title())
    'Aldport' and 'Northwick' are connected
    unreliability 2.926e-08
    """
    network = as_network(network)
    check_choice(measure, _MEASURES, "measure")
    if not network.nodes:
        raise InputError("the network has no nodes")
    _check_results(
        importance=importance, nodes=nodes, service=service, zones=zones, outages=outages
    )
    if measure != _MEASURES[0] and not isinstance(importance, Importance):
        warn("measure has no effect, since it applies only to the result of netrel.importance")
    columns = columns_of(network)
    out_places = [] if out is None else ItemFinder(columns).find_all(out, "out")
    terminal_numbers = [] if terminals is None else columns.numbers_of(terminals, "terminal")
    source_numbers = columns.numbers_of(network.sources if sources is None else sources, "source")
    if sources is None and isinstance(nodes, NodeResults):
        source_numbers = nodes._sources
    colouring = Colouring(network, axes_or_new(ax, _MAP_INCHES))
    if isinstance(nodes, NodeResults):
        _results.show_supply(colouring, nodes)
    elif nodes is not None:
        _results.show_downtime(colouring, nodes, "nodes")
    if isinstance(importance, Importance):
        _results.show_importance(colouring, importance, measure)
    elif importance is not None:
        _results.show_losses(colouring, importance, "importance")
    if service is not None:
        _results.show_service(colouring, service)
    if zones is not None and out_places:
        _results.show_isolation(colouring, zones, out_places, source_numbers)
    elif zones is not None:
        _results.show_zones(colouring, zones)
    if isinstance(outages, Outage):
        _results.show_outage(colouring, outages)
    elif outages is not None:
        _results.show_outages(colouring, outages)
    colouring.mark_out(out_places)
    draw_map(colouring, terminal_numbers, source_numbers, labels)
    return colouring.ax


def _check_results(**results: object) -> None:
    given = [name for name, result in results.items() if result is not None]
    for name in given:
        result, (kind, maker) = results[name], _RESULT_TYPES[name]
        # A slice of the outages is a list.
        for part in result if name == "outages" and isinstance(result, list | tuple) else [result]:
            check_type(part, Outage if part is not result else kind, name, maker)
    for coloured, names in _RIVALS.items():
        rivals = [name for name in given if name in names]
        if len(rivals) > 1:
            raise InputError(
                f"{rivals[0]} and {rivals[1]} both colour the {coloured}: give only one"
            )
