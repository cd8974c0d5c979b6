"""Trucks that differ, and penalties, in the summary, the sheet, GeoJSON, GPX and the plots."""

import csv
import io
import json
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

from gpu_psmsbr import plot_load, plot_progress, plot_route, summary
from gpu_psmsbr.writers.geojson import geojson_text
from gpu_psmsbr.writers.sheet import sheet_text
from tests.writers import plans
from tests.writers.test_gpx import GPX, parsed, texts


@pytest.fixture
def ax():
    return Figure().subplots()


def sheet(plan):
    return list(csv.DictReader(io.StringIO(sheet_text(plan).removeprefix("\ufeff"))))


def features(plan, kind):
    return [each for each in json.loads(geojson_text(plan))["features"] if each["properties"]["kind"] == kind]


def values(rows, *keys):
    return [tuple(row.get("properties", row)[key] for key in keys) for row in rows]


def test_the_summary_of_a_mixed_fleet():
    assert summary(plans.mixed_fleet()).splitlines()[:11] == [
        "Line: 3 stations, 4 trucks of 3 to 6 bikes, shifts that differ, setting out at 23:50",
        "  Penalty   2.5 (20 at the start)",
        "  Result    1 bike off target (11 at the start): not enough time",
        "  Distance  8.2 km (cost 8245)",
        "  Work      4 stops, 7 bikes moved, 3 of 4 trucks used",
        "  Time      done after 32 min, at 00:22",
        "",
        "  Truck  Stops  Bikes  Distance        Done after  Break  Route",
        "  North      2      5    4.4 km  32 min, at 00:22  23:59  Position 0.01000, 30.01000 with 2 to Depot",
        "      7      2      2    2.2 km   9 min, at 23:59         Station C to Café Nord with 2 (open end)",
        "    Van      0      0    1.6 km   5 min, at 23:55         Station C to Position -0.01000, 30.02000",
    ]


@pytest.mark.parametrize(("due", "line", "clock"), [(60, 1, "06:01"), (300, 2, "06:04"), (1000, 5, "06:15")])
def test_a_break_stands_between_the_stops_that_it_separates(due, line, clock):
    fleet = [{"break_seconds": 600, "break_after_seconds": due}]
    plan = plans.one_truck(plans.on_the_equator(fleet=fleet, start_time="06:00"))
    rows = sheet(plan)
    assert [row["action"] for row in rows].index("break") == line
    assert [row["clock"] for row in rows] == sorted(row["clock"] for row in rows)
    assert "Break of 10 min" in summary(plan).splitlines()[-6 + line] and clock in summary(plan).splitlines()[-6 + line]


def test_the_summary_leads_with_expected_failures_and_says_nothing_of_targets():
    lines = summary(plans.with_failures()).splitlines()
    assert lines[1] == "  Failures  expected failures: 9 before, 2 after (78% fewer)"
    assert lines[-2:] == [
        "              7.5    1.5          4  Harbour",
        "              1.5    0.5          4  Café Nord",
    ]
    assert "target" not in "".join(lines)


@pytest.mark.parametrize(
    ("changes", "result"),
    [
        ({"target_min": [2, 5, 0], "target_max": [3, 9, 1]}, "every station ends within its target range"),
        ({"notes": ["left out 1 station closed: 'D'"]}, "every planned station ends on target; others were left out"),
        ({"notes": ["warning: room is unknown"]}, "no bike is off target if the input was read rightly"),
        ({"penalty": [list(range(11))] * 3}, "0 stations left empty or full (1 at the start)"),
    ],
)
def test_every_station_is_said_to_end_on_target_only_if_that_is_asked_and_known(changes, result):
    text = summary(plans.one_truck(plans.on_the_equator(**changes)))
    assert f"  Result    {result}" in text and "every station ends on target" not in text


def test_a_saved_plan_that_omits_its_totals_is_not_taken_to_be_on_target():
    assert "4 bikes off target" in summary(replace(plans.small_fleet(), unmet=0, shortfalls=[]))


def test_warnings_come_first():
    plan = plans.one_truck(plans.on_the_equator(notes=["plain", "warning: room is unknown"]))
    assert summary(plan).splitlines()[1] == "  Warning   room is unknown"


