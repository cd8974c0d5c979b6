"""Handing runs to workers as they fall idle, and again if a worker is lost.

Runs are drawn only when a worker is ready for them, so memory holds those in progress and no more.
"""

import time
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple, Protocol

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.sweeps.runs import Cities, Outcome, SweepRun

BATCH_SIZES = {"cpu": 1, "cuda": 128}  # 128 runs of 8 rows keep a large GPU busy
_MOST_BATCH_BYTES = 2**30  # of cities read for one round of batches
_MOST_LOSSES = 3  # after which it is the run that kills its workers
_POLL_SECONDS = 0.5
_QUICK_RUN_SECONDS = 1

Task = tuple[SweepRun, Instance]


class WorkerLostError(Exception):
    """The worker ended before its batch did."""


class WorkerPausedError(Exception):
    """The worker will not start its batch for now, which is no fault of the runs."""


class Worker(Protocol):
    slots: int  # batches at a time
    backend: str
    can_queue: bool  # whether further batches can wait their turn there

    def start(self, runs: Sequence[SweepRun], cities: Cities) -> Future[list[Outcome]]:
        """`cities` holds those that the runs need; the worker sends on only the ones that it has not yet."""


class Pool(Protocol):
    def workers(self) -> Sequence[Worker]:
        """Those that can take work at present. It is asked again and again."""

    def close(self) -> None:
        """Drop any work in progress."""


class _Batch(NamedTuple):
    worker: Worker
    tasks: list[Task]
    losses: int = 0


def dispatch(tasks: Iterator[Task], pool: Pool) -> Iterator[tuple[SweepRun, Outcome]]:
    """Each run with its outcome, as it ends."""
    running: dict[Future[list[Outcome]], _Batch] = {}
    retries: deque[_Batch] = deque()
    fresh = _Queue(tasks)
    runs_are_quick = False
    while running or retries or fresh:
        # With a run in waiting, a worker need not idle while a plan is written. But a long run would wait while
        # another worker is free, and one behind a run that kills its workers would share the blame.
        queue_ahead = runs_are_quick and not retries and not any(batch.losses for batch in running.values())
        idle = _free_slots(pool.workers(), Counter(batch.worker for batch in running.values()), queue_ahead)
        batches = [retries.popleft()._replace(worker=idle.pop()) for _ in range(min(len(idle), len(retries)))]
        for batch in batches + _deal(fresh, idle):
            cities = {run.city: city for run, city in batch.tasks}
            running[batch.worker.start([run for run, _ in batch.tasks], cities)] = batch
        if not running:
            time.sleep(_POLL_SECONDS)
        for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            batch = running.pop(future)
            try:
                outcomes = future.result()
            except WorkerPausedError:
                retries.append(batch)
                continue
            except WorkerLostError as error:
                if batch.losses + 1 < _MOST_LOSSES:
                    retries.extend(_to_retry(batch))
                    continue
                outcomes = [f"its worker was lost {_MOST_LOSSES} times: {error}"]
            runs_are_quick = all(
                isinstance(plan, Plan) and (plan.seconds or 0) < _QUICK_RUN_SECONDS for plan in outcomes
            )
            yield from zip((run for run, _ in batch.tasks), outcomes, strict=True)


class _Queue:
    """An iterator that can be asked whether it has more."""

    def __init__(self, tasks: Iterator[Task]) -> None:
        self._tasks = tasks
        self._next: Task | None = None

    def __bool__(self) -> bool:
        self._next = self._next or next(self._tasks, None)
        return self._next is not None

    def next_city(self) -> int | None:
        return self._next[0].city if self and self._next else None

    def pop(self) -> Task:
        task, self._next = self._next, None
        return task or next(self._tasks)


def _free_slots(workers: Sequence[Worker], busy: Counter[Worker], queue_ahead: bool) -> list[Worker]:
    """The least busy first, so that a few runs spread over all the machines."""
    slots = [
        (slot / worker.slots, worker)
        for worker in workers
        for slot in range(busy[worker], worker.slots * (2 if queue_ahead and worker.can_queue else 1))
    ]
    return [worker for _, worker in sorted(slots, key=lambda item: item[0])]


def _deal(fresh: _Queue, idle: list[Worker]) -> list[_Batch]:
    """A run to each in turn, so that a short sweep is shared evenly among GPUs."""
    batches = [_Batch(worker, []) for worker in idle]
    city_bytes: dict[int, int] = {}
    for size in range(max(BATCH_SIZES.values())):
        hungry = [batch for batch in batches if size < BATCH_SIZES[batch.worker.backend]]
        is_full = sum(city_bytes.values()) > _MOST_BATCH_BYTES
        if not hungry or (is_full and fresh.next_city() not in city_bytes):
            break
        for batch in hungry:
            if fresh:
                batch.tasks.append(fresh.pop())
                run, city = batch.tasks[-1]
                city_bytes[run.city] = sum(legs.nbytes for legs in (city.matrix, city.durations) if legs is not None)
    return [batch for batch in batches if batch.tasks]


def _to_retry(batch: _Batch) -> list[_Batch]:
    """A loss counts only against a run that was alone."""
    if len(batch.tasks) == 1:
        return [batch._replace(losses=batch.losses + 1)]
    middle = len(batch.tasks) // 2
    return [batch._replace(tasks=half) for half in (batch.tasks[:middle], batch.tasks[middle:])]
