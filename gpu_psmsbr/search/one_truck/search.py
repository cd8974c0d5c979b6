"""The default search for one truck with full service. docs/search.md explains it."""

import numpy as np

from gpu_psmsbr.model.assemble import Tour, tours_of
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.backend import Backend, Kernel, Launch, blank
from gpu_psmsbr.search.common.city import build_city
from gpu_psmsbr.search.common.protocol import Standing, Start
from gpu_psmsbr.search.one_truck import job as layout
from gpu_psmsbr.search.one_truck.first_route import first_route
from gpu_psmsbr.search.one_truck.job import AnnealJob, AnnealParams, RouteMatrix, blank_routes, row_words
from gpu_psmsbr.search.one_truck.routes import as_routes, as_tour, stations_of
from gpu_psmsbr.search.one_truck.schedule import OneTruckSchedule, default_generations
from gpu_psmsbr.search.one_truck.tidy import tidied

ANNEAL = Kernel("one_truck/anneal", "anneal", AnnealJob, AnnealParams)
STITCH = Kernel("one_truck/selection", "stitch", AnnealJob, AnnealParams, light=True)
KEEP_ELITE = Kernel("one_truck/selection", "keep_elite", AnnealJob, AnnealParams, light=True)

_SPACING_RANK = 4  # the fifth nearest node tells how sparse the city is
_NEVER = 2**62
_CLOSING_SECONDS_PER_STOP = 2.5e-5


class OneTruckSearch:
    def __init__(self, instance: Instance, backend: Backend, start: Start) -> None:
        self._instance, self._backend, self._seed = instance, backend, start.seed
        self._city = city = build_city(instance, backend.pool)
        self._stations = stations_of(instance, city.original)
        if start.initial is None or not start.initial.routes:
            tour = first_route(city, self._stations, instance.truck_capacity, start.seed, backend)
        else:
            given = tours_of(instance, start.initial)[0]
            tour = Tour(city.renumbered[given.nodes], given.takes)
        path = np.r_[city.depot, tour.nodes, city.depot]
        legs = city.leg_costs(path[:-1], path[1:])
        self._temperature_scale = self._usual_legs(legs)
        self._is_trivial = not tour.takes.any()
        self._schedule = OneTruckSchedule(instance, start, len(path))
        self.default_generations: int | None = default_generations(instance.fewest_stops)
        self.closing_seconds = _CLOSING_SECONDS_PER_STOP * len(path)
        self._cost, self._longest = int(legs.sum()), len(path)
        self._longest_allowed = self._steps_before = 0
        first = as_routes(tour, self._stations, city.depot, self._cost)
        self._upload(first, first)

    def launches(self, generation: int, spent: float) -> list[Launch]:
        if self._longest > self._longest_allowed:
            self._steps_before = self.steps
            self._upload(self._download("population"), self._download("elite"))
        params = self._schedule.params(generation, spent, self._longest)
        symmetric = bool(self._city.legs.symmetric)
        words = row_words(params.draft_width, layout.ANNEAL_QUEUE, layout.ANNEAL_LOG, symmetric=symmetric)
        rows = params.routes * params.windows * params.copies
        return [
            Launch(ANNEAL, self._job, params, rows, words),
            Launch(STITCH, self._job, params, params.routes * params.windows),
            Launch(KEEP_ELITE, self._job, params, 1),
        ]

    def standing(self) -> Standing:
        self._cost, self._longest = self._backend.read(self._job, "status").tolist()
        cost = 0 if self._is_trivial else self._cost
        return Standing(cost if self._city.scale == 1 else cost / self._city.scale, finished=cost == 0)

    def tours(self) -> list[Tour]:
        nodes, loads = (self._backend.read(self._job, f"elite.{name}") for name in ("nodes", "loads"))
        length = self._backend.read(self._job, "elite.lengths")[0]
        return [tidied(self._instance, self._city, as_tour(nodes[:length], loads[:length]), self._backend)]

    @property
    def steps(self) -> int:
        """Moves proposed so far."""
        return self._steps_before + int(self._backend.read(self._job, "steps").sum())

    def _usual_legs(self, first_legs: np.ndarray) -> np.ndarray:
        """The first route's mean leg, shared out by how sparse the city is round each node."""
        city = self._city
        spacing = city.leg_costs(np.arange(city.legs.nodes), city.nearest[:, _SPACING_RANK]) + 1.0
        spacing = spacing.clip(np.median(spacing) / 8, np.median(spacing) * 16)
        # A few legs to a far-off cluster, or over a closed road, say nothing about the rest.
        mean_leg = first_legs.clip(0, 16 * max(np.quantile(first_legs, 0.75), np.median(spacing))).mean()
        return (spacing * mean_leg / spacing.mean()).clip(1, 2**28).astype(np.int32)

    def _download(self, name: str) -> RouteMatrix:
        return RouteMatrix(*(self._backend.read(self._job, f"{name}.{field}") for field in RouteMatrix._fields))

    def _upload(self, population: RouteMatrix, elite: RouteMatrix) -> None:
        """With padding for routes to grow; when one has used it up, this runs again with more."""
        self._longest_allowed = self._longest * 5 // 4 + 8
        routes, (width, rows, cells) = self._schedule.routes, self._schedule.space(self._longest_allowed)
        records = blank_routes(routes, cells * self._schedule.whole_routes)._replace(costs=np.full(routes, _NEVER))
        stations = self._stations
        idle = np.flatnonzero(stations.bikes == stations.target).astype(np.int32)
        operators = layout.WHOLE_ROUTE_TURNS if self._schedule.whole_routes else layout.OPERATOR_TURNS
        job = AnnealJob(
            self._city.legs,
            stations,
            self._city.nearest.ravel(),
            self._temperature_scale,
            idle,
            len(idle),
            self._instance.truck_capacity,
            width,
            self._seed,
            population=_padded(population, routes, width),
            drafts=blank_routes(rows, cells),
            records=records,
            elite=_padded(elite, 1, width),
            near=blank(cells * layout.NEAR, np.int16),
            steps=blank(rows, np.int64),
            status=np.array([self._cost, self._longest], np.int64),
            tally=blank(2, np.int32),
            operators=np.array(operators, np.int32),
            operator_count=len(operators),
        )
        self._job = self._backend.upload(job)


def _padded(routes: RouteMatrix, rows: int, width: int) -> RouteMatrix:
    """One route is repeated to fill all rows."""
    matrices = (cells.reshape(len(routes.lengths), -1) for cells in routes[:3])
    nodes, loads, stocks = (np.resize(np.pad(m, ((0, 0), (0, width - m.shape[1]))), rows * width) for m in matrices)
    return RouteMatrix(nodes, loads, stocks, np.resize(routes.lengths, rows), np.resize(routes.costs, rows))
