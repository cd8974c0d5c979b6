"""The terminal's table and the plot."""

import re

from gpu_psmsbr import Plan, Route
from gpu_psmsbr.model.ranking import Ranking
from gpu_psmsbr.sweeps.grid import Setting
from gpu_psmsbr.sweeps.plot import plot_png, sweep_figure
from gpu_psmsbr.sweeps.summary import SettingTotals
from gpu_psmsbr.sweeps.table import table

SETTING = Setting(1, 20, None, "anneal", None, None, None)


def tally(*results, source="town", **setting):
    """A result is (cost, bikes off target, last return)."""
    setting = SETTING._replace(**setting)
    ranking = Ranking(setting.trucks, setting.shift_seconds is not None)
    total = SettingTotals(ord(source[0]), source, setting, ranking)
    for seconds, (cost, unmet, back) in enumerate(results, 1):
        total.add(Plan(routes=[Route([], cost, back)], cost=cost, unmet=unmet, seconds=seconds))
    return total


def cells(text):
    return [re.split(r"\s{2,}", line.strip()) for line in text.splitlines()]


def curves(ax):
    return [line.get_xydata().tolist() for line in ax.lines]


def test_the_table_has_best_mean_and_seconds_for_each_setting():
    broken = tally(truck_capacity=30)
    broken.failed = 2
    assert cells(table([tally((1200, 0, None), (1001, 0, None)), broken], ["truck_capacity"])) == [
        ["Truck capacity", "Runs", "Failed", "Best cost", "Mean cost", "Seconds a run", "Source"],
        ["20", "2", "0", "1,001", "1,100.50", "1.50", "town"],
        ["30", "0", "2", "-", "-", "-", "town"],
    ]


def test_the_best_plan_is_the_best_by_the_solvers_own_order():
    results = (10, 5, 100), (30, 2, 200), (20, 2, 300)
    assert tally(*results, trucks=2, shift_seconds=600).best.cost == 20
    assert tally(*results, trucks=2).best.cost == 30


def test_the_plot_has_cost_against_the_swept_setting_for_each_source():
    tallies = [
        tally((cost, 0, None), (cost + 2, 0, None), source=source, truck_capacity=size)
        for source, size, cost in (("a", 30, 50), ("a", 10, 90), ("b", 30, 5), ("b", 10, 9))
    ]
    first, second = sweep_figure(tallies, ["truck_capacity"]).axes
    assert (first.get_xlabel(), first.get_ylabel()) == ("Truck capacity", "Cost")
    assert (curves(first), curves(second)) == ([[[10, 91], [30, 51]]], [[[10, 10], [30, 6]]])
    assert first.collections[0].get_offsets().tolist() == [[10, 90], [30, 50]]


def test_a_sweep_of_trucks_plots_bikes_off_target_with_a_line_for_each_shift():
    tallies = [
        tally((100 * trucks, 80 // trucks // hours, 1), trucks=trucks, shift_seconds=3600 * hours)
        for trucks in (1, 2, 4)
        for hours in (1, 2)
    ]
    unmet, cost = sweep_figure(tallies, ["trucks", "shift_seconds"]).axes
    assert (unmet.get_xlabel(), unmet.get_ylabel()) == ("Trucks", "Bikes off target")
    assert curves(unmet) == [[[1, 80], [2, 40], [4, 20]], [[1, 40], [2, 20], [4, 10]]]
    assert [text.get_text() for text in cost.get_legend().texts] == ["Shift (min) 60", "Shift (min) 120"]


def test_a_name_is_never_typeset_and_an_algorithm_can_be_the_axis():
    tallies = [tally((1, 0, None), source=r"$\nonsense{$ 北京", algorithm=name) for name in ("anneal", "paper")]
    assert plot_png(tallies, ["algorithm"]).startswith(b"\x89PNG")
