"""Routes on the edge of feasibility, made without a search."""

import numpy as np

from gpu_psmsbr import Instance


def tight_routes(stations, visits, rows, seed=0):
    """A city that a random tour can only just serve, and that tour with two near stops changed over.

    The truck is mostly full or empty, most stations only give or only take, and none has a dock to spare.
    """
    random, truck = np.random.RandomState(seed), 6
    loads = np.where(
        random.random(visits) < 0.85, np.arange(1, visits + 1) % 2 * truck, random.randint(truck, size=visits)
    )
    takes = np.diff(loads, prepend=0)
    gives = (takes > 0) ^ (random.random(visits) < 0.1)
    tour = 2 * random.randint(stations // 2, size=visits) + gives
    changes = -np.cumsum(
        np.vstack([np.zeros(stations, int), np.eye(stations, dtype=int)[tour] * takes[:, None]]), axis=0
    )
    stocks = changes - changes.min(axis=0)
    routes = np.tile(tour + 1, (rows, 1))
    for route in routes[1:]:
        pair = (random.randint(visits) + np.array([0, random.randint(1, 6)])) % visits
        route[pair] = route[pair[::-1]]
    matrix = random.randint(1, 100, (stations + 1, stations + 1))
    return Instance(stocks[0], stocks[-1], stocks.max(axis=0), truck, matrix), routes


def with_padding(routes, width):
    """Each row spread at random over `width` columns."""
    random, padded = np.random.RandomState(0), np.full((len(routes), width), -1)
    for row, route in zip(padded, routes, strict=True):
        row[np.sort(random.choice(width, len(route), replace=False))] = route
    return padded


def city_without_a_matrix():
    """Too large for `evaluate` to make one. Its first station has two bikes for its last."""
    surplus = np.r_[2, np.zeros(3100, int), -2]
    positions = np.random.RandomState(0).uniform(0, 100, (len(surplus), 2))
    return Instance(surplus.clip(0), (-surplus).clip(0), abs(surplus), 2, x_y=positions)
