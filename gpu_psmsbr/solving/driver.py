"""Running searches, generation by generation, until their limits."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby, zip_longest

from gpu_psmsbr.search.common.backend import Backend
from gpu_psmsbr.search.common.protocol import Search, Standing

Clock = Callable[[], float]  # seconds since the run began


@dataclass(frozen=True)
class Progress:
    """What a callback is given after each generation.

    `cost` is the best so far by the search's integer legs; the final plan's may differ by rounding, or be lower.
    `spent` is the share of the run that is over, or None where it ends by a rule of its own.
    """

    generation: int
    seconds: float
    cost: float
    unmet: int
    spent: float | None


class Stopwatch:
    """Wall time, compilation aside."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._zero = time.perf_counter() - backend.compile_seconds

    def __call__(self) -> float:
        return time.perf_counter() - self._backend.compile_seconds - self._zero


class SearchRun:
    """A search, its limits, and how far it has come."""

    def __init__(self, search: Search, clock: Clock, time_limit: float | None, generations: int | None) -> None:
        self.search, self.clock = search, clock
        self.generation = 0
        self._standings: list[tuple[float, Standing]] = []
        self._generations = search.default_generations if time_limit is None and generations is None else generations
        self._deadline = None if time_limit is None else time_limit - search.closing_seconds
        self._began = self._seconds = clock()
        self._last_generation_seconds = 0.0
        self._observe()

    @property
    def spent(self) -> float:
        by_count = self.generation / self._generations if self._generations else 0.0
        if self._deadline is None:
            return by_count
        return max(by_count, (self._seconds - self._began) / max(self._deadline - self._began, 1e-9))

    @property
    def is_over(self) -> bool:
        out_of_time = self._deadline is not None and self._seconds + self._last_generation_seconds / 2 >= self._deadline
        return out_of_time or self._standing.finished or self.generation == self._generations

    @property
    def progress(self) -> Progress:
        spent = None if self._generations is None and self._deadline is None else min(self.spent, 1.0)
        return Progress(self.generation, self._seconds, self._standing.cost, self._standing.unmet, spent)

    def history_of(self, field: str) -> list[tuple[float, float]]:
        """(seconds, value) for each change in that field of the best plan's `Standing`."""
        spells = groupby(self._standings, key=lambda item: getattr(item[1], field))
        return [(next(spell)[0], value) for value, spell in spells]

    def end_generation(self) -> None:
        before = self._seconds
        self.generation += 1
        self._observe()
        self._last_generation_seconds = self._seconds - before

    def _observe(self) -> None:
        self._standing = self.search.standing()
        self._seconds = self.clock()
        if not self._standings or self._standings[-1][1] != self._standing:
            self._standings.append((self._seconds, self._standing))


def drive(backend: Backend, runs: Sequence[SearchRun], should_stop: Callable[[SearchRun], bool]) -> None:
    """Advance all runs in step, so that they share launches. `should_stop` is asked after each generation."""
    going = [run for run in runs if not run.is_over]
    while going:
        for launches in zip_longest(*(run.search.launches(run.generation, run.spent) for run in going)):
            backend.run([launch for launch in launches if launch is not None])
        for run in going:
            run.end_generation()
        going = [run for run in going if not should_stop(run) and not run.is_over]
