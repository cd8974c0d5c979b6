"""Simulated annealing on one order of stops, with a price on excess that keeps it at the edge of validity.

Steps come in batches of one kind of move, so that a warp's lanes take the same branches. A batch ends with its first
move that may pass, or after LANES steps.
"""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, merged, raw, span
from gpu_psmsbr.cpu_fallback.common.randomness import draw, field, row_stream, threshold
from gpu_psmsbr.cpu_fallback.common.row_counter import next_row
from gpu_psmsbr.cpu_fallback.single_visit.moves import may_pass, reorder, undo_reorder
from gpu_psmsbr.cpu_fallback.single_visit.operators import propose
from gpu_psmsbr.cpu_fallback.single_visit.route import SingleRoute, listed_at, open_route, sum_route
from gpu_psmsbr.search.common.tables import LANES, LUCK_BITS
from gpu_psmsbr.search.single_visit.job import (
    COST_SHIFT,
    DEPOT_STOP,
    HASTY_PRICE_SHIFT,
    MENU_BITS,
    NO_ROUTE,
    STEPS_PER_MOVE,
    STEPS_PER_PRICE,
    SingleVisitJob,
    SingleVisitRound,
)


@inline
def load_order(job: SingleVisitJob, route: SingleRoute, order: Ints) -> int:
    end = order[0]
    for stop in range(job.stops):
        route.stop[stop], route.stop[listed_at(job, stop)], route.position[stop] = order[stop], stop, 0
    route.stop[0] = route.stop[end] = DEPOT_STOP
    return end


@inline
def store_order(route: SingleRoute, end: int, order: Ints) -> None:
    for position in range(end):
        order[position] = route.stop[position] if position else end


@inline
def keep_if_best(job: SingleVisitJob, route: SingleRoute, row: int, end: int, cost: int, excess: int) -> None:
    if excess == 0 and cost < job.best_costs[row]:
        job.best_costs[row] = cost
        store_order(route, end, span(job.best_orders, row * job.stops, job.stops))


@inline
def adjusted_price(job: SingleVisitJob, row: int, price: int, excess: int) -> int:
    """It settles where the route is valid half of the time. Until it has first been valid, it rises fast."""
    change = price >> (HASTY_PRICE_SHIFT if job.best_costs[row] == NO_ROUTE else job.price_shift)
    return min(price + change + 1, job.most_price) if excess else price - change


@merged
def anneal_order(job: SingleVisitJob, params: SingleVisitRound, row: int, scratch: Ints) -> None:
    route, order = open_route(job, scratch), span(job.orders, row * job.stops, job.stops)
    end = load_order(job, route, order)
    price, temperature, stream = job.prices[row], params.temperature, row_stream(params.seed, params.number, row)
    cost, excess = sum_route(job, route, end)
    keep_if_best(job, route, row, end, cost, excess)
    step = batch_end = kind = prices_set = 0
    while step < max(params.steps, batch_end):
        bits = draw(stream, step)
        if step >= batch_end:
            kind, batch_end = job.menu[field(bits, LUCK_BITS, MENU_BITS)], step + LANES
            if step >= (prices_set + 1) * STEPS_PER_PRICE:
                price, prices_set = adjusted_price(job, row, price, excess), prices_set + 1
                temperature -= params.cooling
        budget = threshold(bits, temperature) + price * excess
        move = propose(job, route, end, kind, bits >> (LUCK_BITS + MENU_BITS))
        if not may_pass(job, route, move, price, budget):
            step += 1
            continue
        step = batch_end = step + STEPS_PER_MOVE
        new_end = reorder(route, end, move)
        new_cost, new_excess = sum_route(job, route, new_end)
        if (new_cost - cost) * (1 << COST_SHIFT) + price * new_excess > budget:
            undo_reorder(route, end, move)
            sum_route(job, route, end)
            continue
        end, cost, excess = new_end, new_cost, new_excess
        keep_if_best(job, route, row, end, cost, excess)
    job.prices[row] = price
    store_order(route, end, order)


@entry
def anneal_single_visits(
    job: SingleVisitJob, params: SingleVisitRound, row_counter: np.ndarray, scratch: np.ndarray
) -> None:
    row = next_row(row_counter)
    while row >= 0:
        anneal_order(raw(job), params, row, raw(scratch))
        row = next_row(row_counter)
