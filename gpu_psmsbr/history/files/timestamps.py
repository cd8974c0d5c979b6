"""From the many spellings of a date and time to milliseconds on the local clock."""

import re
from typing import NamedTuple

import polars as pl

from gpu_psmsbr.history.time_zones import TimeZones
from gpu_psmsbr.history.trips import DAY_MS, HOUR_MS

DATE_ORDERS = ("dmy", "mdy")
EARLIEST_MS, LATEST_MS = 20 * 365 * DAY_MS, 130 * 365 * DAY_MS
_SPREADSHEET_EPOCH_DAYS = 25569
_MOST_SPELLINGS = 50

# A group is named for its strptime directive. `first` and `second` are the day and the month, in either order.
_YEAR = r"(?:(?P<Y>\d{4})|(?P<y>\d\d))"
_DATES = (
    r"(?P<Y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",
    r"(?P<Y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
    rf"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?{_YEAR}",
    rf"(?P<first>\d\d?)/(?P<second>\d\d?)/{_YEAR}",
    r"(?P<first>\d\d?)-(?P<second>\d\d?)-(?P<Y>\d{4})",
    rf"(?P<d>\d\d?)[- /]?(?P<B>[a-z]{{3,9}})[- /,]*{_YEAR}",
    r"(?P<B>[a-z]{3,9}) (?P<d>\d\d?),? (?P<Y>\d{4})",
)
_TIME = r"(?:[T ,]*(?P<H>\d\d?)[:.]?(?P<M>\d\d)(?:[:.]?(?P<S>\d\d)(?P<fraction>\.\d+)?)?\s?(?P<p>[AP]M)?)?"
_ZONE = r" ?(?:(?P<utc>Z|UTC|GMT)|(?P<offset>[+-]\d\d(?::?\d\d)?))?"
_NUMBER = re.compile(r"(?!20\d{12}$)\d+([.,]\d+)?(e\+?\d+)?")  # but not 20241031073000
_SPELLINGS = [re.compile(r"(?:(?P<A>[a-z]{3,9}),? )??" + date + _TIME + _ZONE, re.IGNORECASE) for date in _DATES]


class Spelling(NamedTuple):
    """A strptime format, with {first} and {second} left open."""

    template: str
    is_utc: bool


class TimeParser:
    """Parses one column. `needs_order` turns true once it has met a date whose day and month could be swapped."""

    def __init__(self, zones: TimeZones, *, is_utc: bool) -> None:
        self._zones = zones
        self._unstated_zone = "UTC" if is_utc else zones.of_trips
        self.needs_order = False

    def parse(self, texts: pl.Series, order: str) -> pl.Series:
        """Null where a text is no time. Nearly every file has one spelling, so the first text's is tried on all."""
        times = self._parse_like(next(filter(None, texts.head(100)), ""), texts, order)
        if not times.has_nulls():
            return times
        rest = texts.filter(times.is_null()).drop_nulls().unique(maintain_order=True)
        if rest.is_empty():
            return times
        bare = rest.str.strip_chars()
        shapes = bare.str.replace_all(r"\d", "0").str.replace_all(r"\p{L}", "a")
        examples = bare.filter(shapes.is_first_distinct()).head(_MOST_SPELLINGS)
        parsed = pl.select(pl.coalesce(self._parse_like(example, bare, order) for example in examples)).to_series()
        return times.fill_null(texts.replace_strict(rest, parsed, default=None, return_dtype=pl.Int64))

    def _parse_like(self, example: str, texts: pl.Series, order: str) -> pl.Series:
        if _NUMBER.fullmatch(example):
            return self._parse_numbers(texts.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False))
        if (spelling := _spelling_of(example)) is None:
            return pl.repeat(None, len(texts), dtype=pl.Int64, eager=True)
        self.needs_order |= "{first}" in spelling.template
        first, second = ("%d", "%m") if order == "dmy" else ("%m", "%d")
        form = spelling.template.format(first=first, second=second)
        times = texts.str.to_datetime(form, time_unit="ms", strict=False, cache="%S" not in form).dt.epoch("ms")
        # %Y takes 17 for the year 17, so a two-digit year is left to its own spelling.
        times = pl.select(pl.when(times > -LATEST_MS).then(times)).to_series()
        return self._on_local_clock(times, "UTC" if spelling.is_utc else self._unstated_zone)

    def _parse_numbers(self, numbers: pl.Series) -> pl.Series:
        """Unix time in seconds or a finer unit, or a spreadsheet's count of days. Only one gives a likely year."""

        def likely(ms: pl.Series) -> pl.Expr:
            return pl.when(ms.is_between(EARLIEST_MS, LATEST_MS)).then(ms).round().cast(pl.Int64)

        unix, days = pl.select(
            unix=pl.coalesce(likely(numbers * scale) for scale in (1e3, 1, 1e-3, 1e-6)),
            days=likely(((numbers - _SPREADSHEET_EPOCH_DAYS) * DAY_MS / 1000).round() * 1000),
        )
        return self._on_local_clock(unix, "UTC").fill_null(self._on_local_clock(days, self._unstated_zone))

    def _on_local_clock(self, ms: pl.Series, zone: str | None) -> pl.Series:
        if zone is None or ms.null_count() == len(ms):
            return ms
        # A zone's offset changes only on a quarter of an hour, so it is looked up once for each.
        quarter = ms - ms % (HOUR_MS // 4)
        distinct = quarter.drop_nulls().unique()
        stated = distinct.cast(pl.Datetime("ms")).dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null")
        local = stated.dt.convert_time_zone(self._zones.local).dt.replace_time_zone(None).dt.epoch("ms")
        return ms + quarter.replace_strict(distinct, local - distinct, default=None)


def _spelling_of(text: str) -> Spelling | None:
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if match is None:
        return None
    # polars is five times as fast with a format of fixed widths and no offset.
    digits = len(match["fraction"] or ".") - 1
    special = {
        "first": "{first}",
        "second": "{second}",
        "H": "%I" if match["p"] else "%H",
        "fraction": f".%{digits}f" if digits in (3, 6, 9) else "%.f",
        "offset": match["offset"] if match["offset"] == "+00:00" else "%#z",
        "utc": match["utc"],
    }
    for name in sorted((name for name, part in match.groupdict().items() if part), key=match.start, reverse=True):
        text = text[: match.start(name)] + special.get(name, f"%{name}") + text[match.end(name) :]
    return Spelling(text, bool(match["utc"] or match["offset"]))
