"""`evaluate` gives the CPU's bits on the device."""

from dataclasses import replace

import numpy as np
import pytest

from gpu_psmsbr import InputError, evaluate, random_instance
from tests.oracle import tiny_instance
from tests.search.cities import matrix_of, on_a_line, random_routes, with_legs_closed
from tests.search.tight_routes import city_without_a_matrix, tight_routes, with_padding

from .equality import assert_device_equals_cpu

pytestmark = pytest.mark.cuda


def cases(rows):
    for seed in range(rows // 5):
        tiny = tiny_instance(seed, stations=2 + seed % 7, docks=3 + seed % 6, real_costs=seed % 3 == 0)
        yield tiny, random_routes(tiny, rows, seed)
    # With the depot's two visits, some of these fill a warp's last stride, and some just begin it.
    for stations, visits in ((8, 30), (12, 31), (20, 32), (25, 33), (50, 64), (30, 100), (90, 120)):
        city, routes = tight_routes(stations, visits, rows)
        yield city, routes.astype(np.int32)
        real = with_legs_closed(replace(city, matrix=matrix_of(city) / 7), 0.003)
        yield real, with_padding(routes, 3 * visits)
    # Padding that fills whole strides, with low words that would pass for a node.
    yield on_a_line([3, -3], 5), np.array([[1, *[-(2**32)] * 70, 2]])
    # One station over and over, in a row that has no visit to spare.
    yield random_instance(40), np.ones((2, 45), int)
    yield city_without_a_matrix(), np.array([[1, 7, 3102], [3102, 1, -1]])


def evaluated(backend, rows):
    for stray in (3, 2**32 + 1):
        with pytest.raises(InputError, match="above 2"):
            evaluate(on_a_line([3, -3], 5), [[1, 2] * 20, [1] * 39 + [stray]], backend=backend)
    return [[part.tolist() for part in evaluate(city, routes, backend=backend)] for city, routes in cases(rows)]


def test_the_device_equals_the_cpu():
    verdicts = [verdict for _, feasible in assert_device_equals_cpu(evaluated, 60).result for verdict in feasible]
    assert min(verdicts.count(True), verdicts.count(False)) > 300


@pytest.mark.parametrize(
    "device",
    [{"sanitizer": "address", "order": "reverse"}, {"sanitizer": "thread", "order": "random"}],
    ids=["address", "thread"],
)
def test_the_sanitizers_find_nothing(device):
    assert_device_equals_cpu(evaluated, 5, **device)
