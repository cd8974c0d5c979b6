"""The plan as GPX 1.1: a route per truck for navigators, and each stop as a waypoint too."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import wording
from gpu_psmsbr.writers.itinerary import Visit, instance_of, itineraries

_NAMESPACE = "http://www.topografix.com/GPX/1/1"
_ROOT_ATTRIBUTES = {
    "version": "1.1",
    "creator": "gpu-psmsbr",
    "xmlns": _NAMESPACE,
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:schemaLocation": f"{_NAMESPACE} {_NAMESPACE}/gpx.xsd",
}


def gpx_text(plan: Plan) -> str:
    """The schema fixes the order of elements: metadata, waypoints, routes; and name, desc, number, type."""
    instance = instance_of(plan)
    trips = itineraries(plan)
    fleet = instance.trucks > 1
    root = Element("gpx", _ROOT_ATTRIBUTES)
    _add_text(SubElement(root, "metadata"), name=wording.title(instance))
    for trip in trips:
        for visit in trip.stops:
            _add_point(root, "wpt", visit, trip.truck if fleet else None)
    for trip in trips:
        route = SubElement(root, "rte")
        totals = f"{wording.counted(len(trip.stops), 'stop')}, {wording.counted(trip.bikes_moved, 'bike')} moved"
        _add_text(route, name=f"Truck {trip.truck}", desc=totals, number=str(trip.truck))
        for visit in trip.visits:
            _add_point(route, "rtept", visit, trip.truck if fleet else None)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add_point(parent: Element, tag: str, visit: Visit, truck: int | None) -> None:
    assert visit.position is not None
    lat, lon = (round(degrees, 6) for degrees in visit.position)
    # The schema's decimals have no exponent, and its longitudes stop short of +180.
    point = SubElement(parent, tag, lat=f"{lat:.6f}", lon=f"{-180 if lon == 180 else lon:.6f}")
    details = [f"{visit.load:,} on board"]
    if visit.arrival:
        details.append(f"{wording.duration(visit.arrival)} after setting out")
    if visit.station is not None:
        details.append(f"station {visit.station}")
    number = f"{visit.number}" if truck is None else f"T{truck}-{visit.number}"
    name = f"{number} {wording.instruction(visit)}: {visit.name}"
    _add_text(point, name=name, desc=", ".join(details), type=visit.action)


def _add_text(parent: Element, **children: str) -> None:
    for tag, text in children.items():
        SubElement(parent, tag).text = wording.one_line(text)
