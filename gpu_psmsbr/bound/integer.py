"""The relaxation with whole numbers of drives, on the links that the linear proof leaves most promising."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from gpu_psmsbr.bound.cuts import CutSets, incidence
from gpu_psmsbr.bound.deadline import Deadline
from gpu_psmsbr.bound.demand import Demand
from gpu_psmsbr.bound.network import BOTTLENECK_COST, Network
from gpu_psmsbr.bound.pricing import Proof, Shortlist, shortlist
from gpu_psmsbr.bound.separation import Separator
from gpu_psmsbr.support import highs

_FIRST_LINKS_A_NODE = 6
_FIRST_RISE = 0.1  # of the ceiling above the linear bound
# Only the bound is wanted, so no time goes to looking for routes.
_NO_HEURISTICS = {"mip_heuristic_effort": 0.0} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


def integer_bounds(
    network: Network,
    demand: Demand,
    proof: Proof,
    cuts: CutSets,
    separator: Separator,
    known: float,
    deadline: Deadline,
) -> Iterator[float]:
    """Bounds, until the relaxation is solved or they meet the `known` cost of a route."""
    count = _FIRST_LINKS_A_NODE * network.size * (1 if network.symmetric else 2)
    rise = _FIRST_RISE * max(proof.bound, BOTTLENECK_COST)
    while True:
        links, _, ceiling = chosen = shortlist(proof, network, count, min(known, proof.bound + rise))
        model = _model(network, demand, chosen, cuts)
        status = highs.run(model, deadline.allowance(reserve=0.02 * deadline.seconds_left()))
        if status == highs.Status.kInfeasible:
            bound = ceiling
        elif status in (highs.Status.kOptimal, highs.Status.kTimeLimit):
            bound = min(model.getInfo().mip_dual_bound, ceiling)
        else:
            return
        yield bound
        if status == highs.Status.kTimeLimit or bound >= known:
            return
        if bound >= ceiling:
            count, rise = 2 * count, 2 * rise
            continue
        broken = separator.violated(links, np.rint(model.getSolution().col_value[: len(links.tails)]))
        if not len(broken.crossings):
            return
        cuts = cuts.joined(broken)


def _model(network: Network, demand: Demand, chosen: Shortlist, cuts: CutSets) -> highs.Model:
    links, most_uses, ceiling = chosen
    size, count = network.size, len(links.tails)
    ends, each = incidence(links, size), eye_array(count, format="csr")
    supply = demand.surplus / demand.truck_capacity
    first = each[:, np.flatnonzero(links.tails == 0)]
    last = first if network.symmetric else each[:, np.flatnonzero(links.heads == 0)]
    # The truck starts and ends empty, so these two legs carry no more than the depot then holds.
    first_room, last_room = (max(0, 1 - bikes / demand.truck_capacity) for bikes in demand.depot_stocks)
    at_depot = np.flatnonzero((links.tails == 0) | (links.heads == 0))

    # Columns: drives by link, visits by node, the choice of first leg and of last leg, truckloads by link.
    rows = [
        ([abs(ends), -2 * eye_array(size), None, None, None], 0, 0),
        ([cuts.crossed_by(links), None, None, None, None], cuts.crossings, np.inf),
        ([-ends / 2, None, None, None, ends], supply, supply),  # counted from half a truck, as in the linear model
        ([None, None, csr_array(np.ones((1, first.shape[1]))), None, None], 1, 1),
        ([None, None, None, csr_array(np.ones((1, last.shape[1]))), None], 1, 1),
        ([each[at_depot], None, -first[at_depot], -last[at_depot], None], 0, np.inf),
    ]
    if network.symmetric:  # the last leg runs against its link, where driving empty counts as a full load
        rows.append(([each, None, -first_room * first, None, -each], 0, np.inf))
        rows.append(([None, None, None, -last_room * last[at_depot], each[at_depot]], 0, np.inf))
    else:
        rows.append(([each, None, -first_room * first, -last_room * last, -each], 0, np.inf))
        rows.append(([ends, None, None, None, None], 0, 0))
    heights = [next(block.shape[0] for block in blocks if block is not None) for blocks, _, _ in rows]
    least, most = (
        np.concatenate([np.full(n, row[side]) for n, row in zip(heights, rows, strict=True)]) for side in (1, 2)
    )
    entries = block_array([blocks for blocks, _, _ in rows])

    model = highs.new_model(mip_rel_gap=0.0, objective_bound=ceiling, **_NO_HEURISTICS)
    costs = np.r_[network.costs(links), np.zeros(entries.shape[1] - count)]
    highs.add_columns(model, csr_array((0, len(costs))), costs)
    highs.add_rows(model, entries, least, most)
    # HiGHS is much quicker on whole numbers of a small range.
    model.changeColsBounds(count, np.arange(count), np.zeros(count), np.where(most_uses > 1e4, np.inf, most_uses))
    highs.make_whole(model, np.arange(len(costs) - count))
    return model
