"""One move at a time, with the kernels' own functions run as plain Python, against the route that the move spells."""

import copy
import inspect
import random
from collections import Counter

import numpy as np
import pytest
from numba.extending import is_jitted

from gpu_psmsbr import random_instance, solve
from gpu_psmsbr.cpu_fallback.one_truck import flow, region, repair
from gpu_psmsbr.cpu_fallback.one_truck import row as rows
from gpu_psmsbr.cpu_fallback.one_truck.moves import price
from gpu_psmsbr.cpu_fallback.one_truck.operators import aimed_position, drop_unless_free, propose
from gpu_psmsbr.cpu_fallback.one_truck.region import open_region
from gpu_psmsbr.cpu_fallback.one_truck.repair import apply_move, try_move
from gpu_psmsbr.cpu_fallback.one_truck.screen import passes_screen
from gpu_psmsbr.search.one_truck import constants
from tests.oracle import is_feasible

from .cities import lopsided
from .spy import HOT, OPERATORS, spying


def as_lists(value):
    """Python's ints, like numba's, do not overflow at 32 bits."""
    if isinstance(value, tuple):
        return type(value)(*map(as_lists, value))
    return value.tolist() if isinstance(value, np.ndarray) else value


@pytest.fixture
def open_row(monkeypatch):
    """A whole route as a row, with a queue long enough for repair to be exact."""

    def opened(city):
        seen = []
        with spying(lambda _, job, params: seen.append((as_lists(job), params)), most_effort=500, **HOT):
            solve(city, backend="cpu", generations=1, population=1)
        # Only now, since that run may have had to compile the kernels.
        for name in ("span", "long_span"):
            monkeypatch.setattr(rows, name, lambda memory, first, count: [0] * count)
        monkeypatch.setattr("gpu_psmsbr.cpu_fallback.one_truck.region.draw", lambda stream, counter: counter)
        monkeypatch.setattr(region, "span", lambda memory, first, count: memory[first : first + count])
        for module in (repair, flow, region):
            for name, merged in inspect.getmembers(module, is_jitted):
                monkeypatch.setattr(module, name, merged.py_func)
        job, params = seen[0]
        assert params.regions == 1
        width = job.population.lengths[0] + 6
        row, near = (
            rows.lay_out_row(None, job.truck, width, width, 10**4, job.legs.symmetric),
            [0] * width * constants.NEAR,
        )
        open_region.py_func(job, params._replace(longest=width), 0, row, near, 0)
        return row, job.legs, near

    return opened


def nodes_in(row):
    return [row.node[rows.visit_at(row, position)] for position in range(row.state[rows.LENGTH])]


def spelled_out(row, move):
    before, after = nodes_in(row), nodes_in(row)
    for splice in sorted((move.first, move.second), key=lambda splice: -splice.low):
        step = 1 if splice.head <= splice.tail else -1
        if splice.content == constants.STRETCH:
            after[splice.low + 1 : splice.high + 1] = [before[k] for k in range(splice.head, splice.tail + step, step)]
        elif splice.content != constants.UNUSED:
            after[splice.low + 1 : splice.high + 1] = [row.station_node[splice.head]] * (
                splice.content == constants.NEW_VISIT
            )
    return after


@pytest.mark.parametrize("city", [random_instance(20, truck_capacity=9), lopsided(9, truck_capacity=4)], ids=range(2))
def test_price_screen_and_repair_are_exact(open_row, city):
    """The price is the change in cost, the screen refuses no feasible move, and repair agrees with a maximum flow."""
    (row, legs, near), bits = open_row(city), random.Random(0)
    matrix, outcomes = np.reshape(legs.matrix, (legs.nodes, -1)), Counter()
    for operator in OPERATORS * 200:
        move = propose(row, near, getattr(constants, operator), bits.getrandbits(63))
        if not move.valid:
            continue
        before, after = nodes_in(row), spelled_out(row, move)
        change = matrix[after[:-1], after[1:]].sum() - matrix[before[:-1], before[1:]].sum()
        assert price(row, legs, move) == change, (operator, move)
        feasible, passes, loads = is_feasible(city, after[1:-1]), passes_screen(row, move), copy.copy(row.residual)
        assert passes or not feasible, (operator, move)
        assert try_move(row, move) == feasible, (operator, move)
        if feasible:
            apply_move(row, legs, move)
        else:
            assert all(row.residual[port] == loads[port] for port in row.order[: len(before)])
        assert nodes_in(row) == (after if feasible else before)
        outcomes[operator if feasible else "refused by repair" if passes else "screened"] += 1
    assert set(outcomes) == {*OPERATORS, "refused by repair", "screened"}


def test_a_spare_visit_on_the_depots_own_spot_is_kept(open_row):
    row, _, _ = open_row(random_instance(20))
    last = row.state[rows.LENGTH] - 2
    for position, leg, kept in [(1, 0, True), (5, 4, False), (last, last, True)]:
        visit = rows.visit_at(row, position)
        row.least[visit] = row.most[visit] = 0
        assert drop_unless_free(row, position).valid
        row.leg[row.order[leg]] = 0
        assert drop_unless_free(row, position).valid != kept


@pytest.mark.parametrize("stations", [20, 150])
def test_the_focus_keeps_steps_together_and_passes_over_every_visit(open_row, stations):
    row, _, _ = open_row(random_instance(stations))
    visits, reached = row.state[rows.LENGTH] - 2, set()
    for row.state[rows.FOCUS] in range(visits):
        aimed = {aimed_position(row, fraction << 22) for fraction in range(256)}
        assert len(aimed) == max(aimed) - min(aimed) + 1 == min(visits, constants.VISITS_IN_FOCUS)
        assert row.state[rows.FOCUS] + 1 in aimed
        reached |= aimed
    assert reached == set(range(1, visits + 1))
