"""The last touches to one truck's tour: no stop that is free to drop, and no bike handled needlessly."""

import numpy as np

from gpu_psmsbr.cpu_fallback.backend import call_on_host
from gpu_psmsbr.cpu_fallback.common.row_counter import new_row_counter
from gpu_psmsbr.cpu_fallback.one_truck.prune import prune
from gpu_psmsbr.model.assemble import Tour
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.backend import Backend, Kernel
from gpu_psmsbr.search.common.city import City
from gpu_psmsbr.search.one_truck.handling import with_least_handling
from gpu_psmsbr.search.one_truck.job import NoParams, PruneJob, row_words
from gpu_psmsbr.search.one_truck.routes import as_routes, as_tour, stations_of

PRUNE = Kernel("one_truck/prune", "prune", PruneJob, NoParams, on_host=True)


def tidied(instance: Instance, city: City, tour: Tour, backend: Backend) -> Tour:
    """From a feasible tour in the city's numbering to one in the instance's."""
    tour = Tour(city.original[tour.nodes].astype(np.int64), tour.takes)
    if city.shortcuts is not None:
        tour = city.shortcuts.spelled_out(tour)
    if not tour.takes.any():
        return Tour(tour.nodes[:0], tour.takes[:0])
    while len((shorter := _pruned(instance, tour, backend)).nodes) < len(tour.nodes):
        tour = shorter
    return with_least_handling(instance, tour)


def _pruned(instance: Instance, tour: Tour, backend: Backend) -> Tour:
    """One pass. Whether a stop is free is judged by the user's costs, not the search's rounded ones."""
    stations = stations_of(instance)
    route = as_routes(tour, 0)
    path, length = route.nodes.copy(), len(route.nodes)
    legs = instance.travel_cost(path[:-1], path[1:])
    free = instance.travel_cost(path[:-2], path[2:]) <= (legs[:-1] + legs[1:]) * (1 + 1e-14)
    job = PruneJob(stations, instance.truck_capacity, route, np.r_[0, free, 0].astype(np.int32))
    scratch = np.empty(row_words(length, length, 4 * length + 64), np.int32)
    call_on_host(backend, prune, job, NoParams(), new_row_counter(1), scratch)
    kept = job.droppable == 0
    return as_tour(path[kept], route.loads[kept])
