"""The driver's sheet as CSV."""

from datetime import timedelta

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import wording
from gpu_psmsbr.writers.itinerary import Itinerary, Visit, instance_of, itineraries
from gpu_psmsbr.writers.outcomes import StationOutcome, station_outcomes
from gpu_psmsbr.writers.spreadsheet import csv_text

_COLUMNS = ("truck", "stop", "action", "station", "name", "pickup", "dropoff", "load", "arrival", "leg", "lat", "lon")
_STATION_COLUMNS = ("final_bikes", "target_min", "target_max", "priority", "penalty")
_FORMAT_2_COLUMNS = ("truck_name", "clock", "break", *_STATION_COLUMNS)


def sheet_text(plan: Plan) -> str:
    instance = instance_of(plan)
    lines = [(trip, visit) for trip in itineraries(plan) for visit in trip.lines]
    if instance.format == 1:
        return csv_text([_COLUMNS, *(_row(instance, *line) for line in lines)])
    outcomes = station_outcomes(plan)
    rows = [_row(instance, *line) + _format_2_cells(instance, *line, outcomes) for line in lines]
    return csv_text([_COLUMNS + _FORMAT_2_COLUMNS, *rows])


def _row(instance: Instance, trip: Itinerary, visit: Visit) -> list[object]:
    arrival = None if visit.arrival is None else timedelta(seconds=visit.arrival)
    on_earth = instance.lat_lon is not None
    position = [round(degrees, 6) for degrees in visit.position] if visit.position and on_earth else [None, None]
    where = [visit.number, visit.action, visit.station, visit.name]
    if visit.action == "break":
        where, position = [None, visit.action, None, None], [None, None]
    return [trip.number, *where, visit.pickup, visit.dropoff, visit.load, arrival, round(visit.leg, 6), *position]


def _format_2_cells(
    instance: Instance, trip: Itinerary, visit: Visit, outcomes: dict[int, StationOutcome]
) -> list[object]:
    clock = wording.time_of_day(instance, visit.arrival)
    if visit.action == "break":
        return [trip.truck.name, clock, timedelta(seconds=trip.truck.break_seconds), *[None] * len(_STATION_COLUMNS)]
    outcome = outcomes.get(visit.node)
    station = [None if outcome is None else round(getattr(outcome, name), 6) for name in _STATION_COLUMNS]
    return [trip.truck.name, clock, None, *station]
