"""The optimum of a tiny instance with any mix of features, and a generator of such instances.

It works from the instance's public fields and its legs alone, and shares no logic with the search or the checker.
"""

import heapq
import math
import random
from collections import defaultdict
from dataclasses import replace
from itertools import accumulate, count, product
from operator import le
from typing import NamedTuple

from gpu_psmsbr import Depot, InputError, Instance, Truck
from tests.oracle import tiny_instance

_LOADED, _UNLOADED = 1, 2


class Optimum(NamedTuple):
    """`stops` has a list of (node, bikes picked up) for each truck."""

    objective: tuple
    stops: list


class _Outing(NamedTuple):
    """What one truck does if it is alone. `ways` says how each station was used; the depot has `drawn` and `filled`."""

    seconds: float
    cost: float
    stocks: tuple
    visits: tuple
    ways: tuple
    drawn: int
    filled: int
    trail: tuple


def objective(instance, penalty, makespan, cost):
    """Rounded, so that sums in different orders tie."""
    makespan = makespan if _makespan_counts(instance) else 0
    if instance.penalty_worth is not None:
        effort = makespan * instance.trucks * instance.speed_kmh / 3.6 if _makespan_counts(instance) else cost
        penalty, makespan = penalty * instance.penalty_worth + effort, 0
    return round(penalty, 6), round(makespan, 6), round(cost, 6)


def objective_of(plan):
    return objective(plan.instance, plan.penalty, max(route.seconds or 0 for route in plan.routes), plan.cost)


def is_optimal(plan, best):
    """Plans give times to the millisecond. Where a penalty is weighed against driving, the weighed sum alone counts."""
    gaps = [abs(found - least) for found, least in zip(objective_of(plan), best.objective, strict=True)]
    return max(gaps[:1] if plan.instance.penalty_worth else gaps) < 0.002


def optimum(instance):
    """The best way of giving each truck one of the outings that it can make; None if there is no valid plan."""
    bikes, capacity = _stocks(instance)
    penalties = _penalties(instance)
    by_truck = {truck: _outings(instance, truck) for truck in set(_trucks(instance))}
    best = None
    for endings in product(*(by_truck[truck].items() for truck in _trucks(instance))):
        final = [start + sum(stocks[node] - start for stocks, _ in endings) for node, start in enumerate(bikes)]
        if not all(0 <= stock <= room for stock, room in zip(final, capacity, strict=True)):
            continue
        penalty = sum(table[stock] for table, stock in zip(penalties, final[1:], strict=True))
        if best and objective(instance, penalty, 0, 0) > best.objective:
            continue
        for chosen in product(*(outings for _, outings in endings)):
            value = objective(
                instance, penalty, max(each.seconds for each in chosen), sum(each.cost for each in chosen)
            )
            if (best is None or value < best.objective) and _go_together(instance, chosen, bikes[0], capacity[0]):
                best = Optimum(value, [_stops(each.trail) for each in chosen])
    return best


def _go_together(instance, chosen, depot_bikes, depot_capacity):
    for k, visits in enumerate(map(sum, zip(*(each.visits for each in chosen), strict=True))):
        if visits > (instance.max_visits or math.inf) or (_entry(instance.must_visit, k) and not visits):
            return False
    for ways in zip(*(each.ways for each in chosen), strict=True):
        used = [way for way in ways if way]
        if len(used) > 1 and set(used) not in ({_LOADED}, {_UNLOADED}):
            return False
    drawn, filled = sum(each.drawn for each in chosen), sum(each.filled for each in chosen)
    return drawn <= depot_bikes and depot_bikes + filled <= depot_capacity


