"""Fleet instances of every kind that the search takes."""

from dataclasses import replace

import numpy as np

from gpu_psmsbr import Depot, Truck, random_instance


def timed(stations, trucks, hours, *, seed=0, truck_capacity=20, **changes):
    city = random_instance(stations, truck_capacity=truck_capacity, seed=seed)
    settings = {"trucks": trucks, "shift_seconds": hours and 3600 * hours, "stop_seconds": 120, "bike_seconds": 30}
    return replace(city, **settings | changes)


def with_roads(city, *, closed=0.0, durations=False, seed=0):
    """Asymmetric, non-metric, real costs. `closed` is the share of legs missing; a ring always stays open."""
    random, nodes = np.random.RandomState(seed), np.arange(len(city.ids) + 1)
    matrix = city.travel_cost(nodes[:, None], nodes) * random.uniform(0.7, 1.6, (len(nodes), len(nodes)))
    seconds = matrix * random.uniform(0.1, 0.3, matrix.shape) if durations else None
    missing = random.uniform(size=matrix.shape) < closed
    missing[nodes, np.roll(nodes, 1)] = False
    return replace(city, matrix=np.where(missing, np.inf, matrix), durations=seconds)


def short_of(city, what):
    """Two bikes too few for every third station's target, or too many, with a depot that covers five."""
    change = np.where(np.arange(len(city.ids)) % 3, 0, 2 if what == "bikes" else -2)
    depot = Depot(bikes=5, capacity=5) if what == "bikes" else Depot(bikes=0, capacity=5)
    return replace(city, target=(city.target + change).clip(0, city.capacity), depot=depot)


def with_curves(city, **changes):
    """Fractional parabolas of different steepness round the targets; every third station has a priority instead."""
    steepness = np.random.RandomState(1).uniform(0.02, 0.3, len(city.ids))
    curves = [
        None if k % 3 == 0 else steepness[k] * (np.arange(docks + 1) - target) ** 2
        for k, (target, docks) in enumerate(zip(city.target, city.capacity, strict=True))
    ]
    return replace(city, penalty=curves, priority=(10 * steepness).round(1), **changes)


def with_ranges(city, width=2):
    low, high = (city.target - width).clip(0), np.minimum(city.target + width, city.capacity)
    return replace(city, target_min=low, target_max=high)


def mixed_fleet(city):
    """No two trucks alike."""
    ids, hour = city.ids, 3600
    fleet = [
        Truck(capacity=8, load=5, start=ids[3], end=ids[7]),
        Truck(capacity=20, load=20, start=ids[5], open_end=True, break_seconds=600, break_after_seconds=hour / 2),
        Truck(capacity=12, may_end_loaded=True, shift_seconds=hour),
        Truck(capacity=4),
    ]
    return replace(city, fleet=fleet)


def single_visits(stations, trucks=1, *, reloads):
    """The rules of the literature on pickup and delivery."""
    depot = Depot(bikes=100, capacity=200, reloads=reloads)
    rules = {"max_visits": 1, "must_visit": [True] * stations, "objective": "driving"}
    return replace(random_instance(stations, truck_capacity=30, seed=2), trucks=trucks, depot=depot, **rules)


KINDS = {
    "a shift": lambda: timed(150, 4, 2),
    "no shift": lambda: timed(150, 3, None),
    "one truck, a long route": lambda: timed(300, 1, 100, truck_capacity=6),
    "points, many trucks": lambda: timed(600, 40, 1),
    "stops that take no time": lambda: with_roads(timed(90, 2, 0.5, stop_seconds=0, bike_seconds=0)),
    "durations": lambda: with_roads(timed(90, 3, 2), durations=True),
    "closed roads": lambda: with_roads(timed(70, 2, 3), closed=0.8, durations=True),
    "closed roads, no shift": lambda: with_roads(timed(220, 2, None), closed=0.5),
    "short of bikes": lambda: short_of(timed(80, 1, None), "bikes"),
    "short of room": lambda: short_of(timed(80, 3, None), "room"),
    "a stocked depot": lambda: timed(100, 5, 1, depot=Depot(bikes=12, capacity=30)),
    "storage": lambda: with_roads(timed(20, 2, None, truck_capacity=4, depot=Depot(bikes=3, capacity=8))),
    "storage and a shift": lambda: with_roads(timed(20, 2, 1, truck_capacity=5, stop_seconds=5), durations=True),
    "curves": lambda: with_curves(timed(120, 3, 2)),
    "curves and storage": lambda: with_curves(timed(40, 2, 2, depot=Depot(bikes=30, capacity=40))),
    "curves worth little": lambda: with_curves(timed(90, 1, None), penalty_worth=300),
    "ranges": lambda: with_ranges(timed(150, 1, None, truck_capacity=6)),
    "trucks that differ": lambda: mixed_fleet(timed(110, 1, 2)),
    "trucks that differ, and durations": lambda: mixed_fleet(with_roads(timed(25, 1, 5), durations=True)),
    "makespan": lambda: replace(mixed_fleet(timed(70, 1, 12)), objective="makespan"),
    "single visits": lambda: single_visits(70, reloads=True),
    "no reloads": lambda: single_visits(50, 2, reloads=False),
}
