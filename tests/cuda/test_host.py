"""What the host does with a device: batches, memory, CuPy arrays, defaults and `doctor`."""

import io
from contextlib import closing, redirect_stdout
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from gpu_psmsbr import BackendError, InputError, evaluate, random_instance, solve, solve_many
from gpu_psmsbr.cli import doctor, main
from gpu_psmsbr.solving.backends import open_backend
from gpu_psmsbr.solving.runs import begin_run
from gpu_psmsbr.solving.settings import Settings
from tests.search.cities import lopsided, on_a_line, random_routes
from tests.search.spy import spying
from tests.search.workload import on_the_cpu

from .device import run_on_device
from .standin import counters

pytestmark = pytest.mark.cuda

GENERATIONS = 3


def batch(backend):
    """Of different sizes and kinds, one with nothing to do among them."""
    cities = [random_instance(8), lopsided(11), on_a_line([0, 0], 5), random_instance(15, truck_capacity=9)]
    with spying(most_effort=800):
        plans = solve_many(cities, backend=backend, generations=GENERATIONS, population=2, seed=[4, 3, 2, 1])
    assert {plan.backend for plan in plans} == {backend}
    return [plan.routes for plan in plans]


def heavy_batch(backend):
    """Each matrix takes a megabyte."""
    with spying(most_effort=100):
        cities = [replace(on_a_line([3, -3, *[0] * 497, size], 9), name=str(size)) for size in range(8)]
        return [plan.routes for plan in solve_many(cities, backend=backend, generations=1, population=2)]


def counted(function):
    return function("cuda"), counters.read().launches["launch_anneal"].total()


def test_solve_many_equals_the_cpu():
    assert on_the_cpu(batch) == run_on_device(batch, "cuda")


def test_solve_many_shares_launches():
    assert (on_the_cpu(batch), GENERATIONS) == run_on_device(counted, batch, standin=True)


def test_solve_many_works_in_batches_that_fit_the_memory():
    expected = on_the_cpu(heavy_batch)
    routes, launches = run_on_device(counted, heavy_batch, memory_bytes=6 * 2**20)
    assert routes == expected
    assert 1 < launches < len(routes)


def run_out_of_memory():
    city = random_instance(10)
    with pytest.raises(BackendError, match="out of memory: lower the population"):
        solve(city, backend="cuda", population=20_000, generations=1)
    with pytest.raises(BackendError, match="out of memory"):
        solve_many([city, city], backend="cuda", population=20_000, generations=1)
    with spying(most_effort=100):
        return solve(city, backend="cuda", generations=1), solve_many([city], backend="cuda", generations=1)[0]


def test_running_out_of_memory_is_explained_and_the_next_run_works():
    """That next run also shows the defaults: `solve` fills the GPU, `solve_many` ignores its size."""
    on_cpu = solve_many([random_instance(10)], backend="cpu", generations=1)[0]
    alone, in_batch = run_on_device(run_out_of_memory, memory_bytes=2**22, multiprocessors=3)
    assert (alone.backend, alone.population, in_batch.population) == ("cuda", 3 * 12, on_cpu.population)


def evaluate_cupy_arrays(city, routes):
    import cupy

    evaluate(city, routes[:1], backend="cuda")
    resident = cupy.asarray(routes)
    counters.reset()
    results = evaluate(city, resident)
    copied = counters.read()
    assert all(isinstance(result, cupy.ndarray) for result in results)
    assert copied.bytes_to_device + copied.bytes_to_host < len(routes) * 4, "no routes, results or matrix"
    assert [len(result) for result in evaluate(city, resident[:0])] == [0, 0]
    with pytest.raises(InputError, match=r"routes\.get\(\)"):
        evaluate(city, resident, backend="cpu")
    with pytest.raises(InputError, match="above 12"):
        evaluate(city, cupy.asarray([[1, 13]]))
    return [result.get() for result in results]


def test_cupy_arrays_stay_on_the_device():
    city = random_instance(12, truck_capacity=15)
    routes = random_routes(city, 300, 0)
    found = run_on_device(evaluate_cupy_arrays, city, routes)
    for result, expected in zip(found, evaluate(city, routes, backend="cpu"), strict=True):
        np.testing.assert_array_equal(result, expected, strict=True)


def doctor_sound_then_faulty():
    def faulty(instance, *, backend, **options):
        plan = solve(instance, backend="cpu", **options)
        return replace(plan, routes=[]) if backend == "cuda" else plan

    outcomes = []
    for solver in (solve, faulty):
        with spying(most_effort=300), patch.object(doctor, "solve", solver), redirect_stdout(io.StringIO()) as output:
            outcomes.append((main(["doctor"]), output.getvalue()))
    return outcomes


def test_doctor_tries_each_search_and_fails_on_a_difference():
    (status, output), (faulty_status, faulty_output) = run_on_device(doctor_sound_then_faulty)
    assert (status, output.count("the GPU equals the CPU"), output.count("FAILED")) == (0, 5, 0)
    assert "GPU 0: " in output
    assert (faulty_status, faulty_output.count("FAILED")) == (1, 5)


def bytes_sent_for_each_launch():
    with closing(open_backend("cuda")) as device:
        run = begin_run(random_instance(8), device, Settings(algorithm="paper", population=4))
        [launch, *_] = run.search.launches(0, 0.0)
        sent = []
        for _ in range(2):
            counters.reset()
            device.run([launch])
            sent.append(counters.read().bytes_to_device)
        return sent


def test_tasks_that_the_device_has_are_not_sent_again():
    first, second = run_on_device(bytes_sent_for_each_launch, standin=True)
    assert first > second == 0
