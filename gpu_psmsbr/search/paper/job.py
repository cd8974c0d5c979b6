"""The constants and job of P-SMSBR's kernels, shared by both back ends."""

from typing import NamedTuple

from gpu_psmsbr.search.common.backend import Int32s, Int64s, Long
from gpu_psmsbr.search.common.city import Legs
from gpu_psmsbr.search.one_truck.job import Stations

PAPER_OPERATORS = 7
# Reinsertion, Or-opt2 and Or-opt3 are numbered by how many visits they move.
ADDBUFF, REINSERTION, OR_OPT2, OR_OPT3, TWO_OPT, SWAP_TWO, SUPPRESSION = range(PAPER_OPERATORS)

MOST_ADDED = 2  # visits, by one mutation
CHANCE_BITS = 30
FITNESS_BITS = 30
DIGIT_BITS = 8  # of a cost, for each pass of the sort
DIGITS = 1 << DIGIT_BITS


class PaperJob(NamedTuple):
    """`nodes` is a padded matrix of routes, both ends included: two generations of `size` rows, then the best route.

    The first `elite` ranks are copied, the first `favoured` children mutate, and others do with a `chance` in
    2**CHANCE_BITS. `bare_depot` is the depot's node if it has no room for bikes, else -1.
    `parents` holds the row that each child comes from. `status` is the best cost, and the greatest length.
    """

    legs: Legs
    stations: Stations
    unbalanced: int
    bare_depot: int
    truck: int
    size: int
    elite: int
    favoured: int
    chance: int
    width: int
    seed: Long
    nodes: Int32s
    lengths: Int32s
    costs: Int64s
    parents: Int32s
    ranking: Int32s  # and as much again for the sort
    wheel: Int64s  # running totals of fitness, by rank
    children: Int32s  # how many, by rank
    loads: Int32s  # along the best route
    status: Int64s


class PaperParams(NamedTuple):
    """This generation's rows begin at `first`."""

    generation: Long
    first: int
