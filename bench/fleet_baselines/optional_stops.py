"""The fleet problem as OR-Tools can take it: optional visits of fixed size.

OR-Tools chooses no quantities, so the visits are the greedy dispatcher's stops, from whose routes it starts, and
what those leave at each station, in truckloads.
"""

import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from gpu_psmsbr import Instance
from gpu_psmsbr.model.assemble import Tour

_TICKS_PER_SECOND = 10


def or_tools_tours(instance: Instance, start: list[Tour], seconds: float) -> list[Tour]:
    assert instance.shift_seconds is not None
    capacity = instance.truck_capacity
    surplus = instance.stocks.bikes - instance.stocks.target
    visits, routes = [(0, 0)], []
    for tour in start:
        routes.append(list(range(len(visits), len(visits) + len(tour.nodes))))
        visits += zip(tour.nodes.tolist(), tour.takes.tolist(), strict=True)
        np.subtract.at(surplus, tour.nodes, tour.takes)
    for node, left in enumerate(surplus.tolist()):
        visits += [(node, np.sign(left) * min(rest, capacity)) for rest in range(abs(left), 0, -capacity)]
    nodes, takes = np.array(visits, np.int64).T
    staying = (takes != 0) * instance.stop_seconds + instance.bike_seconds * abs(takes)
    ticks = np.ceil((instance.travel_seconds(nodes[:, None], nodes) + staying) * _TICKS_PER_SECOND - 1e-6)
    question = (
        ticks.astype(np.int64),
        takes,
        capacity,
        int(instance.shift_seconds * _TICKS_PER_SECOND),
        routes,
        seconds,
    )

    # In a process of its own, since OR-Tools carries a HiGHS that can clash with highspy's.
    with tempfile.TemporaryDirectory() as folder:
        exchange = Path(folder, "exchange")
        exchange.write_bytes(pickle.dumps(question))
        subprocess.run([sys.executable, Path(__file__).with_name("routing_model.py"), exchange], check=True)
        routes = pickle.loads(exchange.read_bytes())
    return [_ending_empty(nodes[route], takes[route]) for route in routes]


def _ending_empty(nodes: np.ndarray, takes: np.ndarray) -> Tour:
    """Without the last bikes loaded, if they are never unloaded."""
    loads = np.cumsum(takes)
    still_to_drop = np.cumsum(np.maximum(-takes, 0)[::-1])[::-1] - np.maximum(-takes, 0)
    takes = np.diff(np.minimum(loads, still_to_drop), prepend=0)
    return Tour(nodes[takes != 0], takes[takes != 0])
