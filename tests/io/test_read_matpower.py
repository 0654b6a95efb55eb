"""MATPOWER cases: their networks, their data, and the code that is followed or refused."""

import math
import random
import re
import warnings
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netrel import InputError, Link, Network
from netrel._io.utilities.matpower import plain_numbers
from samples import MATPOWER, read

# Code that is added to this begins on line 20.
FEEDER = """function mpc = feeder
mpc.baseMVA = 10;
mpc.bus = [
1 3 0    0  0 0 1 1 0 110 1 1.1 0.9;
2 1 100  60 0 0 1 1 0 20  1 1.1 0.9;
9 4 70   0  0 0 1 1 0 20  1 1.1 0.9;
3 1 -40  0  0 0 1 1 0 20  1 1.1 0.9;
4 1 2500 0  0 0 2 1 0 20  1 1.1 0.9;
];
mpc.gen = [
1 0 0 0 0 1 10 1 50 0;  1 0 0 0 0 1 10 1 7.5 0;
1 0 0 0 0 1 10 1 -3 -9; 4 0 0 0 0 1 10 0 20 0;
];
mpc.branch = [
1 2 4 8 0 40 0 0 0    0 1 -360 360;
1 4 4 8 0 15 0 0 0    0 0 -360 360;
2 3 2 6 0 0  0 0 0    0 1 -360 360;
3 4 1 2 0 12 0 0 0.98 0 1 -360 360;
];
"""


@pytest.mark.parametrize("prefix", ["mpc.", "grid.", ""])
def test_matpower(prefix):
    links = [Link(1, 2, name="branch 1"), Link(1, 2, name="branch 2"), Link(2, 30, name="branch 4")]
    network = read(MATPOWER.replace("mpc.", prefix), q=0.1)
    assert network == Network(links, nodes=[1, 2, 30, 5], sources=[1], q=0.1)
    assert set(map(type, network.nodes)) == {int}
    assert network.node_data["demand"].tolist() == [0, 50 / 3, 7, 0]
    assert network.link_data["BR_X"].tolist() == [0.1 / 16] * 3


def test_data():
    network = read(FEEDER + "mpc.bus_name = {'A #1 '; 'B''s 5%'; 'off'; 'C]...'; \"D\"}; % it's")
    nodes, links = network.node_data, network.link_data
    assert nodes["demand"].tolist() == [0, 100, 0, 2500]
    assert nodes["PD"].tolist() == [0, 100, -40, 2500]
    assert nodes["supply"].tolist() == [57.5, 0, 0, 0]
    assert nodes["BUS_AREA"].tolist() == [1, 1, 1, 2]
    assert nodes["bus_name"].tolist() == ["A #1", "B's 5%", "C]...", "D"]
    assert links["kind"].tolist() == ["transformer", "line", "transformer"]
    np.testing.assert_array_equal(links["capacity"], [40, math.nan, 12])
    assert links["BR_X"].tolist() == [8, 6, 2]
    assert not {"BUS_I", "F_BUS", "T_BUS", "BR_STATUS"} & {*nodes, *links}
    assert [network.units[name] for name in ("demand", "capacity")] == ["MW", "MVA"]


def test_a_capacity_that_is_unknown_everywhere_is_left_out():
    assert "capacity" not in read(MATPOWER).link_data


@pytest.mark.parametrize(
    ("prefix", "added", "name"),
    [("mpc.", " 7", "column 14"), ("mpc.", " 7 0 0 0", "PF"), ("", " 7 0", "PT")],
)
def test_later_columns_are_named_by_the_version_and_the_width(prefix, added, name):
    case = FEEDER.replace(" 360;", f" 360{added};").replace("mpc.", prefix)
    assert read(case).link_data[name].tolist() == [7] * 3


def test_a_conversion_of_units_is_followed():
    network = read(
        FEEDER
        + """[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
            VA, BASE_KV] = idx_bus;
        volts = mpc.bus(2, BASE_KV) * 1e3;  % the feeder's own level
        ohms = volts^2 / (mpc.baseMVA * 1e6);
        mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / ohms;
        mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
        factor = 0.8;
        mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(factor));
        mpc.bus(:, PD) = factor * ...
            mpc.bus(:, PD);
        """
    )
    assert network.node_data["demand"] == pytest.approx([0, 0.08, 0, 2])
    assert network.node_data["QD"] == pytest.approx([0, 0.06, -0.024, 1.5])
    assert network.link_data["BR_R"] == pytest.approx([0.1, 0.05, 0.025])


