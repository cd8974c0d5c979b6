"""Each generation cuts the routes into pieces, and deals neighbouring pieces to groups that can be searched apart."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gpu_psmsbr.search.common.city import NEIGHBOURS
from gpu_psmsbr.search.fleet.job import MOST_PIECES
from gpu_psmsbr.search.fleet.loops import spread_owners
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.fleet.routes import Call, FleetOutcome

# Short pieces give more rows work of their own; long ones let visits move far along a route. So generations vary.
_SHORTEST_CUT = 12
_STRETCHES = (1, 2, 4)
_LONGEST_CUTS = (104, 1000, 1000)
_PIECES_PER_GROUP = (3, 4, 5)  # where there are rows enough
_FEW_ROWS = 16
_SITES_PER_PIECE = 400  # that it does not visit
_CONTACTS = 12  # looks for a neighbouring piece
_STRAYS = 64  # sites that no piece has come near, dealt by chance


class PieceBounds(NamedTuple):
    """Each piece's first and last position, and its truck. A truck's next piece starts at that last position."""

    first: np.ndarray
    last: np.ndarray
    truck: np.ndarray


class Deal(NamedTuple):
    """`pieces` are in the order of their groups; group g has those from `first_piece[g]`.

    `owner` is by site: the one group that may add to its claims and visits, or -1. `is_whole` says that one group has
    every route that makes a visit, uncut, of a small problem.
    """

    pieces: PieceBounds
    first_piece: np.ndarray
    owner: np.ndarray
    is_whole: bool


def deal(problem: Problem, chain: FleetOutcome, rows: int, random: np.random.RandomState, call: Call) -> Deal:
    trucks, lengths = _trucks_at_work(problem, chain, random), np.diff(chain.routes.starts)
    is_whole = problem.is_small and len(trucks) <= MOST_PIECES and lengths.max() <= max(_LONGEST_CUTS)
    size = random.choice(_PIECES_PER_GROUP)
    longest = max(lengths[trucks].sum() // (size * rows), _SHORTEST_CUT) * random.choice(_STRETCHES)
    longest = max(_LONGEST_CUTS) if is_whole else min(longest, random.choice(_LONGEST_CUTS))
    pieces = _cut(chain, trucks, longest, random)
    owner = _owners(problem, chain, pieces, rows, random, call)
    count, fewest = len(pieces.first), -(-len(pieces.first) // MOST_PIECES)
    groups = max(
        fewest + fewest % 2 * (fewest > 1), min(rows, max((count + size // 2) // size, min(count // 2, _FEW_ROWS))), 1
    )
    order, sizes = np.arange(count), [count]
    if groups > 1 and not is_whole:
        order, sizes = _grouped(_contacts(problem, chain, pieces, owner, random), groups, random)
    group_of = np.full(count + 1, -1)
    group_of[order] = np.repeat(np.arange(len(sizes)), sizes)
    pieces = PieceBounds(*(column[order] for column in pieces))
    return Deal(pieces, np.cumsum([0, *sizes], dtype=np.int32), group_of[owner], is_whole)


def _trucks_at_work(problem: Problem, chain: FleetOutcome, random: np.random.RandomState) -> np.ndarray:
    """Those that have something to do, and a few others: steps spent on many empty routes would be lost."""
    is_busy = (np.diff(chain.routes.starts) > 2) | (chain.stranded + chain.overtime + chain.missing > 0)
    busy = int(is_busy.sum())
    spare = 1 + busy // 8 + (problem.instance.minimises_makespan or problem.instance.fleet is not None)
    spare = min(spare, MOST_PIECES - busy) if problem.is_small and busy <= MOST_PIECES else spare
    is_busy[random.permutation(np.flatnonzero(~is_busy))[:spare]] = True
    return np.flatnonzero(is_busy)


def _cut(chain: FleetOutcome, trucks: np.ndarray, longest: int, random: np.random.RandomState) -> PieceBounds:
    """Never at a route's first or last visit, which a depot without reloads needs to be free."""
    pieces, starts = [], chain.routes.starts.tolist()
    for truck, (for_step, for_offset) in zip(
        trucks.tolist(), random.random_sample((len(trucks), 2)).tolist(), strict=True
    ):
        first, stop = starts[truck], starts[truck + 1]
        bounds = [first, stop - 1]
        if stop - first > longest:
            step = int(longest * (2 + for_step) / 3)
            bounds[1:1] = range(first + 2 + int(for_offset * (step - 2)), stop - 2, step)
        pieces += [(start, end, truck) for start, end in pairwise(bounds)]
    return PieceBounds(*np.array(pieces, np.int64).T)


def _owners(
    problem: Problem, chain: FleetOutcome, pieces: PieceBounds, rows: int, random: np.random.RandomState, call: Call
) -> np.ndarray:
    """By site, a piece that visits it, or else a near one; or -1."""
    routes, count = chain.routes, len(pieces.first)
    positions = np.concatenate([random.permutation(np.flatnonzero(routes.is_visit)), random.permutation(pieces.first)])
    seeds, first_seen = np.unique(routes.sites[positions], return_index=True)
    owner = np.full(len(problem.original), -1, np.int64)
    owner[seeds] = np.searchsorted(pieces.first, positions[first_seen], "right") - 1
    queue = np.empty(len(owner), np.int64)
    queue[: len(seeds)] = seeds[np.argsort(first_seen)]
    allowance, strays = np.full(count, _SITES_PER_PIECE), _STRAYS
    if rows > _FEW_ROWS and not problem.is_small:  # many rows must be small, to fit a GPU's shared memory
        allowance, strays = np.minimum(allowance, 16 + 2 * (pieces.last - pieces.first)), min(strays, 2 * count)
    call(spread_owners, problem.nearest, problem.wanted, queue, len(seeds), owner, allowance)
    unowned = random.permutation(np.flatnonzero((owner < 0) & problem.wanted))[:strays]
    owner[unowned] = random.randint(count, size=len(unowned))
    return owner


def _contacts(
    problem: Problem, chain: FleetOutcome, pieces: PieceBounds, owner: np.ndarray, random: np.random.RandomState
) -> list[list[int]]:
    """For each piece, the owners of some sites near its visits."""
    shares = random.random_sample((len(pieces.first), _CONTACTS))
    near = chain.routes.sites[pieces.first[:, None] + (shares * (pieces.last - pieces.first + 1)[:, None]).astype(int)]
    for _ in range(2):
        near = problem.nearest[near * NEIGHBOURS + random.randint(NEIGHBOURS, size=near.shape)]
    return owner[near].tolist()


def _grouped(contacts: list[list[int]], groups: int, random: np.random.RandomState) -> tuple[np.ndarray, list[int]]:
    """The pieces group by group, and how many each has. A group grows breadth first from a piece drawn by chance."""
    waiting = dict.fromkeys(random.permutation(len(contacts)).tolist())
    order: list[int] = []
    sizes = []
    for remaining in range(groups, 0, -1):
        sizes.append(len(waiting) // remaining)
        full = len(order) + sizes[-1]
        candidates: list[int] = []
        while len(order) < full:
            piece = candidates.pop(0) if candidates else next(iter(waiting))
            if piece in waiting:
                del waiting[piece]
                order.append(piece)
                candidates += contacts[piece]
    return np.array(order), sizes
