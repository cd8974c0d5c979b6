"""`sweep`, which wires the parts together."""

import os
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gpu_psmsbr.solving.backends import BACKENDS
from gpu_psmsbr.solving.settings import Settings
from gpu_psmsbr.support.errors import InputError, MissingExtraError
from gpu_psmsbr.support.files import write_atomically
from gpu_psmsbr.support.limits import MAX_SWEEP_RUNS
from gpu_psmsbr.sweeps.cluster import ClusterPool
from gpu_psmsbr.sweeps.dispatch import Pool, dispatch
from gpu_psmsbr.sweeps.folder import Folder
from gpu_psmsbr.sweeps.grid import Grid
from gpu_psmsbr.sweeps.ledger import Ledger
from gpu_psmsbr.sweeps.local import LocalPool
from gpu_psmsbr.sweeps.plot import plot_png
from gpu_psmsbr.sweeps.progress import ProgressBar
from gpu_psmsbr.sweeps.sources import Sources
from gpu_psmsbr.sweeps.summary import SettingTotals, write_summary
from gpu_psmsbr.sweeps.table import table


@dataclass(frozen=True)
class SweepResult:
    """How many runs were solved, found finished, and failed; the terminal's table; and the files written."""

    solved: int
    reused: int
    failed: int
    table: str
    summary: Path
    plot: Path | None


def sweep(
    sources: Any,
    *,
    out: str | os.PathLike[str],
    seeds: int | Iterable[int] = 0,
    truck_capacity: int | Iterable[int] | None = None,
    trucks: int | Iterable[int] | None = None,
    shift_seconds: float | Iterable[float] | None = None,
    algorithm: str | Iterable[str] = "anneal",
    time_limit: float | Iterable[float] | None = None,
    generations: int | Iterable[int] | None = None,
    population: int | Iterable[int] | None = None,
    backend: str = "auto",
    threads: int | None = None,
    scheduler: Any = None,
    progress: bool | None = None,
    **options: Any,
) -> SweepResult:
    """Solve every source with every mix of the settings and seeds, leaving out the runs that `out` already holds.

    `sources` lists `Instance`s, or anything that `read` takes; `options` are the keywords of `read`. Each setting
    is one value or several. `scheduler` is the address of a Dask scheduler, or a Dask `Client`.
    A bad source or a failed run is counted and recorded in summary.csv; it raises nothing.
    """
    grid = Grid.checked(
        seeds,
        trucks=trucks,
        truck_capacity=truck_capacity,
        shift_seconds=shift_seconds,
        algorithm=algorithm,
        time_limit=time_limit,
        generations=generations,
        population=population,
    )
    cities = Sources(sources, grid, options)
    runs = len(cities) * grid.runs_per_source
    if runs > MAX_SWEEP_RUNS:
        raise InputError(f"the sweep has {runs:,} runs; the limit is {MAX_SWEEP_RUNS:,}")
    folder = Folder(out)
    with closing(ProgressBar(runs, progress)) as bar, closing(_pool(scheduler, backend, threads, runs, bar)) as pool:
        folder.prepare(cities.files())
        ledger = Ledger(cities, grid, backend, folder, bar)
        try:
            for run, outcome in dispatch(ledger.missing(), pool):
                ledger.settle(run, outcome)
        except BaseException:
            with suppress(InputError):  # the disk may be the very trouble
                write_summary(folder.summary, ledger.records(), ledger.has_penalties)
            raise
    all_totals = write_summary(folder.summary, ledger.records(), ledger.has_penalties)
    plot = _write_plot(folder.plot, all_totals, grid, bar)
    return SweepResult(ledger.solved, ledger.reused, ledger.failed, table(all_totals, grid.swept), folder.summary, plot)


def _pool(scheduler: Any, backend: str, threads: int | None, runs: int, bar: ProgressBar) -> Pool:
    if backend not in BACKENDS:
        raise InputError(f"backend must be one of {', '.join(BACKENDS)}, not {backend!r}")
    if scheduler is None:
        return LocalPool(backend, Settings(threads=threads).threads, runs)
    if threads is not None:
        raise InputError("--threads is for one machine; on a cluster, give each Dask worker its --nthreads")
    return ClusterPool(scheduler, backend, bar.tell)


def _write_plot(path: Path, all_totals: list[SettingTotals], grid: Grid, bar: ProgressBar) -> Path | None:
    try:
        if any(totals.finished for totals in all_totals):
            write_atomically(path, plot_png(all_totals, grid.swept))
            return path
    except MissingExtraError as error:
        bar.tell(f"{error}; the same command then draws it without solving again")
    path.unlink(missing_ok=True)  # it would show another sweep than the summary does
    return None
