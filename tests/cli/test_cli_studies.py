"""The commands `service`, `outages` and `zones`, on networks that can be worked out by hand."""

import json
from pathlib import Path

import pytest

import netrel
from command import as_csv, as_json, output, run
from netrel import Link, Network
from support import close, grid

FILES = {
    # A ring from the source r, and a spur to d.
    "town.csv": "name,from,to,length (km)\nra,r,a,1\nab,a,b,1\nbr,b,r,1\nbd,b,d,\n",
    "nodes.csv": "node,demand (MW),homes,peak,source\n"
    "r,0,0,0,yes\na,3,10,1,\nb,2,0,1,\nd,5,30,1,\n",
    # The zones are r with br and b, ra with a, ab, and bd with d.
    "valves.csv": "link,node\nra,r\nab,a\nab,b\nbd,b\n",
    "feeder.csv": "name,from,to,breaker,switch\nL1,s,a,from,\nL2,a,b,,from\n",
}
TOWN = "town.csv --node-table nodes.csv"
# At q = 0.1, a node on the ring is cut off if its own link and one of the two others are down.
ON_RING = 0.1 * 0.19
ON_SPUR = 1 - 0.9 * (1 - ON_RING)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_text(content)


def test_the_indices_and_both_tables():
    record = as_json(f"service {TOWN} --q 0.1 --customers homes")
    unserved = 5 * ON_RING + 5 * ON_SPUR
    assert record["unserved_bounds"] == [record["unserved"]] * 2 == [close(unserved)] * 2
    assert (record["total"], record["unit"], record["exact"]) == (10, "MW", True)
    assert (record["yearly"], record["fraction"]) == (close(8760 * unserved), close(unserved / 10))
    assert record["saidi"] == close(8760 * (ON_RING + 3 * ON_SPUR) / 4)
    assert (record["saifi"], record["caidi"], record["rest"]) == (None, None, None)
    assert [row["node"] for row in record["nodes"]] == ["d", "a", "b", "r"]
    assert record["components"][0]["component"] == "bd (b - d)"
    assert record["components"][0]["improvement"] == close(0.1 * 5 * (1 - ON_RING))
    assert record["counts"] == {"components": 4, "nodes": 4}
    assert f"{8760 * unserved:.6g} MWh (exact)" in output(f"service {TOWN} --q 0.1")
    assert as_json(f"service {TOWN} --q 0.1 --demand peak")["total"] == 3


def test_csv_is_one_table():
    line = f"service {TOWN} --q 0.1"
    assert float(as_csv(line)[0]["unavailability"]) == close(ON_SPUR)
    assert as_csv(f"{line} --table components")[0]["component"] == "bd (b - d)"
    (row,) = as_csv(f"{line} --table indices")
    assert float(row["unserved_high"]) == as_json(line)["unserved"]


def test_switching_counts_for_those_who_wait_for_it():
    record = as_json("service feeder.csv --sources s --rate 0.001 --mttr 10 --switching 2")
    hours = {row["node"]: row["hours"] for row in record["nodes"]}
    assert hours == pytest.approx({"s": 0, "a": 0.012, "b": 0.02}, rel=1e-5)
    assert record["saifi"] == pytest.approx(0.002, rel=1e-5)


def test_traffic_is_the_default_without_sources():
    links = [("a", "b"), ("b", "c")]
    netrel.write(Network(links, p=0.5, traffic={("a", "c"): 8}), "net.json")
    netrel.write(Network(links, p=0.5, traffic={("a", "c"): 8}, sources=["a"]), "fed.json")
    for line in ("net.json", "fed.json --traffic file", "fed.json --no-sources"):
        (pair,) = as_json(f"service {line}")["pairs"]
        assert (pair["from"], pair["to"], pair["yearly"]) == ("a", "c", 6 * 8760)
    assert as_json("service fed.json --traffic all")["unserved"] == 1.75
    assert as_json("service fed.json")["unserved"] == 1.25
    assert as_json("service net.json --without b")["cut_off"] == [["a", "c"]]


