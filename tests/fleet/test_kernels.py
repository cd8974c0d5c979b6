"""What the rows report against what their routes come to, and the CUDA kernels against the CPU's."""

import os
import subprocess
import sys

import numpy as np
import pytest

from gpu_psmsbr.search.fleet.job import KEEP_BEST, KEEP_LAST, KEEP_LAST_SERVED
from tests.cuda.device import ROOT, run_on_device
from tests.fleet.cities import KINDS
from tests.fleet.trace import traced


def energy(search, params, outcome):
    """From the routes alone, in the user's units, for whole routes under a shift."""
    problem = search._problem
    instance, routes = problem.instance, outcome.routes
    handled = sum(abs(np.diff(loads, prepend=0)).sum() - loads[-1:].sum() for loads in routes.by_truck(outcome.loads))
    waste = abs(routes.claims).sum() - handled
    worth = (routes.claims * problem.sites.sign[routes.sites] * problem.is_station[routes.sites]).sum()
    ticks = outcome.seconds * problem.ticks_per_second
    late = ticks - instance.shift_seconds * problem.ticks_per_second
    weighted = params.cost_weight * outcome.score.cost * problem.roads.city.scale + params.time_weight * ticks.sum()
    return weighted + params.unmet_weight * int(waste - worth) + params.overtime_weight * late.clip(0).sum()


@pytest.mark.parametrize("kind", ["a shift", "durations", "closed roads", "a stocked depot", "storage and a shift"])
def test_the_prices_of_the_moves_made_add_up_to_the_real_change(kind):
    search, generations = traced(KINDS[kind](), "cpu", generations=8, population=1, steps=20_000)
    annealed = [generation for generation in generations if generation.params.keep != KEEP_BEST]
    assert annealed
    for params, _, ranks, before, after in annealed:
        change = energy(search, params, after) - energy(search, params, before)
        assert abs(change) > 1e-2 * params.temperature
        assert ranks[:, -1].sum() == pytest.approx(change, abs=1e-3 * params.temperature)


@pytest.mark.parametrize("kind", ["no shift", "one truck, a long route", "short of bikes", "short of room"])
def test_pieces_searched_apart_still_give_full_service(kind):
    instance = KINDS[kind]()
    _, generations = traced(instance, "cpu", generations=12, population=6, steps=5000)
    assert {generation.after.score.unmet for generation in generations} == {instance.unavoidable_unmet}
    assert len({generation.after.score.cost for generation in generations}) > 6


def digests(backend, kinds, steps):
    found = {}
    for kind in kinds:
        _, generations = traced(KINDS[kind](), backend, generations=4, population=3, steps=steps)
        found[kind] = [
            (params.keep, groups, ranks.tolist(), [column.tolist() for column in after.routes])
            for params, groups, ranks, _, after in generations
        ]
    return found


@pytest.mark.cuda
def test_the_device_equals_the_cpu():
    expected = digests("cpu", KINDS, 2001)
    seen = [generation for generations in expected.values() for generation in generations]
    assert {keep for keep, *_ in seen} == {KEEP_LAST, KEEP_LAST_SERVED, KEEP_BEST}
    assert {groups > 1 for _, groups, *_ in seen} == {True, False}
    assert run_on_device(digests, "cuda", list(KINDS), 2001) == expected


@pytest.mark.cuda
@pytest.mark.parametrize(
    "device",
    [{"sanitizer": "address", "order": "reverse", "shared_bytes": 0}, {"sanitizer": "thread", "order": "random"}],
    ids=["address", "thread"],
)
def test_the_sanitizers_find_nothing(device):
    kinds = ["a shift", "storage", "storage and a shift"]
    expected = digests("cpu", kinds, 300)
    assert run_on_device(digests, "cuda", kinds, 300, **device) == expected


def crowd(backend):
    [*_, last] = traced(KINDS["storage"](), backend, generations=2, population=70, steps=100)[1]
    return last.ranks.tolist(), last.after.routes.sites.tolist()


@pytest.mark.cuda
def test_the_device_chooses_the_same_of_more_copies_than_a_warp_has_lanes():
    expected = crowd("cpu")
    assert run_on_device(crowd, "cuda") == expected


def test_no_index_is_out_of_bounds():
    script = "from tests.fleet.test_kernels import KINDS, digests; digests('cpu', KINDS, 5000)"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=os.environ | {"NUMBA_BOUNDSCHECK": "1"}, check=True)
