"""Formats that are not read are called by their names."""

import io
import pickle
import zipfile
from pathlib import Path

import pytest
from scipy.io import savemat

import samples
from netrel._io.foreign_formats import foreign_format, list_lookalike


def archive(name, content):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as packed:
        packed.writestr(name, content)
    return data.getvalue()


def matlab_file():
    data = io.BytesIO()
    savemat(data, {"a": 1})
    return data.getvalue()


XML = b'<?xml version="1.0"?>\n<!-- a > b -->\n'
COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500)
LIKE_LISTS = [
    ("Pajek", b"% a ring\n*Network ring\n*Vertices 3\n*Arcs :1\n1 2\n"),
    ("Pajek", "*vertices 2\r\n*edges\r\n1 2".encode("utf-16")),
    ("DOT", b'// a ring\nstrict digraph "a ring" {\na -> b\n}'),
    ("Matrix Market", b"%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n"),
    ("DIMACS", b"c a ring\nc\np edge 2 1\ne 1 2\n"),
]
OTHERS = [
    ("PSS/E RAW", b"0, 100.0, 33, 0, 0, 50.0 / new\r\na town\r\n\r\n1,'Mill  ', 20.0,3,1\r\n"),
    ("PSS/E RAW", b"@!IC,SBASE,REV\n0, 100.0, 35\n"),
    ("PSS/E RAWX", b'{"general": {"version": "35.0"}, "network": {"caseid": {}}}'),
    ("Common Data Format", b" 01/02/26 A TOWN  100.0 2026 W\nBUS DATA FOLLOWS   2 ITEMS\n"),
    ("OpenDSS", b"Clear\n! a feeder\nNew Circuit.town basekv=20\n"),
    ("CIM", XML + b'<rdf:RDF xmlns:cim="http://iec.ch/TC57/CIM100#">'),
    ("MATLAB", matlab_file()),
    ("old Excel", COMPOUND),
    ("locked with a password", COMPOUND + "EncryptedPackage".encode("utf-16-le")),
    ("OpenDocument", archive("mimetype", "application/vnd.oasis.opendocument.spreadsheet")),
    ("shapefile", (9994).to_bytes(4, "big") + bytes(96)),
    ("GeoPackage", b"SQLite format 3\0" + bytes(52) + b"GPKG"),
    ("KML", XML + b"<kml>"),
    ("OpenStreetMap", XML + b'<osm version="0.6">'),
    ("SNDlib's XML", XML + b'<network xmlns="http://sndlib.zib.de/network">'),
    ("GEXF", XML + b'<gexf version="1.2">'),
    ("Parquet", b"PAR1\x15\x04"),
    ("pickle", pickle.dumps([1, 2])),
    ("zip archive", archive("links.csv", "a,b")),
]


@pytest.mark.parametrize(("name", "data"), LIKE_LISTS + OTHERS, ids=lambda value: str(value)[:20])
def test_the_content_names_the_format(name, data):
    message = foreign_format(Path("download"), data, "line 1 is odd")
    assert message.startswith("this is")
    assert name in message
    assert list_lookalike(data) == (message if (name, data) in LIKE_LISTS else None)


@pytest.mark.parametrize(
    ("file", "name"), [("a.pwb", "PowerWorld"), ("A.RAW.gz", "PSS/E"), ("a.kmz", "KML")]
)
def test_an_extension_only_adds_to_the_readers_message(file, name):
    message = foreign_format(Path(file), b"a,b,c,d", "line 1 is odd")
    assert message.startswith("line 1 is odd; by its extension")
    assert name in message


@pytest.mark.parametrize(
    "content",
    [
        samples.TABLE,
        samples.LIST,
        samples.GML,
        samples.GRAPHML,
        samples.NODE_LINK,
        samples.MATPOWER,
        samples.EPANET,
        "PAR1 LON2\n",
        "c p\np e\ne c\n",
        "graph tree\ntree leaf\n",
        "0 1\n1 2\n2 3\n3 4\n",
    ],
)
def test_what_netrel_reads_is_not_foreign(content):
    assert foreign_format(Path("net.txt"), content.encode()) is None
    assert list_lookalike(content.encode()) is None


def test_a_workbook_is_no_plain_archive():
    assert foreign_format(Path("net"), samples.workbook({"links": [("u", "v")]})) is None


@pytest.mark.parametrize("name", ["links.raw", "links.net", "links.dot"])
def test_a_link_table_reads_under_any_extension(name):
    assert samples.read(samples.TABLE, name) == samples.read(samples.TABLE, "links.csv")
