"""Cost against the swept setting, and the penalty or the bikes left off target: a row of panels for each source."""

import io
import warnings
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from gpu_psmsbr.support.extras import require
from gpu_psmsbr.sweeps.summary import RunFigures, SettingTotals
from gpu_psmsbr.sweeps.table import (
    HEADINGS,
    penalty_name,
    setting_text,
    setting_value,
    shows_latest_return,
    shows_unmet,
)
from gpu_psmsbr.writers import palette, wording

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SOURCES = 12
_MOST_LINES_IN_LEGEND = 12
_MOST_TICKS = 12
_LONGEST_TITLE = 50


class _Measure(NamedTuple):
    label: str
    of: Callable[[RunFigures], float]
    from_zero: bool


_UNMET = _Measure("Bikes off target", lambda figures: figures.unmet, from_zero=True)
_LATEST_RETURN = _Measure("Last return (hours)", lambda figures: figures.latest_return / 3600, from_zero=True)
_COST = _Measure("Cost", lambda figures: figures.cost, from_zero=False)


def plot_png(all_totals: Sequence[SettingTotals], swept: Sequence[str]) -> bytes:
    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # a name in a script that the font lacks
        sweep_figure(all_totals, swept).savefig(file, format="png", dpi=120)
    return file.getvalue()


def sweep_figure(all_totals: Sequence[SettingTotals], swept: Sequence[str]) -> "Figure":
    """The first swept setting runs along x, and each mix of the others is a line. Some run must have finished."""
    finished = [totals for totals in all_totals if totals.finished]
    sources = [list(group) for _, group in groupby(finished, lambda totals: totals.source_number)]
    measures = [_UNMET] * shows_unmet(finished, swept)
    if name := penalty_name(finished):
        measures = [_Measure(name[0].upper() + name[1:], lambda figures: figures.penalty, from_zero=True)]
    measures += [_LATEST_RETURN] * shows_latest_return(finished) + [_COST]
    along, *others = sorted(swept, key=lambda name: name == "algorithm") or ["truck_capacity"]

    rows = min(len(sources), _MOST_SOURCES)
    # Not pyplot, which would open a window or keep the figure alive.
    figures = require("matplotlib.figure", extra="plot", purpose="the sweep's plot")
    figure = figures.Figure(figsize=(2.5 + 4 * len(measures), 0.6 + 3 * rows), layout="constrained")
    for panels, source in zip(figure.subplots(rows, len(measures), squeeze=False), sources, strict=False):
        for ax, measure in zip(panels, measures, strict=True):
            _draw(ax, source, measure, along, others)
        name = wording.one_line(source[0].source)
        title = name if len(name) <= _LONGEST_TITLE else f"...{name[-_LONGEST_TITLE:]}"
        panels[0].set_title(title, loc="left", parse_math=False)
        if 0 < len(panels[-1].get_legend_handles_labels()[0]) <= _MOST_LINES_IN_LEGEND:
            panels[-1].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    left_out = f" The first {rows} of {len(sources):,} sources." if rows < len(sources) else ""
    figure.supxlabel(f"Lines: the mean of the seeds. Crosses: the best plan.{left_out}", fontsize="small")
    return figure


def _draw(ax: "Axes", all_totals: list[SettingTotals], measure: _Measure, along: str, others: list[str]) -> None:
    position: Callable[[SettingTotals, str], Any] = setting_text
    if all(isinstance(setting_value(totals, along), int | float) for totals in all_totals):
        position = setting_value
        all_totals = sorted(all_totals, key=lambda totals: getattr(totals.setting, along))
    lines: dict[str, list[SettingTotals]] = {}
    for totals in all_totals:
        label = ", ".join(f"{HEADINGS[name]} {setting_text(totals, name)}" for name in others)
        lines.setdefault(label, []).append(totals)
    for number, (label, line) in enumerate(lines.items(), 1):
        x, colour = [position(totals, along) for totals in line], palette.truck_colour(number)
        means = [measure.of(totals.mean) for totals in line if totals.mean]
        ax.plot(x, means, marker="o", markersize=4, color=colour, label=label, clip_on=False)
        bests = [measure.of(totals.best) for totals in line if totals.best]
        ax.scatter(x, bests, marker="x", color=colour, linewidths=1, clip_on=False)
    ticks = {position(totals, along): setting_text(totals, along) for totals in all_totals}
    if len(ticks) <= _MOST_TICKS:
        ax.set_xticks(list(ticks), list(ticks.values()))
    if measure.from_zero and ax.dataLim.ymin >= 0:
        ax.set_ylim(0, ax.dataLim.ymax * 1.05 or 1)
    ax.yaxis.set_major_formatter("{x:,.10g}")
    ax.set_xlabel(HEADINGS[along])
    ax.set_ylabel(measure.label, parse_math=False)
    ax.grid(alpha=0.3)
