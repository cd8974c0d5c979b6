"""The depot, and what it holds when the user does not say."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from gpu_psmsbr.model import validation
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_TOTAL_BIKES


@dataclass(frozen=True, kw_only=True)
class Depot:
    """Where the trucks start and end, unless they say otherwise.

    Without a position it lies at the stations' median. Without `bikes` (spare stock) and `capacity` (room)
    it supplies or takes exactly the difference between all targets and all bikes, those on board included.
    Without `reloads` a truck may stop there only as it sets out from it, and as it ends there.
    """

    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None
    bikes: int | None = None
    capacity: int | None = None
    reloads: bool = True

    def __post_init__(self) -> None:
        for axes in (("lat", "lon"), ("x", "y")):
            pair = [getattr(self, axis) for axis in axes]
            if pair != [None, None]:
                vars(self).update(zip(axes, validation.position(pair, "the depot", axes), strict=True))
        for name in ("bikes", "capacity"):
            if (value := getattr(self, name)) is not None:
                vars(self)[name] = validation.whole_number(value, f"the depot: {name}", most=MAX_TOTAL_BIKES)
        vars(self)["reloads"] = self.reloads is None or validation.true_or_false(self.reloads, "the depot: reloads")


def depot_counts(depot: Depot, shortfall: int) -> tuple[int, int, int]:
    """Its bikes, where full service leaves them, and its capacity. `shortfall` is negative for a surplus."""
    bikes = max(shortfall, 0) if depot.bikes is None else depot.bikes
    if depot.bikes is None and depot.capacity is not None:
        bikes = min(bikes, depot.capacity)
    capacity = bikes + max(-shortfall, 0) if depot.capacity is None else depot.capacity
    return bikes, min(max(bikes - shortfall, 0), capacity), capacity


def as_depot(depot: Depot | Mapping[str, Any] | None) -> Depot:
    if depot is None or isinstance(depot, Depot):
        return depot or Depot()
    known = [field.name for field in fields(Depot)]
    if not isinstance(depot, Mapping) or not set(depot) <= set(known):
        raise InputError(f"depot must be a Depot, or a mapping with keys among {', '.join(known)}")
    return Depot(**depot)
