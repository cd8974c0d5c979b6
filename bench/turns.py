"""Timing runs that take turns every few generations, so that a noisy spell hits them all alike."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from statistics import fmean, harmonic_mean
from typing import NamedTuple

from gpu_psmsbr import Instance
from gpu_psmsbr.search.common.backend import Backend
from gpu_psmsbr.search.one_truck.search import OneTruckSearch
from gpu_psmsbr.solving.backends import open_backend
from gpu_psmsbr.solving.driver import drive
from gpu_psmsbr.solving.runs import begin_run, finish_run
from gpu_psmsbr.solving.settings import Settings

GENERATIONS_PER_TURN = 8


class Side(NamedTuple):
    """`copies` of one run go side by side."""

    instance: Instance
    settings: Settings
    threads: int = 1
    copies: int = 1


class Work(NamedTuple):
    """Of one copy. `seconds` includes set-up and final loads, and `search_seconds` does not."""

    proposals: int
    cost: float
    search_seconds: float
    seconds: float


class TurnWatch:
    """Stands still between turns. It counts compiling, so compile first."""

    def __init__(self) -> None:
        self._seconds = self._began = 0.0

    def __call__(self) -> float:
        return self._seconds + (time.perf_counter() - self._began if self._began else 0)

    @contextmanager
    def running(self) -> Iterator[None]:
        self._began = time.perf_counter()
        yield
        self._seconds, self._began = self(), 0.0


class Player:
    def __init__(self, side: Side, backend: Backend) -> None:
        self._side, self._backend, self._watch = side, backend, TurnWatch()
        with self._watch.running():
            self.run = begin_run(side.instance, backend, side.settings, clock=self._watch)
        self._set_up_seconds = self._watch()

    def take_turn(self) -> None:
        with self._watch.running():
            drive(self._backend, [self.run], lambda run: run.generation % GENERATIONS_PER_TURN == 0)

    def finish(self) -> Work:
        assert isinstance(self.run.search, OneTruckSearch)
        search_seconds = self._watch() - self._set_up_seconds
        with self._watch.running():
            plan = finish_run(self._side.instance, self._backend, self._side.settings, self.run)
        return Work(self.run.search.steps, plan.cost, search_seconds, self._watch())


def timed(seed: int, seconds: float) -> Settings:
    return Settings(time_limit=seconds, population=2, seed=seed)


def mean_and_range(ratios: list[float]) -> str:
    return f"{fmean(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def work_in_turns(*sides: Side) -> list[Work]:
    """The side that is furthest behind goes next. Several copies are reported at their mean speed."""
    with ExitStack() as stack:
        pool = stack.enter_context(ThreadPoolExecutor())

        def player(side: Side) -> Player:
            return Player(side, stack.enter_context(closing(open_backend("cpu", threads=side.threads))))

        teams = [[player(side) for _ in range(side.copies)] for side in sides]
        while going := [team for team in teams if not team[0].run.is_over]:
            list(pool.map(Player.take_turn, min(going, key=lambda team: team[0].run.spent)))
        return [_at_mean_speed([member.finish() for member in team]) for team in teams]


def _at_mean_speed(works: list[Work]) -> Work:
    return works[0]._replace(
        search_seconds=harmonic_mean(work.search_seconds for work in works),
        seconds=harmonic_mean(work.seconds for work in works),
    )
