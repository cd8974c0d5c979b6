"""Sweeps on a real scheduler and real worker processes."""

import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import dask
import psutil
import pytest
from distributed import Client
from distributed.core import Status

from gpu_psmsbr import BackendError, InputError, Instance, write_instance
from gpu_psmsbr.cli import main
from gpu_psmsbr.sweeps import cluster as cluster_module
from gpu_psmsbr.sweeps import runs, sweep
from tests.cuda.standin.requirements import missing_requirement
from tests.sweep import node
from tests.sweep.folders import QUICK, city, plan_files, plans, rows, wait_until, with_matrix

pytestmark = pytest.mark.usefixtures("no_plot")

CITIES = [with_matrix(city("north", 12, seed=1)), with_matrix(city("south", 20, seed=2))]
GRID = {"truck_capacity": [5, 10], "seeds": range(1, 7), **QUICK}


class Cluster(ExitStack):
    def __init__(self):
        super().__init__()
        self.processes = []
        self.address = node.address_of(self._start())
        self.client = self.enter_context(Client(self.address, set_as_default=False))

    def add_workers(self, count, standin=False):
        started = [self._start(self.address, standin=standin) for _ in range(count)]
        return [node.address_of(process) for process in started]

    def _start(self, *arguments, **options):
        process = self.enter_context(node.start(*arguments, **options))
        self.processes.append(process)
        return process


@pytest.fixture(scope="module")
def running_cluster():
    with Cluster() as cluster:
        yield cluster


@pytest.fixture
def cluster(running_cluster):
    """With two workers, whatever an earlier test did to them."""
    running_cluster.add_workers(2 - len(running_cluster.client.nthreads()))
    return running_cluster


@pytest.fixture(scope="module")
def local_plans(tmp_path_factory):
    out = tmp_path_factory.mktemp("local")
    assert sweep(CITIES, out=out, threads=1, **GRID).solved == 24
    return plans(out)


def watch(dask_worker):
    """On a worker: note each city that arrives, however it travels, and each call of the solver."""
    if not hasattr(dask_worker, "seen"):
        solve_many = runs.solve_many

        def arrive(instance, state):
            dask_worker.seen["arrivals"].append(state["name"])
            vars(instance).update(state)

        def solve(instances, **options):
            dask_worker.seen["batches"].append([instance.name for instance in instances])
            return solve_many(instances, **options)

        Instance.__setstate__, runs.solve_many = arrive, solve
    dask_worker.seen = {"arrivals": [], "batches": []}


def seen(dask_worker):
    return dask_worker.seen


def die_in_second_run():
    solve_many, calls = runs.solve_many, []

    def solve(instances, **options):
        calls.append(instances)
        if len(calls) == 2:
            os.kill(os.getpid(), signal.SIGKILL)
        return solve_many(instances, **options)

    runs.solve_many = solve


def set_paused(is_paused, dask_worker):
    """As Dask does when a worker's memory is short."""
    dask_worker.memory_manager.memory_pause_fraction = False
    dask_worker.status = Status.paused if is_paused else Status.running


def pause_in_second_run(dask_worker):
    solve_many, calls = runs.solve_many, []

    def solve(instances, **options):
        calls.append(instances)
        if len(calls) == 2:
            dask_worker.loop.add_callback(set_paused, True, dask_worker)
        return solve_many(instances, **options)

    runs.solve_many = solve


@pytest.mark.parametrize("pause", [partial(set_paused, True), pause_in_second_run])
def test_a_paused_worker_leaves_its_runs_to_the_other(cluster, local_plans, tmp_path, pause):
    cluster.client.run(pause, workers=[min(cluster.client.nthreads())])
    try:
        result = sweep(CITIES, out=tmp_path, scheduler=cluster.client, **GRID)
        assert len(cluster.client.run_on_scheduler(cluster_module._paused_workers)) == 1
    finally:
        cluster.client.run(set_paused, False)
    assert (result.solved, result.failed) == (24, 0)
    assert plans(tmp_path) == local_plans


def test_nothing_listens_beyond_loopback(cluster):
    sockets = [item for process in cluster.processes for item in psutil.Process(process.pid).net_connections()]
    assert {item.laddr.ip for item in sockets if item.status == psutil.CONN_LISTEN} == {node.HOST}


def test_results_equal_the_local_ones_and_a_matrix_reaches_a_worker_once(cluster, local_plans, tmp_path):
    cluster.client.run(watch)
    result = sweep(CITIES, out=tmp_path, scheduler=cluster.client, **GRID)
    assert (result.solved, result.failed) == (24, 0)
    assert plans(tmp_path) == local_plans
    workers = cluster.client.run(seen).values()
    assert sum(len(worker["batches"]) for worker in workers) == 24
    for worker in workers:
        assert worker["arrivals"]
        assert worker["arrivals"] == sorted({name for batch in worker["batches"] for name in batch})


