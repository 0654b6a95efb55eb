"""The formats that can be read, and how a file shows which it is."""

import re
from collections.abc import Callable
from pathlib import Path

from netrel._io.benchmarks.sndlib import read_sndlib
from netrel._io.benchmarks.tntp import read_tntp
from netrel._io.draft import Draft, Options
from netrel._io.graphs.gml import read_gml
from netrel._io.graphs.graphml import read_graphml
from netrel._io.json_files import read_json
from netrel._io.tables.link_files import read_list, read_table
from netrel._io.utilities.epanet import read_epanet
from netrel._io.utilities.matpower.reader import read_matpower

TEXT_READERS: dict[str, Callable[[str, Options], Draft]] = {
    "csv": read_table,
    "tsv": read_table,
    "list": read_list,
    "gml": read_gml,
    "graphml": read_graphml,
    "json": read_json,
    "matpower": read_matpower,
    "epanet": read_epanet,
    "sndlib": read_sndlib,
    "tntp": read_tntp,
}
FORMATS = [*TEXT_READERS, "xlsx"]
_BY_EXTENSION = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".gml": "gml",
    ".graphml": "graphml",
    ".json": "json",
    ".geojson": "json",
    ".m": "matpower",
    ".inp": "epanet",
    ".sndlib": "sndlib",
    ".tntp": "tntp",
}
# No other format begins like these. The last two may begin with comments.
_BY_BEGINNING = {
    "json": re.compile(r'\s*+\{\s*+"'),
    "graphml": re.compile(r"\s*+<(?:\?xml|!--|!DOCTYPE|graphml)"),
    "sndlib": re.compile(
        r"(?:\s*+#[^\r\n]*+)*+\s*+(?:\?SNDlib native|(?:META|NODES)[ \t]*+\([ \t]*+[\r\n])"
    ),
    "tntp": re.compile(
        r"(?:\s*+~[^\r\n]*+)*+\s*+<(?:NUMBER OF [A-Z]++|FIRST THRU NODE|END OF METADATA)>", re.I
    ),
}
# Each pattern matches at the start of any line, whichever character ends the lines.
_BY_TYPICAL_LINE = {
    "gml": re.compile(r"(?<![^\r\n])[ \t]*+graph\s*+\["),
    "matpower": re.compile(r"(?<![^\r\n])[ \t]*+(?:\w++\.)?bus[ \t]*+=[ \t]*+\["),
    "epanet": re.compile(r"(?<![^\r\n])[ \t]*+\[(?:JUNCTIONS|RESERVOIRS|TANKS)\]", re.IGNORECASE),
}


def format_by_name(path: Path) -> str | None:
    """The format that the extension names, whether or not `.gz` follows it."""
    return _BY_EXTENSION.get(Path(path.name.lower().removesuffix(".gz")).suffix)


def format_of(path: Path, text: str) -> str:
    """The format of a text file, by the surest sign that it gives.

    A beginning such as that of JSON is unmistakable, so it overrules the extension. A typical line
    could also stand in a table's cell, so it counts only where the extension says nothing. A link
    table has no sign of its own, so it is what remains.
    """
    for name, pattern in _BY_BEGINNING.items():
        if pattern.match(text):
            return name
    by_line = (name for name, pattern in _BY_TYPICAL_LINE.items() if pattern.search(text))
    return format_by_name(path) or next(by_line, "csv")
