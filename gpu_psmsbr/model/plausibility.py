"""What the stations' coordinates say about the unit of a table of costs or times. Tables have the depot first."""

import numpy as np

from gpu_psmsbr.model.geometry import great_circle_metres
from gpu_psmsbr.support.errors import InputError

_MOST_STATIONS_SAMPLED = 60
_SHORTEST_TELLING_M = 100  # below this, the walk to the kerb outweighs the drive
_LEAST_DETOUR = 0.7  # under 1, since a router moves each point to the nearest road
_MOST_DETOUR = 3.2  # of the most direct legs; in feet, even a straight line has 3.28
_MOST_STATED_DETOUR = 200  # more than a river forces, and less than metres taken for kilometres


def per_straight_metre(table: np.ndarray, lat_lon: np.ndarray) -> np.ndarray:
    """Each leg over its great circle, for a sample of the legs between stations that have a value above 0."""
    sample = np.arange(0, len(lat_lon), -(-len(lat_lon) // _MOST_STATIONS_SAMPLED))
    straight = great_circle_metres(lat_lon[sample, None], lat_lon[sample])
    values = table[np.ix_(sample + 1, sample + 1)]
    telling = (straight >= _SHORTEST_TELLING_M) & (values > 0) & np.isfinite(values)
    return values[telling] / straight[telling]


def can_be_metres(matrix: np.ndarray, lat_lon: np.ndarray, said_to_be: bool = False) -> bool:
    """Long detours are believed of costs that are `said_to_be` metres; beating the great circle never is."""
    ratios = per_straight_metre(matrix, lat_lon)
    if not len(ratios):
        return True
    most_detour = _MOST_STATED_DETOUR if said_to_be else _MOST_DETOUR
    return bool(np.median(ratios) >= _LEAST_DETOUR and np.quantile(ratios, 0.1) <= most_detour)


def why_not_metres(matrix: np.ndarray, lat_lon: np.ndarray) -> str:
    ratio = np.median(per_straight_metre(matrix, lat_lon))
    return f"the costs cannot be metres: a leg costs about {1000 * ratio:,.5g} for each km of the straight line"


def require_metres(matrix: np.ndarray, lat_lon: np.ndarray, said_to_be: bool = False) -> None:
    if not can_be_metres(matrix, lat_lon, said_to_be):
        raise InputError(
            f"{why_not_metres(matrix, lat_lon)}, so they give no driving times; "
            "state their unit with --matrix-unit m|km|mi|s|min|h, or give --durations"
        )
