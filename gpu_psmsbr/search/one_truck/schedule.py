"""What each generation of the anneal does: its temperature, and how the work is dealt out to rows.

A schedule depends on the instance, the population and the run's limits, never on the device.
"""

import math
import random
from typing import NamedTuple

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.one_truck.job import TEMPERATURE_SHIFT, WIDEST_WINDOW, AnnealParams

_ROW_EFFORT = 30_000  # the least for a row in one generation, so that a launch is worth its overhead
_EFFORT_PER_VISIT = 160  # windows are cut afresh after this much
_COOLING_STEPS = 50  # or sooner, so that a short time limit is cut into roughly this many generations
_GENERATION_SECONDS = 0.006  # a guess, good enough to choose a schedule for a time limit
_WHOLE_ROUTE_EVERY = 48  # generations: only then can the route's two ends trade visits, but all cores save one idle
_MOST_STOPS_STORING = 700  # on a longer route storage breeds visits while it is hot, so it waits until _LATE_PHASE
_LATE_PHASE = 0.85
_EXPLORING = 0.7  # the share of cycles that melt the route; the rest warm the elite
_PATIENCE = 4  # times its due effort, for a row that lingers
_FEW_ROWS = 16  # up to here, rows are taken to be cores: none is spent on a second copy of a window
_CELLS_PER_ROW = 400  # on average, which bounds the memory that copies of wide windows take


class Cooling(NamedTuple):
    """Temperatures are shares of a station's usual leg. In the last share `quench` of a cycle, they fall on to 0."""

    hottest: float
    coldest: float
    quench: float

    def temperature(self, phase: float) -> float:
        return self.hottest * (self.coldest / self.hottest) ** phase * min(1, (1 - phase) / self.quench)


WHOLE_ROUTES = Cooling(0.33, 0.045, 0.15)
WINDOWS = Cooling(0.42, 0.036, 0.25)  # a long quench, since they keep no record of the best that they pass through
HURRIED = Cooling(0.22, 0.04, 0.4)  # for a long route that has no time to melt and form again
WARM = 0.12  # the hottest for a start that is worth keeping


class Space(NamedTuple):
    """What a job must allocate: the population's width, and the most rows and cells of drafts."""

    width: int
    rows: int
    cells: int


def default_generations(stops: int) -> int:
    return min(max(stops**2 // 40, 30), 600)


def expected_generations(stops: int, time_limit: float | None, generations: int | None) -> float:
    if time_limit is None:
        return default_generations(stops) if generations is None else generations
    return min(time_limit / _GENERATION_SECONDS, math.inf if generations is None else generations)


def anneals_whole_routes(stops: int, generations: float) -> bool:
    """Rival routes pay off when each has time to settle. Otherwise all rows share one route."""
    return stops <= 150 or (stops <= 900 and generations >= stops**2 / 160)


def padded_width(length: int) -> int:
    return length + 8 + length // 8


class OneTruckSchedule:
    def __init__(self, instance: Instance, start: Start, length: int) -> None:
        self._stops = stops = instance.fewest_stops
        generations = expected_generations(stops, start.time_limit, start.generations)
        self.whole_routes = anneals_whole_routes(stops, generations) and length <= WIDEST_WINDOW
        self.routes = start.population if self.whole_routes else 1
        self._population = start.population
        # Only a run that could not be repeated anyway lets rows linger, or has its generations cut to fit.
        is_paced_by_clock = start.time_limit is not None and start.generations is None
        self._patience = _PATIENCE if is_paced_by_clock else 1
        self._effort_in_all = _ROW_EFFORT * generations if is_paced_by_clock else math.inf
        self._cooling = WHOLE_ROUTES if self.whole_routes else HURRIED if generations < stops else WINDOWS
        self._starts_warm = start.initial is not None
        # Past a point, starting again finds more than cooling more slowly, which ends in the same wide valley.
        self._cycles = max(1, int(generations / max(stops**3 / 20_000, 8))) if self.whole_routes else 1
        self._cycle = 0
        # Few rows are worth more as separate tries; many can afford to lose some at each tournament.
        halvings = (self.routes - 1).bit_length()
        self._tournaments = halvings * max(self._cycles * halvings, 10)
        self._tournaments_held = 0
        self._random = random.Random(start.seed)

    def space(self, longest: int) -> Space:
        """For routes of up to `longest` visits at the start of a generation."""
        if self.whole_routes:
            return Space(padded_width(longest), self.routes, self.routes * padded_width(longest))
        parts = self._most_parts(longest)
        # With its offset, a cut into n parts gives n + 1 windows: at most twice the route, plus their padding.
        width = 2 * padded_width(longest) + 11 * (parts + 1)
        copied = self._population > _FEW_ROWS
        cells = width + copied * self._population * padded_width(2 * _CELLS_PER_ROW + 8)
        return Space(width, self._population + parts + 1, cells)

    def params(self, generation: int, spent: float, longest: int) -> AnnealParams:
        cycle, phase = divmod(spent * self._cycles, 1)
        polishes = cycle >= _EXPLORING * self._cycles
        is_warm = polishes or (self._starts_warm and cycle == 0)
        temperature = (self._cooling._replace(hottest=WARM) if is_warm else self._cooling).temperature(phase)
        recalls_elite, self._cycle = polishes and cycle > self._cycle, int(cycle)
        due = int(spent * self._tournaments)
        rivals, self._tournaments_held = min(due - self._tournaments_held, 4), due
        whole = AnnealParams(
            generation,
            self.routes,
            windows=1,
            copies=1,
            span=longest,
            offset=0,
            draft_width=padded_width(longest),
            effort=_ROW_EFFORT,
            most_effort=_ROW_EFFORT,
            patience=self._patience,
            temperature=int(temperature * 2**TEMPERATURE_SHIFT),
            preemption=int(self._stops <= _MOST_STOPS_STORING or phase > _LATE_PHASE),
            rivals=rivals,
            keeps_records=int(self.whole_routes),
            recalls_elite=int(recalls_elite and self.whole_routes),
        )
        return whole if self.whole_routes else self._in_windows(whole, longest)

    def _most_parts(self, length: int) -> int:
        narrowest = 250 if self._population <= _FEW_ROWS else 64
        return max(min(self._population, max(length // narrowest, 2)), math.ceil(length / WIDEST_WINDOW))

    def _most_copies(self, length: int) -> int:
        rows = self._population
        return 1 if rows <= _FEW_ROWS else max(1, min(rows, rows * _CELLS_PER_ROW // length))

    def _in_windows(self, whole: AnnealParams, length: int) -> AnnealParams:
        """Narrow windows fill the device, and wide ones let far-apart visits meet, so generations take turns."""
        most = self._most_parts(length)
        parts = max(most >> whole.generation % max(most.bit_length() - 1, 1), math.ceil(length / WIDEST_WINDOW))
        if whole.generation % _WHOLE_ROUTE_EVERY == _WHOLE_ROUTE_EVERY // 2 - 1 and length <= WIDEST_WINDOW:
            parts = 1
        span = math.ceil(length / parts)
        offset = 0 if parts == 1 else int(self._random.random() * span)
        windows = math.ceil((length - 1 + offset) / span)
        affordable = self._effort_in_all / _COOLING_STEPS * min(self._population / most, 1)
        effort = int(max(min(_EFFORT_PER_VISIT * length / most, affordable), _ROW_EFFORT))
        return whole._replace(
            windows=windows,
            copies=max(1, min(self._population // windows, self._most_copies(length))),
            span=span,
            offset=offset,
            draft_width=padded_width(span + 1),
            effort=math.ceil(effort / span),
            most_effort=effort,
        )
