"""How runs are shared among workers, and what follows when one is lost."""

from concurrent.futures import Future
from itertools import count, islice
from types import SimpleNamespace

import pytest

from gpu_psmsbr import Plan
from gpu_psmsbr.sweeps import dispatch as dispatch_module
from gpu_psmsbr.sweeps.dispatch import WorkerLostError, dispatch
from gpu_psmsbr.sweeps.grid import Setting
from gpu_psmsbr.sweeps.runs import SweepRun, solve_runs
from tests.sweep.folders import city, with_matrix

TOWN = with_matrix(city())
SETTING = Setting(1, 10, None, "anneal", None, 1, 2)


class Recorder:
    """Each run's outcome is its seed."""

    slots = 1
    can_queue = False

    def __init__(self, backend, deadly_seed=None):
        self.backend, self.deadly_seed, self.batches = backend, deadly_seed, []

    def start(self, runs, cities):
        seeds, future = [run.seed for run in runs], Future()
        self.batches.append(seeds)
        if self.deadly_seed in seeds:
            future.set_exception(WorkerLostError("it crashed"))
        else:
            future.set_result(seeds)
        return future


def dispatched(seeds, *workers):
    tasks = ((SweepRun(str(seed), seed, SETTING, seed), TOWN) for seed in seeds)
    return ((run.seed, outcome) for run, outcome in dispatch(tasks, SimpleNamespace(workers=lambda: workers)))


def test_gpus_share_a_short_sweep_evenly_and_a_core_takes_one_run():
    workers = Recorder("cuda"), Recorder("cuda"), Recorder("cpu")
    assert dict(dispatched(range(21), *workers)) == {seed: seed for seed in range(21)}
    assert [list(map(len, worker.batches)) for worker in workers] == [[10], [10], [1]]


def test_runs_are_drawn_only_as_workers_need_them():
    seeds = count()
    assert len(list(islice(dispatched(seeds, Recorder("cpu"), Recorder("cpu")), 100))) == 100
    assert next(seeds) <= 103


def test_a_batch_holds_only_as_many_cities_as_memory_should(monkeypatch):
    monkeypatch.setattr(dispatch_module, "_MOST_BATCH_BYTES", 2.5 * TOWN.matrix.nbytes)
    gpu = Recorder("cuda")
    assert len(dict(dispatched(range(7), gpu))) == 7
    assert list(map(len, gpu.batches)) == [3, 3, 1]


def test_the_runs_of_one_large_city_are_one_batch(monkeypatch):
    monkeypatch.setattr(dispatch_module, "_MOST_BATCH_BYTES", TOWN.matrix.nbytes / 2)
    gpu = Recorder("cuda")
    tasks = ((SweepRun(str(seed), seed // 32, SETTING, seed), TOWN) for seed in range(64))
    assert len(list(dispatch(tasks, SimpleNamespace(workers=lambda: [gpu])))) == 64
    assert list(map(len, gpu.batches)) == [32, 32]


def test_a_run_that_kills_its_workers_fails_alone():
    gpu = Recorder("cuda", deadly_seed=5)
    outcomes = dict(dispatched(range(12), gpu))
    assert outcomes.pop(5) == "its worker was lost 3 times: it crashed"
    assert outcomes == {seed: seed for seed in range(12) if seed != 5}
    assert gpu.batches.count([5]) == 3


@pytest.mark.parametrize(("seconds", "most_in_hand"), [(0.1, 2), (60, 1)])
def test_only_quick_runs_wait_in_line_at_a_worker(seconds, most_in_hand):
    started, in_hand = [], []

    def start(runs, cities):
        started.append(Future())
        started[-1].set_result([Plan(routes=[], cost=0, seconds=seconds)])
        return started[-1]

    worker = Recorder("cpu")
    worker.can_queue, worker.start = True, start
    for ended, _ in enumerate(dispatched(range(9), worker)):
        in_hand.append(len(started) - ended)
    assert (len(started), max(in_hand)) == (9, most_in_hand)


def test_a_run_that_fails_does_not_take_its_batch_along():
    paper = SETTING._replace(algorithm="paper")
    settings = [paper, SETTING, paper._replace(trucks=2), paper]
    runs = [SweepRun(str(seed), 0, setting, seed) for seed, setting in enumerate(settings)]
    outcomes = solve_runs(runs, {0: TOWN}, "cpu", 1)
    assert "one truck" in outcomes.pop(2)
    assert all(isinstance(plan, Plan) and plan.instance is None for plan in outcomes)
    assert [(plan.seed, plan.algorithm) for plan in outcomes] == [(0, "paper"), (1, "anneal"), (3, "paper")]
