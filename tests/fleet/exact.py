"""The optimum of a tiny fleet instance, from the rules alone. It shares no logic with the search."""

import heapq
import math
import random
from collections import defaultdict
from dataclasses import replace
from itertools import combinations_with_replacement

from gpu_psmsbr.model.instance import Depot
from tests.oracle import tiny_instance


def objective(instance, unmet, returns, cost):
    latest = max(returns) if instance.shift_seconds is None and instance.trucks > 1 else 0
    return unmet, round(latest, 2), round(cost, 6)


def objective_of(plan):
    return objective(plan.instance, plan.unmet, [route.seconds for route in plan.routes], plan.cost)


def optimum(instance):
    """The best `objective` over every way of giving each truck one of the tours that a truck can make."""
    bikes, target, capacity = (counts.tolist() for counts in instance.stocks)
    best = (math.inf,)
    for chosen in combinations_with_replacement(_tours(instance), instance.trucks):
        seconds, costs, stocks, ways, lowest, highest = zip(*chosen, strict=True)
        ending = [start + sum(stock[node] - start for stock in stocks) for node, start in enumerate(bikes)]
        unmet = sum(abs(end - wanted) for end, wanted in zip(ending[1:], target[1:], strict=True))
        if unmet > best[0] or not all(0 <= end <= room for end, room in zip(ending, capacity, strict=True)):
            continue
        drawn, filled = sum(bikes[0] - low for low in lowest), sum(high - bikes[0] for high in highest)
        visited = ([way for way in at_station if way] for at_station in zip(*ways, strict=True))
        timing_matters = any(len(used) > 1 and set(used) not in ({_LOADED}, {_UNLOADED}) for used in visited)
        if drawn <= bikes[0] and bikes[0] + filled <= capacity[0] and not timing_matters:
            best = min(best, objective(instance, unmet, seconds, sum(costs)))
    return best


_LOADED, _UNLOADED = 1, 2


def _tours(instance):
    """Each (seconds, cost, stocks, how each station was used, the depot's lowest and highest) that none beats.

    Label-setting over the truck's states: a step drives to a stop, or handles one bike there.
    """
    bikes, _, capacity = (tuple(counts.tolist()) for counts in instance.stocks)
    nodes = range(len(bikes))
    costs = [[instance.travel_cost(origin, node).item() for node in nodes] for origin in nodes]
    drives = [[instance.travel_seconds(origin, node).item() for node in nodes] for origin in nodes]
    shift = (instance.shift_seconds or 1e15) + 1e-9
    queue = [(0, 0, -1, 0, bikes, (0,) * len(bikes), bikes[0], bikes[0])]
    cheapest, endings = defaultdict(lambda: math.inf), []
    while queue:
        seconds, cost, *state = heapq.heappop(queue)
        if seconds > shift or cost >= cheapest[tuple(state)]:
            continue
        cheapest[tuple(state)] = cost
        at, load, stocks, ways, lowest, highest = state
        origin = max(at, 0)
        if load == 0 and seconds + drives[origin][0] <= shift and costs[origin][0] < math.inf:
            endings.append((seconds + drives[origin][0], cost + costs[origin][0], stocks, ways, lowest, highest))
        for node in nodes:
            arrival = seconds + drives[origin][node] + instance.stop_seconds
            heapq.heappush(queue, (arrival, cost + costs[origin][node], node, *state[1:]))
        for take, way in ((1, _LOADED), (-1, _UNLOADED)) if at >= 0 else ():
            if 0 <= load + take <= instance.truck_capacity and 0 <= stocks[at] - take <= capacity[at]:
                after = (*stocks[:at], stocks[at] - take, *stocks[at + 1 :])
                used = (*ways[:at], ways[at] | way, *ways[at + 1 :]) if at and instance.trucks > 1 else ways
                extremes = (min(lowest, after[0]), max(highest, after[0])) if instance.trucks > 1 else state[4:]
                heapq.heappush(queue, (seconds + instance.bike_seconds, cost, at, load + take, after, used, *extremes))

    kept = defaultdict(list)
    for tour in sorted(endings):
        if not any(_is_as_good(other, tour) for other in kept[tour[2]]):
            kept[tour[2]].append(tour)
    return [tour for tours in kept.values() for tour in tours]


def _is_as_good(one, other):
    uses_less = all(way | other_way == other_way for way, other_way in zip(one[3], other[3], strict=True))
    return one[0] <= other[0] and one[1] <= other[1] and uses_less and one[4] >= other[4] and one[5] <= other[5]


def tiny_fleet(seed, *, stations=4, docks=3):
    """Across seeds: one or two trucks, with and without a shift, durations, real costs, missing legs, a short depot."""
    rng = random.Random(seed)
    instance = tiny_instance(seed, stations=stations, docks=docks, real_costs=seed % 3 == 0, missing_legs=seed % 5 == 0)
    nodes = range(stations + 1)
    durations = [[rng.randint(1, 20) for _ in nodes] for _ in nodes] if rng.random() < 0.4 else None
    stock = rng.randint(0, 2)
    instance = replace(
        instance,
        trucks=rng.choice([1, 2, 2]),
        shift_seconds=rng.choice([None, rng.randint(20, 50), rng.randint(40, 90)]),
        stop_seconds=rng.choice([0, 2, 5]),
        bike_seconds=rng.choice([0, 1, 3]),
        durations=durations,
        speed_kmh=3.6,
        depot=rng.choice([Depot(), Depot(bikes=stock, capacity=stock + rng.randint(0, 1))]),
    )
    return replace(instance, trucks=2) if instance.is_full_service else instance
