"""How rows are spent: on regions of one route, on rival routes, and on copies of a region.

Regions share out the work of one annealing chain, so they come first: they bring a route nearer to settling in the
same time. Rivals then choose among large-scale shapes, which local moves hardly change, and copies among local details.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from gpu_psmsbr.search.one_truck.constants import LONGEST_REGION

SMALL_CITY = 150  # stops: up to here routes are annealed whole, since preemption gains more than regions do
_SETTLING_EFFORT = 190  # times the stops squared: about what a route needs to settle
_NARROWEST_REGION = 32  # stops
_NARROWEST_WINDOW = 128  # a region of one piece sees fewer of its neighbours
_PIECES = 4  # at most MOST_REGION_PIECES
_REGIONS_PER_DISTRICT = 96  # one warp partitions and merges a district, in time that grows with the square of this
_FEW_ROWS = 64  # up to here, rows that run at once are taken to be cores
_COPY_SHARE = 0.5  # copies get at most this power of the rows that each region could have


class Shape(NamedTuple):
    routes: int
    regions: int = 1
    pieces: int = 1
    copies: int = 1

    @property
    def rows(self) -> int:
        return self.routes * self.regions * self.copies

    @property
    def districts(self) -> int:
        return math.ceil(self.regions / _REGIONS_PER_DISTRICT)

    def samples(self, longest: int) -> int:
        """One in four of a piece's visits, as an even number from 2 to 6."""
        return 2 * min(max(longest // (8 * self.regions * self.pieces), 1), 3)

    def draft_width(self, longest: int) -> int:
        """A first or last piece can be half as long again as the others, and each has a terminal of its own."""
        if self.regions == 1:
            return longest
        return math.ceil((self.pieces + 0.5) * longest / (self.regions * self.pieces)) + 2 * self.pieces


Capacity = Callable[[Shape], int]  # how many rows of that shape run at once


def settling_effort(stops: int) -> float:
    return _SETTLING_EFFORT * stops**2


def whole_routes(population: int, capacity: Capacity) -> Shape:
    """Cores take turns at several routes each, since selection needs rivals. A GPU has enough in one wave."""
    at_once = capacity(Shape(1))
    return Shape(population if at_once <= _FEW_ROWS else at_once)


def one_route(stops: int, capacity: Capacity) -> Shape:
    """As many regions as run at once, and copies of them."""
    shape = _in_regions(1, stops, capacity(_in_regions(1, stops, stops)))
    return shape._replace(copies=max(capacity(shape) // shape.rows, 1))


def best_shape(stops: int, population: int, depth: float, capacity: Capacity) -> Shape:
    """For a run in which each of the rows that run at once has `depth` effort to spend."""
    at_once = capacity(_in_regions(1, stops, stops))
    could_settle = at_once * depth / settling_effort(stops)  # this many routes
    # The gain from rivals grows slowly, so until there is time for all they get only a part of the spare effort.
    routes = population if could_settle >= population else max(int((could_settle / 2) ** (2 / 3)), 1)
    if 2 * routes > at_once and stops <= LONGEST_REGION:
        wave = capacity(Shape(1))
        return Shape(min(max(routes // wave, 1) * wave, whole_routes(population, capacity).routes))
    shape = _in_regions(1, stops, at_once // routes)
    spare = max(capacity(shape) // shape.regions, 1)
    # The best of several copies hastens a route that lacks time, but keeps one that has it from changing its shape.
    is_hurried = depth * shape.regions < settling_effort(stops)
    copies = max(min(spare // routes, round(spare**_COPY_SHARE)), 1) if is_hurried else 1
    return shape._replace(routes=spare // copies, copies=copies)


def in_windows(shape: Shape, stops: int, capacity: Capacity) -> Shape:
    """The same routes in regions of one piece, which keep the order of each station's visits."""
    if shape.pieces == 1:
        return shape
    windows = Shape(shape.routes, min(shape.regions, max(stops // _NARROWEST_WINDOW, 1)))
    return windows._replace(copies=max(capacity(windows) // windows.rows, 1))


def _in_regions(routes: int, stops: int, rows: int) -> Shape:
    """A route too long for `rows` regions gets a multiple of that, so that every wave is full."""
    rows = max(min(rows, stops // _NARROWEST_REGION), 1)
    regions = rows * math.ceil(stops / LONGEST_REGION / rows)
    return Shape(routes, regions, _PIECES if regions > 1 else 1)
