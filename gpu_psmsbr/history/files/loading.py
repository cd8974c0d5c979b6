"""All the sources of trips, joined into one `Trips`."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gpu_psmsbr.history.files.archives import naming_errors, text_files
from gpu_psmsbr.history.files.blocks import TripTable, frame_table, is_dataframe, text_table
from gpu_psmsbr.history.files.repeats import without_repeats
from gpu_psmsbr.history.files.timestamps import DATE_ORDERS
from gpu_psmsbr.history.files.trip_columns import NoTripColumnsError
from gpu_psmsbr.history.files.trip_file import TripFile
from gpu_psmsbr.history.matching import StationMatcher, unmatched
from gpu_psmsbr.history.time_zones import TimeZones
from gpu_psmsbr.history.trips import NO_STATION, Trips
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.phrases import counted, listing, quoted
from gpu_psmsbr.support.errors import InputError

_LONGEST_NAME = 70


def load_trips(options: Options, matcher: StationMatcher, zones: TimeZones, notes: list[str]) -> Trips:
    if options.date_order not in (None, *DATE_ORDERS):
        raise InputError(f"--date-order must be dmy or mdy, not {quoted(options.date_order)}")
    files: list[TripFile] = []
    skipped: list[str] = []
    for source in options.trips if isinstance(options.trips, list | tuple) else [options.trips]:
        for name, table in _tables(source, options, skipped, notes):
            with naming_errors(name):
                file = TripFile(name, table, matcher, zones, options.date_order)
            if file.is_empty:
                skipped.append(name)
            else:
                files.append(file)
    names = listing((name[-_LONGEST_NAME:] for name in skipped), 5)  # a long path's end tells the most
    if not files:
        raise InputError(f"--trips: there are no trips in {names or 'any CSV, gzip or zip file there'}")
    if skipped:
        notes.append(f"skipped {counted(len(skipped), 'file')} with no trips as text: {names}")
    orders = [_date_order(file, files) for file in files]
    frames = [file.take_trips(order, notes) for file, order in zip(files, orders, strict=True)]
    listed = sum(map(len, frames))
    frames = without_repeats(frames)
    count = sum(map(len, frames))
    prefix = "warning: " * any(file.match.is_patchy for file in files)
    notes.append(f"{prefix}read {counted(count, 'trip')} from {counted(len(files), 'table')}; {_describe_match(files)}")
    if count < listed:
        notes.append(f"left out {counted(listed - count, 'repeat')} of trips that are listed more than once")
    return Trips(
        *(np.concatenate([frame.drop_in_place(name).to_numpy() for frame in frames]) for name in Trips._fields)
    )


def _tables(source: Any, options: Options, skipped: list[str], notes: list[str]) -> Iterator[tuple[str, TripTable]]:
    chosen = options.columns or {}
    if is_dataframe(source):
        with naming_errors("the DataFrame of trips"):
            table = frame_table(source, chosen)
        yield "the DataFrame of trips", table
        return
    if not isinstance(source, str | os.PathLike) or not str(source) or "\0" in str(source):
        raise InputError("trips must be the path of a file or a folder, a DataFrame, or a list of those")
    for file in text_files(Path(source), skipped):
        with naming_errors(file.name):
            try:
                table = text_table(file.stream, chosen, options.encoding, notes)
            except NoTripColumnsError:
                if not file.is_member:
                    raise
                skipped.append(file.name)
                continue
        yield file.name, table


def _date_order(file: TripFile, files: list[TripFile]) -> str:
    """A file that fits both orders follows the others with the same columns, if they agree."""
    if len(file.orders) == 1:
        return file.orders[0]
    alike = [other for other in files if other.headers == file.headers and other.needs_order]
    settled = {other.orders[0] for other in alike if len(other.orders) == 1}
    if len(settled) != 1:
        raise InputError(
            f"{file.name}: its dates could have the day or the month first: give --date-order dmy or --date-order mdy"
        )
    return settled.pop()


def _describe_match(files: list[TripFile]) -> str:
    labels = [label for file in files for label in file.labels]
    stations = np.concatenate([file.match.stations for file in files])
    uses = np.array([label.uses for label in labels])
    share = np.floor(1000 * uses[stations != NO_STATION].sum() / uses.sum()) / 1000
    keys = " and ".join(dict.fromkeys(file.match.key for file in files))
    others = listing(unmatched(labels, stations), 3)
    return f"{share:.1%} of their ends at stations are matched, by {keys}" + f"; not matched: {others}" * bool(others)