def _outings(instance, truck):
    """By final stocks, the outings that no other beats.

    Label-setting over the truck's states: a step drives to a stop, or handles one bike there.
    """
    bikes, capacity = _stocks(instance)
    start, end = _node(instance, truck.start), None if truck.open_end else _node(instance, truck.end)
    nodes, shift = range(instance.node_count), (truck.shift_seconds or 1e15) + 1e-9
    costs = [instance.travel_cost(origin, nodes).tolist() for origin in nodes]
    drives = [instance.travel_seconds(origin, nodes).tolist() for origin in nodes]
    is_timed, is_shared, unused = (
        truck.shift_seconds or _makespan_counts(instance),
        instance.trucks > 1,
        (0,) * len(instance.ids),
    )
    order = count()
    queue = [(0, 0, next(order), (), (None, False, truck.load, bikes, unused, unused, 0, 0))]
    cheapest, found = defaultdict(lambda: math.inf), []

    def push(seconds, cost, trail, *state):
        if seconds <= shift and cost < cheapest[state]:
            heapq.heappush(queue, (seconds if is_timed else 0, cost, next(order), trail, state))

    while queue:
        seconds, cost, _, trail, state = heapq.heappop(queue)
        if cost >= cheapest[state]:
            continue
        cheapest[state] = cost
        at, is_last, load, stocks, visits, ways, drawn, filled = state
        origin = start if at is None else at
        home = origin if end is None else end
        if (load == 0 or truck.may_end_loaded) and costs[origin][home] < math.inf:
            total = seconds + drives[origin][home]
            total += truck.break_seconds if truck.break_seconds and total > truck.break_after_seconds + 1e-9 else 0
            if total <= shift:
                outing = (cost + costs[origin][home], stocks, visits, ways, drawn, filled, trail)
                found.append(_Outing(total if is_timed else 0, *outing))
        for node in () if is_last else range(len(bikes)):
            ends_route = node == 0 and not instance.depot.reloads and not (at is None and start == 0)
            counted = _with_visit(instance, visits, node)
            if node != at and counted is not None and (end == 0 or not ends_route):
                arrival = seconds + drives[origin][node] + instance.stop_seconds
                rest = (load, stocks, counted, ways, drawn, filled)
                push(arrival, cost + costs[origin][node], (trail, node, 0), node, ends_route, *rest)
        for take, way in () if at is None else ((1, _LOADED), (-1, _UNLOADED)):
            if 0 <= load + take <= truck.capacity and 0 <= stocks[at] - take <= capacity[at]:
                after = _with(stocks, at, stocks[at] - take)
                used = _with(ways, at - 1, ways[at - 1] | way) if at and is_shared else ways
                extremes = (max(drawn, bikes[0] - after[0]), max(filled, after[0] - bikes[0])) if is_shared else (0, 0)
                rest = (load + take, after, visits, used, *extremes)
                push(seconds + instance.bike_seconds, cost, (trail[0], at, trail[2] + take), at, is_last, *rest)

    kept = defaultdict(list)
    for outing in sorted(found, key=lambda outing: outing[:-1]):
        if not any(_is_as_good(instance, other, outing) for other in kept[outing.stocks]):
            kept[outing.stocks].append(outing)
    return kept


def _with_visit(instance, visits, node):
    """The visits that matter, after one more; None if that is one too many."""
    if node and instance.max_visits:
        return _with(visits, node - 1, visits[node - 1] + 1) if visits[node - 1] < instance.max_visits else None
    return _with(visits, node - 1, 1) if node and _entry(instance.must_visit, node - 1) else visits


def _is_as_good(instance, one, other):
    for k, (visits, others) in enumerate(zip(one.visits, other.visits, strict=True)):
        if (instance.max_visits and visits > others) or (_entry(instance.must_visit, k) and others and not visits):
            return False
    uses_less = all(way | other_way == other_way for way, other_way in zip(one.ways, other.ways, strict=True))
    return uses_less and all(map(le, (*one[:2], one.drawn, one.filled), (*other[:2], other.drawn, other.filled)))


def _stops(trail):
    return [*_stops(trail[0]), trail[1:]] if trail else []


def _with(values, index, value):
    return (*values[:index], value, *values[index + 1 :])


def _entry(values, k):
    return None if values is None else values[k]


def _node(instance, location):
    return [None, *instance.ids, *instance.waypoints].index(location)


def _trucks(instance):
    return [
        replace(
            truck,
            name="",
            capacity=truck.capacity or instance.truck_capacity,
            shift_seconds=truck.shift_seconds or instance.shift_seconds,
        )
        for truck in instance.fleet or [Truck()] * instance.trucks
    ]


def _makespan_counts(instance):
    if instance.objective is not None:
        return instance.objective == "makespan"
    shifts = [instance.shift_seconds, *(truck.shift_seconds for truck in instance.fleet or ())]
    return instance.trucks > 1 and not any(shifts)


def _ranges(instance):
    for k, (target, docks) in enumerate(zip(instance.target.tolist(), instance.capacity.tolist(), strict=True)):
        low, high = _entry(instance.target_min, k), _entry(instance.target_max, k)
        yield (target, target) if low is None and high is None else (low or 0, docks if high is None else high)


def _penalties(instance):
    tables = []
    for k, (low, high) in enumerate(_ranges(instance)):
        priority = 1 if instance.priority is None else float(instance.priority[k])
        by_range = [priority * max(low - stock, stock - high, 0) for stock in range(instance.capacity[k] + 1)]
        tables.append(by_range if _entry(instance.penalty, k) is None else instance.penalty[k].tolist())
    return tables


