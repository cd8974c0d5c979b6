"""Trips that are listed twice. Friends who ride together look alike too, so a likeness alone proves nothing."""

import numpy as np
import polars as pl

from gpu_psmsbr.history.trips import Trips

_LEAST_DOUBLED_TRIPS = 200
_DOUBLED_SHARE = 0.9


def without_repeats(files: list[pl.DataFrame]) -> list[pl.DataFrame]:
    """Alike trips are one if they have the same trip ID. With no IDs, they count as often as any one file has them."""
    have_ids = not any(trips["trip_id"].has_nulls() for trips in files)
    files = [_without_own_repeats(trips) for trips in files]
    if len(files) == 1:
        return files
    keys = [_hashes(trips, "trip_id") if have_ids else _hashes(trips) + _occurrence(_hashes(trips)) for trips in files]
    is_first = np.split(_occurrence(np.concatenate(keys)) == 0, np.cumsum([len(trips) for trips in files])[:-1])
    return [trips.filter(kept) for trips, kept in zip(files, is_first, strict=True)]


def _without_own_repeats(trips: pl.DataFrame) -> pl.DataFrame:
    occurrence = _occurrence(_hashes(trips, "trip_id"))
    if not trips["trip_id"].has_nulls():
        return trips.filter(occurrence == 0)
    # Some published files hold every row twice.
    once, twice, thrice = (np.count_nonzero(occurrence == k) for k in range(3))
    is_doubled = once >= _LEAST_DOUBLED_TRIPS and twice == once and twice - thrice >= _DOUBLED_SHARE * once
    return trips.filter(occurrence % 2 == 0) if is_doubled else trips


def _hashes(trips: pl.DataFrame, *more_columns: str) -> np.ndarray:
    return trips.select(*Trips._fields, *more_columns).hash_rows().to_numpy()


def _occurrence(keys: np.ndarray) -> np.ndarray:
    """How many equal keys come before each."""
    ordered = np.sort(keys)
    repeated = pl.Series(ordered[1:][ordered[1:] == ordered[:-1]])
    del ordered
    rows = pl.Series(keys).is_in(repeated.implode()).arg_true().to_numpy()
    rows = rows[np.argsort(keys[rows], kind="stable")]
    ordered = keys[rows]
    occurrence = np.zeros(len(keys), np.uint32)
    occurrence[rows] = np.arange(len(rows)) - np.searchsorted(ordered, ordered)
    return occurrence
