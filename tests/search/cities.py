"""Seeded instances and routes of the kinds that the search treats differently."""

from dataclasses import replace

import numpy as np

from gpu_psmsbr import Instance, random_instance


def on_a_line(surpluses, truck_capacity, **more):
    """Station k lies at distance k from the depot, and has just the docks that its surplus or shortage needs."""
    surplus, places = np.array(surpluses), np.arange(len(surpluses) + 1)
    more.setdefault("matrix", abs(places[:, None] - places))
    return Instance(surplus.clip(0), (-surplus).clip(0), abs(surplus), truck_capacity, **more)


def matrix_of(instance):
    nodes = np.arange(len(instance.ids) + 1)
    return instance.travel_cost(nodes[:, None], nodes)


def lopsided(stations, *, truck_capacity=8, seed=0):
    """Asymmetric and non-metric: each leg is stretched by a factor of its own."""
    city = random_instance(stations, truck_capacity=truck_capacity, seed=seed)
    stretch = np.random.RandomState(seed).uniform(1, 2, (stations + 1, stations + 1))
    return replace(city, matrix=np.rint(matrix_of(city) * stretch))


def with_depot_at_a_station(instance):
    nodes = np.r_[1, 1 : len(instance.ids) + 1]
    return replace(instance, matrix=matrix_of(instance)[np.ix_(nodes, nodes)])


def with_legs_closed(instance, share, *, cost=np.inf):
    """A random ring through all nodes stays open."""
    random, matrix = np.random.RandomState(0), matrix_of(instance).astype(float)
    closed, ring = random.random(matrix.shape) < share, random.permutation(len(matrix))
    closed[ring, np.roll(ring, 1)] = False
    return replace(instance, matrix=np.where(closed, cost, matrix))


def random_routes(instance, count, seed):
    """A padded matrix. Most rows visit each station often enough, so that their order decides their feasibility."""
    random, stocks = np.random.RandomState(seed), instance.stocks
    fewest = -(-abs(stocks.bikes - stocks.target) // instance.truck_capacity)
    needed = np.repeat(np.arange(len(fewest)), fewest)
    routes = np.full((count, 3 * len(needed) + 4), -1)
    for route in routes:
        extra = random.randint(len(fewest), size=random.randint(2 * len(needed) + 4))
        nodes = random.permutation(np.r_[needed, extra])[int(random.random() < 0.1) :]
        route[: len(nodes)] = nodes
    return routes


def nodes_of(instance, plan):
    return [instance.node_of[stop.station] for stop in plan.routes[0].stops]


def cost_of(instance, nodes):
    return instance.travel_cost([0, *nodes], [*nodes, 0]).sum()
