"""Formats that netrel does not read, so that a message can name each and the way to convert it."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple


class _Format(NamedTuple):
    name: str
    advice: str
    extensions: str = ""
    beginning: bytes | None = None
    """A pattern that matches the beginning of such a file, and of no file that netrel reads."""
    passes_for_list: bool = False
    """Whether such a file is lines of a few words each, which might be read as a list of links."""


# Every sign of a format lies within this many bytes of the start.
_HEAD_BYTES = 1 << 16
_ZIP = rb"PK\x03\x04"
_COMPOUND_FILE = rb"\xd0\xcf\x11\xe0"
# This passes over the declaration and the comments, up to the name of the root element.
_XML_ROOT = rb"(?:\s*+(?:<!--(?s:.*?)-->|<[?!][^>]*+>))*+\s*+<(?:\w++:)?"
_ANY_LINES = rb"(?:.*+\n)*?[ \t]*+"
_TO_GEOJSON = (
    "convert its lines with GDAL: ogr2ogr -f GeoJSON -t_srs EPSG:4326 lines.geojson FILE LAYER"
)
_VIA_RAW = "save it as a PSS/E RAW file, and convert that with MATPOWER's psse2mpc"
_VIA_PANDAPOWER = "convert it with pandapower's {}, and save the net with pandapower.to_json"


def _via_networkx(reader: str) -> str:
    return f"read it with networkx.{reader}, and pass the graph to Network.from_networkx"


# The first format that matches counts.
_FORMATS = (
    _Format(
        "a PSS/E RAW case",
        "convert it with MATPOWER: psse2mpc('FILE', 'mycase.m')",
        ".raw",
        # A line of numbers and two titles precede the first bus, whose name is in quotes.
        rb"@!\s*+IC\b|\s*+[01][ \t]*+[, ][ \t]*+[0-9.]++.*+\n.*+\n.*+\n"
        rb"(?:[ \t]*+[0-9]++[ \t,]++['\"].*['\"][ \t,]++[0-9.]++[ \t,]++[1-4][ \t,]"
        rb"|" + _ANY_LINES + rb"0[ \t]*+/[ \t]*+(?i:end of bus data))",
    ),
    _Format(
        "a PSS/E RAWX case",
        _VIA_RAW,
        ".rawx",
        rb'\s*+\{(?s:.{0,2000}?)"network"\s*+:\s*+\{\s*+"caseid"',
    ),
    _Format(
        "a PowerWorld case",
        _VIA_RAW,
        ".pwb .aux",
    ),
    _Format(
        "a case in the IEEE Common Data Format",
        "convert it with MATPOWER: cdf2mpc('FILE', 'mycase.m')",
        ".cdf",
        rb"\s*+.*+\n\s*+BUS DATA FOLLOWS",
    ),
    _Format(
        "an OpenDSS model",
        _VIA_PANDAPOWER.format("converter.opendss.from_opendss"),
        ".dss",
        _ANY_LINES + rb"(?i:new[ \t]++(?:object=)?\"?(?:circuit\.\S|line(?:code)?\.\S.*=))",
    ),
    _Format(
        "a CIM (CGMES) model",
        _VIA_PANDAPOWER.format("converter.cim.cim2pp.from_cim.from_cim"),
        beginning=_XML_ROOT + rb"RDF\b[^>]*iec\.ch/TC57",
    ),
    _Format(
        "a MATLAB data file",
        "if it holds a case, convert it with MATPOWER: savecase('mycase.m', loadcase('FILE'))",
        ".mat",
        rb"MATLAB [57]\.[03] MAT-file",
    ),
    _Format(
        "a workbook that is locked with a password",
        "save a copy without the password",
        beginning=_COMPOUND_FILE + rb"(?s:.*)" + "EncryptedPackage".encode("utf-16-le"),
    ),
    _Format(
        "an old Excel workbook (.xls), or a locked one",
        "save it as .xlsx or CSV, without a password",
        ".xls",
        _COMPOUND_FILE,
    ),
    _Format("a binary Excel workbook (.xlsb)", "save it as .xlsx or CSV", ".xlsb"),
    _Format(
        "an OpenDocument spreadsheet (.ods)",
        "save it as .xlsx or CSV",
        ".ods .fods",
        _ZIP + rb"(?s:.{26})mimetypeapplication/vnd\.oasis\.opendocument\.spreadsheet",
    ),
    _Format(
        "part of a shapefile",
        "convert it with GDAL: ogr2ogr -f GeoJSON -t_srs EPSG:4326 lines.geojson NAME.shp",
        ".shp .shx .dbf",
        rb"\x00\x00\x27\x0a\x00{20}",
    ),
    _Format("a GeoPackage", _TO_GEOJSON, ".gpkg", rb"SQLite format 3\x00(?s:.{52})GP"),
    _Format("a KML map", _TO_GEOJSON, ".kml .kmz", _XML_ROOT + rb"kml[\s>]"),
    _Format(
        "an OpenStreetMap extract",
        "read its XML with osmnx.graph_from_xml, and save the graph with osmnx.save_graphml",
        ".osm",
        _XML_ROOT + rb"osm[\s>]",
    ),
    _Format(
        "in SNDlib's XML format",
        "SNDlib also offers each network in its native format, which netrel reads",
        beginning=_XML_ROOT + rb"network\b[^>]*sndlib\.zib\.de",
    ),
    _Format("a GEXF graph", _via_networkx("read_gexf"), ".gexf", _XML_ROOT + rb"gexf[\s>]"),
    _Format(
        "a Pajek network",
        _via_networkx("read_pajek"),
        ".net .paj",
        rb"(?i:(?:\s*+(?:%|\*network\b).*+)*+\s*+\*vertices[ \t]++[0-9])",
        passes_for_list=True,
    ),
    _Format(
        "a Graphviz DOT graph",
        _via_networkx("nx_pydot.read_dot"),
        ".dot .gv",
        rb"(?:\s*+(?://.*+|#.*+|/\*(?s:.*?)\*/))*+\s*+"
        rb'(?i:(?:strict\s++)?(?:di)?graph)\b\s*+(?:[\w\x80-\xff]++|"[^"]*+")?\s*+\{',
        passes_for_list=True,
    ),
    _Format(
        "a Matrix Market file",
        "read it with scipy.io.mmread, and pass the matrix to Network.from_matrix",
        ".mtx",
        rb"(?i:\s*+%%?MatrixMarket[ \t]++matrix)",
        passes_for_list=True,
    ),
    _Format(
        "a DIMACS graph",
        'make a list of its links: awk \'$1 == "a" || $1 == "e" {print $2, $3}\' FILE > links.txt',
        ".dimacs .col .clq .gr",
        rb"(?:\s*+c(?![^\s]).*+)*+\s*+p[ \t]++[a-z]++[ \t]++[0-9]++[ \t]++[0-9]++\s++[acen]\s",
        passes_for_list=True,
    ),
    _Format(
        "a Parquet table",
        "read it with pandas.read_parquet, and pass the frame to Network.from_pandas",
        ".parquet",
        rb"PAR1\x15",
    ),
    _Format(
        "a Python pickle",
        "opening one can run any code, so load it yourself only if you trust it, and pass a graph "
        "to Network.from_networkx or a frame to Network.from_pandas",
        ".pickle .pkl .gpickle .p",
        rb"\x80[\x02-\x05]",
    ),
)
_PLAIN_ZIP = _Format("a zip archive", "unpack it, and read the file with the network")


def foreign_format(path: Path, data: bytes, failure: str = "") -> str | None:
    """A message that names the format of a file that could not be read, if it is a known one.

    The content is a sure sign. An extension is not, since a link table with a fault may be called
    links.raw, so there the message begins with the reader's own, which is `failure`.
    """
    head = _head(data)
    if certain := _by_content(head, _FORMATS):
        return _message("this is", certain)
    extension = Path(path.name.lower().removesuffix(".gz")).suffix
    for known in _FORMATS:
        if extension in known.extensions.split():
            lead = f"{failure}; " if failure else ""
            return _message(f"{lead}by its extension this is", known)
    # An xlsx workbook is a zip archive too, with its parts in the folder xl.
    if re.match(_ZIP, head) and not re.search(rb"xl/(?:workbook|worksheets)", data):
        return _message("this is", _PLAIN_ZIP)
    return None


def list_lookalike(data: bytes) -> str | None:
    """A message that names the format of a file that must not be tried as a list of links."""
    known = _by_content(_head(data), tuple(known for known in _FORMATS if known.passes_for_list))
    return _message("this is", known) if known else None


def _head(data: bytes) -> bytes:
    head = data[:_HEAD_BYTES]
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        head = head.decode("utf-16", errors="replace").encode()
    return head.removeprefix(codecs.BOM_UTF8)


def _by_content(head: bytes, formats: tuple[_Format, ...]) -> _Format | None:
    return next(
        (each for each in formats if each.beginning and re.match(each.beginning, head)), None
    )


def _message(lead: str, known: _Format) -> str:
    return f"{lead} {known.name}, which netrel does not read; {known.advice}"
