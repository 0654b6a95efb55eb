"""Small files in the forms that other programs write, and what the command makes of each."""

import json
import shlex

import pytest

from command import run
from support import DATA, close

INPUTS = DATA / "inputs"
# The file and its options, the reliability by the meaning that its program gives it, and the words
# of the warning if it gets one.
FOLLOWED = [
    ("streets_both_ways.graphml --p 0.9 --terminals 1 2", 0.9, None),
    ("gephi_type_directed.csv --p 0.9 --sources A", 0.81, None),
    ("yed_no_arrows.graphml --p 0.9 --sources A", 0.972, "read as they are drawn"),
    ("out_of_service.csv --p 0.9", 0.81, "'in_service' marks 1 of the links"),
    ("well_as_negative_demand.inp --p 0.9 --terminals J1", 0.99, None),
    ("prv_fixed_open.inp --p 0.9", 0.81, None),
    ("nul_padded.inp --p 0.9", 0.81, None),
    ("units_row.csv --p 0.9", 0.81, "line 2 is read as the units"),
    ("failure_rate.csv", 17520 / 17530, None),
    ("mtbf.csv", 0.99, None),
    ("mttr_duration.xlsx", 8760 / 8764, "'mttf' names no known unit of time"),
    ("label_format_prefix.xlsx", 0.99, None),
    ("r_missing_NA.csv --p 0.5", 0.45, None),
    ("networkx_dicts.edgelist", 0.81, None),
    ("networkx_default.edgelist --p 0.9", 0.81, None),
    ("graphml_same_key_id.graphml --p 0.9", 0.9, None),
    ("d3_names.json", 0.9, None),
    ("pmax_fraction.m --p 0.9", 0.81, None),
    ("dead_code_pmax.m --p 0.9", 0.81, None),
    ("roads.tntp --p 0.9 --terminals 1 2", 0.9, None),
    ("sndlib_native.txt --p 0.9", 0.9, None),
    ("lines.geojson --p 0.9", 0.9, None),
    ("workbook_trafo_sheet.xlsx --p 0.9", 0.729, None),
    ("switch_table.m --p 0.9", 0.81, None),
    ("hours_a_year.csv", 87600 / 87604, "'Unavailability' is in hours a year"),
    ("load_columns.csv --p 0.9", 0.81, "'P', 'Q' cannot be probabilities"),
    ("single_quotes.csv --p 0.9", 0.81, None),
    ("water_graph_directed.graphml --p 0.9 --sources R1", 0.972, "a graph of WNTR's"),
    ("water_model.json --p 0.9", 0.81, None),
    ("ends_a_and_z.xlsx --p 0.9", 0.81, None),
]
# The file and its options, the words of its message, and the option that it names with the
# reliability that this gives.
DOUBTED = [
    ("every_link_twice.csv --p 0.9", "listed in both directions", "--merge-opposite", 0.81),
    ("unit_weights.txt --p 0.9", "a probability of 1", "--as-data p", 0.81),
    ("igraph_numeric_names.gml --terminals 1 2", "the label of another", "--label name", 0.45),
    ("slack_pmax_zero.m --p 0.9 --terminals 2 3", "has no source", "--sources 1", 0.81),
    ("unbuilt_pipe.inp --p 0.9", "a diameter below 1 mm", "--without P101", 0.9),
    ("label_period.csv", "'Kiel' and 'Kiel.' look alike", None, None),
    ("float_labels.csv", "'2.0' and '2' look alike", None, None),
    ("matrix_3x3.txt --p 0.9", "looks like a connection matrix", None, None),
    ("three_phase_part.m --p 0.9", "three-phase network are left out", None, None),
    ("never_reached.inp --p 0.9", "'Stub7' can never be reached", None, None),
    ("same_id_per_group.csv --events 0.9", "are called 'L1'", None, None),
    ("counts_first.txt --p 0.9", "line 1 looks like a count", None, None),
    ("grid_v33.raw --p 0.9", "this is a PSS/E RAW case", None, None),
]


def answer(line):
    name, *options = shlex.split(line)
    done = run(["reliability", str(INPUTS / name), *options, "--json"])
    return json.loads(done.out)["reliability"] if done.status == 0 else None, done.err


def test_every_file_is_tried():
    tried = {case[0].split()[0] for case in FOLLOWED + DOUBTED}
    assert tried == {path.name for path in INPUTS.iterdir()}


@pytest.mark.parametrize(("line", "reliability", "warning"), FOLLOWED)
def test_a_sure_meaning_is_followed(line, reliability, warning):
    value, messages = answer(line)
    assert value == close(reliability)
    assert warning in messages if warning else not messages


@pytest.mark.parametrize(("line", "doubt", "remedy", "reliability"), DOUBTED)
def test_a_doubt_is_named_with_its_way_out(line, doubt, remedy, reliability):
    _, messages = answer(line)
    assert doubt in messages
    if remedy:
        assert remedy.split()[0] in messages
        assert answer(f"{line} {remedy}")[0] == close(reliability)
