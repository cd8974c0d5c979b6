"""The workers of one machine: this process for a GPU or a single core, else a process for each core.

Threads would wait for one another in the search driver's Python. The processes are loky's, since those of
`multiprocessing` would run the user's script again.
"""

import os
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from multiprocessing import resource_tracker
from typing import Any

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.thread_pool import core_count
from gpu_psmsbr.solving.auto import gpu_pays_for_rows
from gpu_psmsbr.solving.backends import choose_backend
from gpu_psmsbr.solving.batch import BATCH_POPULATION
from gpu_psmsbr.sweeps.dispatch import Worker, WorkerLostError
from gpu_psmsbr.sweeps.runs import Cities, Outcome, SweepRun, solve_runs

_ORPHAN_POLL_SECONDS = 0.2

_held_cities: dict[int, Instance] = {}  # in a worker process


class LocalPool:
    def __init__(self, backend: str, threads: int | None, runs: int) -> None:
        backend = choose_backend(backend, gpu_pays_for_rows(runs * BATCH_POPULATION, threads))
        cores = threads or core_count()
        count = min(cores, runs) if backend == "cpu" else 1
        self._processes = [_Process(cores // count) for _ in range(count)] if count > 1 else []
        self._here = _ThisProcess(backend, cores)

    def workers(self) -> Sequence[Worker]:
        return self._processes or [self._here]

    def close(self) -> None:
        for process in self._processes:
            process.close()


class _ThisProcess:
    slots = 1
    can_queue = False

    def __init__(self, backend: str, threads: int) -> None:
        self.backend = backend
        self._threads = threads

    def start(self, runs: Sequence[SweepRun], cities: Cities) -> Future[list[Outcome]]:
        future: Future[list[Outcome]] = Future()
        future.set_result(solve_runs(runs, cities, self.backend, self._threads))
        return future


class _Process:
    """An executor of its own, since a death fails all the work of an executor. It starts when it first has work."""

    slots = 1
    backend = "cpu"
    can_queue = True

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._executor: Any = None
        self._is_broken = False
        self._sent: set[int] = set()

    def start(self, runs: Sequence[SweepRun], cities: Cities) -> Future[list[Outcome]]:
        import loky

        if self._executor is None or self._is_broken:
            self.close()
            environment = {"OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1")}
            self._executor = loky.ProcessPoolExecutor(1, initializer=_follow, initargs=(os.getpid(),), env=environment)
            self._is_broken, self._sent = False, set()
        new_cities = {number: city for number, city in cities.items() if number not in self._sent}
        self._sent = set(cities)
        result: Future[list[Outcome]] = Future()
        try:
            with _ctrl_c_held_back():
                task = self._executor.submit(_solve_in_worker, runs, new_cities, self._threads)
        except loky.BrokenProcessPool:  # it died while idle
            self._is_broken = True
            return self.start(runs, cities)
        task.add_done_callback(partial(self._finish, self._executor, result))
        return result

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)

    def _finish(self, executor: Any, result: Future[list[Outcome]], task: Future[list[Outcome]]) -> None:
        try:
            result.set_result(task.result())
        except Exception as error:
            self._is_broken |= executor is self._executor
            result.set_exception(WorkerLostError(" ".join(str(error).split())))


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A process that starts meanwhile inherits this, and so prints no traceback before it can ignore Ctrl-C."""
    if os.name != "posix":
        yield
        return
    resource_tracker.ensure_running()  # starting it later would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow(sweep_pid: int) -> None:
    """Leave Ctrl-C to the sweep, and end when it does, even if it is killed in the middle of a run."""

    def end_with_the_sweep() -> None:
        while os.getppid() == sweep_pid:
            time.sleep(_ORPHAN_POLL_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_the_sweep, daemon=True).start()


def _solve_in_worker(runs: Sequence[SweepRun], new_cities: Cities, threads: int) -> list[Outcome]:
    """loky renews a process whose memory has grown. That one lacks the city, and so counts as lost."""
    cities = {run.city: new_cities.get(run.city) or _held_cities[run.city] for run in runs}
    _held_cities.clear()
    _held_cities.update(cities)
    return solve_runs(runs, cities, "cpu", threads)
