"""Instances in which one truck visits no station twice."""

import random
from dataclasses import replace

import numpy as np

from gpu_psmsbr import Depot, InputError, Instance, Truck
from gpu_psmsbr.search.common.thread_pool import ThreadPool
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.single_visit.stops import single_visit_stops
from tests.exact_fleet import tiny_keywords


def city(stations, *, width=0, depot, load=0, skew=0):
    """Each station may end `width` bikes above its target. `skew` makes a leg differ from its reverse."""
    rng = np.random.RandomState(stations)
    points, bikes = rng.uniform(0, 1000, (stations + 1, 2)), rng.randint(0, 9, stations)
    matrix = np.linalg.norm(points[:, None] - points, axis=2) + rng.uniform(0, skew, (stations + 1,) * 2)
    np.fill_diagonal(matrix, 0)
    target = rng.permutation(bikes)
    limits = {"target_min": target, "target_max": target + width, "max_visits": 1, "fleet": [Truck(load=load)]}
    return Instance(bikes, None, [12] * stations, 10, matrix.astype(int), depot=depot, **limits)


KINDS = {
    "exact targets": lambda: city(80, depot=Depot()),
    "reloads": lambda: city(40, depot=Depot(bikes=500, capacity=1000), skew=200),
    "ranges, and a small depot": lambda: city(45, width=3, depot=Depot(bikes=2, capacity=3, reloads=False), load=4),
}


def stops_of(instance):
    problem = Problem(instance, ThreadPool(1))
    return problem, single_visit_stops(problem)


def tiny_single(seed):
    """Any mix of the features that the search takes."""
    rng = random.Random(seed)
    while True:
        stock, keywords = rng.randint(0, 2), tiny_keywords(rng, 4, 3)
        depots = Depot(bikes=stock, capacity=stock + rng.randint(0, 2), reloads=False), Depot(bikes=20, capacity=40)
        truck = Truck(load=rng.randint(0, 1), may_end_loaded=rng.random() < 0.3)
        keywords |= {"depot": rng.choice(depots), "fleet": [truck], "trucks": 1, "shift_seconds": None}
        try:
            instance = replace(Instance(**keywords), max_visits=1, objective=None, penalty_worth=None)
        except InputError:
            continue
        if stops_of(instance)[1]:
            return instance
