"""What the fleet kernels are given. The CUDA constants and structs are generated from this module.

A visit holds a claim: the bikes it may load, or unload if negative. The truck handles as much of each claim as its
load allows, and the rest is waste. So every order of visits can be driven, and the bikes off target are at most
those unclaimed plus the waste.

A piece is a route or a stretch of one, between two fixed ends whose claims are the truck's load there. A group is
some pieces and the stations that they may visit. A row anneals one copy of one group.
"""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.search.common.backend import Int32s, Int64s, Long
from gpu_psmsbr.search.common.city import Legs

MOST_PIECES = 16  # in a group
NEAR_STATIONS = 20
DEPOT_STATIONS = 2  # a group's first stations: the depot's stock, then its room
LONGEST_DRIVE = 2**31 - 1  # in ticks
REFUSED = 2**62  # the energy of a move that is not made
POSITION_WORDS = 13  # of scratch
RANK_FIELDS = 4

REVERSE, RELOCATE, SWAP, RELOCATE_LONG, SWAP_LONG, INSERT, INSERT_PAIR, TRADE, REMOVE, RECLAIM, STORE = range(11)
KIND_BITS = 5
# Each kind's share of the proposals: while stations are being chosen, once all are served, and with storage.
MENU_CHOOSING, MENU_SERVED, MENU_STORING = range(3)
_SHARES = (
    (3, 5, 3, 2, 1, 4, 7, 3, 2, 2, 0),
    (4, 7, 3, 6, 3, 4, 0, 1, 2, 2, 0),
    (3, 4, 3, 2, 1, 4, 3, 2, 3, 4, 3),
)
KINDS = np.concatenate([np.repeat(np.arange(len(shares), dtype=np.int32), shares) for shares in _SHARES])

# Which of the states that it passes through a row hands back.
KEEP_LAST = 0
KEEP_LAST_SERVED = 1  # the last that leaves no more bikes off target than the first
KEEP_BEST = 2


class Rules(NamedTuple):
    """Time is in ticks: from `clock` if `has_clock`, else a leg's cost times 2 ** (pace_up - pace_down)."""

    legs: Legs
    clock: Legs
    has_clock: int
    pace_up: int
    pace_down: int
    capacity: int
    stop_ticks: Long
    bike_ticks: Long
    has_shift: int
    may_preempt: int


class GroupStations(NamedTuple):
    """Group by group, from `first`. `near` has NEAR_STATIONS for each, numbered within the group.

    `sign` is 1 where bikes are to be loaded, else -1, and `unclaimed` has that sign.
    """

    first: Int32s
    node: Int32s
    sign: Int32s
    unclaimed: Int32s
    bikes: Int32s
    docks: Int32s
    near: Int32s


class Pieces(NamedTuple):
    """Group by group, from `first`. `station` and `claim` have 2 ** width_bits positions for each.

    `lead` is the group's first piece of the same truck, at which `overtime` counts; spare time is negative.
    """

    width_bits: int
    first: Int32s
    lead: Int32s
    overtime: Int64s
    length: Int32s
    station: Int32s
    claim: Int32s


class FleetJob(NamedTuple):
    """Row r works on group r % groups. It leaves its result in `kept_words` of `kept`, and its rank in `ranks`."""

    rules: Rules
    stations: GroupStations
    pieces: Pieces
    groups: int
    copies: int
    kept_words: int
    kept: Int32s
    ranks: Int64s


class FleetRound(NamedTuple):
    """A move's energy is the weighted sum of its changes to the bikes off target, cost, time and overtime.

    A move is judged in full only if it would pass on saving `hoped_waste` bikes of waste.
    """

    seed: Long
    generation: Long
    steps: int
    menu: int
    keep: int
    hoped_waste: int
    temperature: Long
    unmet_weight: Long
    cost_weight: Long
    time_weight: Long
    overtime_weight: Long


def scratch_words(pieces: int, width_bits: int, stations: int) -> int:
    """What `open_row` lays out."""
    return ((POSITION_WORDS * pieces + 4) << width_bits) + 3 * MOST_PIECES + 3 * stations + 4
