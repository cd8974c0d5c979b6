"""A truck of a fleet: as the user gives it, and with its defaults and nodes filled in."""

import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.model import validation
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_TRUCKS

Location = str | tuple[float, float] | None


@dataclass(frozen=True, kw_only=True)
class Truck:
    """One truck of `Instance.fleet`. `capacity` and `shift_seconds` default to the instance's.

    `load` is on board at the start. `start` and `end` are a station's ID, (lat, lon) or {"lat", "lon"}, or None for
    the depot. With `open_end` the route ends at its last stop. A truck that works for longer than
    `break_after_seconds` takes one break of `break_seconds`, which counts against its shift.
    """

    name: str = ""
    capacity: int | None = None
    shift_seconds: float | None = None
    load: int = 0
    start: Location = None
    end: Location = None
    open_end: bool = False
    may_end_loaded: bool = False
    break_seconds: float = 0
    break_after_seconds: float | None = None

    def __post_init__(self) -> None:
        values = vars(self)
        values.update({each.name: each.default for each in fields(self) if values[each.name] is None})
        values["name"] = str(self.name)
        owner = f"truck {self.name!r}" if self.name else "a truck"
        for name, checked in _CHECKS.items():
            if values[name] is not None:
                values[name] = checked(values[name], f"{owner}: {name}")
        if self.open_end and self.end is not None:
            raise InputError(f"{owner} has both an end and open_end: choose one")
        if bool(self.break_seconds) != (self.break_after_seconds is not None):
            raise InputError(f"{owner}: a break needs both break_seconds, above 0, and break_after_seconds")


class ResolvedTruck(NamedTuple):
    """`label` names it in messages. `start` and `end` are nodes; `end` is None for an open end."""

    label: str
    name: str
    capacity: int
    shift_seconds: float | None
    load: int
    start: int
    end: int | None
    may_end_loaded: bool
    break_seconds: float
    break_after_seconds: float | None

    @property
    def is_plain(self) -> bool:
        """Whether it leaves the depot empty, and returns to it empty."""
        return self.start == 0 and self.end == 0 and not self.load and not self.may_end_loaded

    @property
    def most_work_seconds(self) -> float | None:
        """The most driving, stopping and handling that fits the shift, beside the break if one falls due."""
        if self.shift_seconds is None or self.break_after_seconds is None:
            return self.shift_seconds
        return max(self.shift_seconds - self.break_seconds, min(self.break_after_seconds, self.shift_seconds))

    def takes_break(self, work_seconds: float) -> bool:
        return self.break_after_seconds is not None and work_seconds > self.break_after_seconds * (1 + 1e-12)

    def seconds_out(self, work_seconds: float) -> float:
        return work_seconds + self.break_seconds * self.takes_break(work_seconds)

    def path(self, nodes: Any) -> np.ndarray:
        """From its start through `nodes` to its end. An open end repeats the node before it: a leg of no length."""
        path = np.r_[self.start, np.asarray(nodes, np.int64), self.end or 0]
        path[-1] = path[-2] if self.end is None else self.end
        return path


class CheckedFleet(tuple[Truck, ...]):
    """The fleet as an instance holds it, so that `replace(instance, trucks=...)` can be told from a new fleet."""


def checked_trucks(fleet: Any, trucks: Any, truck_capacity: Any) -> dict[str, Any]:
    """These three fields of an instance. If each truck has its own capacity, `truck_capacity` is the largest."""
    trucks = validation.unless_none(validation.whole_number, trucks, "trucks", least=1, most=MAX_TRUCKS)
    if isinstance(fleet, CheckedFleet) and trucks not in (None, len(fleet)):
        raise InputError(f"trucks is {trucks}, but the fleet lists {len(fleet)}: give a list of the trucks as fleet")
    if fleet is not None:
        fleet = checked_fleet(fleet)
        trucks = len(fleet)
        lacking = [truck_label(truck, number) for number, truck in enumerate(fleet, 1) if truck.capacity is None]
        if not lacking:
            truck_capacity = max(truck.capacity for truck in fleet)
        elif truck_capacity is None:
            raise InputError(f"{lacking[0]} has no capacity, and there is no truck_capacity")
    truck_capacity = validation.whole_number(truck_capacity, "truck_capacity", least=1)
    return {"fleet": fleet, "trucks": trucks or 1, "truck_capacity": truck_capacity}


def checked_fleet(entries: Any) -> CheckedFleet:
    if isinstance(entries, str | bytes | Mapping) or not isinstance(entries, Iterable):
        raise InputError(f"fleet must be a list with one entry per truck, not {reprlib.repr(entries)}")
    entries = list(entries)
    validation.whole_number(len(entries), "the number of trucks in the fleet", least=1, most=MAX_TRUCKS)
    fleet = CheckedFleet(_as_truck(entry, number) for number, entry in enumerate(entries, 1))
    for name, uses in Counter(truck.name for truck in fleet if truck.name).items():
        if uses > 1:
            raise InputError(f"truck {name!r}: duplicate name, used by {uses} trucks")
    return fleet


def truck_label(truck: Truck, number: int) -> str:
    return f"truck {truck.name!r}" if truck.name else f"truck {number}"


def waypoints_of(fleet: Iterable[Truck]) -> list[tuple[float, float]]:
    """The distinct positions at which trucks start or end, in the fleet's order."""
    locations = (location for truck in fleet for location in (truck.start, truck.end))
    return list(dict.fromkeys(location for location in locations if isinstance(location, tuple)))


def resolve_truck(
    truck: Truck, number: int, capacity: int, shift_seconds: float | None, node_of: Mapping[Location, int]
) -> ResolvedTruck:
    label, capacity = truck_label(truck, number), truck.capacity or capacity
    if truck.load > capacity:
        raise InputError(f"{label}: its load {truck.load} is above its capacity {capacity}")
    for verb, location in (("starts", truck.start), ("ends", truck.end)):
        if location not in node_of:
            raise InputError(f"{label} {verb} at station {location!r}, which the instance does not have")
    return ResolvedTruck(
        label=label,
        name=truck.name or str(number),
        capacity=capacity,
        shift_seconds=truck.shift_seconds or shift_seconds,
        load=truck.load,
        start=node_of[truck.start],
        end=None if truck.open_end else node_of[truck.end],
        may_end_loaded=truck.may_end_loaded,
        break_seconds=truck.break_seconds,
        break_after_seconds=truck.break_after_seconds,
    )


def _as_truck(entry: Any, number: int) -> Truck:
    if isinstance(entry, Truck):
        return entry
    known = [each.name for each in fields(Truck)]
    if not isinstance(entry, Mapping) or not set(entry) <= set(known):
        raise InputError(f"truck {number} must be a Truck, or a mapping with keys among {', '.join(known)}")
    try:
        return Truck(**entry)
    except InputError as error:
        unnamed = str(error).startswith("a truck")
        raise InputError(str(error).replace("a truck", f"truck {number}", unnamed)) from None


def _location(value: Any, what: str) -> Location:
    if isinstance(value, str | int | np.integer) and not isinstance(value, bool):
        return str(value)
    return validation.lat_lon(value, what)


_CHECKS: dict[str, Any] = {
    "capacity": lambda value, what: validation.whole_number(value, what, least=1),
    "shift_seconds": validation.positive_number,
    "load": validation.whole_number,
    "start": _location,
    "end": _location,
    "open_end": validation.true_or_false,
    "may_end_loaded": validation.true_or_false,
    "break_seconds": validation.number,
    "break_after_seconds": validation.number,
}
