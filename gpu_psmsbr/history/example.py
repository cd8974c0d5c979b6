"""A seeded, made-up history of a made-up city."""

import numpy as np

from gpu_psmsbr.history.period import weekday
from gpu_psmsbr.history.trips import DAY_MS, HOUR_MS, MINUTE_MS, Trips
from gpu_psmsbr.model.instance import Instance

FIRST_DAY = 20_213  # Monday, 5 May 2025
_TRIPS_PER_DOCK = 1.5
_COMMUTING_SHARE = 0.7


def made_up_trips(city: Instance, days: range) -> Trips:
    """On weekdays most riders commute from homes to workplaces and back. `days` count from `FIRST_DAY`."""
    is_workplace = np.random.RandomState(0).beta(0.7, 0.9, len(city.ids))
    weights = (city.capacity * (1 - is_workplace), city.capacity * is_workplace, city.capacity)
    homes, workplaces, anywhere = (weight / weight.sum() for weight in weights)
    parts = []
    for day in (FIRST_DAY + day for day in days):
        random = np.random.RandomState(day)
        count = int(_TRIPS_PER_DOCK * city.capacity.sum() * random.uniform(0.7, 1.3))
        commuters = int(count * _COMMUTING_SHARE / 2) if weekday(np.array(day)) < 5 else 0
        for riders, origins, destinations, hour, spread in (
            (commuters, homes, workplaces, 8, 1),
            (commuters, workplaces, homes, 17.5, 1.3),
            (count - 2 * commuters, anywhere, anywhere, 14, 3.5),
        ):
            start = day * DAY_MS + (random.normal(hour, spread, riders) % 24 * HOUR_MS).astype(np.int64)
            end = start + random.randint(4 * MINUTE_MS, 25 * MINUTE_MS, riders)
            parts.append((start, end, *(random.choice(len(p), riders, p=p) for p in (origins, destinations))))
    return Trips(*map(np.concatenate, zip(*parts, strict=True)))