@pytest.mark.parametrize("command", ["service", "outages", "zones"])
@pytest.mark.parametrize("rates", ["", "--q 0.1", "--rate 1 --mttr 8"])
@pytest.mark.parametrize(
    ("out", "cut_off", "demand"),
    [("ab", "", 0), ("bd", "d", 5), ("b", "bd", 7), ("r", "abd", 10), ("ra r,b", "abd", 10)],
)
def test_who_is_cut_off_comes_first(command, rates, out, cut_off, demand):
    line = f"{command} {TOWN} {rates} --without {out}"
    record = as_json(f"{line} --top 1")
    assert (record["cut_off"], record["never_served"]) == (list(cut_off), demand)
    first, second = output(line).splitlines()[:2]
    assert first.startswith("out ")
    assert second.endswith(
        f"{demand} MW: {', '.join(cut_off)}" if cut_off else "no node with demand"
    )


def test_what_is_cut_off_does_not_hide_the_rest():
    line = f"service {TOWN} --q 0.1 --without bd"
    record = as_json(line)
    assert record["unserved"] == close(5 + 5 * ON_RING)
    assert (record["rest"]["unserved"], record["rest"]["total"]) == (close(5 * ON_RING), 5)
    order = [(row["node"], row["cut_off"]) for row in record["nodes"]]
    assert order == [("a", False), ("b", False), ("d", True), ("r", False)]
    assert f"{8760 * 5 * ON_RING:.6g} MWh" in output(line)
    assert "a and 2 more (--top all" in output(f"service {TOWN} --without r --top 1")
    assert "10 MW (--top all names them)" in output(f"service {TOWN} --without r --top 0")


def test_without_probabilities_service_says_how_to_get_the_rest():
    line = f"service {TOWN} --without b"
    record, whole = as_json(line), as_json(f"{line} --q 0.1")
    assert set(whole) - set(record) == {"counts", "components", "nodes"}
    assert (record["yearly"], record["saidi"], record["total"]) == (None, None, 10)
    assert "--rate-per-km" in output(line).splitlines()[-1]
    assert [(row["node"], row["demand"]) for row in as_csv(line)] == [("d", "5.0"), ("b", "2.0")]


@pytest.mark.parametrize("command", ["service", "outages"])
def test_what_is_out_needs_no_rate(command):
    line = f"{command} {TOWN} --rate-per-km 1 --mttr 8"
    assert "has no length" in run(line).err
    record = as_json(f"{line} --without bd")
    assert (record["yearly"] if command == "service" else record["outages"][0]["risk"]) > 0


def test_bounds_are_marked_and_a_limit_leaves_the_best():
    links = [(str(u), str(v)) for u, v in grid(14, 14)]
    netrel.write(Network(links, q=1e-3, sources=[links[0][0]]), "wide.json")
    record = as_json("service wide.json --rtol 0.01")
    low, high = record["unserved_bounds"]
    assert (record["exact"], low < high <= 1.01 * low) == (False, True)
    text = output("service wide.json --rtol 0.01")
    assert all(mark in text for mark in ("between", "~", "of the nodes are lower bounds"))
    assert "of the components may be too high or too low" in text
    stopped = run("service wide.json --rtol 0 --max-memory 16M --json")
    least, most = json.loads(stopped.out)["unserved_bounds"]
    assert (stopped.status, least <= high, low <= most) == (1, True, True)


def test_a_study_that_never_began_does_not_say_that_nobody_is_cut_off():
    stopped = run(f"service {TOWN} --q 0.1 --without bd --timeout 0")
    assert (stopped.status, "no node" in stopped.out) == (1, False)


def test_tables_that_are_all_error_are_left_out_for_people():
    line = f"service {TOWN} --q 0.1 --timeout 0"
    text, script = run(line).out, run(f"{line} --json")
    for name in ("components", "nodes"):
        assert f"the {name} cannot be ranked" in text
        assert f"the {name} cannot be ranked" in script.err
        assert len(json.loads(script.out)[name]) == 4
    assert ("the most" in text, "~" in text) == (False, False)


