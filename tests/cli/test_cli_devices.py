"""What the commands say of devices and standby links, and of what they assume about them."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from command import as_csv, as_json, output, run

FILES = {
    # A line from s, with a tie to the source t that is normally open.
    "tied.csv": "name,from,to,switch,standby\nL1,s,a,from,\nL2,a,b,from,\ntie,b,t,,yes\n",
    "bare.csv": "name,from,to,length (km)\nL1,s,a,0\nL2,a,b,2\nL3,b,t,0\n",
    "both.csv": "name,from,to,breaker,switch\nL1,s,a,from,\nL2,a,b,,from\n",
    "valves.csv": "id,link,node\nV7,L2,a\n,L3,b\n",
    "wrong.csv": "link,node\nL1,s\nL2,t\n",
}
STUDIES = ["service", "outages", "zones"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_text(content)


@pytest.mark.parametrize(
    ("line", "rows", "count"),
    [
        ("tied.csv --without L2", ["L2 a real", "tie b standby"], 1),
        ("tied.csv --without tie", ["tie b standby", "tie t standby"], 0),
        ("bare.csv --without L2", ["L2 a assumed", "L2 b assumed"], 0),
        ("bare.csv --valves valves.csv --without L2", ["L2 a real", "L3 b real"], 2),
    ],
)
def test_only_real_devices_are_to_be_operated(line, rows, count):
    for found in (as_csv(f"zones {line}"), as_json(f"zones {line}")["devices"]):
        assert [f"{row['link']} {row['node']} {row['kind']}" for row in found] == rows
    text = output(f"zones {line}")
    assert (f" {count} to operate" in text, text.count("none: ")) == (True, len(rows) - count)
    assert ("tie is itself a standby link" in text) == line.endswith(" tie")


def test_the_list_of_zones_marks_what_is_no_device():
    assert "L2 at a; tie at b (standby)" in [row["devices"] for row in as_csv("zones tied.csv")]


def test_valves_go_by_their_ids():
    line = "zones bare.csv --valves valves.csv --without L2"
    assert [row["id"] for row in as_json(line)["devices"]] == ["V7", None]
    assert output(line).split("\nV7")[1].split()[:2] == ["L2", "a"]


def test_a_valve_at_a_wrong_node_has_its_place():
    error = run("zones bare.csv --valves wrong.csv").err
    assert "wrong.csv: line 3: 't' is at neither end of the link 'L2'" in error


def test_a_source_inside_must_be_shut_down():
    line = "zones bare.csv --valves valves.csv --sources s --without"
    assert as_json(f"{line} L1")["sources_to_shut_down"] == ["s"]
    assert "shut down      1 source inside as well: s" in output(f"{line} L1")
    assert "shut down: 1 source" in run(f"{line} L1 --csv").err
    assert as_json(f"{line} L2")["sources_to_shut_down"] == []
    assert "shut down" not in output(f"{line} L2")


@pytest.mark.parametrize("command", STUDIES)
def test_every_study_says_what_it_assumes(command):
    bare, tied = (
        output(f"{command} {file} --sources s --q 0.1") for file in ("bare.csv", "tied.csv")
    )
    assert ("isolated by itself" in bare, "isolated by itself" in tied) == (True, False)
    assert ("where they help: tie (b - t)" in tied, "standby" in bare) == (True, False)


@pytest.mark.parametrize("command", STUDIES)
def test_who_depends_on_standby_links(command):
    line = f"{command} tied.csv --sources s t --without L1"
    record = as_json(line)
    assert (record["cut_off"], record["on_standby"]) == (["a"], ["b"])
    assert "served only through standby links: b\n" in output(line)


@pytest.mark.parametrize(
    ("file", "has_effect"),
    [
        ("bare.csv", False),
        ("bare.csv --valves valves.csv", False),
        ("both.csv", True),
        ("tied.csv --sources t", True),
    ],
)
def test_switching_that_can_have_no_effect_says_so(file, has_effect):
    line = f"service {file} --sources s --rate 1 --mttr 8 --switching"
    assert (as_json(f"{line} 1")["saidi"] > as_json(f"{line} 0")["saidi"]) == has_effect
    assert ("--switching has no effect" in output(f"{line} 1")) != has_effect


@pytest.mark.parametrize(
    ("command", "warns"),
    [("reliability", True), ("cuts", True), ("info", False), ("service", False), ("zones", False)],
)
def test_valves_that_are_ignored_draw_a_warning(command, warns):
    done = run(f"{command} bare.csv --q 0.1 --valves valves.csv")
    assert (done.status, "--valves has no effect" in done.out + done.err) == (0, warns)


def test_links_that_never_fail_for_want_of_length_are_counted():
    line = "service bare.csv --rate-per-km 1 --mttr 8"
    assert "alone; there are 2," in run(line).err
    assert "alone; there is 1," in run(f"{line} --without L1").err
    assert run(f"{line} --rate 0.1").err == ""


def test_an_error_follows_the_last_note_in_a_shared_pipe():
    words = [sys.executable, "-m", "netrel", "service", "bare.csv", "--q", "0.1", "--timeout", "0"]
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    done = subprocess.run(
        words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=buffered, check=False
    )
    *_, note, error = done.stdout.decode().splitlines()
    assert ("cannot be ranked" in note, error.startswith("netrel: error")) == (True, True)
