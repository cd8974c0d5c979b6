"""A city's tables on a back end, shared by the runs of a batch that follow each other on the same geography."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.backend import Backend
from gpu_psmsbr.search.common.city import City, Legs, build_city


class ResidentCity(NamedTuple):
    """`legs` and `nearest` are the city's own, as fields for a job."""

    city: City
    legs: Legs
    nearest: Any


_latest: WeakKeyDictionary[Backend, tuple[object, ResidentCity]] = WeakKeyDictionary()


def resident_city(instance: Instance, backend: Backend) -> ResidentCity:
    """One copy saves the set-up, and lets all runs share the device's cache."""
    geography = instance if instance.matrix is None else instance.matrix
    if backend not in _latest or _latest[backend][0] is not geography:
        city = build_city(instance, backend.pool)
        legs = city.legs._replace(matrix=backend.resident(city.legs.matrix), points=backend.resident(city.legs.points))
        _latest[backend] = geography, ResidentCity(city, legs, backend.resident(city.nearest.ravel()))
    return _latest[backend][1]
