"""`solve` gives the CPU's bits on the device, whatever its size and the order of its threads."""

from unittest.mock import patch

import pytest

from gpu_psmsbr import evaluate, random_instance, solve
from tests.search.cities import random_routes
from tests.search.spy import HOT, spying
from tests.search.workload import on_the_cpu, searches, traced, wide_searches

from .device import DeviceRunError, run_on_device
from .equality import assert_device_equals_cpu

pytestmark = pytest.mark.cuda

THOROUGH, BRIEF = 8000, 800  # each row's effort
SMALL_SHARED = 6 * 1024


def test_the_device_equals_the_cpu():
    """The one test here that a GPU runs itself."""
    assert_device_equals_cpu(searches, THOROUGH)


def test_the_device_equals_the_cpu_past_a_warps_first_stride():
    assert_device_equals_cpu(wide_searches, order="reverse")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("device", "in_shared_memory"),
    [
        ({"order": "reverse", "multiprocessors": 1, "shared_bytes": 2 * 1024}, {False}),
        ({"order": "random", "seed": 1, "shared_bytes": SMALL_SHARED}, {True, False}),
        ({"order": "warp-priority", "seed": 2, "multiprocessors": 84, "shared_bytes": 227 * 1024}, {True}),
    ],
    ids=["global", "mixed", "shared"],
)
def test_launch_shape_and_thread_order_change_nothing(device, in_shared_memory):
    launches = assert_device_equals_cpu(searches, 1500, **device).counts.launches
    assert {shape.shared_bytes > 0 for shape in launches["launch_anneal"]} == in_shared_memory


@pytest.mark.slow
@pytest.mark.parametrize("sanitizer", ["address", "thread"])
def test_the_sanitizers_find_nothing(sanitizer):
    """With little shared memory, so that short rows lie there and long ones in global memory."""
    device = {"sanitizer": sanitizer, "shared_bytes": SMALL_SHARED, "order": "random"}
    launches = assert_device_equals_cpu(searches, BRIEF, **device).counts.launches
    assert {shape.shared_bytes > 0 for shape in launches["launch_anneal"]} == {True, False}


def crowd(backend):
    steering = HOT | {"most_effort": 300, "rivals": 1}
    return traced(random_instance(10, truck_capacity=5), backend, steering, generations=2, population=70)


def test_a_population_too_large_for_one_launch_is_split():
    shapes = assert_device_equals_cpu(crowd, multiprocessors=1).counts.launches["launch_anneal"]
    assert max(shape.grid[0] for shape in shapes) < 70


def on_each_device():
    import cupy

    city, found = random_instance(12), []
    for device in (1, 0, 1):
        with cupy.cuda.Device(device), cupy.cuda.Stream(non_blocking=True):
            costs, _ = evaluate(city, cupy.asarray(random_routes(city, 5, 0)))
            found.append((costs.device.id, costs.get().tolist(), brief_routes(city, "cuda")))
    return found


def brief_routes(city, backend):
    with spying(most_effort=500):
        return solve(city, backend=backend, generations=2, population=2).routes


def test_the_current_device_and_stream_are_used():
    """The stand-in fails a launch that uses another device's function or stream."""
    city = random_instance(12)
    costs, routes = evaluate(city, random_routes(city, 5, 0), backend="cpu")[0].tolist(), brief_routes(city, "cpu")
    assert run_on_device(on_each_device, devices=2) == [(device, costs, routes) for device in (1, 0, 1)]


def with_a_bug(sound, faulty, function, *arguments):
    from gpu_psmsbr.kernels import backend, source

    planted = []

    def kernel_source(kernel, *, shared):
        text = source.kernel_source(kernel, shared=shared)
        planted.append(sound in text)
        return text.replace(sound, faulty)

    with patch.object(backend, "kernel_source", kernel_source):
        result = function("cuda", *arguments)
    assert any(planted), "the line to spoil is gone from the source"
    return result


def test_a_wrong_comparison_planted_in_selection_shows():
    expected = on_the_cpu(crowd)
    assert run_on_device(with_a_bug, "cost < merged_cost", "cost > merged_cost", crowd) != expected


def test_a_missing_barrier_planted_in_the_warp_helpers_is_reported():
    with pytest.raises(DeviceRunError, match=r"(?s)data race.*kernel\.cu:"):
        run_on_device(with_a_bug, "write();\n    __syncwarp();", "write();", crowd, sanitizer="thread")
