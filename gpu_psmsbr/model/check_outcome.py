"""The checker's verdict on where a plan leaves the stations, and on the totals that it states."""

import math
from collections import Counter
from collections.abc import Iterator

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan


def outcome_violations(instance: Instance, plan: Plan, stocks: list[int], cost: float) -> Iterator[str]:
    """`stocks` holds what each station ends with, and `cost` what the routes really cost."""
    ranges = [_target_range(instance, k) for k in range(len(stocks))]
    surpluses = [stock - min(max(stock, low), high) for stock, (low, high) in zip(stocks, ranges, strict=True)]
    unmet = sum(map(abs, surpluses))
    if unmet != plan.unmet:
        yield f"{unmet} bikes are off target, but the plan says {plan.unmet}"
    if instance.demands_service and unmet > instance.unavoidable_unmet:
        yield f"{unmet} bikes are off target, of which {instance.unavoidable_unmet} are unavoidable"
        for station, stock, (low, high) in zip(instance.ids, stocks, ranges, strict=True):
            if not instance.unavoidable_unmet and not low <= stock <= high:
                target = low if low == high else f"{low} to {high}"
                yield f"station {station!r} ends with {stock} bikes, but its target is {target}"
    if not math.isclose(cost, plan.cost, rel_tol=1e-9):
        yield f"the cost is {cost}, but the plan says {plan.cost}"
    if plan.penalty is not None:
        penalty = math.fsum(_penalty(instance, k, stocks[k], surpluses[k]) for k in range(len(stocks)))
        if not math.isclose(penalty, plan.penalty, rel_tol=1e-9, abs_tol=1e-9):
            yield f"the penalty is {penalty:.12g}, but the plan says {plan.penalty}"
    if plan.shortfalls:
        yield from _shortfalls(instance, plan, dict(zip(instance.ids, surpluses, strict=True)))
    if plan.lower_bound is not None:
        if instance.format > 1 and not instance.is_full_service:
            yield "the plan states a lower bound, but there is none for this kind of instance"
        elif not 0 <= plan.lower_bound <= cost * (1 + 1e-9):
            yield f"the lower bound {plan.lower_bound} is not between 0 and the cost {cost}"


def _target_range(instance: Instance, k: int) -> tuple[int, int]:
    low, high = (None if ends is None else ends[k] for ends in (instance.target_min, instance.target_max))
    if low is None and high is None:
        return int(instance.target[k]), int(instance.target[k])
    return low or 0, int(instance.capacity[k]) if high is None else high


def _penalty(instance: Instance, k: int, stock: int, surplus: int) -> float:
    if instance.penalty is not None and (table := instance.penalty[k]) is not None:
        return table[min(max(stock, 0), len(table) - 1)]
    return abs(surplus) * (1 if instance.priority is None else instance.priority[k])


def _shortfalls(instance: Instance, plan: Plan, surpluses: dict[str, int]) -> Iterator[str]:
    stated: Counter[str] = Counter()
    for item in plan.shortfalls:
        stated[item.station] += item.surplus
        if item.station not in surpluses:
            yield f"a shortfall names station {item.station!r}, which the instance does not have"
        elif item.surplus * surpluses[item.station] <= 0:
            yield f"station {item.station!r} has no shortfall of {item.surplus}"
        elif item.cause not in _possible_causes(instance, item.surplus):
            yield f"station {item.station!r}: {item.cause!r} cannot be the cause of its shortfall"
    for station, surplus in surpluses.items():
        if stated[station] != surplus:
            yield f"station {station!r} ends with a surplus of {surplus}, but the shortfalls say {stated[station]}"


def _possible_causes(instance: Instance, surplus: int) -> set[str]:
    lacks = instance.format > 1 or surplus * instance.unavoidable_surplus > 0
    causes = {
        "room" if surplus > 0 else "bikes": lacks,
        "time": instance.has_shift,
        "visits": instance.max_visits or not instance.depot.reloads,
        "worth": instance.penalty_worth or instance.penalty or instance.priority is not None,
    }
    return {cause for cause, is_possible in causes.items() if is_possible}
