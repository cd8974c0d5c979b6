"""Gives an instance penalty curves that count failed rentals and returns."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np

from gpu_psmsbr.history.coverage import covered_days
from gpu_psmsbr.history.curves import FailureCurves, best_stocks, failure_curves
from gpu_psmsbr.history.period import Period, as_date, parse_period
from gpu_psmsbr.history.reading import read_trips
from gpu_psmsbr.history.trips import Trips
from gpu_psmsbr.model import validation
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.penalty import EXPECTED_FAILURES
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.phrases import counted, listing

DEFAULT_WORTH_METRES = 1000
_DEFAULT_WORTH_LEGS = 3  # legs to the nearest station, which are a third of a kilometre in most systems
_MOST_SAMPLED_STATIONS = 200
_HISTORY_TAG = "history: "
_WORTH_NOTE = "with no shift, a failure avoided is taken to be worth"


def for_riders(instance: Instance, options: Options) -> Instance:
    """The instance with the curves of `options.trips`, if there are any, and with what a failure is worth."""
    worth = validation.unless_none(validation.positive_number, options.failure_worth, "--failure-worth")
    if options.trips is not None:
        period = parse_period(options.hours, options.days)
        notes: list[str] = []
        instance = with_failure_curves(instance, read_trips(instance, options, notes), period, notes)
        if options.time_zone is not None:
            instance = replace(instance, time_zone=str(options.time_zone))
    return with_failure_worth(instance, worth)


def with_failure_curves(instance: Instance, trips: Trips, period: Period, notes: list[str]) -> Instance:
    """The targets become the best sharing of the bikes at hand, so that the depot is not asked for any it lacks."""
    days = covered_days(trips, period, notes)
    learnt = failure_curves(trips, period, days, instance.capacity)
    notes.append(
        f"expected failures are the mean of {counted(len(days), 'day')} from {as_date(days[0])} to "
        f"{as_date(days[-1])}: {period} (--hours, --days)"
    )
    notes += _notes_on_stations(instance, learnt)
    depot, spare = instance.depot, instance.depot.bikes or 0
    most = int(instance.bikes.sum()) + sum(truck.load for truck in instance.resolved_trucks) + spare
    least = most - (spare if depot.capacity is None else depot.capacity)
    return replace(
        instance,
        penalty=tuple(learnt.curves),
        penalty_unit=EXPECTED_FAILURES,
        target=best_stocks(learnt.curves, instance.bikes, least, most),
        target_min=None,
        target_max=None,
        priority=None,
        notes=_renewed_notes(instance, notes),
    )


def with_failure_worth(instance: Instance, worth: float | None = None) -> Instance:
    """A shift bounds the driving by itself, so the default holds only without one, also if it was stored."""
    default, unit = _default_worth(instance)
    notes = tuple(note for note in instance.notes if not note.startswith(_WORTH_NOTE))
    if worth is None:
        is_stored_default = instance.penalty_worth == default and len(notes) < len(instance.notes)
        if instance.penalty_worth is not None and not is_stored_default:
            return instance
        if any(truck.shift_seconds is None for truck in instance.resolved_trucks):
            worth = default
            notes += (f"{_WORTH_NOTE} {default:,g} {unit} (--failure-worth)",)
    return replace(instance, penalty_worth=worth, notes=notes)


def _default_worth(instance: Instance) -> tuple[float, str]:
    if instance.matrix_in_metres or (instance.matrix is None and instance.lat_lon is not None):
        return DEFAULT_WORTH_METRES, "m of driving"
    nodes = np.arange(len(instance.ids) + 1)
    sample = nodes[1 :: -(-len(instance.ids) // _MOST_SAMPLED_STATIONS)]
    legs = (instance.travel_cost(node, nodes) for node in sample)
    nearest = [costs[usable].min() for costs in legs if (usable := np.isfinite(costs) & (costs > 0)).any()]
    return _DEFAULT_WORTH_LEGS * float(np.median(nearest or [1])), "of travel cost"


def _notes_on_stations(instance: Instance, learnt: FailureCurves) -> list[str]:
    labels = [f"{name} ({id_})" if name else id_ for id_, name in zip(instance.ids, instance.names, strict=True)]
    remarks = {
        "with no history, given the curve of a typical quiet station": learnt.has_none,
        "with little history, eked out with a day of a typical quiet station": learnt.has_little,
        "out of use for a time, whose days with no trips then do not count": learnt.was_closed,
    }
    is_mostly_unknown = (share := learnt.has_none.mean()) > 0.5
    most_named = 20 if is_mostly_unknown else None
    notes = [
        f"{counted(int(mask.sum()), 'station')} {remark}: {listing(compress(labels, mask), most_named)}"
        for remark, mask in remarks.items()
        if mask.any()
    ]
    if is_mostly_unknown:
        notes.append(f"warning: {share:.0%} of the stations are in no trip; give their trips too, or see --area")
    return notes


def _renewed_notes(instance: Instance, notes: list[str]) -> tuple[str, ...]:
    """The notes on the history are tagged, so that those on a later one can take their place."""
    others = [note for note in instance.notes if not note.removeprefix("warning: ").startswith(_HISTORY_TAG)]
    return (*others, *(re.sub("^(warning: )?", rf"\1{_HISTORY_TAG}", note) for note in dict.fromkeys(notes)))
