"""Shared-risk groups as events."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

from netrel._base.containers import is_collection, is_hashable, listed, refuse_flags
from netrel._base.docstrings import with_shared_docs
from netrel._base.errors import InputError
from netrel._network.components import Kind
from netrel._network.edits import with_needs_on
from netrel._network.items import ItemFinder
from netrel._network.network import Network, as_network, columns_of, with_columns
from netrel._probability.values import Probability

if TYPE_CHECKING:
    from netrel._network.network import NetworkLike


@with_shared_docs
def with_shared_risks(
    network: NetworkLike, groups: Iterable[tuple[Hashable, Probability, Iterable[Any]]]
) -> Network:
    """Add groups of links and nodes that fail together, such as the cables in one duct.

    Each shared-risk group becomes an event that all its members need. A member can still fail on
    its own, and still needs whatever it needed before.

    Parameters
    ----------
    %(network)
    groups : iterable of (name, p, members)
        The name of each new event, the probability that it is up, and its members. Give a risk of
        failing as ``Fails(q)``. A member is a link's name, a pair of nodes (for all links between
        them, in either direction), a node's label, an item of ``network.links``, or a `Node`.

    Returns
    -------
    Network
        A new network, whose components end with the new events.

    Raises
    ------
    InputError
        If a name is already that of an event, or a member is unknown or has several meanings.

    See Also
    --------
    Network.with_common_cause : The standard models for groups of like components.
    all_of, any_of, k_of : Conditions on events, for dependencies that groups cannot express.

    Examples
    --------
    Both links at "a" run through one duct, which takes away most of the ring's redundancy:

    >>> from netrel import Fails, reliability
    >>> ring = Network([("a", "b"), ("b", "c"), ("c", "a")], p=0.99)
    >>> risky = with_shared_risks(ring, [("duct", Fails(0.01), [("a", "b"), ("a", "c")])])
    >>> risky.links[2]
    Link('c', 'a', 0.99, needs='duct')
    >>> [round(reliability(network).unreliability, 4) for network in (ring, risky)]
    [0.0003, 0.0103]
    """
    network = as_network(network, with_attributes=True)
    if not is_collection(groups):
        raise InputError(f"groups must be a collection of (name, p, members), not {groups!r}")
    columns = columns_of(network)
    events, finder = columns.event_probabilities(), ItemFinder(columns)
    # This holds the groups of each member, as an ordered set.
    risks: defaultdict[tuple[Kind, int], dict[Hashable, None]] = defaultdict(dict)
    for group in listed(groups, "groups"):
        fields = listed(group, "a group") if is_collection(group) else []
        if len(fields) != 3 or not is_hashable(fields[0]) or not is_collection(fields[2]):
            raise InputError(f"a group must be (name, p, members), not {group!r}")
        name, p, members = fields
        if name in events:
            raise InputError(f"there is already an event called {name!r}")
        events[name] = p
        what = f"the group {name!r}"
        items = listed(members, what)
        refuse_flags(members, what, network.nodes)
        for member in items:
            kind, positions = finder.find(member, what, ("link", "node"))
            for position in positions:
                risks[kind, position][name] = None
    return with_columns(network, with_needs_on(columns, events, risks))