def _stocks(instance):
    """Bikes and capacity, the depot's first."""
    total = sum(instance.bikes.tolist()) + sum(truck.load for truck in instance.fleet or ())
    fewest, most = map(sum, zip(*_ranges(instance), strict=True))
    bikes, room = instance.depot.bikes, instance.depot.capacity
    if bikes is None:
        bikes = min(max(fewest - total, 0), math.inf if room is None else room)
    if room is None:
        room = bikes + max(total - most, 0)
    return (bikes, *instance.bikes.tolist()), (room, *instance.capacity.tolist())


def tiny_mixed(seed, *, stations=3, docks=3):
    """One or two trucks; each feature turns up in some of the seeds. A few have no valid plan, yet are not refused."""
    rng = random.Random(seed)
    while True:
        try:
            return Instance(**tiny_keywords(rng, stations, docks) | {"name": f"mixed-{seed}"})
        except InputError:
            continue


def tiny_keywords(rng, stations=3, docks=3):
    """Of an `Instance`, which may be impossible."""

    def sometimes(share, value, otherwise=None):
        return value if rng.random() < share else otherwise

    def each(share, make):
        return sometimes(share, [sometimes(0.6, make(room)) for room in base.capacity.tolist()])

    def curve(room):
        unit = rng.choice([1, 0.25, 0.37])
        values = list(accumulate(sorted(unit * rng.randint(-4, 4) for _ in range(room)), initial=0))
        return [value - min(values) + unit for value in values]

    def location():
        return rng.choice([None, None, *base.ids, *waypoints * 2])

    def truck(name):
        open_end, pause = rng.random() < 0.25, sometimes(0.3, (rng.randint(1, 15), rng.randint(5, 40)), (0, None))
        return Truck(
            name=name,
            capacity=sometimes(0.6, rng.randint(1, docks)),
            shift_seconds=sometimes(0.3, rng.randint(20, 90)),
            load=sometimes(0.4, rng.randint(1, 2), 0),
            start=location(),
            end=None if open_end else location(),
            open_end=open_end,
            may_end_loaded=rng.random() < 0.3,
            break_seconds=pause[0],
            break_after_seconds=pause[1],
        )

    base = tiny_instance(
        rng.getrandbits(32),
        stations=stations,
        docks=docks,
        real_costs=rng.random() < 0.3,
        missing_legs=rng.random() < 0.2,
    )
    waypoints = sometimes(0.4, [(0.0, 0.0)], [])
    matrix = [row + [rng.randint(1, 20) for _ in waypoints] for row in base.matrix.tolist()]
    matrix += [[rng.randint(1, 20) for _ in matrix[0]] for _ in waypoints]
    ranges = each(0.4, lambda room: sorted(rng.randint(0, room) for _ in "ab")) or [None] * stations
    trucks, stock, reloads = rng.choice([1, 2, 2]), rng.randint(0, 2), rng.random() < 0.85
    fleet = sometimes(0.7, [truck(name) for name in ("North", "South")[:trucks]])
    return {
        **{name: getattr(base, name) for name in ("bikes", "target", "capacity", "truck_capacity")},
        "matrix": matrix,
        "durations": sometimes(0.3, [[rng.randint(1, 20) for _ in row] for row in matrix]),
        "lat_lon": [(0, 0)] * stations if waypoints else None,
        "waypoints": waypoints,
        "speed_kmh": 3.6,
        "depot": sometimes(
            0.4, Depot(bikes=stock, capacity=stock + rng.randint(0, 1), reloads=reloads), Depot(reloads=reloads)
        ),
        "trucks": trucks,
        "fleet": fleet,
        "shift_seconds": sometimes(0.4, rng.randint(20, 90)),
        "stop_seconds": rng.choice([0, 2, 5]),
        "bike_seconds": rng.choice([0, 1, 3]),
        "target_min": [ends and ends[0] for ends in ranges],
        "target_max": [ends and ends[1] for ends in ranges],
        "priority": each(0.3, lambda _: rng.choice([0, 0.5, 2, 3])),
        "penalty": each(0.4, curve),
        "must_visit": each(0.25, lambda _: True),
        "max_visits": sometimes(0.3, rng.choice([1, 1, 2])),
        "objective": rng.choice([None, None, "driving", "makespan"]),
        "penalty_worth": sometimes(0.2, rng.choice([3, 10, 25])),
    }
