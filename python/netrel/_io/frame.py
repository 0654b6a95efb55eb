"""Link tables as pandas data frames. pandas is never imported here."""

import sys
from typing import Any

from netrel._errors import InputError
from netrel._io.draft import Draft, Options
from netrel._io.link_table import links_draft


def is_frame(value: object) -> bool:
    # Whoever holds a frame has imported the package.
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def frame_draft(frame: Any, p: object, q: object, directed: object, **others: Any) -> Draft:
    if not is_frame(frame):
        raise InputError(f"expected a pandas DataFrame, not a {type(frame).__name__}")
    options = Options.checked(p, q, directed=directed, **others)
    rows: list[dict[int, Any]] = [{} for _ in range(len(frame))]
    # Column by column, because a row of integers and floats would become all floats.
    for column, (_, values) in enumerate(frame.items()):
        for cells, value, is_gap in zip(rows, values.tolist(), values.isna(), strict=True):
            if not is_gap and not (isinstance(value, str) and not value.strip()):
                cells[column] = value
    places = (f"row {index!r}" for index in frame.index)
    return links_draft(list(map(str, frame.columns)), zip(places, rows, strict=True), options)
