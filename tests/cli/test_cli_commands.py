import inspect
import math
import re
import sys
from itertools import product
from pathlib import Path

import pytest

import netrel
from command import as_csv, as_json, output, run
from netrel._cli import main
from netrel._cli.options import READING
from netrel._network.components import short_names
from support import BRIDGE, grid

COAST = netrel.example()
MINUTES_A_YEAR = 365 * 24 * 60
# A link with mttf 9 and mttr 1 is down at age t with the probability (1 - exp(-(1/9 + 1) t)) / 10,
# and twin.csv has two of them in parallel.
TWIN_UNRELIABILITY_AT_1 = (0.1 * -math.expm1(-10 / 9)) ** 2


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("coast.csv").write_text(output("example"))
    Path("bridge.csv").write_text("u,v\n" + "".join(f"{u},{v}\n" for u, v in BRIDGE))
    Path("twin.csv").write_text("u,v,mttf,mttr\na,b,9,1\na,b,9,1\n")
    netrel.write(netrel.Network([(1, 2), (2, -3), (-3, (4, 5))], p=0.5, sources=[1]), "fed.json")


@pytest.mark.parametrize(
    "line",
    [
        "bridge.csv --p 0.9 --terminals a d",
        "bridge.csv --terminals a --terminals d --p=0.9",
        "--terminals a d --p 0.9 bridge.csv",
        "--p 0.9 --terminals=a --terminals=d bridge.csv",
        "--p 0.9 --terminals a d -- bridge.csv",
        "bridge.csv --p 0.9 --sources a --terminals d --method factoring --rtol 0 --threads 1",
    ],
)
def test_ways_to_name_the_terminals(line):
    lines = output(f"reliability {line}").splitlines()
    # The bridge's polynomial 2p² + 2p³ - 5p⁴ + 2p⁵ is 0.97848 at p = 0.9.
    assert lines[2:4] + lines[5:] == [
        "reliability    0.97848",
        "unreliability  0.02152",
        "nines          1.66",
        "downtime       11,311 minutes a year",
    ]


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ("--terminals 2 -3", 0.25),
        ("--terminals 2 -3 --no-sources", 0.5),
        ("--terminals '(4, 5)'", 0.125),
        ("--terminals '(4, 5)' --sources -3", 0.5),
        ("--at-least 1", 0.5),
    ],
)
def test_labels_of_any_type_and_the_sources_of_the_file(options, value):
    assert as_json(f"reliability fed.json {options}")["reliability"] == value


def test_labels_with_the_same_text_are_pointed_out():
    netrel.write(netrel.Network([(7, "7", 0.5), ("7", "x", 0.25)]), "twins.json")
    done = run("reliability twins.json --terminals 7 x")
    assert "reliability    0.25\n" in done.out
    assert "could be the node 7 or '7'" in done.err


def test_every_option_of_read_has_a_flag():
    assert {option.name for option in READING} == set(inspect.signature(netrel.read).parameters) - {
        "path"
    }
    Path("odd.txt").write_text("x;y;up;srg\na;b;50;duct\n", encoding="cp500")
    line = "odd.txt --format csv --encoding cp500 --ends x y --p up --percent --directed"
    for events in ("0.5", "duct=50%"):
        rows = as_json(f"pairs {line} --events {events}")["pairs"]
        assert [(row["from"], row["reliability"]) for row in rows] == [("b", 0), ("a", 0.25)]


def test_scripts_get_every_digit():
    truth = netrel.reliability(COAST)
    record, (row,) = as_json("reliability coast.csv"), as_csv("reliability coast.csv")
    assert record["unreliability"] == float(row["unreliability"]) == truth.unreliability
    assert record["nines"] == -math.log10(truth.unreliability)
    assert record["downtime_minutes_per_year"] == truth.unreliability * MINUTES_A_YEAR
    assert (record["exact"], row["exact"]) == (True, "true")


def test_json_has_no_bare_infinity():
    assert as_json("reliability bridge.csv --p 1")["nines"] == "Infinity"
    assert as_json("importance twin.csv")["components"][0]["rrw"] == "Infinity"


def test_an_age_has_no_downtime():
    record = as_json("reliability twin.csv --time 1")
    assert record["unreliability"] == pytest.approx(TWIN_UNRELIABILITY_AT_1)
    assert record["downtime_minutes_per_year"] is None


def test_bounds_never_pass_for_exact():
    cells = list(product(range(13), repeat=2))
    links = [(f"{x}_{y}", f"{x + i}_{y + j}") for x, y in cells for i, j in ((0, 1), (1, 0))]
    netrel.write(netrel.Network(links, q=0.001), "grid.json")
    lines = output("reliability grid.json --rtol 0.1").splitlines()
    names = [line.split()[0] for line in lines[2:]]
    assert names == ["reliability", "unreliability", "method", "nines", "downtime"]
    assert all(re.search("between|bounds|at least|about", line) for line in lines[2:])
    for line in ("importance grid.json", "nodes grid.json --sources 0_0"):
        text = output(f"{line} --rtol 0.1 --top 1")
        assert "~" in text
        assert "not exact" in text
        assert as_csv(f"{line} --rtol 0.1 --top 1")[0]["exact"] == "false"


