"""Applying the options of `read` to what the source says."""

from gpu_psmsbr.model.penalty import EXPECTED_FAILURES
from gpu_psmsbr.readers import instance_json, places
from gpu_psmsbr.readers.draft import Draft
from gpu_psmsbr.readers.fleet import read_fleet
from gpu_psmsbr.readers.matrices.fitting import set_travel
from gpu_psmsbr.readers.options import TRIP_OPTIONS, Options, flag_of
from gpu_psmsbr.readers.phrases import counted
from gpu_psmsbr.readers.stations.closures import settle_closures, skip_stations
from gpu_psmsbr.readers.targets.given import take_targets, target_columns
from gpu_psmsbr.readers.targets.need import weigh_by_need
from gpu_psmsbr.readers.targets.sharing import set_targets
from gpu_psmsbr.support.errors import InputError

_ONLY_FOR = {
    "columns": "tables and feeds",
    "sheet": "workbooks, and JSON or XML with several lists",
    "encoding": "text files",
    "decimal": "tables and matrices",
    "alpha": "1-PDTSP files",
    "rounding": "1-PDTSP files",
    "rules": "benchmark files",
    "matrix_unit": "a matrix",
    "durations_unit": "a table of durations",
    "skip_closed": "stations that the source marks as closed or stale",
} | dict.fromkeys(TRIP_OPTIONS, "--trips")


def apply_options(draft: Draft, options: Options) -> None:
    """All but those about trips, which need the finished instance."""
    draft.require_stations()
    _set_trucks(draft, options)
    draft.depot |= {
        name.removeprefix("depot_"): value for name, value in options.given("depot_bikes", "depot_capacity").items()
    }
    if options.depot is not None:
        places.place_depot(draft, options.depot)
    _choose_stations(draft, options)
    if options.targets is not None:
        take_targets(target_columns(options, draft.notes), options, draft)
    set_travel(draft, options)
    set_targets(draft, options)
    if options.weigh_by_need:
        weigh_by_need(draft)
    places.note_depot(draft, sets_costs=options.matrix is None)
    if not draft.is_exact:
        places.note_far_clusters(draft)
    if options.trips is None and (not draft.is_exact or options.given("skip", "area", "fleet", "depot_bikes")):
        _note_balance(draft)
    _note_idle_options(draft, options)


def _set_trucks(draft: Draft, options: Options) -> None:
    if options.fleet is not None:
        read_fleet(options, draft)
    draft.settings |= options.given(*instance_json.SETTINGS, "objective", "max_visits", "start_time")
    trucks = draft.trucks
    if trucks and options.trucks not in (None, len(trucks)):
        raise InputError(f"--trucks is {options.trucks}, but the fleet lists {len(trucks)}: give one or the other")
    if trucks and all(truck.capacity for truck in trucks):
        draft.settings.setdefault("truck_capacity", None)
    if "truck_capacity" not in draft.settings:
        raise InputError("the source has no truck_capacity: say how many bikes a truck holds with --truck-capacity")
    for keyword, flag, own in (
        ("truck_capacity", "--truck-capacity", "capacity"),
        ("shift_seconds", "--shift", "shift_seconds"),
    ):
        if options.given(keyword) and trucks and all(getattr(truck, own) for truck in trucks):
            draft.notes.append(f"{flag} has no effect: each truck of the fleet has its own")


def _choose_stations(draft: Draft, options: Options) -> None:
    positions = {station.id: station.lat_lon for station in draft.stations}
    if options.area is not None:
        places.keep_area(draft, options.area)
    if options.skip is not None:
        skip_stations(draft, options.skip)
    settle_closures(draft, skip_closed=bool(options.skip_closed))
    # A truck may stand at a station that is left out.
    kept = {station.id for station in draft.stations}
    for truck in draft.settings.get("fleet", ()):
        for end in ("start", "end"):
            if isinstance(id_ := truck.get(end), str) and id_ not in kept:
                truck[end] = positions.get(id_) or id_


def _note_balance(draft: Draft) -> None:
    if any(
        station.target is None or (station.target_min, station.target_max) != (None, None) for station in draft.stations
    ):
        return
    lacking = sum((station.target or 0) - station.bikes for station in draft.stations) - draft.bikes_on_board
    bikes, holders = counted(abs(lacking), "bike"), "stations and trucks" if draft.bikes_on_board else "stations"
    if lacking > 0 and draft.depot.get("bikes") is None and draft.depot.get("capacity") is None:
        draft.notes.append(f"the targets need {bikes} more than the {holders} hold, from the depot (--depot-bikes)")
    if lacking < 0 and draft.depot.get("capacity") is None:
        draft.notes.append(f"the {holders} hold {bikes} more than the targets need, for the depot (--depot-capacity)")
    if isinstance(stock := draft.depot.get("bikes"), int) and stock > max(lacking, 0):
        draft.notes.append(
            f"the targets need {max(lacking, 0):,} of the depot's {counted(stock, 'bike')}, so the rest stay there; "
            "to bring them out, give --targets that add up to more"
        )


def _note_idle_options(draft: Draft, options: Options) -> None:
    heeded = set(draft.heeded)
    if options.given("targets", "fleet", "matrix", "durations", "trips"):
        heeded |= {"encoding", "decimal"}
    if options.given("targets", "trips"):
        heeded.add("columns")
    if options.trips is not None:
        heeded.update(TRIP_OPTIONS)
    if draft.settings.get("penalty_unit") == EXPECTED_FAILURES:
        heeded.add("failure_worth")
    if "matrix" in draft.legs and options.roads is None:
        heeded.add("matrix_unit")
    if "durations" in draft.legs:
        heeded.add("durations_unit")
    for keyword in options.given(*_ONLY_FOR):
        if keyword not in heeded:
            draft.warn(f"{flag_of(keyword)} has no effect here: it applies only to {_ONLY_FOR[keyword]}")
