"""The runs behind the paper's tables and figures, one core each."""

from concurrent.futures import Executor
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from bench.cases import load_case
from bench.paper_published import Result
from gpu_psmsbr import Plan, random_instance, solve
from gpu_psmsbr.model.literature import with_paper_stocks

ALGORITHMS = ("paper", "anneal")


class Trial(NamedTuple):
    case: str
    docks: str
    alpha: int
    algorithm: str


class Run(NamedTuple):
    cost: float
    seconds: float


@cache
def warm_up() -> None:
    """So that no timed run pays for imports."""
    import highspy  # noqa: F401

    for algorithm in ALGORITHMS:
        solve(random_instance(10), backend="cpu", algorithm=algorithm, generations=1, threads=1, progress=False)


def run_seeds(data: Path, anneal_seconds: float, runs: int, trial: Trial) -> list[Run]:
    warm_up()
    instance = with_paper_stocks(load_case(data, trial.case), docks=trial.docks, alpha=trial.alpha)
    limit, population = (anneal_seconds, 1) if trial.algorithm == "anneal" else (None, None)

    def plan_for(seed: int) -> Plan:
        return solve(
            instance,
            backend="cpu",
            algorithm=trial.algorithm,
            time_limit=limit,
            population=population,
            seed=seed,
            threads=1,
            progress=False,
        )

    return [Run(plan.cost, plan.seconds or 0.0) for plan in map(plan_for, range(1, runs + 1))]


def measure(
    pool: Executor, data: Path, anneal_seconds: float, runs: int, trials: list[Trial]
) -> dict[Trial, list[Run]]:
    futures = {trial: pool.submit(run_seeds, data, anneal_seconds, runs, trial) for trial in dict.fromkeys(trials)}
    return {trial: future.result() for trial, future in futures.items()}


def summarised(runs: list[Run]) -> Result:
    costs, seconds = zip(*runs, strict=True)
    return Result(min(costs), fmean(costs), fmean(seconds))
