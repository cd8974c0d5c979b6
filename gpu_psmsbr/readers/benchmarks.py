"""The two benchmark formats of the literature."""

import re
from itertools import islice

import numpy as np

from gpu_psmsbr.model import validation
from gpu_psmsbr.readers.draft import Draft, Station, TravelTable
from gpu_psmsbr.readers.matrices.grids import MAX_TEXT_SIDE
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.phrases import quoted
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_BIKES, MAX_COST, MAX_TEXT_VALUES

_HALF_FULL = 10  # the literature's stations hold 10 of 20 bikes, times alpha


def is_pdtsp(text: str) -> bool:
    return "NODE_COORD_SECTION" in text[:4096].upper()


def is_city(text: str) -> bool:
    """A lone count on the first line, and nothing but numbers after it."""
    head = text[:4096].strip()
    return bool(re.match(r"\d+[ \t]*[\r\n]", head) and re.fullmatch(r"[\d\s.eE+-]+", head))


def read_pdtsp(text: str, options: Options) -> Draft:
    """Hernández-Pérez and Salazar-González's files. Node 1 is both the depot and a station."""
    text = text.upper()
    if (metric := _header(text, "EDGE_WEIGHT_TYPE") or "EUC_2D") != "EUC_2D":
        raise InputError(f"EDGE_WEIGHT_TYPE must be EUC_2D, not {quoted(metric)}")
    count = _whole(_header(text, "DIMENSION"), "DIMENSION", least=1, most=MAX_TEXT_SIDE)
    points = _section(text, "NODE_COORD_SECTION", count, 2)
    demands = _demands(_section(text, "DEMAND_SECTION", count, 1)[:, 0])
    alpha = validation.whole_number(1 if options.alpha is None else options.alpha, "alpha", least=1)
    stations = [
        Station(f"s{k}", alpha * _HALF_FULL, alpha * (_HALF_FULL + demand), 2 * alpha * _HALF_FULL, x_y=(x, y))
        for k, (demand, (x, y)) in enumerate(zip(demands, points.tolist(), strict=True), 1)
    ]
    x, y = np.vstack([points[:1], points]).T
    distances = np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
    rounding = options.rounding or ("nearest" if options.rules else "floor")
    draft = _draft(stations, np.floor(distances + (0.5 if rounding == "nearest" else 0)))
    draft.heeded |= {"alpha", "rounding"}
    draft.depot = {"x": x[0], "y": y[0]}
    if (capacity := _header(text, "CAPACITY")) is not None:
        draft.settings["truck_capacity"] = _whole(capacity, "CAPACITY", least=1)
    if options.rules:
        _apply_published_rules(draft, reloads=False)
    return draft


def read_city(text: str, options: Options) -> Draft:
    """Dell'Amico, Hadjicostantinou, Iori and Novellani's files: n, n demands, the truck's capacity, the matrix.

    A demand is target minus bikes. A station at the depot evens out the total, and no station has spare docks.
    """
    count = _whole(text[:4096].split()[0], "the number of nodes", least=2, most=MAX_TEXT_SIDE)
    expected = 2 + count + count**2
    try:
        values = np.fromiter((float(word[0]) for word in islice(re.finditer(r"\S+", text), MAX_TEXT_VALUES)), float)
    except ValueError as error:
        raise InputError(f"a city benchmark holds only numbers: {str(error)[:100]}") from error
    if len(values) != expected:
        raise InputError(f"a city benchmark of {count} nodes has {expected:,} numbers, but this has {len(values):,}")
    demands = _demands(values[1 : count + 1])
    demands[0] = -sum(demands[1:])
    stations = [Station(f"s{k}", max(-need, 0), max(need, 0), abs(need)) for k, need in enumerate(demands, 1)]
    matrix = values[count + 2 :].reshape(count, count)
    np.fill_diagonal(matrix, 0)
    nodes = [0, *range(count)]
    draft = _draft(stations, matrix[np.ix_(nodes, nodes)])
    draft.settings["truck_capacity"] = values[count + 1]
    if options.rules:
        _apply_published_rules(draft, reloads=True)
    return draft


def _apply_published_rules(draft: Draft, *, reloads: bool) -> None:
    """Every station exactly once, from a depot that gives and takes any load.

    Node 1 is then the depot alone: its demand is what the others leave over. With `reloads`, each trip from the depot
    stands for one of the literature's trucks.
    """
    del draft.stations[0]
    for station in draft.stations:
        station.must_visit = True
    ample = sum(abs((station.target or 0) - station.bikes) for station in draft.stations)
    draft.depot |= {"bikes": ample, "capacity": 2 * ample, "reloads": reloads}
    draft.settings["max_visits"] = 1
    draft.heeded.add("rules")


def _draft(stations: list[Station], matrix: np.ndarray) -> Draft:
    ids: list[str | None] = [station.id for station in stations]
    return Draft(
        stations, ids, legs={"matrix": TravelTable(matrix, "matrix", [None, *ids])}, is_exact=True, is_benchmark=True
    )


def _demands(values: np.ndarray) -> list[int]:
    return [validation.whole_number(value, f"node {k}: demand", least=-MAX_BIKES) for k, value in enumerate(values, 1)]


def _header(text: str, key: str) -> str | None:
    match = re.search(rf"(?:^|[\r\n])[ \t]*{key}[ \t]*:[ \t]*(\S+)", text[:4096])
    return match[1] if match else None


def _whole(word: str | None, what: str, *, least: int, most: int = MAX_BIKES) -> int:
    if word is None:
        raise InputError(f"there is no {what}")
    return validation.whole_number(int(word) if re.fullmatch(r"\d{1,18}", word) else word, what, least=least, most=most)


def _section(text: str, name: str, count: int, width: int) -> np.ndarray:
    """The section's `width` values for each node, in the order of the nodes' numbers."""
    match = re.search(rf"{name}[ \t]*:?([\d\s.E+-]*)", text)
    if match is None:
        raise InputError(f"there is no {name}")
    size = count * (width + 1)
    words = match[1].removesuffix("E").split(maxsplit=size)  # that E begins the next keyword
    try:
        table = np.array(words, np.float64).reshape(count, width + 1)
    except ValueError as error:
        raise InputError(f"{name} must have {count} lines of {width + 1} numbers, as DIMENSION says") from error
    table = table[table[:, 0].argsort()]
    if (table[:, 0] != np.arange(1, count + 1)).any() or abs(table).max() > MAX_COST:
        raise InputError(f"{name} must list each node from 1 to {count} once, with values up to {MAX_COST:.0e}")
    return table[:, 1:]