HALVE = "mpc.bus(:, PD) = mpc.bus(:, PD) / 2;"


@pytest.mark.parametrize(
    ("code", "demand"),
    [
        ("mpc.bus(:, 3:4) = mpc.bus(:, 3:4) .* 2;", [200, 5000]),
        ("mpc.bus(:, PD) /= 2 + 2", [25, 625]),
        ("mpc.bus(end, 3) = 1;", [100, 1]),
        ("mpc.bus([2; 5], PD) = [3 4];", [3, 4]),
        ("mpc.bus(mpc.bus(:, BUS_AREA) == 2, PD) = 6;", [100, 6]),
        ("mpc.bus(mpc.bus(:, 1) > 0, PD) = 6;", [6, 6]),
        ("bus(:, PD) = 0; old = mpc.bus'; mpc", [100, 2500]),
        (f"if 0\n{HALVE}\nend", [100, 2500]),
        (f"on = true; if on {HALVE} end", [50, 1250]),
        (f"n = 2; if n == 1, {HALVE} elseif ~(n < 2), {HALVE} else, {HALVE} end", [50, 1250]),
        (f"if false\nfor k = 1:3\n{HALVE}\nend\n{HALVE}\nend\n{HALVE}", [50, 1250]),
        (f"if 1\nelse if 1\n{HALVE}\nend\n{HALVE}\nend", [100, 2500]),
        (f"for k = 1:3\ndisp(k)\nend\n{HALVE}", [50, 1250]),
        (f"return;\n{HALVE}", [100, 2500]),
        (f"%{{\n{HALVE}\n%}}\ndisp('{HALVE}')", [100, 2500]),
        (f"disp('50%'); {HALVE}", [50, 1250]),
    ],
)
def test_code_that_is_plain_is_followed(code, demand):
    assert read(FEEDER + code).node_data["demand"][[1, 3]].tolist() == demand


@pytest.mark.parametrize(
    "code",
    [
        "mpc.bus(:, PD) = loads(2026);",
        "mpc.bus(:, PD) = mpc.bus(:, PD) * mpc.bus(:, QD);",
        "mpc.bus(:, PD) = 1 / mpc.bus(:, PD);",
        "mpc.bus(:, PD) = sqrt(-1);",
        "mpc.bus(7, PD) = 1;",
        "mpc.bus(1:1e12, PD) = 1;",
        "mpc.bus(:, QD) = rand(5, 1); mpc.bus(:, PD) = mpc.bus(:, QD);",
        "k = 2; k = f(k); mpc.bus(:, PD) = k;",
        "k = 2; if nargin, k = 3; end; mpc.bus(:, PD) = k;",
        "k = 2; [k, m] = f(); mpc.bus(:, PD) = k;",
        "PF = power_factor(); mpc.bus(:, PD) = mpc.bus(:, PD) * PF;",
        "PD = 3; for k = 1:5, mpc.bus(k, PD) = 0; end",
        "copy = mpc; copy.bus(:, PD) = 0;",
        f"if nargin > 0, {HALVE} end",
        f"if nargin > 0, return; end; {HALVE}",
        f"for k = 1:2 {HALVE} end",
        f"on = 0; while more(), if on, {HALVE} end; on = 1; end",
        f"return; function mpc = halved(mpc), {HALVE}",
        "mpc = scale_load(2, mpc);",
        "[mpc.bus, mpc.gen] = scale_load(2, mpc.bus, mpc.gen);",
        "winter_loads;",
    ],
)
def test_other_code_on_the_loads_leaves_the_demand_out(code):
    with pytest.warns(UserWarning, match="line 20 is code") as caught:
        network = read(FEEDER + code)
    assert any("left out: demand, PD" in str(warning.message) for warning in caught)
    assert not {"demand", "PD"} & set(network.node_data)
    assert network == read(FEEDER)


def test_only_the_column_that_is_not_known_is_left_out():
    with pytest.warns(UserWarning, match="line 15: 'big' is not a number, .*: capacity, RATE_A$"):
        network = read(FEEDER.replace(" 40 ", " big "))
    assert "capacity" not in network.link_data
    assert "RATE_B" in network.link_data


