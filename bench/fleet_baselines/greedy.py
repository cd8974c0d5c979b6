"""A dispatcher who sends each truck where it can handle most bikes per second, while it can still finish empty."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr import Instance
from gpu_psmsbr.model.assemble import Tour


class TruckState(NamedTuple):
    at: int
    load: int
    seconds: float


def greedy_tours(instance: Instance) -> list[Tour]:
    """One truck's whole shift after another's."""
    surplus = instance.stocks.bikes - instance.stocks.target
    return [_shift(instance, surplus) for _ in range(instance.trucks)]


def _shift(instance: Instance, surplus: np.ndarray) -> Tour:
    truck = TruckState(0, 0, 0)
    stops: list[tuple[int, int]] = []
    way_home: list[tuple[int, int]] = []
    while True:
        takes = surplus.clip(-truck.load, instance.truck_capacity - truck.load)
        seconds = _visit_seconds(instance, truck, takes)
        for node in np.argsort(-abs(takes) / seconds, kind="stable")[: np.count_nonzero(takes)].tolist():
            moved = TruckState(node, truck.load + takes[node], truck.seconds + seconds[node])
            surplus[node] -= takes[node]
            if (unloading := _way_home(instance, moved, surplus.copy())) is not None:
                stops.append((node, takes[node]))
                truck, way_home = moved, unloading
                break
            surplus[node] += takes[node]
        else:
            for node, take in way_home:
                surplus[node] -= take
            return Tour(*np.array(stops + way_home, np.int64).reshape(-1, 2).T)


def _way_home(instance: Instance, truck: TruckState, surplus: np.ndarray) -> list[tuple[int, int]] | None:
    """The drop-offs that empty the truck, by the same rule; None if they overrun the shift."""
    stops = []
    shift = instance.shift_seconds or np.inf
    while truck.seconds + instance.bike_seconds * truck.load + instance.travel_seconds(truck.at, 0) <= shift:
        if truck.load == 0:
            return stops
        takes = surplus.clip(-truck.load, 0)
        seconds = _visit_seconds(instance, truck, takes)
        node = int(np.argmax(-takes / seconds))
        if takes[node] == 0:
            break
        stops.append((node, takes[node]))
        surplus[node] -= takes[node]
        truck = TruckState(node, truck.load + takes[node], truck.seconds + seconds[node])
    return None


def _visit_seconds(instance: Instance, truck: TruckState, takes: np.ndarray) -> np.ndarray:
    driving = instance.travel_seconds(truck.at, np.arange(len(takes)))
    return np.maximum(driving + instance.stop_seconds + instance.bike_seconds * abs(takes), 1e-9)
