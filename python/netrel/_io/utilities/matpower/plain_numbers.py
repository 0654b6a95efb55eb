"""Large tables of plain numbers, parsed quickly.

NumPy parses an integer six times as fast as a float, and a large case has millions of short
decimals. So each is parsed without its point, and then divided by a power of ten. With at most 15
digits both numbers are exact as floats, and a division rounds correctly, so the result is the same
float as that of `float`. The few other cells, such as 1e-05 and Inf, do go through `float`.
"""

import numpy as np
from numpy.typing import NDArray

_MOST_CHARACTERS = 15
_POWERS_OF_TEN = np.array([10**power for power in range(_MOST_CHARACTERS)], float)
# A cell that goes through `float` costs about as much as ten others save.
_MOST_OTHER_SHARE = 0.1
# The arrays for this much text fit in the processor's cache.
_CHUNK_CHARACTERS = 1 << 18
_SEPARATORS = bytes.maketrans(b";,", b"\n ")


def plain_numbers(body: str) -> NDArray[np.float64] | None:
    """The matrix in the body of a literal, or None unless it is a full table of plain numbers."""
    chunks, start = [], 0
    try:
        while start < len(body):
            end = body.find("\n", start + _CHUNK_CHARACTERS) + 1 or len(body)
            text = body[start:end].encode("ascii").translate(_SEPARATORS)
            if not text.decode().isspace():
                chunks.append(_table(text))
            start = end
        return np.concatenate(chunks)
    except ValueError:
        return None


def _table(text: bytes) -> NDArray[np.float64]:
    """Parse rows of numbers between spaces, or raise a `ValueError`."""
    characters = np.frombuffer(bytearray(b" " + text + b" "), np.uint8)
    is_in_cell = characters > ord(" ")
    edges = np.flatnonzero(is_in_cell[1:] != is_in_cell[:-1]) + 1
    starts, ends = edges[0::2], edges[1::2]

    is_other = ends - starts > _MOST_CHARACTERS
    is_other[np.searchsorted(ends, np.flatnonzero(characters > ord("9")))] = True
    others = np.flatnonzero(is_other)
    if len(others) > _MOST_OTHER_SHARE * len(starts):
        return _loaded(text, np.float64)
    other_values = []
    for start, end in zip(starts[others].tolist(), ends[others].tolist(), strict=True):
        other_values.append(float(characters[start:end].tobytes()))
        characters[start:end] = ord("0")

    points = np.flatnonzero(characters == ord("."))
    cells = np.searchsorted(ends, points)
    # Without their points, "1.2.3" and ".-5" would pass for numbers, and "." for no cell at all.
    is_followed_by_sign = (characters[points + 1] == ord("-")) | (
        characters[points + 1] == ord("+")
    )
    is_alone = ends[cells] - starts[cells] == 1
    if np.any(cells[1:] == cells[:-1]) or np.any(is_followed_by_sign | is_alone):
        raise ValueError
    table = _loaded(characters.tobytes().translate(None, b"."), np.int64)
    values = table.reshape(len(starts))
    values[cells] /= _POWERS_OF_TEN[ends[cells] - points - 1]
    values[others] = other_values
    return values.reshape(table.shape)


def _loaded(text: bytes, kind: type) -> NDArray[np.float64]:
    rows = text.decode().split("\n")
    return np.loadtxt(rows, kind, comments=None, ndmin=2).astype(np.float64)
