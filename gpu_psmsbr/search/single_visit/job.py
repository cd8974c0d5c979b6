"""What the single-visit kernel is given. The CUDA constants and structs are generated from this module.

A stop is the depot, a station, or a reload: one more visit to the depot. Each allows a range of takes, so the loads
that the truck can have at a position form an interval. Where no load fits, the bikes that it lacks or has too many are
excess. A route is valid if it has none. A row runs simulated annealing on an order of stops, with a price on excess.
"""

from typing import NamedTuple

from gpu_psmsbr.search.common.backend import Int16s, Int32s, Int64s, Long

DEPOT_STOP = 0
NEAR_BITS = 4  # a stop has 2 ** NEAR_BITS near ones
COST_SHIFT = 8  # energy is in 256ths of a unit of cost
STEPS_PER_PRICE = 256  # a row adjusts its price and its temperature this often
STEPS_PER_MOVE = 16  # making a move counts as this many steps, so that rows end at about the same time
HASTY_PRICE_SHIFT = 4
NO_ROUTE = 2**62  # the cost of a row's best route, until it has a valid one

TWO_OPT, EXCHANGE, THREE_OPT, OR_OPT, ADD_OR_DROP, REPLACE = range(6)
MENU_BITS = 4


class SingleVisitJob(NamedTuple):
    """Stops from `first_optional` on may be left out, and those from `first_reload` on are reloads.

    `costs` is a matrix by stop. The truck sets out with `least_first_load` to `most_first_load` bikes, and comes home
    with `least_gain` to `most_gain` more. `menu` lists the kinds of move, each as often as it is to be proposed.
    A price changes by one part in 2 ** `price_shift` at a time.

    Each row has a price for a bike of excess, and an order of `stops` cells: the position at which it comes home, and
    then the stops from position 1. It also has the best valid order that it has passed through, with its cost.
    """

    stops: int
    first_optional: int
    first_reload: int
    capacity: int
    least_first_load: int
    most_first_load: int
    least_gain: int
    most_gain: int
    price_shift: int
    most_price: Long
    costs: Int32s
    lowest_take: Int32s
    highest_take: Int32s
    near: Int16s
    menu: Int32s
    prices: Int64s
    orders: Int32s
    best_orders: Int32s
    best_costs: Int64s


class SingleVisitRound(NamedTuple):
    """The temperature falls by `cooling` every STEPS_PER_PRICE steps."""

    seed: Long
    number: Long
    steps: int
    temperature: Long
    cooling: Long


def scratch_words(stops: int) -> int:
    """What `open_route` lays out."""
    return 12 * (stops + 1)
