"""The workers of a Dask cluster.

Each worker gets its own copy of a city, and runs are pinned to it. Left to Dask, one shared copy would be dropped
from a worker between runs and fetched again, and would take every run down with the worker that held it.
"""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future, InvalidStateError
from contextlib import suppress
from functools import partial
from typing import Any

from gpu_psmsbr.solving.backends import choose_backend
from gpu_psmsbr.support.errors import BackendError, InputError
from gpu_psmsbr.support.extras import require
from gpu_psmsbr.sweeps.dispatch import Worker, WorkerLostError, WorkerPausedError
from gpu_psmsbr.sweeps.runs import Cities, Outcome, SweepRun, reason, solve_runs

_ROLL_CALL_SECONDS = 1


class ClusterPool:
    def __init__(self, scheduler: Any, backend: str, tell: Callable[[str], None]) -> None:
        distributed = require("distributed", extra="cluster", purpose="a sweep on a cluster")
        if not isinstance(scheduler, str | distributed.Client) or scheduler == "":
            raise InputError(f"scheduler must be an address or a Dask Client, not {scheduler!r}")
        self._owns_client = isinstance(scheduler, str)
        self._client: Any = scheduler
        try:
            if self._owns_client:
                self._client = distributed.Client(scheduler, set_as_default=False)
        except (OSError, ValueError) as error:
            raise BackendError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from error
        self._backend = backend
        self._tell = tell
        self._workers: dict[str, _DaskWorker] = {}
        self._unfit: dict[str, str] = {}
        self._called_at = -math.inf
        self._is_waiting = False

    def workers(self) -> Sequence[Worker]:
        if time.monotonic() - self._called_at > _ROLL_CALL_SECONDS:
            self._call_roll()
            self._called_at = time.monotonic()
        return [worker for worker in self._workers.values() if not worker.is_suspect and not worker.is_paused]

    def close(self) -> None:
        for worker in self._workers.values():
            worker.abandon()
        if self._owns_client:
            self._client.close()

    def _call_roll(self) -> None:
        """Workers come and go at any time."""
        try:
            if self._client.status != "running":
                raise OSError("the connection is closed")
            present = self._client.nthreads()
            paused = self._client.run_on_scheduler(_paused_workers)
            newcomers = present.keys() - self._workers.keys() - self._unfit.keys()
            self._admit({address: present[address] for address in sorted(newcomers)})
        except (OSError, CancelledError) as error:
            raise BackendError(f"lost the Dask scheduler ({error}); the same command goes on from here") from error
        for address in self._workers.keys() - present.keys():
            self._workers.pop(address).abandon()
        for address, worker in self._workers.items():
            worker.is_suspect, worker.is_paused = False, address in paused
            if worker.is_paused:
                worker.take_back(but=paused[address])
        if present and present.keys() <= self._unfit.keys():
            raise BackendError(f"no Dask worker can run this sweep: {self._unfit[min(present)]}")
        is_idle = all(worker.is_paused for worker in self._workers.values())
        if is_idle and not self._is_waiting:
            self._tell(
                "every Dask worker is paused, as happens when memory is short"
                if self._workers
                else "waiting for a Dask worker to join"
            )
        self._is_waiting = is_idle

    def _admit(self, threads: dict[str, int]) -> None:
        if not threads:
            return
        answers = self._client.run(choose_backend, self._backend, workers=list(threads), on_error="return")
        for address, answer in answers.items():
            if isinstance(answer, str):
                self._workers[address] = _DaskWorker(self._client, address, answer, threads[address])
            elif not isinstance(answer, OSError):  # that one has just left
                self._unfit[address] = reason(answer)
                self._tell(f"leaving out the worker at {address}: {reason(answer)}")


class _DaskWorker:
    """After a loss it is suspect, and gets no work until the next roll call."""

    def __init__(self, client: Any, address: str, backend: str, threads: int) -> None:
        self.backend = backend
        self.slots = threads if backend == "cpu" else 1
        self.can_queue = backend == "cpu"
        self.is_suspect = self.is_paused = False
        self._client = client
        self._address = address
        self._cities: dict[int, Any] = {}
        self._running: dict[Future[list[Outcome]], Any] = {}

    def start(self, runs: Sequence[SweepRun], cities: Cities) -> Future[list[Outcome]]:
        result: Future[list[Outcome]] = Future()
        try:
            # A partial, so that Dask does not look for keys and tasks inside the runs.
            function = partial(_solve_there, runs, list(cities), self.backend)
            task = self._client.submit(function, *self._copies(cities), workers=[self._address], pure=False)
        except Exception as error:
            self._lose(result, error)
        else:
            self._running[result] = task
            task.add_done_callback(partial(self._finish, result))
        return result

    def abandon(self) -> None:
        self._cities = {}
        for result, task in self._running.copy().items():
            self._lose(result, None)
            task.release()

    def take_back(self, but: Sequence[str]) -> None:
        """A paused worker finishes the tasks that it has begun, and starts no other."""
        for result, task in self._running.copy().items():
            if task.key not in but and not task.done():
                self._running.pop(result, None)
                with suppress(InvalidStateError):
                    result.set_exception(WorkerPausedError())
                task.release()

    def _copies(self, cities: Cities) -> list[Any]:
        # Runs come in the order of their cities, so earlier ones are done with.
        held = {
            number: copy for number, copy in self._cities.items() if number >= min(cities) and copy.status == "finished"
        }
        for number in cities.keys() - held.keys():
            (held[number],) = self._client.scatter([cities[number]], workers=[self._address], hash=False, direct=False)
        self._cities = held
        return [held[number] for number in cities]

    def _finish(self, result: Future[list[Outcome]], task: Any) -> None:
        if result.done():
            return
        try:
            outcomes = task.result()
        except Exception as error:
            self._lose(result, error)
        else:
            self._running.pop(result, None)
            with suppress(InvalidStateError):
                result.set_result(outcomes)

    def _lose(self, result: Future[list[Outcome]], error: Exception | None) -> None:
        self.is_suspect = True
        self._running.pop(result, None)
        with suppress(InvalidStateError):  # the roll call and Dask's callback may both report it
            result.set_exception(WorkerLostError(f"{self._address}: {reason(error) if error else 'it left'}"))


def _paused_workers(dask_scheduler: Any) -> dict[str, list[str]]:
    """On the scheduler: the workers that take no work at present, each with the tasks that it is executing."""
    paused = (worker for worker in dask_scheduler.workers.values() if worker not in dask_scheduler.running)
    return {worker.address: [task.key for task in worker.executing] for worker in paused}


def _solve_there(runs: Sequence[SweepRun], numbers: list[int], backend: str, *cities: Any) -> list[Outcome]:
    return solve_runs(runs, dict(zip(numbers, cities, strict=True)), backend, 1)
