"""What the rows report against what their orders come to, and the CUDA kernel against the CPU's."""

import os
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from gpu_psmsbr import check
from gpu_psmsbr.model.assemble import assemble_plan
from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.single_visit.search import SingleVisitSearch
from gpu_psmsbr.solving.backends import open_backend
from tests.cuda.device import ROOT
from tests.cuda.equality import assert_device_equals_cpu
from tests.single_visit.cities import KINDS, stops_of


def annealed(instance, device, steps, rows):
    """The search after three launches, from hot to cold, and all that each has left in the job."""
    problem, stops = stops_of(instance)
    search, states = SingleVisitSearch(problem, stops, stops.sites[:1], device, Start(2**40 + 1, rows)), []
    for generation in range(3):
        launch = search.launches(generation, 0.49 * generation)[0]
        cooling = launch.params.cooling * launch.params.steps // max(steps, launch.params.steps)
        device.run([launch._replace(params=launch.params._replace(steps=steps, cooling=cooling))])
        states.append([device.read(launch.job, name).tolist() for name in ("orders", "prices", "best_orders")])
        states.append(device.read(launch.job, "best_costs").tolist())
    search.gather()
    return search, states


def orders(backend, steps, rows=2):
    with closing(open_backend(backend, None)) as device:
        return {kind: annealed(make(), device, steps, rows)[1] for kind, make in KINDS.items()}


@pytest.mark.parametrize("kind", KINDS)
def test_the_best_order_is_a_valid_plan_of_the_cost_reported(kind):
    instance = KINDS[kind]()
    with closing(open_backend("cpu", None)) as device:
        search, _ = annealed(instance, device, 100_000, 2)
        plan = assemble_plan(instance, [search.tour()])
    assert check(instance, plan) == []
    assert (plan.cost, plan.unmet) == (search.cost, 0)
    assert plan.cost < 0.5 * len(instance.ids) * np.mean(instance.matrix)


@pytest.mark.cuda
def test_the_device_equals_the_cpu():
    found = assert_device_equals_cpu(orders, 6001).result
    assert all(min(states[-1]) < 10**6 for states in found.values())


@pytest.mark.cuda
@pytest.mark.parametrize(
    "device",
    [{"sanitizer": "address", "order": "reverse", "shared_bytes": 0}, {"sanitizer": "thread", "order": "random"}],
    ids=["address", "thread"],
)
def test_the_sanitizers_find_nothing(device):
    assert_device_equals_cpu(orders, 1000, 1, **device)


@pytest.mark.slow
def test_no_index_is_out_of_bounds():
    script = "from tests.single_visit.test_kernel import orders; orders('cpu', 20_000)"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=os.environ | {"NUMBA_BOUNDSCHECK": "1"}, check=True)
