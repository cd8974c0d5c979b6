"""`summary.csv`, with a row for each run, and the totals for each setting."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.model.ranking import Ranking
from gpu_psmsbr.support.files import write_atomically
from gpu_psmsbr.sweeps.folder import PLANS
from gpu_psmsbr.sweeps.grid import Setting
from gpu_psmsbr.writers.spreadsheet import csv_text

COLUMNS = (
    "source", *Setting._fields, "seed", "status", "cost", "unmet", "latest_return_seconds", "backend", "seconds",
    "plan", "error",
)  # fmt: skip


class RunFigures(NamedTuple):
    penalty: float
    unmet: float
    latest_return: float
    cost: float
    seconds: float


@dataclass
class SettingTotals:
    """The runs of one setting on one source. `best` and `mean` are None until one has finished."""

    source_number: int
    source: str
    setting: Setting
    ranking: Ranking | None = None
    penalty_name: str = ""
    finished: int = 0
    failed: int = 0
    best: RunFigures | None = None
    _sum: RunFigures = RunFigures(0, 0, 0, 0, 0)  # noqa: RUF009 (a tuple)

    @property
    def mean(self) -> RunFigures | None:
        return RunFigures(*(total / self.finished for total in self._sum)) if self.finished else None

    def add(self, plan: Plan) -> None:
        figures = RunFigures(_penalty(plan), plan.unmet, _latest_return(plan) or 0, plan.cost, plan.seconds or 0)
        self.finished += 1
        self.best = min(self.best or figures, figures, key=self._objective)
        self._sum = RunFigures(*map(sum, zip(self._sum, figures, strict=True)))

    def _objective(self, figures: RunFigures) -> tuple[float, ...]:
        assert self.ranking is not None
        return self.ranking.rank(figures.penalty, figures.latest_return, figures.cost)


class Record(NamedTuple):
    """A run with neither a plan nor an error is pending."""

    totals: SettingTotals
    seed: int
    name: str
    plan: Plan | None
    error: str


def write_summary(path: Path, records: Iterable[Record], with_penalty: bool) -> list[SettingTotals]:
    """The plans pass through one at a time, however many there are."""
    all_totals: list[SettingTotals] = []

    def lines() -> Iterator[str]:
        yield csv_text([(*COLUMNS, *["penalty"] * with_penalty)])
        for record in records:
            if not all_totals or all_totals[-1] is not record.totals:
                all_totals.append(record.totals)
            if record.plan:
                record.totals.add(record.plan)
            record.totals.failed += bool(record.error)
            penalty = [record.plan and _penalty(record.plan)] * with_penalty
            yield csv_text([_row(record) + penalty]).removeprefix("\ufeff")

    write_atomically(path, lines())
    return all_totals


def _row(record: Record) -> list[object]:
    totals, seed, name, plan, error = record
    if plan is None:
        return [totals.source, *totals.setting, seed, "failed" if error else "pending", *[None] * 6, error]
    used = totals.setting._replace(generations=plan.generations, population=plan.population)
    results = plan.cost, plan.unmet, _latest_return(plan), plan.backend, plan.seconds
    return [totals.source, *used, seed, "done", *results, f"{PLANS}/{name}", None]


def _penalty(plan: Plan) -> float:
    return plan.unmet if plan.penalty is None else plan.penalty


def _latest_return(plan: Plan) -> float | None:
    return max((route.seconds for route in plan.routes if route.seconds is not None), default=None)