def test_demands_without_sources_draw_a_warning():
    Path("loads.csv").write_text("node,demand\nd,5\n")
    line = "town.csv --node-table loads.csv --q 0.1"
    assert "demands but no sources" in run(f"service {line}").err
    assert "netrel service --sources" in output(f"reliability {line}")
    assert "netrel service gives" in output(f"reliability {TOWN} --q 0.1")


@pytest.mark.parametrize("command", ["service", "outages", "zones"])
@pytest.mark.parametrize(("unit", "shown"), [("\x1b[31mMW", "\\x1b[31mMW"), ("[/x]", "[/x]")])
def test_a_unit_stays_text_in_the_headers(command, unit, shown):
    network = Network([("a", "b")], p=0.5, sources=["a"])
    network = network.with_data(nodes={"demand": [0, 1]}, units={"demand": unit})
    netrel.write(network, "odd.json")
    text = output(f"{command} odd.json")
    headers = [line for line in text.splitlines() if line.startswith(("comp", "down", "zone "))]
    assert ("\x1b" in text, shown in headers[0]) == (False, True)


def test_the_csv_of_a_map_is_flat():
    (row,) = as_csv(f"plot {TOWN} --q 0.1 --kind service --without bd -o map.svg --dpi 20")
    assert (float(row["rest_unserved"]), "rest" in row) == (close(5 * ON_RING), False)
    (row,) = as_csv("plot town.csv --q 0.1 --kind service --without bd -o map.svg --dpi 20")
    assert row["cut_off"] == "r to d; a to d; b to d"


def test_outages_are_ranked_by_risk_or_else_by_loss():
    rows = as_json(f"outages {TOWN} --q 0.1")["outages"]
    found = [([name[:2] for name in row["components"]], row["nodes"], row["risk"]) for row in rows]
    assert found == [
        (["bd"], ["d"], close(0.5)),
        (["ra", "br"], ["a", "b", "d"], close(0.1)),
        (["ab", "br"], ["b", "d"], close(0.07)),
        (["ra", "ab"], ["a"], close(0.03)),
    ]
    rows = as_csv(f"outages {TOWN}")
    assert [(float(row["lost"]), row["risk"]) for row in rows] == [(x, "") for x in (10, 7, 5, 3)]
    assert as_json(f"outages {TOWN} --top 1")["count"] == 4
    assert as_json(f"outages {TOWN} --max-size 1 --demand peak")["outages"][0]["lost"] == 1
    assert "more than 1 component are left out" in output(f"outages {TOWN} --max-size 1")
    assert "cut off: 1 node" in run(f"outages {TOWN} --without bd --csv").err


def test_zones_with_the_most_demand_come_first():
    rows = as_json(f"zones {TOWN} --valves valves.csv")["zones"]
    assert [(row["demand"], row["links"], row["nodes"]) for row in rows] == [
        (5, ["bd"], ["d"]),
        (3, ["ra"], ["a"]),
        (2, ["br"], ["r", "b"]),
        (0, ["ab"], []),
    ]
    assert rows[0]["devices"] == [{"link": "bd", "node": "b", "kind": "real", "id": None}]
    row = as_csv("zones town.csv --valves valves.csv")[0]
    assert (row["demand"], row["devices"]) == ("", "ra at r; ab at b; bd at b")
    assert "--valves gives the real ones" in output("zones town.csv")


@pytest.mark.parametrize(
    ("out", "valves", "cut_off"),
    [
        ("ra", {"ra r", "ab a"}, ["a"]),
        ("a ra", {"ra r", "ab a"}, ["a"]),
        ("ra ab", {"ra r", "ab b"}, ["a"]),
        ("br", {"ra r", "ab b", "bd b"}, ["a", "b", "d"]),
    ],
)
def test_which_valves_to_close(out, valves, cut_off):
    line = f"zones {TOWN} --valves valves.csv --without {out}"
    assert sorted(f"{row['link']} {row['node']}" for row in as_csv(line)) == sorted(valves)
    assert as_json(line)["cut_off"] == cut_off


