"""SNDlib's native format, TNTP, and distances on the globe."""

import math
import random
import re
from contextlib import suppress

import pytest

from netrel import InputError, Link, Network
from netrel._io.geography import great_circle_km, is_on_earth
from netrel._network.data import ASSUMED_KM, values_of
from samples import read

KM_A_DEGREE = 6371.0088 * math.pi / 180

SNDLIB = """?SNDlib native format; type: network; version: 1.0
# an invented coast
META (
  unit = MBITPERSEC
  origin = a guess :)
)
NODES (
  Ash ( 10.50 50.00 )
  Birch ( 10.50 51.50 )
  7 (10.50 52.00)  # the newest
  Elm
)
LINKS (
  west ( Ash Birch ) 40.00 1.00 2.00 3.00 ( 10.00 1.00 40.00 3.00 )
  east ( 7 Birch ) 0.00 0.00 0.00 5.00 ( )
  spur ( 7 Elm ) 0.00 0.00 0.00 0.00 ( )
)
DEMANDS (
  d1 ( Ash 7 ) 1 2.50 UNLIMITED
  d2 ( 7 Ash ) 1 4.00 UNLIMITED
  d3 ( Ash 7 ) 10 1.00 3
)
ADMISSIBLE_PATHS (
  d1 (
    P_0 ( west east )
  )
)
"""

TNTP = """<NUMBER OF ZONES> 2\t\t
<NUMBER OF NODES> 3
<FIRST THRU NODE> 1
<NUMBER OF LINKS> 3
<ORIGINAL HEADER>~ \tTail\tHead\tCapacity (veh/h)\tLength (ft)\tFree Flow Time (min)\t;
<END OF METADATA>

~ An invented town
~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;
\t10\t2\t900\t5000\t1.5\t;
\t2\t10\t1.2e+003\t2500\t2\t;
\t2\t1\t600\t1000\t3;
"""
ROADS = Network(
    [Link(u, v, directed=True) for u, v in [(10, 2), (2, 10), (2, 1)]], nodes=[1, 2, 10]
)
WITHOUT_UNITS = re.sub("<ORIGINAL.*", "", TNTP)


def test_great_circles():
    assert great_circle_km((0, 0), (90, 45)) == pytest.approx(90 * KM_A_DEGREE)
    assert great_circle_km((179.5, 0), (-179.5, 0)) == pytest.approx(KM_A_DEGREE)
    assert great_circle_km((0, 60), (180, 60)) == pytest.approx(60 * KM_A_DEGREE)
    assert great_circle_km((0, 8), (180, -8)) == pytest.approx(180 * KM_A_DEGREE)
    assert is_on_earth((-180, 90))
    assert not any(map(is_on_earth, [(181, 0), (0, -91), (math.nan, 0)]))


def test_sndlib():
    network = read(SNDLIB, "coast.txt")
    links = [("Ash", "Birch", "west"), ("7", "Birch", "east"), ("7", "Elm", "spur")]
    assert network == Network([Link(u, v, name=name) for u, v, name in links])
    assert network.positions == {"Ash": (10.5, 50), "Birch": (10.5, 51.5), "7": (10.5, 52)}
    data = {name: values_of(column) for name, column in network.link_data.items()}
    assert data["length"] == pytest.approx([1.5 * KM_A_DEGREE, 0.5 * KM_A_DEGREE, None])
    assert data["capacity"] == [40, None, None]
    assert data["setup_cost"] == [3, 5, 0]
    assert data["modules"] == ["10.00 1.00 40.00 3.00", None, None]
    assert network.traffic == {("Ash", "7"): 3.5, ("7", "Ash"): 4}
    assert network.units["traffic"] == "MBITPERSEC"


def test_a_drawing_gives_no_lengths():
    assert "length" not in read(SNDLIB.replace("52.00", "352.00")).link_data
    with pytest.warns(UserWarning, match="all whole numbers"):
        network = read(SNDLIB.replace(".50", ".00"))
    assert "length" not in network.link_data
    assert network.positions["Ash"] == (10, 50)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("d2 ( 7", "d2 ( Oak", "line 20 is no demand .* all traffic is left out"),
        ("1 4.00", "1 -4.00", "line 20 is no demand"),
        ("10.50 50.00", "10,50 50,00", "line 8: coordinates"),
        ("40.00 1.00 2.00", "40.00", "line 14: capacities and costs"),
        ("ADMISSIBLE_PATHS", "SPARE_LINKS", "line 23: the unknown section SPARE_LINKS"),
    ],
)
def test_faulty_sndlib_data_is_left_out_with_a_warning(old, new, message):
    with pytest.warns(UserWarning, match=message):
        network = read(SNDLIB.replace(old, new))
    assert network == read(SNDLIB)
    assert bool(network.traffic) == ("demand" not in message)


def test_tntp():
    network = read(TNTP)
    assert network == ROADS
    assert list(network.link_data) == ["capacity", "length", "free_flow_time"]
    assert network.link_data["capacity"].tolist() == [900, 1200, 600]
    assert network.link_data["length"].tolist() == [1.524, 0.762, 0.3048]
    assert network.units == {"capacity": "veh/h", "length": "km", "free_flow_time": "min"}


