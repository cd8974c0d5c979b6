"""The public functions."""

import os
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.readers import feeds, instance_json, places
from gpu_psmsbr.readers.draft import Draft, StationsLeftOutWarning
from gpu_psmsbr.readers.encodings import decode
from gpu_psmsbr.readers.matrices import read_legs
from gpu_psmsbr.readers.options import FilePath, Options
from gpu_psmsbr.readers.phrases import counted
from gpu_psmsbr.readers.raw import blaming, looks_like_json, parse_json, read_bytes, read_json
from gpu_psmsbr.readers.sources import read_source
from gpu_psmsbr.readers.targets import set_targets
from gpu_psmsbr.readers.travel import fit_legs
from gpu_psmsbr.support.errors import InputError


def read(source: Any, *, truck_capacity: int | None = None, **options: Any) -> Instance:
    """The instance in a file, a GBFS folder or URL, a DataFrame, or parsed JSON, told apart by content.

    The keywords outrank the source; docs/inputs.md explains each:
    trucks, shift_seconds, stop_seconds, bike_seconds, speed_kmh, durations, depot, depot_bikes, depot_capacity,
    targets, tolerance, area, matrix, roads, columns, sheet, encoding, decimal, alpha, rounding.
    `Instance.notes` says what was assumed. Stations left out also raise a `StationsLeftOutWarning`.
    """
    chosen = Options(truck_capacity=truck_capacity, **options)
    draft = read_source(source, chosen)
    draft.require_stations()
    if chosen.given("alpha", "rounding") and not draft.is_pdtsp:
        draft.notes.append("--alpha and --rounding apply only to 1-PDTSP files")
    draft.settings |= chosen.given(*instance_json.SETTINGS)
    if "truck_capacity" not in draft.settings:
        raise InputError("the source has no truck_capacity: say how many bikes a truck holds with --truck-capacity")
    draft.depot |= {
        name.removeprefix("depot_"): value for name, value in chosen.given("depot_bikes", "depot_capacity").items()
    }
    if chosen.depot is not None:
        places.place_depot(draft, chosen.depot)
    if chosen.area is not None:
        places.keep_area(draft, chosen.area)
    _set_travel(draft, chosen)
    set_targets(draft, chosen)
    places.note_depot(draft, sets_costs=chosen.matrix is None)
    if not draft.is_exact:
        places.note_far_clusters(draft)
        _note_balance(draft)
    instance = draft.build()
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
    named = (options.get(name) for name in ("targets", "matrix", "durations", "roads"))
    return list(dict.fromkeys(files + [Path(path) for path in named if isinstance(path, str | os.PathLike)]))


def _companions(path: Path, encoding: str | None) -> list[Path]:
    if os.path.isdir(path):
        return list(feeds.feed_files(path).values())
    text = decode(read_bytes(path), encoding, [])
    # An instance with its matrix inline is slow to parse, and names no other file.
    if not looks_like_json(text) or not re.search(r'"(matrix|durations)"\s*:\s*"|"data"|\\u00[67]', text):
        return []
    document = parse_json(text)
    if instance_json.is_instance(document):
        return list(instance_json.sidecars(document, path.parent).values())
    return list(feeds.feed_files(path, document).values()) if feeds.is_feed(document) else []


def _set_travel(draft: Draft, options: Options) -> None:
    if options.roads is not None:
        from gpu_psmsbr.readers.roads import add_road_distances

        add_road_distances(draft, Path(options.roads))
    for field, path in options.given("matrix", "durations").items():
        draft.legs |= read_legs(Path(path), field, options, draft.notes)
    if options.speed_kmh is not None and "durations" in draft.legs:
        if draft.legs["durations"] is draft.legs.get("matrix"):
            raise InputError("--speed needs distances, but the OSRM table has only durations")
        del draft.legs["durations"]
    if "matrix" not in draft.legs and draft.stations[0].lat_lon is None and draft.stations[0].x_y is None:
        raise InputError(
            "the stations have no coordinates, so there are no travel costs: give --matrix, "
            "or name the columns with --column lat=HEADER --column lon=HEADER"
        )
    fit_legs(draft)
    if options.depot is not None and options.roads is None and "matrix" in draft.legs and draft.depot_station is None:
        draft.notes.append("the matrix has its own row for the depot, so --depot moves it only on the map")


def _note_balance(draft: Draft) -> None:
    lacking = sum((station.target or 0) - station.bikes for station in draft.stations)
    bikes = counted(abs(lacking), "bike")
    if lacking > 0 and draft.depot.get("bikes") is None and draft.depot.get("capacity") is None:
        draft.notes.append(f"the targets need {bikes} more than the stations hold, from the depot (--depot-bikes)")
    if lacking < 0 and draft.depot.get("capacity") is None:
        draft.notes.append(f"the stations hold {bikes} more than the targets need, for the depot (--depot-capacity)")
