"""The options with which every command joins tables, sets rates and takes things out."""

import math

import pytest

import netrel
from command import as_json, run
from support import close

FILES = {
    "ring.csv": "name,from,to,length (m),Perm OutRate,Duration\n"
    "1,1,2,2000,0.5,10\nb,2,3,4000,0.25,20\nc,3,1,,1,5\n",
    "nodes.csv": "bus,load,source\n1,0,yes\n2,3,no\n3,4,\n",
    "rates.csv": "name,failure rate (1/yr),repair time (h)\n1,1,8\nb,2,8\nc,3,8\n",
    "valves.csv": ",link,node\n0,1,2\n1,b,2\n2,b,3\n",
    "apart.csv": "u,v,p\na,b,0.9\nc,d,0.9\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        (tmp_path / name).write_text(content)


def links_after(options):
    assert run(f"convert ring.csv out.json {options}").status == 0
    return netrel.read("out.json").links


@pytest.mark.parametrize(
    ("options", "mean_times"),
    [
        ("--rate 2 --mttr 8", [(4380, 8)] * 3),
        ("--rate 'Perm OutRate' --mttr Duration", [(17520, 10), (35040, 20), (8760, 5)]),
        ("--rate 0 --rate-per-km 0.5 --mttr 8 --without c", [(8760, 8), (4380, 8)]),
        ("--mttf Duration --mttr 2", [(10, 2), (20, 2), (5, 2)]),
        ("--rate 0 --mttr 8", [(math.inf, 8)] * 3),
        ("--link-table rates.csv", [(8760, 8), (4380, 8), (2920, 8)]),
        ("--link-table rates.csv --mttr 2", [(8760, 2), (4380, 2), (2920, 2)]),
        ("--link-table rates.csv --mttr Duration --rate 1", [(8760, 10), (8760, 20), (8760, 5)]),
        ("--link-table rates.csv --rate 1", [(8760, 8)] * 3),
    ],
)
def test_rates_are_numbers_or_columns(options, mean_times):
    assert [(link.p.mttf, link.p.mttr) for link in links_after(options)] == mean_times


@pytest.mark.parametrize(
    ("items", "left"),
    [("b", "1c"), ("3,2", "1c"), ("link:1", "bc"), ("node:1", "b"), ("2 c", "")],
)
def test_without_takes_names_pairs_and_nodes(items, left):
    assert [link.name for link in links_after(f"--without {items}")] == list(left)


def test_a_node_table_gives_the_sources():
    answer = as_json("reliability ring.csv --p 0.9 --node-table nodes.csv --without c")
    assert answer["question"] == "all other nodes are reached from '1'"
    assert answer["reliability"] == close(0.81)


def test_valves_become_switches():
    assert run("convert ring.csv out.json --valves valves.csv").status == 0
    assert netrel.read("out.json").link_data["switch"].tolist() == ["to", "both", None]


def test_info_shows_the_data_and_the_doubts():
    record = as_json("info ring.csv --node-table nodes.csv --length-unit ft")
    assert record["link_data"] == ["length", "length (m)", "Perm OutRate", "Duration"]
    assert "demand" in record["node_data"]
    assert record["warnings"] == ["no length lacks its unit, so --length-unit is unused"]
    assert "length [km], length (m)," in run("info ring.csv").out


@pytest.mark.parametrize("command", ["reliability", "simulate", "importance", "cuts", "formula"])
def test_a_network_that_cannot_work_says_why(command):
    done = run(f"{command} apart.csv --terminals a c")
    assert (done.out + done.err).count("'c' can never be reached from 'a': no links lead") == 1


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("", 1, "looks like a failure rate, for --rate 'Perm OutRate' --mttr Duration"),
        ("--rate 1", 2, "A rate needs --mttr"),
        ("--mttr 8", 1, "--mttr 8 needs a column of failure rates"),
        ("--rate 1 --mttr 1,000", 1, "write 1000 or 1.000"),
        ("--p 0.9 --rtol -1", 1, "--rtol must be"),
        ("--rate 1 --mttr 8 --p 0.9", 2, "Give --rate or --p, not both"),
        ("--rate -1 --mttr 8", 1, "the rate of the link '1' between '1' and '2' must be"),
        ("--rate Perm_OutRat --mttr 8", 1, "did you mean 'Perm OutRate'?"),
        (
            "--rate-per-km 1 --mttr 8",
            1,
            "'c' between '3' and '1' has no length: give it one in a --",
        ),
        ("--p 0.9 --without 1", 1, "write node:1 or link:1"),
        ("--p 0.9 --without x", 1, "'x' in --without is no link's name"),
        ("--p 0.9 --without 2 --terminals 1 2", 1, "takes out the terminal '2'"),
        ("--p 0.9 --without 2 --sources 2", 1, "takes out every source"),
        ("--p 0.9 --valves nodes.csv", 1, "nodes.csv: no column is called 'link'"),
        ("--p 0.9 --ends x y", 1, "no row has the column names"),
        ("--p 0.9 --label x", 1, "--label x does not apply"),
    ],
)
def test_a_wrong_option_is_named_by_its_flag(options, status, message):
    done = run(f"reliability ring.csv {options}")
    assert (done.status, message in done.err) == (status, True), done.err


def test_perfect_makes_wires_of_the_links_without_a_probability(tmp_path):
    (wires := tmp_path / "wires.csv").write_text("u,v\ns,a\ns,b\na,t\nb,t\n")
    (blocks := tmp_path / "blocks.csv").write_text("node,reliability\na,0.5\nb,0.5\n")
    diagram = f"{wires} --node-table {blocks}"
    question = f"{diagram} --perfect --terminals s t"
    assert as_json(f"reliability {question}")["reliability"] == 0.75
    assert as_json(f"cuts {question}")["cuts"][0]["components"] == ["node a", "node b"]
    assert as_json(f"info {diagram} --perfect")["perfect"] == 4
    assert run(f"plot {question} --output {tmp_path / 'diagram.png'}").status == 0
    assert "if the links never fail, give --perfect" in run(f"reliability {diagram}").err
    assert "not both" in run(f"reliability {question} --q 0.1").err
