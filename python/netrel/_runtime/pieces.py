"""Where the pieces of a wide network are solved, once the core has split it at hubs.

Without an executor the core uses its own threads. With one, it packs the pieces into tasks, which
are opaque bytes, and asks here for their outcomes.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import TypeAlias

from netrel import _core
from netrel._base.errors import LimitError
from netrel._runtime.budget import CallBudget
from netrel._runtime.executors import TaskRunner, Workers, check_executor
from netrel._runtime.limits import Limits

CorePieces: TypeAlias = tuple[Callable[[list[bytes]], Generator[bytes, None, None]] | None, bool]
"""A function that yields the outcome of each task, and whether every network is to be split."""

IS_SPLIT_FORCED = False
"""Tests set this, to compare the split with the reference on networks that are small enough."""


def core_pieces(executor: Workers | None, limits: Limits) -> CorePieces | None:
    """What the core needs to know of `executor`, for a call that starts now under `limits`."""
    if executor is None:
        return (None, True) if IS_SPLIT_FORCED else None
    check_executor(executor)
    timeout, max_memory, threads, _ = limits.core
    budget, runner = CallBudget(timeout, max_memory, threads, False), TaskRunner(executor, None)

    def outcomes_of(tasks: list[bytes]) -> Generator[bytes, None, None]:
        # When the time runs out the outcomes just end, and the core gives its best so far.
        try:
            with runner.mapped(_outcome_of, tasks, budget) as outcomes:
                yield from outcomes
        except LimitError:
            if not budget.is_out_of_time():
                raise

    return outcomes_of, IS_SPLIT_FORCED


def _outcome_of(_: None, task: bytes, budget: CallBudget) -> bytes:
    with budget.limits() as limits:
        return _core.run_task(task, limits.core)
