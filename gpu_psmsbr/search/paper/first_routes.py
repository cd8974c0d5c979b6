"""P-SMSBR's first population."""

import numpy as np

from gpu_psmsbr.cpu_fallback.backend import call_on_host
from gpu_psmsbr.cpu_fallback.paper.greedy import greedy_stops
from gpu_psmsbr.search.common.backend import Backend
from gpu_psmsbr.search.common.city import City
from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.one_truck.job import Stations
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_PAPER_STOPS


def greedy_population(city: City, stations: Stations, truck: int, start: Start, backend: Backend) -> list[np.ndarray]:
    """Feasible routes in the city's numbering, both ends included."""
    surplus = (stations.bikes - stations.target).astype(np.int64)
    unbalanced = np.flatnonzero(surplus)
    fewest_stops = int((-(-abs(surplus) // truck)).sum())
    if start.population * fewest_stops > MAX_PAPER_STOPS:
        raise InputError(
            f"a population of {start.population:,} routes with {fewest_stops:,} stops or more is too large; "
            f"the limit is {MAX_PAPER_STOPS:,} stops in all"
        )
    # A stop finishes its station, or leaves the truck full or empty; of two such in a row, one moves a truckload.
    path = np.full(2 * len(unbalanced) + fewest_stops + 2, city.depot, np.int32)
    routes = []
    for row in range(start.population):
        settings = np.array([city.depot, truck, start.seed, row], np.int64)
        end = 1 + call_on_host(backend, greedy_stops, city.legs, surplus.copy(), unbalanced.copy(), path[1:], settings)
        path[end] = city.depot
        routes.append(path[: end + 1].copy())
    return routes
