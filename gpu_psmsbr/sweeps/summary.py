"""`summary.csv`, with a row for each run, and the totals for each setting."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.support.files import write_atomically
from gpu_psmsbr.sweeps.folder import PLANS
from gpu_psmsbr.sweeps.grid import Setting
from gpu_psmsbr.writers.spreadsheet import csv_text

COLUMNS = (
    "source", *Setting._fields, "seed", "status", "cost", "unmet", "latest_return_seconds", "backend", "seconds",
    "plan", "error",
)  # fmt: skip


class Score(NamedTuple):
    unmet: float
    latest_return: float
    cost: float
    seconds: float


@dataclass
class Tally:
    """The runs of one setting on one source. `best` and `mean` are None until one has finished."""

    source_number: int
    source: str
    setting: Setting
    finished: int = 0
    failed: int = 0
    best: Score | None = None
    _sum: Score = Score(0, 0, 0, 0)  # noqa: RUF009 (a tuple)

    @property
    def mean(self) -> Score | None:
        return Score(*(total / self.finished for total in self._sum)) if self.finished else None

    def add(self, plan: Plan) -> None:
        score = Score(plan.unmet, _latest_return(plan) or 0, plan.cost, plan.seconds or 0)
        self.finished += 1
        self.best = min(self.best or score, score, key=self._objective)
        self._sum = Score(*map(sum, zip(self._sum, score, strict=True)))

    def _objective(self, score: Score) -> tuple[float, ...]:
        time_counts = self.setting.trucks != 1 and self.setting.shift_seconds is None
        return score.unmet, score.latest_return * time_counts, score.cost


class Record(NamedTuple):
    """A run with neither a plan nor an error is pending."""

    tally: Tally
    seed: int
    name: str
    plan: Plan | None
    error: str


def write_summary(path: Path, records: Iterable[Record]) -> list[Tally]:
    """The plans pass through one at a time, however many there are."""
    tallies: list[Tally] = []

    def lines() -> Iterator[str]:
        yield csv_text([COLUMNS])
        for record in records:
            if not tallies or tallies[-1] is not record.tally:
                tallies.append(record.tally)
            if record.plan:
                record.tally.add(record.plan)
            record.tally.failed += bool(record.error)
            yield csv_text([_row(record)]).removeprefix("\ufeff")

    write_atomically(path, lines())
    return tallies


def _row(record: Record) -> list[object]:
    tally, seed, name, plan, error = record
    if plan is None:
        return [tally.source, *tally.setting, seed, "failed" if error else "pending", *[None] * 6, error]
    used = tally.setting._replace(generations=plan.generations, population=plan.population)
    results = plan.cost, plan.unmet, _latest_return(plan), plan.backend, plan.seconds
    return [tally.source, *used, seed, "done", *results, f"{PLANS}/{name}", None]


def _latest_return(plan: Plan) -> float | None:
    return max((route.seconds for route in plan.routes if route.seconds is not None), default=None)