def test_an_event_takes_out_the_zones_that_need_it():
    links = [Link("a", "b", name="x", needs="duct"), Link("b", "c", name="y")]
    network = Network(links, events={"duct": 0.9}).with_switches([("y", "b")])
    netrel.write(network, "duct.json")
    record = as_json("zones duct.json --without duct")
    assert (record["isolated_links"], record["cut_off"]) == (["x"], None)
    assert record["devices"] == [{"link": "y", "node": "b", "kind": "real", "id": None}]


def test_a_list_of_valves_is_not_cut_short_unasked():
    netrel.write(Network([("hub", f"n{number}") for number in range(30)]), "star.json")
    assert "hub - n29" in output("zones star.json --without hub")


@pytest.mark.parametrize("command", ["service", "outages", "zones"])
def test_labels_stay_text_in_the_studies(command):
    netrel.write(Network([("hub", "=1\x1b[2J"), ("hub", "x")], p=0.5, sources=["hub"]), "odd.json")
    for options in ("", "--without hub", "--csv", "--without hub --csv"):
        done = run(f"{command} odd.json {options}")
        assert (done.status, "\x1b" in done.out + done.err) == (0, False)
    assert not any(
        cell.startswith("=") for row in as_csv(f"{command} odd.json") for cell in row.values()
    )


@pytest.mark.parametrize(
    ("kind", "caption"),
    [("service", "MWh a year"), ("outages", "in MW"), ("zones", "device to operate")],
)
def test_each_study_has_a_map(kind, caption):
    line = f"{TOWN} --q 0.1 --valves valves.csv --without bd"
    assert as_json(f"plot {line} --kind {kind} -o map.svg")["cut_off"] == ["d"]
    assert all(text in Path("map.svg").read_text() for text in (caption, "<!-- down -->"))


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        (f"service {TOWN}", 1, "has no probability"),
        (f"service {TOWN} --q 0.1 --demand peek", 1, "did you mean 'peak'?"),
        (f"service {TOWN} --q 0.1 --traffic file", 1, "--traffic all"),
        (f"service {TOWN} --q 0.1 --traffic all --sources r", 2, "not both"),
        (f"service {TOWN} --q 0.1 --no-sources --demand peak", 1, "--sources"),
        (f"service {TOWN} --q 0.1 --table nodes", 2, "--csv"),
        (f"service {TOWN} --q 0.1 --table pairs --csv", 1, "only components and nodes"),
        (f"service {TOWN} --without bd --table components --csv", 1, "has no probability"),
        (f"service {TOWN} --without bd --table indices --csv", 1, "has no probability"),
        (f"service {TOWN} --without bd --table pairs --csv", 1, "no --table pairs"),
        (f"service {TOWN} --without bd --switching -1", 1, "switching"),
        (f"service {TOWN} --without bd --time -1", 1, "time"),
        (f"zones {TOWN} --no-sources --without bd --demand peek", 1, "did you mean 'peak'?"),
        (f"plot {TOWN} --kind zones --demand peek", 1, "did you mean 'peak'?"),
        ("service feeder.csv --sources s --rate 1 --mttr 8", 1, "--switching 1"),
        (f"outages {TOWN} --no-sources", 1, "--sources"),
        (f"outages {TOWN} --max-size 0", 1, "max-size"),
        (f"zones {TOWN} --without bdd", 1, "did you mean 'bd'?"),
        (f"zones {TOWN} --demand peek", 1, "did you mean 'peak'?"),
        (f"plot {TOWN} --q 0.1 --switching 1", 2, "--kind service"),
        (f"plot {TOWN} --q 0.1 --kind service --terminals a", 2, "--kind network"),
    ],
)
def test_a_wrong_study_is_one_line(line, status, message):
    done = run(line)
    assert (done.status, done.out, done.err.count("\n")) == (status, "", 1)
    assert message in done.err
