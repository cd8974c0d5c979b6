"""A group's pieces in a row's scratch, with the running sums that price a move. Slot = piece << width_bits | index."""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import Ints, inline, long_span, outline, span
from gpu_psmsbr.cpu_fallback.common.travel import leg_cost
from gpu_psmsbr.search.fleet.job import LONGEST_DRIVE, MOST_PIECES, NEAR_PLACES, FleetJob, Rules


class FleetRow(NamedTuple):
    """`cost`, `time` and `waste` run from the piece's start to leaving the slot.

    `turn_cost` and `turn_time` sum what driving each leg backwards would add. `latest` points at a visit to each place.
    """

    pieces: int
    places: int
    width_bits: int
    lead: Ints
    place_node: Ints
    sign: Ints
    near: Ints
    cost: Ints
    time: Ints
    turn_cost: Ints
    turn_time: Ints
    overtime: Ints
    latest: Ints
    place: Ints
    claim: Ints
    node: Ints
    load: Ints
    waste: Ints
    draft: Ints
    length: Ints
    unclaimed: Ints


@inline
def open_row(job: FleetJob, group: int, scratch: Ints) -> FleetRow:
    piece, place, width_bits = job.pieces.first[group], job.places.first[group], job.pieces.width_bits
    pieces, places = job.pieces.first[group + 1] - piece, job.places.first[group + 1] - place
    slots = pieces << width_bits
    words = 8 * slots + 2 * MOST_PIECES + 2 * places
    drafts = 4 << width_bits
    return FleetRow(
        pieces,
        places,
        width_bits,
        span(job.pieces.lead, piece, pieces),
        span(job.places.node, place, places),
        span(job.places.sign, place, places),
        span(job.places.near, place * NEAR_PLACES, places * NEAR_PLACES),
        long_span(scratch, 0, slots),
        long_span(scratch, 2 * slots, slots),
        long_span(scratch, 4 * slots, slots),
        long_span(scratch, 6 * slots, slots),
        long_span(scratch, 8 * slots, pieces),
        long_span(scratch, 8 * slots + 2 * MOST_PIECES, places),
        span(scratch, words, slots),
        span(scratch, words + slots, slots),
        span(scratch, words + 2 * slots, slots),
        span(scratch, words + 3 * slots, slots),
        span(scratch, words + 4 * slots, slots),
        span(scratch, words + 5 * slots, drafts),
        span(scratch, words + 5 * slots + drafts, pieces),
        span(scratch, words + 5 * slots + drafts + MOST_PIECES, places),
    )


@inline
def piece_of(row: FleetRow, slot: int) -> int:
    return slot >> row.width_bits


@inline
def start_of(row: FleetRow, slot: int) -> int:
    return slot >> row.width_bits << row.width_bits


@inline
def end_of(row: FleetRow, slot: int) -> int:
    return start_of(row, slot) + row.length[piece_of(row, slot)] - 1


@inline
def leg_ticks(rules: Rules, origin: int, destination: int, cost: int) -> int:
    if rules.has_clock:
        return leg_cost(rules.clock, origin, destination)
    return min(cost << rules.pace_up >> rules.pace_down, LONGEST_DRIVE)


@inline
def stay_ticks(rules: Rules, claim: int) -> int:
    return rules.stop_ticks + rules.bike_ticks * abs(claim)


@outline
def sum_piece(rules: Rules, row: FleetRow, first: int) -> None:
    """Bring the running sums up to date, from slot `first` to the end of its piece."""
    end = end_of(row, first)
    if first == start_of(row, first):
        row.node[first], row.load[first] = row.place_node[row.place[first]], row.claim[first]
        row.cost[first] = row.time[first] = row.turn_cost[first] = row.turn_time[first] = row.waste[first] = 0
        first += 1
    for slot in range(first, end + 1):
        origin, node, claim = row.node[slot - 1], row.place_node[row.place[slot]], row.claim[slot]
        cost = leg_cost(rules.legs, origin, node)
        ticks = leg_ticks(rules, origin, node, cost)
        back = cost if rules.legs.symmetric else leg_cost(rules.legs, node, origin)
        wanted = row.load[slot - 1] + (claim if slot < end else 0)
        load = min(max(wanted, 0), rules.capacity) if slot < end else claim
        row.node[slot], row.load[slot] = node, load
        row.cost[slot] = row.cost[slot - 1] + cost
        row.time[slot] = row.time[slot - 1] + ticks + stay_ticks(rules, claim)
        row.turn_cost[slot] = row.turn_cost[slot - 1] + back - cost
        row.turn_time[slot] = row.turn_time[slot - 1] + leg_ticks(rules, node, origin, back) - ticks
        row.waste[slot] = row.waste[slot - 1] + abs(wanted - load)


@inline
def scrambled(slot: int, stamp: int) -> int:
    """Its own inverse. It varies which of a place's visits has the greatest key."""
    return (slot ^ (stamp & 0x7FFF) * 40503) & 0xFFFF


@inline
def index_piece(row: FleetRow, piece: int, stamp: int) -> None:
    """Point `latest` at this piece's visits. A maximum does not depend on the order of the writes."""
    start = piece << row.width_bits
    for slot in range(start + 1, end_of(row, start)):
        row.latest[row.place[slot]] = max(row.latest[row.place[slot]], stamp << 16 | scrambled(slot, stamp))


@inline
def visit_to(row: FleetRow, place: int) -> int:
    """The slot of a visit to `place`, or -1 if none is known."""
    key = row.latest[place]
    slot = scrambled(key & 0xFFFF, key >> 16)
    return slot if key != 0 and slot < end_of(row, slot) and row.place[slot] == place else -1


@inline
def fill_row(job: FleetJob, group: int, row: FleetRow) -> None:
    for place in range(row.places):
        row.unclaimed[place] = job.places.unclaimed[job.places.first[group] + place]
        row.latest[place] = 0
    for piece in range(row.pieces):
        source = job.pieces.first[group] + piece
        row.length[piece] = job.pieces.length[source]
        row.overtime[piece] = job.pieces.overtime[source]
        for index in range(job.pieces.length[source]):
            row.place[(piece << row.width_bits) + index] = job.pieces.place[(source << row.width_bits) + index]
            row.claim[(piece << row.width_bits) + index] = job.pieces.claim[(source << row.width_bits) + index]
        sum_piece(job.rules, row, piece << row.width_bits)
        index_piece(row, piece, 1)
