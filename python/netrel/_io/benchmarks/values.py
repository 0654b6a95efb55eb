"""The cells of data in these formats."""

import math
from typing import Any


def number_or_text(cell: str) -> float | str | None:
    """The number in a cell, or else its text, or None if it is empty."""
    try:
        number = float(cell)
    except ValueError:
        return cell or None
    return None if math.isnan(number) else number


def without_empty(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    return {
        name: values
        for name, values in columns.items()
        if any(value is not None for value in values)
    }
