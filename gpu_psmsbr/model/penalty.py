"""What a station's final stock costs: a convex curve, of which targets, ranges and priorities are special cases."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gpu_psmsbr.model import validation
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_COST

EXPECTED_FAILURES = "expected failures"  # the `penalty_unit` of curves learnt from trips
_ROUNDING = 1e-9  # of a curve's largest value


class StockRange(NamedTuple):
    """Both ends are included."""

    low: np.ndarray
    high: np.ndarray

    def surplus(self, stocks: ArrayLike) -> np.ndarray:
        """Bikes above the range; negative below it."""
        return np.asarray(stocks) - np.clip(stocks, self.low, self.high)


class PenaltyCurves:
    """Each node's convex, piecewise linear penalty, from no bikes to its capacity. The depot's is 0 throughout.

    The breakpoints of node `i` are `first[i]` up to `first[i + 1]`. Breakpoint `b` lies at `stock[b]` bikes, where the
    penalty is `value[b]`; each further bike adds `slope[b]`, up to the next breakpoint or the capacity.
    `least` holds the stocks at which each node's penalty is least.
    """

    def __init__(
        self, capacity: np.ndarray, on_target: StockRange, priority: np.ndarray, tables: Mapping[int, np.ndarray]
    ) -> None:
        """All by node. A node's table, if it has one, outranks its range and priority."""
        low, high = on_target
        zero = np.zeros_like(low)
        kept = np.c_[low > 0, (high > low) | (capacity == 0), high < capacity]
        kept[list(tables)] = False
        ranges = np.c_[zero, low, high], np.c_[priority * low, zero, zero], np.c_[-priority, zero, priority]
        parts = [(np.nonzero(kept)[0], *(column[kept] for column in ranges))]
        parts += [_breakpoints(node, table) for node, table in tables.items()]
        node, stock, value, slope = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(node, kind="stable")
        self.stock, self.value, self.slope = stock[order], value[order].astype(float), slope[order].astype(float)
        self.first = np.searchsorted(node[order], np.arange(len(capacity) + 1))
        self._keys = (node[order] << 32) + self.stock
        low, high = np.where(priority > 0, low, 0), np.where(priority > 0, high, capacity)
        for index, table in tables.items():
            low[index], high[index] = least_stocks(table)
        self.least = StockRange(low, high)

    def at(self, nodes: ArrayLike, stocks: ArrayLike) -> np.ndarray:
        """The penalty of `nodes` ending with `stocks`, broadcast together."""
        nodes, stocks = np.asarray(nodes, np.int64), np.asarray(stocks, np.int64)
        point = np.searchsorted(self._keys, (nodes << 32) + np.maximum(stocks, 0), side="right") - 1
        return self.value[point] + self.slope[point] * (stocks - self.stock[point])

    @cached_property
    def is_whole(self) -> bool:
        """Whether every penalty is a whole number."""
        return bool((self.value % 1 == 0).all() and (self.slope % 1 == 0).all())


def target_ranges(
    target: np.ndarray, low: Sequence[int | None] | None, high: Sequence[int | None] | None, capacity: np.ndarray
) -> StockRange:
    """By station. A range outranks the target, and its missing end is 0 or the capacity."""
    if low is None and high is None:
        return StockRange(target, target)
    absent = [None] * len(target)
    ends = np.array([low or absent, high or absent], float)
    ends = np.where(np.isnan(ends).all(axis=0), target, ends)
    return StockRange(*np.where(np.isnan(ends), [0 * capacity, capacity], ends).astype(np.int64))


def least_stocks(table: np.ndarray) -> tuple[int, int]:
    """The fewest and the most bikes at which a convex table is least."""
    stocks = np.flatnonzero(table <= table.min() + 1e-12 * abs(table).max())
    return int(stocks[0]), int(stocks[-1])


