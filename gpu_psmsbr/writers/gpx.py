"""The plan as GPX 1.1: a route per truck for navigators, each stop as a waypoint too, and tracks along the streets."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import wording
from gpu_psmsbr.writers.itinerary import Itinerary, Visit, driven_line, instance_of, itineraries
from gpu_psmsbr.writers.outcomes import StationOutcome, station_outcomes

_NAMESPACE = "http://www.topografix.com/GPX/1/1"
_ROOT_ATTRIBUTES = {
    "version": "1.1",
    "creator": "gpu-psmsbr",
    "xmlns": _NAMESPACE,
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:schemaLocation": f"{_NAMESPACE} {_NAMESPACE}/gpx.xsd",
}


def gpx_text(plan: Plan) -> str:
    """The schema fixes the order of elements: metadata, waypoints, routes, tracks; and name, desc, number, type."""
    instance, trips = instance_of(plan), itineraries(plan)
    outcomes = station_outcomes(plan) if instance.format > 1 else {}
    root = Element("gpx", _ROOT_ATTRIBUTES)
    _add_text(SubElement(root, "metadata"), name=wording.title(instance))
    for trip in trips:
        for visit in trip.stops:
            _add_text(_add_point(root, "wpt", visit.position), **_texts(instance, trip, visit, outcomes))
    for trip in trips:
        route = _add_truck(root, "rte", instance, trip)
        for visit in trip.destinations:
            _add_text(_add_point(route, "rtept", visit.position), **_texts(instance, trip, visit, outcomes))
    if instance.streets is not None:
        for trip in trips:
            segment = SubElement(_add_truck(root, "trk", instance, trip), "trkseg")
            for position in driven_line(instance, trip).tolist():
                _add_point(segment, "trkpt", position)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add_truck(root: Element, tag: str, instance: Instance, trip: Itinerary) -> Element:
    work = f"{wording.counted(len(trip.stops), 'stop')}, {wording.counted(trip.bikes_moved, 'bike')} moved"
    if instance.fleet:
        work += f"; {wording.truck_terms(instance, trip.truck)}"
    element = SubElement(root, tag)
    _add_text(element, name=wording.truck_title(trip), desc=work, number=str(trip.number))
    return element


def _add_point(parent: Element, tag: str, position: list[float] | None) -> Element:
    assert position is not None
    lat, lon = (round(degrees, 6) for degrees in position)
    # The schema's decimals have no exponent, and its longitudes stop short of +180.
    return SubElement(parent, tag, lat=f"{lat:.6f}", lon=f"{-180 if lon == 180 else lon:.6f}")


def _texts(instance: Instance, trip: Itinerary, visit: Visit, outcomes: dict[int, StationOutcome]) -> dict[str, str]:
    details = [f"{visit.load:,} on board"]
    if instance.start_time and visit.arrival is not None:
        details.append(f"at {wording.clock(instance, visit.arrival)}")
    elif visit.arrival:
        details.append(f"{wording.duration(visit.arrival)} after setting out")
    if visit.station is not None:
        details.append(f"station {visit.station}")
    if trip.route.break_start is not None and (pause := trip.pause) and pause.number == visit.number:
        begins = wording.clock(instance, trip.route.break_start)
        details.append(f"then a break of {wording.duration(trip.truck.break_seconds)} from {begins}")
    facts = wording.station_facts(instance, outcomes[visit.node]) if visit.node in outcomes else []
    number = f"T{trip.number}-{visit.number}" if instance.trucks > 1 else f"{visit.number}"
    name = f"{number} {wording.instruction(visit)}: {visit.name}"
    return {"name": name, "desc": ". ".join([", ".join(details), *facts]), "type": visit.action}


def _add_text(parent: Element, **children: str) -> None:
    for tag, text in children.items():
        SubElement(parent, tag).text = wording.one_line(text)
