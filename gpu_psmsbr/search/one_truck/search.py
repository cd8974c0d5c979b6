"""The default search for one truck with full service. docs/search.md explains it."""

from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.cpu_fallback.backend import expect_kernels
from gpu_psmsbr.model.assemble import Tour, tours_of
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.backend import Backend, Kernel, Launch, blank
from gpu_psmsbr.search.common.protocol import Standing, Start
from gpu_psmsbr.search.common.resident_city import resident_city
from gpu_psmsbr.search.one_truck import constants
from gpu_psmsbr.search.one_truck.first_route import first_route
from gpu_psmsbr.search.one_truck.job import (
    AnnealJob,
    AnnealParams,
    Merger,
    Partition,
    RouteMatrix,
    Terminals,
    blank_routes,
    row_words,
)
from gpu_psmsbr.search.one_truck.routes import as_routes, as_tour, stations_of
from gpu_psmsbr.search.one_truck.schedule import OneTruckSchedule, default_generations
from gpu_psmsbr.search.one_truck.tidy import PRUNE, tidied

PARTITION = Kernel("one_truck/partition", "partition", AnnealJob, AnnealParams, light=True)
ANNEAL = Kernel("one_truck/anneal", "anneal", AnnealJob, AnnealParams)
MERGE = Kernel("one_truck/merge", "merge", AnnealJob, AnnealParams, light=True)
STITCH = Kernel("one_truck/selection", "stitch", AnnealJob, AnnealParams, light=True)
KEEP_ELITE = Kernel("one_truck/selection", "keep_elite", AnnealJob, AnnealParams, light=True)

_SPACING_RANK = 4  # the fifth nearest node tells how sparse the city is
_NEVER = 2**62
_CLOSING_SECONDS_PER_STOP = 2.5e-5


class _Allocation(NamedTuple):
    """What a job has space for. `layout` must match a round's exactly; the widths may be larger."""

    layout: tuple[int, ...]
    width: int
    draft_width: int


