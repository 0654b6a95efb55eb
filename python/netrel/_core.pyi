from collections.abc import Hashable, Sequence
from typing import Any, Self, TypeAlias, TypedDict, final, type_check_only

from netrel._base.arrays import Floats
from netrel._network.core_graph import CoreExtras
from netrel._runtime.limits import CoreLimits
from netrel._runtime.pieces import CorePieces
from netrel._studies.demands import CoreConsumers, Numbers
from netrel._studies.protection import Flags, Plant

__all__ = [
    "Fault",
    "Formula",
    "Graph",
    "LimitReached",
    "Listing",
    "Memo",
    "Model",
    "Sampler",
    "__version__",
    "cut_importance",
    "default_threads",
    "flatten_pairs",
    "formulas",
    "importance",
    "memory_limit",
    "number_labels",
    "outages",
    "per_node",
    "reduce",
    "run_task",
    "service",
    "simd_level",
    "solve",
    "zones",
]

__version__: str

_Question: TypeAlias = tuple[Sequence[int] | None, Sequence[int], int | None]
# The masses that work, fail and are undecided; the method, its counters, and the reason for it.
_Answer: TypeAlias = tuple[float, float, float, str, dict[str, int], str]

@type_check_only
class _Measures(TypedDict):
    value: _Answer
    birnbaum: Floats
    if_up: Floats
    up_error: Floats
    down_error: Floats
    structural: Floats | None

@type_check_only
class _CutMeasures(TypedDict):
    cut_count: int
    total: float
    counts: Numbers
    sums: Floats
    unions: Floats

@type_check_only
class _Figures(TypedDict):
    availability: Floats
    unavailability: Floats
    undecided: Floats
    frequency: Floats
    can_be_served: Flags
    birnbaum: Floats
    birnbaum_error: Floats
    is_exact: bool
    # The frequencies, which consumers need no standby link, and the demand that each fault hits.
    switching: tuple[Floats, Flags, Floats] | None

@type_check_only
class _OutageArrays(TypedDict):
    # Lists are stored end to end, with where each begins and the last one ends.
    components: tuple[Numbers, Numbers]
    nodes: Numbers
    node_lists: tuple[Numbers, Numbers]
    lost: Floats
    probability: Floats
    unreached: list[int]

class LimitReached(Exception): ...  # noqa: N818
class Fault(Exception): ...  # noqa: N818

@final
class Graph:
    def __new__(
        cls,
        node_count: int,
        ends: bytes,
        p: Sequence[float] | None,
        q: Sequence[float] | None,
        extras: CoreExtras | None,
    ) -> Self: ...

@final
class Memo:
    def __new__(cls) -> Self: ...
    def __len__(self) -> int: ...
    def clear(self) -> None: ...

@final
class Model:
    def __new__(cls, graph: Graph, question: _Question, limits: CoreLimits) -> Self: ...
    @staticmethod
    def thinned(
        graph: Graph,
        question: _Question,
        row: Sequence[Floats | None],
        rtol: float,
        earlier_nodes: int,
        limits: CoreLimits,
    ) -> Model: ...
    def is_exact(self) -> bool: ...
    def stats(self) -> dict[str, int]: ...
    def results_per_row(self, what: str) -> int: ...
    def quick_value(self, row: object, is_q: bool, is_failing: bool) -> float | None: ...
    def evaluate(
        self, what: str, given: Sequence[Floats | None], results: Floats, limits: CoreLimits
    ) -> None: ...
    def counts(self, types: Sequence[int], limits: CoreLimits) -> list[tuple[int, list[int]]]: ...

@final
class Listing:
    def __new__(
        cls, graph: Graph, question: _Question, is_cuts: bool, max_size: int | None
    ) -> Self: ...
    def next_batch(
        self, components: tuple[Any, ...], most: int, limits: CoreLimits
    ) -> list[tuple[Any, ...]]: ...

@final
class Formula:
    def product_count(self) -> int | None: ...
    def product(self, index: int) -> list[list[int]]: ...
    def operations(self) -> tuple[list[tuple[str, list[int]]], int] | None: ...
    def evaluate(
        self, given: Sequence[Floats | None], components: int, results: Floats, limits: CoreLimits
    ) -> None: ...

@final
class Sampler:
    def __new__(
        cls, graph: Graph, question: _Question, method: str, seed: int, limits: CoreLimits
    ) -> Self: ...
    def factor(self) -> tuple[float, float]: ...
    def chunk_size(self) -> int | None: ...
    def run(self, first: int, sizes: Sequence[int], limits: CoreLimits) -> Floats: ...

def default_threads() -> int: ...
def simd_level() -> str: ...
def flatten_pairs(rows: list[Any]) -> list[Any] | None: ...
def number_labels(labels: list[Hashable], numbers: dict[Hashable, int]) -> tuple[bytes, bool]: ...
def formulas(
    graph: Graph, questions: Sequence[_Question], method: str, limits: CoreLimits
) -> list[Formula]: ...
def cut_importance(
    structure: Graph,
    question: _Question,
    chances: Sequence[tuple[float, float]],
    max_size: int | None,
    limits: CoreLimits,
) -> _CutMeasures: ...
def importance(
    structure: Graph,
    graph: Graph,
    question: _Question,
    rtol: float,
    only_by_splitting: bool,
    pieces: CorePieces | None,
    limits: CoreLimits,
) -> _Measures | None: ...
def memory_limit(max_memory: int | None) -> int: ...
def per_node(
    graph: Graph,
    sources: Sequence[int],
    nodes: Sequence[int],
    rtol: float,
    pieces: CorePieces | None,
    limits: CoreLimits,
) -> tuple[Floats, dict[str, int], str]: ...
def run_task(task: bytes, limits: CoreLimits) -> bytes: ...
def solve(
    graph: Graph,
    question: _Question,
    method: str,
    rtol: float,
    memo: Memo | None,
    pieces: CorePieces | None,
    limits: CoreLimits,
) -> _Answer: ...
def reduce(
    graph: Graph, question: _Question, limits: CoreLimits
) -> tuple[tuple[float, float], dict[str, Any] | None, list[tuple[str, int, list[int]]]]: ...
def service(
    plant: Plant,
    components: Floats,
    consumers: CoreConsumers,
    switching: tuple[Flags, Sequence[bool]] | None,
    rtol: float,
    pieces: CorePieces | None,
    limits: CoreLimits,
) -> _Figures: ...
def outages(
    plant: Plant,
    sources: Sequence[int],
    demand: Floats,
    q: Floats,
    max_size: int,
    top: int,
    limits: CoreLimits,
) -> _OutageArrays: ...
def zones(plant: Plant) -> tuple[list[int], list[int]]: ...
