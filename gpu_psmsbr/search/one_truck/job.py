"""The constants and jobs of the one-truck kernels, shared by both back ends."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.search.common.backend import Float64s, Int8s, Int16s, Int32s, Int64s, Long, blank
from gpu_psmsbr.search.common.city import Legs

# What a move puts in place of a stretch of the route.
UNUSED, NOTHING, STRETCH, NEW_VISIT = range(4)

REVERSE, RELOCATE, RELOCATE_LEVEL, SWAP, EXCHANGE_LEVEL, REFILL, DISPLACE, ADD, DROP, REPLACE = range(10)
REVERSE_LONG, EN_ROUTE, RELOCATE_LONG = range(10, 13)
# Each batch of steps uses the next of these. Reversing gains the most by far, then exchanging and refilling.
OPERATOR_TURNS = (
    *(REVERSE, EXCHANGE_LEVEL, REVERSE, REFILL, REVERSE_LONG, REVERSE, RELOCATE, EN_ROUTE),
    *(REVERSE, EXCHANGE_LEVEL, RELOCATE_LEVEL, ADD, REVERSE_LONG, REVERSE, REFILL, DISPLACE),
    *(REVERSE, EXCHANGE_LEVEL, SWAP, REVERSE_LONG, REVERSE, REFILL, REPLACE, DROP),
)
WHOLE_ROUTE_TURNS = (*OPERATOR_TURNS, *[RELOCATE_LONG] * 8)  # windows gain nothing by it

NEAR = 16  # neighbours that a row keeps for each of its stations
VISITS_IN_FOCUS = 64  # steps aim at these few, so that their legs and neighbours stay in the cache
BATCHES_PER_FOCUS = 2  # after which it moves on by one position
LONGEST_LEVEL_STRETCH = 8
LEGS_COMPARED = 8  # in looking for a long one
SCREENED_VISITS = 4  # on each side of a new leg
ANNEAL_QUEUE = 10  # repeated visits that one search for a path may pass through
ANNEAL_LOG = 64
WIDEST_WINDOW = 4096  # well within the 16 bits of `near`
TEMPERATURE_SHIFT = 16
FRACTION_BITS = 8  # of a temperature in units of cost: where legs cost only a few, it is below 1

# Effort counts work alike on both back ends, in units of about one step's price.
SCREEN_EFFORT = 4
REPAIR_EFFORT = 12

BEGUN, BUSY = range(2)  # the cells of a job's `tally`

WORDS_PER_VISIT = 21
FIXED_WORDS = 16


def row_words(width: int, queue: int, log: int, *, symmetric: bool = True) -> int:
    """The scratch that `lay_out_row` lays out."""
    return (WORDS_PER_VISIT + 2 * (not symmetric)) * width + 5 * queue + 3 * log + FIXED_WORDS


class RouteMatrix(NamedTuple):
    """Padded matrices with a route per row, both ends included. `loads` and `stocks` are those after each visit."""

    nodes: Int32s
    loads: Int32s
    stocks: Int32s
    lengths: Int32s
    costs: Int64s


def blank_routes(rows: int, cells: int) -> RouteMatrix:
    visits = blank(cells, np.int32)
    return RouteMatrix(visits, visits, visits, blank(rows, np.int32), blank(rows, np.int64))


class Stations(NamedTuple):
    """By node."""

    bikes: Int32s
    target: Int32s
    capacity: Int32s


class AnnealJob(NamedTuple):
    """Each generation anneals `population` into `drafts`, and stitches the chosen drafts back.

    `temperature_scale` is each node's usual leg, to which temperatures are relative. `idle` lists the balanced nodes.
    `records` holds the best that each row passed through, `elite` the best of all, and `steps` each row's proposals.
    `status` is the elite's cost, and the population's greatest length. `operators` are taken in turn.
    `tally` counts the rows that have begun this generation, and those of them that are still short of their due effort.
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
    drafts: RouteMatrix
    records: RouteMatrix
    elite: RouteMatrix
    near: Int16s
    steps: Int64s
    status: Int64s
    tally: Int32s
    operators: Int32s
    operator_count: int


class AnnealParams(NamedTuple):
    """A generation has routes x windows x copies rows, of `draft_width` cells each.

    Window w runs from position w * span - offset to the next one's start. A row is due `effort` for each
    visit, or `most_effort` in all. While others are busy, it lingers for up to `patience` times that.
    `preemption` says whether stations may begin to lend or hold bikes.
    With `recalls_elite`, whole routes go on from the elite, not from their drafts.
    """

    generation: Long
    routes: int
    windows: int
    copies: int
    span: int
    offset: int
    draft_width: int
    effort: int
    most_effort: int
    patience: int
    temperature: int
    preemption: int
    rivals: int
    keeps_records: int
    recalls_elite: int


class EvaluateJob(NamedTuple):
    """`routes` has rows of `width` nodes, each two ints if `wide`; a negative node is padding.

    `matrix` holds the user's own costs, if `tabulated`. `strays` is set when a route names a node that is not there.
    """

    stations: Stations
    nodes: int
    unbalanced: int
    truck: int
    tabulated: int
    matrix: Float64s
    width: int
    wide: int
    routes: Int32s
    costs: Float64s
    whole_costs: Int64s
    feasible: Int8s
    strays: Int32s


COSTLIEST_ROUTE = 2**62  # only a route with a missing leg costs more


class PruneJob(NamedTuple):
    """One route. `droppable` comes in set where a stop may go, and is left set where one went."""

    stations: Stations
    truck: int
    route: RouteMatrix
    droppable: Int32s


class NoParams(NamedTuple):
    unused: int = 0


PRUNE_EFFORT = 10_000_000  # only stations with thousands of visits reach it
