"""The driver's sheet as CSV."""

from datetime import timedelta

from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers.itinerary import Visit, instance_of, itineraries
from gpu_psmsbr.writers.spreadsheet import csv_text

_COLUMNS = ("truck", "stop", "action", "station", "name", "pickup", "dropoff", "load", "arrival", "leg", "lat", "lon")


def sheet_text(plan: Plan) -> str:
    on_earth = instance_of(plan).lat_lon is not None
    rows = [_row(trip.truck, visit, on_earth) for trip in itineraries(plan) for visit in trip.visits]
    return csv_text([_COLUMNS, *rows])


def _row(truck: int, visit: Visit, on_earth: bool) -> list[object]:
    arrival = None if visit.arrival is None else timedelta(seconds=visit.arrival)
    position = [round(degrees, 6) for degrees in visit.position] if visit.position and on_earth else [None, None]
    place = [truck, visit.number, visit.action, visit.station, visit.name]
    return [*place, visit.pickup, visit.dropoff, visit.load, arrival, round(visit.leg, 6), *position]
