"""GeoJSON: lines that are joined by the nodes in their properties, or else by their end points."""

import math
import re
from collections import Counter
from collections.abc import Hashable
from itertools import pairwise
from typing import Any, NamedTuple

from netrel._base.containers import frozen, is_hashable
from netrel._base.errors import InputError
from netrel._base.options import option
from netrel._base.units import KILOMETRE
from netrel._io.columns.table import Column, Table, columns_from, no_such_column
from netrel._io.draft import Draft, LinkDraft, Options, located
from netrel._io.geography import Point, great_circle_km, is_on_earth
from netrel._io.graphs.loose_ends import Path, loose_ends
from netrel._io.inspection import text_of_label
from netrel._io.json_text import items_of, with_floats
from netrel._io.tables.header import find_end_columns
from netrel._io.tables.link_table import links_draft

# End points are the same if they agree to this many decimals, which is 1 cm in degrees.
_DECIMALS = 7
# A loose end this near to another line is pointed out. Either is about a metre.
_NEAR_IN_DEGREES, _NEAR_ON_A_MAP = 1e-5, 1.0
# These name the usual systems of longitude and latitude.
_GEOGRAPHIC_SYSTEM = re.compile(r"CRS84|\b(?:4326|4258|4269|4283)\b")
# Larger coordinates are on no map, and their squares could overflow.
_MOST_COORDINATE = 1e15
_LABEL_TITLES = ("name", "label", "id")


class _Feature(NamedTuple):
    place: str
    properties: dict[str, Any]
    paths: list[Path]
    """The vertices of each part of a line, or the one vertex of a point."""

    def ends(self) -> tuple[Point, Point]:
        return _snapped(self.paths[0][0]), _snapped(self.paths[-1][-1])


def is_geojson(document: dict[str, Any]) -> bool:
    return document.get("type") in ("FeatureCollection", "Feature") and "nodes" not in document


def geojson_draft(document: dict[str, Any], options: Options) -> Draft:
    lines, points = _features(document, options)
    if not lines:
        raise InputError("the GeoJSON has no lines")
    system = document.get("crs")
    is_geographic = (system is None or _GEOGRAPHIC_SYSTEM.search(str(system)) is not None) and all(
        is_on_earth(vertex) for line in lines for path in line.paths for vertex in path
    )
    label_title, options.label = options.label, None
    table = _table(lines)
    table.make_plain_data(options.as_data)
    if find_end_columns(table.meaningful_titles(), options.ends):
        draft = links_draft([(table, len(lines))], options)
        _warn_of_other_geometry(lines, draft)
    else:
        lines = _one_for_each_part(lines, options)
        draft = _joined_by_end_points(lines, _labels_at(points, label_title), options)
        near = _NEAR_IN_DEGREES if is_geographic else _NEAR_ON_A_MAP
        _warn_of_loose_ends(lines, near, options)
    draft.list_all_nodes()
    drawn = [(link, line) for link, line in zip(draft.links, lines, strict=True) if line.paths]
    for link, line in reversed(drawn):
        draft.positions |= dict(zip((link.u, link.v), line.ends(), strict=True))
    _add_points(draft, points, label_title)
    _add_lengths(draft, lines, is_geographic=is_geographic)
    return draft


def _features(document: dict[str, Any], options: Options) -> tuple[list[_Feature], list[_Feature]]:
    """The lines and the points. A feature without a geometry is a line that may name its nodes."""
    lines, points, others = [], [], 0
    is_single = document["type"] == "Feature"
    for place, item in [("the feature", document)] if is_single else items_of(document, "features"):
        match item:
            case {"geometry": dict() | None as geometry} if isinstance(
                item.get("properties"), dict | None
            ):
                own_id = {"id": item["id"]} if "id" in item else {}
                properties = own_id | (item.get("properties") or {})
            case _:
                raise InputError(f"{place} must be an object with a geometry and properties")
        kind, coordinates = (geometry or {}).get("type"), (geometry or {}).get("coordinates")
        with located(place):
            if kind == "Point":
                points.append(_Feature(place, properties, _paths([[coordinates]])))
            elif kind in ("LineString", "MultiLineString", None):
                parts = [coordinates] if kind == "LineString" else coordinates or []
                lines.append(_Feature(place, properties, _paths(parts)))
            else:
                others += 1
    if others:
        options.warnings.append(f"{others} features are neither lines nor points, and are left out")
    return lines, points


def _paths(parts: Any) -> list[Path]:
    try:
        paths = [[(float(x), float(y)) for x, y, *_ in part] for part in parts if part]
    except (TypeError, ValueError, OverflowError):
        raise InputError("the coordinates must be pairs of numbers") from None
    if not all(
        abs(axis) < _MOST_COORDINATE for path in paths for vertex in path for axis in vertex
    ):
        raise InputError("the coordinates must be finite, and of a size that a map has")
    return paths


def _snapped(point: Point) -> Point:
    # Adding zero turns -0.0 into 0.0, which would otherwise give one point two labels.
    return round(point[0], _DECIMALS) + 0.0, round(point[1], _DECIMALS) + 0.0


