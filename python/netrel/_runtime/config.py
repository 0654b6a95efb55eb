"""What netrel runs with on this machine."""

from netrel import _core
from netrel._base.errors import InputError


def config() -> dict[str, str | int]:
    """Tell which version of netrel this is, and how it uses the processor.

    The environment variable `NETREL_SIMD` caps the vector instructions, at `avx512`, `avx2` or
    `baseline`. It is read when netrel is imported. Neither it nor the number of threads changes a
    bit of any result.

    Returns
    -------
    dict
        `version` is netrel's. `simd` is the level of vector instructions in use, where `baseline`
        means SSE2 on x86-64 and NEON on ARM. `threads` is how many a call uses by default.

    Examples
    --------
    >>> import netrel
    >>> list(netrel.config())
    ['version', 'simd', 'threads']
    """
    return {"version": _core.__version__, "simd": simd_level(), "threads": _core.default_threads()}


def simd_level() -> str:
    """Return the name of the level in use, or raise if `NETREL_SIMD` names none."""
    try:
        return _core.simd_level()
    except ValueError as error:
        raise InputError(str(error)) from None
