"""Small invented files in each format, and a way to read any content as a file."""

import io
import tempfile
from pathlib import Path

import openpyxl

import netrel
from support import DATA

STORED_JSON = DATA / "version1.json"

# Random networks show by chance what would be a sign of a mistake in a real file.
DOUBTS = [
    f"ignore:.*({sign})"
    for sign in (
        "look alike",
        "both directions",
        "are called",
        "probability of 1",
        "looks? like",
        "more than once",
    )
]

TABLE = """Ring of 2026
name;from;to;availability (%);mttf;mttr;directed;srlg
west;Ulm;Bonn;99,5;;;no;
east;Bonn;"Kiel";;8760;4,5;yes;
"""

LIST = "# ring\na b 0.9\nb c 0.8\nc a\n"

GML = """Creator "netrel's tests"
# a comment with a [
graph [
  label "ring [1] # not a comment"
  node [ id 0 label "K&#246;ln" Longitude 6.96 Latitude 50.94 ]
  node [ id 1 label "Ulm" graphics [ x 1.5 y -2E1 ] ]
  node [ id 2 label "Ulm" availability 0.5 ]
  node [ id 3 ]
  edge [ source 0 target 1 p 0.9 name "R&regional &amp; co" ]
  edge [ source 0 target 1 q 1.0E-18 ]
  edge [ target 3 source 2 mttf 100 mttr 2.125 ]
  edge [ source 3 target 3 ]
]
"""

GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE graphml SYSTEM "graphml.dtd">
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="l" for="node" attr.name="label" attr.type="string"/>
  <key id="x" for="node" attr.name="Longitude" attr.type="double"/>
  <key id="y" for="node" attr.name="Latitude" attr.type="double"/>
  <key id="p" for="edge" attr.name="p" attr.type="double"><default>0.5</default></key>
  <graph edgedefault="undirected">
    <edge source="a" target="b"><data key="p">0.9</data></edge>
    <node id="a"><data key="l">Köln</data><data key="x">7</data><data key="y">51</data></node>
    <node id="b"><data key="l">Ulm</data><port name="north"/></node>
    <node id="c"><data key="l"><![CDATA[Ulm]]></data></node>
    <node id="d"/>
    <edge source="a" target="b" targetport="north"/>
    <edge source="c" target="d" directed="true"/>
  </graph>
</graphml>
"""

NODE_LINK = """{"directed": false, "multigraph": true, "graph": {"name": "ring"},
"nodes": [{"id": 0, "name": "Ulm", "pos": [10, 48.4]}, {"id": [1, 2], "name": "Bonn"}],
"edges": [{"source": 0, "target": [1, 2], "key": 0, "p": 0.9, "load": {"up": 3}},
          {"source": 0, "target": [1, 2], "key": 1, "q": 1e-18}]}
"""

MATPOWER = """function mpc = tiny
mpc.version = '2';
%{
mpc.bus = [ 9 1 ];
%}
mpc.bus = [ % number, type, load
\t1\t3\t0;
\t2, 2, 50/3
\t30\t1 ... the load follows
\t  7;  4 4 0;
\t5\t2\t0;
];
mpc.gen = [
\t1 0 0 0 0 1 100 1 Inf 0;
\t2 0 0 0 0 1 100 0 50 0;
\t5 0 0 0 0 1 100 1 0 0;
\t4 0 0 0 0 1 100 1 50 0;
];
mpc.branch = [
\t1 2 0 0.1 0 0 0 0 0 0 1;
\t1 2 0 0.1 0 0 0 0 0 0 1;
%\t1 5 0 0.1 0 0 0 0 0 0 1;
\t2 5 0 0.1 0 0 0 0 0 0 0;
\t2 3e1 0 0.1 0 0 0 0 0 0 1;
];
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / 16;
"""

EPANET = """[TITLE]
A village
[PIPES]
;ID Node1 Node2 Length Diameter Roughness Loss Status
 1 a b 100 12 100 0 Closed ; shut for now
 2 b "old mill" 100 12 100 0 CV
 3 b T 100 12 100 cv
 4 a T 100 12 100
[junctions]
 a 10
 b 10
 "old mill" 12
[RESERVOIRS]
 R 50
[TANKS]
 T 30 5 0 10 20 0
[PUMPS]
 5 R a HEAD 1
[VALVES]
 6 a b 12 PRV 30 0
 7 a b 12 psv 30 0
 8 a b 12 TCV 1 0
[COORDINATES]
 a 1.5 2
[END]
[JUNCTIONS]
 late 0
"""


def read(content, name="net", **options):
    """Read text or bytes as if they were a file of this name."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return netrel.read(path, **options)


def workbook(sheets, change=None):
    """The bytes of a workbook with these rows under these names, after `change(first_sheet)`."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
