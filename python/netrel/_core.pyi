from collections.abc import Callable, Sequence
from typing import Any, Self, TypeAlias, final

from netrel._extras import CoreExtras

__all__ = ["Graph", "LimitReached", "Memo", "__version__", "reduce", "solve"]

__version__: str

_Question: TypeAlias = tuple[Sequence[int] | None, Sequence[int], int | None]
_Limits: TypeAlias = tuple[float | None, int | None, int | None, Callable[[float], object] | None]

class LimitReached(Exception): ...  # noqa: N818

@final
class Graph:
    def __new__(
        cls,
        node_count: int,
        ends: Sequence[int],
        p: Sequence[float] | None,
        q: Sequence[float] | None,
        extras: CoreExtras | None,
    ) -> Self: ...

@final
class Memo:
    def __new__(cls) -> Self: ...
    def __len__(self) -> int: ...
    def clear(self) -> None: ...

def solve(
    graph: Graph, question: _Question, method: str, rtol: float, memo: Memo | None, limits: _Limits
) -> tuple[float, float, float, dict[str, int]]: ...
def reduce(
    graph: Graph, question: _Question, limits: _Limits
) -> tuple[tuple[float, float], dict[str, Any] | None, list[tuple[str, int, list[int]]]]: ...
