"""Sweeps of instances with fleets and penalties."""

from dataclasses import replace

import pytest

from gpu_psmsbr import Depot, InputError, Plan, Route, Truck, check, read_plan, write_instance
from gpu_psmsbr.model.penalty import EXPECTED_FAILURES
from gpu_psmsbr.sweeps import driver, sweep
from gpu_psmsbr.sweeps.grid import Grid, Setting
from gpu_psmsbr.sweeps.naming import city_fingerprint
from gpu_psmsbr.sweeps.plot import sweep_figure
from gpu_psmsbr.sweeps.sources import Sources
from gpu_psmsbr.sweeps.summary import SettingTotals
from tests.sweep.folders import QUICK, city, rows

pytestmark = pytest.mark.usefixtures("no_plot")

TOWN = city()
COUNT = len(TOWN.ids)
SETTING = Setting(None, None, None, "anneal", None, None, None)
FLEET = [Truck(name="North", capacity=4), Truck(name="South", capacity=9, shift_seconds=900)]


def curves(scale):
    return [[scale * (stock - docks / 2) ** 2 for stock in range(docks + 1)] for docks in TOWN.capacity.tolist()]


def test_each_feature_gives_runs_of_their_own():
    trucks = [{}, {"load": 1}, {"start": TOWN.ids[0]}, {"end": TOWN.ids[0]}, {"start": (1, 2)}, {"start": (1, 3)}]
    changes = [
        *({}, {"target_min": [0] * COUNT}, {"target_max": [0] * COUNT}, {"must_visit": [True] * COUNT}),
        *({"priority": [2] * COUNT}, {"priority": [3] * COUNT}, {"penalty": curves(1)}, {"penalty": curves(2)}),
        *({"max_visits": 1}, {"objective": "driving"}, {"start_time": "06:00"}, {"penalty_worth": 1}),
        *({"depot": replace(TOWN.depot, reloads=False)}, *({"fleet": [truck]} for truck in trucks)),
    ]
    assert len({city_fingerprint(replace(TOWN, **change)) for change in changes}) == len(changes)


def test_a_respelled_truck_is_the_same_run():
    one, other = (replace(TOWN, fleet=[Truck(shift_seconds=seconds)], depot=Depot()) for seconds in (900, 900.0))
    assert city_fingerprint(one) == city_fingerprint(other)


def test_a_number_of_trucks_takes_the_first_of_the_fleet():
    town = replace(TOWN, fleet=FLEET)
    one, two, three = (SETTING._replace(trucks=trucks).completed_by(town) for trucks in (1, 2, 3))
    assert (one.applied_to(town).fleet, one.applied_to(town).truck_capacity) == ((FLEET[0],), 4)
    assert [each.ranking_on(town) for each in (one, two)] == [each.applied_to(town).ranking for each in (one, two)]
    with pytest.raises(InputError, match="fleet lists only 2"):
        three.applied_to(town)


def test_a_setting_that_no_truck_would_take_is_refused(tmp_path):
    assert sweep(replace(TOWN, fleet=FLEET), out=tmp_path, truck_capacity=[5, 10], threads=1, **QUICK).failed == 2
    assert "every truck of the fleet has its own capacity" in rows(tmp_path)[0]["error"]


def test_a_source_is_read_with_the_sweeps_shift_and_loses_its_streets(tmp_path):
    write_instance(TOWN, tmp_path / "town.json")
    grid = Grid.checked(0, **SETTING._replace(shift_seconds=[600, 900])._asdict())
    sources = Sources([tmp_path / "town.json", replace(TOWN, streets=object())], grid, {})
    read, given = map(sources.load, sources)
    assert (read.shift_seconds, given.streets) == (900, None)


def test_the_best_plan_is_the_one_of_least_penalty():
    totals = SettingTotals(0, "town", SETTING, replace(TOWN, penalty_worth=10).ranking)
    for penalty, unmet, cost in ((5, 0, 10), (3, 9, 20), (2, 9, 40)):
        totals.add(Plan(routes=[Route([], cost)], cost=cost, unmet=unmet, penalty=penalty))
    assert totals.best.penalty == 3


def test_failures_are_plotted_against_trucks_and_resume(tmp_path, monkeypatch):
    figures = []
    monkeypatch.setattr(driver, "plot_png", lambda *arguments: figures.append(sweep_figure(*arguments)) or b"")
    town = replace(TOWN, penalty=curves(0.1), penalty_unit=EXPECTED_FAILURES, shift_seconds=600)
    options = {"out": tmp_path, "trucks": [1, 2], "threads": 1, **QUICK}
    assert "Mean expected failures" in sweep(town, **options).table
    plans = [read_plan(tmp_path / row["plan"]) for row in rows(tmp_path)]
    assert [check(replace(town, trucks=trucks), plan) for trucks, plan in enumerate(plans, 1)] == [[], []]
    assert [float(row["penalty"]) for row in rows(tmp_path)] == [plan.penalty for plan in plans]
    ax = figures[0].axes[0]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Trucks", "Expected failures")
    assert ax.lines[0].get_xydata().tolist() == [[1, plans[0].penalty], [2, plans[1].penalty]]
    assert sweep(town, **options).reused == 2
