"""Matplotlib plots for notebooks. Each draws on `ax`, or on a new figure, and returns the axes."""

import math
from typing import TYPE_CHECKING

import numpy as np

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan, require_plan
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.extras import require
from gpu_psmsbr.writers import palette, wording
from gpu_psmsbr.writers.curves import Chart, load_charts, progress_charts
from gpu_psmsbr.writers.itinerary import Itinerary, driven_line, east_north, instance_of, itineraries
from gpu_psmsbr.writers.outcomes import counts_failures, remaining_failures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NUMBERED_STOPS = 80
_MOST_TRUCKS_IN_LEGEND = 20
_MOST_OVERLAID_CURVES = 4
_LANE_FILL = 0.8  # the share of its lane that the largest truck fills


def plot_route(plan: Plan, ax: "Axes | None" = None) -> "Axes":
    """Each truck's route, with its pickups and drop-offs sized by the bikes handled."""
    instance = instance_of(plan)
    if instance.node_positions is None:
        raise InputError("plot_route needs each station's lat and lon, or x and y")
    ax, points = _axes(ax, (8, 6)), east_north(instance, instance.node_positions)
    trips = itineraries(plan)
    marker_area = min(60, max(6, 4000 / len(points)))
    is_labelled = (instance.trucks > 1 or instance.fleet) and instance.trucks <= _MOST_TRUCKS_IN_LEGEND
    for trip in trips:
        label = _literal(wording.truck_title(trip)) if is_labelled else None
        line = east_north(instance, driven_line(instance, trip))
        ax.plot(*line.T, color=palette.truck_colour(trip.number), linewidth=1, label=label, zorder=2)
    x, y = points[1 : 1 + len(instance.ids)].T
    ax.scatter(x, y, s=marker_area / 6, color=palette.IDLE, linewidths=0)
    _draw_stops(ax, trips, points, marker_area)
    _draw_starts_and_ends(ax, trips, points)
    _draw_what_remains(ax, plan, instance, points, marker_area)
    x, y = points[0]
    ax.scatter(x, y, s=60, marker="s", color=palette.INK, edgecolors="white", label="Depot", zorder=5)

    if instance.lat_lon is None:
        ax.set(xlabel="x", ylabel="y", aspect=1)
    else:
        ax.set(xlabel="Longitude", ylabel="Latitude", aspect=1 / max(math.cos(math.radians(points[0, 1])), 0.01))
    ax.ticklabel_format(useOffset=False)
    ax.set_title(_literal(f"{wording.title(instance)}: {wording.cost(instance, plan.cost)}"))
    _legend(ax)
    return ax


def plot_load(plan: Plan, ax: "Axes | None" = None) -> "Axes":
    """The bikes on board each truck along its way, under the truck's capacity. A large fleet gets a lane a truck."""
    charts = load_charts(instance_of(plan), itineraries(plan))
    return _draw_charts(charts, ax) if len(charts) <= _MOST_OVERLAID_CURVES else _draw_lanes(charts, ax)


def plot_progress(plan: Plan, ax: "Axes | None" = None) -> "Axes":
    """What the search minimises first, as it went: the penalty, the makespan, or the cost above its lower bound."""
    require_plan(plan)
    if not plan.history:
        raise InputError("this plan has no history: only one that comes straight from solve does")
    return _draw_charts(progress_charts(plan)[:1], ax)


def _axes(ax: "Axes | None", inches: tuple[float, float]) -> "Axes":
    if ax is not None:
        return ax
    pyplot = require("matplotlib.pyplot", extra="plot", purpose="plotting")
    return pyplot.subplots(figsize=inches, layout="constrained")[1]


