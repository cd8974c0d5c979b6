"""The classical problem, for which there are a faster search, lower bounds, `evaluate` and the paper's algorithm."""

from typing import TYPE_CHECKING

from gpu_psmsbr.support.errors import InputError

if TYPE_CHECKING:
    from gpu_psmsbr.model.instance import Instance


def beyond_full_service(instance: "Instance") -> list[str]:
    """What the instance has that the shortest route of one truck, to exact targets, does not cover."""
    stocks, trucks, unmet = instance.stocks, instance.resolved_trucks, instance.unavoidable_unmet
    inexact = [
        (ends.low != stocks.target) | (ends.high != stocks.target)
        for ends in (instance.on_target, instance.curves.least)
    ]
    time_follows_cost = instance.durations is None and not instance.stop_seconds and not instance.bike_seconds
    features = {
        f"{instance.trucks} trucks": instance.trucks > 1,
        "a shift": instance.has_shift,
        f"a depot that lacks the stock or room for {unmet:,} of the bikes": unmet,
        "a truck that does not leave and return to the depot empty": not all(truck.is_plain for truck in trucks),
        "ranges or penalties in place of exact targets": any(nodes[1:].any() for nodes in inexact),
        "a penalty that is weighed against driving": instance.penalty_worth,
        "a limit on visits": instance.max_visits,
        "a depot without reloads": not instance.depot.reloads,
        "a station that must be visited though on target": (stocks.bikes == stocks.target)[
            instance.required_visits
        ].any(),
        "the objective makespan": instance.objective == "makespan" and not time_follows_cost,
    }
    return [feature for feature, is_present in features.items() if is_present]


def nothing_hinders_service(instance: "Instance") -> bool:
    """Whether some plan surely brings every bike to target for which there is stock and room, and is the best kind."""
    if instance.has_shift or instance.max_visits or not instance.depot.reloads:
        return False
    if instance.penalty_worth or instance.penalty or (instance.priority is not None and not instance.priority.all()):
        return False
    # Bikes that one truck must unload cannot go to the room on another, which would have to count on its timing.
    trucks = instance.resolved_trucks
    if any(truck.load and not truck.may_end_loaded for truck in trucks) and any(t.may_end_loaded for t in trucks):
        return False
    # Missing legs are known to leave a way only between the depot and the stations that are off target.
    low, high = instance.on_target
    is_plain = all(truck.is_plain for truck in trucks) and bool((low == high)[1:].all())
    return is_plain or not instance.has_missing_legs


def only_for_full_service(instance: "Instance") -> str:
    return (
        "is for one truck, with no shift, that can bring every station to an exact target; "
        f"this instance has {', and '.join(beyond_full_service(instance))}"
    )


def require_full_service(instance: "Instance", subject: str) -> None:
    if not instance.is_full_service:
        raise InputError(f"{subject} {only_for_full_service(instance)}")
