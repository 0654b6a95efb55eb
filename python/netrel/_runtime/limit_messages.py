"""What is said when a limit stops a call."""

from netrel._base.errors import LimitError
from netrel._base.options import option

_RAISE_RLIMIT = "raise the process's limit on memory (ulimit -v or -d)"


def out_of_memory(error: MemoryError) -> LimitError:
    """The error for an allocation that the system has refused."""
    cause = f" ({error})" if str(error) else ""
    return LimitError(f"there is too little memory left{cause}; free some, or {_RAISE_RLIMIT}")


def shown_size(size: int) -> str:
    return f"{size:,} bytes" if size < 10 << 20 else f"{size >> 20:,} MiB"


def cause_and_remedy(kind: str, size: int, timeout: float | None, claimed: int) -> tuple[str, str]:
    """Put into words the `kind` and `size` of a `_core.LimitReached`. The remedy may be empty.

    `claimed` is the part of the caller's `max_memory` that Python holds, and the core never saw.
    """
    if kind == "time":
        return f"no answer within the timeout of {timeout:g} s", f"raise {option('timeout')}"
    if kind == "memory":
        cause = f"the answer needs more than {shown_size(size + claimed)}"
        return cause, f"raise {option('max_memory')} if the machine has more"
    if kind == "rlimit":
        cause = f"the answer needs more than the {shown_size(size)} that this process can spare"
        return cause, _RAISE_RLIMIT
    if kind == "components":
        return f"more than {size} components may fail, too many to enumerate", ""
    if kind == "variables":
        return f"there are more than {size} components, too many for disjoint products", ""
    if kind == "table":
        return "one step of the sweep has more states than a table can hold", ""
    if kind == "reach":
        return (
            "the tolerance is out of reach",
            f"allow more with {option('timeout')} and {option('max_memory')}",
        )
    return f"the best order found keeps more than {size} nodes on the frontier", ""
