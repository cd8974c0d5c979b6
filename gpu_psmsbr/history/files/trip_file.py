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
        self._label_blocks: list[pl.DataFrame] = []
        self._rows = 0
        row = table.first_row
        for block in table.blocks:
            self._add(self._tidy(block.with_row_index("row", row)))
            row += block.height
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

    def _tidy(self, block: pl.DataFrame) -> pl.DataFrame:
        """Blank cells become null. Blank rows go, and so do the headers of files that were joined end to end."""
        cell = pl.col(pl.String).str.strip_chars()
        block = block.with_columns(cell).with_columns(
            pl.when(~pl.col(pl.String).is_in(_BLANKS)).then(pl.col(pl.String))
        )
        is_header = pl.col("start_time").eq_missing(self.headers["start_time"].strip())
        block = block.filter(pl.any_horizontal(pl.col(pl.String).is_not_null()) & ~is_header)
        for side in SIDES:
            if f"{side}_date" in block:
                date, time = pl.col(f"{side}_date"), pl.col(f"{side}_time")
                is_bare = time.str.contains(r"^\d\d?:")
                block = block.with_columns(
                    pl.when(is_bare).then(date + " " + time).otherwise(time).alias(f"{side}_time")
                )
        absent = [name for name in ("trip_id", "start_id", "start_name", "end_id", "end_name") if name not in block]
        return block.with_columns(pl.lit(None, pl.String).alias(name) for name in absent)

    def _add(self, block: pl.DataFrame) -> None:
        self._rows += block.height
        hashes = block.select(
            pl.when(pl.col("trip_id").is_not_null()).then(pl.col("trip_id").hash()),
            *(_label_hash(side).alias(f"{side}_station") for side in SIDES),
        )
        for side in SIDES:
            labels = block.select(id=f"{side}_id", name=f"{side}_name", hash=hashes[f"{side}_station"])
            counts = labels.group_by("hash").agg(pl.first("id", "name"), uses=pl.len().cast(pl.Int64))
            # Through Python, since a few of polars' strings would keep the whole block's text in memory.
            self._label_blocks.append(pl.DataFrame(counts.to_dict(as_series=False), counts.schema))
        sound = {}
        times = None
        for order, dated in self._by_order.items():
            if times is None or self.needs_order:
                times = pl.DataFrame(
                    {f"{side}_time": self._parsers[side].parse(block[f"{side}_time"], order) for side in SIDES}
                )
            self._keep(dated, block, times.hstack(hashes))
            length = times["end_time"] - times["start_time"]
            sound[order] = times["start_time"].count() + length.is_between(0, DAY_MS).sum()
        # The wrong order makes a thirteenth month, or a ride of a month out of one that crosses midnight.
        self._by_order = {order: self._by_order[order] for order in sound if sound[order] == max(sound.values())}

    def _keep(self, dated: DatedTrips, block: pl.DataFrame, trips: pl.DataFrame) -> None:
        faults = {
            "start_time": ~trips["start_time"].is_between(EARLIEST_MS, LATEST_MS).fill_null(False),
            "end_time": trips["end_time"].is_null() & block["end_time"].is_not_null(),
        }
        is_faulty = faults["start_time"] | faults["end_time"]
        if is_faulty.any():
            k = is_faulty.arg_true()[0]
            column = "start_time" if faults["start_time"][k] else "end_time"
            fault = f"row {block['row'][k]}, where {quoted(self.headers[column])} is {quoted(block[column][k] or '')}"
            dated.first_fault = dated.first_fault or fault
            dated.unreadable += int(is_faulty.sum())
            trips = trips.filter(~is_faulty)
        # When the clocks go back, a trip may end up to an hour before it began. An earlier end stands for none.
        has_ended = pl.col("end_time") >= pl.col("start_time") - HOUR_MS
        dated.blocks.append(trips.with_columns(pl.when(has_ended).then("end_time").otherwise(NO_TIME)))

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
        labels = pl.concat(self._label_blocks).group_by("hash").agg(pl.first("id", "name"), pl.sum("uses"))
        labels = labels.filter(pl.col("id").is_not_null() | pl.col("name").is_not_null()).fill_null("")
        self._label_blocks = []
        self._label_hashes = labels["hash"]
        self.labels = [Label(*row) for row in labels.select(Label._fields).iter_rows()]
        self.match: Match = matcher.match(self.labels)


def _label_hash(side: str) -> pl.Expr:
    return pl.col(f"{side}_id").hash(1) ^ pl.col(f"{side}_name").hash(2)