def test_a_sweep_leaves_its_client_open_and_nothing_on_the_workers(cluster, tmp_path):
    sweep(CITIES, out=tmp_path, scheduler=cluster.client, **QUICK)
    assert cluster.client.status == "running"
    wait_until(lambda: not any(cluster.client.has_what().values()), 20)


def test_the_command_takes_an_address_and_records_a_run_that_fails_on_a_worker(cluster, tmp_path):
    write_instance(city(), tmp_path / "town.json")
    command = f"--scheduler {cluster.address} --algorithm anneal,paper --shift 60 --generations 2 --backend cpu"
    assert main(["sweep", str(tmp_path / "town.json"), "--out", str(tmp_path), *command.split()]) == 1
    assert [row["status"] for row in rows(tmp_path)] == ["done", "failed"]
    assert "one truck" in rows(tmp_path)[1]["error"]


def test_asking_for_cuda_on_workers_without_a_gpu_is_an_error(cluster, tmp_path):
    with pytest.raises(BackendError, match="no Dask worker can run this sweep: the CUDA back end cannot run"):
        sweep(CITIES, out=tmp_path, scheduler=cluster.client, backend="cuda")
    assert not plan_files(tmp_path)


@pytest.mark.cuda
@pytest.mark.skipif(bool(missing_requirement(None)), reason=str(missing_requirement(None)))
def test_a_worker_with_a_gpu_takes_runs_in_one_batch_and_gives_the_same_plans(cluster, tmp_path):
    grid = {"seeds": [1, 2], "generations": 1, "population": 2}
    (gpu,) = cluster.add_workers(1, standin=True)
    try:
        cluster.client.run(watch)
        sweep(CITIES, out=tmp_path / "cuda", scheduler=cluster.client, backend="cuda", **grid)
        batches = {address: worker["batches"] for address, worker in cluster.client.run(seen).items()}
    finally:
        cluster.processes.pop().kill()
        wait_until(lambda: gpu not in cluster.client.nthreads())
    assert batches.pop(gpu) == [["north", "north", "south", "south"]]
    assert not any(batches.values())
    sweep(CITIES, out=tmp_path / "cpu", backend="cpu", threads=1, **grid)
    on_cpu = [plan | {"backend": "cuda"} for plan in plans(tmp_path / "cpu").values()]
    assert list(plans(tmp_path / "cuda").values()) == on_cpu


def test_a_worker_killed_in_a_run_loses_nothing(cluster, local_plans, tmp_path):
    victim = min(cluster.client.nthreads())
    cluster.client.run(die_in_second_run, workers=[victim])
    result = sweep(CITIES, out=tmp_path, scheduler=cluster.address, **GRID)
    assert victim not in cluster.client.nthreads()
    assert (result.solved, result.failed) == (24, 0)
    assert plans(tmp_path) == local_plans


def test_a_sweep_waits_for_a_worker_and_stops_clearly_when_the_scheduler_dies(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster_module, "_ROLL_CALL_SECONDS", 0.1)
    patience = {"distributed.comm.timeouts.connect": "5s"}
    with dask.config.set(patience), ThreadPoolExecutor(1) as thread, Cluster() as cluster:
        sweeping = thread.submit(sweep, CITIES, out=tmp_path, scheduler=cluster.client, seeds=range(5000), **QUICK)
        wait_until(lambda: "waiting for a Dask worker" in capsys.readouterr().err)
        cluster.add_workers(1)
        wait_until(lambda: plan_files(tmp_path))
        cluster.processes[0].kill()
        with pytest.raises(BackendError, match="lost the Dask scheduler"):
            sweeping.result(120)
    statuses = [row["status"] for row in rows(tmp_path)]
    assert set(statuses) == {"done", "pending"}
    assert statuses.count("done") == len(plans(tmp_path))


def test_an_address_with_no_scheduler_is_an_error(tmp_path):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        deaf.bind((node.HOST, 0))
        with pytest.raises(BackendError, match="cannot reach a Dask scheduler"):
            sweep(CITIES, out=tmp_path, scheduler=f"tcp://{node.HOST}:{deaf.getsockname()[1]}")


def test_a_scheduler_is_an_address_or_a_client(tmp_path):
    with pytest.raises(InputError, match="an address or a Dask Client"):
        sweep(CITIES, out=tmp_path, scheduler=8786)
