"""Seeded, made-up cities."""

from dataclasses import replace

import numpy as np

from gpu_psmsbr.model.geometry import EARTH_RADIUS_M
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.validation import whole_number
from gpu_psmsbr.support.limits import MAX_STATIONS

_CENTRE = (48.39, 10.89)
_SPACING_M = 350
_STATIONS_PER_DISTRICT = 25
_STREETS = ("Mill", "Market", "Orchard", "Harbour", "Castle", "Linden", "Abbey", "Foundry", "Meadow", "Tannery")
_PLACES = ("Square", "Lane", "Bridge", "Gate", "Park", "Street")


def random_instance(stations: int, *, truck_capacity: int = 20, seed: int = 0) -> Instance:
    """A city given by coordinates, whose districts have filled or emptied over the day. Its totals balance."""
    stations = whole_number(stations, "stations", least=1, most=MAX_STATIONS)
    seed = whole_number(seed, "seed", most=2**32 - 1)
    random = np.random.RandomState(seed)  # NumPy keeps this stream the same in every release
    districts = max(3, stations // _STATIONS_PER_DISTRICT)
    side = _SPACING_M * np.sqrt(stations)
    district = random.randint(districts, size=stations)
    metres = random.uniform(-side / 2, side / 2, (districts, 2))[district]
    metres += random.normal(0, 0.45 * side / np.sqrt(districts), (stations, 2))
    degrees = np.degrees(metres / EARTH_RADIUS_M) / (1, np.cos(np.radians(_CENTRE[0])))

    capacity = random.randint(12, 41, stations)
    fullness = random.uniform(0.2, 0.7, districts)[district] + random.normal(0, 0.22, stations)
    bikes = np.rint(capacity * fullness.clip(0, 1)).astype(np.int64)
    return Instance(
        bikes,
        proportional_targets(int(bikes.sum()), capacity),
        capacity,
        truck_capacity,
        lat_lon=(degrees + _CENTRE).round(6),
        name=f"random-{stations}-{seed}",
    )


def proportional_targets(bikes: int, room: np.ndarray) -> np.ndarray:
    """Share `bikes` out in proportion to `room`; the largest remainders get the odd ones."""
    target, remainder = np.divmod(room.astype(np.int64) * bikes, max(int(room.sum()), 1))
    target[np.argsort(-remainder, kind="stable")[: bikes - target.sum()]] += 1
    return target


def example_town() -> Instance:
    """The 60 stations that `gpu-psmsbr demo` solves."""
    names = tuple(f"{street} {place}" for place in _PLACES for street in _STREETS)
    return replace(random_instance(len(names), seed=7), names=names, name="Example town")
