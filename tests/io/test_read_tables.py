"""Link tables beyond plain CSV: more columns, no header, workbooks and data frames."""

import io
import zipfile
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netrel import Fails, InputError, Link, Network, Repairable, all_of, reliability
from samples import DOUBTS, read, workbook

LINKS = (Link("a", "b", 0.9), Link("b", "c", 0.25))
ROWS = [("u", "v", "p"), ("a", "b", 0.9), ("b", "c", 0.25)]


def probabilities(network):
    return [link.p for link in network.links]


@pytest.mark.parametrize(
    "content",
    [
        "a b 0.9\nb c 0.25",
        "# a note, with a comma\n\n  a   b  0,9\r\nb c\t25%\r\n",
        "a, b, 0.9\nb, c, 0.25\n",
        "a;b;0,9\nb;c;0,25\n",
        "a\tb\t0.9\nb\tc\t0.25\n",
        "p to from\n0.9 b a\n0.25 c b\n",
        "# p source target\n0.9 a b\n0.25 b c\n",
    ],
)
def test_lists_with_any_delimiter(content):
    assert read(content).links == LINKS


def test_labels_in_lists():
    assert read("Neu Ulm,Bad Ems\nBad Ems,007\n").nodes == ("Neu Ulm", "Bad Ems", "007")
    assert read('"Neu Ulm" 7 0.5\n').nodes == ("Neu Ulm", "7")
    assert len(read("s u 0.5\nu v 0.5\n").links) == 2
    with pytest.warns(UserWarning, match="'#1 a' is read as a comment"):
        assert len(read("1 2\n#1 a\n").links) == 1


@pytest.mark.filterwarnings(*DOUBTS)
@settings(max_examples=60)
@given(
    st.lists(st.tuples(*[st.text("ab01é", min_size=1)] * 2, st.floats(0, 0.99)), min_size=1),
    st.sampled_from([" ", "  ", "\t", ",", ", ", ";", "|"]),
)
def test_any_list_comes_back(rows, delimiter):
    text = "\n".join(delimiter.join(map(str, row)) for row in rows)
    assert read(text) == Network(rows)


@pytest.mark.parametrize(
    ("content", "message", "options", "link"),
    [
        ("x,y\na,b\n", "set ends", {"ends": ("X", "y")}, Link("a", "b")),
        ("x,y\na,b\n", "format='list'", {"format": "list"}, Link("x", "y")),
        ("0,1\na,b\n", "format='list'", {"ends": (0, 1)}, Link("a", "b")),
        ("u v\nv w\n", "format='list'", {"format": "list"}, Link("u", "v")),
        ("u,v,from,to\na,b,c,d\n", "set ends", {"ends": ("from", "to")}, Link("c", "d")),
        ("u,v,p\na,b,90\n", "percent=True", {"percent": True}, Link("a", "b", 0.9)),
        ("u,v,p,q\na,b,0.5,0.25\n", "set p or q", {"q": "q"}, Link("a", "b", Fails(0.25))),
        ("u,v,srlg\na,b,x\n", "set events", {"events": 0.5}, Link("a", "b", needs="x")),
        (
            "u;v;mttf;mttr\na;b;8.760;1,5\n",
            "set decimal",
            {"decimal": ","},
            Link("a", "b", Repairable(8760, 1.5)),
        ),
        (
            "u,v,mttf (h),mttf (d),mttr (d)\na,b,48,2,1\n",
            "set mttf",
            {"mttf": "mttf (d)"},
            Link("a", "b", Repairable(2, 1)),
        ),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(content, message, options, link):
    with pytest.raises(InputError, match=message):
        read(content)
    assert read(content, **options).links[0] == link


@pytest.mark.parametrize(
    ("content", "message", "doubtful", "options", "settled"),
    [
        ("u,v,p %\na,b,0.5\n", "set percent", 0.005, {"percent": False}, 0.5),
        ("u,v,prob\na,b,0.5\n", "'prob' is not read", None, {"p": "prob"}, 0.5),
        ("u,v,p,mttf,mttr\na,b,0.5,9,1\n", "mean times", 0.5, {"mttf": "mttf"}, Repairable(9, 1)),
    ],
)
def test_a_doubt_is_a_warning_until_it_is_settled(content, message, doubtful, options, settled):
    with pytest.warns(UserWarning, match=message):
        assert probabilities(read(content)) == [doubtful]
    assert probabilities(read(content, **options)) == [settled]


def test_each_row_may_give_its_probability_in_its_own_way():
    table = 'u,v,p,q,mttf,mttr\na,b,0.5\na,b,,1e-18\na,b,,,"1,234.5",2.125\na,b\n'
    assert probabilities(read(table, p=0.25)) == [
        0.5,
        Fails(1e-18),
        Repairable(1234.5, 2.125),
        0.25,
    ]


def test_mean_times_in_two_units_become_hours():
    with pytest.warns(UserWarning, match="both become hours"):
        network = read("u,v,MTTF (years),mttr_min\na,b,2,90\n")
    assert probabilities(network) == [Repairable(2 * 8760, 90 / 60)]


def test_units_that_are_not_known_are_pointed_out():
    table = "u,v,up (months),down (shifts)\na,b,2,1\n"
    with pytest.warns(UserWarning, match="taken to have the same unit"):
        network = read(table, mttf="up (months)", mttr="down (shifts)")
    assert probabilities(network) == [Repairable(2, 1)]


def test_shared_risks_become_events():
    table = 'u,v,p,SRLG 1,SRLG 2\na,b,1,duct\na,b,1,"duct; 0",12\na,c,1,none\n'
    network = read(table, events={"duct": Fails(0.125), 0: 0.5, 12: 0.5})
    assert [link.needs for link in network.links] == ["duct", all_of("duct", "0", "12"), None]
    assert reliability(network).unreliability == pytest.approx(0.125, rel=1e-12)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("a b 0.9\nb c 0.8 7\n", {}, "line 2: without a header"),
        ("a b 0.9\nc 0.8\n", {}, "line 2: without a header"),
        ("a b 0.9\n", {"q": "odds"}, "q='odds' does not apply"),
        ("u v failure probability\na b 0.1\n", {}, "line 2: 3 cells under 4"),
        ("u,v,mttf,mttr\na,b,5,\n", {}, "line 2: 'mttf' needs both"),
        ("u,v,mttf,mttr\na,b,5,0\n", {}, "line 2: mttr must be a positive"),
        ("u,v,srg\na,b,x\n", {"events": {"y": 0.5}}, "line 2: column 'srg' says 'x'"),
        ('u,v,needs\na,b,"any_of(x,y)"\n', {"events": 0.5}, "only netrel JSON"),
        ("u,v\na,b\n", {"ends": ("s", "t")}, "no row has the column names 's' and 't'"),
        ("u,v\na,b\n", {"ends": "uv"}, "ends must be the names of two columns"),
        ("u,v\na,b\n", {"sheet": "one"}, "sheet='one' does not apply"),
        ("u,v\na,b\n", {"format": "dot"}, "unknown format 'dot'"),
    ],
)
def test_a_bad_table_names_its_fault(content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_the_sheet_with_links_is_found():
    book = workbook({"notes": [("read me",)], "links": [("Title",), (), *ROWS]})
    assert read(book).links == LINKS
    assert read(workbook({"bare": ROWS[1:]})).links == LINKS


def test_two_sheets_with_links_need_a_choice():
    book = workbook({"old": ROWS[:2], "new": ROWS})
    with pytest.raises(InputError, match="'old', 'new' could each hold the links; set sheet"):
        read(book)
    assert read(book, sheet="new").links == LINKS


def test_cells_read_as_the_sheet_shows_them():
    def change(sheet):
        sheet["A2"].number_format = "000"
        sheet["C2"].number_format = "0.0%"
        sheet["C3"].number_format = '0"%"'
        sheet.merge_cells("C3:C4")

    rows = [("u", "v", "p (%)"), (7, 8.0, 0.9), ("NA", 2.5, 25), ("x", "y")]
    network = read(workbook({"links": rows}, change))
    assert network.links == (Link("007", "8", 0.9), Link("NA", "2.5", 0.25), Link("x", "y", 0.25))
    assert set(map(type, network.nodes)) == {str}


def test_a_tall_header_is_no_link():
    def change(sheet):
        sheet.merge_cells("A1:A2")
        sheet.merge_cells("B1:B2")

    rows = [("from", "to", "times"), (None, None, "mttf", "mttr"), ("a", "b", 8.125, 1)]
    with pytest.warns(UserWarning, match="row 1 is above the header"):
        network = read(workbook({"links": rows}, change))
    assert network.links == (Link("a", "b", Repairable(8.125, 1)),)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("a", "b", "=1-0.1", 1), "a formula has no saved value"),
        (("#N/A", "b", 5, 1), "the error #N/A"),
        (("a", "b", "8.760", 1), "set decimal"),
    ],
)
def test_a_cell_without_a_sure_value_is_refused(row, message):
    with pytest.raises(InputError, match=f"sheet 'links': row 2: .*{message}"):
        read(workbook({"links": [("u", "v", "mttf", "mttr"), row]}), p=0.5)


