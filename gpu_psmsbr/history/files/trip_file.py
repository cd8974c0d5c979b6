"""One table's trips: their times parsed, and their stations matched."""

from dataclasses import dataclass, field

import polars as pl

from gpu_psmsbr.history.files.blocks import TripTable
from gpu_psmsbr.history.files.timestamps import DATE_ORDERS, EARLIEST_MS, LATEST_MS, TimeParser
from gpu_psmsbr.history.files.trip_columns import SIDES, is_in_utc
from gpu_psmsbr.history.matching import Label, Match, StationMatcher
from gpu_psmsbr.history.time_zones import TimeZones
from gpu_psmsbr.history.trips import DAY_MS, HOUR_MS, NO_STATION, NO_TIME
from gpu_psmsbr.readers.phrases import counted, quoted
from gpu_psmsbr.support.errors import InputError

_BLANKS = ["", "NULL", "null", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NaT", "None", "<NA>", "\\N", "-"]
_MOST_UNREADABLE = 0.01


@dataclass
class DatedTrips:
    """A table's trips under one order of day and month. `first_fault` describes the first unreadable time."""

    blocks: list[pl.DataFrame] = field(default_factory=list)
    unreadable: int = 0
    first_fault: str = ""


class TripFile:
    """Reads the table at once. `orders` has the orders of day and month that fit it: two only if that matters."""

    def __init__(
        self, name: str, table: TripTable, matcher: StationMatcher, zones: TimeZones, order: str | None
    ) -> None:
        self.name, self.headers = name, table.headers
        self._parsers = {side: TimeParser(zones, is_utc=is_in_utc(table.headers[f"{side}_time"])) for side in SIDES}
        self._by_order = {each: DatedTrips() for each in ([order] if order else DATE_ORDERS)}
        self._label_texts: dict[int, tuple[str, str]] = {}
        row = table.first_row
        for block in table.blocks:
            self._add(_completed(block.with_row_index("row", row)))
            row += block.height
        dated = self._by_order[self.orders[0]]
        self._rows = dated.unreadable + sum(map(len, dated.blocks))
        if self._rows:
            self._require_times()
            self._match(matcher)

    @property
    def is_empty(self) -> bool:
        return not self._rows

    @property
    def needs_order(self) -> bool:
        return any(parser.needs_order for parser in self._parsers.values())

    @property
    def orders(self) -> list[str]:
        return list(self._by_order)[: 2 if self.needs_order else 1]

    def take_trips(self, order: str, notes: list[str]) -> pl.DataFrame:
        """The fields of `Trips`, and `trip_id` as a hash. The file gives them up, to save memory."""
        dated = self._by_order[order]
        self._by_order = {order: DatedTrips()}
        if dated.unreadable:
            rows = counted(dated.unreadable, "row")
            notes.append(f"{self.name}: left out {rows} with an unreadable time; the first is {dated.first_fault}")
        station = pl.col("start_station", "end_station").replace_strict(
            self._label_hashes, self.match.stations, default=NO_STATION, return_dtype=pl.Int32
        )
        return pl.concat([dated.blocks.pop(0).with_columns(station) for _ in range(len(dated.blocks))], rechunk=False)

    def _add(self, block: pl.DataFrame) -> None:
        hashes = block.select(
            pl.when(~pl.col("trip_id").is_in(_BLANKS)).then(pl.col("trip_id").hash()),
            *(_label_hash(side).alias(f"{side}_station") for side in SIDES),
        )
        soundness = {}
        trips = None
        for order, dated in self._by_order.items():
            if trips is None or self.needs_order:
                times = {f"{side}_time": self._parsers[side].parse(block[f"{side}_time"], order) for side in SIDES}
                trips, faults = self._split_off_faults(block, hashes.with_columns(**times))
            dated.blocks.append(trips)
            dated.unreadable += faults.height
            dated.first_fault = dated.first_fault or self._describe_first(faults)
            soundness[order] = trips.height + (trips["end_time"] - trips["start_time"]).is_between(0, DAY_MS).sum()
        # The wrong order makes a thirteenth month, or a ride of a month out of one that crosses midnight.
        best = max(soundness.values())
        self._by_order = {order: dated for order, dated in self._by_order.items() if soundness[order] == best}
        self._add_labels(block, hashes)

    def _split_off_faults(self, block: pl.DataFrame, trips: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The trips with readable times, and the rows of the others."""
        has_start = trips["start_time"].is_between(EARLIEST_MS, LATEST_MS).fill_null(False)
        is_doubtful = ~has_start | trips["end_time"].is_null()
        doubtful = block.with_columns(has_start=has_start).filter(is_doubtful).with_columns(_tidied(pl.col(pl.String)))
        bad_ends = doubtful.filter("has_start", pl.col("end_time").is_not_null())
        # Blank rows are no faults, nor are the headers of files that were joined end to end.
        is_header = pl.col("start_time").eq_missing(self.headers["start_time"].strip())
        is_blank = pl.all_horizontal(pl.col(pl.String).is_null())
        faults = pl.concat([doubtful.filter(~pl.col("has_start") & ~is_header & ~is_blank), bad_ends]).sort("row")
        if faults.height or not has_start.all():
            trips = trips.filter(has_start & ~block["row"].is_in(bad_ends["row"].implode()))
        # When the clocks go back, a trip may end up to an hour before it began. An earlier end stands for none.
        has_ended = pl.col("end_time") >= pl.col("start_time") - HOUR_MS
        return trips.with_columns(pl.when(has_ended).then("end_time").otherwise(NO_TIME)), faults

    def _describe_first(self, faults: pl.DataFrame) -> str:
        if faults.is_empty():
            return ""
        fault = faults.row(0, named=True)
        column = "end_time" if fault["has_start"] else "start_time"
        return f"row {fault['row']}, where {quoted(self.headers[column])} is {quoted(fault[column] or '')}"

    def _add_labels(self, block: pl.DataFrame, hashes: pl.DataFrame) -> None:
        for side in SIDES:
            labels = block.select(id=f"{side}_id", name=f"{side}_name", hash=hashes[f"{side}_station"])
            known = pl.Series(list(self._label_texts), dtype=pl.UInt64).implode()
            new = labels.filter(~pl.col("hash").is_in(known)).unique("hash")
            # As Python's strings, since even a few of polars' would keep the whole block's text in memory.
            for id_, name, key in new.with_columns(_tidied(pl.col(pl.String)).fill_null("")).iter_rows():
                self._label_texts[key] = id_, name

    def _require_times(self) -> None:
        dated = self._by_order[self.orders[0]]
        if dated.unreadable > _MOST_UNREADABLE * self._rows:
            order = f", with dates read as {self.orders[0]} (--date-order)" * self.needs_order
            raise InputError(
                f"{dated.unreadable:,} of {counted(self._rows, 'row')} have no readable date and time{order}; "
                f"the first is {dated.first_fault}. Write times as in 2024-10-31 07:30:00"
            )
        if 2 * sum((block["start_time"] % DAY_MS == 0).sum() for block in dated.blocks) > self._rows:
            raise InputError(
                f"{quoted(self.headers['start_time'])} has dates, but no times of day; see --column start_time=HEADER"
            )

    def _match(self, matcher: StationMatcher) -> None:
        blocks = self._by_order[self.orders[0]].blocks
        counts = pl.concat(block[f"{side}_station"].alias("hash").value_counts() for block in blocks for side in SIDES)
        totals = counts.group_by("hash").sum().sort("hash").iter_rows()
        uses = {key: count for key, count in totals if any(self._label_texts[key])}
        self._label_hashes = pl.Series(list(uses), dtype=pl.UInt64)
        self.labels = [Label(*self._label_texts[key], count) for key, count in uses.items()]
        self.match: Match = matcher.match(self.labels)


def _completed(block: pl.DataFrame) -> pl.DataFrame:
    """With a date that has its own column joined to its time, and with nulls for the fields that the table lacks."""
    for side in SIDES:
        if f"{side}_date" in block:
            date, time = pl.col(f"{side}_date").str.strip_chars(), pl.col(f"{side}_time").str.strip_chars()
            joined = pl.when(time.str.contains(r"^\d\d?:")).then(date + " " + time).otherwise(time)
            block = block.with_columns(joined.alias(f"{side}_time"))
    absent = [name for name in ("trip_id", "start_id", "start_name", "end_id", "end_name") if name not in block]
    return block.with_columns(pl.lit(None, pl.String).alias(name) for name in absent)


def _tidied(cells: pl.Expr) -> pl.Expr:
    bare = cells.str.strip_chars()
    return pl.when(~bare.is_in(_BLANKS)).then(bare)


def _label_hash(side: str) -> pl.Expr:
    return pl.col(f"{side}_id").hash(1) ^ pl.col(f"{side}_name").hash(2)
