"""The linear relaxation, which takes in links and cuts as they turn out to matter."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np
from scipy.sparse import csr_array, vstack

from gpu_psmsbr.bound.cuts import CutSets, incidence
from gpu_psmsbr.bound.deadline import Deadline, OutOfTimeError
from gpu_psmsbr.bound.demand import Demand
from gpu_psmsbr.bound.network import Links, Network
from gpu_psmsbr.bound.pricing import DualPrices, Proof, prove
from gpu_psmsbr.bound.separation import Separator
from gpu_psmsbr.support import highs

_DEVEX = 1  # needs no costly restart when rows are added
_IDLE_ROUNDS = 3  # after which a slack cut is dropped
_STALLED_ROUNDS = 8
_LEAST_PROGRESS = 1e-4
_MOST_SHRINKAGE = 0.01  # beyond it the missing links come first, so that each round of cuts ends in a proof


class LinearModel:
    """Rows: bikes by node, trucks by node if costs are asymmetric, then the cuts.

    A link has two columns, driven full and driven empty, so no row has to tie its load to its use. Loads are
    counted from half a truck, which makes the two columns mirror images and a symmetric link's direction moot.
    """

    def __init__(self, network: Network, demand: Demand, deadline: Deadline) -> None:
        self._network, self._demand, self._deadline = network, demand, deadline
        self._model = highs.new_model(presolve="off", simplex_dual_edge_weight_strategy=_DEVEX)
        supply = 2 * demand.surplus / demand.truck_capacity
        balance = supply if network.symmetric else np.r_[supply, np.zeros(network.size)]
        highs.add_rows(self._model, csr_array((len(balance), 0)), balance, balance)
        self._first_cut = len(balance)
        self._links = Links(np.zeros(0, np.int64), np.zeros(0, np.int64))
        self.cuts = CutSets.around([], demand)
        self._idle = np.zeros(0, np.int64)
        self._add_links(network.first_links)
        self._add_cuts(CutSets.around(np.flatnonzero(demand.required)[:, None].tolist(), demand))

    def proofs(self, separator: Separator) -> Iterator[Proof]:
        """A proof after each solve, until more links and cuts stop helping."""
        pricing_seconds, record, stalled = 0.0, 0.0, 0
        while True:
            status = highs.run(self._model, self._deadline.allowance(reserve=1.5 * pricing_seconds))
            solution = self._model.getSolution()
            if not solution.dual_valid:
                return
            started = perf_counter()
            prices = self._prices(np.array(solution.row_dual))
            proof = prove(prices, self._network, self._demand)
            pricing_seconds = perf_counter() - started
            yield proof
            if status == highs.Status.kTimeLimit:
                raise OutOfTimeError
            if status != highs.Status.kOptimal:
                return
            links = self._network.distinct([proof.overcharged], known=self._links)
            wants_links = len(links.tails) > 0
            if stalled >= _STALLED_ROUNDS and not wants_links:
                return
            if not wants_links or proof.bound > (1 - _MOST_SHRINKAGE) * proof.hoped:
                stalled = 0 if proof.hoped > record * (1 + _LEAST_PROGRESS) else stalled + 1
                record = max(record, proof.hoped)
                if stalled < _STALLED_ROUNDS:
                    uses = np.reshape(solution.col_value, (-1, 2)).sum(axis=1)
                    self._drop_idle_cuts(np.array(solution.row_value))
                    self._add_cuts(separator.violated(self._links, uses, prices.bikes))
            self._add_links(links)

    def _prices(self, duals: np.ndarray) -> DualPrices:
        size, tolls = self._network.size, duals[self._first_cut :]
        trucks = np.zeros(size) if self._network.symmetric else duals[size : 2 * size]
        return DualPrices(self.cuts.take(tolls > 0), tolls[tolls > 0], duals[:size], trucks)

    def _add_links(self, links: Links) -> None:
        self._deadline.check()
        both = _twice(links)
        ends = incidence(both, self._network.size)
        bikes = ends.multiply(np.tile([1, -1], len(links.tails)))
        balance = [bikes] if self._network.symmetric else [bikes, ends]
        highs.add_columns(self._model, vstack([*balance, self.cuts.crossed_by(both)]), self._network.costs(both))
        self._links = Links(np.r_[self._links.tails, links.tails], np.r_[self._links.heads, links.heads])

    def _add_cuts(self, cuts: CutSets) -> None:
        self._deadline.check()
        highs.add_rows(self._model, cuts.crossed_by(_twice(self._links)), cuts.crossings, np.inf)
        self.cuts = self.cuts.joined(cuts)
        self._idle = np.r_[self._idle, np.zeros(len(cuts.crossings), np.int64)]

    def _drop_idle_cuts(self, row_values: np.ndarray) -> None:
        slack = row_values[self._first_cut :] > self.cuts.crossings + 1e-6
        self._idle = np.where(slack, self._idle + 1, 0)
        kept = self._idle < _IDLE_ROUNDS
        dropped = self._first_cut + np.flatnonzero(~kept)
        self._model.deleteRows(len(dropped), dropped)
        self.cuts, self._idle = self.cuts.take(kept), self._idle[kept]


def _twice(links: Links) -> Links:
    return Links(np.repeat(links.tails, 2), np.repeat(links.heads, 2))
