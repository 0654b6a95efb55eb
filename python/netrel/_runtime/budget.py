"""The limits of a call that enters the core several times, or hands out tasks."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

from netrel import _core
from netrel._base.errors import LimitError, NetrelError
from netrel._runtime.limit_messages import shown_size
from netrel._runtime.limits import Limits
from netrel._runtime.progress import Progress

# The progress is reported at most this often. More reports would make a bar smoother and stop an
# unwanted task sooner, but each runs Python code.
_SECONDS_BETWEEN_REPORTS = 0.05


class CallBudget(Limits):
    """The limits of a call that enters the core several times, all within one timeout.

    Each step of the call reports its progress from 0 to 1, and a budget maps that onto its own span
    of the whole call. For example, a step that is halfway through `budget.part(0.5, 1.0)` reports
    0.75. All parts have the same deadline.
    """

    __slots__ = ("_deadline", "_last_report", "_span")

    def __init__(
        self,
        timeout: float | None,
        max_memory: int | None,
        threads: int | None,
        progress: Progress,
        advice: str = "",
    ) -> None:
        super().__init__(timeout, max_memory, threads, progress, advice)
        self.set_seconds_left(self.timeout)
        self._span = 0.0, 1.0
        # This holds the time and the share of the last report. It is a list so that all parts of a
        # budget share it, and the progress never goes back.
        self._last_report = [time.monotonic(), 0.0]

    def seconds_left(self) -> float | None:
        return None if self._deadline is None else max(self._deadline - time.monotonic(), 0.0)

    def set_seconds_left(self, seconds: float | None) -> None:
        self._deadline = None if seconds is None else time.monotonic() + seconds

    def is_out_of_time(self) -> bool:
        return self.seconds_left() == 0

    def check(self) -> None:
        """Raises `LimitError` if the time has run out."""
        if self.is_out_of_time():
            raise self.error("time", 0)

    def claim(self, size: int, what: str) -> None:
        """Counts the `size` bytes that Python is about to allocate for `what` against the limit."""
        timeout, max_memory, threads, observer = self.core
        if size > (allowed := _core.memory_limit(max_memory)):
            raise LimitError(
                f"{what} needs {shown_size(size)}, and {shown_size(allowed)} are allowed; "
                "ask for less at a time, or raise max_memory if the machine has more"
            )
        if max_memory is not None:
            self.core = timeout, max_memory - size, threads, observer
            self._claimed += size

    def report(self, share: float) -> None:
        """Tells the observer that `share` of this budget's work is done, unless it just heard."""
        _, _, _, observer = self.core
        (start, end), (last_time, last_share) = self._span, self._last_report
        now = time.monotonic()
        if observer is not None and now - last_time >= _SECONDS_BETWEEN_REPORTS:
            overall_share = max(last_share, start + share * (end - start))
            self._last_report[:] = now, overall_share
            observer(overall_share)

    def part(self, start: float, end: float) -> CallBudget:
        """The budget for the step that takes this one's progress from `start` to `end`."""
        part, (low, high) = self._copy(), self._span
        part._span = low + start * (high - low), low + end * (high - low)
        return part

    def limits(self, start: float = 0.0, end: float = 1.0) -> Limits:
        """The limits for one entry into the core, whose progress runs from `start` to `end`."""
        self.check()
        report: Callable[[float], None] = self.part(start, end).report
        report(0.0)
        _, max_memory, threads, _ = self.core
        limits = Limits(self.seconds_left(), max_memory, threads, report, self._advice)
        # An error must quote the limits that the caller gave, rather than what is left of them.
        limits.timeout, limits._claimed, limits._is_outermost = self.timeout, self._claimed, False
        return limits

    def remote(self) -> CallBudget:
        """The budget for a task on an executor, which has one thread unless more were asked for."""
        self.check()
        remote, (timeout, max_memory, threads, _) = self._copy(), self.core
        remote.core = timeout, max_memory, threads or 1, None
        return remote

    def stopping_when(self, is_unwanted: Callable[[], bool]) -> CallBudget:
        """The budget for a task that stops as soon as `is_unwanted()` is true.

        Ctrl-C reaches the caller's main thread only, so a task must keep asking. It does so in
        place of reporting its progress, since the core stops when its observer raises.
        """

        def check(share: float) -> None:
            if is_unwanted():
                raise NetrelError("the call that this task belongs to has ended")

        budget = self._copy()
        budget.core, budget._last_report = (*self.core[:3], check), [-math.inf, 0.0]
        return budget

    def with_default_memory(self, size: int | None) -> CallBudget:
        """The same budget, with `size` as its `max_memory` unless the caller gave one."""
        budget, (timeout, max_memory, threads, observer) = self._copy(), self.core
        budget.core = timeout, size if max_memory is None else max_memory, threads, observer
        return budget

    def with_memory_at_most(self, size: int) -> CallBudget:
        """The same budget, with `size` as its `max_memory` if that is less than it allows."""
        budget, (timeout, max_memory, threads, observer) = self._copy(), self.core
        budget.core = timeout, min(size, _core.memory_limit(max_memory)), threads, observer
        return budget

    def __getstate__(self) -> tuple[object, ...]:
        # The observer stays behind. The deadline travels as the seconds that are left, because
        # another machine's monotonic clock has another origin.
        core = (*self.core[:3], None)
        return self._advice, self.timeout, self._claimed, core, self.seconds_left()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._advice, self.timeout, self._claimed, self.core, left = state
        self.set_seconds_left(left)
        self._span, self._last_report, self._is_outermost = (0.0, 1.0), [0.0, 0.0], False

    def _copy(self) -> CallBudget:
        # The `copy` module would go through `__getstate__`, which drops the observer.
        copy = object.__new__(CallBudget)
        for name in _SLOTS:
            setattr(copy, name, getattr(self, name))
        return copy


_SLOTS = (*Limits.__slots__, *CallBudget.__slots__)
