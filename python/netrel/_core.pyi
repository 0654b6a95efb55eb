from collections.abc import Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

__all__ = ["Graph", "LimitReached", "__version__"]

__version__: str

class LimitReached(Exception): ...  # noqa: N818

@final
class Graph:
    def __new__(
        cls, node_count: int, ends: Sequence[int], p: NDArray[np.float64], q: NDArray[np.float64]
    ) -> Self: ...
    def solve(
        self, terminals: Sequence[int] | None, timeout: float | None, max_memory: int | None
    ) -> tuple[float, float, dict[str, int]]: ...