def repacked(old, new):
    data = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook({"links": ROWS}))) as source,
        zipfile.ZipFile(data, "w") as target,
    ):
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return data.getvalue()


def test_a_wrong_stated_extent_loses_no_row():
    assert read(repacked(b'ref="A1:C3"', b'ref="A1:A1"')).links == LINKS


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet', "DOCTYPE"),
        (b'<row r="3"', b'<row r="99999999999"', "out of range"),
        (b'<row r="3"><c r="A3"', b'<row r="999999"><c r="XFD999999"', "20,000,000 cells"),
    ],
)
def test_a_hostile_workbook_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        read(repacked(old, new))


def test_a_frame_keeps_its_types_and_its_gaps():
    frame = pd.DataFrame({"From": [1, 2], "To": [2, 3], "Availability": [0.9999, None]})
    network = Network.from_pandas(frame, q=1e-18, directed=True)
    assert network == Network([(1, 2, 0.9999), (2, 3, Fails(1e-18))], directed=True)
    assert set(map(type, network.nodes)) == {int}


def test_a_frame_takes_the_options_of_a_table():
    frame = pd.DataFrame([["a", "b", 90, 4.0], ["b", "c", 25, None]], columns=[0, 1, "up", "srg"])
    network = Network.from_pandas(frame, ends=(0, 1), p="up", percent=True, events={4: 0.5})
    assert network.links == (Link("a", "b", 0.9, needs="4"), LINKS[1])
    exact = [Fraction(1, 3), Repairable(9, 1)]
    assert probabilities(Network.from_pandas(pd.DataFrame({"u": 1, "v": 2, "p": exact}))) == exact


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        ([("a", "b")], "expected a pandas DataFrame"),
        (pd.DataFrame({"x": [1], "y": [2]}), "set ends"),
        (pd.DataFrame({"u": [1, None], "v": [2, 3]}), "row 1: no node in column 'u'"),
        (pd.DataFrame({"u": [1], "v": [2], "p": [99.9]}), "row 0: .*percent=True"),
    ],
)
def test_a_bad_frame_names_its_fault(frame, message):
    with pytest.raises(InputError, match=message):
        Network.from_pandas(frame)
