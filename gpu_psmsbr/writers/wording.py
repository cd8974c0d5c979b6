"""How figures and users' text read, the same in every output."""

import math
import re
from collections import Counter

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers.itinerary import Visit, instance_of

_CAUSES = {"time": "not enough time", "bikes": "no bikes to bring", "room": "no room elsewhere"}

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


def setting(instance: Instance) -> str:
    fleet = f"{counted(instance.trucks, 'truck')} of {counted(instance.truck_capacity, 'bike')}"
    shift = "" if instance.shift_seconds is None else f", a shift of {duration(instance.shift_seconds)}"
    return f"{counted(len(instance.ids), 'station')}, {fleet}{shift}"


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


def clock(seconds: float) -> str:
    """Hours and minutes since setting out."""
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours}:{minutes:02}"


def instruction(visit: Visit) -> str:
    bikes = visit.pickup or visit.dropoff
    return f"{visit.action} {bikes:,}" if bikes else visit.action


def imbalance(surplus: int) -> str:
    return f"{abs(surplus):,} too {'many' if surplus > 0 else 'few'}"


def cause(code: str) -> str:
    return _CAUSES.get(code, one_line(code))


def service(plan: Plan) -> str:
    """How far off target the stations end, and why."""
    if not plan.unmet:
        return "every station ends on target"
    stocks = instance_of(plan).stocks
    before = int(abs(stocks.bikes - stocks.target)[1:].sum())
    causes: Counter[str] = Counter()
    for item in plan.shortfalls:
        causes[item.cause] += abs(item.surplus)
    reasons = [cause(code) + (f" for {bikes:,}" if len(causes) > 1 else "") for code, bikes in causes.most_common()]
    why = f": {', '.join(reasons)}" if reasons else ""
    return f"{counted(plan.unmet, 'bike')} off target ({before:,} at the start){why}"


def gap(plan: Plan) -> str:
    """Rounded up, so that it stays a guarantee and a small gap never reads as none."""
    return f"{math.ceil(round(plan.gap * 1e4, 9)) / 100 or 0.01:.2f}%" if plan.gap else "optimal"


def bound(plan: Plan) -> str:
    """Empty without a lower bound."""
    if plan.lower_bound is None:
        return ""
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
