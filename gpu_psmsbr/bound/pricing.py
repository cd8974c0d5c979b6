"""Turns any dual values, however inexact, into a proof that covers every leg of the instance."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_psmsbr.bound.cuts import CutSets
from gpu_psmsbr.bound.demand import Demand
from gpu_psmsbr.bound.network import Links, Network, cheapest_in_rows

_FREE_LEG = 1e-3  # no shrinking of the prices could bring the charge on so cheap a leg down to its cost
_LINKS_A_NODE = 3


class DualPrices(NamedTuple):
    """Dual values: a toll, at least 0, for crossing each of `cuts`, and two potentials by node."""

    cuts: CutSets
    tolls: np.ndarray
    bikes: np.ndarray  # for half a truckload
    trucks: np.ndarray


class Proof(NamedTuple):
    """`prices`, multiplied by `shrink`, prove `bound`. With the `overcharged` links they might prove `hoped`."""

    bound: float
    hoped: float
    prices: DualPrices
    shrink: float
    overcharged: Links


class Shortlist(NamedTuple):
    """A route that drives any other link, or one of these more than `most_uses` times, costs at least `ceiling`."""

    links: Links
    most_uses: np.ndarray
    ceiling: float


def prove(prices: DualPrices, network: Network, demand: Demand) -> Proof:
    """Every route is charged at least `hoped`; shrink the prices until no leg is charged more than it costs."""
    hoped = (prices.tolls * prices.cuts.crossings).sum()
    hoped += (prices.bikes * demand.surplus).sum() * 2 / demand.truck_capacity
    worst, free_excess, overcharged = 1.0, 0.0, []
    for rows, costs, charges in _charge_blocks(prices, network):
        ratios = charges / np.maximum(costs, _FREE_LEG)
        worst = max(worst, ratios.max())
        if (free := costs < _FREE_LEG).any():
            excess = np.maximum(charges[free] - costs[free], 0)
            free_excess += excess.sum()
            ratios[free] = 1 + excess / _FREE_LEG
        overcharged.append(cheapest_in_rows(rows, -ratios, _LINKS_A_NODE, -1 - 1e-9))
    most_uses = 2 * network.size * (int(demand.surplus.clip(0).sum()) + 2)  # of one leg; docs/bounds.md says why
    bound = (hoped - most_uses * free_excess) / worst
    return Proof(float(bound), float(hoped), prices, 1 / worst, network.distinct(overcharged))


def shortlist(proof: Proof, network: Network, count: int, ceiling: float) -> Shortlist:
    """The links that a route below `ceiling` could drive. The ceiling is lowered until they are at most `count`."""
    tails, heads, extras = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    for rows, costs, charges in _charge_blocks(proof.prices, network):
        uncharged = np.maximum(costs - proof.shrink * charges, 0)  # what each drive adds to the bound
        cheap = proof.bound + uncharged < ceiling
        row, head = np.nonzero(np.triu(cheap, rows.start) if network.symmetric else cheap)
        tails, heads, extras = np.r_[tails, row + rows.start], np.r_[heads, head], np.r_[extras, uncharged[row, head]]
        if len(extras) > count:
            order = np.argpartition(extras, count)
            ceiling = proof.bound + float(extras[order[count]])
            tails, heads, extras = (values[np.sort(order[:count])] for values in (tails, heads, extras))
    links = Links(tails, heads)
    with np.errstate(all="ignore"):
        most_uses = np.fmin(ceiling / network.costs(links), (ceiling - proof.bound + 1) / extras)
    return Shortlist(links, np.floor(most_uses + 1e-6), ceiling)


def _charge_blocks(prices: DualPrices, network: Network) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """Blocks of rows, with the cost of each leg and what the prices charge for it."""
    members = prices.cuts.members
    tolls_round = members.T.multiply(prices.tolls).tocsr()  # a row a node
    enclosing = tolls_round.sum(axis=1)
    for rows, costs in network.cost_blocks():
        charges = abs(prices.bikes[rows, None] - prices.bikes)
        charges += (enclosing + prices.trucks)[rows, None]
        charges += enclosing - prices.trucks
        charges -= (2 * tolls_round[rows] @ members).toarray()  # a leg within a set does not cross it
        yield rows, costs, charges
