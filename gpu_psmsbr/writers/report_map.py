"""What the report's script needs to draw the map."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import palette, wording
from gpu_psmsbr.writers.itinerary import Itinerary, Visit, driven_line, east_north, instance_of, node_name
from gpu_psmsbr.writers.outcomes import counts_failures, remaining_failures, station_outcomes


def map_data(plan: Plan, trips: list[Itinerary], background: dict[str, Any] | None) -> dict[str, Any] | None:
    """None for an instance without coordinates."""
    instance = instance_of(plan)
    if instance.node_positions is None:
        return None
    to_map = _projection(instance, instance.node_positions)
    shortfalls = [] if counts_failures(instance) else plan.shortfalls
    facts: list[list[str]] = [[] for _ in range(instance.node_count)]
    for node, outcome in station_outcomes(plan).items():
        facts[node] += wording.station_facts(instance, outcome)
    for item in shortfalls:
        left = f"Left with {wording.imbalance(item.surplus)}: {wording.cause(item.cause)}"
        facts[instance.node_of[item.station]].append(left)
    return {
        "onEarth": instance.lat_lon is not None,
        "background": None if instance.lat_lon is None else background,
        "fleet": instance.trucks > 1,
        "stations": len(instance.ids),
        "mostHandled": max([1, *(visit.pickup + visit.dropoff for trip in trips for visit in trip.stops)]),
        "nodes": [
            {"at": point, "name": wording.one_line(node_name(instance, node)), "facts": facts[node]}
            for node, point in enumerate(to_map(instance.node_positions))
        ],
        "offTarget": sorted({instance.node_of[item.station] for item in shortfalls}),
        "failures": [[each.node, round(each.penalty, 2)] for each in remaining_failures(plan)],
        "trucks": [
            {
                "number": trip.number,
                "label": wording.truck_title(trip),
                "colour": palette.truck_colour(trip.number),
                "line": to_map(driven_line(instance, trip)),
                "ends": [_end(instance, visit) for visit in (trip.visits[0], trip.visits[-1])],
                "stops": [_stop(instance, visit) for visit in trip.stops],
            }
            for trip in trips
        ],
    }


def _projection(instance: Instance, nodes: np.ndarray) -> Callable[[np.ndarray], list[list[float]]]:
    """To (north, east), as Leaflet wants. A plane is scaled to one unit across, to share the globe's zoom levels."""
    is_plane = instance.lat_lon is None
    corner, width = (nodes.min(axis=0), np.ptp(nodes, axis=0).max() or 1) if is_plane else (0, 1)
    return lambda points: ((east_north(instance, points) - corner) / width)[:, ::-1].round(6).tolist()


def _end(instance: Instance, visit: Visit) -> dict[str, Any]:
    return {"node": visit.node, "text": f"{visit.action}{_when(instance, visit)} with {visit.load:,}"}


def _stop(instance: Instance, visit: Visit) -> dict[str, Any]:
    text = f"{wording.instruction(visit)}{_when(instance, visit)}, leave with {visit.load:,}"
    return {"node": visit.node, "take": visit.pickup - visit.dropoff, "text": text}


def _when(instance: Instance, visit: Visit) -> str:
    return "" if visit.arrival is None else f" at {wording.clock(instance, visit.arrival)}"
