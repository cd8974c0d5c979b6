"""The CUDA back end gives the CPU's populations and plans, bit for bit."""

import pytest

from gpu_psmsbr import random_instance, solve_many
from tests.cuda.equality import assert_device_equals_cpu

from .cases import Stepper, rough_instance, winding_instance

pytestmark = pytest.mark.cuda


def evolved(backend):
    """Rows and populations longer than a warp, both kinds of cost, a population of one, and rows that outgrow."""
    cases = [
        (rough_instance(1, 30), 70, 25),
        (rough_instance(2), 1, 60),
        (winding_instance(), 10, 60),
        (random_instance(510), 10, 3),
    ]
    results = []
    for instance, size, generations in cases:
        stepper = Stepper(instance, size, backend=backend, p_m=0.5)
        for _ in range(generations):
            stepper.step()
        (tour,) = stepper.search.tours()
        results.append(
            (stepper.population(), stepper.read("parents").tolist(), tour.nodes.tolist(), tour.takes.tolist())
        )
    return results


def batch(backend):
    instances = [rough_instance(3), random_instance(12), rough_instance(4, 5)]
    plans = solve_many(instances, algorithm="paper", backend=backend, generations=30, population=10)
    return [(plan.cost, plan.routes) for plan in plans]


def test_populations_equal_the_cpus():
    assert_device_equals_cpu(evolved)


def briefly_evolved(backend):
    stepper = Stepper(rough_instance(1, 30), 40, backend=backend, p_m=0.5)
    for _ in range(8):
        stepper.step()
    return stepper.population(), stepper.search.tours()[0].takes.tolist()


@pytest.mark.slow
@pytest.mark.parametrize(("sanitizer", "order"), [("address", "reverse"), ("thread", "random")])
def test_the_sanitizers_find_nothing_with_rows_in_global_memory(sanitizer, order):
    assert_device_equals_cpu(briefly_evolved, sanitizer=sanitizer, order=order, shared_bytes=1024)


def test_a_batch_equals_the_cpus():
    assert_device_equals_cpu(batch)
