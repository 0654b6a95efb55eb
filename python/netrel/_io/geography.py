"""Distances between points that are given as (longitude, latitude), in degrees."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from netrel._network.components import LinkDraft

Point: TypeAlias = tuple[float, float]
_MEAN_RADIUS_KM = 6371.0088


def is_on_earth(point: Sequence[float]) -> bool:
    """Whether the point lies within the ranges of longitudes and latitudes."""
    return abs(point[0]) <= 180 and abs(point[1]) <= 90


def great_circle_km(a: Sequence[float], b: Sequence[float]) -> float:
    """The distance on a sphere, by the haversine formula, which is accurate for near points."""
    east, north = math.radians(b[0] - a[0]), math.radians(b[1] - a[1])
    cosines = math.cos(math.radians(a[1])) * math.cos(math.radians(b[1]))
    haversine = math.sin(north / 2) ** 2 + cosines * math.sin(east / 2) ** 2
    # Rounding can take the haversine of opposite points just above 1.
    return 2 * _MEAN_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1.0)))


def great_circles(links: Iterable[LinkDraft], points: Mapping[Any, Point]) -> list[float | None]:
    """The distance between the ends of each link, or None where one of them has no point."""
    ends = ((points.get(link.u), points.get(link.v)) for link in links)
    return [great_circle_km(a, b) if a and b else None for a, b in ends]
