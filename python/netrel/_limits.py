"""The options that every long call takes, and what is said when one of them stops it."""

import sys
from numbers import Integral
from types import TracebackType
from typing import Self

from netrel import _core
from netrel._errors import InputError, LimitError
from netrel._options import non_negative
from netrel._progress import Bar, Progress, observer_for


class Limits:
    """A context in which to call the core with `.core`. It turns a limit into a `LimitError`."""

    __slots__ = ("_advice", "core")

    def __init__(
        self,
        timeout: float | None,
        max_memory: int | None,
        threads: int | None,
        progress: Progress,
        advice: str = "",
    ) -> None:
        self._advice = advice
        if timeout is not None:
            timeout = non_negative(timeout, "timeout")
        if max_memory is not None:
            max_memory = int(min(non_negative(max_memory, "max_memory"), sys.maxsize))
        if threads is not None:
            if isinstance(threads, bool) or not isinstance(threads, Integral) or threads < 1:
                raise InputError(f"threads must be a whole number from 1 up, not {threads!r}")
            threads = min(int(threads), 1024)
        self.core = timeout, max_memory, threads, observer_for(progress)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        observer = self.core[3]
        if type(observer) is Bar:
            observer.close()
        elif observer is not None and error is None:
            observer(1.0)
        if error is not None and isinstance(error, _core.LimitReached):
            cause, remedy = self.explain(*error.args[:2])
            raise LimitError(
                f"{cause}; {', or '.join(filter(None, [remedy, self._advice]))}"
            ) from None

    def explain(self, kind: str, size: int) -> tuple[str, str]:
        """What happened, and which option would lift that limit, if any."""
        if kind == "time":
            return f"no answer within the timeout of {self.core[0]:g} s", "raise timeout"
        if kind == "memory":
            amount = f"{size:,} bytes" if size < 10 << 20 else f"{size >> 20:,} MiB"
            return (
                f"the answer needs more than {amount}",
                "raise max_memory if the machine has more",
            )
        if kind == "components":
            return f"more than {size} components may fail, too many to enumerate", ""
        if kind == "reach":
            return "the tolerance is out of reach", "allow more with timeout and max_memory"
        return f"the best order found keeps more than {size} nodes on the frontier", ""