def _table(features: list[_Feature]) -> Table:
    places = [feature.place for feature in features]
    columns = columns_from(feature.properties for feature in features)
    return Table(columns, places.__getitem__, "property")


def _one_for_each_part(lines: list[_Feature], options: Options) -> list[_Feature]:
    """Split each line whose parts do not follow one another, since it has more than two ends."""
    split = []
    for line in lines:
        if not line.paths:
            raise InputError(
                f"{line.place} has no geometry, and no properties name the two ends of a link; "
                f"set {option('ends')} to their names"
            )
        if all(_snapped(one[-1]) == _snapped(other[0]) for one, other in pairwise(line.paths)):
            split.append(line)
            continue
        split += (line._replace(paths=[path]) for path in line.paths)
        options.warnings.append(
            "some lines are in separate parts, and each part is a link with the line's properties"
        )
    return split


def _label_column(points: list[_Feature], title: str | None) -> Column | None:
    table = _table(points)
    if title is None:
        found = (column for usual in _LABEL_TITLES for column in table.all_called(usual))
        return next(found, None)
    if (column := table.called(title)) is None:
        raise no_such_column(title, "property of a point", table.columns)
    return column


def _labels_at(points: list[_Feature], title: str | None) -> dict[Point, Hashable]:
    """The name of the point at each place. A name that several points have would merge them."""
    column = _label_column(points, title)
    names = {row: frozen(with_floats(cell)) for row, cell in column.cells.items()} if column else {}
    counts = Counter(filter(is_hashable, names.values()))
    return {
        points[row].ends()[0]: name
        for row, name in names.items()
        if is_hashable(name) and counts[name] == 1
    }


def _joined_by_end_points(
    lines: list[_Feature], labels: dict[Point, Hashable], options: Options
) -> Draft:
    links = [
        LinkDraft(*(labels.get(end, f"{end[0]!r},{end[1]!r}") for end in line.ends()))  # type: ignore[arg-type]
        for line in lines
    ]
    return Draft(options, links, link_tables=[_table(lines)], listed_nodes=set())


def _warn_of_loose_ends(lines: list[_Feature], near: float, options: Options) -> None:
    if loose := loose_ends([line.paths for line in lines], [line.ends() for line in lines], near):
        options.warnings.append(
            f"{len(loose)} ends of lines lie on or next to another line without joining it, "
            f"such as that at {loose[0]}; lines join only where their end points are the same, so "
            "snap and split them in a GIS"
        )


def _warn_of_other_geometry(lines: list[_Feature], draft: Draft) -> None:
    """Point out two lines that meet at one end, though their properties say that they do not.

    Such properties are about something else, like the two ends of a whole route.
    """
    first_at: dict[Point, int] = {}
    for number, (line, link) in enumerate(zip(lines, draft.links, strict=True)):
        for end in line.ends() if line.paths else ():
            other = first_at.setdefault(end, number)
            labels, other_labels = ({each.u, each.v} for each in (link, draft.links[other]))
            is_in_series = labels == other_labels and set(line.ends()) != set(lines[other].ends())
            if is_in_series or labels.isdisjoint(other_labels):
                draft.options.warnings.append(
                    f"{lines[other].place} and {line.place} meet at one end, but are joined as "
                    f"their properties say; set {option('as_data')} to those two, to join the "
                    "lines by their end points"
                )
                return


def _add_points(draft: Draft, points: list[_Feature], title: str | None) -> None:
    """Give each point's properties to the node that has its name, or else its place."""
    if not points:
        return
    labels, table, names = draft.labels(), _table(points), _labels_at(points, title)
    by_name = {text_of_label(label): number for number, label in enumerate(labels)}
    by_place = {draft.positions.get(label): number for number, label in enumerate(labels)}
    rows: dict[int, int] = {}
    for row, point in enumerate(points):
        place = point.ends()[0]
        node = by_name.get(text_of_label(names[place])) if place in names else None
        if (node := by_place.get(place) if node is None else node) is not None:
            rows.setdefault(node, row)
            draft.positions[labels[node]] = place
    if len(rows) < len(points):
        draft.options.warnings.append(
            f"{len(points) - len(rows)} points are at no end of a line, or at the same as another, "
            "and are left out"
        )
    table.is_joined = True
    draft.node_tables.append(table.moved({row: [node] for node, row in rows.items()}))


def _add_lengths(draft: Draft, lines: list[_Feature], *, is_geographic: bool) -> None:
    """The lengths along the lines, which a column of lengths overrules. A map has no known unit."""
    unit = KILOMETRE if is_geographic else draft.options.take_length_unit()
    distance = great_circle_km if is_geographic else math.dist
    if unit is not None and any(line.paths for line in lines):
        draft.link_data["length"] = [
            unit.convert(
                math.fsum(distance(*step) for path in line.paths for step in pairwise(path)),
                KILOMETRE,
            )
            if line.paths
            else None
            for line in lines
        ]
