"""What the report's script needs to draw the map."""

from typing import Any

import numpy as np

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import palette, wording
from gpu_psmsbr.writers.itinerary import Itinerary, Visit, instance_of, map_positions, node_name

_OSM_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
_TOPO_CREDIT = (
    'SRTM | Style © <a href="https://opentopomap.org">OpenTopoMap</a>'
    ' (<a href="https://creativecommons.org/licenses/by-sa/3.0/">CC-BY-SA</a>)'
)
# OpenStreetMap's tile policy demands a Referer header, which a page opened from a file cannot send.
_TILES = {
    "served": {"url": "https://tile.openstreetmap.org/{z}/{x}/{y}.png", "attribution": _OSM_CREDIT, "deepest": 19},
    "file": {
        "url": "https://{s}.tile.opentopomap.org/{z}/{x}/{y}.png",
        "attribution": f"Data {_OSM_CREDIT}, {_TOPO_CREDIT}",
        "deepest": 15,
    },
}


def map_data(plan: Plan, trips: list[Itinerary]) -> dict[str, Any] | None:
    """None for an instance without coordinates."""
    instance = instance_of(plan)
    points = _points(instance)
    if points is None:
        return None
    stocks = zip(instance.bikes.tolist(), instance.target.tolist(), strict=True)
    facts = [[], *([f"Has {bikes:,}, target {target:,}"] for bikes, target in stocks)]
    for item in plan.shortfalls:
        left = f"Left with {wording.imbalance(item.surplus)}: {wording.cause(item.cause)}"
        facts[instance.node_of[item.station]].append(left)
    return {
        "tiles": None if instance.lat_lon is None else _TILES,
        "fleet": instance.trucks > 1,
        "mostHandled": max([1, *(visit.pickup + visit.dropoff for trip in trips for visit in trip.stops)]),
        "nodes": [
            {"at": point, "name": wording.one_line(node_name(instance, node)), "facts": facts[node]}
            for node, point in enumerate(points)
        ],
        "offTarget": sorted({instance.node_of[item.station] for item in plan.shortfalls}),
        "trucks": [
            {"number": trip.truck, "colour": palette.truck_colour(trip.truck), "stops": list(map(_stop, trip.stops))}
            for trip in trips
        ],
    }


def _points(instance: Instance) -> list[list[float]] | None:
    """(north, east), as Leaflet wants. A plane is scaled to one unit across, to share the globe's zoom levels."""
    points = map_positions(instance)
    if points is None:
        return None
    if instance.lat_lon is None:
        points = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1)
    return points[:, ::-1].round(6).tolist()


def _stop(visit: Visit) -> dict[str, Any]:
    when = "" if visit.arrival is None else f" at {wording.clock(visit.arrival)}"
    text = f"{wording.instruction(visit)}{when}, leave with {visit.load:,}"
    return {"node": visit.node, "take": visit.pickup - visit.dropoff, "text": text}
