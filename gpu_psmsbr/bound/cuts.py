"""Sets of nodes whose borders a route must cross, as sparse matrices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from gpu_psmsbr.bound.demand import Demand
from gpu_psmsbr.bound.network import Links


class CutSets(NamedTuple):
    """`members` has a row a set and a column a node; `crossings` is the fewest legs across each border."""

    members: csr_array
    crossings: np.ndarray

    @classmethod
    def around(cls, sets: Sequence[Sequence[int]], demand: Demand) -> "CutSets":
        starts = np.cumsum([0, *map(len, sets)])
        nodes = np.fromiter((node for members in sets for node in members), np.int64)
        members = csr_array((np.ones_like(nodes), nodes, starts), shape=(len(sets), len(demand.surplus)))
        counts = zip((members @ demand.surplus).tolist(), (members @ demand.required).tolist(), strict=True)
        return cls(members.astype(float), np.array([demand.crossings(*count) for count in counts], float))

    def take(self, chosen: np.ndarray) -> "CutSets":
        return CutSets(self.members[np.flatnonzero(chosen)], self.crossings[chosen])

    def joined(self, others: "CutSets") -> "CutSets":
        return CutSets(csr_array(vstack([self.members, others.members])), np.r_[self.crossings, others.crossings])

    def crossed_by(self, links: Links) -> csr_array:
        """A row a set and a column a link: 1 where the link has just one end in the set."""
        return abs(self.members @ incidence(links, self.members.shape[1]))


def incidence(links: Links, size: int) -> csr_array:
    """A row a node and a column a link: 1 at its tail and -1 at its head."""
    count = len(links.tails)
    cells = np.r_[links.tails, links.heads], np.tile(np.arange(count), 2)
    return csr_array((np.repeat([1.0, -1.0], count), cells), shape=(size, count))
