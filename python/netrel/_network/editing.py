"""The methods of `Network` that return an edited copy. Other modules do their work."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

from netrel._network import common_causes, edits, rates
from netrel._network.columns import NetworkColumns
from netrel._network.components import Link
from netrel._network.parse_data import updated_data
from netrel._probability.values import Probability

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import NDArray

Amounts: TypeAlias = float | str | Iterable[Any]
"""One number for all, the name of a column, or a value for each link or node."""


class Editing:
    """A base of `Network`. Each method keeps everything that it is not told to change."""

    __slots__ = ()
    _columns: NetworkColumns

    def _with_columns(self, columns: NetworkColumns) -> Self:
        raise NotImplementedError

    def with_rates(
        self,
        rate: Amounts | None = None,
        *,
        per_km: Amounts | None = None,
        mttr: Amounts,
        on: Literal["links", "nodes"] = "links",
        where: Mapping[str, Any] | Iterable[Any] | None = None,
    ) -> Self:
        """Make the links or the nodes repairable, from failure rates and repair times.

        Each becomes ``Repairable(8760 / (rate + per_km * length), mttr)``. A rate of 0 gives one
        that never fails, but is still a component. Whatever probability it had is replaced, even
        `PERFECT`. A column whose name or entry in ``.units`` gives another unit, such as "Repair
        time (min)", is converted.

        Parameters
        ----------
        rate : float, str or array_like, optional
            The failures a year: one number for all, the name of a column, or a value for each.
        per_km : float, str or array_like, optional
            The failures a year for each km of a link's ``length``. They add to `rate`.
        mttr : float, str or array_like
            The mean time to repair, in hours.
        on : {"links", "nodes"}, default "links"
            What gets the rates.
        where : mapping or array_like of bool, optional
            Which of them do: those whose columns have these values (or one of a list of values),
            or those that a mask marks. The default is all.

        Returns
        -------
        Network
            A new network. What `where` leaves out keeps its probability.

        Raises
        ------
        InputError
            If a column is unknown, or a rate, a repair time or a length that is needed is missing
            or wrong. The message names the link or node.

        See Also
        --------
        with_probabilities : Set probabilities of any kind.

        Examples
        --------
        >>> from netrel import Network
        >>> data = {"length": [20, 0], "kind": ["pipe", "pump"]}
        >>> main = Network([("a", "b"), ("b", "c")], link_data=data)
        >>> main = main.with_rates(per_km=0.1, mttr=8)
        >>> main = main.with_rates(3, mttr=24, where={"kind": "pump"})
        >>> [link.p for link in main.links]
        [Repairable(mttf=4380.0, mttr=8.0), Repairable(mttf=2920.0, mttr=24.0)]
        """
        return self._with_columns(rates.with_rates(self._columns, rate, per_km, mttr, on, where))

    def with_probabilities(self, probabilities: Mapping[Any, Probability | None]) -> Self:
        """Give some links, nodes or events other probabilities.

        Parameters
        ----------
        probabilities : mapping
            The new probability of each item, or None to take it away. An item is a component, a
            link's name, a pair of nodes (for all links between them), a node's label or an event's
            name. Where two items mean the same link, the later one counts.

        Returns
        -------
        Network
            A new network. A node that gets a probability becomes one of its components.

        Raises
        ------
        InputError
            If an item is unknown or has several meanings, or a value is no probability.

        See Also
        --------
        with_rates : Set failure rates and repair times.

        Examples
        --------
        >>> from netrel import Network
        >>> path = Network([("a", "b"), ("b", "c")], p=0.9)
        >>> path.with_probabilities({("c", "b"): 0.99, "b": 0.5}).components
        (Link('a', 'b', 0.9), Link('b', 'c', 0.99), Node('b', 0.5))
        """
        return self._with_columns(edits.with_probabilities(self._columns, probabilities))

    def with_common_cause(
        self,
        items: Iterable[Any],
        *,
        beta: float | Fraction | None = None,
        mgl: Iterable[float | Fraction] | None = None,
        alpha: Iterable[float | Fraction] | None = None,
        staggered: bool = False,
        name: str | None = None,
    ) -> Self:
        """Let like components fail together, by one of the standard models of common causes.

        The members must have one fixed chance of failing, Q. The model splits it into a part that
        each member keeps, and an event for each set of members that can fail together [1]_. Give
        exactly one of `beta`, `mgl` and `alpha`.

        Parameters
        ----------
        items : iterable
            The m members: components, links' names, pairs of nodes (for all links between them),
            nodes' labels or events' names.
        beta : float, optional
            The beta-factor model: this share of Q is due to one cause that takes out all members.
        mgl : sequence of float, optional
            The m - 1 multiple Greek letters. Beta is the chance that the cause of a member's
            failure takes out at least one more, gamma that such a cause takes out at least two
            more, and so on.
        alpha : sequence of float, optional
            The m alpha factors: the shares of all causes that take out 1, 2, ... m members.
        staggered : bool, default False
            Whether the alpha factors are for members that are tested in turn, and not all at once.
        name : str, optional
            What the names of the new events begin with. The default is "common cause".

        Returns
        -------
        Network
            A new network, whose components end with the new events. Each is named after its
            members. A size of cause whose factor is 0 gets no events.

        Raises
        ------
        InputError
            If a member is unknown, the members have unequal chances or no fixed one, the factors do
            not fit the group, or the model would take more than 5,000 events.

        See Also
        --------
        netrel.with_shared_risks : Add a risk with a probability of its own, such as a duct.

        References
        ----------
        .. [1] A. Mosleh et al., Guidelines on Modeling Common-Cause Failures in Probabilistic Risk
           Assessment, NUREG/CR-5485, 1998.

        Examples
        --------
        >>> from netrel import Link, Network
        >>> pair = Network([Link("in", "out", name="A"), Link("in", "out", name="B")], q=0.25)
        >>> pair = pair.with_common_cause(["A", "B"], beta=0.125, name="pumps")
        >>> pair.links[0]
        Link('in', 'out', Fails(0.21875), name='A', needs='pumps: A + B')
        >>> dict(pair.events)
        {'pumps: A + B': Fails(0.03125)}
        """
        model = common_causes.Model(beta, mgl, alpha, staggered)
        return self._with_columns(
            common_causes.with_common_cause(self._columns, items, model, name)
        )

    def with_links(
        self,
        links: Iterable[Link | Sequence[Any]] | NDArray[Any],
        *,
        data: Mapping[str, Any] | pd.DataFrame | None = None,
    ) -> Self:
        """Add links, and any new nodes at their ends.

        Parameters
        ----------
        links : iterable
            ``(u, v)``, ``(u, v, p)`` or `Link` items. They are two-way unless a `Link` says not.
        data : mapping or pandas.DataFrame, optional
            The ``link_data`` of the new links. What it does not give is missing.

        Returns
        -------
        Network
            A new network, whose links and nodes end with the new ones.

        Raises
        ------
        InputError
            If a link is wrong, or needs an event that the network does not have.

        See Also
        --------
        without : Take links away.

        Examples
        --------
        >>> from netrel import Network
        >>> path = Network([("a", "b", 0.9)], link_data={"length": [12]})
        >>> path.with_links([("b", "c", 0.8)]).link_data["length"].tolist()
        [12.0, nan]
        """
        return self._with_columns(edits.with_links(self._columns, links, data))

    def without(self, items: Iterable[Any]) -> Self:
        """Take away links, nodes or events, as if they were down for good.

        A node takes its links and its traffic with it, and an event takes whatever cannot work
        without it. A node whose links are all taken away stays, and is cut off.

        Parameters
        ----------
        items : iterable
            Components, links' names, pairs of nodes (for all links between them), nodes' labels
            or events' names.

        Returns
        -------
        Network
            A new network, in which the rest keeps its order and its data.

        Raises
        ------
        InputError
            If an item is unknown or has several meanings.

        See Also
        --------
        with_links : Add links.

        Examples
        --------
        >>> from netrel import Network
        >>> ring = Network([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")])
        >>> ring.without([("a", "b"), "d"]).links
        (Link('b', 'c'),)
        """
        return self._with_columns(edits.without(self._columns, items))

    def with_data(
        self,
        links: Mapping[str, Any] | pd.DataFrame | None = None,
        nodes: Mapping[str, Any] | pd.DataFrame | None = None,
        traffic: Mapping[Any, float] | None = None,
        *,
        units: Mapping[str, str] | None = None,
    ) -> Self:
        """Add, change or remove columns of data, or set the traffic.

        Parameters
        ----------
        links, nodes : mapping or pandas.DataFrame, optional
            Columns by their names. Values in order replace a column, a mapping from items changes
            only their values, and None removes it.
        traffic : mapping, optional
            The amount between each pair of nodes. It replaces all the earlier traffic.
        units : mapping of str to str, optional
            The units of some columns.

        Returns
        -------
        Network
            A new network, which equals this one, since equality ignores data.

        Raises
        ------
        InputError
            If a column has the wrong length, an item is unknown, or an amount is negative.

        Examples
        --------
        >>> from netrel import Network
        >>> path = Network([("a", "b"), ("b", "c")], node_data={"demand": [0, 4, 5]})
        >>> path.with_data(nodes={"demand": {"c": 7}}).node_data["demand"].tolist()
        [0.0, 4.0, 7.0]
        """
        data = updated_data(self._columns, links, nodes, traffic, units)
        return self._with_columns(edits.with_data(self._columns, data))

    def with_switches(self, pairs: Iterable[Sequence[Any]] | pd.DataFrame) -> Self:
        """Add switches or isolation valves, each on a link and next to one of its nodes.

        Parameters
        ----------
        pairs : iterable of (link, node), or pandas.DataFrame
            A link is given by its name, its two nodes or its item of ``.links``. A frame has the
            columns ``link`` and ``node``, as WNTR's valve layer does.

        Returns
        -------
        Network
            A new network, whose column ``switch`` says "from", "to" or "both" for these links.

        Raises
        ------
        InputError
            If a link is unknown, or the node is not one of its ends.

        Examples
        --------
        >>> from netrel import Link, Network
        >>> main = Network([Link("a", "b", name="P1"), Link("b", "c", name="P2")])
        >>> main.with_switches([("P1", "b")]).link_data["switch"].tolist()
        ['to', None]
        """
        return self._with_columns(edits.with_switches(self._columns, pairs))
