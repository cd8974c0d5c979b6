"""How figures and users' text read, the same in every output."""

import math
import re
from datetime import datetime, time, timedelta

from gpu_psmsbr.model.checker import check
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.model.truck import ResolvedTruck
from gpu_psmsbr.writers.itinerary import Itinerary, Visit, instance_of, node_name
from gpu_psmsbr.writers.outcomes import StationOutcome, counts_failures, weighs_bikes

WARNING = "warning: "  # begins a note that is shown before all others
_CAUSES = {
    "time": "not enough time",
    "bikes": "no bikes to bring",
    "room": "no room elsewhere",
    "visits": "too few visits allowed",
    "worth": "not worth the drive",
}

# Control characters, line breaks, the marks that reorder the text after them, and what XML or UTF-8 cannot hold.
UNPRINTABLE_ABOVE_SPACE = "\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff"
_UNPRINTABLE = re.compile(f"[\x00-\x1f{UNPRINTABLE_ABOVE_SPACE}]+")


def one_line(text: str) -> str:
    """`text` with a space for each run of characters that could steer a terminal or break a file."""
    return _UNPRINTABLE.sub(" ", text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def title(instance: Instance) -> str:
    return one_line(instance.name).strip() or "Rebalancing plan"


def warnings(instance: Instance) -> list[str]:
    return [one_line(note.removeprefix(WARNING)) for note in instance.notes if note.startswith(WARNING)]


def setting(instance: Instance) -> str:
    capacities = sorted({truck.capacity for truck in instance.resolved_trucks})
    sizes = f"{capacities[0]:,} to " * (len(capacities) > 1) + counted(capacities[-1], "bike")
    parts = [counted(len(instance.ids), "station"), f"{counted(instance.trucks, 'truck')} of {sizes}"]
    shifts = {truck.shift_seconds for truck in instance.resolved_trucks}
    if len(shifts) > 1:
        parts.append("shifts that differ")
    elif (shift := shifts.pop()) is not None:
        parts.append(f"a shift of {duration(shift)}")
    if instance.start_time:
        parts.append(f"setting out at {instance.start_time}")
    if instance.max_visits:
        parts.append(f"at most {counted(instance.max_visits, 'visit')} to a station")
    return ", ".join(parts)


def truck_title(trip: Itinerary) -> str:
    """A name such as "North" stands alone; a bare number does not."""
    name = one_line(trip.truck.name).strip() or str(trip.number)
    return name if name[0].isalpha() else f"Truck {name}"


def truck_terms(instance: Instance, truck: ResolvedTruck) -> str:
    """Its capacity, shift and break, and where and how it starts and ends."""
    start = one_line(node_name(instance, truck.start)) + f" with {truck.load:,} on board" * bool(truck.load)
    end = "its last stop" if truck.end is None else one_line(node_name(instance, truck.end))
    parts = [f"holds {truck.capacity:,}", f"starts at {start}", f"ends at {end}"]
    if truck.may_end_loaded:
        parts.append("may end loaded")
    if truck.shift_seconds is not None:
        parts.append(f"a shift of {duration(truck.shift_seconds)}")
    if truck.break_after_seconds is not None:
        parts.append(f"a break of {duration(truck.break_seconds)} due after {duration(truck.break_after_seconds)}")
    return "; ".join(parts)


def station_facts(instance: Instance, outcome: StationOutcome) -> list[str]:
    """What it has, what is asked of it, and what its stock costs before and after."""
    asked = [f"Has {outcome.bikes:,}"]
    if not outcome.has_curve:
        asked.append(f"target {target(outcome)}")
        asked += [f"priority {outcome.priority:g}"] * (instance.priority is not None)
    asked += ["must be visited"] * outcome.must_visit
    if instance.format > 1:
        asked.append(f"ends with {outcome.final_bikes:,}")
    penalty = f"{penalty_label(instance)}: {amount(outcome.penalty_before)} before, {amount(outcome.penalty)} after"
    return [", ".join(asked), *[penalty] * weighs_bikes(instance)]


def target(outcome: StationOutcome) -> str:
    return f"{outcome.target_min:,}" + f" to {outcome.target_max:,}" * (outcome.target_max > outcome.target_min)


def penalty_label(instance: Instance) -> str:
    if counts_failures(instance):
        return "Expected failures"
    return "Penalty" if weighs_bikes(instance) else "Bikes off target"


def amount(penalty: float) -> str:
    return f"{penalty:.2g}" if 0 < abs(penalty) < 0.1 else f"{penalty:,.1f}".removesuffix(".0")


def costs_are_metres(instance: Instance) -> bool:
    """Planar coordinates may be in any unit, and so may a matrix."""
    return instance.lat_lon is not None if instance.matrix is None else instance.matrix_in_metres


def cost_label(instance: Instance) -> str:
    return "Distance" if costs_are_metres(instance) else "Cost"


def cost(instance: Instance, value: float) -> str:
    if costs_are_metres(instance):
        return f"{value:,.0f} m" if value < 1000 else f"{value / 1000:,.1f} km"
    if abs(value) < 1:
        return f"{value:.3g}"
    return f"{value:,.2f}".removesuffix(".00")


def duration(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes:02} min" if hours and minutes else f"{hours:,} h" if hours else f"{minutes} min"


def time_of_day(instance: Instance, seconds: float | None) -> time | None:
    """That long after the instance's `start_time`, if it has one."""
    if instance.start_time is None or seconds is None:
        return None
    return (datetime.strptime(instance.start_time, "%H:%M") + timedelta(seconds=round(seconds) % 86_400)).time()


def clock(instance: Instance, seconds: float) -> str:
    """The time of day, or without a `start_time`, the hours and minutes since setting out."""
    minutes = round(seconds / 60)
    now = time_of_day(instance, 60 * minutes)
    return f"{minutes // 60}:{minutes % 60:02}" if now is None else f"{now:%H:%M}"


def finish(instance: Instance, seconds: float) -> str:
    """To follow "after"."""
    return duration(seconds) + f", at {clock(instance, seconds)}" * bool(instance.start_time)


def finish_verb(instance: Instance) -> str:
    return "back" if all(truck.end == truck.start for truck in instance.resolved_trucks) else "done"


def instruction(visit: Visit) -> str:
    bikes = visit.pickup or visit.dropoff
    return f"{visit.action} {bikes:,}" if bikes else visit.action


def imbalance(surplus: int) -> str:
    return f"{abs(surplus):,} too {'many' if surplus > 0 else 'few'}"


def cause(code: str) -> str:
    return _CAUSES.get(code, one_line(code))


def gap(plan: Plan) -> str:
    """Rounded up, so that it stays a guarantee and a small gap never reads as none."""
    if check(instance_of(plan), plan):
        return "unknown"
    return f"{math.ceil(round(plan.gap * 1e4, 9)) / 100 or 0.01:.2f}%" if plan.gap else "optimal"


def bound(plan: Plan) -> str:
    """Empty without a lower bound."""
    if plan.lower_bound is None:
        return ""
    if check(instance_of(plan), plan):  # a saved plan, read against another instance
        return "the stored bound does not hold: the plan is not valid for this instance"
    if not plan.gap:
        return "optimal: the lower bound meets the cost"
    return f"gap {gap(plan)}: no route can save more (lower bound {cost(instance_of(plan), plan.lower_bound)})"


def search(plan: Plan) -> str:
    """Whatever the plan records of how it was found."""
    parts = (
        ("{}", plan.algorithm),
        ("{} back end", plan.backend),
        ("seed {}", plan.seed),
        ("population {:,}", plan.population),
        ("{}", None if plan.generations is None else counted(plan.generations, "generation")),
        ("{:.2f} s", plan.seconds),
    )
    return one_line(", ".join(form.format(value) for form, value in parts if value is not None))