def test_an_estimate_has_its_interval_and_a_seed_that_repeats_it():
    line = "simulate bridge.csv --p 0.9 --method crude --samples 1e4"
    record = as_json(line)
    assert as_json(f"{line} --seed {record['seed']}") == record
    truth = netrel.simulate(netrel.Network(BRIDGE, p=0.9), method="crude", samples=10**4, rng=5)
    record = as_json(f"{line} --seed 5")
    bounds = record["unreliability_low"], record["unreliability_high"]
    assert (bounds, record["exact"]) == (pytest.approx(truth.unreliability_interval()), False)
    # The reliability, the unreliability, the nines and the downtime each say so.
    assert output(line).count("with 95% confidence") == 4
    low, high = (bound * MINUTES_A_YEAR for bound in bounds)
    assert f"{math.floor(low):,} and {math.ceil(high):,} minutes" in output(f"{line} --seed 5")


def test_rankings_put_the_worst_first_and_say_what_they_leave_out():
    table, rows = netrel.importance(COAST), as_csv("importance coast.csv")
    assert [float(row["criticality"]) for row in rows] == sorted(table.criticality, reverse=True)
    assert dict(zip(short_names(COAST.links), table.raw, strict=True)) == {
        row["component"]: float(row["raw"]) for row in rows
    }
    assert "the first 20 of 26 components" in output("importance coast.csv")
    assert "the first 2 of 120 pairs" in run("pairs coast.csv --top 2 --csv").err
    rows = as_json("nodes fed.json")["nodes"]
    assert [(row["node"], row["reliability"]) for row in rows] == [
        ("(4, 5)", 0.125),
        (-3, 0.25),
        (2, 0.5),
        (1, 1),
    ]


def test_chosen_pairs():
    rows = as_json("pairs fed.json --pair 1 2 --pair 1 -3")["pairs"]
    assert [(row["to"], row["reliability"]) for row in rows] == [(-3, 0.25), (2, 0.5)]
    assert as_json("pairs fed.json --terminals 1 2 -3")["count"] == 3


@pytest.mark.parametrize("kind", ["cuts", "paths"])
@pytest.mark.parametrize("most", [0, 1, 17, 60, 10**4])
def test_the_sets_listed_are_the_smallest(kind, most):
    names = dict(zip(COAST.links, short_names(COAST.links), strict=True))
    sets = getattr(netrel, f"minimal_{kind}")(COAST, ["Aldport", "Northwick"])
    truth = {frozenset(map(names.get, members)) for members in sets}
    line = f"{kind} coast.csv --terminals Aldport Northwick --max-size all --max-sets {most}"
    record = as_json(line)
    found = {frozenset(row["components"]) for row in record[kind]}
    assert [row["size"] for row in record[kind]] == sorted(map(len, truth))[:most]
    assert (
        {members for members in truth if len(members) <= record["complete_up_to_size"]}
        <= found
        <= truth
    )
    assert len(found) == record["count"]
    assert record["complete"] == (found == truth) == ("may be missing" not in output(line))


def test_cuts_state_their_limit_and_their_probabilities():
    assert "cuts of more than 3 components are left out" in output("cuts coast.csv")
    # The likeliest cut is the two links of Oyster Isle, which fail with these probabilities.
    assert as_json("cuts coast.csv")["cuts"][0]["probability"] == pytest.approx(0.005 * 0.0055)
    assert as_json("cuts bridge.csv")["cuts"][0]["probability"] is None


def test_a_list_that_is_cut_short_keeps_what_was_found_and_fails():
    done = run("paths coast.csv --timeout 0")
    assert done.status == 1
    assert "may be missing" in done.out
    assert "timeout of 0 s" in done.err


def test_formulas():
    bridge = netrel.Network(BRIDGE)
    assert as_json("formula bridge.csv")["formula"] == netrel.formula(bridge).to_text()
    latex = netrel.sdp(bridge, method="abraham").to_latex()
    assert latex in output("formula bridge.csv --method abraham --latex")


