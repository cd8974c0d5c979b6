"""Matplotlib plots for notebooks. Each draws on `ax`, or on a new figure, and returns the axes."""

import math
from typing import TYPE_CHECKING

import numpy as np

from gpu_psmsbr.model.plan import Plan, require_plan
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.extras import require
from gpu_psmsbr.writers import palette, wording
from gpu_psmsbr.writers.curves import Chart, load_chart, progress_chart
from gpu_psmsbr.writers.itinerary import Itinerary, instance_of, itineraries, map_positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NUMBERED_STOPS = 80
_MOST_TRUCKS_IN_LEGEND = 20
_MOST_OVERLAID_CURVES = 4
_LANE_FILL = 0.8  # the share of its lane that a full truck takes


def plot_route(plan: Plan, ax: "Axes | None" = None) -> "Axes":
    """Each truck's route, with its pickups and drop-offs sized by the bikes handled."""
    instance = instance_of(plan)
    points = map_positions(instance)
    if points is None:
        raise InputError("plot_route needs each station's lat and lon, or x and y")
    ax = _axes(ax, (8, 6))
    trips = itineraries(plan)
    marker_area = min(60, max(6, 4000 / len(points)))
    for trip in trips:
        label = f"Truck {trip.truck}" if 1 < instance.trucks <= _MOST_TRUCKS_IN_LEGEND else None
        path = points[[visit.node for visit in trip.visits]]
        ax.plot(*path.T, color=palette.truck_colour(trip.truck), linewidth=1, label=label, zorder=2)
    ax.scatter(points[1:, 0], points[1:, 1], s=marker_area / 6, color=palette.IDLE, linewidths=0)
    _draw_stops(ax, trips, points, marker_area)
    if plan.shortfalls:
        x, y = points[[instance.node_of[item.station] for item in plan.shortfalls]].T
        ax.scatter(x, y, s=marker_area, c="none", edgecolors=palette.OFF_TARGET, lw=0.6, label="Left off target")
    x, y = points[0]
    ax.scatter(x, y, s=60, marker="s", color=palette.INK, edgecolors="white", label="Depot", zorder=5)

    if instance.lat_lon is None:
        ax.set(xlabel="x", ylabel="y", aspect=1)
    else:
        ax.set(xlabel="Longitude", ylabel="Latitude", aspect=1 / max(math.cos(math.radians(points[0, 1])), 0.01))
    ax.ticklabel_format(useOffset=False)
    # Without parse_math=False, a name with two dollar signs would be typeset as a formula.
    ax.set_title(f"{wording.title(instance)}: {wording.cost(instance, plan.cost)}", parse_math=False)
    _legend(ax)
    return ax


def plot_load(plan: Plan, ax: "Axes | None" = None) -> "Axes":
    """The bikes on board each truck along its way, under the truck's capacity. A large fleet gets a lane a truck."""
    chart = load_chart(instance_of(plan), itineraries(plan))
    return _draw_chart(chart, ax) if len(chart.curves) <= _MOST_OVERLAID_CURVES else _draw_lanes(chart, ax)


def plot_progress(plan: Plan, ax: "Axes | None" = None) -> "Axes":
    """The best plan's cost as the search went, above the lower bound if the plan has one."""
    require_plan(plan)
    if not plan.history:
        raise InputError("this plan has no history: only one that comes straight from solve does")
    return _draw_chart(progress_chart(plan), ax)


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
            prefix = f"{trip.truck}-" if len(trips) > 1 else ""
            for visit in trip.stops:
                numbers.setdefault(visit.node, []).append(f"{prefix}{visit.number}")
        halo = [withStroke(linewidth=1.5, foreground="white")]
        for node, texts in numbers.items():
            text = ", ".join(texts)
            ax.annotate(text, points[node], (4, 4), textcoords="offset points", fontsize=7, path_effects=halo)


def _draw_chart(chart: Chart, ax: "Axes | None") -> "Axes":
    ax = _axes(ax, (8, 3))
    for curve in chart.curves:
        ax.step(curve.x, curve.y, where="post", color=curve.colour, linewidth=1.2, label=curve.label)
    if chart.level is not None:
        ax.axhline(chart.level, color=palette.IDLE, linestyle="--", linewidth=1, label=chart.level_label)
    if chart.counts:
        ax.locator_params(axis="y", integer=True)
    ax.set(xlabel=chart.x_label, ylabel=chart.y_label)
    ax.set_xlim(left=0)
    _legend(ax)
    return ax


def _draw_lanes(chart: Chart, ax: "Axes | None") -> "Axes":
    assert chart.level is not None
    ax = _axes(ax, (8, min(1 + 0.35 * len(chart.curves), 30)))
    floors = -np.arange(len(chart.curves))
    for floor, curve in zip(floors, chart.curves, strict=True):
        tops = floor + _LANE_FILL * np.array(curve.y) / chart.level
        ax.fill_between(curve.x, floor, tops, step="post", color=curve.colour, linewidth=0.5)
    ax.set_yticks(floors + _LANE_FILL / 2, [curve.label for curve in chart.curves])
    ax.set(xlabel=chart.x_label, ylabel=f"{chart.y_label}, 0 to {chart.level:,}")
    ax.set(xlim=(0, None), ylim=(floors[-1] - (1 - _LANE_FILL), 1))
    return ax


def _legend(ax: "Axes") -> None:
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
