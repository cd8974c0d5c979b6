"""What each generation of the anneal does: its temperature, its rounds, and the shape of its rows.

*Depth* is the effort of one row, summed over the run. A counted run knows its depth, and depends on nothing but the
instance, the seed, the population and the generations. A timed run learns its depth from its first generations.
"""

import math
import random
from collections.abc import Callable
from typing import NamedTuple

from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.one_truck import shapes
from gpu_psmsbr.search.one_truck.constants import LONGEST_REGION, OFFSET_BITS, TEMPERATURE_SHIFT
from gpu_psmsbr.search.one_truck.job import AnnealParams
from gpu_psmsbr.search.one_truck.shapes import Shape

_WHOLE_ROUTE_EFFORT = 30_000  # in a generation
_EFFORT_PER_VISIT = 120  # regions are cut afresh after this much
_LEAST_ROUND_EFFORT = 4_000  # so that a round is worth its launches
_LEAST_GENERATION_EFFORT = 16_000  # so that a generation is worth waiting for
_AMPLE_ROUNDS = 600  # a run with time for more has longer ones instead
_COOLING_STEPS = 100  # generations that a time limit is cut into, at least
_TRIAL_GENERATIONS = 3  # that a timed run measures before it takes its shape; the first pays for warming up
_MOST_STOPS_WHOLE = 900  # in a counted run
_MOST_STOPS_PREEMPTING = 450  # on a longer route preemption breeds visits while it is hot, so it waits for _LATE_PHASE
_LATE_PHASE = 0.85
_EXPLORING = 0.7  # the share of cycles that melt the route; the rest warm the elite
_TOURNAMENTS = 10  # in a run, for each halving of the routes
_FREEZING = 0.11  # above this temperature, a long route's cost says little about where it will end
WARM = 0.12  # the hottest for a start that is worth keeping


class Cooling(NamedTuple):
    """Temperatures are shares of a station's usual leg. In the last share `quench` of a cycle, they fall on to 0."""

    hottest: float
    coldest: float
    quench: float

    def temperature(self, phase: float) -> float:
        return self.hottest * (self.coldest / self.hottest) ** phase * min(1, (1 - phase) / self.quench)


WHOLE_ROUTES = Cooling(0.33, 0.045, 0.15)


def cooling_of_regions(settled: float) -> Cooling:
    """A route that gets a small share of the effort to settle has no time to melt and form again.

    The quench is long, since regions keep no record of the best that they pass through.
    """
    return Cooling(min(max(0.36 * settled**0.25, 0.18), 0.42), 0.04, 0.3)


