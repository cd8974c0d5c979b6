"""Tables of costs or times written as a list, with a row for each leg: from, to, and how far or how long."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.readers import cells
from gpu_psmsbr.readers.delimited import Row
from gpu_psmsbr.readers.matrices.grids import MAX_TEXT_SIDE, as_cost
from gpu_psmsbr.readers.phrases import listing, quoted
from gpu_psmsbr.readers.units import METRES, SECONDS, unit_in
from gpu_psmsbr.support.errors import InputError

_END = "(?:station)?(?:{})(?:station|node|stop|point)?(?:id|code|number)?"
_FROM = re.compile(_END.format("from|origin|orig|source|src|start|input|von|de|depart|origine|origen|desde|van|i"))
_TO = re.compile(_END.format("to|destination|dest|target|dst|end|nach|ziel|vers|arrivee|destino|hasta|naar|j|a"))
_DISTANCE = re.compile("dist|length|entfernung|strecke|longueur|afstand")
_DURATION = re.compile("time|durat|duree|temps|dauer|zeit|tiempo|duracion|tijd")
_MOST_COLUMNS = 20


class Measure(NamedTuple):
    """One column of the list, as a square table."""

    values: np.ndarray
    unit: str | None


class LegList(NamedTuple):
    labels: list[str]
    costs: Measure | None
    times: Measure | None


def end_columns(headers: Sequence[Any]) -> tuple[int, int] | None:
    """Where the two ends of a leg stand, if these are the headers of a list."""
    names = [cells.simplified(header) for header in headers]
    origin = next((k for k, name in enumerate(names) if _FROM.fullmatch(name)), None)
    destination = next((k for k, name in enumerate(names) if _TO.fullmatch(name) and k != origin), None)
    return (
        None if origin is None or destination is None or not 3 <= len(names) <= _MOST_COLUMNS else (origin, destination)
    )


def read_leg_list(headers: list[str], rows: Iterable[Row], ends: tuple[int, int], mark: str | None) -> LegList:
    """A leg that is not listed is NaN."""
    measured = _measure_columns(headers, ends)
    places: dict[str, int] = {}
    legs: dict[tuple[int, ...], list[float | None]] = {}
    for number, row in rows:
        if row == headers or (cells.says_total(row[0]) and row[0] not in places and all(map(cells.is_blank, row[1:2]))):
            continue
        row = row + [None] * (len(headers) - len(row))
        labels = [cells.as_text(row[k]) for k in ends]
        if not all(labels) or not all(map(cells.is_blank, row[len(headers) :])):
            raise InputError(f"row {number} must have both ends of a leg, and {len(headers)} cells as the header has")
        values = [None if k is None else as_cost(row[k], f"row {number}: {quoted(headers[k])}", mark) for k in measured]
        if legs.setdefault(tuple(places.setdefault(label, len(places)) for label in labels), values) != values:
            raise InputError(f"row {number}: the leg {listing(labels)} is listed twice, with different values")
    if not 2 <= len(places) <= MAX_TEXT_SIDE:
        raise InputError(f"a list of legs must join 2 to {MAX_TEXT_SIDE:,} places")
    origins, destinations = np.array(list(legs)).T
    measures: list[Measure | None] = [None, None]
    for kind, column in enumerate(measured):
        if column is not None:
            table = np.full((len(places), len(places)), np.nan)
            table[origins, destinations] = [values[kind] for values in legs.values()]
            measures[kind] = Measure(table, unit_in(headers[column]))
    return LegList(list(places), *measures)


def _measure_columns(headers: list[str], ends: tuple[int, int]) -> list[int | None]:
    """The column of costs and that of times. A lone column of no known kind holds costs."""
    others = [k for k, header in enumerate(headers) if k not in ends and header]
    distances, times = (
        [k for k in others if unit_in(headers[k]) in units or pattern.search(cells.simplified(headers[k]))]
        for units, pattern in ((METRES, _DISTANCE), (SECONDS, _DURATION))
    )
    costs = distances if distances or times else others
    if len(costs) > 1 or len(times) > 1 or costs == times:
        raise InputError(
            "a list of legs needs one column of distances, one of times, or one of each, such as from, to, km, "
            f"minutes; this has {listing(headers)}"
        )
    return [costs[0] if costs else None, times[0] if times else None]
