"""Distances between coordinates. The last axis holds (lat, lon) or (x, y); the others broadcast."""

import numpy as np

EARTH_RADIUS_M = 6_371_008.8


def great_circle_metres(origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
    start, end = np.radians(origins), np.radians(destinations)
    haversine = np.sin((start[..., 0] - end[..., 0]) / 2) ** 2
    haversine = haversine + np.cos(start[..., 0]) * np.cos(end[..., 0]) * np.sin((start[..., 1] - end[..., 1]) / 2) ** 2
    return 2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def planar_distance(origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
    return np.hypot(origins[..., 0] - destinations[..., 0], origins[..., 1] - destinations[..., 1])


def earth_centred_metres(lat_lon: np.ndarray) -> np.ndarray:
    """Points in space, whose straight-line distances rank as the great circles do and never exceed them."""
    lat, lon = np.radians(lat_lon[..., 0]), np.radians(lat_lon[..., 1])
    return EARTH_RADIUS_M * np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def median_lat_lon(lat_lon: np.ndarray) -> np.ndarray:
    """Also for a city that lies across the date line."""
    lat, lon = lat_lon.T
    if np.ptp(lon) > 180 > np.ptp(lon % 360):
        return np.array([np.median(lat), (np.median(lon % 360) + 180) % 360 - 180])
    return np.median(lat_lon, axis=0)
