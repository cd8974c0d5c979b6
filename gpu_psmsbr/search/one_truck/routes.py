"""Between a `Tour` and the arrays that the one-truck kernels work on."""

import numpy as np

from gpu_psmsbr.model.assemble import Tour
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.one_truck.job import RouteMatrix, Stations


def stations_of(instance: Instance, original: np.ndarray | slice = slice(None)) -> Stations:
    return Stations(*(counts[original].astype(np.int32) for counts in instance.stocks))


def running_totals(nodes: np.ndarray, takes: np.ndarray) -> np.ndarray:
    """What has been picked up at each stop's station, up to and including that stop."""
    order = np.argsort(nodes, kind="stable")
    totals = np.cumsum(takes[order])
    firsts = np.searchsorted(nodes[order], nodes[order])
    result = np.empty_like(totals)
    result[order] = totals - (totals - takes[order])[firsts]
    return result


def as_routes(tour: Tour, depot: int, cost: int = 0) -> RouteMatrix:
    nodes, loads = np.r_[depot, tour.nodes, depot], np.cumsum(np.r_[0, tour.takes, 0])
    return RouteMatrix(
        nodes.astype(np.int32), loads.astype(np.int32), np.array([len(nodes)], np.int32), np.array([cost], np.int64)
    )


def as_tour(nodes: np.ndarray, loads: np.ndarray) -> Tour:
    """From one route with its two ends."""
    return Tour(nodes[1:-1].astype(np.int64), np.diff(loads[:-1]).astype(np.int64))
