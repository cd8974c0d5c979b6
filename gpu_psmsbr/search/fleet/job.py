"""What the fleet kernels are given. The CUDA constants and structs are generated from this module.

A visit holds a claim: the bikes that it may load, or unload if negative. The truck handles as much of each claim as
its load and capacity allow, and the rest is waste. So every order of visits can be driven. A plan is priced as the
penalty with all claims handled, plus the loss: what each visit's waste adds to that penalty.

A piece is a route, or a stretch of one, between two fixed ends. A group is some pieces, and the stations that they may
visit. A row runs simulated annealing on one copy of one group. Time is counted in ticks.
"""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.search.common.backend import Int16s, Int32s, Int64s, Long
from gpu_psmsbr.search.common.city import Legs

MOST_PIECES = 16  # in a group
NEAR_STATIONS = 20
DEPOT_STATION = 0  # of every group
NOWHERE = -1  # the node of an open end: a leg to it costs nothing
LONGEST_DRIVE = 2**31 - 1  # in ticks
REFUSED = 2**62  # the energy of a move that is not made
STEPS_PER_APPLY = 32  # making a move counts as this many steps, so that rows end at about the same time
RANK_FIELDS = 5

# The columns of `FleetJob.stations`. A station's take is the group's claims there, summed.
STATION_FIELDS = 13
(
    NODE,
    CURVE,  # the penalty is curves[CURVE - take], for takes from LOWEST_TAKE to HIGHEST_TAKE
    PRIORITY,  # or, if CURVE is negative, this for each bike by which the take is outside those two
    LOWEST_TAKE,
    HIGHEST_TAKE,
    MOST_LOADED,  # limits on the group's claims to load, and to unload
    MOST_UNLOADED,
    OFFER,  # how much of each limit is likely to pay, which guides proposals
    DEMAND,
    LEAST_VISITS,
    MOST_VISITS,
    BIKES,  # at the start, and the docks for them: only preemption needs these
    DOCKS,
) = range(STATION_FIELDS)

# The columns of `FleetJob.pieces`. Those from SOFT_LIMIT on are the truck's, and count only at its LEAD.
PIECE_FIELDS = 11
(
    LEAD,  # the group's first piece of the same truck
    TRUCK_CAPACITY,
    LEAST_END_LOAD,
    MOST_END_LOAD,
    HAS_OPEN_END,
    LEAVES_DEPOT,  # whether the piece begins a route at the depot, and whether it ends one there
    ENTERS_DEPOT,
    SOFT_LIMIT,  # work beyond this is overtime, which has a price
    HARD_LIMIT,  # work beyond this breaks the shift
    BREAK_AFTER,
    BREAK_TICKS,
) = range(PIECE_FIELDS)

# A piece's record is its length, its truck's overtime (negative for time to spare), and then a station and a claim
# for each position. The claim at the first position is the load on leaving it, and that at the last is 0.
RECORD_LENGTH, RECORD_OVERTIME, RECORD_VISITS = range(3)

REVERSE, RELOCATE, SWAP, RELOCATE_LONG, SWAP_LONG, INSERT, INSERT_PAIR, TRADE, REMOVE, RECLAIM, PREEMPT = range(11)
KIND_BITS = 5
# Each kind's share of the proposals: while stations are being chosen, once all are served, and in a small instance.
MENU_CHOOSING, MENU_SERVED, MENU_SMALL = range(3)
_SHARES = (
    (3, 5, 3, 2, 1, 4, 7, 3, 2, 2, 0),
    (4, 7, 3, 6, 3, 4, 0, 1, 2, 2, 0),
    (3, 4, 3, 2, 1, 4, 3, 2, 3, 4, 3),
)
KINDS = np.concatenate([np.repeat(np.arange(len(shares), dtype=np.int32), shares) for shares in _SHARES])

# Which of the states that it passes through a row hands back.
KEEP_LAST = 0
KEEP_LAST_SERVED = 1  # the last whose penalty is no higher than the first's
KEEP_BEST = 2


class Travel(NamedTuple):
    """A leg's ticks come from `clock` if `has_clock`, else they are its cost times 2 ** (pace_up - pace_down).

    `is_asymmetric` says whether a leg may differ from its reverse, in cost or time.
    """

    legs: Legs
    clock: Legs
    has_clock: int
    is_asymmetric: int
    pace_up: int
    pace_down: int
    stop_ticks: Long
    bike_ticks: Long


class FleetJob(NamedTuple):
    """Row r works on group r % groups. It leaves `kept_pieces` records in `kept`, and their rank in `ranks`.

    Group g has the pieces from `first_piece[g]` and the stations from `first_station[g]`. `near` lists NEAR_STATIONS
    for each station, numbered within its group. A piece has at most `width` positions. `mismatch_price` is the loss
    for each bike by which a piece misses its end load.
    """

    travel: Travel
    may_reload: int
    may_preempt: int
    mismatch_price: Long
    curves: Int64s
    groups: int
    rows: int
    width: int
    kept_pieces: int
    first_piece: Int32s
    first_station: Int32s
    stations: Int32s
    near: Int16s
    pieces: Int64s
    records: Int64s
    kept: Int64s
    ranks: Int64s


class FleetRound(NamedTuple):
    """A move's energy is the sum of its changes to penalty, cost, time and overtime, each times its weight.

    The load is followed only for a move that would pass if it also saved `hoped_loss`, at `hope_weight` each.
    KEEP_BEST ranks by the sum of penalty, cost and makespan, each times its `worth`. A makespan below
    `least_makespan` counts as that.
    """

    seed: Long
    number: Long
    steps: int
    menu: int
    keep: int
    temperature: Long
    hoped_loss: Long
    hope_weight: Long
    penalty_weight: Long
    cost_weight: Long
    time_weight: Long
    overtime_weight: Long
    penalty_worth: Long
    cost_worth: Long
    makespan_worth: Long
    least_makespan: Long


def scratch_words(pieces: int, width: int, stations: int, is_asymmetric: int) -> int:
    """What `open_row` lays out."""
    return (10 + 4 * is_asymmetric) * pieces * width + 4 * width + 3 * pieces + 4 * stations
