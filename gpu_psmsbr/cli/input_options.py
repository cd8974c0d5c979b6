"""The flags that say how to read a source, shared by every command that takes one."""

import argparse
import re
from collections.abc import Collection
from typing import Any

from gpu_psmsbr.model.instance import OBJECTIVES
from gpu_psmsbr.readers.columns import SUMMABLE
from gpu_psmsbr.readers.options import DECIMAL_MARKS, DURATIONS_UNITS, MATRIX_UNITS, ROUNDINGS, RULES


def add_input_options(parser: argparse.ArgumentParser, *, without: Collection[str] = ()) -> None:
    """`without` names the dests that the command defines itself; `read_options` leaves those out."""
    # Before Python 3.14, argparse takes the value in "--depot -33.4,-70.6" for a flag.
    vars(parser)["_negative_number_matcher"] = re.compile(r"-\.?\d")
    keywords = []
    for title, flags in _FLAGS.items():
        group = parser.add_argument_group(title)
        for flag, settings in flags.items():
            dest = settings.get("dest", flag[2:].replace("-", "_"))
            if dest not in without:
                keywords.append(group.add_argument(flag, **settings).dest)
    parser.set_defaults(input_keywords=keywords)


def read_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `read` for the flags that were given."""
    options = {name: getattr(args, name) for name in args.input_keywords if getattr(args, name) is not None}
    if "columns" in options:
        options["columns"] = _mapping(options["columns"])
    return options


def _mapping(columns: list[tuple[str, str]]) -> dict[str, str]:
    """The columns of a count that is named more than once are added."""
    mapped: dict[str, str] = {}
    for field, header in columns:
        mapped[field] = f"{mapped[field]}+{header}" if field in SUMMABLE and header and mapped.get(field) else header
    return mapped


class _OneCapacity(argparse.Action):
    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, value: Any, _: Any = None
    ) -> None:
        if getattr(namespace, self.dest) not in (None, value):
            raise argparse.ArgumentError(self, "given twice; for trucks of different sizes, use --fleet FILE")
        setattr(namespace, self.dest, value)


def minutes(text: str) -> float:
    """In seconds."""
    return 60 * number(text)


def number(text: str) -> float:
    value = float(text)
    return int(value) if value.is_integer() else value


def numbers(text: str) -> tuple[float, ...]:
    return tuple(float(part) for part in text.split(","))


def _place(text: str) -> tuple[float, ...] | str:
    try:
        return numbers(text) if "," in text else text
    except ValueError:
        return text


def _column(text: str) -> tuple[str, str]:
    field, equals, header = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected FIELD=HEADER, such as bikes=Stock, not {text!r}")
    return field.strip().lower(), header


def _flag(metavar: str, help: str, type: Any = str, **more: Any) -> dict[str, Any]:
    return {"metavar": metavar, "help": help, "type": type, **more}


def _switch(help: str) -> dict[str, Any]:
    return {"help": help, "action": "store_true", "default": None}


_FLAGS = {
    "trucks and time": {
        "--truck-capacity": _flag("N", "bikes that a truck holds", int, action=_OneCapacity),
        "--trucks": _flag("N", "number of trucks (default 1)", int),
        "--fleet": _flag("FILE", "a table with a row for each truck: capacity, shift, start, end, load, break"),
        "--shift": _flag("MINUTES", "longest time that a truck may be out", minutes, dest="shift_seconds"),
        "--stop-seconds": _flag("S", "time for each stop (default 0)", number),
        "--bike-seconds": _flag("S", "time for each bike loaded or unloaded (default 0)", number),
        "--speed": _flag("KMH", "driving speed, with costs taken as metres (default 18)", number, dest="speed_kmh"),
        "--durations": _flag("FILE", "driving times, in any form that --matrix takes"),
        "--durations-unit": _flag("UNIT", "of those times: s (default), min or h", choices=DURATIONS_UNITS),
        "--start-time": _flag("HH:MM", "when the trucks set out, so that outputs show clock times"),
        "--objective": _flag("WHAT", "after the stations' needs, minimise driving or makespan", choices=OBJECTIVES),
        "--max-visits": _flag("N", "most stops at any one station (default: no limit)", int),
    },
    "depot and stations": {
        "--depot": _flag("LAT,LON", "the depot's position, or a station's ID (default: central)", _place),
        "--depot-bikes": _flag("N", "spare bikes at the depot (default: as many as the targets need)", int),
        "--depot-capacity": _flag("N", "most bikes that the depot holds (default: as many as are left over)", int),
        "--targets": _flag("FILE", "IDs with targets, ranges or priorities (default: bikes shared out by room)"),
        "--tolerance": _flag("N", "leave alone the stations within N bikes of their target", int),
        "--weigh-by-need": _switch("serve the stations that are nearly empty or full first"),
        "--skip": _flag("ID,...", "leave these stations out", action="append"),
        "--skip-closed": _switch("leave out the stations that are closed, take no returns, or have gone silent"),
        "--area": _flag("AREA", "keep only a circle LAT,LON,KM or a box SOUTH,WEST,NORTH,EAST", numbers),
    },
    "trip history": {
        "--trips": _flag("FILE", "trips to plan for: CSV, gzip, zip or a folder; repeatable", action="append"),
        "--hours": _flag("FROM-TO", "the local hours to plan for (default 6-12)"),
        "--days": _flag("DAYS", "weekdays (default), weekends, all, or such as mon-thu or 2024-10-01..2024-10-15"),
        "--failure-worth": _flag(
            "METRES", "driving that a failure avoided is worth (default 1000 with no shift)", number
        ),
        "--time-zone": _flag(
            "ZONE", "the stations' time zone, such as Europe/Oslo (default: the feed's, or by position)"
        ),
        "--trips-time-zone": _flag("ZONE", "the zone of trip times that state none (default: local)"),
        "--date-order": _flag("ORDER", "dmy or mdy, where a date could be read both ways"),
    },
    "distances (default: great circles)": {
        "--matrix": _flag("FILE", "travel costs: CSV, .npy, a from-to list, or a router's saved reply"),
        "--matrix-unit": _flag("UNIT", "of those costs: m, km, mi, s, min or h", choices=MATRIX_UNITS),
        "--roads": _flag("FILE.osm.pbf", "an OpenStreetMap extract to drive on"),
    },
    "reading tables": {
        "--column": _flag(
            "FIELD=HEADER",
            "which column holds a field; A+B adds two; repeatable",
            _column,
            dest="columns",
            action="append",
        ),
        "--sheet": _flag("NAME", "the sheet of a workbook"),
        "--encoding": _flag("NAME", "the encoding of text that is not Unicode, such as cp1250"),
        "--decimal": _flag(
            "MARK", "the decimal mark, . or , where numbers could be read both ways", choices=DECIMAL_MARKS
        ),
    },
    "reading benchmark files": {
        "--alpha": _flag("N", "multiply stocks, targets and docks (default 1)", int),
        "--rounding": _flag("HOW", "of distances: floor (default) or nearest", choices=ROUNDINGS),
        "--rules": _flag("RULES", "published: the problem that the file's literature solves", choices=RULES),
    },
}
