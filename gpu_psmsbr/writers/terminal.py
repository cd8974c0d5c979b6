"""The summary that the command line prints."""

from collections.abc import Sequence

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import wording
from gpu_psmsbr.writers.itinerary import Itinerary, instance_of, itineraries, totals
from gpu_psmsbr.writers.outcomes import (
    OffTarget,
    StationOutcome,
    counts_failures,
    off_target,
    remaining_failures,
    weighs_bikes,
)
from gpu_psmsbr.writers.verdict import verdict

_MOST_STOPS = 15
_MOST_TRUCKS = 30
_MOST_STATIONS = 5
_LONGEST_NAME = 60
_LONGEST_TRUCK_NAME = 20
_LONGEST_WARNING = 200


def summary(plan: Plan) -> str:
    """A screenful: the totals, then the first stops or a line per truck, then the stations that are left worst off."""
    instance = instance_of(plan)
    trips = itineraries(plan)
    blocks = [[f"{wording.title(instance)}: {wording.setting(instance)}", *_facts(plan, trips)]]
    if trips and (instance.trucks > 1 or instance.fleet):
        blocks.append(_trucks(instance, trips))
    if trips and instance.trucks == 1 and trips[0].stops:
        blocks.append(_stops(instance, trips[0]))
    if failures := remaining_failures(plan):
        blocks.append(_failures(failures))
    elif plan.shortfalls and not counts_failures(instance):
        blocks.append(_off_target(off_target(plan)))
    return "\n\n".join("\n".join(block) for block in blocks)


def _facts(plan: Plan, trips: list[Itinerary]) -> list[str]:
    instance = instance_of(plan)
    cost = wording.cost(instance, plan.cost)
    if wording.costs_are_metres(instance):
        cost += f" (cost {plan.cost})"
    stops, moved, seconds = totals(trips)
    fleet = f", {len(trips):,} of {instance.trucks:,} trucks used" if instance.trucks > 1 else ""
    effort = {
        wording.cost_label(instance): cost,
        "Bound": wording.bound(plan),
        "Work": f"{wording.counted(stops, 'stop')}, {wording.counted(moved, 'bike')} moved{fleet}",
        "Time": "" if seconds is None else f"done after {wording.finish(instance, seconds)}",
    }
    facts = verdict(plan) | effort if weighs_bikes(instance) else effort | verdict(plan)
    warnings = [("Warning", _short(text, _LONGEST_WARNING)) for text in wording.warnings(instance)]
    lines = [*warnings, *facts.items(), ("Search", wording.search(plan))]
    return [f"  {label:<9} {text}" for label, text in lines if text]


def _stops(instance: Instance, trip: Itinerary) -> list[str]:
    lines = trip.lines[1:-1]
    rows = [
        (
            "" if visit.action == "break" else str(visit.number),
            "" if visit.arrival is None else wording.clock(instance, visit.arrival),
            f"{visit.pickup or ''}",
            f"{visit.dropoff or ''}",
            str(visit.load),
            f"Break of {wording.duration(trip.truck.break_seconds)}" if visit.action == "break" else _short(visit.name),
        )
        for visit in lines[:_MOST_STOPS]
    ]
    time = "" if trip.route.seconds is None else "Time"
    return _table(("Stop", time, "Pick up", "Drop off", "Load", "Station"), rows, len(lines))


def _trucks(instance: Instance, trips: list[Itinerary]) -> list[str]:
    header = [
        "Truck",
        "Stops",
        "Bikes",
        wording.cost_label(instance),
        f"{wording.finish_verb(instance)} after".capitalize(),
    ]
    rows = [
        [
            _short(trip.truck.name, _LONGEST_TRUCK_NAME) if instance.fleet else str(trip.number),
            f"{len(trip.stops):,}",
            f"{trip.bikes_moved:,}",
            wording.cost(instance, trip.route.cost),
            "" if trip.route.seconds is None else wording.finish(instance, trip.route.seconds),
        ]
        for trip in trips[:_MOST_TRUCKS]
    ]
    if instance.fleet:
        header += ["Break" * any(trip.pause for trip in trips), "Route"]
        for row, trip in zip(rows, trips, strict=False):
            pause = trip.route.break_start
            row += ["" if pause is None else wording.clock(instance, pause), _start_and_end(trip)]
    return _table(header, rows, len(trips))


def _start_and_end(trip: Itinerary) -> str:
    start, end = (
        _short(visit.name, _LONGEST_NAME // 2) + f" with {visit.load:,}" * bool(visit.load)
        for visit in (trip.visits[0], trip.visits[-1])
    )
    return f"{start} to {end}" + " (open end)" * (trip.truck.end is None)


def _failures(stations: list[StationOutcome]) -> list[str]:
    rows = [
        (wording.amount(each.penalty_before), wording.amount(each.penalty), str(each.final_bikes), _short(each.name))
        for each in stations[:_MOST_STATIONS]
    ]
    return _table(("Failures before", "After", "Ends with", "Station"), rows, len(stations))


def _off_target(stations: list[OffTarget]) -> list[str]:
    rows = [
        (wording.imbalance(item.surplus), wording.cause(item.cause), _short(item.name))
        for item in stations[:_MOST_STATIONS]
    ]
    return _table(("Off target", "Why", "Station"), rows, len(stations))


def _short(text: str, longest: int = _LONGEST_NAME) -> str:
    text = wording.one_line(text)
    return text if len(text) <= longest else text[: longest - 3] + "..."


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], total: int) -> list[str]:
    """The last column is not padded: wide or right-to-left names there cannot disturb the others."""
    table = [header, *rows]
    widths = [max(len(row[column]) for row in table) for column in range(len(header) - 1)]
    lines = [
        "  ".join(["", *(cell.rjust(width) for cell, width in zip(row, widths, strict=False) if width), row[-1]])
        for row in table
    ]
    return lines + ([f"  ... and {total - len(rows):,} more"] if total > len(rows) else [])
