"""The plan as GeoJSON (RFC 7946)."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers.itinerary import instance_of, itineraries, off_target
from gpu_psmsbr.writers.json_text import json_text
from gpu_psmsbr.writers.palette import truck_colour

_DECIMALS = 6  # about 10 cm
_STOP_PROPERTIES = ("action", "station", "name", "pickup", "dropoff", "load", "arrival")


def geojson_text(plan: Plan) -> str:
    features = ",\n".join(map(json_text, _features(plan)))
    return f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'


def _features(plan: Plan) -> Iterator[dict[str, Any]]:
    trips = itineraries(plan)
    for trip in trips:
        line = _line([_lon_lat(visit.position) for visit in trip.visits])
        totals = {"cost": trip.route.cost, "seconds": trip.route.seconds}
        yield _feature(line, kind="route", truck=trip.truck, **totals, stroke=truck_colour(trip.truck))
    positions = instance_of(plan).node_positions
    assert positions is not None
    yield _feature(_point(positions[0].tolist()), kind="depot", name="Depot")
    for trip in trips:
        for visit in trip.stops:
            work = {key: getattr(visit, key) for key in _STOP_PROPERTIES}
            yield _feature(_point(visit.position), kind="stop", truck=trip.truck, stop=visit.number, **work)
    for _, station, name, position, surplus, cause in off_target(plan):
        yield _feature(_point(position), kind="shortfall", station=station, name=name, surplus=surplus, cause=cause)


def _feature(geometry: dict[str, Any], **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _lon_lat(position: list[float] | None) -> list[float]:
    assert position is not None
    return [round(degrees, _DECIMALS) for degrees in reversed(position)]


def _point(position: list[float] | None) -> dict[str, Any]:
    return {"type": "Point", "coordinates": _lon_lat(position)}


def _line(points: list[list[float]]) -> dict[str, Any]:
    """Cut where it crosses the antimeridian (section 3.1.9), or it would be drawn right round the world."""
    parts = [[points[0]]]
    for (start_lon, start_lat), (lon, lat) in pairwise(points):
        if abs(lon - start_lon) > 180:
            edge = math.copysign(180, start_lon)
            span = lon + 2 * edge - start_lon
            crossing = round(start_lat + (lat - start_lat) * ((edge - start_lon) / span if span else 0), _DECIMALS)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([lon, lat])
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}