def test_plain_code_may_switch_a_branch():
    network = read(FEEDER + "mpc.branch(2, BR_STATUS) = 1; mpc.branch(3, 11) = 0;")
    assert [link.name for link in network.links] == ["branch 1", "branch 2", "branch 4"]


def test_code_that_is_switched_off_is_not_refused():
    code = "fixed = 0;\nif fixed\n  mpc.gen(find(k), PMAX) = f(3);\nend\n"
    assert read(FEEDER + code) == read(FEEDER)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("50/3", 50 / 3),
        ("50 / 4", 12.5),
        ("5 - 2", 3),
        ("5- 2", 3),
        ("(5 -2)*2", 6),
        ("12/sqrt(16)", 3),
        ("2^3^2", 64),
        ("9+-2^2", 5),
        ("2^-1*4", 2),
        ("8/2/2", 2),
        ("1.5d1", 15),
        ("2*mpc.baseMVA", 20),
    ],
)
def test_arithmetic_in_a_cell(cell, value):
    network = read(FEEDER.replace("10 0 20 0", f"10 1 {cell} -1"))
    assert network.node_data["supply"][-1] == value


def test_closed_switches_are_links():
    network = read(FEEDER + "mpc.switch = [1 3 0 0 0 9 1; 2 4 0 0 1 80 1; 1 4 0 0 1 9 0];")
    assert network.links[3:] == (Link(2, 4, name="switch 2"),)
    assert network.link_data["kind"][3] == "switch"
    assert network.link_data["capacity"][3] == 80
    assert math.isnan(network.link_data["BR_R"][3])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MATPOWER + "mpc.dcline = [1 5 1];", "DC lines"),
        (MATPOWER + "mpc = outage(mpc);", "line 27 is code"),
        (MATPOWER.replace("%\t1 5", "\t1 4"), "end at an isolated bus"),
        (FEEDER + "mpc.ne_branch = [1 3 0.1];", r"candidates .*\(mpc.ne_branch\)"),
        (FEEDER + "mpc.busdc = [1 1]; mpc.branchdc = dc();", r"\(mpc.busdc, mpc.branchdc\)"),
        (FEEDER + "mpc.line3p = [1 1 2];", "three-phase"),
        (FEEDER + "mpc.switch = [1 3 1];", "switches that are not"),
        (FEEDER + "mpc.switch = [1 8 0 0 1 9 1];", "switches that are not"),
        (FEEDER + "mpc.switch = [1 3 0 0 1 9 1]; mpc.switch(1, 5) = 0;", "switches that are not"),
        (FEEDER + "mpc.ties = [ % from, to\n 1 3];", r"may hold links, .*\(mpc.ties\)"),
        (FEEDER + "mpc.ties = {'a' 1 3};", r"may hold links, .*\(mpc.ties\)"),
        (FEEDER + "mpc.bus_name = {'A'; 'B'};", "line 20: bus_name is not one name a bus"),
        (FEEDER + "mpc.gen(:, PMAX) = 0;", "has no source; .* the reference bus 1"),
        (FEEDER + "mpc.gen(1:2, 9) = 0; mpc.gen(4, 8) = 1;", "reference bus 1 has no Pmax"),
    ],
)
def test_what_is_left_out_is_warned_of(content, message):
    with pytest.warns(UserWarning, match=message):
        read(content)


def test_what_holds_no_links_draws_no_warning():
    fields = "mpc.dcline = [];\nmpc.gencost = [2 0 0];\nmpc.fuel = {'a b'; 'c'};\nmpc.age = [1; 2];"
    assert read(FEEDER + fields) == read(FEEDER)


