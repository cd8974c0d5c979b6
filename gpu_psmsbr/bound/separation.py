"""Heuristics that find sets which a fractional route crosses too seldom. A set they miss only weakens the bound."""

import random
from collections.abc import Iterator

import numpy as np

from gpu_psmsbr.bound.cuts import CutSets
from gpu_psmsbr.bound.deadline import Deadline
from gpu_psmsbr.bound.demand import Demand
from gpu_psmsbr.bound.network import Links

_LEAST_SHORTAGE = 0.02
_MOST_GROWTH = 60
_MOST_SETS_A_NODE = 8  # in one round: sets that overlap much say the same thing

Found = tuple[float, list[int]]  # the crossings that a set lacks, and its nodes


class Separator:
    def __init__(self, demand: Demand, deadline: Deadline) -> None:
        self._demand, self._deadline = demand, deadline
        self._surplus, self._required = demand.surplus.tolist(), demand.required.tolist()
        self._random = random.Random(0)

    def violated(self, links: Links, uses: np.ndarray, bike_prices: np.ndarray | None = None) -> CutSets:
        """CutSets that driving each link `uses` times breaks. Each call searches differently.

        Trucks run full across the contours of `bike_prices`, so rounding up is likely to bite there.
        """
        links, uses = links.take(uses > 1e-6), uses[uses > 1e-6]
        neighbours: list[dict[int, float]] = [{} for _ in self._surplus]
        for tail, head, use in zip(links.tails.tolist(), links.heads.tolist(), uses.tolist(), strict=True):
            neighbours[tail][head] = neighbours[head][tail] = neighbours[tail].get(head, 0) + use
        degrees = [sum(around.values()) for around in neighbours]

        ranks = [-uses * [self._random.uniform(1, 1.3) for _ in uses]]
        if bike_prices is not None:
            ends = bike_prices[links.tails], bike_prices[links.heads]
            ranks += [np.maximum(*ends), -np.minimum(*ends)]
        found = [
            item for rank in ranks for item in self._merged(links.take(np.lexsort((-uses, rank))), neighbours, degrees)
        ]
        found += [item for seed in range(len(degrees)) for item in self._grown(seed, neighbours, degrees)]
        return CutSets.around(self._varied(found), self._demand)

    def _merged(self, links: Links, neighbours: list[dict[int, float]], degrees: list[float]) -> Iterator[Found]:
        """Join the two ends of each link in turn, and try every cluster on the way."""
        cluster_of = list(range(len(degrees)))
        members = [[node] for node in cluster_of]
        surplus, required, border = list(self._surplus), list(self._required), list(degrees)
        reported = [0] * len(degrees)
        for tail, head in zip(links.tails.tolist(), links.heads.tolist(), strict=True):
            small, large = sorted((cluster_of[tail], cluster_of[head]), key=lambda cluster: len(members[cluster]))
            if small == large:
                continue
            self._deadline.check()
            between = sum(
                use for node in members[small] for other, use in neighbours[node].items() if cluster_of[other] == large
            )
            for node in members[small]:
                cluster_of[node] = large
            members[large] += members[small]
            surplus[large] += surplus[small]
            required[large] += required[small]
            border[large] += border[small] - 2 * between
            shortage = self._demand.crossings(surplus[large], required[large]) - border[large]
            has_changed = len(members[large]) > 1.2 * reported[large] or border[large] < _LEAST_SHORTAGE
            if shortage > _LEAST_SHORTAGE and has_changed:
                reported[large] = len(members[large])
                yield shortage, list(members[large])

    def _grown(self, seed: int, neighbours: list[dict[int, float]], degrees: list[float]) -> Iterator[Found]:
        """Add the neighbour that lengthens the border least and piles up most surplus, or most deficit."""
        self._deadline.check()
        surpluses = self._surplus
        pull = self._random.uniform(0, 2) / self._demand.truck_capacity
        pull *= 1 if surpluses[seed] + self._random.uniform(-2, 2) > 0 else -1
        members: dict[int, None] = {}
        gains = {seed: pull * surpluses[seed] - degrees[seed]}
        surplus = required = best_size = 0
        border, best = 0.0, _LEAST_SHORTAGE
        while gains and len(members) < _MOST_GROWTH:
            node = max(gains, key=gains.__getitem__)
            border += pull * surpluses[node] - gains.pop(node)
            members[node] = None
            surplus += surpluses[node]
            required += self._required[node]
            for other, use in neighbours[node].items():
                if other not in members:
                    gains[other] = gains.get(other, pull * surpluses[other] - degrees[other]) + 2 * use
            shortage = self._demand.crossings(surplus, required) - border
            if shortage > best + 1e-6:
                best, best_size = shortage, len(members)
        if best_size:
            yield best, list(members)[:best_size]

    def _varied(self, found: list[Found]) -> list[list[int]]:
        """The most violated sets, each as the smaller of its two sides."""
        size = len(self._surplus)
        covered = np.zeros(size)
        chosen: dict[frozenset[int], list[int]] = {}
        for _, members in sorted(found, key=lambda item: -item[0] / len(item[1]) ** 0.25):
            self._deadline.check()
            side = members if 2 * len(members) <= size else list(set(range(size)).difference(members))
            if (key := frozenset(side)) not in chosen and covered[side].mean() < _MOST_SETS_A_NODE:
                chosen[key] = side
                covered[side] += 1
        return list(chosen.values())
