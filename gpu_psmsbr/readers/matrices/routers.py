"""The saved matrix replies of OSRM, openrouteservice, GraphHopper, Valhalla and Google."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.model import validation
from gpu_psmsbr.readers.draft import SnappedPoints
from gpu_psmsbr.readers.matrices.grids import json_matrix
from gpu_psmsbr.readers.phrases import quoted
from gpu_psmsbr.readers.units import METRES, unit_in
from gpu_psmsbr.support.errors import InputError

# A leg's origin, destination, distance and seconds. None for the last two is no way through.
_Element = tuple[Any, Any, Any, Any]


class Reply(NamedTuple):
    """Every router gives times in seconds."""

    distances: np.ndarray | None
    durations: np.ndarray | None
    distance_unit: str = "m"
    snapped: SnappedPoints | None = None


def router_reply(document: Any) -> Reply | None:
    """None for JSON that no router wrote."""
    try:
        if isinstance(document, list):
            keys = {key for element in document[:10] if isinstance(element, dict) for key in element}
            if keys == {"error"}:
                _refuse_errors(document[0])
            return _google_routes(document) if keys & {"originIndex", "destinationIndex"} else None
        _refuse_errors(document)
        if "sources_to_targets" in document:
            return _valhalla(document)
        if "rows" in document:
            return _google_distance_matrix(document)
        # GraphHopper's batch service wraps its reply.
        document = document.get("solution") or document
        return _tables(document) if document.keys() & {"distances", "durations", "times"} else None
    except (TypeError, LookupError, AttributeError) as error:
        raise InputError(f"the router's reply is damaged ({type(error).__name__}: {str(error)[:100]})") from error


def _refuse_errors(reply: dict[str, Any]) -> None:
    failed = reply.get("code", "Ok") != "Ok" or reply.get("status", "OK") not in ("OK", "finished")
    if failed or "error" in reply or reply.keys() == {"message", "hints"}:
        cause = next(reply[key] for key in ("message", "error_message", "error", "code", "status") if key in reply)
        cause = cause.get("message", cause) if isinstance(cause, dict) else cause
        raise InputError(f"the router's reply is an error: {quoted(cause)}")


def _tables(reply: dict[str, Any]) -> Reply:
    """OSRM, openrouteservice (which repeats the unit that was asked for) and GraphHopper (which says "times")."""
    distances, durations, times = (
        None if reply.get(key) is None else json_matrix(reply[key], key) for key in ("distances", "durations", "times")
    )
    query = (reply.get("metadata") or reply.get("info") or {}).get("query") or {}
    unit = _distance_unit(query.get("units") or reply.get("units") or "m")
    return Reply(distances, times if durations is None else durations, unit, _snapped_points(reply, "destinations"))


def _valhalla(reply: dict[str, Any]) -> Reply:
    table = reply["sources_to_targets"]
    if isinstance(table, dict):  # the reply to "verbose": false
        distances, durations = _tables(table)[:2]
    else:
        elements = [(each["from_index"], each["to_index"], each["distance"], each["time"]) for each in _flat(table)]
        distances, durations = _from_elements(elements)
    return Reply(distances, durations, _distance_unit(reply.get("units") or "km"), _snapped_points(reply, "targets"))


def _google_distance_matrix(reply: dict[str, Any]) -> Reply:
    """A "value" is in metres or seconds, whatever unit its "text" shows."""
    elements: list[_Element] = []
    for origin, row in enumerate(reply["rows"]):
        for destination, element in enumerate(row["elements"]):
            leg = element if element.get("status", "OK") == "OK" else {}
            time = leg.get("duration_in_traffic") or leg.get("duration") or {}
            elements.append((origin, destination, leg.get("distance", {}).get("value"), time.get("value")))
    return Reply(*_from_elements(elements))


def _google_routes(reply: list[Any]) -> Reply:
    """The elements come in any order, and leave out a number that is 0."""
    no_distance = 0 if any("distanceMeters" in element for element in reply) else None
    elements: list[_Element] = []
    for element in reply:
        ends = element.get("originIndex", 0), element.get("destinationIndex", 0)
        time = element.get("duration", element.get("staticDuration"))
        if element.get("condition") == "ROUTE_NOT_FOUND" or element.get("status", {}).get("code"):
            elements.append((*ends, None, None))
        elif time is None or re.fullmatch(r"\d+(\.\d+)?s", time):
            elements.append((*ends, element.get("distanceMeters", no_distance), time and float(time[:-1])))
        else:
            raise InputError(f'a duration must be like "160s", not {quoted(time)}')
    return Reply(*_from_elements(elements))


def _from_elements(elements: list[_Element]) -> tuple[np.ndarray | None, np.ndarray | None]:
    """The distances and the durations, each None if the reply has none."""
    size = math.isqrt(len(elements))
    by_ends = {element[:2]: element[2:] for element in elements}
    if size**2 != len(elements) or by_ends.keys() != set(np.ndindex(size, size)):
        raise InputError("the matrix must be square, with one leg from every place to every other")
    distances, durations = (
        json_matrix([[by_ends[origin, destination][k] for destination in range(size)] for origin in range(size)], key)
        for k, key in enumerate(("distances", "durations"))
    )
    return None if np.isnan(distances).all() else distances, None if np.isnan(durations).all() else durations


def _distance_unit(name: Any) -> str:
    if (unit := unit_in(str(name))) not in METRES:
        raise InputError(f"the reply's distances are in an unknown unit, {quoted(name)}")
    assert unit is not None
    return unit


def _snapped_points(reply: dict[str, Any], destinations_key: str) -> SnappedPoints | None:
    sources, destinations = (_flat(reply.get(key) or []) for key in ("sources", destinations_key))
    points = sources or destinations
    if not points:
        return None
    lat_lon = np.array([_location(point) for point in points])
    if destinations and not np.array_equal(lat_lon, [_location(point) for point in destinations]):
        raise InputError("the router's table must have the same sources as destinations, in the same order")
    moved = [point.get("distance", point.get("snapped_distance")) for point in points]
    metres = [np.nan if each is None else validation.number(each, "a waypoint's distance") for each in moved]
    return SnappedPoints(lat_lon, np.array(metres, np.float64))


def _location(point: Any) -> tuple[float, float]:
    if point is None:
        raise InputError("the router found no road near one of the points, and gives null for it")
    pair = point["location"][1::-1] if "location" in point else (point["lat"], point["lon"])
    return validation.position(pair, "a waypoint", ("lat", "lon"))


def _flat(items: list[Any]) -> list[Any]:
    """Valhalla nests its lists, or not, by version."""
    return [item for each in items for item in (each if isinstance(each, list) else [each])]
