import csv
import io
import re
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import netrel
from netrel import Fails, InputError, Link
from samples import DOUBTS

CLEAN = "source,target,p\nKöln,007,0.9\n007,NA,0.25\n"
LINKS = (Link("Köln", "007", 0.9), Link("007", "NA", 0.25))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "links.csv"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return netrel.read(path, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN + "\x1a",
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n,,\n\n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "\t"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        "Backbone links 2026,,\n\n" + CLEAN,
        *(CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
        'To,km,FROM,Reliability\n"007" , 5, "Köln","0,9"\nNA,,007,25 %\n',
        "Node A|Node B|Availability (%)|directed\nKöln|007|90|no\n007|NA|2.5E+01|\n",
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(read, content):
    assert read(content).links == LINKS


def test_a_code_page_is_named_or_warned_of(read):
    with pytest.warns(UserWarning, match="read as Windows-1252"):
        assert read(CLEAN.encode("cp1252")).links == LINKS
    assert read(CLEAN.encode("mac-roman"), encoding="mac-roman").links == LINKS


def test_invisible_padding_does_not_split_a_node(read):
    assert read("u,v\nNeu Ulm,a\nNeu\xa0Ulm,a\0\n").nodes == ("Neu Ulm", "a")


@pytest.mark.parametrize("other", ["KÖLN", "Ko\u0308ln", "Kö ln", "Köln\u200b"])
def test_labels_that_look_alike_are_pointed_out(read, other):
    with pytest.warns(UserWarning, match="look alike"):
        assert read(f"u,v\nKöln,{other}\n").nodes == ("Köln", other)


def test_many_nines_keep_their_complement(read):
    assert read("u,v,p\na,b,0.999999999999999999").links[0].p == Fails(1e-18)
    assert read("u,v,q\na,b,0.999999999999999999").links[0].p == 1e-18


def test_p_and_q_name_a_column_or_fill_gaps(read):
    table = "name,u,v,p,Outage\nwest,a,b,0.5,0.25\n,b,c,,0.125\n"
    assert read(table, p=0.75).links == (Link("a", "b", 0.5, name="west"), Link("b", "c", 0.75))
    assert [link.p for link in read(table, q="outage").links] == [Fails(0.25), Fails(0.125)]
    assert read("u,v,P (pu)\na,b,0.3\n", p=0.75).links[0].p == 0.75


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("x,y,0.5\n" + CLEAN, {}, "line 1 is above the header"),
        (CLEAN + "source,target,p\n", {}, "line 4 repeats the header"),
        (CLEAN, {"p": 0.5}, "p is unused"),
    ],
)
def test_nothing_is_passed_over_in_silence(read, content, options, message):
    with pytest.warns(UserWarning, match=message):
        assert read(content, **options).links == LINKS


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        ("u,v,p\n", {}, "no link under the header"),
        ("here,there,odds\na,b,0.9\n", {}, "no header .* set ends .* format='list'"),
        ("u,v,p\n\na,b,high\n", {}, "line 3: in column 'p', 'high' is not a number"),
        ("u,v,p\na,b,n/a\n", {}, "'n/a' is not a number"),
        ("u,v,p\na,b,99.9\n", {}, "99.9 is not a probability .* put % after it"),
        ("u,v,p\na,b,0,9\n", {}, "line 2: 4 cells under 3 column names"),
        ("u,v,p\na,,0.9\n", {}, "line 2: no node in column 'v'"),
        ('u,v,note\na,b,"open\nb,c,\n', {}, "line 2: a quotation mark"),
        ("u,v,p,q\na,b,0.9,0.1\n", {}, "'p', 'q' could each be the probability"),
        ("u,v,from,to\na,b,c,d\n", {}, "'u', 'from' could each be a link's end"),
        ("u,v,p\na,b,0.9\n", {"p": "up"}, "no column is called 'up'"),
        ("u,v,directed\na,b,up\n", {}, "line 2: column 'directed' says 'up'"),
        ("u,v,srg\na,b,duct\n", {}, "line 2: column 'srg' says 'duct'"),
        (b"PK\x03\x04", {}, "a zip archive"),
        (b"u,v\na,\x81\n", {}, "line 2 is not valid utf-8"),
        (CLEAN.encode() + b"a,\xe9,1\n", {}, "line 4 is not valid utf-8"),
        (CLEAN, {"encoding": "klingon"}, "no text encoding called 'klingon'"),
    ],
)
def test_a_bad_file_names_its_fault(read, content, options, message):
    with pytest.raises(InputError, match=rf"links\.csv: .*{message}"):
        read(content, **options)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv"):
        netrel.read(tmp_path / "absent.csv")


# The reader strips spaces around a cell, and an apostrophe that guards a formula.
labels = st.text(" \n\t,;|\"'#=0aé東", min_size=1).filter(
    lambda text: text == text.strip() and not re.match("'+=", text)
)


@pytest.mark.filterwarnings(*DOUBTS)
# Probabilities stop at 0.99, because those near 1 come back as `Fails`.
@given(st.lists(st.tuples(labels, labels, st.floats(0, 0.99)), min_size=1), st.sampled_from(",;\t"))
def test_any_label_comes_back_as_written(read, rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("u", "v", "p"), *rows])
    assert [(link.u, link.v, link.p) for link in read(text.getvalue()).links] == rows


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.integers(0, len(CLEAN)), st.binary() | st.text(',;"\n\r\0 uvp%.e9-').map(str.encode))
def test_a_damaged_file_gives_links_or_an_input_error(read, place, damage):
    data = CLEAN.encode()
    with suppress(InputError):
        assert read(data[:place] + damage + data[place:]).links
