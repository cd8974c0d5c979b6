"""The workers of one machine: this process for a GPU or a single core, else a process for each core.

Threads would wait for one another in the search driver's Python. `multiprocessing` would run the user's script
again in each process, and its workers outlive a parent that is killed.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from gpu_psmsbr.search.common.thread_pool import core_count
from gpu_psmsbr.solving.backends import choose_backend
from gpu_psmsbr.sweeps.dispatch import Worker, WorkerLostError
from gpu_psmsbr.sweeps.runs import Cities, Outcome, Run, solve_runs


class LocalPool:
    def __init__(self, backend: str, threads: int | None, runs: int) -> None:
        backend = choose_backend(backend)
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

    def start(self, runs: Sequence[Run], cities: Cities) -> Future[list[Outcome]]:
        future: Future[list[Outcome]] = Future()
        future.set_result(solve_runs(runs, cities, self.backend, self._threads))
        return future


class _Process:
    """Starts `serve.py` when it first has work, and again after it has died."""

    slots = 1
    backend = "cpu"
    can_queue = True

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._sender, self._receiver = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._child: subprocess.Popen[bytes] | None = None
        self._held: set[int] = set()

    def start(self, runs: Sequence[Run], cities: Cities) -> Future[list[Outcome]]:
        if self._child is None or self._child.poll() is not None:
            self._child, self._held = _launch(), set()
        new_cities = {number: city for number, city in cities.items() if number not in self._held}
        self._held = set(cities)
        self._sender.submit(_send, self._child, (runs, new_cities, self._threads))
        return self._receiver.submit(_receive, self._child)

    def close(self) -> None:
        if self._child is not None:
            self._child.kill()
            self._sender.shutdown()
            self._receiver.shutdown()
            _reap(self._child)


def _launch() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "gpu_psmsbr.sweeps.serve"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        start_new_session=True,  # Ctrl-C is for the sweep to act on
    )


def _send(child: subprocess.Popen[bytes], request: object) -> None:
    assert child.stdin
    try:
        pickle.dump(request, child.stdin, pickle.HIGHEST_PROTOCOL)
        child.stdin.flush()
    except Exception:
        child.kill()  # so that `_receive` reports it


def _receive(child: subprocess.Popen[bytes]) -> list[Outcome]:
    assert child.stdout
    try:
        return pickle.load(child.stdout)
    except (OSError, ValueError, EOFError, pickle.UnpicklingError) as error:
        status = _reap(child)
        ending = f"was ended by signal {-status}, perhaps for lack of memory" if status < 0 else f"exited with {status}"
        raise WorkerLostError(f"the process {ending}") from error


def _reap(child: subprocess.Popen[bytes]) -> int:
    for pipe in filter(None, (child.stdin, child.stdout)):
        with suppress(OSError):
            pipe.close()
    return child.wait()
