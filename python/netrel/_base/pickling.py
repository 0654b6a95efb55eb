"""Pickles that outlive changes to netrel's modules and fields.

An object is pickled as a call that makes it again: `netrel._rebuild`, with the bare name of its
class and its constructor's arguments by keyword. So the class may move to another module, its
fields may change places, and it may gain a field that has a default, which older pickles then
take. The names of the class and of its fields must stay.

Pickle's own way would be to set each class's `__module__` to "netrel". That hides the class from
`inspect.getsource` and `typing.get_type_hints`, and its methods from doctest.
"""

import dataclasses
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from typing import Any, TypeAlias, TypeVar

Recipe: TypeAlias = tuple[Callable[..., Any], tuple[Any, ...]]
"""What `__reduce__` returns: a function and its arguments."""

_Maker = TypeVar("_Maker", bound=Callable[..., Any])

# The classes and functions that a pickle may call, by their bare names.
_makers: dict[str, Callable[..., Any]] = {}
is_for_workers = ContextVar("is_for_workers", default=False)
"""Whether what is being pickled only serves a computation elsewhere, and so needs no data."""


@contextmanager
def for_workers() -> Iterator[None]:
    token = is_for_workers.set(True)
    try:
        yield
    finally:
        is_for_workers.reset(token)


def named_in_pickles(maker: _Maker) -> _Maker:
    """A decorator that lets a `recipe` refer to a class or a function by its bare name."""
    namesake = _makers.get(maker.__name__, maker)
    assert namesake.__module__ == maker.__module__, "a name in a pickle must have one meaning"
    _makers[maker.__name__] = maker
    return maker


def recipe(maker: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Recipe:
    """Pickles an object as the call `maker(*arguments, **keywords)`."""
    if _makers.get(maker.__name__) is not maker:
        # A user's subclass is found in the user's own module.
        return partial(maker, **keywords), arguments
    return _rebuild, (maker.__name__, keywords, *arguments)


def _rebuild(name: str, keywords: dict[str, Any], *arguments: Any) -> Any:
    """Makes the call that a `recipe` has stored."""
    return _makers[name](*arguments, **keywords)


# Every pickle names this function, so it is found at a path that never changes.
_rebuild.__module__ = "netrel"


def pickled_by_field(kind: _Maker) -> _Maker:
    """A class decorator that pickles each instance as its `field_recipe`."""

    def reduce(value: object) -> Recipe:
        return field_recipe(value, kind)

    kind.__reduce__ = reduce  # type: ignore[assignment, method-assign]
    return named_in_pickles(kind)


def field_recipe(value: object, kind: Any) -> Recipe:
    """The call of the constructor of `kind` that makes `value`, which is one of its instances.

    Each argument is read from the field of that name in a dataclass or a named tuple, and from the
    attribute of that name after an underscore in any other class.
    """
    keywords = {name: getattr(value, attribute) for name, attribute in _attributes(kind).items()}
    # A subclass with a constructor of its own may not take these keywords.
    keeps_constructor = type(value).__init__ is kind.__init__
    return recipe(type(value) if keeps_constructor else kind, **keywords)


@cache
def _attributes(kind: type) -> dict[str, str]:
    """The attribute that holds each parameter of the constructor of `kind`."""
    prefix = "" if dataclasses.is_dataclass(kind) or issubclass(kind, tuple) else "_"
    return {name: prefix + name for name in inspect.signature(kind).parameters}
