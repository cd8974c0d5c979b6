"""P-SMSBR's seven operators: the default search's moves, at uniformly random positions.

The row has MOST_ADDED visits to Addbuff's station waiting past its end. An invalid move must not be priced.
"""

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.cpu_fallback.common.randomness import below
from gpu_psmsbr.cpu_fallback.one_truck.moves import Move, no_splice, one_splice, two_splices
from gpu_psmsbr.cpu_fallback.one_truck.operators import Aim, emptied, exchange, relocate, reverse, visiting
from gpu_psmsbr.cpu_fallback.one_truck.row import LENGTH, Row, visit_at
from gpu_psmsbr.search.one_truck.job import Stations
from gpu_psmsbr.search.paper.job import ADDBUFF, OR_OPT3, SUPPRESSION, TWO_OPT


@inline
def any_of(bits: int, first: int, count: int) -> int:
    return first + below(bits, 0, 30, count)


@inline
def another_of(bits: int, first: int, count: int, taken: int) -> int:
    """Independent of `any_of` on the same bits."""
    other = first + below(bits, 30, 30, count - 1)
    return other + (other >= taken)


@inline
def aim_behind(here: int, there: int) -> Aim:
    """The stretch that starts at `here` is to follow the visit at `there`."""
    return Aim(here, 1, here - 1, there, 1, there, 0)


@inline
def addbuff(row: Row, leg: int, other_leg: int) -> Move:
    """A station that is not on the route is visited on both legs."""
    station = row.station[row.state[LENGTH]]
    splice = visiting(emptied(leg, leg), station)
    if station < row.state[LENGTH]:
        return one_splice(splice, 0, True)
    return two_splices(splice, visiting(emptied(other_leg, other_leg), station), 0, other_leg < row.state[LENGTH] - 1)


@inline
def or_opt(first: int, count: int, before: int) -> Move:
    return relocate(aim_behind(first, before - 1), first + count - 1, before - 1)


@inline
def two_opt(first: int, last: int) -> Move:
    return reverse(first - 1, last)


@inline
def swap_two(first: int, last: int) -> Move:
    if last == first + 1:
        return two_opt(first, last)
    return exchange(aim_behind(first, last - 1), first, last, 1)


@inline
def is_suppressible(row: Row, stations: Stations, position: int) -> bool:
    visit = visit_at(row, position)
    return (row.sibling[visit] != visit) | (stations.bikes[row.node[visit]] == stations.target[row.node[visit]])


@inline
def suppression(row: Row, stations: Stations, bits: int) -> Move:
    count = 0
    for position in range(1, row.state[LENGTH] - 1):
        row.spare[count] = position
        count += is_suppressible(row, stations, position)
    position = row.spare[any_of(bits, 0, count)] if count else 0
    return one_splice(emptied(position - 1, position), position, count > 0)


@inline
def mutation(row: Row, stations: Stations, operator: int, bits: int) -> Move:
    visits = row.state[LENGTH] - 2
    if operator == ADDBUFF:
        leg = any_of(bits, 0, visits + 1)
        return addbuff(row, leg, another_of(bits, 0, visits + 1, leg))
    if operator == SUPPRESSION:
        return suppression(row, stations, bits)
    if visits <= (operator if operator <= OR_OPT3 else 1):
        return one_splice(no_splice(), 0, False)
    if operator <= OR_OPT3:
        first = any_of(bits, 1, visits - operator + 1)
        return or_opt(first, operator, another_of(bits, 1, visits + 1, first))
    one = any_of(bits, 1, visits)
    other = another_of(bits, 1, visits, one)
    first, last = min(one, other), max(one, other)
    return two_opt(first, last) if operator == TWO_OPT else swap_two(first, last)