def default_generations(stops: int, population: int) -> int:
    """More rows do more in a generation, so a large city needs fewer."""
    generations = min(max(stops**2 // 40, 30), 600)
    if anneals_whole_routes(stops, generations):
        return generations
    return round(generations * min(max((2 / population) ** (1 / 3), 0.5), 1))


def anneals_whole_routes(stops: int, generations: float) -> bool:
    """In a counted run: where each of the rival routes has time to settle."""
    has_time = generations * _WHOLE_ROUTE_EFFORT >= shapes.settling_effort(stops)
    return stops <= shapes.SMALL_CITY or (stops <= _MOST_STOPS_WHOLE and has_time)


def padded_width(length: int) -> int:
    return length + 8 + length // 8


class OneTruckSchedule:
    """`resident_rows` says how many rows of a draft width the device runs at once.

    `preempts` says whether a station of the first route, of `length` visits, already lends or holds bikes.
    """

    def __init__(
        self, stops: int, start: Start, length: int, preempts: bool, resident_rows: Callable[[int], int]
    ) -> None:
        self._stops, self._start, self._resident_rows = stops, start, resident_rows
        self._length, self._preempts = length, preempts
        self._random = random.Random(start.seed)
        self._cycle = self._tournaments_held = 0
        self._spent, self._effort, self._depth = 0.0, 0, 0.0
        generations = start.generations or default_generations(stops, start.population)
        is_timed = start.time_limit is not None
        is_whole = anneals_whole_routes(stops, 0 if is_timed else generations) and length <= LONGEST_REGION
        # From 2 rows to 8, the work of a generation grows and each row's share of it falls to 0.4.
        in_regions = max(80 * stops, _WHOLE_ROUTE_EFFORT) * min(2 / start.population, 1) ** (2 / 3)
        self._counted_effort = _WHOLE_ROUTE_EFFORT if is_whole else max(int(in_regions), _LEAST_GENERATION_EFFORT // 2)
        self._fixed_shape = shapes.whole_routes(start.population, self._capacity) if is_whole else None
        if is_timed:
            self._adopt(self._fixed_shape or shapes.one_route(stops, self._capacity), 0)
        else:
            self._depth = generations * self._counted_effort
            self._take_shape()

    def rounds(self, generation: int, spent: float, longest: int) -> list[AnnealParams]:
        """Of one generation, which begins with routes of up to `longest` visits."""
        if self._start.time_limit is not None:
            self._observe(generation, spent)
        cycle, phase = divmod(spent * self._cycles, 1)
        polishes = cycle >= _EXPLORING * self._cycles
        is_given = self._start.initial is not None or self._start.hint is not None
        cooling = self._cooling._replace(hottest=WARM) if polishes or (is_given and cycle == 0) else self._cooling
        recalls_elite, self._cycle = polishes and cycle > self._cycle, int(cycle)
        due = int(spent * self._tournaments)
        rivals, self._tournaments_held = min(max(due - self._tournaments_held, 0), 4), due
        temperature = cooling.temperature(phase)
        if self._stops > shapes.SMALL_CITY and temperature > _FREEZING:
            rivals = 0
        preemption = phase >= self._preemption_phase
        self._preempts |= preemption
        shape = self._shape_for(longest)
        count, effort = self._split_effort(shape, longest)
        count = 1 if recalls_elite else count  # the elite may be longer than `longest`
        self._effort = count * effort
        first = AnnealParams(
            round=0,
            routes=shape.routes,
            districts=shape.districts,
            regions=shape.regions,
            pieces=shape.pieces,
            copies=shape.copies,
            samples=shape.samples(longest),
            piece_offset=0,
            district_offset=0,
            longest=padded_width(longest),
            draft_width=shape.draft_width(padded_width(longest)),
            effort=effort,
            temperature=int(temperature * 2**TEMPERATURE_SHIFT),
            preemption=int(preemption),
            rivals=rivals,
            keeps_records=int(shape.regions == shape.copies == 1),
            recalls_elite=int(recalls_elite),
        )
        return [self._drawn(first._replace(rivals=0) if index else first) for index in range(count)]

    def _drawn(self, params: AnnealParams) -> AnnealParams:
        bits, mask = self._random.getrandbits(62), 2**OFFSET_BITS - 1
        return params._replace(round=bits, piece_offset=bits & mask, district_offset=bits >> OFFSET_BITS & mask)

    def _capacity(self, shape: Shape) -> int:
        """Only a timed run, which cannot be repeated anyway, fits a default population to the device."""
        if self._start.time_limit is None or not self._start.may_use_fewer_rows:
            return self._start.population
        return min(self._start.population, self._resident_rows(shape.draft_width(padded_width(self._length))))

    def _observe(self, generation: int, spent: float) -> None:
        depth, self._spent = self._effort / max(spent - self._spent, 1e-12), spent
        if generation > _TRIAL_GENERATIONS:
            self._depth += (min(depth, 2 * self._depth) - self._depth) / 8
        else:
            self._depth = max(self._depth, depth)  # whatever disturbs a generation makes it slower
            if generation == _TRIAL_GENERATIONS:
                self._take_shape()

    def _take_shape(self) -> None:
        if self._fixed_shape is not None:
            self._adopt(self._fixed_shape, self._depth)
            return
        shape = shapes.best_shape(self._stops, self._start.population, self._depth, self._capacity)
        self._depth /= math.ceil(shape.rows / self._capacity(shape)) if shape.regions == 1 else 1
        self._adopt(shape._replace(routes=1) if self._is_bloated(self._length) else shape, self._depth)

    def _adopt(self, shape: Shape, depth: float) -> None:
        stops, self._shape = self._stops, shape
        settled = depth * shape.regions / max(shapes.settling_effort(stops), 1)
        is_whole = shape.regions == 1 and (stops <= shapes.SMALL_CITY or settled >= 0.5)
        self._cooling = WHOLE_ROUTES if is_whole else cooling_of_regions(settled)
        # Past a point, starting again finds more than cooling more slowly, which ends in the same wide valley.
        self._cycles = max(1, int(depth / max(1.5 * stops**3, 8 * _WHOLE_ROUTE_EFFORT))) if is_whole else 1
        self._preemption_phase = 0 if is_whole and stops <= _MOST_STOPS_PREEMPTING else _LATE_PHASE
        # Few routes are worth more as separate tries; many can afford to lose some at each tournament.
        halvings = (shape.routes - 1).bit_length()
        self._tournaments = halvings * max(self._cycles * halvings, _TOURNAMENTS)

    def _is_bloated(self, length: int) -> bool:
        """Whether a given route has so many needless stops that `stops` is no guide to its length."""
        return length > 2 * self._stops + shapes.SMALL_CITY

    def _shape_for(self, longest: int) -> Shape:
        shape = shapes.in_windows(self._shape, self._stops, self._capacity) if self._preempts else self._shape
        if shape.routes == 1 and self._is_bloated(longest):
            return shape._replace(regions=max(shape.regions, math.ceil(longest / LONGEST_REGION)))
        return shape

    def _split_effort(self, shape: Shape, longest: int) -> tuple[int, int]:
        """How many rounds a generation has, and each one's effort."""
        least = _WHOLE_ROUTE_EFFORT if shape.regions == 1 else _LEAST_ROUND_EFFORT
        per_round = max(_EFFORT_PER_VISIT * longest / shape.regions, least)
        if self._stops > shapes.SMALL_CITY:  # waking the threads for a round can cost a millisecond
            per_round = min(max(self._depth / _AMPLE_ROUNDS, per_round), 4 * per_round)
        if self._start.time_limit is None or self._start.generations is not None:
            effort = float(self._counted_effort)
        else:
            affordable = self._depth / _COOLING_STEPS if self._depth else _LEAST_GENERATION_EFFORT
            effort = max(min(max(per_round, _LEAST_GENERATION_EFFORT), affordable), _LEAST_ROUND_EFFORT)
        count = 1 if self._is_bloated(longest) else max(round(effort / per_round), 1)
        return count, min(int(effort / count), _EFFORT_PER_VISIT * LONGEST_REGION)