def checked_table(values: Any, what: str, capacity: int) -> np.ndarray:
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list of numbers, one for each stock from 0 to the capacity")
    is_numeric = isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iuf"
    if not is_numeric or not (abs(np.asarray(values)) <= MAX_COST).all():
        values = [validation.number(value, f"{what}[{k}]", least=-MAX_COST) for k, value in enumerate(values)]
    table = np.array(values, np.float64)
    if len(table) != capacity + 1:
        raise InputError(f"{what} has {len(table)} entries, but 0 to {capacity} bikes need {capacity + 1}")
    for stock in np.flatnonzero(np.diff(table, 2) < -_ROUNDING * abs(table).max())[:1] + 1:
        around = ", ".join(f"{value:g}" for value in table[stock - 1 : stock + 2])
        raise InputError(f"{what} is not convex: from {stock - 1} to {stock + 1} bikes it goes {around}")
    return validation.read_only(table)


def checked_goals(
    given: Mapping[str, Any], bikes: np.ndarray, capacity: np.ndarray, ids: Sequence[str]
) -> dict[str, Any]:
    """The fields `target`, `target_min`, `target_max`, `priority`, `penalty` and `must_visit` of an instance.

    A station with no target gets the stock in its range that is nearest to its bikes. With no range either, its range
    is where its penalty is least.
    """
    count = len(ids)
    entries: dict[str, list[Any]] = {
        name: [None] * count if values is None else validation.per_station(values, name, count)
        for name, values in given.items()
    }
    target, low, high, tables = (entries[name] for name in ("target", "target_min", "target_max", "penalty"))
    for k in range(count):
        if target[k] is not None and low[k] is None and high[k] is None and tables[k] is None:
            continue
        owner, docks = f"station {ids[k]!r}", int(capacity[k])
        if tables[k] is not None:
            tables[k] = checked_table(tables[k], f"{owner}: penalty", docks)
            if target[k] is None and low[k] is None and high[k] is None:
                low[k], high[k] = least_stocks(tables[k])
        low[k], high[k] = _checked_range(low[k], high[k], owner, docks)
        if target[k] is None and (low[k], high[k]) != (None, None):
            target[k] = min(max(int(bikes[k]), low[k] or 0), docks if high[k] is None else high[k])
    return {
        "target": validation.counts(target, "target", ids),
        "target_min": _unless_absent(low),
        "target_max": _unless_absent(high),
        "penalty": _unless_absent(tables),
        "priority": _unless_default(entries["priority"], "priority", ids, validation.number, 1.0),
        "must_visit": _unless_default(entries["must_visit"], "must_visit", ids, validation.true_or_false, False),
    }


def _checked_range(low: Any, high: Any, owner: str, capacity: int) -> list[int | None]:
    ends = {"target_min": low, "target_max": high}
    for name, value in ends.items():
        if value is not None:
            ends[name] = validation.whole_number(value, f"{owner}: {name}")
            if value > capacity:
                raise InputError(f"{owner}: {name} {ends[name]} is above its capacity {capacity}")
    if low is not None and high is not None and low > high:
        raise InputError(f"{owner}: target_min {low} is above its target_max {high}")
    return list(ends.values())


def _unless_absent(entries: list[Any]) -> tuple[Any, ...] | None:
    return None if all(entry is None for entry in entries) else tuple(entries)


def _unless_default(entries: list[Any], name: str, ids: Sequence[str], checked: Any, default: Any) -> np.ndarray | None:
    values = [
        default if entry is None else checked(entry, f"station {id_!r}: {name}")
        for id_, entry in zip(ids, entries, strict=True)
    ]
    return None if set(values) == {default} else validation.read_only(np.array(values, type(default)))


def _breakpoints(node: int, table: np.ndarray) -> tuple[np.ndarray, ...]:
    slope = np.diff(table) if len(table) > 1 else np.zeros(1)
    stock = np.flatnonzero(np.r_[True, slope[1:] != slope[:-1]])
    return np.full(len(stock), node), stock, table[stock], slope[stock]
