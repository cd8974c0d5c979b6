"""The settings and seeds that a sweep runs on each source."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.model import validation
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.ranking import Ranking
from gpu_psmsbr.solving.settings import Settings
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_BIKES, MAX_SWEEP_RUNS, MAX_TRUCKS

FLEET_SETTINGS = ("trucks", "truck_capacity", "shift_seconds")
SEARCH_SETTINGS = ("algorithm", "time_limit", "generations", "population")


class Setting(NamedTuple):
    """One point of the grid. None leaves a value to the source, or to the solver."""

    trucks: int | None
    truck_capacity: int | None
    shift_seconds: float | None
    algorithm: str
    time_limit: float | None
    generations: int | None
    population: int | None

    def values(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}

    def completed_by(self, city: Instance) -> "Setting":
        return self._replace(**{name: getattr(self, name) or getattr(city, name) for name in FLEET_SETTINGS})

    def applied_to(self, city: Instance) -> Instance:
        """For a setting that `city` has completed. Of a fleet, the first `trucks` go out."""
        if city.fleet and (self.trucks or 0) > len(city.fleet):
            raise InputError(f"{self.trucks} trucks are asked for, but the fleet lists only {len(city.fleet)}")
        return replace(city, **self.values(FLEET_SETTINGS), fleet=city.fleet and (*city.fleet[: self.trucks],))

    def ranking_on(self, city: Instance) -> Ranking:
        """That of `applied_to(city)`, without making that instance."""
        trucks = self.trucks or city.trucks
        shifts = [self.shift_seconds, *(truck.shift_seconds for truck in (city.fleet or ())[:trucks])]
        return city.ranking._replace(trucks=trucks, has_shift=any(shifts))


@dataclass(frozen=True)
class Grid:
    """`axes` holds the values of each field of `Setting`, in the fields' order."""

    axes: Mapping[str, Sequence[Any]]
    seeds: Sequence[int]

    @classmethod
    def checked(cls, seeds: Any, **settings: Any) -> "Grid":
        axes = {name: _distinct(settings[name], name) for name in Setting._fields}
        return cls(axes, _distinct(seeds, "seed"))

    @property
    def runs_per_source(self) -> int:
        return len(self.seeds) * math.prod(map(len, self.axes.values()))

    @property
    def swept(self) -> list[str]:
        """The settings that have several values."""
        return [name for name, values in self.axes.items() if len(values) > 1]

    def require_effect_on(self, city: Instance) -> None:
        """A truck's own capacity and shift outrank the instance's, so sweeping those might change nothing."""
        for name, own in (("truck_capacity", "capacity"), ("shift_seconds", "shift_seconds")):
            if name in self.swept and city.fleet and all(getattr(truck, own) for truck in city.fleet):
                raise InputError(f"{name} has several values, but every truck of the fleet has its own {own}")

    def settings(self) -> Iterator[Setting]:
        return map(Setting._make, product(*self.axes.values()))


def _distinct(values: Any, name: str) -> Sequence[Any]:
    if isinstance(values, range) and values:
        if values[MAX_SWEEP_RUNS:]:
            raise InputError(f"{name} has more than {MAX_SWEEP_RUNS:,} values")
        for end in (values[0], values[-1]):
            _checked(end, name)
        return values
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str) or not isinstance(values, Iterable):
        values = [values]
    if distinct := list(dict.fromkeys(_checked(value, name) for value in values)):
        return distinct
    raise InputError(f"{name} has no values")


def _checked(value: Any, name: str) -> Any:
    if name not in FLEET_SETTINGS:
        return getattr(Settings(**{name: value}), name)
    if value is None:
        return None
    if name == "shift_seconds":
        return validation.positive_number(value, name)
    return validation.whole_number(value, name, least=1, most=MAX_TRUCKS if name == "trucks" else MAX_BIKES)
