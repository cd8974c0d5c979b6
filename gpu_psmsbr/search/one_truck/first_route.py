"""Where an anneal starts."""

import numpy as np

from gpu_psmsbr.cpu_fallback.backend import call_on_host
from gpu_psmsbr.cpu_fallback.one_truck.greedy import greedy_route
from gpu_psmsbr.model.assemble import Tour
from gpu_psmsbr.search.common.backend import Backend
from gpu_psmsbr.search.common.city import City
from gpu_psmsbr.search.one_truck.job import Stations

_LOOKS_IN_ALL = 4_000_000  # every pair of a mid-sized city; a larger one is looked at locally, in linear time
_LEAST_SIGHT = 64


def first_route(city: City, stations: Stations, truck: int, seed: int, backend: Backend, order: np.ndarray) -> Tour:
    """A feasible tour in the city's numbering. It does what it can along `order`, then the rest greedily."""
    surplus = (stations.bikes - stations.target).astype(np.int64)
    followed, here, load = [], city.depot, 0
    for node in order.tolist():
        if take := min(max(int(surplus[node]), -load), truck - load):
            surplus[node] -= take
            followed.append((node, take))
            here, load = node, load + take
    unserved = np.flatnonzero(surplus)
    nodes, ends = np.arange(len(surplus)), np.r_[-1, unserved, len(surplus)]
    links = np.c_[ends[np.searchsorted(unserved, nodes)], ends[np.searchsorted(unserved, nodes, side="right") + 1]]
    # A stop finishes its station, or leaves the truck full or empty; of two such in a row, one moves a truckload.
    most_stops = 2 * len(unserved) + int(abs(surplus).sum()) // truck + 2
    stops = np.zeros((most_stops, 2), np.int64)
    settings = np.array([here, load, truck, seed, max(_LEAST_SIGHT, _LOOKS_IN_ALL // most_stops)], np.int64)
    count = call_on_host(backend, greedy_route, city.legs, city.nearest, surplus, links, stops, settings)
    return Tour(*np.vstack([np.array(followed, np.int64).reshape(-1, 2), stops[:count]]).T)
