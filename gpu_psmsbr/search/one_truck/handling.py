"""The quantities that handle the fewest bikes on a given route: a minimum-cost flow, solved by HiGHS."""

import numpy as np

from gpu_psmsbr.model.assemble import Tour
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.one_truck.routes import running_totals


def with_least_handling(instance: Instance, tour: Tour) -> Tour:
    """Only visits to a repeated station have a choice, so only they enter the flow."""
    stocks = instance.stocks
    if abs(tour.takes).sum() == abs(stocks.bikes - stocks.target).sum():
        return tour
    repeated = np.flatnonzero(np.bincount(tour.nodes)[tour.nodes] > 1)
    count, nodes, takes = len(repeated), tour.nodes[repeated], tour.takes[repeated]

    # Flows are changes to the present ones. Each repeated visit has a truck side, and a station side `count` on.
    visits, loads = np.arange(count), np.cumsum(tour.takes)
    lowest, highest = (extreme.reduceat(loads, repeated)[:-1] for extreme in (np.minimum, np.maximum))
    by_station = np.argsort(nodes, kind="stable")
    same = nodes[by_station[:-1]] == nodes[by_station[1:]]
    earlier, later = by_station[:-1][same], by_station[1:][same]
    held = (stocks.bikes[nodes] - running_totals(nodes, takes))[earlier]
    arcs = (
        (visits + count, visits, -np.maximum(takes, 0), np.inf, 1),  # pickups
        (visits, visits + count, -np.maximum(-takes, 0), np.inf, 1),  # drop-offs
        (visits[:-1], visits[1:], -lowest, instance.truck_capacity - highest, 0),
        (earlier + count, later + count, -held, stocks.capacity[nodes[earlier]] - held, 0),
    )
    change = _cheapest_circulation(2 * count, *np.hstack([np.array(np.broadcast_arrays(*arc), float) for arc in arcs]))
    result = tour.takes.copy()
    result[repeated] += change[:count] - change[count : 2 * count]
    return Tour(tour.nodes, result)


def _cheapest_circulation(
    nodes: int, tails: np.ndarray, heads: np.ndarray, least: np.ndarray, most: np.ndarray, costs: np.ndarray
) -> np.ndarray:
    """The simplex method ends on a vertex, and a network's vertices are whole."""
    from scipy.sparse import csc_array

    from gpu_psmsbr.support import highs

    model = highs.new_model(solver="simplex", presolve="off")
    arcs, ends = len(costs), np.c_[tails, heads].ravel().astype(np.int32)
    highs.add_rows(model, csc_array((nodes, 0)), 0, 0)
    incidence = csc_array((np.tile([-1.0, 1.0], arcs), ends, np.arange(0, 2 * arcs + 1, 2)), shape=(nodes, arcs))
    highs.add_columns(model, incidence, costs, least, most)
    if (status := highs.run(model)) != highs.Status.kOptimal:
        raise RuntimeError(f"HiGHS did not solve the final loads: {status}")
    return np.rint(model.getSolution().col_value).astype(np.int64)
