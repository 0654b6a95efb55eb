"""Results as pandas data frames. pandas is imported by the first call."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def data_frame(columns: Any, labels: Sequence[object], name: str) -> pd.DataFrame:
    """A frame of `columns`, with a row for each of `labels` in an index called `name`."""
    frame: pd.DataFrame = pandas().DataFrame(columns, index=label_index(labels, name))
    return frame


def label_index(labels: Sequence[object], name: Hashable) -> pd.Index[Any]:
    """An index in which a tuple stays one label, where pandas would make several levels of it."""
    index: pd.Index[Any] = pandas().Index(list(labels), name=name, tupleize_cols=False)
    return index


def pandas() -> Any:
    """The pandas module, which is an optional dependency."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: pip install pandas") from error
    return pandas
