"""What a worker does: it solves a batch of runs, and reports on each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.solving.batch import solve_many
from gpu_psmsbr.support.errors import BackendError, InputError, MissingExtraError
from gpu_psmsbr.sweeps.grid import SEARCH_SETTINGS, Setting


class SweepRun(NamedTuple):
    """`city` numbers its source, and `name` is its plan's file name."""

    name: str
    city: int
    setting: Setting
    seed: int


Cities = Mapping[int, Instance]
Outcome = Plan | str  # or why there is none


def solve_runs(runs: Sequence[SweepRun], cities: Cities, backend: str, threads: int | None) -> list[Outcome]:
    """Runs that search alike share a call, and so a GPU's launches."""
    groups: dict[tuple[object, ...], list[SweepRun]] = {}
    for run in runs:
        groups.setdefault(tuple(run.setting.values(SEARCH_SETTINGS).values()), []).append(run)
    outcomes: dict[SweepRun, Outcome] = {}
    for group in groups.values():
        outcomes.update(zip(group, _solve_apart_from_failures(group, cities, backend, threads), strict=True))
    return [outcomes[run] for run in runs]


def reason(error: Exception) -> str:
    if isinstance(error, InputError | BackendError | MissingExtraError):
        return str(error)
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _solve_apart_from_failures(
    runs: list[SweepRun], cities: Cities, backend: str, threads: int | None
) -> list[Outcome]:
    try:
        return _solve_together(runs, cities, backend, threads)
    except Exception as error:
        if len(runs) == 1:
            return [reason(error)]
    halves = runs[: len(runs) // 2], runs[len(runs) // 2 :]
    return [outcome for half in halves for outcome in _solve_apart_from_failures(half, cities, backend, threads)]


def _solve_together(runs: list[SweepRun], cities: Cities, backend: str, threads: int | None) -> list[Outcome]:
    variants = {(run.city, run.setting) for run in runs}
    instances = {(city, setting): setting.applied_to(cities[city]) for city, setting in variants}
    # Not `solve`, which would turn Ctrl-C into an early plan, to be stored as a finished one.
    plans = solve_many(
        [instances[run.city, run.setting] for run in runs],
        backend=backend,
        seed=[run.seed for run in runs],
        threads=threads,
        **runs[0].setting.values(SEARCH_SETTINGS),
    )
    # Or the matrix would travel back with each.
    return [replace(plan, instance=None, history=[], penalty_history=[], makespan_history=[]) for plan in plans]
