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
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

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


class Courier(Generic[Shared]):
    """Runs the tasks of one call, and gets what they share to the workers."""

    def __init__(self, executor: Workers | None, shared: Shared) -> None:
        self.shared = shared
        self.is_local = executor is None
        self._executor: Any = executor
        self._is_dask = hasattr(executor, "scheduler_info")
        self._token = uuid.uuid4().hex
        self._parcel: Any = None
        self._submitted = 0

    def mapped(
        self, function: Callable[[Shared, Task], Outcome], tasks: Iterable[Task], clock: Clock
    ) -> Generator[Outcome, None, None]:
        """`function(shared, task)` for each task, in order. Only a few are submitted at a time."""
        if self.is_local:
            yield from (function(self.shared, task) for task in tasks)
            return
        workers, waiting = self._worker_count(), iter(tasks)
        flying: deque[tuple[Task, Any]] = deque()
        try:
            while True:
                for task in islice(waiting, _TASKS_PER_WORKER * workers - len(flying)):
                    flying.append((task, self._submit(function, task, self._submitted < workers)))
                if not flying:
                    return
                task, future = flying[0]
                if found := _result(future, clock):
                    flying.popleft()
                    yield found[0]
                else:
                    # A pool does not say which worker takes a task, so one may lack the parcel.
                    flying[0] = task, self._submit(function, task, True)
        except BrokenExecutor as error:
            raise NetrelError(f"the executor has lost a worker: {error}") from error
        finally:
            for _, future in flying:
                future.cancel()

    def _worker_count(self) -> int:
        if self._is_dask:
            return max(int(sum(self._executor.nthreads().values())), 1)
        return getattr(self._executor, "_max_workers", None) or os.cpu_count() or 1

    def _submit(self, function: Callable[..., Any], task: object, with_parcel: bool) -> Any:
        if isinstance(self._executor, ThreadPoolExecutor):
            return self._executor.submit(lambda: [function(self.shared, task)])
        self._submitted += 1
        if self._parcel is None:
            self._parcel = self._packed()
        if self._is_dask:
            arguments = function, self._token, self._parcel, task
            return self._executor.submit(_serve, *arguments, pure=False)
        parcel = self._parcel if with_parcel else None
        return self._executor.submit(_serve, function, self._token, parcel, task)

    def _packed(self) -> Any:
        try:
            parcel = pickle.dumps(self.shared)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"this executor needs a network whose labels and lifetimes pickle: {error}"
            ) from error
        # As a task's result, it is copied to each worker once, and outlives a worker's death.
        return self._executor.submit(bytes, parcel, pure=False) if self._is_dask else parcel


def _result(future: Any, clock: Clock) -> Any:
    """Waits in short spells, so that a timeout and Ctrl-C are noticed."""
    while True:
        try:
            return future.result(_SECONDS_PER_WAIT)
        except TimeoutError:
            if future.done():
                return future.result()
            clock.check()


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
