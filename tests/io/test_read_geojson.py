import json

import pytest

from netrel import InputError, Link
from netrel._network.data import values_of
from samples import read
from support import close

KM_A_DEGREE = 111.19508023353292


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def line(*vertices, **properties):
    return feature("LineString", vertices, **properties)


def collection(*features, **options):
    return read(json.dumps({"type": "FeatureCollection", "features": features}), **options)


def test_properties_name_the_nodes_before_the_geometry_does():
    network = collection(
        line([0, 0], [1, 0], [1, 1], source="a", target="b", p=0.5, kV=20),
        line([5, 5], [5, 6], source="b", target="c", length_m=250),
    )
    assert network.links == (Link("a", "b", 0.5), Link("b", "c"))
    assert network.link_data["length"].tolist() == [close(2 * KM_A_DEGREE), 0.25]
    assert values_of(network.link_data["kV"]) == [20, None]
    assert network.positions == {"a": (0, 0), "b": (1, 1), "c": (5, 6)}


def test_lines_join_at_their_end_points_which_points_may_name():
    network = collection(
        line([0, 0], [1, 0, 35], name="x"),
        feature("MultiLineString", [[[1.00000001, -0.0], [2, 0]], [[2, 0], [3, 0]]]),
        feature("Point", [1, 0], name="Ulm", demand=4, source=True),
    )
    assert network.links == (Link("0.0,0.0", "Ulm", name="x"), Link("Ulm", "3.0,0.0"))
    assert network.sources == ("Ulm",)
    assert values_of(network.node_data["demand"]) == [None, 4, None]


def test_properties_that_belie_the_geometry_are_pointed_out():
    route = [line([x, 0], [x + 1, 0], origin="Kiel", destination="Ulm") for x in (0, 1)]
    with pytest.warns(UserWarning, match="meet at one end, but are joined as their properties"):
        assert len(collection(*route).nodes) == 2
    assert len(collection(*route, as_data=["origin", "destination"]).nodes) == 3


def test_a_line_out_of_service_takes_its_own_end_with_it():
    with pytest.warns(UserWarning, match="left out"):
        network = collection(line([0, 0], [1, 0], status=1), line([1, 0], [2, 0], status=0))
    assert list(network.positions.values()) == [(0, 0), (1, 0)]


def test_a_map_has_lengths_only_in_a_unit_that_is_given():
    pipe = line([500_000, 0], [500_300, 400])
    assert "length" not in collection(pipe).link_data
    assert collection(pipe, length_unit="m").link_data["length"].tolist() == [0.5]


@pytest.mark.parametrize(
    ("other", "message", "link_count"),
    [
        (line([1, 0], [1, 1]), "lie on or next to another line without joining it", 2),
        (line([0.5, 0], [1, 1]), "lie on or next to another line", 2),
        (line([2.000005, 0], [3, 0]), "lie on or next to another line", 2),
        (feature("MultiLineString", [[[2, 0], [3, 0]], [[4, 0], [5, 0]]]), "separate parts", 3),
        (feature("Polygon", []), "neither lines nor points", 1),
        (feature("Point", [9, 9]), "1 points are at no end of a line", 1),
    ],
)
def test_what_does_not_join_is_pointed_out(other, message, link_count):
    with pytest.warns(UserWarning, match=message):
        assert len(collection(line([0, 0], [1, 0], [2, 0]), other).links) == link_count


@pytest.mark.parametrize(
    ("item", "message"),
    [
        (feature("Point", [0, 0]), "has no lines"),
        (line([0, "east"], [1, 1]), r"features\[0\]: the coordinates must be pairs of numbers"),
        ({"geometry": None}, r"features\[0\] has no geometry"),
        (7, r"features\[0\] must be an object"),
    ],
)
def test_bad_geojson_names_its_fault(item, message):
    with pytest.raises(InputError, match=message):
        collection(item)
