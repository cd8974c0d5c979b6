"""Solving many instances: in shared launches on a GPU, and side by side on a CPU's cores."""

import threading
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

from gpu_psmsbr.model.instance import Instance, require_instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.search.common.backend import Backend
from gpu_psmsbr.search.common.thread_pool import core_count
from gpu_psmsbr.solving.auto import gpu_pays_for_rows
from gpu_psmsbr.solving.backends import choose_backend, open_backend
from gpu_psmsbr.solving.driver import SearchRun, drive
from gpu_psmsbr.solving.runs import begin_run, finish_run, with_population
from gpu_psmsbr.solving.settings import PaperSettings, Settings
from gpu_psmsbr.support.errors import BackendError, InputError

BATCH_POPULATION = 8
_STOPS_PER_ROW = 48  # in narrower regions, the same work gives clearly worse routes
_MOST_ROWS = 64

Task = tuple[Instance, Settings]


def solve_many(
    instances: Iterable[Instance],
    *,
    backend: str = "auto",
    algorithm: str = "anneal",
    time_limit: float | None = None,
    generations: int | None = None,
    population: int | None = None,
    seed: int | Iterable[int] = 0,
    threads: int | None = None,
    paper: PaperSettings | None = None,
) -> list[Plan]:
    """A plan for each instance, in order. `seed` is one for all, or one each; `time_limit` is for each.

    Without `time_limit`, each plan is the one that `solve` gives with the same seed and population.
    """
    if not isinstance(instances, Iterable) or isinstance(instances, str):
        raise InputError(f"instances must be a list of instances, not a {type(instances).__name__}")
    instances = list(instances)
    for instance in instances:
        require_instance(instance)
    seeds = list(seed) if isinstance(seed, Iterable) else [seed] * len(instances)
    if len(seeds) != len(instances):
        raise InputError(f"there are {len(seeds)} seeds for {len(instances)} instances")
    settings = Settings(
        algorithm=algorithm,
        time_limit=time_limit,
        generations=generations,
        population=population,
        threads=threads,
        paper=paper,
    )
    tasks = [
        (instance, with_population(replace(settings, seed=seed), _batch_population(instance)))
        for instance, seed in zip(instances, seeds, strict=True)
    ]
    rows = sum(task.population or 0 for _, task in tasks)
    if choose_backend(backend, algorithm != "paper" and gpu_pays_for_rows(rows, settings.threads)) == "cpu":
        return _on_cores(tasks, settings.threads)
    plans: list[Plan] = []
    with closing(open_backend("cuda", settings.threads)) as device:
        while len(plans) < len(tasks):
            plans += _one_batch(device, tasks[len(plans) :])
    return plans


def _batch_population(instance: Instance) -> int:
    """The same on every device, so that a batch gives the same plans anywhere. A few large cities fill a GPU."""
    rows = instance.fewest_stops // _STOPS_PER_ROW if instance.is_full_service else 0
    return min(max(rows, BATCH_POPULATION), _MOST_ROWS)


def _one_batch(device: Backend, waiting: Sequence[Task]) -> list[Plan]:
    """Solve as many of the first tasks as fill the device and fit its memory."""
    runs: list[SearchRun] = []
    rows = 0
    for instance, settings in waiting:
        rows += settings.population or 0
        if runs and rows > device.parallel_rows:
            break  # a second wave would double the time of each launch
        try:
            runs.append(begin_run(instance, device, settings))
        except BackendError:
            if not runs:
                raise
            break
        # Runs share the clock too: preparing more would eat into the first one's time.
        is_late = settings.time_limit is not None and runs[0].clock() > settings.time_limit / 10
        if is_late or not device.has_room():
            break
    drive(device, runs, lambda run: False)

    def finished(index: int) -> Plan:
        instance, settings = waiting[index]
        return finish_run(instance, device, settings, runs[index])

    return device.pool.map(finished, range(len(runs)))


def _on_cores(tasks: Sequence[Task], threads: int | None) -> list[Plan]:
    threads = threads or core_count()
    workers = max(1, min(threads, len(tasks)))
    abandoned = threading.Event()

    def solve_one(task: Task) -> Plan:
        instance, settings = task
        with closing(open_backend("cpu", threads // workers)) as device:
            run = begin_run(instance, device, settings)
            drive(device, [run], lambda run: abandoned.is_set())
            return finish_run(instance, device, settings, run)

    if workers == 1:
        return list(map(solve_one, tasks))
    pool = ThreadPoolExecutor(workers)
    try:
        return list(pool.map(solve_one, tasks))
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)
