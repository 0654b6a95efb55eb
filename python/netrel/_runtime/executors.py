"""Running tasks on the caller's executor: any `concurrent.futures.Executor`, or a Dask `Client`.

The tasks of one call share a large object, such as a network, which should not travel with each of
them. Threads simply refer to it. For other workers it is pickled once, as the payload, and named by
a random token. A worker unpickles it once and keeps it under that token.

- Dask gets the payload as a future, and copies that to each worker itself.
- A process pool cannot be told which worker is to take a task. So the first tasks, as many as there
  are workers, carry the payload, and later ones only the token. A worker that does not know the
  token returns an empty list, and that task is sent again with the payload. Say that worker A of
  two takes both tasks 1 and 2. Then B returns task 3 undone, and whichever worker gets it the
  second time can do it. So no task is sent more than twice.

Outcomes are handed over in the order of the tasks, whichever finishes first. So the caller can
combine them as it would without an executor, and no digit of the result changes.

When a call ends early, by Ctrl-C or an error, its waiting tasks are cancelled. No executor can stop
a task that has begun, so each task keeps asking whether it is still wanted: a thread looks at an
event, a process for a file, and a Dask task at its own state. `worker` has that side.
"""

from __future__ import annotations

import os
import pickle
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

from netrel._base.errors import InputError, NetrelError
from netrel._base.pickling import for_workers
from netrel._runtime.budget import CallBudget
from netrel._runtime.worker import Assignment, serve


class DaskClient(Protocol):
    """The methods that mark a `distributed.Client`, whose package need not be installed."""

    def submit(self, function: Any, /, *arguments: Any, **options: Any) -> Any: ...

    def nthreads(self) -> Any: ...

    def scheduler_info(self) -> Any: ...


Workers: TypeAlias = Executor | DaskClient
"""What the `executor` argument of a call takes."""

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

# This many tasks are in flight for each worker, so that it finds the next one waiting. More would
# even out tasks of unequal length, but hold more outcomes and waste more work after a stop.
_TASKS_PER_WORKER = 2
# A wait is cut into spells no longer than this, so that a timeout and Ctrl-C are noticed. Shorter
# spells would notice them sooner, and wake the caller more often.
_SECONDS_PER_WAIT = 0.1
# Dask's futures are polled, with pauses of this share of the time waited so far, but no shorter
# than these seconds. So polling delays a task by about that share, and a long wait costs little.
_PAUSE_SHARE = 0.1
_SHORTEST_PAUSE = 0.001


def check_executor(executor: object) -> None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(
            "executor must be a concurrent.futures.Executor or a Dask Client, "
            f"not a {type(executor).__name__}"
        )


def _new_token() -> str:
    return os.urandom(16).hex()


class TaskRunner(Generic[Shared]):
    """Runs the tasks of one call on an executor, and gets what they share to the workers.

    Without an executor `is_local` is true, and the caller does the work itself.
    """

    def __init__(self, executor: Workers | None, shared: Shared) -> None:
        self.shared = shared
        self.is_local = executor is None
        self._executor: Any = executor
        self._is_dask = hasattr(executor, "scheduler_info")
        self._token = _new_token()
        self._payload: Any = None
        self._submitted = 0

    def mapped(
        self,
        function: Callable[[Shared, Task, CallBudget], Outcome],
        tasks: Iterable[Task],
        budget: CallBudget,
    ) -> closing[Generator[Outcome, None, None]]:
        """A context that yields `function(shared, task, budget)` for each task, in order.

        Only a few tasks are submitted at a time, so `tasks` may be endless. Leaving the context
        stops those that are in flight.
        """
        return closing(self._outcomes(function, iter(tasks), budget))

    def _outcomes(
        self, function: Callable[..., Outcome], tasks: Iterator[Task], budget: CallBudget
    ) -> Generator[Outcome, None, None]:
        workers, stop = self._worker_count(), _StopSignal()
        in_flight: deque[tuple[Task, Any]] = deque()

        def submit(task: Task, with_payload: bool) -> tuple[Task, Any]:
            assignment = Assignment(function, task, budget.remote(), self._token, stop.file)
            return task, self._submit(assignment, stop, with_payload)

        try:
            while True:
                for task in islice(tasks, _TASKS_PER_WORKER * workers - len(in_flight)):
                    in_flight.append(submit(task, self._submitted < workers))
                if not in_flight:
                    return
                task, future = in_flight[0]
                if found := self._result(future, budget):
                    in_flight.popleft()
                    yield found[0]
                else:
                    # The worker that took the task lacks the shared object.
                    in_flight[0] = submit(task, True)
        finally:
            self._abandon([future for _, future in in_flight], stop)

    def _worker_count(self) -> int:
        if self._is_dask:
            with _executor_errors_reported():
                return max(int(sum(self._executor.nthreads().values())), 1)
        return getattr(self._executor, "_max_workers", None) or os.cpu_count() or 1

    def _submit(self, assignment: Assignment, stop: _StopSignal, with_payload: bool) -> Any:
        """A future of what `serve` returns: the outcome in a list, or an empty list."""
        if isinstance(self._executor, ThreadPoolExecutor):
            function, task, budget = assignment[:3]
            budget = budget.stopping_when(stop.is_given)
            with _executor_errors_reported():
                return self._executor.submit(lambda: [function(self.shared, task, budget)])
        self._submitted += 1
        if self._payload is None:
            self._payload = self._make_payload()
        with _executor_errors_reported():
            if self._is_dask:
                return self._executor.submit(serve, assignment, self._payload, pure=False)
            return self._executor.submit(serve, assignment, self._payload if with_payload else None)

    def _make_payload(self) -> Any:
        """The pickle of the shared object, or on Dask a future of it."""
        try:
            with for_workers():
                payload = pickle.dumps(self.shared)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"this executor needs a network whose labels and lifetimes pickle: {error}"
            ) from error
        if not self._is_dask:
            return payload
        # As a task's result, it is copied to each worker once, and outlives a worker's death.
        with _executor_errors_reported():
            return self._executor.submit(bytes, payload, pure=False)

    def _result(self, future: Any, budget: CallBudget) -> Any:
        try:
            return _polled(future, budget) if self._is_dask else _awaited(future, budget)
        except _executor_faults() as error:
            raise _failure(error) from error

    def _abandon(self, futures: list[Any], stop: _StopSignal) -> None:
        """Cancels the futures that are waiting, and signals those that are running to stop."""
        if self._is_dask:
            # Unlike `cancel`, this does not wait for a scheduler that may be gone.
            for future in futures:
                with suppress(RuntimeError):
                    future.release()
        elif running := [future for future in futures if not future.cancel() and not future.done()]:
            stop.give(running)


