"""Fleet instances of every kind that the search takes."""

from dataclasses import replace

import numpy as np

from gpu_psmsbr import random_instance
from gpu_psmsbr.model.instance import Depot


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
}
