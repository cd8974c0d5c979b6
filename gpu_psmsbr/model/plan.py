"""What a solve returns, and its JSON form."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.support.errors import InputError

PLAN_FORMATS = (1, 2)


@dataclass(frozen=True)
class Stop:
    """`station` is None at the depot. `load` is the load on leaving; `arrival` is in seconds from setting out."""

    station: str | None
    pickup: int
    dropoff: int
    load: int
    arrival: float | None = None


@dataclass(frozen=True)
class Route:
    """One truck's stops, without its start and end. `seconds` is when it is done; `break_start` when it pauses."""

    stops: list[Stop]
    cost: float
    seconds: float | None = None
    break_start: float | None = None


@dataclass(frozen=True)
class Shortfall:
    """A station left off target: `surplus` bikes too many, or too few if negative.

    `cause` is "time", "bikes" (there are none to bring), "room" (there is nowhere to take them),
    "visits" (the limits on stops) or "worth" (moving them would gain too little, or nothing).
    """

    station: str
    surplus: int
    cause: str


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A route per truck, and how it was found.

    `history` holds (seconds, the best plan's cost) as the search went, and `penalty_history` that plan's penalty.
    `makespan_history` holds its makespan in seconds, where that is minimised.
    """

    routes: list[Route]
    cost: float
    unmet: int = 0
    penalty: float | None = field(default=None, compare=False)
    shortfalls: list[Shortfall] = field(default_factory=list)
    lower_bound: float | None = None
    backend: str | None = None
    algorithm: str | None = None
    seed: int | None = None
    population: int | None = None
    generations: int | None = None
    seconds: float | None = None
    history: list[tuple[float, float]] = field(default_factory=list, repr=False, compare=False)
    penalty_history: list[tuple[float, float]] = field(default_factory=list, repr=False, compare=False)
    makespan_history: list[tuple[float, float]] = field(default_factory=list, repr=False, compare=False)
    instance: Instance | None = field(default=None, repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum, as a share of the cost; 0 is proved optimal."""
        if self.lower_bound is None:
            return None
        return max(0.0, 1 - self.lower_bound / self.cost) if self.cost else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The plan JSON, which leaves out the histories and `instance`."""
        head = {name: getattr(self, name) for name in _PLAN_FIELDS}
        if self.instance is not None and self.instance.format == 1:
            head["penalty"] = None  # it equals `unmet`
        is_extended = head["penalty"] is not None or any(route.break_start is not None for route in self.routes)
        routes = [
            _present({"cost": route.cost, "seconds": route.seconds, "break_start": route.break_start})
            | {"stops": [{"station": stop.station} | _present(vars(stop)) for stop in route.stops]}
            for route in self.routes
        ]
        shortfalls = {"shortfalls": [dict(vars(item)) for item in self.shortfalls]} if self.shortfalls else {}
        return {"format": 2 if is_extended else 1} | _present(head) | {"routes": routes} | shortfalls

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], instance: Instance | None = None) -> "Plan":
        """The inverse of `to_dict`. It checks the form only: `check` judges the plan."""
        head = _fields(data, "the plan", _PLAN_FIELDS | {"format": int, "routes": list, "shortfalls": list}, "cost")
        if (version := head.pop("format", 1)) not in PLAN_FORMATS:
            raise InputError(f"the plan has format {version}; this release reads formats 1 and 2")
        if "routes" not in head:
            raise InputError("the plan has no routes")
        routes = [_route(route, f"route {k}") for k, route in enumerate(head.pop("routes"), 1)]
        shortfalls = [
            Shortfall(**_fields(item, f"shortfall {k}", _SHORTFALL_FIELDS, *_SHORTFALL_FIELDS))
            for k, item in enumerate(head.pop("shortfalls", []), 1)
        ]
        return cls(routes=routes, shortfalls=shortfalls, instance=instance, **head)


def require_plan(plan: object) -> None:
    if not isinstance(plan, Plan):
        raise InputError(f"expected a Plan, not a {type(plan).__name__}; read_plan() loads one from a file")


_PLAN_FIELDS = {
    "cost": float,
    "unmet": int,
    "penalty": float,
    "lower_bound": float,
    "backend": str,
    "algorithm": str,
    "seed": int,
    "population": int,
    "generations": int,
    "seconds": float,
}
_ROUTE_FIELDS = {"stops": list, "cost": float, "seconds": float, "break_start": float}
_STOP_FIELDS = {"station": str, "pickup": int, "dropoff": int, "load": int, "arrival": float}
_SHORTFALL_FIELDS = {"station": str, "surplus": int, "cause": str}
_KIND_NAMES = {int: "a whole number", float: "a number", str: "text", list: "a list"}


def _present(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _route(data: Any, where: str) -> Route:
    route = _fields(data, where, _ROUTE_FIELDS, "stops", "cost")
    at_depot: dict[str, Any] = {"station": None}
    stops = [
        Stop(**at_depot | _fields(stop, f"{where}, stop {k}", _STOP_FIELDS, "pickup", "dropoff", "load"))
        for k, stop in enumerate(route.pop("stops"), 1)
    ]
    return Route(stops, **route)


def _fields(data: Any, where: str, kinds: Mapping[str, type], *required: str) -> dict[str, Any]:
    if not isinstance(data, Mapping):
        raise InputError(f"{where} must be a JSON object")
    found = _present({name: data.get(name) for name in kinds})
    for name in required:
        if name not in found:
            raise InputError(f"{where} has no {name}")
    for name, value in found.items():
        kind = kinds[name]
        if isinstance(value, bool) or not isinstance(value, int | float if kind is float else kind):
            raise InputError(f"{where}: {name} must be {_KIND_NAMES[kind]}")
        if isinstance(value, int | float) and not abs(value) <= 2**64:
            raise InputError(f"{where}: {name} is out of range")
    return found