def _draw_stops(ax: "Axes", trips: list[Itinerary], points: np.ndarray, marker_area: float) -> None:
    from matplotlib.patheffects import withStroke

    stops = [visit for trip in trips for visit in trip.stops]
    most = max((visit.pickup + visit.dropoff for visit in stops), default=0)
    for action, marker, colour in (("pick up", "^", palette.PICKUP), ("drop off", "v", palette.DROPOFF)):
        if chosen := [visit for visit in stops if visit.action == action]:
            areas = [marker_area * (0.5 + 1.5 * (visit.pickup + visit.dropoff) / most) for visit in chosen]
            x, y = points[[visit.node for visit in chosen]].T
            ax.scatter(x, y, s=areas, marker=marker, color=colour, lw=0, label=action.capitalize(), zorder=3)
    if len(stops) <= _MOST_NUMBERED_STOPS:
        numbers: dict[int, list[str]] = {}
        for trip in trips:
            prefix = f"{trip.number}-" if len(trips) > 1 else ""
            for visit in trip.stops:
                numbers.setdefault(visit.node, []).append(f"{prefix}{visit.number}")
        halo = [withStroke(linewidth=1.5, foreground="white")]
        for node, texts in numbers.items():
            text = ", ".join(texts)
            ax.annotate(text, points[node], (4, 4), textcoords="offset points", fontsize=7, path_effects=halo)


def _draw_starts_and_ends(ax: "Axes", trips: list[Itinerary], points: np.ndarray) -> None:
    for index, marker, label in ((0, "D", "Start"), (-1, "X", "End")):
        if away := [trip for trip in trips if trip.visits[index].node]:
            x, y = points[[trip.visits[index].node for trip in away]].T
            colours = [palette.truck_colour(trip.number) for trip in away]
            ax.scatter(x, y, s=90, marker=marker, c="none", edgecolors=colours, label=label, zorder=4)


def _draw_what_remains(ax: "Axes", plan: Plan, instance: Instance, points: np.ndarray, marker_area: float) -> None:
    if failing := remaining_failures(plan):
        x, y = points[[each.node for each in failing]].T
        areas = [10 * marker_area * each.penalty / failing[0].penalty for each in failing]
        ax.scatter(x, y, s=areas, color=palette.OFF_TARGET, alpha=0.3, lw=0, label="Expected failures")
    elif plan.shortfalls and not counts_failures(instance):
        x, y = points[[instance.node_of[item.station] for item in plan.shortfalls]].T
        ax.scatter(x, y, s=marker_area, c="none", edgecolors=palette.OFF_TARGET, lw=0.6, label="Left off target")


def _draw_charts(charts: list[Chart], ax: "Axes | None") -> "Axes":
    """On top of each other. Levels that differ take their curves' colours."""
    ax = _axes(ax, (8, 3))
    if not charts:
        return ax
    for curve in (chart.curve for chart in charts):
        ax.step(curve.x, curve.y, where="post", color=curve.colour, linewidth=1.2, label=_literal(curve.label))
    is_shared = len({chart.level for chart in charts}) == 1
    for k, chart in enumerate(charts[:1] if is_shared else charts):
        if chart.level is not None:
            colour, label = palette.IDLE if is_shared else chart.curve.colour, None if k else chart.level_label
            ax.axhline(chart.level, color=colour, linestyle="--", linewidth=1, label=label)
    if charts[0].counts:
        ax.locator_params(axis="y", integer=True)
    ax.set(xlabel=charts[0].x_label, ylabel=charts[0].y_label)
    ax.set_xlim(left=0)
    _legend(ax)
    return ax


def _draw_lanes(charts: list[Chart], ax: "Axes | None") -> "Axes":
    ax = _axes(ax, (8, min(1 + 0.35 * len(charts), 30)))
    floors, most = -np.arange(len(charts)), max(chart.level or 1 for chart in charts)
    for floor, curve in zip(floors, (chart.curve for chart in charts), strict=True):
        tops = floor + _LANE_FILL * np.array(curve.y) / most
        ax.fill_between(curve.x, floor, tops, step="post", color=curve.colour, linewidth=0.5)
    ax.set_yticks(floors + _LANE_FILL / 2, [_literal(chart.curve.label) for chart in charts])
    ax.set(xlabel=charts[0].x_label, ylabel=f"{charts[0].y_label}, 0 to {most:,}")
    ax.set(xlim=(0, None), ylim=(floors[-1] - (1 - _LANE_FILL), 1))
    return ax


def _literal(text: str) -> str:
    """Matplotlib would typeset what stands between two dollar signs as a formula."""
    return text.replace("$", r"\$")


def _legend(ax: "Axes") -> None:
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
