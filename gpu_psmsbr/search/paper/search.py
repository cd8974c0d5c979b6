"""Feng and Wu's P-SMSBR as published. docs/paper.md explains it."""

import numpy as np

from gpu_psmsbr.cpu_fallback.backend import expect_kernels
from gpu_psmsbr.model.assemble import Tour, tours_of
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.backend import Backend, Kernel, Launch, blank
from gpu_psmsbr.search.common.city import build_city
from gpu_psmsbr.search.common.protocol import Standing, Start
from gpu_psmsbr.search.one_truck.job import row_words
from gpu_psmsbr.search.one_truck.routes import as_tour, stations_of
from gpu_psmsbr.search.one_truck.tidy import PRUNE, tidied
from gpu_psmsbr.search.paper.first_routes import greedy_population
from gpu_psmsbr.search.paper.job import CHANCE_BITS, DIGITS, MOST_ADDED, PaperJob, PaperParams
from gpu_psmsbr.solving.settings import PaperSettings

BREED = Kernel("paper/breeding", "breed", PaperJob, PaperParams)
CHOOSE_PARENTS = Kernel("paper/selection", "choose_parents", PaperJob, PaperParams, light=True)
LOAD_BEST = Kernel("paper/breeding", "load_best", PaperJob, PaperParams)

_NEVER = 2**62
_CLOSING_SECONDS_PER_STOP = 2e-5
_FEWEST_CELLS_FOR_THREADS = 200_000  # a smaller generation is bred sooner than a thread wakes


class PaperSearch:
    default_generations: int | None = None

    def __init__(self, instance: Instance, backend: Backend, start: Start, settings: PaperSettings) -> None:
        expect_kernels(backend, BREED, PRUNE, LOAD_BEST, CHOOSE_PARENTS)
        self._instance, self._backend, self._start, self._settings = instance, backend, start, settings
        self._city = city = build_city(instance, backend.pool, take_shortcuts=False)
        self._stations = stations_of(instance, city.original)
        routes = greedy_population(city, self._stations, instance.truck_capacity, start, backend)
        if start.initial is not None and start.initial.routes:
            routes[0] = city.renumbered[np.r_[0, tours_of(instance, start.initial)[0].nodes, 0]]
        self._generation = self._improved_at = 0
        self._cost, self._longest = _NEVER, max(map(len, routes))
        self.closing_seconds = _CLOSING_SECONDS_PER_STOP * self._longest

        rows = 2 * start.population + 1
        nodes = np.zeros((rows, self._longest), np.int32)
        lengths, costs = np.zeros(rows, np.int32), np.full(rows, _NEVER, np.int64)
        for row, route in enumerate(routes):
            nodes[row, : len(route)] = route
            lengths[row], costs[row] = len(route), city.leg_costs(route[:-1], route[1:]).sum()
        self._upload(nodes, lengths, costs)

    def launches(self, generation: int, spent: float) -> list[Launch]:
        if self._longest + MOST_ADDED > self._width:
            nodes, lengths, costs = (self._backend.read(self._job, name) for name in ("nodes", "lengths", "costs"))
            self._upload(nodes.reshape(-1, self._width), lengths, costs)
        self._generation = generation + 1
        params = self._params()
        return [
            Launch(self._breed, self._job, params, self._start.population, self._words),
            Launch(CHOOSE_PARENTS, self._job, params, 1, DIGITS),
        ]

    def standing(self) -> Standing:
        cost, self._longest = self._backend.read(self._job, "status").tolist()
        if cost < self._cost:
            self._cost, self._improved_at = cost, self._generation
        has_stalled = self._generation - self._improved_at >= self._settings.maxt
        finished = cost == 0 or (self._generation >= self._settings.maxgen and has_stalled)
        return Standing(cost if self._city.scale == 1 else cost / self._city.scale, finished=finished)

    def tours(self) -> list[Tour]:
        self._backend.run([Launch(LOAD_BEST, self._job, self._params(), 1, self._words)])
        nodes, lengths, loads = (self._backend.read(self._job, name) for name in ("nodes", "lengths", "loads"))
        best = as_tour(nodes[-self._width :][: lengths[-1]], loads[: lengths[-1]])
        return [tidied(self._instance, self._city, best, self._backend)]

    def _params(self) -> PaperParams:
        return PaperParams(self._generation, self._generation % 2 * self._start.population)

    def _upload(self, nodes: np.ndarray, lengths: np.ndarray, costs: np.ndarray) -> None:
        """With padding for routes to grow; when one has used it up, this runs again with more."""
        size, stations = self._start.population, self._stations
        self._width = width = nodes.shape[1] * 9 // 8 + MOST_ADDED
        self._words = row_words(width + MOST_ADDED, width + MOST_ADDED, 0, symmetric=bool(self._city.legs.symmetric))
        self._breed = BREED._replace(light=size * width < _FEWEST_CELLS_FOR_THREADS)
        job = PaperJob(
            self._city.legs,
            stations,
            unbalanced=int(np.count_nonzero(stations.bikes - stations.target)),
            bare_depot=-1 if stations.capacity[self._city.depot] else self._city.depot,
            truck=self._instance.truck_capacity,
            size=size,
            elite=round(size / 10),  # half to even, as in the paper
            favoured=round(size / 5),
            chance=round(self._settings.p_m * 2**CHANCE_BITS),
            width=width,
            seed=self._start.seed,
            nodes=np.pad(nodes, ((0, 0), (0, width - nodes.shape[1]))).ravel(),
            lengths=lengths,
            costs=costs,
            parents=blank(size, np.int32),
            ranking=blank(2 * size, np.int32),
            wheel=blank(size, np.int64),
            children=blank(size, np.int32),
            loads=blank(width, np.int32),
            status=np.zeros(2, np.int64),
        )
        self._job = self._backend.upload(job)
        self._backend.run([Launch(CHOOSE_PARENTS, self._job, self._params(), 1, DIGITS)])
