"""What every reader takes and returns: the options of `read`, and the draft of a network."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

from netrel._base.checks import check_choice, checked_flag
from netrel._base.containers import as_dict, is_collection
from netrel._base.errors import InputError, warn
from netrel._base.options import option
from netrel._network.components import Link
from netrel._network.conditions import Need
from netrel._network.link_probabilities import names_and_fill
from netrel._probability.values import Probability

_Built = TypeVar("_Built")


@dataclass
class Options:
    """The checked arguments of `read`, and the warnings that a reader gathers.

    The user's `p` or `q` is either the name of a column or a value for the links that have none.
    The fields `p` and `q` hold only names. A value is in `fill`, under the key "p" or "q".
    """

    p: str | None = None
    q: str | None = None
    fill: dict[str, Any] = field(default_factory=dict)
    directed: bool | None = None
    ends: tuple[str, ...] | None = None
    mttf: str | None = None
    mttr: str | None = None
    percent: bool | None = None
    decimal: str | None = None
    events: Any = None
    sheet: str | None = None
    label: str | None = None
    warnings: list[str] = field(default_factory=list)
    """The guesses and omissions so far. They are issued only if the network can be built."""

    @classmethod
    def checked(cls, p: object, q: object, **others: Any) -> Self:
        options = cls(*names_and_fill(p, q), **others)
        for name in ("directed", "percent"):
            if others.get(name) is not None:
                setattr(options, name, checked_flag(others[name], name))
        for name in ("mttf", "mttr", "sheet", "label"):
            if not isinstance(others.get(name), str | None):
                raise InputError(f"{name} must be a name, not {others[name]!r}")
        if options.decimal is not None:
            check_choice(options.decimal, (".", ","), "decimal")
        if (ends := options.ends) is not None:
            options.ends = tuple(map(str, ends)) if is_collection(ends) else ()
            if not len(options.ends) == len(set(options.ends)) == 2:
                raise InputError(f"ends must be the names of two columns, not {ends!r}")
        if (events := as_dict(options.events, "events")) is not None:
            options.events = events
        return options

    def refuse_table_options(self, kind: str) -> None:
        """Refuse the options that concern columns, for a `kind` of input that has no such columns."""
        self.refuse("p q ends mttf mttr percent decimal events label", kind)

    def refuse(self, names: str, kind: str) -> None:
        """Raise an error if one of the space-separated `names` is set for this `kind` of input.

        An option that would change nothing must not seem to have been obeyed.
        """
        for name in names.split():
            if (value := getattr(self, name)) is not None:
                raise InputError(f"{option(name, value)} does not apply to {kind}")


@dataclass(slots=True)
class LinkDraft:
    """The fields of a `Link`, while they may still change."""

    u: Hashable
    v: Hashable
    p: Probability | None = None
    name: Hashable = None
    directed: bool = False
    needs: Need = None


@dataclass
class Draft:
    """The parts of a network as a reader found them, before `fill` and `directed` are applied."""

    options: Options
    links: list[LinkDraft]
    nodes: list[Any] = field(default_factory=list)
    """The label or the `Node` of every node, in order."""
    events: dict[Hashable, Any] = field(default_factory=dict)
    sources: list[Hashable] = field(default_factory=list)
    positions: dict[Hashable, Any] = field(default_factory=dict)
    link_data: dict[str, Any] = field(default_factory=dict)
    """Columns that are final: lists or arrays in the order of `links`, in netrel's units."""
    node_data: dict[str, Any] = field(default_factory=dict)
    """Likewise, in the order of `nodes`."""
    traffic: dict[tuple[Hashable, Hashable], float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    def built(self, make: Callable[..., _Built], prefix: str = "") -> _Built:
        """Build the network with the class `make`, then issue each warning after `prefix`."""
        options, links = self.options, self.links
        warnings = list(dict.fromkeys(options.warnings))
        if all(link.p is not None for link in links):
            warnings += (
                f"every link has its own probability, so {form} is unused" for form in options.fill
            )
        network = make(
            [
                Link(
                    link.u,
                    link.v,
                    link.p,
                    name=link.name,
                    directed=link.directed if options.directed is None else options.directed,
                    needs=link.needs,
                )
                for link in links
            ],
            nodes=self.nodes,
            events=self.events or None,
            sources=self.sources,
            positions=self.positions,
            link_data=self.link_data,
            node_data=self.node_data,
            traffic=self.traffic,
            units=self.units,
            **options.fill,
        )
        for warning in warnings:
            warn(prefix + warning)
        return network


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place`, such as a file or a line, before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
