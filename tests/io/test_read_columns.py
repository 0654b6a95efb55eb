"""What the columns of a link table mean, and the data that is kept of them."""

import math
from datetime import time, timedelta

import pandas as pd
import pytest

from netrel import Fails, InputError, Link, Network, Repairable
from netrel._network.data import values_of
from samples import read, workbook
from support import close


def data_of(columns):
    return {name: values_of(column) for name, column in columns.items()}


def ends_of(network):
    return [link.u + (">" if link.directed else "-") + link.v for link in network.links]


@pytest.mark.parametrize(
    "header",
    ["Site A,Site Z", "bus0,bus1", "hv_bus,lv_bus", "Start Node,End Node", "origin,destination"],
)
def test_usual_names_for_the_ends(header):
    assert read(f"{header},p\nx,y,0.5\n").links == (Link("x", "y", 0.5),)


def test_usual_names_for_the_ends_give_way():
    assert ends_of(read("start,end,from,to\n2001,2009,a,b\n")) == ["a-b"]
    assert ends_of(read("bus0,bus1\nbus1,bus2\n")) == ["bus0-bus1", "bus1-bus2"]


def test_every_other_column_is_kept():
    table = (
        "id;name;from;to;p;kV;code;country;note;note;;buried\n"
        "1;x;a;b;0,5;1,5;007;NA;=1;2;3;TRUE\n2;y;b;c;0,5;NA;12;DE;;n/a;4;false\n"
    )
    assert data_of(read(table).link_data) == {
        "id": [1, 2],
        "kV": [1.5, None],
        "code": ["007", "12"],
        "country": ["NA", "DE"],
        "note": ["=1", None],
        "note #2": [2, "n/a"],
        "column 9": [3, 4],
        "buried": [True, False],
    }


def test_what_the_links_hold_is_no_data():
    assert not read("name,u,v,mttf,mttr,directed\nx,a,b,9,1,yes\n").link_data


@pytest.mark.parametrize(
    ("title", "cell", "options", "km", "unit"),
    [
        ("Length (mi)", "2", {}, 3.218688, "km"),
        ("length_m", '"1,500.5"', {}, 1.5005, "km"),
        ("km", "7", {}, 7, "km"),
        ("length", "500", {"length_unit": "m"}, 0.5, "km"),
        ("length", "500 m", {}, 0.5, "km"),
        ("Distance", "7", {}, 7, "km (assumed)"),
        ("length (m)", "n/a", {}, "n/a", "km"),
    ],
)
def test_lengths_become_km(title, cell, options, km, unit):
    network = read(f"u,v,{title}\na,b,{cell}\n", **options)
    assert (network.link_data["length"][0], network.units["length"]) == (km, unit)


def test_a_column_tells_its_own_decimal_sign():
    assert data_of(read("u;v;km\na;b;1.250\nb;c;2,5\n").link_data)["length"] == [1250, 2.5]
    with pytest.warns(UserWarning, match="may part thousands or decimals"):
        assert data_of(read("u;v;km\na;b;1.250\n").link_data)["length"] == [1.25]


def test_devices_and_kinds_are_put_in_standard_words():
    table = "u,v,Type,Breaker,switch,Normally open\na,b,Line,Sending,b,no\nb,c,Cable,no,SW-12,x\n"
    data = data_of(read(table).link_data)
    assert [data[name] for name in ("kind", "breaker", "switch", "standby")] == [
        ["line", "cable"],
        ["from", None],
        ["to", "SW-12"],
        [False, True],
    ]


@pytest.mark.parametrize(
    ("titles", "cells", "mttf", "mttr"),
    [
        ("failure rate (1/yr),repair time (min)", "2,90", 4380, 1.5),
        ("λ (f/km.yr),MTTR (d),length (m)", "0.5,2,4000", 4380, 48),
        ("FIT,MDT (h)", "1000,4:30", 1e6, 4.5),
        ("λ (f/yr),r (h)", "1,4h30", 8760, 4.5),
        ("MTBF (d),MTTR (mm:ss)", "1,04:30", 24, 0.075),
        ("lambda (1/yr),mu (1/yr)", "1,876", 8760, 10),
        ("MTBF (yr),repair time", "2,3 days", 17520, 72),
        ("lambda (1/yr),repair time (h),U (h/yr)", "0.5,4,2", 17520, 4),
        ("failure rate (1/yr),repair time (h)", "0,4", math.inf, 4),
        ("failure rate (1/yr),repair time (h)", "0,0", math.inf, 1),
    ],
)
def test_rates_and_repair_times_become_hours(titles, cells, mttf, mttr):
    (link,) = read(f"u,v,{titles}\na,b,{cells}\n".replace("u,v", "from,to", 1)).links
    assert (link.p.mttf, link.p.mttr) == (close(mttf), close(mttr))


def test_a_missing_length_costs_only_its_own_rate():
    with pytest.warns(UserWarning, match="the rows without one get no probability"):
        network = read("u,v,km,lambda (1/km/yr),mttr (h)\na,b,2,1,4\nb,c,,1,4\n")
    assert [link.p for link in network.links] == [Repairable(4380, 4), None]