def test_a_terminal_is_spared_a_long_formula(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert main(["formula", "coast.csv", "--terminals", "Aldport", "Northwick"]) == 0
    assert "too many to show" in capsys.readouterr().out


def test_curves():
    points = as_json("curve twin.csv --p-values 1e-20 0.5 0." + "9" * 20)["points"]
    assert [point["unreliability"] for point in points] == pytest.approx([1, 0.25, 1e-40], abs=0)
    assert points[0]["reliability"] == pytest.approx(2e-20, abs=0)
    points = as_json("curve twin.csv --until 10")["points"]
    assert [point["time"] for point in points] == list(range(11))
    assert points[1]["unreliability"] == pytest.approx(TWIN_UNRELIABILITY_AT_1)


def test_curves_of_a_wide_network_carry_their_bounds():
    links = [(str(u), str(v)) for u, v in grid(14, 14)]
    netrel.write(netrel.Network(links, p=netrel.Repairable(999, 1)), "wide.json")
    record = as_json("curve wide.json --times 1 --rtol 1e-3")
    [point] = record["points"]
    assert not record["exact"]
    for name in ("reliability", "unreliability", "hazard"):
        assert point[f"{name}_low"] < point[name] < point[f"{name}_high"] < 1.01 * point[name]
    [row] = as_csv("curve wide.json --q-values 1e-4 --rtol 1e-3")
    assert list(row)[4:6] == ["nines", "reliability_low"]
    assert 4e-8 < float(row["unreliability_low"]) < float(row["unreliability_high"]) < 4.01e-8
    # A limit leaves the points that were within reach.
    stopped = run("curve wide.json --q-values 0.3 1e-4 --max-memory 16M")
    assert (stopped.status, stopped.out.count("between")) == (1, 3)
    assert "~4.00" in stopped.out
    assert "at q = 0.3" in stopped.err
    assert run("plot wide.json --kind curve --max-memory 8M -o wide.svg").status == 1
    assert "not exact" in Path("wide.svg").read_text()


def test_info_and_convert():
    Path("odd.csv").write_text("u,v,p\na,b,0.5\nb,a,\nc,c,\n")
    record = as_json("info odd.csv")
    names = ["nodes", "links", "parts", "parallel", "loops", "no_probability"]
    assert [record[name] for name in names] == [3, 3, 2, 1, 1, 2]
    output("convert coast.csv saved --to graphml")
    assert netrel.read("saved") == COAST


def test_labels_stay_text():
    labels = ["[bold]x[/]", ":smile:", "=1+1", " @a", "\t=b", "\x1b[2Jc"]
    netrel.write(netrel.Network([("hub", label) for label in labels], p=0.5), "odd.json")
    for name in ("nodes", "importance", "cuts", "paths", "formula"):
        text = output(f"{name} odd.json --sources hub")
        assert all(label in text for label in ["[bold]x[/]", ":smile:", "x1b[2Jc"])
        assert "\x1b" not in text
    cells = {row["node"] for row in as_csv("nodes odd.json --sources hub")}
    assert cells == {"hub", *labels[:2], "'=1+1", "' @a", r"\t=b", r"\x1b[2Jc"}
    assert {row["node"] for row in as_json("nodes odd.json --sources hub")["nodes"]} > set(labels)


def test_a_picture_comes_with_the_answer():
    assert output("plot fed.json --dpi 30").startswith(output("reliability fed.json"))
    assert Path("fed-network.png").read_bytes().startswith(b"\x89PNG")
    assert "no probabilities" in output("plot bridge.csv -o bare.svg")
    output("plot twin.csv --kind curve --until 5 -o ages.svg")
    # Matplotlib draws text as outlines, and repeats it in a comment.
    assert "<!-- time -->" in Path("ages.svg").read_text()


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("", 2, "Missing command"),
        ("reliability coast.csv --terminals", 2, "at least one value"),
        ("reliability coast.csv --max-memory lots", 2, "not a size"),
        ("reliability coast.csv --json --csv", 2, "not both"),
        ("reliability coast.csv --events 0.5 a=0.5", 2, "--events"),
        ("reliability coast.csv --method guess", 1, "method"),
        ("reliability 'two\nlines.csv'", 1, "lines.csv"),
        ("simulate coast.csv --samples 0.5", 2, "whole number"),
        ("nodes coast.csv", 1, "--sources"),
        ("pairs coast.csv --pair Aldport Northwik", 1, "did you mean"),
        ("cuts coast.csv --timeout -1", 1, "timeout"),
        ("curve coast.csv --until 5", 1, "changes with time"),
        ("curve twin.csv --until 5 --p-values 0.5", 2, "not both"),
        ("plot coast.csv -o coast.csv", 2, ".png"),
        ("plot coast.csv --until 5", 2, "--kind curve"),
        ("plot fed.json -o absent/map.svg", 1, "absent/map.svg"),
        ("convert coast.csv coast.gml", 2, "--to"),
        ("convert fed.json fed.csv", 1, "sources"),
    ],
)
def test_an_error_is_one_line(line, status, message):
    done = run(line)
    assert (done.status, done.out, done.err.count("\n")) == (status, "", 1)
    assert message in done.err


@pytest.mark.parametrize(
    ("module", "line", "extra"),
    [
        ("matplotlib", "plot coast.csv", "netrel[plot]"),
        ("distributed", "pairs coast.csv --scheduler unused", "netrel[dask]"),
    ],
)
def test_a_missing_extra_is_named(monkeypatch, module, line, extra):
    monkeypatch.setitem(sys.modules, module, None)
    done = run(line)
    assert done.status == 1
    assert extra in done.err