def test_lengths_without_a_unit():
    network = read(WITHOUT_UNITS)
    assert network.link_data["length"].tolist() == [5000, 2500, 1000]
    assert network.units["length"] == ASSUMED_KM
    assert read(WITHOUT_UNITS, length_unit="m").link_data["length"].tolist() == [5, 2.5, 1]
    with pytest.warns(UserWarning, match="length_unit is unused"):
        assert read(TNTP, length_unit="m").link_data["length"][0] == 1.524


@pytest.mark.parametrize(
    "content",
    [
        "~ Init node Term node Capacity Length (m) Free Flow Time ;\n1 2 9 500 4 ;",
        "~\tlink_id\tinit_node\tterm_node\tlength_m\tcapacity\t;\n7\t1\t2\t500\t9\t;",
        "init_node term_node capacity length\n1 2 9 0.5",
        "~\tinit_node\tterm_node\tcapacity\ttoll\tlength\t;\n\t1\t2\t9\t\t0.5\t;",
        "1 2 9 0.5 4 0.15 4 50 0 1 ; ~ the bridge",
    ],
)
def test_the_ways_to_give_the_columns(content):
    network = read(content, "town.tntp")
    assert network.links == (Link(1, 2, directed=True),)
    assert (network.link_data["capacity"][0], network.link_data["length"][0]) == (9, 0.5)


def test_a_value_that_is_no_number_stays():
    assert read(TNTP.replace("2500", "n/a")).link_data["length"].tolist() == [1.524, "n/a", 0.3048]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("LINKS> 3", "LINKS> 4", "is 4, but the file has 3; it may be cut short"),
        ("NODES> 3", "NODES> 5", "is 5, but the links join 3; nodes without a link"),
        ("NODE> 1", "NODE> 3", "zones that carry no through traffic"),
        ("\t2500", "", "line 11: rows without exactly 5 values"),
        ("(ft)", "(blocks)", "'blocks' is no known unit of length"),
    ],
)
def test_what_is_doubtful_in_tntp_is_warned_of(old, new, message):
    with pytest.warns(UserWarning, match=message):
        assert read(TNTP.replace(old, new)) == ROADS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SNDLIB.replace("( 7 Elm", "( 7 Oak"), "line 16: 'spur' ends at 'Oak'"),
        (SNDLIB.replace("  Elm", "  Ash"), "line 11: two nodes have the name 'Ash'"),
        (SNDLIB.replace("( 7 Elm )", "7 Elm"), "line 16: a link must be given as"),
        (SNDLIB.replace("( 7 Elm )", "( 7 Elm"), r"line 16: a \) is missing"),
        (SNDLIB.partition("  spur")[0], "line 13: LINKS is never closed"),
        (SNDLIB.replace("type: network", "type: model"), "an SNDlib model file"),
        (re.sub(r"  (west|east|spur) .*", "", SNDLIB), "no links, as a demand matrix"),
        (TNTP.replace("\t2\t1\t", "\t2\tB\t"), "line 12: 'B' is not the number of a node"),
        (TNTP + "4 ;", "line 13: a link needs two nodes"),
        (TNTP.partition("\t10")[0], "has no links"),
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\n\nOrigin \t1\n 2 : 5.0;", "a TNTP trips file"),
        ("Node\tX\tY\t;\n1\t50\t51\t;", "a TNTP node file"),
        ("From \tTo \tVolume \tCost\n1\t2\t4.5\t6", "a TNTP flow file"),
        ("<NUMBER OF NODES> 2\n~ Tail Head : Volume Cost ;\n1 2 : 4 6 ;", "a TNTP flow file"),
    ],
)
def test_a_bad_file_names_its_fault(content, message):
    with pytest.raises(InputError, match=message):
        read(content, "net.tntp")


@pytest.mark.parametrize(("content", "name"), [(SNDLIB, "sndlib"), (TNTP, "tntp")])
def test_the_format_shows_however_the_file_was_saved(content, name):
    network = read(content, format=name)
    assert read(content.replace("\n", "\r\n").encode("utf-16"), "net.csv") == network
    assert read(content.replace("\n", "\r").encode("utf-8-sig")) == network
    assert read(content.partition("\n")[2]) == network
    with pytest.raises(InputError, match="p='up' does not apply"):
        read(content, p="up")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("content", "name"), [(SNDLIB, "sndlib"), (TNTP, "tntp")])
def test_a_damaged_file_gives_a_network_or_an_input_error(content, name):
    words = re.findall(r"[\w.]+|\s+|.", content)
    odd_words = [*"()<>~;#\n\t", "", "-1", "nan", "1e999", "9" * 5000, *words]
    rng = random.Random(3)
    for _ in range(300):
        damaged = words.copy()
        for _ in range(3):
            damaged[rng.randrange(len(words))] = rng.choice(odd_words)
        with suppress(InputError):
            assert isinstance(read("".join(damaged), format=name), Network)
