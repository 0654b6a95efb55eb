"""One link, as users give it and get it back."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any

from netrel._errors import InputError
from netrel._probability import Probability, checked


@dataclass(frozen=True, repr=False)
class Link:
    """A two-way link between nodes `u` and `v` that works with probability `p`.

    >>> Link("Ulm", "Bonn", 0.99, name="west")
    Link('Ulm', 'Bonn', 0.99, name='west')
    """

    u: Hashable
    v: Hashable
    p: Probability | None = None
    _: KW_ONLY
    name: Hashable = None
    # How many identical links come before it in its network: they are separate components, so
    # they must not compare equal.
    _twins_before: int = field(default=0, init=False)

    def __post_init__(self) -> None:
        try:
            hash((self.u, self.v, self.name))
        except TypeError:
            raise InputError(f"{self!r}: labels and names must be hashable") from None
        if self.p is not None:
            try:
                object.__setattr__(self, "p", checked(self.p, "p"))
            except InputError as error:
                raise InputError(f"{describe(self.u, self.v, self.name)}: {error}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the public constructor, so that a pickle outlives the addition of fields.
        return partial(Link, name=self.name), (self.u, self.v, self.p), self._twins_before

    def __setstate__(self, twins_before: int) -> None:
        object.__setattr__(self, "_twins_before", twins_before)

    def __repr__(self) -> str:
        p = "" if self.p is None else f", {self.p!r}"
        name = "" if self.name is None else f", name={self.name!r}"
        return f"Link({self.u!r}, {self.v!r}{p}{name})"


def describe(u: object, v: object, name: object = None) -> str:
    """How error messages name a link."""
    named = "" if name is None else f" {name!r}"
    return f"the link{named} between {u!r} and {v!r}"


def told_apart(links: Iterable[Link]) -> tuple[Link, ...]:
    """Numbers the twins among freshly made `links`."""
    seen: Counter[tuple[object, ...]] = Counter()
    result = tuple(links)
    for link in result:
        fields = (link.u, link.v, link.p, link.name)
        object.__setattr__(link, "_twins_before", seen[fields])
        seen[fields] += 1
    return result