def test_time_down_in_a_year_is_a_probability():
    assert read("u,v,Unavailability (h/yr)\na,b,87.6\n").links[0].p == Fails(0.01)
    assert read("u,v,downtime (min/yr)\na,b,5256\n").links[0].p == Fails(0.01)


def test_mean_times_in_one_other_unit_stay_in_it():
    network = read("u,v,mttf (d),mttr (d)\na,b,9,1\n")
    assert (network.links[0].p, network.units["mttf, mttr"]) == (Repairable(9, 1), "d")


def test_durations_in_a_frame_become_hours():
    frame = pd.DataFrame(
        {"u": [1], "v": [2], "mttf": timedelta(days=2), "mttr": timedelta(hours=3)}
    )
    assert Network.from_pandas(frame).links[0].p == Repairable(48, 3)


def test_the_formats_of_a_workbook_give_labels_and_units():
    def change(sheet):
        sheet["A2"].number_format = '00"-"000'
        sheet["C2"].number_format = '0.0" m"'

    rows = [("u", "v", "length", "MTBF (h)", "repair time"), (1002, "b", 250, 99, time(1, 30))]
    network = read(workbook({"links": rows}, change))
    assert network.links == (Link("01-002", "b", Repairable(99, 1.5)),)
    assert (network.link_data["length"][0], network.units["length"]) == (0.25, "km")


@pytest.mark.parametrize(
    ("table", "options", "message", "p"),
    [
        ("failure rate,repair time\na,b,high,4", {}, "'high' is not a number.*kept as data", None),
        ("lambda (1/yr),mttr (h)\na,b,1,4", {"p": 0.5}, "p is set, so that is taken instead", 0.5),
        ("failure rate\na,b,1", {"p": 0.5}, "'failure rate' is not read", 0.5),
        ("lambda (1/km/yr),mttr (h)\na,b,1,4", {}, "needs a length", None),
        ("P,Q\na,b,0.1,0.06", {"p": 0.5}, "cannot be probabilities", 0.5),
        ("P\na,b,120", {"p": 0.5}, "cannot be probabilities", 0.5),
    ],
)
def test_a_column_that_does_not_fit_a_usual_name_is_data(table, options, message, p):
    with pytest.warns(UserWarning, match=message):
        network = read(f"u,v,{table}\n", **options)
    assert network.links[0].p == p
    assert network.link_data


def test_as_data_takes_a_title_s_meaning_away():
    network = read("u,v,P,status\na,b,0.25,0\nb,c,0.5,1\n", as_data=["p", "status"], q=0.125)
    assert [link.p for link in network.links] == [Fails(0.125)] * 2
    assert data_of(network.link_data) == {"P": [0.25, 0.5], "status": [0, 1]}
    with pytest.raises(InputError, match="no column is called 'load'"):
        read("u,v,P\na,b,0.25\n", as_data="load")


@pytest.mark.parametrize(
    ("title", "cells", "ends"),
    [
        ("Type", "Directed Undirected Directed", "a>b b-c c>d"),
        ("bidirectional", "yes no TRUE", "a-b b>c c-d"),
        ("oneway", "-1 no yes", "b>a b-c c>d"),
        ("direction", "both forward reverse", "a-b b>c d>c"),
    ],
)
def test_directions_in_their_usual_words(title, cells, ends):
    rows = map(",".join, zip("abc", "bcd", cells.split(), strict=True))
    assert ends_of(read("\n".join([f"u,v,{title}", *rows]))) == ends.split()


def test_a_device_stays_at_its_node_when_a_link_is_turned():
    assert read("u,v,oneway,switch\na,b,-1,from\n").link_data["switch"].tolist() == ["to"]


def test_rows_become_as_many_links_as_they_say():
    table = "name,u,v,status,parallel,km\nx,a,b,in service,2,1\ny,b,c,Planned,1,2\nz,b,d,,1,3\n"
    with pytest.warns(UserWarning, match="left out|several links") as caught:
        network = read(table, p=[0.5, 0.25, 0.125])
    assert "no link in service, and are left out too: 'c'" in str(caught[-1].message)
    assert [(link.name, link.p) for link in network.links] == [
        ("x", 0.5),
        ("x #2", 0.5),
        ("z", 0.125),
    ]
    assert network.link_data["length"].tolist() == [1, 1, 3]


@pytest.mark.parametrize(
    ("title", "cells", "message"),
    [
        ("status", ("open", "closed"), "says 'open', 'closed', and is not read"),
        ("in service", ("0", "0"), "says '0', and is not read"),
        ("in_service", ("si", "nope"), "says 'si', 'nope', and is not read"),
        ("Status (1=open)", ("0", "1"), "says '0', '1', and is not read"),
        ("LIFECYCLESTATUS", ("A", "R"), "says 'a', 'r', and is not read"),
        ("No. of cables", ("0", "1"), "each row is one link"),
        ("Type", ("Directed", "Mixed"), "'Type' is not read"),
        ("mv_bus", ("c", "d"), "looks like a third end"),
        ("circuits", ("2", "1"), "'circuits' is not read, so each row is one link"),
        ("direction", ("north", "both"), "'direction' is not read"),
    ],
)
def test_a_column_that_may_change_the_links_is_named(title, cells, message):
    with pytest.warns(UserWarning, match=message):
        assert ends_of(read("u,v,{}\na,b,{}\nb,c,{}\n".format(title, *cells))) == ["a-b", "b-c"]


