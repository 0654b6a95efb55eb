"""The exceptions that netrel raises."""

from netrel._result import Result


class NetrelError(Exception):
    """The base of every error that netrel raises."""

    __module__ = "netrel"


class InputError(NetrelError, ValueError):
    """A network, a question, an option or a file is wrong. The message names the cause."""

    __module__ = "netrel"


class LimitError(NetrelError):
    """A computation would pass its limit on time or memory. The message says what to try."""

    __module__ = "netrel"

    best: Result[float] | None = None
    """What was known when it stopped, or None if nothing was."""
