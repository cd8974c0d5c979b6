"""What a plan achieves, in the terms of the question that was asked."""

from collections import Counter

import numpy as np

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import wording
from gpu_psmsbr.writers.itinerary import instance_of
from gpu_psmsbr.writers.outcomes import counts_failures, penalty_change, station_outcomes, weighs_bikes


def verdict(plan: Plan) -> dict[str, str]:
    """Sentences by their labels. The first is about what the search minimises first."""
    instance = instance_of(plan)
    if counts_failures(instance):
        return {"Failures": _failures(plan)}
    if not weighs_bikes(instance):
        return {"Result": _service(plan)}
    before, after = map(wording.amount, penalty_change(plan))
    unit = f" {wording.one_line(instance.penalty_unit)}" if instance.penalty_unit else ""
    result = _service(plan) if instance.penalty is None else _empty_or_full(plan)
    return {"Penalty": f"{after}{unit} ({before} at the start)", "Result": result}


def bikes_off_target(plan: Plan) -> tuple[int, int]:
    """Before the plan, and after it."""
    before, after = zip(*(outcome.bikes_off_target for outcome in station_outcomes(plan).values()), strict=True)
    return sum(before), sum(after)


def _failures(plan: Plan) -> str:
    before, after = penalty_change(plan)
    change = f" ({1 - after / before:.0%} fewer)" if before > after >= 0 else ""
    return f"expected failures: {wording.amount(before)} before, {wording.amount(after)} after{change}"


def _empty_or_full(plan: Plan) -> str:
    stations = [each for each in station_outcomes(plan).values() if each.capacity]
    before = sum(each.bikes in (0, each.capacity) for each in stations)
    after = sum(each.final_bikes in (0, each.capacity) for each in stations)
    return f"{wording.counted(after, 'station')} left empty or full ({before:,} at the start)"


def _service(plan: Plan) -> str:
    """How far off target the stations end, and why."""
    before, after = bikes_off_target(plan)
    if not after:
        return _all_on_target(instance_of(plan))
    causes: Counter[str] = Counter()
    for item in plan.shortfalls:
        causes[wording.cause(item.cause)] += abs(item.surplus)
    reasons = [cause + (f" for {bikes:,}" if len(causes) > 1 else "") for cause, bikes in causes.most_common()]
    why = f": {', '.join(reasons)}" if reasons else ""
    return f"{wording.counted(after, 'bike')} off target ({before:,} at the start){why}"


def _all_on_target(instance: Instance) -> str:
    """It claims nothing for stations that were left out, nor for an input that may have been misread."""
    if wording.warnings(instance):
        return "no bike is off target if the input was read rightly: see the warnings"
    low, high = instance.on_target
    goal = "on target" if np.array_equal(low[1:], high[1:]) else "within its target range"
    if any(note.startswith("left out ") for note in instance.notes):
        return f"every planned station ends {goal}; others were left out"
    return f"every station ends {goal}"
