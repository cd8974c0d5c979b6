"""A sweep's sources. Each is read once, when its turn comes, and only its fingerprint is kept."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.ranking import Ranking
from gpu_psmsbr.readers import input_files, read
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.records import is_frame
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.sweeps.grid import Grid, Setting
from gpu_psmsbr.sweeps.naming import city_fingerprint, file_stem


@dataclass
class Source:
    """`error` says why it could not be read. The fields after it are filled in once it has been.

    `penalty_name` says what its penalty measures, unless that is bikes off target.
    """

    label: str
    origin: Any
    error: str = ""
    stem: str = ""
    fingerprint: str = ""
    settings: tuple[Setting, ...] = ()
    rankings: dict[Setting, Ranking] = field(default_factory=dict)
    format: int = 1
    penalty_name: str = ""


class Sources:
    def __init__(self, origins: Any, grid: Grid, options: Mapping[str, Any]) -> None:
        Options(**options)  # a wrong option is the sweep's fault, not each source's
        if isinstance(origins, str | dict) or is_frame(origins) or not isinstance(origins, Iterable):
            origins = [origins]
        self._sources = [Source(_label(origin, number), origin) for number, origin in enumerate(origins, 1)]
        if not self._sources:
            raise InputError("a sweep needs at least one source")
        self._grid = grid
        self._options = {name: value for name, value in options.items() if value is not None}
        self._taken: set[tuple[str, str]] = set()

    def __iter__(self) -> Iterator[Source]:
        return iter(self._sources)

    def __len__(self) -> int:
        return len(self._sources)

    def files(self) -> Iterator[Path]:
        for source in self:
            yield from input_files(source.origin, **self._options)

    def load(self, source: Source) -> Instance:
        city = self._read(source.origin)
        self._grid.require_effect_on(city)
        fingerprint = city_fingerprint(city)
        stem, copies = file_stem(city), 1
        while (stem, fingerprint) in self._taken:  # twin sources still get a file for each run
            copies += 1
            stem = f"{file_stem(city)}.{copies}"
        self._taken.add((stem, fingerprint))
        source.settings = tuple(setting.completed_by(city) for setting in self._grid.settings())
        source.stem, source.fingerprint = stem, fingerprint
        source.rankings = {setting: setting.ranking_on(city) for setting in source.settings}
        source.format = city.format
        if city.penalty is not None or city.priority is not None:
            source.penalty_name = city.penalty_unit or "penalty"
        return city if city.streets is None else replace(city, streets=None)  # no run draws a map

    def _read(self, origin: Any) -> Instance:
        if isinstance(origin, Instance):
            if self._options:
                raise InputError(f"{', '.join(self._options)}: the options of read do not apply to an Instance")
            return origin
        # The largest truck and the longest shift are the least likely to be refused.
        axes = {name: self._grid.axes[name] for name in ("truck_capacity", "shift_seconds")}
        largest = {name: None if None in values else max(values) for name, values in axes.items()}
        return read(origin, **largest, **self._options)


def _label(origin: Any, number: int) -> str:
    if isinstance(origin, str | os.PathLike):
        return os.fsdecode(origin)
    return (isinstance(origin, Instance) and origin.name) or f"source {number}"
