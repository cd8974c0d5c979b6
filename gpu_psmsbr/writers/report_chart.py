"""Laying a `Chart` out in SVG coordinates. As SVG it prints sharply and needs no script."""

import math
from bisect import bisect_right
from itertools import pairwise
from typing import NamedTuple

from gpu_psmsbr.writers.curves import Chart

_WIDTH, _HEIGHT, _STRIP_HEIGHT = 900, 170, 115
_LEFT, _RIGHT, _TOP, _BELOW = 72, 880, 16, 38
_STEPS_PER_STRIP = 300
_MOST_STRIPS = 8


class Axis(NamedTuple):
    """Values from `low` to `high` lie from `start` to `end` in the picture."""

    low: float
    high: float
    start: int
    end: int

    def place(self, value: float) -> float:
        return round(self.start + (self.end - self.start) * (value - self.low) / (self.high - self.low), 1)

    def ticks(self, most: int, least_step: float = 0) -> list[tuple[float, str]]:
        """The place and text of round values: multiples of 1, 2 or 5 times a power of ten."""
        rough = max((self.high - self.low) / most, least_step)
        power = 10 ** math.floor(math.log10(rough))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
        decimals = max(0, -math.floor(math.log10(step)))
        multiples = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(self.place(k * step), f"{k * step:,.{decimals}f}") for k in multiples]


class Drawing(NamedTuple):
    chart: Chart
    width: int
    height: int
    x: Axis
    y: Axis
    path: str


def drawing(chart: Chart, height: int = _HEIGHT) -> Drawing:
    curve = chart.curve
    heights = curve.y if chart.level is None else [*curve.y, chart.level]
    low, high = min(heights), max(heights)
    margin = 0 if chart.counts else 0.08 * (high - low) or 0.05 * abs(high) or 1
    below = margin if chart.level is None else 3 * margin  # room for the level's label
    x = Axis(curve.x[0], curve.x[-1] if curve.x[-1] > curve.x[0] else curve.x[0] + 1, _LEFT, _RIGHT)
    y = Axis(
        0 if chart.counts else low - below if low < 0 else max(low - below, 0), high + margin, height - _BELOW, _TOP
    )
    steps = "".join(f"H{x.place(along)}V{y.place(value)}" for along, value in zip(curve.x, curve.y, strict=True))
    return Drawing(chart, _WIDTH, height, x, y, f"M{x.start} {y.place(curve.y[0])}{steps}")


def strips(chart: Chart) -> list[Drawing]:
    """A long curve wrapped like lines of text, since on one line its steps would merge into a block."""
    curve = chart.curve
    count = min(math.ceil(len(curve.x) / _STEPS_PER_STRIP), _MOST_STRIPS)
    if count == 1:
        return [drawing(chart)]
    drawings = []
    for start, end in pairwise(curve.x[-1] * k / count for k in range(count + 1)):
        first, last = bisect_right(curve.x, start), bisect_right(curve.x, end)
        part = curve._replace(x=[start, *curve.x[first:last], end], y=[*curve.y[first - 1 : last], curve.y[last - 1]])
        drawings.append(drawing(chart._replace(curve=part), _STRIP_HEIGHT))
    return drawings
