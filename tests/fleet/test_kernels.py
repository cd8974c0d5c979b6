"""What the rows report against what their routes come to, and the CUDA kernels against the CPU's."""

import os
import subprocess
import sys

import numpy as np
import pytest

from gpu_psmsbr.search.fleet import dealing
from gpu_psmsbr.search.fleet.job import KEEP_BEST, KEEP_LAST, KEEP_LAST_SERVED
from tests.cuda.device import ROOT
from tests.cuda.equality import assert_device_equals_cpu
from tests.fleet.cities import KINDS
from tests.fleet.trace import traced


def energy(problem, params, outcome):
    """From the routes alone, in the user's units, for a generation with no deadline but the shifts."""
    instance, (sites, claims, starts) = problem.instance, outcome.routes
    nodes, bikes, curves = problem.original[sites], instance.stocks.bikes, instance.curves
    handled = np.diff(outcome.loads, prepend=0) * outcome.routes.is_visit
    mismatch = (outcome.loads[starts[1:] - 1] - problem.trucks.most_end_load).clip(0)
    penalty = instance.penalty_of((bikes - np.bincount(nodes, claims, len(bikes)).astype(int))[1:])
    penalty += (curves.at(nodes, bikes[nodes] - handled) - curves.at(nodes, bikes[nodes] - claims)).sum()
    penalty += mismatch.sum() * problem.market.gains[-1]
    ticks = outcome.work * problem.ticks_per_second
    late = ticks - problem.trucks.most_work * problem.ticks_per_second
    weighted = params.cost_weight * outcome.score.cost * problem.roads.city.scale + params.time_weight * ticks.sum()
    return (
        weighted + params.penalty_weight * penalty * problem.penalty_scale + params.overtime_weight * late.clip(0).sum()
    )


@pytest.mark.parametrize(
    "kind", ["a shift", "durations", "closed roads", "a stocked depot", "storage and a shift", "curves and storage"]
)
def test_the_prices_of_the_moves_made_add_up_to_the_real_change(kind, monkeypatch):
    """Routes stay uncut: a piece is charged for a changed load at a cut, whatever the next piece makes of it."""
    monkeypatch.setattr(dealing, "_SHORTEST_CUT", 1000)
    monkeypatch.setattr(dealing, "_LONGEST_CUTS", (1000,))
    problem, generations = traced(KINDS[kind](), "cpu", generations=8, population=1, steps=20_000)
    annealed = [generation for generation in generations if generation.params.keep != KEEP_BEST]
    changes = []
    for params, _, ranks, _, before, after in annealed:
        change = energy(problem, params, after) - energy(problem, params, before)
        changes.append(abs(change) / params.temperature)
        assert ranks[:, -1].sum() == pytest.approx(change, abs=2e-3 * params.temperature)
    assert np.median(changes) > 0.1


@pytest.mark.parametrize("kind", ["no shift", "one truck, a long route", "short of bikes", "short of room", "ranges"])
def test_pieces_searched_apart_still_give_full_service(kind):
    instance = KINDS[kind]()
    _, generations = traced(instance, "cpu", generations=12, population=6, steps=5000)
    assert {generation.after.penalty for generation in generations} == {instance.unavoidable_unmet}
    assert len({generation.after.score.cost for generation in generations}) > 6


def digests(backend, kinds, steps, population=3, generations=4, overrides=()):
    """All that each row hands back, and what the chain makes of it."""
    found = {}
    for kind in kinds:
        sizes = {"generations": generations, "population": population, "steps": steps}
        _, trace = traced(KINDS[kind](), backend, **sizes, **dict(overrides))
        found[kind] = [
            (params.keep, groups, ranks.tolist(), kept.tobytes(), [column.tolist() for column in after.routes])
            for params, groups, ranks, kept, _, after in trace
        ]
    return found


@pytest.mark.cuda
def test_the_device_equals_the_cpu():
    found = assert_device_equals_cpu(digests, list(KINDS), 3001).result
    seen = [generation for generations in found.values() for generation in generations]
    assert {keep for keep, *_ in seen} == {KEEP_LAST, KEEP_LAST_SERVED, KEEP_BEST}
    assert {groups > 1 for _, groups, *_ in seen} == {True, False}


@pytest.mark.cuda
@pytest.mark.parametrize(
    "device",
    [{"sanitizer": "address", "order": "reverse", "shared_bytes": 0}, {"sanitizer": "thread", "order": "random"}],
    ids=["address", "thread"],
)
def test_the_sanitizers_find_nothing(device):
    kinds = ["curves", "storage", "trucks that differ, and durations", "no reloads"]
    assert_device_equals_cpu(digests, kinds, 500, 1, **device)


@pytest.mark.cuda
def test_the_device_chooses_the_same_of_more_copies_than_a_warp_has_lanes():
    assert_device_equals_cpu(digests, ["storage"], 100, 70, 2)


@pytest.mark.cuda
def test_the_device_equals_the_cpu_where_energies_land_on_the_limit():
    """With such small weights they often do, and a comparison that is off by one shows."""
    weights = {"penalty_weight": 1, "cost_weight": 0, "time_weight": 0, "overtime_weight": 0, "hope_weight": 1}
    assert_device_equals_cpu(
        digests, ["a shift"], 3000, 2, 2, (*weights.items(), ("temperature", 1), ("hoped_loss", -1))
    )


@pytest.mark.slow
def test_no_index_is_out_of_bounds():
    script = "from tests.fleet.test_kernels import KINDS, digests; digests('cpu', KINDS, 5000)"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=os.environ | {"NUMBA_BOUNDSCHECK": "1"}, check=True)
