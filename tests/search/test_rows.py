"""After every round, what the compiled kernels have stored equals a recomputation from the visits alone."""

import os
import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gpu_psmsbr import check, random_instance, solve
from gpu_psmsbr.search.one_truck.shapes import Shape

from .cities import lopsided
from .spy import HOT, OPERATORS, spying
from .workload import searches

CITIES = {
    "symmetric": (random_instance(25, truck_capacity=5, seed=1), Shape(3)),
    "asymmetric": (lopsided(25, truck_capacity=5, seed=2), Shape(3)),
    "windows of points": (random_instance(520, truck_capacity=8, seed=3), Shape(1, 3)),
    "regions of points": (random_instance(520, truck_capacity=8, seed=3), Shape(2, 7, 4, 2)),
    "asymmetric regions": (lopsided(260, seed=4), Shape(1, 5, 3)),
}


def route_cost(legs, nodes):
    if legs.tabulated:
        return legs.matrix.reshape(legs.nodes, -1)[nodes[:-1], nodes[1:]].sum(dtype=np.int64)
    steps = np.diff(legs.points.reshape(-1, 3)[nodes].astype(np.int64), axis=0)
    return np.floor(np.linalg.norm(steps, axis=1)).sum()


class Audit:
    """Notes each round's first route, the elite's cost, and the padding in use."""

    def __init__(self):
        self.routes, self.elite_costs, self.widths = [], [], []

    def __call__(self, backend, job, params):
        for routes in (job.population, job.elite):
            for row, length in enumerate(routes.lengths):
                assert length <= job.width
                nodes, loads = (cells[row * job.width :][:length] for cells in routes[:2])
                assert routes.costs[row] == route_cost(job.legs, nodes)
                self._replay(job, nodes.tolist(), loads.tolist())
        assert job.elite.costs[0] <= min([*job.population.costs, *self.elite_costs])
        self.routes.append(tuple(job.population.nodes[: job.population.lengths[0]]))
        self.elite_costs.append(job.elite.costs[0])
        self.widths.append(job.width)

    @staticmethod
    def _replay(job, nodes, loads):
        stock, target, docks = (counts.tolist() for counts in job.stations)
        assert nodes[0] == nodes[-1]
        assert loads[0] == loads[-2] == loads[-1] == 0
        for node, before, after in zip(nodes[1:-1], loads, loads[1:], strict=False):
            stock[node] -= after - before
            assert 0 <= after <= job.truck
            assert 0 <= stock[node] <= docks[node]
        assert stock == target


@pytest.mark.parametrize("city", CITIES)
@pytest.mark.parametrize("operator", OPERATORS)
def test_an_operator_changes_the_cost_by_its_price_and_keeps_the_row_valid(operator, city):
    """A row's cost is its first cost plus the prices of its moves. Spare visits are added first, for those that go."""
    (instance, shape), audit = CITIES[city], Audit()
    with spying(
        audit, operators=["ADD"] * (operator in ("DISPLACE", "DROP")) + [operator], most_effort=3000, shape=shape, **HOT
    ):
        solve(instance, backend="cpu", generations=6, population=3)
    assert len(set(audit.routes)) > 2


@pytest.mark.parametrize("city", CITIES)
@pytest.mark.parametrize("steering", [{}, HOT, HOT | {"preemption": 0}], ids=range(3))
def test_all_operators_together_keep_the_rows_valid(steering, city):
    (instance, shape), audit = CITIES[city], Audit()
    with spying(audit, most_effort=10_000, shape=shape, regions_per_district=4, **steering):
        solve(instance, backend="cpu", generations=20, population=3)
    assert len(audit.routes) == 20


@pytest.mark.parametrize("population", [2, 8, 200])
def test_the_schedules_own_shapes_keep_the_rows_valid_from_regions_to_preemption(population):
    audit, shapes = Audit(), []

    def watch(backend, job, params):
        audit(backend, job, params)
        shapes.append((params.pieces > 1, params.preemption))
        assert params.routes * params.regions * params.copies <= population

    with spying(watch, most_effort=2000):
        solve(CITIES["regions of points"][0], backend="cpu", generations=10, population=population)
    assert list(dict.fromkeys(shapes)) == [(True, 0), (False, 1)]


def test_drafts_that_would_split_the_route_are_refused_and_others_turn_pieces_round():
    audit, refused, turned = Audit(), [], []

    def watch(backend, job, params):
        audit(backend, job, params)
        refused.append((job.merger.chosen % 2 == 1).sum())
        starts, ends = job.merger.destinations[1::2], job.merger.destinations[2::2]
        turned.append((starts > ends).sum())

    with spying(watch, most_effort=10_000, shape=Shape(1, 12, 4), **HOT):
        solve(CITIES["regions of points"][0], backend="cpu", generations=10)
    assert 0 < sum(refused) < 6 * len(refused)
    assert sum(turned) > 0


def test_every_row_goes_on_from_the_elite_when_it_is_recalled():
    audit, recalled, elites = Audit(), [], []

    def watch(backend, job, params):
        audit(backend, job, params)
        if params.recalls_elite:
            recalled.append(set(job.population.costs) == {audit.elite_costs[-2]} and audit.routes[-1] == elites[-1])
        elites.append(tuple(job.elite.nodes[: job.elite.lengths[0]]))

    with spying(watch, most_effort=3000, **HOT):
        solve(CITIES["asymmetric"][0], backend="cpu", generations=80, population=3)
    assert recalled == [True] * 3


@pytest.mark.parametrize("stations", [3, 30, 250])
def test_rows_that_outgrow_their_padding_get_more(stations):
    """Heat, and no operator but one that adds visits."""
    city, audit = random_instance(stations, seed=5), Audit()
    with spying(audit, operators=["ADD"], most_effort=4000, **HOT | {"temperature": 2**22}):
        plan = solve(city, backend="cpu", generations=25, population=2, callback=lambda _: len(audit.routes[-1]) > 4000)
    assert len(audit.routes[-1]) > audit.widths[0]
    assert check(city, plan) == []


def test_a_huge_truck_and_huge_counts_do_not_overflow():
    small, audit = random_instance(30, seed=6), Audit()
    counts = {field: getattr(small, field) * 25_000 for field in ("bikes", "target", "capacity")}
    with spying(audit, most_effort=5000, **HOT):
        solve(replace(small, truck_capacity=1_000_000, **counts), backend="cpu", generations=10, population=2)
    assert len(set(audit.routes)) > 2


BOUNDS_CHECKED = """
import pickle, sys, pytest
from unittest.mock import patch
from tests.search.workload import searches

pickle.dump(searches("cpu", 20_000), sys.stdout.buffer)
with patch("gpu_psmsbr.search.one_truck.search.row_words", lambda *_, **__: 1), pytest.raises(IndexError):
    searches("cpu", 100)
"""


@pytest.mark.slow
def test_no_index_is_out_of_bounds():
    """With every index checked the results are the same, and scratch that is too small does raise."""
    environment, root = os.environ | {"NUMBA_BOUNDSCHECK": "1"}, Path(__file__).parents[2]
    child = subprocess.run([sys.executable, "-c", BOUNDS_CHECKED], env=environment, cwd=root, capture_output=True)
    assert child.returncode == 0, child.stderr.decode()
    assert pickle.loads(child.stdout) == searches("cpu", 20_000)