def test_the_sheet_gains_columns_only_for_format_2():
    rows = sheet(plans.mixed_fleet())
    assert list(rows[0])[:12] == list(sheet(plans.small_fleet())[0])
    assert values(rows, "truck_name", "stop", "action", "station", "load", "clock", "break") == [
        ("North", "0", "start", "", "2", "23:50:00", ""),
        ("North", "1", "pick up", "A", "5", "23:53:42", ""),
        ("North", "2", "drop off", "'0002", "0", "23:58:25", ""),
        ("North", "", "break", "", "0", "23:59:25", "0:15:00"),
        ("North", "3", "end", "", "0", "00:21:50", ""),
        ("7", "0", "start", "C", "0", "23:50:00", ""),
        ("7", "1", "visit", "C", "0", "23:50:00", ""),
        ("7", "2", "pick up", "A", "2", "23:58:25", ""),
        ("7", "3", "end", "A", "2", "23:59:25", ""),
        ("Van", "0", "start", "C", "0", "23:50:00", ""),
        ("Van", "1", "end", "", "0", "23:55:15", ""),
    ]
    goals = values(rows[1:3], "final_bikes", "target_min", "target_max", "priority", "penalty")
    assert goals == [("3", "2", "3", "1.0", "0.0"), ("5", "6", "6", "2.5", "2.5")]
    assert sum(float(row["leg"]) for row in rows) == plans.mixed_fleet().cost


def test_geojson_has_each_trucks_own_line_ends_and_break_and_each_stations_outcome():
    plan = plans.mixed_fleet()
    routes = features(plan, "route")
    assert [route["geometry"]["coordinates"] for route in routes] == [
        [[30.01, 0.01], [30.01, 0], [30.02, 0], [30, 0]],
        [[30.03, 0], [30.03, 0], [30.01, 0]],
        [[30.03, 0], [30.02, -0.01]],
    ]
    terms = values(routes, "truck_name", "capacity", "load", "open_end")
    assert terms == [("North", 6, 2, False), ("7", 3, 0, True), ("Van", 4, 0, False)]
    assert values(features(plan, "end"), "station", "load") == [(None, 0), ("A", 2), (None, 0)]
    assert values(features(plan, "break"), "truck", "after_stop", "seconds", "clock") == [(1, 2, 900, "23:59:25")]
    outcomes = values(features(plan, "station"), "final_bikes", "target_min", "penalty_before", "penalty")
    assert outcomes == [(3, 2, 5, 0), (5, 6, 15, 2.5), (1, 1, 0, 0)]


def test_gpx_names_the_trucks_and_stops_at_an_open_end():
    routes = parsed(plans.mixed_fleet()).findall(f"{GPX}rte")
    assert texts(routes, "name") == ["North", "Truck 7", "Van"]
    north, open_ended, _ = (route.findall(f"{GPX}rtept") for route in routes)
    assert texts(open_ended, "type") == ["start", "visit", "pick up"]
    assert texts(north, "desc")[2].startswith("0 on board, at 23:58, station 0002, then a break of 15 min from 23:59")


def test_trucks_names_stay_text(ax):
    plan = plans.mixed_fleet(("=1+1", "\x1b[2J<b>", "", r"_$\frac$"))
    assert sheet(plan)[0]["truck_name"] == "'=1+1"
    assert summary(plan).replace("\n", "").isprintable()
    assert texts(parsed(plan).findall(f"{GPX}rte"), "name")[1] == "Truck [2J<b>"
    plot_load(plan, ax).figure.savefig(io.BytesIO(), format="png", dpi=20)
    assert len(ax.get_legend().get_texts()) == 4


def test_plots_show_starts_ends_and_each_trucks_capacity(ax):
    marks = {
        points.get_label(): points.get_offsets().tolist() for points in plot_route(plans.mixed_fleet(), ax).collections
    }
    assert (marks["Start"][0], marks["End"]) == ([30.01, 0.01], [[30.01, 0], [30.02, -0.01]])
    ax.clear()
    assert [line.get_ydata()[0] for line in plot_load(plans.mixed_fleet(), ax).lines] == [2, 0, 0, 6, 3, 4]


def test_progress_is_that_of_what_the_search_minimises(ax):
    plan = plans.with_failures(history=[(0, 0), (1, 5000)], penalty_history=[(0, 9), (1, 3)], seconds=2)
    assert plot_progress(plan, ax).lines[0].get_xydata().tolist() == [[0, 9], [1, 3], [2, 2]]
    assert ax.get_ylabel() == "Expected failures"
    ax.clear()
    priced = replace(plan, instance=replace(plan.instance, penalty_worth=1000))
    assert list(plot_progress(priced, ax).lines[0].get_ydata()) == pytest.approx([9, 8, 2 + plan.cost / 1000])
    ax.clear()
    assert (
        plot_progress(plans.one_truck(history=[(0, 9000)], penalty_history=[(0, 0)]), ax).get_ylabel()
        == "Distance (km)"
    )


def test_a_fleet_that_serves_everything_shows_when_it_is_done(ax):
    histories = {"history": [(0, 9000)], "penalty_history": [(0, 0)], "makespan_history": [(0, 1800)]}
    plan = plans.one_truck(plans.on_the_equator(objective="makespan"), **histories)
    assert list(plot_progress(plan, ax).lines[0].get_ydata()) == [30, plan.routes[0].seconds / 60]
    assert ax.get_ylabel() == "Minutes until done"