def test_a_row_of_units_applies_to_its_columns():
    with pytest.warns(UserWarning, match="line 2 is read as the units"):
        network = read("from,to,length,lambda,MTTR\n,,[m],1/yr,min\na,b,500,2,30\n")
    assert (network.links[0].p, network.link_data["length"][0]) == (Repairable(4380, 0.5), 0.5)


def test_opposite_links_merge_only_if_they_fail_alike():
    table = "u,v,p\na,b,0.5\nb,a,0.5\nb,c,0.5\nc,b,0.25\nc,d,0.5\n"
    with pytest.warns(UserWarning, match="between 'b' and 'c' fail differently"):
        assert ends_of(read(table, merge_opposite=True)) == ["a-b", "b>c", "c>b", "c-d"]
    assert len(read(table, merge_opposite=False).links) == 5


def test_other_sheets_with_links_are_named_and_can_be_read_too():
    book = workbook(
        {
            "lines": [("from", "to", "km"), ("a", "b", 4)],
            "Transformers": [("hv bus", "lv bus", "MVA"), ("b", "c", 40)],
        }
    )
    with pytest.warns(UserWarning, match="'Transformers' may hold links too"):
        assert ends_of(read(book)) == ["a-b"]
    both = read(book, sheet=["lines", "Transformers"])
    assert ends_of(both) == ["a-b", "b-c"]
    assert data_of(both.link_data) == {"length": [4, None], "km": [4, None], "MVA": [None, 40]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("u,v\na,b\nb,c\nhv_bus,lv_bus\nc,d\n", "line 4 looks like another header"),
        ("name,u,v\nx,a,b\nx,b,c\n", "2 different links are called 'x'"),
        ("u,v\nKöln,a\nKoln,a\n", "look alike"),
        ("u,v\n007,a\n7,a\n", "look alike"),
        ("u,v\nBus01,a\nBus1,a\n", "look alike"),
        ("u,v\n'Kiel',a\nKiel,a\n", "look alike"),
        ("u,v\na,NULL\nb,NULL\n", "'NULL' looks like a missing end"),
        ("1 2\n2 3\n0 0\n", "line 3 looks like a closing line"),
        ("9 3\n1 2\n2 3\n3 4\n", "line 1 looks like a count"),
        ("% asym unweighted graph here\n1 2\n2 3\n", "speaks of a directed graph"),
        ("u,v\n" + "a,b\nb,c\nc,d\n" * 2, "every link is listed more than once"),
        ("bus0,bus1,from,to\na,b,2001,2030\nb,c,2001,2040\n", "'bus0', 'bus1' look like the ends"),
        ("u,v,failure rate,unavailability\na,b,0.1,0.4\n", "if it is in hours a year"),
        ("u,v\nJ-1,a\nJ1,a\n", "look alike"),
    ],
)
def test_signs_of_a_mistake_are_pointed_out(content, message):
    with pytest.warns(UserWarning, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "u,v,type,state\na,b,TF,IN\nb,c,TF,OH\n",
        "| u | v |\n|---|---|\n| a | b |\n| b | c |\n",
        "from,to,from name,to name\na,b,Ulm,Bonn\nb,c,Bonn,Kiel\n",
    ],
)
def test_harmless_columns_and_rows_pass_in_silence(content):
    assert ends_of(read(content)) == ["a-b", "b-c"]


def test_the_format_of_a_cell_scales_a_probability():
    def change(sheet):
        sheet["C2"].number_format = '0.0" h/yr"'

    book = workbook({"links": [("u", "v", "unavailability"), ("a", "b", 87.6)]}, change)
    assert read(book).links[0].p == Fails(0.01)


def test_attributes_that_differ_on_every_link_do_not_square_the_size():
    with pytest.warns(UserWarning, match="1500 emptiest of the 2000 columns"):
        read("".join(f"{i} {i + 1} {{'a{i}': 1}}\n" for i in range(2000)))


def test_labels_that_differ_in_earnest_are_not():
    assert len(read("u,v\n1-12,11-2\n1.1,1.10\n-1,1\nA,A'\n").nodes) == 8


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "this is a connection matrix"),
        ("0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n", "this is a connection matrix"),
        ("3\n1 2\n2 3\n", "line 1 looks like a count"),
        ("a b {'p': open('x')}\n", "line 1: .* is not a dict of plain values"),
    ],
)
def test_what_is_no_list_of_links_is_called_by_its_name(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_an_edge_list_of_networkx_keeps_its_attributes():
    network = read("a b {'p': np.float64(0.5), 'tags': {'kV': 20}, 'w': nan}\nb c {}\n")
    assert network.links == (Link("a", "b", 0.5), Link("b", "c"))
    assert data_of(network.link_data) == {"tags": [{"kV": 20}, None]}
