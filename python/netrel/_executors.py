"""Running tasks on the caller's executor: any `concurrent.futures.Executor`, or a Dask `Client`.

Tasks share one large object, such as a network. Each worker unpickles it once and keeps it.
"""

from __future__ import annotations

import os
import pickle
import threading
import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from netrel._errors import InputError, NetrelError

if TYPE_CHECKING:
    from netrel._limits import Clock

Workers: TypeAlias = Executor | Any
"""An executor, or a Dask `Client`."""

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_TASKS_PER_WORKER = 2
_MOST_KEPT = 2
_SECONDS_PER_WAIT = 0.1
# In a worker: the shared objects of the latest calls, by their tokens.
_kept: dict[str, Any] = {}
_kept_lock = threading.Lock()


def _renew_lock() -> None:
    global _kept_lock
    _kept_lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def check_executor(executor: object) -> None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(
            "executor must be a concurrent.futures.Executor or a Dask Client, "
            f"not a {type(executor).__name__}"
        )


def mapped(
    executor: Workers | None,
    function: Callable[[Shared, Task], Outcome],
    shared: Shared,
    tasks: Iterable[Task],
    clock: Clock,
) -> Generator[Outcome, None, None]:
    """`function(shared, task)` for each task, in order. Only a few are submitted at a time."""
    if executor is None:
        yield from (function(shared, task) for task in tasks)
        return
    courier = _Courier(executor, function, shared)
    waiting = iter(tasks)
    flying: deque[tuple[Task, Any]] = deque()
    try:
        while True:
            room = _TASKS_PER_WORKER * courier.workers - len(flying)
            flying.extend((task, courier.submit(task)) for task in islice(waiting, room))
            if not flying:
                return
            task, future = flying[0]
            found = _result(future, clock)
            if found:
                flying.popleft()
                yield found[0]
            else:
                flying[0] = task, courier.submit(task, with_parcel=True)
    finally:
        for _, future in flying:
            future.cancel()


def _result(future: Any, clock: Clock) -> Any:
    """Waits in short spells, so that a timeout and Ctrl-C are noticed."""
    while True:
        try:
            return future.result(_SECONDS_PER_WAIT)
        except TimeoutError:
            if future.done():
                return future.result()
            clock.check()
        except BrokenExecutor as error:
            raise NetrelError(f"the executor has lost a worker: {error}") from error


class _Courier:
    """Gets the shared object to the workers."""

    def __init__(self, executor: Any, function: Callable[..., Any], shared: object) -> None:
        self._executor, self._function, self._shared = executor, function, shared
        self._token = uuid.uuid4().hex
        self._is_dask = hasattr(executor, "scheduler_info")
        self._parcel: Any = None
        self._submitted = 0
        if self._is_dask:
            self.workers = max(sum(executor.nthreads().values()), 1)
            # As a task's result, it is copied to each worker once, and outlives a worker's death.
            self._parcel = executor.submit(bytes, pickle.dumps(shared), pure=False)
        else:
            self.workers = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
            if not isinstance(executor, ThreadPoolExecutor):
                self._parcel = pickle.dumps(shared)

    def submit(self, task: object, with_parcel: bool = False) -> Any:
        if self._parcel is None:
            return self._executor.submit(lambda: [self._function(self._shared, task)])
        # A pool does not say which worker takes a task, so one that lacks the parcel asks for it.
        self._submitted += 1
        is_sent = with_parcel or self._is_dask or self._submitted <= self.workers
        options = {"pure": False} if self._is_dask else {}
        parcel = self._parcel if is_sent else None
        return self._executor.submit(_serve, self._function, self._token, parcel, task, **options)


def _serve(
    function: Callable[..., Any], token: str, parcel: bytes | None, task: object
) -> list[Any]:
    """The outcome in a list, or an empty list if the parcel is needed."""
    with _kept_lock:
        if token not in _kept:
            if parcel is None:
                return []
            while len(_kept) >= _MOST_KEPT:
                del _kept[next(iter(_kept))]
            _kept[token] = pickle.loads(parcel)
        shared = _kept[token]
    return [function(shared, task)]
