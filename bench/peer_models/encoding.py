"""From an instance to fixed visits, and from their order back to a plan."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from bench.peer_models.visits import Found, Visits
from gpu_psmsbr import InputError, Instance, Plan
from gpu_psmsbr.model.assemble import Tour, assemble_plan

_MOST_NODES_WITH_SHORTCUTS = 1000  # finding them takes cubic time, and larger cities have great-circle costs


class Encoding:
    """Peers drive shortest paths, and may borrow a starting load from a station that lies at the depot."""

    def __init__(self, instance: Instance) -> None:
        everywhere = np.arange(len(instance.ids) + 1)
        costs = instance.travel_cost(everywhere[:, None], everywhere)
        if not instance.is_full_service or costs.dtype.kind != "i":
            raise InputError("the peers are modelled for full service by one truck, with a whole cost for every leg")
        self._instance = instance
        self._previous = np.broadcast_to(everywhere[:, None], costs.shape)
        if len(costs) <= _MOST_NODES_WITH_SHORTCUTS:
            graph = csgraph_from_dense(costs, null_value=np.inf)
            shortest, self._previous = floyd_warshall(graph, return_predecessors=True)
            costs = shortest.astype(np.int64)

        lendable = np.minimum(instance.stocks.bikes, instance.stocks.target) * (costs[0] + costs[:, 0] == 0)
        self._lender = int(lendable.argmax())
        spare = min(int(lendable[self._lender]), instance.truck_capacity)
        nodes, takes = _greedy_route(instance, costs, spare // 2)
        self.visits = Visits(nodes, takes, costs[np.ix_(nodes, nodes)], instance.truck_capacity, spare, spare // 2)

    def plan(self, found: Found) -> Plan:
        stops = list(zip(self.visits.nodes[found.order].tolist(), self.visits.takes[found.order].tolist(), strict=True))
        if borrowed := -int(self.visits.takes[found.order].cumsum().min(initial=0)):
            stops = [(self._lender, borrowed), *stops, (self._lender, -borrowed)]
        driven, here = [], 0
        for node, take in stops:
            driven += [*self._passed(here, node), (node, take)]
            here = node
        nodes, takes = np.array(driven + self._passed(here, 0), np.int64).reshape(-1, 2).T
        return assemble_plan(self._instance, [Tour(nodes, takes)], history=found.history)

    def _passed(self, origin: int, destination: int) -> list[tuple[int, int]]:
        """The idle stops on the shortest path."""
        stops: list[tuple[int, int]] = []
        while origin != destination and (destination := int(self._previous[origin, destination])) != origin:
            stops.insert(0, (destination, 0))
        return stops


def _greedy_route(instance: Instance, costs: np.ndarray, load: int) -> tuple[np.ndarray, np.ndarray]:
    """Split each demand evenly into truckloads, then go to the nearest that fits. If none does, split one more."""
    room = instance.truck_capacity
    surplus = (instance.stocks.bikes - instance.stocks.target).tolist()
    counts = [-(-abs(bikes) // room) for bikes in surplus]
    nodes = np.repeat(np.arange(len(surplus)), counts)
    left = np.array([(bikes + k) // count for bikes, count in zip(surplus, counts, strict=True) for k in range(count)])
    route = [(0, 0)]
    while left.any():
        possible = left.clip(-load, room - load)
        whole = (possible == left) & (left != 0)
        choices = np.flatnonzero(whole if whole.any() else possible)
        piece = choices[costs[route[-1][0], nodes[choices]].argmin()]
        route.append((nodes[piece], possible[piece]))
        load += possible[piece]
        left[piece] -= possible[piece]
    return np.array([node for node, _ in route]), np.array([take for _, take in route])
