"""The plan as GeoJSON (RFC 7946)."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import wording
from gpu_psmsbr.writers.itinerary import Itinerary, Visit, driven_line, instance_of, itineraries, node_position
from gpu_psmsbr.writers.json_text import json_text
from gpu_psmsbr.writers.outcomes import off_target, station_outcomes
from gpu_psmsbr.writers.palette import truck_colour

_DECIMALS = 6  # about 10 cm
_STOP_PROPERTIES = ("action", "station", "name", "pickup", "dropoff", "load", "arrival")
_TRUCK_PROPERTIES = ("capacity", "shift_seconds", "load", "may_end_loaded")
_STATION_PROPERTIES = (
    *("station", "name", "bikes", "final_bikes", "target_min", "target_max"),
    *("priority", "must_visit", "penalty_before", "penalty"),
)


def geojson_text(plan: Plan) -> str:
    features = ",\n".join(map(json_text, _features(plan)))
    return f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'


def _features(plan: Plan) -> Iterator[dict[str, Any]]:
    instance, trips = instance_of(plan), itineraries(plan)
    for trip in trips:
        yield _route(instance, trip)
    yield _feature(_point(node_position(instance, 0)), kind="depot", name="Depot")
    for trip in trips:
        for visit in trip.stops:
            yield _visit(instance, trip, visit, "stop", _STOP_PROPERTIES, stop=visit.number)
    if instance.format > 1:
        for trip in trips:
            yield from _ends_and_break(instance, trip)
        for outcome in station_outcomes(plan).values():
            yield _feature(_point(outcome.position), kind="station", **_chosen(outcome, _STATION_PROPERTIES))
    for _, station, name, position, surplus, cause in off_target(plan):
        yield _feature(_point(position), kind="shortfall", station=station, name=name, surplus=surplus, cause=cause)


def _route(instance: Instance, trip: Itinerary) -> dict[str, Any]:
    line = _line([_lon_lat(position) for position in driven_line(instance, trip).tolist()])
    properties = {"cost": trip.route.cost, "seconds": trip.route.seconds, "stroke": truck_colour(trip.number)}
    if instance.format > 1:
        properties |= {"truck_name": trip.truck.name, "open_end": trip.truck.end is None}
        properties |= _chosen(trip.truck, _TRUCK_PROPERTIES)
    return _feature(line, kind="route", truck=trip.number, **properties)


def _ends_and_break(instance: Instance, trip: Itinerary) -> Iterator[dict[str, Any]]:
    for kind, visit in (("start", trip.visits[0]), ("end", trip.visits[-1])):
        yield _visit(instance, trip, visit, kind, ("station", "name", "load", "arrival"))
    if pause := trip.pause:
        yield _visit(
            instance, trip, pause, "break", ("arrival",), after_stop=pause.number, seconds=trip.truck.break_seconds
        )


def _visit(
    instance: Instance, trip: Itinerary, visit: Visit, kind: str, keys: tuple[str, ...], **properties: Any
) -> dict[str, Any]:
    properties |= _chosen(visit, keys)
    if instance.format > 1:
        clock = wording.time_of_day(instance, visit.arrival)
        properties |= {"truck_name": trip.truck.name, "clock": None if clock is None else clock.isoformat()}
    return _feature(_point(visit.position), kind=kind, truck=trip.number, **properties)


def _chosen(item: object, keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: getattr(item, key) for key in keys}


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
