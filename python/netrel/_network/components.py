"""Links, nodes and events, as users give them and get them back."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, TypeAlias

from netrel._base.checks import checked_flag
from netrel._base.errors import InputError
from netrel._base.pickling import field_recipe, named_in_pickles, pickled_by_field
from netrel._base.text import unique_names
from netrel._network.conditions import Need, check_needs
from netrel._probability.lifetimes import Repairable
from netrel._probability.values import (
    PERFECT,
    Fails,
    Perfect,
    Probability,
    checked,
    identity,
    text_of,
)


class _ComparedByKey:
    """A base for components, which compare and hash by a key made from their fields.

    A dataclass's own comparison would not do, because a lifetime distribution has no equality.
    """

    def _key(self) -> tuple[Hashable, ...]:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())


@named_in_pickles
@dataclass(frozen=True, repr=False, eq=False)
class Link(_ComparedByKey):
    """A link between two nodes, which may fail.

    It works when it is up itself and its `needs` holds. A link is immutable, and each parameter is
    an attribute of the same name. Where a link needs no keywords, `Network` takes a plain ``(u, v,
    p)`` as well.

    Parameters
    ----------
    u, v : hashable
        The labels of the nodes at its two ends.
    p : probability, optional
        The probability that the link itself is up: a number, a `Fails`, a `Repairable` or a
        lifetime distribution. With `PERFECT` it is no component. None leaves it to the `p` or `q`
        of the network.
    name : hashable, optional
        What tables and messages call the link.
    directed : bool, optional
        Whether it leads from `u` to `v` only. None leaves that to the network, so in
        ``Network.links`` it is always True or False.
    needs : event name or condition, optional
        An event that must be up for the link to work, or a condition on events that must hold.

    Raises
    ------
    InputError
        If a label or the name is not hashable, or another argument is wrong.

    See Also
    --------
    Node : A node that may fail.
    all_of, any_of, k_of : Conditions on several events.

    Examples
    --------
    >>> link = Link("Ulm", "Bonn", 0.99, name="west")
    >>> link
    Link('Ulm', 'Bonn', 0.99, name='west')
    >>> link.v, link.p
    ('Bonn', 0.99)
    """

    u: Hashable
    v: Hashable
    p: Probability | None = None
    _: KW_ONLY
    name: Hashable = None
    directed: bool | None = None
    needs: Need = None
    # This counts the identical links (its twins) that come before it in its network. They are
    # separate components, so they must not compare equal.
    _twins_before: int = field(default=0, init=False)

    def __post_init__(self) -> None:
        try:
            hash((self.u, self.v, self.name))
        except TypeError:
            raise InputError(f"{self!r}: labels and names must be hashable") from None
        try:
            _check_fields(self)
            if self.directed is not None:
                object.__setattr__(self, "directed", checked_flag(self.directed, "directed"))
        except InputError as error:
            raise InputError(f"{describe_link(self.u, self.v, self.name)}: {error}") from None

    def _key(self) -> tuple[Hashable, ...]:
        options = self.name, bool(self.directed), self.needs
        return self.u, self.v, identity(self.p), options, self._twins_before

    def __reduce__(self) -> tuple[Any, ...]:
        # The constructor does not take the count of twins, so it goes to `__setstate__`.
        return *field_recipe(self, Link), self._twins_before

    def __setstate__(self, twins_before: int) -> None:
        object.__setattr__(self, "_twins_before", twins_before)

    def __repr__(self) -> str:
        options = {"name": self.name, "directed": self.directed or None, "needs": self.needs}
        return _constructor_text("Link", [self.u, self.v], self.p, options)


@pickled_by_field
@dataclass(frozen=True, repr=False, eq=False)
class Node(_ComparedByKey):
    """A node that may fail, for the `nodes` of a `Network`.

    It works when it is up itself and its `needs` holds. A failed node connects nothing, supplies
    nothing and does not count as reached, even as a terminal. A node is immutable, and each
    parameter is an attribute of the same name.

    Parameters
    ----------
    label : hashable
        The label by which links and questions refer to the node.
    p : probability, optional
        The probability that the node itself is up, of any kind that a `Link` takes. Without one, or
        with `PERFECT`, it is always up and is not among the network's components.
    needs : event name or condition, optional
        An event that must be up for the node to work, or a condition on events that must hold.

    Raises
    ------
    InputError
        If the label is not hashable, or another argument is wrong.

    See Also
    --------
    Link : A link that may fail.
    all_of, any_of, k_of : Conditions on several events.

    Examples
    --------
    >>> from netrel import Network, reliability
    >>> ulm = Node("Ulm", 0.9, needs="power")
    >>> network = Network([("Ulm", "Bonn", 1)], nodes=[ulm], events={"power": 0.5})
    >>> round(reliability(network).reliability, 12)
    0.45
    """

    label: Hashable
    p: Probability | None = None
    _: KW_ONLY
    needs: Need = None

    def __post_init__(self) -> None:
        try:
            hash(self.label)
            _check_fields(self)
        except TypeError:
            raise InputError(f"the node {self.label!r} is not hashable") from None
        except InputError as error:
            raise InputError(f"the node {self.label!r}: {error}") from None
        if self.p is PERFECT:
            object.__setattr__(self, "p", None)

    def _key(self) -> tuple[Hashable, ...]:
        return self.label, identity(self.p), self.needs

    def __repr__(self) -> str:
        return _constructor_text("Node", [self.label], self.p, {"needs": self.needs})


@pickled_by_field
@dataclass(frozen=True, repr=False, eq=False)
class Event(_ComparedByKey):
    """Something that several links or nodes may need, such as a duct or a power feed.

    Events are declared in the `events` of a `Network`, and appear in this form among its
    components. Each is up or down independently of every other component.

    Attributes
    ----------
    name : hashable
        The name by which the `needs` of links and nodes refer to the event.
    p : probability or None
        The probability that the event is up, if it has been given one.

    See Also
    --------
    with_shared_risks : Add events for groups of links and nodes that fail together.

    Examples
    --------
    >>> from netrel import Network
    >>> Network([Link("a", "b", 0.9, needs="duct")], events={"duct": 0.99}).components
    (Link('a', 'b', 0.9, needs='duct'), Event('duct', 0.99))
    """

    name: Hashable
    p: Probability | None

    def _key(self) -> tuple[Hashable, ...]:
        return self.name, identity(self.p)

    def __repr__(self) -> str:
        return _constructor_text("Event", [self.name], self.p, {})


@dataclass(slots=True)
class LinkDraft:
    """The fields of a `Link`, while a reader may still change them. `Network` takes these too."""

    u: Hashable
    v: Hashable
    p: Probability | None = None
    name: Hashable = None
    directed: bool = False
    needs: Need = None

    def is_plain(self) -> bool:
        """Whether the fields pass a `Link`'s checks by their types alone, as nearly all do.

        Making a `Link` of each would take a third of the time of reading a large file.
        """
        p = self.p
        is_checked = (
            p is None
            or type(p) in (Fails, Repairable, Perfect)
            or (type(p) is float and 0 <= p <= 1)
        )
        has_plain_name = self.name is None or type(self.name) is str
        return is_checked and has_plain_name and type(self.directed) is bool and self.needs is None

    def checked(self) -> Link:
        return Link(
            self.u, self.v, self.p, name=self.name, directed=self.directed, needs=self.needs
        )


Component: TypeAlias = Link | Node | Event
Kind: TypeAlias = Literal["link", "node", "event"]
ALL_KINDS: tuple[Kind, ...] = ("link", "node", "event")


def _check_fields(item: Link | Node) -> None:
    """Checks `p` and `needs`, and stores `p` in its standard form."""
    if item.p is not None:
        object.__setattr__(item, "p", checked(item.p, "p"))
    if item.needs is not None:
        check_needs(item.needs)


def _constructor_text(
    kind: str, labels: list[Hashable], p: Probability | None, options: dict[str, object]
) -> str:
    """The call that would make a component, without the arguments that are None."""
    arguments = [*map(repr, labels), *([] if p is None else [text_of(p)])]
    arguments += (f"{key}={value!r}" for key, value in options.items() if value is not None)
    return f"{kind}({', '.join(arguments)})"


def describe_link(u: object, v: object, name: object = None) -> str:
    """How error messages name a link."""
    named = "" if name is None else f" {name!r}"
    return f"the link{named} between {u!r} and {v!r}"


def describe_component(component: Component) -> str:
    """How error messages name a component."""
    if isinstance(component, Link):
        return describe_link(component.u, component.v, component.name)
    if isinstance(component, Node):
        return f"the node {component.label!r}"
    return f"the event {component.name!r}"


def links_of_network(fields: list[dict[str, Any]]) -> tuple[Link, ...]:
    """A `Link` for each of `fields`, which must be checked, and told from any twins before it.

    Most results name all links, and the constructor's checks would take longer than many answers.
    """
    links = tuple(object.__new__(Link) for _ in fields)
    places = [(own["u"], own["v"], own["name"]) for own in fields]
    links_at: Counter[Hashable] = Counter(places)
    seen: Counter[Hashable] = Counter()
    for link, own, place in zip(links, fields, places, strict=True):
        vars(link).update(own, _twins_before=0)
        if links_at[place] > 1:
            key = link._key()
            vars(link)["_twins_before"] = seen[key]
            seen[key] += 1
    return links


def short_names(components: Iterable[Component]) -> list[str]:
    """How tables and pictures call the components. No two are called the same."""

    def name(component: Component) -> str:
        if isinstance(component, Link):
            ends = f"{component.u} {'->' if component.directed else '-'} {component.v}"
            return ends if component.name is None else f"{component.name} ({ends})"
        return (
            f"node {component.label}" if isinstance(component, Node) else f"event {component.name}"
        )

    return unique_names(map(name, components))
