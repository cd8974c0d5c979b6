"""The summary that the command line prints."""

from collections.abc import Sequence

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import wording
from gpu_psmsbr.writers.itinerary import Itinerary, OffTarget, instance_of, itineraries, off_target, totals

_MOST_STOPS = 15
_MOST_TRUCKS = 30
_MOST_OFF_TARGET = 5
_LONGEST_NAME = 60


def summary(plan: Plan) -> str:
    """A screenful: the totals, then the first stops or a line per truck, then the stations furthest off target."""
    instance = instance_of(plan)
    trips = itineraries(plan)
    blocks = [[f"{wording.title(instance)}: {wording.setting(instance)}", *_facts(plan, trips)]]
    if trips:
        blocks.append(_stops(trips[0]) if instance.trucks == 1 else _trucks(instance, trips))
    if plan.shortfalls:
        blocks.append(_off_target(off_target(plan)))
    return "\n\n".join("\n".join(block) for block in blocks)


def _facts(plan: Plan, trips: list[Itinerary]) -> list[str]:
    instance = instance_of(plan)
    cost = wording.cost(instance, plan.cost)
    if wording.costs_are_metres(instance):
        cost += f" (cost {plan.cost})"
    stops, moved, seconds = totals(trips)
    fleet = f", {len(trips):,} of {instance.trucks:,} trucks used" if instance.trucks > 1 else ""
    facts = {
        wording.cost_label(instance): cost,
        "Bound": wording.bound(plan),
        "Work": f"{wording.counted(stops, 'stop')}, {wording.counted(moved, 'bike')} moved{fleet}",
        "Time": "" if seconds is None else f"done after {wording.duration(seconds)}",
        "Result": wording.service(plan),
        "Search": wording.search(plan),
    }
    return [f"  {label:<9} {text}" for label, text in facts.items() if text]


def _stops(trip: Itinerary) -> list[str]:
    rows = [
        (
            str(visit.number),
            "" if visit.arrival is None else wording.clock(visit.arrival),
            f"{visit.pickup or ''}",
            f"{visit.dropoff or ''}",
            str(visit.load),
            _short(visit.name),
        )
        for visit in trip.stops[:_MOST_STOPS]
    ]
    time = "" if trip.route.seconds is None else "Time"
    return _table(("Stop", time, "Pick up", "Drop off", "Load", "Station"), rows, len(trip.stops))


def _trucks(instance: Instance, trips: list[Itinerary]) -> list[str]:
    rows = [
        (
            str(trip.truck),
            f"{len(trip.stops):,}",
            f"{trip.bikes_moved:,}",
            wording.cost(instance, trip.route.cost),
            "" if trip.route.seconds is None else wording.duration(trip.route.seconds),
        )
        for trip in trips[:_MOST_TRUCKS]
    ]
    return _table(("Truck", "Stops", "Bikes", wording.cost_label(instance), "Back after"), rows, len(trips))


def _off_target(stations: list[OffTarget]) -> list[str]:
    rows = [
        (wording.imbalance(item.surplus), wording.cause(item.cause), _short(item.name))
        for item in stations[:_MOST_OFF_TARGET]
    ]
    return _table(("Off target", "Why", "Station"), rows, len(stations))


def _short(name: str) -> str:
    name = wording.one_line(name)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], total: int) -> list[str]:
    """The last column is not padded: wide or right-to-left names there cannot disturb the others."""
    table = [header, *rows]
    widths = [max(len(row[column]) for row in table) for column in range(len(header) - 1)]
    lines = [
        "  ".join(["", *(cell.rjust(width) for cell, width in zip(row, widths, strict=False) if width), row[-1]])
        for row in table
    ]
    return lines + ([f"  ... and {total - len(rows):,} more"] if total > len(rows) else [])
