"""The public functions."""

import os
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.penalty import EXPECTED_FAILURES
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.readers import feeds, instance_json
from gpu_psmsbr.readers.amending import apply_options
from gpu_psmsbr.readers.draft import StationsLeftOutWarning
from gpu_psmsbr.readers.encodings import decode
from gpu_psmsbr.readers.options import FilePath, Options
from gpu_psmsbr.readers.raw import blaming, looks_like_json, parse_json, read_bytes, read_json
from gpu_psmsbr.readers.sources import read_source
from gpu_psmsbr.support.errors import InputError


def read(source: Any, *, truck_capacity: int | None = None, **options: Any) -> Instance:
    """The instance in a file, a GBFS folder or URL, a DataFrame, or parsed JSON, told apart by content.

    The keywords outrank the source; docs/inputs.md explains each:
    trucks, fleet, shift_seconds, stop_seconds, bike_seconds, speed_kmh, start_time, objective, max_visits,
    depot, depot_bikes, depot_capacity, targets, tolerance, weigh_by_need, area, skip, skip_closed,
    matrix, matrix_unit, durations, durations_unit, roads, columns, sheet, encoding, decimal, alpha, rounding, rules,
    trips, hours, days, time_zone, trips_time_zone, date_order, failure_worth.
    `Instance.notes` says what was assumed; those that begin with "warning: " deserve a look before the plan is used.
    Stations left out also raise a `StationsLeftOutWarning`.
    """
    chosen = Options(truck_capacity=truck_capacity, **options)
    draft = read_source(source, chosen)
    apply_options(draft, chosen)
    instance = draft.build()
    if chosen.trips is not None or instance.penalty_unit == EXPECTED_FAILURES:
        from gpu_psmsbr.history.learning import for_riders

        instance = for_riders(instance, chosen)
    for omission in draft.omissions:
        warnings.warn(omission, StationsLeftOutWarning, stacklevel=2)
    return instance


def read_plan(path: FilePath, instance: Instance | None = None) -> Plan:
    """The plan in a plan JSON file. Only its form is checked: `check` judges it."""
    with blaming(path):
        return Plan.from_dict(read_json(Path(path), None, []), instance)


def input_files(source: Any, **options: Any) -> list[Path]:
    """The files that `read` takes its data from, given the same arguments. Bad input is left for `read` to refuse."""
    files = []
    if isinstance(source, str | os.PathLike) and not feeds.is_url(source):
        files += [Path(source)] * (not os.path.isdir(source))
        with suppress(InputError):
            files += _companions(Path(source), options.get("encoding"))
    named = [options.get(name) for name in ("targets", "fleet", "matrix", "durations", "roads", "trips")]
    named += trips if isinstance(trips := options.get("trips"), list | tuple) else []
    return list(dict.fromkeys(files + [Path(path) for path in named if isinstance(path, str | os.PathLike)]))


def _companions(path: Path, encoding: str | None) -> list[Path]:
    if os.path.isdir(path):
        return _feed_files(path, None)
    text = decode(read_bytes(path), encoding, [])
    # An instance with its matrix inline is slow to parse, and names no other file.
    if not looks_like_json(text) or not re.search(r'"(matrix|durations)"\s*:\s*"|"data"|\\u00[67]', text):
        return []
    document = parse_json(text)
    if instance_json.is_instance(document):
        return list(instance_json.sidecars(document, path.parent).values())
    return _feed_files(path, document) if feeds.is_feed(document) else []


def _feed_files(path: Path, document: Any) -> list[Path]:
    files = list(feeds.feed_files(path, document).values())
    return files + list(feeds.side_files(files[0]).values())
