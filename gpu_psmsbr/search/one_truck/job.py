"""What the one-truck kernels are given. The CUDA structs are generated from this module.

A route is cut into *pieces*, and a *region* is a few pieces that lie near each other on the map. A row anneals one copy
of one region into a *draft*. The two ends of a piece are *terminals*: they stay where they are, and keep their loads.
The terminal after cut c has the *tag* 2c + 1, and the one before it 2c, so the route goes on from tag t to t ^ 1.
A *district* is a stretch of the route whose pieces are grouped, and later merged, apart from all others.
"""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.search.common.backend import Int16s, Int32s, Int64s, Long, blank
from gpu_psmsbr.search.common.city import Legs
from gpu_psmsbr.search.one_truck.constants import FIXED_WORDS, WORDS_PER_VISIT


def row_words(width: int, queue: int, log: int, *, symmetric: bool = True) -> int:
    """The scratch that `lay_out_row` lays out."""
    return (WORDS_PER_VISIT + 2 * (not symmetric)) * width + 5 * queue + 3 * log + FIXED_WORDS


class RouteMatrix(NamedTuple):
    """Padded matrices with a route per row, both ends included. `loads` are those after each visit."""

    nodes: Int32s
    loads: Int32s
    lengths: Int32s
    costs: Int64s


def blank_routes(rows: int, cells: int) -> RouteMatrix:
    return RouteMatrix(blank(cells, np.int32), blank(cells, np.int32), blank(rows, np.int32), blank(rows, np.int64))


class Stations(NamedTuple):
    """By node."""

    bikes: Int32s
    target: Int32s
    capacity: Int32s


class Partition(NamedTuple):
    """By route, then region: its pieces in the route's order, and its district."""

    pieces: Int32s
    districts: Int32s


class Terminals(NamedTuple):
    """By draft, two cells a piece: the tags of its terminals in order, padded with -1, and their positions in it."""

    tags: Int32s
    positions: Int32s


class Merger(NamedTuple):
    """How the drafts join into new routes. Each array is by route first."""

    chosen: Int32s  # by region: its draft
    destinations: Int32s  # by tag: the terminal's new position, from the start of its district
    legs: Int32s  # by district
    costs: Int64s  # by district


class AnnealJob(NamedTuple):
    """Each round anneals the regions of `population` into `drafts`, and stitches the chosen drafts back.

    A region has a draft for each copy, and then one more: the region as it was.
    Temperatures are relative to `temperature_scale`, each node's usual leg. `idle` lists the balanced nodes.
    `records` holds the best that each whole route passed through, `elite` the best of all, and `steps` each row's
    proposals. `status` is the elite's cost, and the population's greatest length. `operators` are taken in turn.
    """

    legs: Legs
    stations: Stations
    nearest: Int32s
    temperature_scale: Int32s
    idle: Int32s
    idle_count: int
    truck: int
    width: int
    seed: Long
    population: RouteMatrix
    partition: Partition
    drafts: RouteMatrix
    terminals: Terminals
    merger: Merger
    records: RouteMatrix
    elite: RouteMatrix
    near: Int16s
    steps: Int64s
    status: Int64s
    operators: Int32s
    operator_count: int


class AnnealParams(NamedTuple):
    """A round has routes x regions x copies rows, and each anneals for `effort` in `draft_width` cells.

    No route may grow beyond `longest` visits. The two offsets move the cuts between pieces and between districts.
    `preemption` lets stations begin to lend or hold bikes. That depends on the order of a station's visits, which only
    regions of one piece keep. Each route meets `rivals` others and goes on from the cheapest, or with `recalls_elite`
    from the elite.
    """

    round: Long  # random bits of its own
    routes: int
    districts: int
    regions: int
    pieces: int  # of each region
    copies: int
    samples: int  # visits of a piece by which its distance from others is judged; even
    piece_offset: int
    district_offset: int
    longest: int
    draft_width: int
    effort: int
    temperature: int
    preemption: int
    rivals: int
    keeps_records: int
    recalls_elite: int


class PruneJob(NamedTuple):
    """One route. `droppable` comes in set where a stop may go, and is left set where one went."""

    stations: Stations
    truck: int
    route: RouteMatrix
    droppable: Int32s


class NoParams(NamedTuple):
    unused: int = 0
