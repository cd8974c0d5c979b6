"""A ready penalty curve for systems with no trip history: steep towards empty and full."""

import numpy as np

from gpu_psmsbr.readers.draft import Draft, Station

# What the first, second... bike or free dock is worth, on top of the 1 for each bike off target.
_EXTRA_WORTH = (24, 8, 3, 1)


def weigh_by_need(draft: Draft) -> None:
    """A station's own curve stays."""
    for station in draft.stations:
        if station.penalty is None:
            station.penalty = _curve(station).tolist()
    draft.notes.append(
        f"weighed by need: a station's first bike or free dock counts as {_EXTRA_WORTH[0] + 1} bikes off target"
    )


def _curve(station: Station) -> np.ndarray:
    """Each steep part ends at the target, so that the target stays the best stock."""
    assert station.room is not None
    low = high = station.target or 0
    if station.target_min is not None or station.target_max is not None:
        low, high = station.target_min or 0, station.room if station.target_max is None else station.target_max
    full = max(station.working_docks or 0, high)
    stocks = np.arange(station.room + 1)
    curve = abs(stocks - stocks.clip(low, high))
    steps = -np.diff([*_EXTRA_WORTH, 0])
    for margin, step in enumerate(steps.tolist(), 1):
        curve += step * (min(margin, low) - stocks).clip(0) + step * (stocks - max(full - margin, high)).clip(0)
    return curve * (1 if station.priority is None else station.priority)