class _StopSignal:
    """Tells tasks that have begun to stop. Threads see an event, and processes a file."""

    def __init__(self) -> None:
        # This loads the compression modules, which `import netrel` should not wait for.
        import tempfile

        self._event = threading.Event()
        self.file: str | None = None
        # Without a folder to write in, tasks in other processes just run to their end.
        with suppress(OSError):
            self.file = os.path.join(tempfile.gettempdir(), f"netrel-{_new_token()}.stop")

    def is_given(self) -> bool:
        return self._event.is_set()

    def give(self, futures: list[Any]) -> None:
        """Gives the signal. The file is removed when the last of `futures` is done."""
        self._event.set()
        if self.file is None:
            return
        file = Path(self.file)

        def remove_if_all_done(_: object) -> None:
            if all(future.done() for future in futures):
                file.unlink(missing_ok=True)

        with suppress(OSError):
            file.touch(exist_ok=False)
            for future in futures:
                future.add_done_callback(remove_if_all_done)


def _awaited(future: Any, budget: CallBudget) -> Any:
    """The result of a `concurrent.futures.Future`, unless the budget's time runs out first."""
    while True:
        try:
            return future.result(_SECONDS_PER_WAIT)
        except TimeoutError:
            # The task may have just finished, or have raised a `TimeoutError` of its own.
            if future.done():
                return future.result()
            budget.check()


def _polled(future: Any, budget: CallBudget) -> Any:
    """The result of a Dask future, unless the budget's time runs out first.

    Dask's `result` must get no timeout: one that ran out during a transfer would cancel a coroutine
    that all futures of the client share.
    """
    start = time.monotonic()
    while not future.done():
        budget.check()
        pause = _PAUSE_SHARE * (time.monotonic() - start)
        time.sleep(min(max(pause, _SHORTEST_PAUSE), _SECONDS_PER_WAIT))
    return future.result()


@contextmanager
def _executor_errors_reported() -> Iterator[None]:
    """Turns any error from a call of the executor into a `NetrelError`.

    An executor that has been shut down or has lost its scheduler raises errors of many classes.
    """
    try:
        yield
    except Exception as error:
        raise _failure(error) from error


def _executor_faults() -> tuple[type[Exception], ...]:
    """The exceptions that a future raises through no fault of its task."""
    killed = getattr(sys.modules.get("distributed"), "KilledWorker", BrokenExecutor)
    return BrokenExecutor, CancelledError, OSError, killed


def _failure(error: Exception) -> NetrelError:
    if isinstance(error, CancelledError):
        what = "a task was cancelled"
    elif isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
        what = "the executor has lost a worker"
    else:
        what = "the executor has failed"
    return NetrelError(f"{what}: {str(error) or type(error).__name__}")
