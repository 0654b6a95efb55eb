"""The commands `availability` and `mttf`, and the pointer to `service`."""

from pathlib import Path

import pytest
from scipy import stats

import netrel
from command import as_csv, as_json, output, run
from support import close, grid

FILES = {
    "twin.csv": "u,v,mttf,mttr\na,b,9,1\na,b,9,1\n",
    "days.csv": "u,v,mttf (days),mttr (days)\na,b,72,1\n",
    "plain.csv": "u,v,p,length (km)\na,b,0.9,2\na,b,0.9,2\n",
    "bare.csv": "u,v\na,b\n",
    "loads.csv": "node,demand\nb,5\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_text(content)


def test_availability_of_two_parallel_links():
    # Both are down for 1% of the time, and the first of two repairs takes half an hour.
    record, (row,) = as_json("availability twin.csv"), as_csv("availability twin.csv")
    assert (record["exact"], record["time_unit"]) == (True, "hours")
    assert record["unavailability"] == float(row["unavailability_high"]) == close(0.01)
    assert record["failures_per_year"] == close(0.02 * 8760)
    assert output("availability twin.csv").splitlines()[-4:] == [
        "downtime       5,256 minutes a year",
        "failures       175.2 a year",
        "mean up time   49.5 hours",
        "mean down time 0.5 hours",
    ]


def test_mean_times_keep_the_unit_of_the_file():
    record = as_json("availability days.csv")
    assert (record["time_unit"], record["mean_up_time"]) == ("days", close(72))
    assert record["failures_per_year"] == close(5)
    assert "72 days" in output("mttf days.csv --no-repair")


def test_availability_has_bounds_also_at_a_limit():
    links = [(str(u), str(v)) for u, v in grid(14, 14)]
    netrel.write(netrel.Network(links, p=netrel.Repairable(999, 1)), "wide.json")
    record = as_json("availability wide.json --rtol 1e-2")
    assert not record["exact"]
    for name in ("unavailability", "failures_per_year", "mean_down_time"):
        assert record[f"{name}_low"] < record[name] < record[f"{name}_high"] < 1.1 * record[name]
    stopped = run("availability wide.json --rate 100 --mttr 20 --max-memory 16M")
    assert (stopped.status, "not exact" in stopped.out) == (1, True)
    assert "mean down time between" in stopped.out


@pytest.mark.parametrize(
    ("line", "mean", "unit"),
    [
        ("twin.csv --no-repair", 13.5, "hours"),
        ("plain.csv --rate 2", 1.5 * 4380, "hours"),
        ("plain.csv --rate-per-km 0.5", 1.5 * 8760, "hours"),
        ("worn.json", 50, None),
    ],
)
def test_mean_lives(line, mean, unit):
    netrel.write(netrel.Network([("a", "b", stats.uniform(0, 100))]), "worn.json")
    record = as_json(f"mttf {line}")
    assert (record["mttf"], record["time_unit"]) == (pytest.approx(mean, rel=1e-7), unit)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mttf twin.csv", "--no-repair"),
        ("mttf plain.csv --rate 1 --mttr 8", "netrel availability"),
        ("mttf plain.csv", "give --rate"),
        ("mttf bare.csv", "has no lifetime: give --rate or --rate-per-km, or lifetimes"),
        ("availability plain.csv", "has no rates"),
    ],
)
def test_repairs_are_never_assumed_or_dropped_unasked(line, message):
    done = run(line)
    assert (done.status, done.out, message in done.err) == (1, "", True)


@pytest.mark.parametrize("command", ["reliability", "importance"])
def test_demands_and_traffic_point_people_to_service(command):
    netrel.write(netrel.Network([("a", "b", 0.9)], traffic={("a", "b"): 2}), "traffic.json")
    for file in ("plain.csv --node-table loads.csv", "traffic.json"):
        assert "netrel service" in output(f"{command} {file}").splitlines()[-1]
        for form in ("--json", "--csv"):
            done = run(f"{command} {file} {form}")
            assert "service" not in done.out + done.err
    assert "service" not in output(f"{command} plain.csv")
