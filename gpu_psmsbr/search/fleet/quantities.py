"""The best quantities for given routes: the least penalty, and then the fewest bikes handled.

That is a minimum-cost flow with a limit on each truck's handling, solved by HiGHS as an integer program. Its linear
relaxation is nearly always whole already.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array

from gpu_psmsbr.model.assemble import Tour
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.fleet.routes import SHIFT_TOLERANCE
from gpu_psmsbr.support import highs

_HANDLING_COST = 1e-7  # in usual gains
_USUAL_COST = 1e3
_MOST_NODES = 50  # of branch and bound: a limit that, unlike one on time, gives the same result everywhere


class _Program:
    """Columns and rows are added by the array, and numbered as they come."""

    def __init__(self) -> None:
        self._columns: list[np.ndarray] = []
        self._rows: list[np.ndarray] = []
        self._entries: list[np.ndarray] = []

    def columns(self, low: np.ndarray | float, high: np.ndarray, cost: np.ndarray | float = 0) -> np.ndarray:
        return self._add(self._columns, low, high, cost)

    def rows(self, low: np.ndarray | float, high: np.ndarray) -> np.ndarray:
        return self._add(self._rows, low, high)

    def enter(self, rows: np.ndarray, columns: np.ndarray, value: np.ndarray | float) -> None:
        self._entries.append(np.array(np.broadcast_arrays(rows, columns, value), np.float64).reshape(3, -1))

    def solve(self) -> np.ndarray | None:
        (low, high, costs), (least, most), entries = map(np.hstack, (self._columns, self._rows, self._entries))
        rows, columns = entries[:2].astype(np.int32)
        model = highs.new_model(mip_rel_gap=0.0, mip_max_nodes=_MOST_NODES)
        highs.add_rows(model, coo_array((len(least), 0)), least, most)
        highs.add_columns(model, coo_array((entries[2], (rows, columns)), (len(least), len(low))), costs, low, high)
        highs.run(model)
        found = np.array(model.getSolution().col_value)
        if abs(found - found.round()).max() > 1e-6:
            highs.make_whole(model, np.arange(len(low), dtype=np.int32))
            highs.run(model)
            found = np.array(model.getSolution().col_value)
        return found.round().astype(np.int64) if model.getInfo().primal_solution_status == 2 else None

    @staticmethod
    def _add(parts: list[np.ndarray], *fields: np.ndarray | float) -> np.ndarray:
        first = sum(part.shape[1] for part in parts)
        parts.append(np.array(np.broadcast_arrays(*fields), np.float64))
        return first + np.arange(parts[-1].shape[1])


def best_quantities(problem: Problem, tours: Sequence[Tour], spare_seconds: np.ndarray) -> list[Tour] | None:
    """`spare_seconds` is the time that each truck has for handling. None if the solver finds nothing."""
    instance, trucks, program = problem.instance, problem.trucks, _Program()
    nodes, takes = map(np.concatenate, zip(*tours, strict=True))
    counts = np.array([len(tour.nodes) for tour in tours])
    truck, stops = np.repeat(np.arange(len(tours)), counts), np.cumsum(counts)
    may_load, may_unload = _directions(problem, nodes, takes, truck)
    capacity = trucks.capacity[truck]
    pickups = program.columns(0, capacity * may_load, _USUAL_COST * _HANDLING_COST)
    dropoffs = program.columns(0, capacity * may_unload, _USUAL_COST * _HANDLING_COST)

    def running_totals(
        visits: np.ndarray, key: np.ndarray, first: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> np.ndarray:
        """A column for each of `visits`: `first`, plus the takes so far of the run of equal `key`."""
        goes_on = np.diff(key, prepend=-1) == 0
        totals, rows = program.columns(low, high), program.rows(first * ~goes_on, first * ~goes_on)
        for columns, sign in ((totals, 1), (pickups[visits], -1), (dropoffs[visits], 1)):
            program.enter(rows, columns, sign)
        program.enter(rows[goes_on], totals[goes_on] - 1, -1)
        return totals

    most_load = capacity.copy()
    most_load[stops[counts > 0] - 1] = trucks.most_end_load[counts > 0]
    running_totals(np.arange(len(nodes)), truck, trucks.load[truck], np.zeros(len(nodes)), most_load)

    bikes, _, docks = instance.stocks
    key = nodes * len(tours) + truck
    repeated = np.flatnonzero((np.bincount(nodes)[nodes] > 1) & may_load & may_unload)
    repeated = repeated[np.argsort(key[repeated], kind="stable")]
    at = nodes[repeated]
    drawn = running_totals(repeated, key[repeated], 0 * at, bikes[at] - docks[at], bikes[at])[at == 0]
    for sign, limit in ((1, bikes[0]), (-1, docks[0] - bikes[0])):  # the depot, at every truck's worst moment
        worst, rows = program.columns(0, np.full(len(tours), limit)), program.rows(0, np.full(len(drawn), np.inf))
        program.enter(rows, worst[truck[repeated[at == 0]]], 1)
        program.enter(rows, drawn, -sign)
        program.enter(program.rows(0, np.array([limit])), worst, 1)

    visited, station = np.unique(nodes, return_inverse=True)
    balances = program.rows(0, np.zeros(len(visited)))
    program.enter(balances[station], pickups, 1)
    program.enter(balances[station], dropoffs, -1)
    for lots, sign in ((problem.market.all_pickups, -1), (problem.market.all_dropoffs, 1)):
        lots = lots.where(np.isin(lots.holder, visited))
        costs = -lots.gain * problem.penalty_scale / problem.usual_units * _USUAL_COST
        program.enter(balances[np.searchsorted(visited, lots.holder)], program.columns(0, lots.bikes, costs), sign)

    if instance.bike_seconds:
        handlings = np.floor(np.minimum(spare_seconds * SHIFT_TOLERANCE / instance.bike_seconds + 1e-9, 1e15))
        # A truck that ends empty handles its first load once and every other bike twice, which keeps the flow whole.
        ends_empty = trucks.most_end_load == 0
        limits = program.rows(0, np.where(ends_empty, (handlings - trucks.load) // 2, handlings))
        program.enter(limits[truck], pickups, 1)
        program.enter(limits[truck[~ends_empty[truck]]], dropoffs[~ends_empty[truck]], 1)
    if (found := program.solve()) is None:
        return None
    quantities = np.split(found[pickups] - found[dropoffs], stops[:-1])
    return [Tour(tour.nodes, part) for tour, part in zip(tours, quantities, strict=True)]


def _directions(
    problem: Problem, nodes: np.ndarray, takes: np.ndarray, truck: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Whether each visit may load, and whether it may unload.

    A station that several trucks visit keeps to the way that it goes now, or else to the way that would pay. If it goes
    both ways now, it stays with the truck that does so.
    """
    count, trucks = nodes.max() + 1, truck.max() + 1
    is_shared = np.bincount(np.unique(nodes * trucks + truck) // trucks, minlength=count) > 1
    is_shared[0] = False
    is_loaded, is_unloaded = (np.bincount(nodes, takes * sign > 0, count) > 0 for sign in (1, -1))
    handler = np.full(count, -1)
    handler[nodes[takes != 0]] = truck[takes != 0]
    is_free = ~is_shared[nodes] | ((is_loaded & is_unloaded)[nodes] & (handler[nodes] == truck))
    gives = problem.duty[problem.roads.city.renumbered[:count]] > 0
    may_load, may_unload = ~is_unloaded & (is_loaded | gives), ~is_loaded & (is_unloaded | ~gives)
    return is_free | may_load[nodes], is_free | may_unload[nodes]
