"""Stream order, the lifetime of buffers and the watchdog, on a device that leaves all work as late as it may."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from gpu_psmsbr import evaluate, random_instance, solve
from gpu_psmsbr.solving.backends import open_backend
from tests.search.cities import random_routes
from tests.search.spy import spying
from tests.search.workload import on_the_cpu

from .device import run_on_device
from .standin import counters

pytestmark = pytest.mark.cuda


def each_search(backend, callback=None):
    city = random_instance(12)
    options = {"backend": backend, "generations": 2, "population": 2, "callback": callback}
    with spying(most_effort=500), patch("gpu_psmsbr.search.fleet.pacing._MOST_STEPS", 500):
        plans = solve(city, **options), solve(replace(city, trucks=2, shift_seconds=3600), **options)
    costs, feasible = evaluate(city, random_routes(city, 5, 0), backend=backend)
    return [plan.routes for plan in plans], costs.tolist(), feasible.tolist()


def in_a_stream_of_its_own():
    import cupy

    with cupy.cuda.Stream(non_blocking=True):
        return each_search("cuda")


def test_no_result_needs_work_that_was_not_waited_for():
    assert on_the_cpu(each_search) == run_on_device(in_a_stream_of_its_own, lazy_streams=True)


def with_a_meddling_callback():
    import cupy

    streams = []

    def meddle(_):
        streams.append(cupy.cuda.Stream(non_blocking=True).use())
        cupy.cuda.Device(1 - cupy.cuda.Device().id).use()

    return each_search("cuda", meddle)


def test_a_run_keeps_its_device_and_stream_whatever_a_callback_makes_current():
    assert on_the_cpu(each_search) == run_on_device(with_a_meddling_callback, lazy_streams=True, devices=2)


def read_in_another_stream():
    import cupy

    plain = cupy.asarray(np.zeros(3, np.int32))
    sevens = np.full(3, 7, np.int32)
    with cupy.cuda.Stream(non_blocking=True):
        resident = open_backend("cuda").resident(sevens)
        plain.set(sevens)
        with cupy.cuda.Stream(non_blocking=True):
            return resident.get().tolist(), plain.get().tolist()


def test_a_resident_array_is_ready_for_any_stream_and_a_plain_copy_is_not():
    assert run_on_device(read_in_another_stream, lazy_streams=True) == ([7, 7, 7], [0, 0, 0])


def crowd_of_wide_rows():
    with spying(most_effort=100):
        solve(random_instance(30), backend="cuda", generations=1, population=40)
    counts = counters.read()
    return counts.launches["launch_anneal"], counts.most_queued["launch_anneal"]


def test_the_watchdog_never_times_more_than_two_waves_of_rows():
    shared_bytes = 32 * 1024
    shapes, most_queued = run_on_device(
        crowd_of_wide_rows, lazy_streams=True, multiprocessors=1, shared_bytes=shared_bytes
    )
    assert (sum(shape.grid[0] for shape in shapes.elements()), most_queued) == (40, 1)
    assert all(0 < shape.grid[0] * shape.shared_bytes <= 2 * shared_bytes for shape in shapes)