def test_a_bracket_that_is_left_open_elsewhere_hides_no_matrix():
    assert read(FEEDER.replace("mpc.gen =", "mpc.areas = [1 1;\nmpc.gen =")) == read(FEEDER)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 3e1", "2 31", "line 24: there is no bus 31"),
        ("\t5\t2", "\t2\t2", "line 11: 2 is not a new"),
        ("\t5\t2", "\t5\t7", "line 11: the bus type must be"),
        ("2 5 0 0.1", "2 5 0.1", "line 23: 10 columns of branch, not 11"),
        ("0 0 0 0 0 0 0;", "0 0 0 0 0 0 2;", "line 23: a branch's status must be 0 or 1, not 2"),
        ("Inf", "big", "line 14: 'big' is not a number"),
        ("Inf", "NaN", "line 14: 'NaN' is not a number"),
        ("1 100 1 Inf", "1 50 + 1 Inf", "line 15: 10 columns of gen, not 9"),
        ("[BR_R BR_X]) =", "BR_STATUS) =", "line 26: .*code is never run"),
        ("[BR_R BR_X]) =", "11) =", "line 26: .*code is never run"),
        ("[BR_R BR_X]) =", "column) =", "line 26: .*code is never run"),
        ("[BR_R BR_X]) =", "3) = []; x =", "line 26: .*code is never run"),
        ("(:, [BR_R BR_X]) =", "(mpc.branch(:, 1) == 2, :) =", "line 26: .*never run"),
        ("(:, [BR_R BR_X]) =", "([1; 2], 11) =", "line 26: .*never run"),
        ("];\nmpc.gen", "]';\nmpc.gen", "line 6: .*code is never run"),
        ("mpc.gen", "mpc.generators", "no matrix mpc.gen"),
    ],
)
def test_a_bad_case_names_its_fault(old, new, message):
    assert old in MATPOWER
    with pytest.raises(InputError, match=message):
        read(MATPOWER.replace(old, new))


def test_a_case_with_only_three_phase_buses_says_so():
    with pytest.raises(InputError, match=r"no bus .*three-phase"):
        read("mpc.bus = [];\nmpc.gen = [];\nmpc.branch = [];\nmpc.bus3p = [1 3];")


def test_plain_numbers_are_the_floats_that_python_gives(monkeypatch):
    monkeypatch.setattr(plain_numbers, "_CHUNK_CHARACTERS", 2000)
    rng = random.Random(1)

    def cell():
        if rng.random() < 0.05:
            return rng.choice(["1e-05", "-Inf", "+.5", "5.", "007", repr(rng.random()), "9" * 25])
        return f"{rng.uniform(-1, 1) * 10 ** rng.randrange(7):.{rng.randrange(9)}f}"

    rows = [[cell() for _ in range(7)] for _ in range(2000)]
    values = plain_numbers.plain_numbers(";\n".join(map("\t".join, rows)))
    assert values.tolist() == [list(map(float, row)) for row in rows]


@pytest.mark.parametrize("cell", ["1.2.3", ".-5", ".", "-.", "-", "1-2", "5/3", "1 2", "e", "½"])
def test_what_is_no_plain_number_is_not_taken_for_one(cell):
    assert plain_numbers.plain_numbers("1.5 2\n" * 20 + f"3 {cell}") is None


ends = st.integers(1, 5)
branches = st.lists(st.tuples(ends, ends, st.booleans()), min_size=1)
gaps = st.sampled_from([" ", "\t", " \t ", ", "])


@settings(max_examples=60)
@given(branches, st.sets(ends, min_size=1), gaps, st.sampled_from([";", "\r\n", "; % ]\n"]))
def test_any_case_comes_back(branches, fed, gap, row_end):
    matrices = {
        "bus": [(bus, 1) for bus in range(1, 6)],
        "gen": [(bus, *[0] * 6, 1, 9.5) for bus in fed],
        "branch": [(u, v, *[-0.5] * 8, int(is_on)) for u, v, is_on in branches],
    }
    network = read(
        "".join(
            f"mpc.{name} = [{row_end.join(gap.join(map(str, row)) for row in rows)}];\n"
            for name, rows in matrices.items()
        )
    )
    in_service = [(u, v) for u, v, is_on in branches if is_on]
    assert [(link.u, link.v) for link in network.links] == in_service
    assert network.sources == tuple(sorted(fed))


def test_damaged_code_gives_a_network_or_an_input_error():
    code = f"k = [1 2];\nif k(1) > 2, {HALVE} else\nmpc.bus(k, 3:end) = -2^3;\nend\n"
    words = re.findall(r"[\w.]+|\s+|.", FEEDER + code + "mpc.switch = [2 4 0 0 1 80 1];")
    odd_words = [*"()[]{}'\":=,;~\n", "...", "Inf", "NaN", "1e999", "0", "end", ""]
    rng = random.Random(2)
    for _ in range(300):
        damaged = words.copy()
        for _ in range(2):
            damaged[-rng.randrange(rng.choice([80, len(words)]))] = rng.choice(odd_words)
        with suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            assert isinstance(read("".join(damaged), "case.m"), Network)
