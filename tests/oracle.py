"""Plain, slow references for the tests. They read an `Instance`'s data and share no logic with the product."""

import heapq
import math
import random

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from gpu_psmsbr.model.instance import Depot, Instance


def optimum(instance, *, temporary_storage=True):
    """The least cost of full service by one truck, or inf if no route gives it.

    Dijkstra over (node, load, stocks): a step drives one leg or handles one bike. Without `temporary_storage`
    a stock may only move towards its target.
    """
    bikes, target, capacity = (tuple(counts.tolist()) for counts in instance.stocks)
    nodes = range(len(bikes))
    legs = [[instance.travel_cost(origin, destination).item() for destination in nodes] for origin in nodes]

    def steps(node, load, stocks):
        for destination in nodes:
            yield legs[node][destination], (destination, load, stocks)
        for take in (1, -1):
            left = stocks[node] - take
            fits = 0 <= load + take <= instance.truck_capacity and 0 <= left <= capacity[node]
            if fits and (temporary_storage or abs(left - target[node]) < abs(stocks[node] - target[node])):
                yield 0, (node, load + take, (*stocks[:node], left, *stocks[node + 1 :]))

    start, goal = (0, 0, bikes), (0, 0, target)
    cheapest, queue = {start: 0}, [(0, start)]
    while queue:
        cost, state = heapq.heappop(queue)
        if state == goal:
            return cost
        if cost == cheapest[state]:
            for step_cost, after in steps(*state):
                if cost + step_cost < cheapest.get(after, math.inf):
                    cheapest[after] = cost + step_cost
                    heapq.heappush(queue, (cost + step_cost, after))
    return math.inf


def is_feasible(instance, nodes):
    """Whether loads exist that give full service along `nodes`, by maximum flow. It does not look at the legs.

    `nodes` leaves out the two depot ends, where no bike is handled; a 0 in it is a stop at the depot.
    """
    bikes, target, capacity = (counts.tolist() for counts in instance.stocks)
    nodes = [int(node) for node in nodes]
    if any(bikes[node] != target[node] for node in range(len(bikes)) if node not in nodes):
        return False
    source, sink = len(nodes), len(nodes) + 1
    arcs = np.zeros((sink + 1, sink + 1), np.int32)
    latest_visit = {}
    for visit, node in enumerate(nodes):
        if visit > 0:
            arcs[visit - 1, visit] += instance.truck_capacity
        if node in latest_visit:
            arcs[latest_visit[node], visit] += capacity[node]
        else:
            arcs[source, visit] = bikes[node]
        latest_visit[node] = visit
    for node, visit in latest_visit.items():
        arcs[visit, sink] = target[node]
    flow = maximum_flow(csr_array(arcs), source, sink).flow_value
    return bool(flow == arcs[source].sum() == arcs[:, sink].sum())


def tiny_instance(seed, *, stations=4, docks=4, real_costs=False, missing_legs=False):
    """A full-service instance small enough for `optimum`, with up to `docks` docks a station.

    Across seeds it has asymmetric, non-metric and zero legs, balanced stations, demands above the truck's
    capacity, totals that do not balance and spare stock at the depot. Missing legs always leave a way round.
    """
    rng = random.Random(seed)
    capacity = [rng.randint(1, docks) for _ in range(stations)]
    bikes = [rng.randint(0, room) for room in capacity]
    target = [rng.randint(0, room) for room in capacity]
    if rng.random() < 0.5:
        while excess := sum(target) - sum(bikes):
            station = rng.randrange(stations)
            target[station] = min(max(target[station] - (1 if excess > 0 else -1), 0), capacity[station])

    depot = Depot()
    if rng.random() < 0.3:
        shortfall = sum(target) - sum(bikes)
        stock = max(shortfall, 0) + rng.randint(0, 2)
        depot = Depot(bikes=stock, capacity=stock + max(-shortfall, 0) + rng.randint(0, 2))

    def leg():
        cost = rng.choice([0, rng.randint(1, 9), rng.randint(1, 9), rng.randint(10, 40), rng.randint(10, 40)])
        return cost * rng.uniform(0.5, 1.5) if real_costs else cost

    nodes = range(stations + 1)
    matrix = [[0 if origin == destination else leg() for destination in nodes] for origin in nodes]
    if missing_legs:
        ring = rng.sample(nodes, len(nodes))
        for origin, next_on_ring in zip(ring, ring[1:] + ring[:1], strict=True):
            for destination in nodes:
                if destination not in (origin, next_on_ring) and rng.random() < 0.4:
                    matrix[origin][destination] = math.inf
    return Instance(bikes, target, capacity, rng.randint(1, docks), matrix, depot=depot, name=f"tiny-{seed}")