class OneTruckSearch:
    def __init__(self, instance: Instance, backend: Backend, start: Start) -> None:
        expect_kernels(backend, ANNEAL, PRUNE, PARTITION, MERGE, STITCH, KEEP_ELITE)
        self._instance, self._backend, self._seed = instance, backend, start.seed
        self._city, self._legs, self._nearest = resident_city(instance, backend)
        city = self._city
        self._stations = stations = stations_of(instance, city.original)
        if start.initial is None or not start.initial.routes:
            hinted = [] if start.hint is None else [stop.station for each in start.hint.routes for stop in each.stops]
            order = city.renumbered[[instance.node_of[id_] for id_ in hinted if id_ in instance.node_of]]
            tour = first_route(city, stations, instance.truck_capacity, start.seed, backend, order)
        else:
            given = tours_of(instance, start.initial)[0]
            tour = Tour(city.renumbered[given.nodes], given.takes)
        path = np.r_[city.depot, tour.nodes, city.depot]
        legs = city.leg_costs(path[:-1], path[1:])
        self._is_trivial = not tour.takes.any()
        preempts = bool(abs(tour.takes).sum() > abs(stations.bikes - stations.target).sum())
        self._schedule = OneTruckSchedule(instance.fewest_stops, start, len(path), preempts, self._resident_rows)
        self.default_generations: int | None = default_generations(instance.fewest_stops, start.population)
        self.closing_seconds = _CLOSING_SECONDS_PER_STOP * len(path)
        self._cost, self._longest = int(legs.sum()), len(path)
        self._temperature_scale = self._usual_legs(legs)
        self._first = as_routes(tour, city.depot, self._cost)
        self._job: Any = None
        self._allocation = _Allocation((), 0, 0)
        self._steps_before = 0

    def launches(self, generation: int, spent: float) -> list[Launch]:
        rounds = self._schedule.rounds(generation, spent, self._longest)
        shape = rounds[0]
        self._allocate(shape)
        regions, districts = shape.routes * shape.regions, shape.routes * shape.districts
        # A district has up to half as many regions again as the mean.
        district_words = max(2 + shape.samples, 9) * shape.pieces * (3 * shape.regions // (2 * shape.districts) + 2)
        sizes = (
            (PARTITION, districts, district_words),
            (ANNEAL, regions * shape.copies, self._row_words(shape.draft_width)),
            (MERGE, districts, district_words),
            (STITCH, regions, 0),
            (KEEP_ELITE, 1, 0),
        )
        return [Launch(kernel, self._job, params, rows, words) for params in rounds for kernel, rows, words in sizes]

    def standing(self) -> Standing:
        if self._job is not None:
            self._cost, self._longest = self._backend.read(self._job, "status").tolist()
        cost = 0 if self._is_trivial else self._cost
        return Standing(cost if self._city.scale == 1 else cost / self._city.scale, finished=cost == 0)

    def tours(self) -> list[Tour]:
        nodes, loads, [length], _ = self._download("elite")
        return [tidied(self._instance, self._city, as_tour(nodes[:length], loads[:length]), self._backend)]

    @property
    def steps(self) -> int:
        """Moves proposed so far."""
        return self._steps_before + (0 if self._job is None else int(self._backend.read(self._job, "steps").sum()))

    def _row_words(self, width: int) -> int:
        return row_words(width, constants.ANNEAL_QUEUE, constants.ANNEAL_LOG, symmetric=bool(self._city.legs.symmetric))

    def _resident_rows(self, width: int) -> int:
        return self._backend.resident_rows(ANNEAL, self._row_words(width))

    def _usual_legs(self, first_legs: np.ndarray) -> np.ndarray:
        """The first route's mean leg, shared out by how sparse the city is round each node."""
        city = self._city
        spacing = city.leg_costs(np.arange(city.legs.nodes), city.nearest[:, _SPACING_RANK]) + 1.0
        spacing = spacing.clip(np.median(spacing) / 8, np.median(spacing) * 16)
        # A few legs to a far-off cluster, or over a closed road, say nothing about the rest.
        mean_leg = first_legs.clip(0, 16 * max(np.quantile(first_legs, 0.75), np.median(spacing))).mean()
        return (spacing * mean_leg / spacing.mean()).clip(1, 2**28).astype(np.int32)

    def _download(self, name: str) -> RouteMatrix:
        if self._job is None:
            return self._first
        return RouteMatrix(*(self._backend.read(self._job, f"{name}.{field}") for field in RouteMatrix._fields))

    def _allocate(self, params: AnnealParams) -> None:
        """A new job, unless the present one will do. It has space for routes to grow, so that this seldom happens."""
        layout = (params.routes, params.districts, params.regions, params.pieces, params.copies)
        held = self._allocation
        if layout == held.layout and params.longest <= held.width and params.draft_width <= held.draft_width:
            return
        width, draft_width = max(params.longest * 5 // 4, held.width), params.draft_width * 5 // 4
        self._allocation, self._steps_before = _Allocation(layout, width, draft_width), self.steps
        routes, regions, districts = params.routes, params.routes * params.regions, params.routes * params.districts
        rows, drafts = regions * params.copies, regions * (params.copies + 1)
        records = blank_routes(routes, routes * draft_width * params.keeps_records)
        idle = np.flatnonzero(self._stations.bikes == self._stations.target).astype(np.int32)
        operators = constants.WHOLE_ROUTE_TURNS if params.regions == 1 else constants.OPERATOR_TURNS
        job = AnnealJob(
            self._legs,
            self._stations,
            self._nearest,
            self._temperature_scale,
            idle,
            len(idle),
            self._instance.truck_capacity,
            width,
            self._seed,
            population=_padded(self._download("population"), routes, width),
            partition=Partition(_ints(regions * params.pieces), _ints(regions)),
            drafts=blank_routes(drafts, drafts * draft_width),
            terminals=Terminals(_ints(2 * params.pieces * drafts), _ints(2 * params.pieces * drafts)),
            merger=Merger(
                _ints(regions),
                _ints(2 * params.pieces * regions + routes),
                _ints(districts),
                blank(districts, np.int64),
            ),
            records=records._replace(costs=np.full(routes, _NEVER)),
            elite=_padded(self._download("elite"), 1, width),
            near=blank(rows * draft_width * constants.NEAR, np.int16),
            steps=blank(rows, np.int64),
            status=np.array([self._cost, self._longest], np.int64),
            operators=np.array(operators, np.int32),
            operator_count=len(operators),
        )
        self._job = self._backend.upload(job)


def _ints(count: int) -> np.ndarray:
    return blank(count, np.int32)


def _padded(routes: RouteMatrix, rows: int, width: int) -> RouteMatrix:
    """The routes are repeated to fill all rows."""
    matrices = (cells.reshape(len(routes.lengths), -1) for cells in routes[:2])
    nodes, loads = (np.resize(np.pad(m, ((0, 0), (0, width - m.shape[1]))), rows * width) for m in matrices)
    return RouteMatrix(nodes, loads, np.resize(routes.lengths, rows), np.resize(routes.costs, rows))
