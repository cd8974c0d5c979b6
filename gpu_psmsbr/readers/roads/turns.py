"""The turns that a truck may make: an edge-based graph, whose vertices are called states.

State k says "has just driven arc k". A restriction over several arcs needs more memory than that, so each of its
longer beginnings is a state too, numbered after the arcs.
"""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.readers.roads.links import RoadLinks

Arcs = tuple[int, ...]


class Turns(NamedTuple):
    """`arc` is by state. The rest are by turn; `is_avoidable_u_turn` marks a U-turn where there is another way on."""

    arc: np.ndarray
    before: np.ndarray
    after: np.ndarray
    is_avoidable_u_turn: np.ndarray

    def where(self, chosen: np.ndarray) -> "Turns":
        return Turns(self.arc, self.before[chosen], self.after[chosen], self.is_avoidable_u_turn[chosen])


def allowed_turns(links: RoadLinks) -> Turns:
    arcs = np.flatnonzero(links.is_open)
    before, after = arcs[equal_pairs(links.head[arcs], links.tail[arcs])]
    onward = _onward_arcs(before, after, [arc for each in links.restrictions for arc in each.run])
    banned = _banned_runs(links, onward)
    beginnings = sorted({run[:length] for run in banned for length in range(1, len(run))})
    longer = [run for run in beginnings if len(run) > 1]
    state_of = {run: state for state, run in enumerate(longer, len(links.tail))}

    restricted = []
    for beginning in beginnings:
        for arc in onward[beginning[-1]]:
            endings = [(*beginning[k:], arc) for k in range(len(beginning))]  # the longest first
            if banned.isdisjoint(endings):
                state = next((state_of[ending] for ending in endings if ending in state_of), arc)
                restricted.append((state_of.get(beginning, beginning[0]), state))
    is_free = ~np.isin(before, [run[0] for run in banned])
    before, after = np.c_[[before[is_free], after[is_free]], np.array(restricted, np.int64).reshape(-1, 2).T]

    arc_of = np.r_[np.arange(len(links.tail)), np.array([run[-1] for run in longer], np.int64)]
    is_u_turn = arc_of[before] == arc_of[after] ^ 1
    return Turns(arc_of, before, after, is_u_turn & (np.bincount(before)[before] > 1))


def equal_pairs(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Two rows, i and j, of every pair with left[i] == right[j], in the order of i."""
    order = right.argsort(kind="stable")
    first, beyond = (right[order].searchsorted(left, side) for side in ("left", "right"))
    counts = beyond - first
    rows = np.arange(len(left)).repeat(counts)
    return np.array([rows, order[np.arange(len(rows)) + (beyond - counts.cumsum())[rows]]])


def _onward_arcs(before: np.ndarray, after: np.ndarray, arcs: list[int]) -> dict[int, list[int]]:
    bounds = zip(arcs, before.searchsorted(arcs), before.searchsorted(arcs, "right"), strict=True)
    return {arc: after[first:beyond].tolist() for arc, first, beyond in bounds}


def _banned_runs(links: RoadLinks, onward: dict[int, list[int]]) -> set[Arcs]:
    """A compulsory run bans every way of leaving it."""
    banned: set[Arcs] = set()
    for run, is_only in links.restrictions:
        if is_only:
            banned.update((*run[:k], arc) for k in range(1, len(run)) for arc in onward[run[k - 1]] if arc != run[k])
        else:
            banned.add(run)
    return banned
