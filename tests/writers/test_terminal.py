from dataclasses import replace

import pytest

from gpu_psmsbr import Depot, random_instance
from gpu_psmsbr.writers import summary
from gpu_psmsbr.writers.report import report_text
from tests.writers import plans


def test_one_truck_gets_its_stops():
    plan = plans.one_truck(algorithm="anneal", backend="cpu", seed=0, population=8, generations=1200, seconds=0.5)
    assert summary(plan).splitlines() == [
        "Line: 3 stations, 1 truck of 4 bikes",
        "  Distance  6.7 km (cost 6672)",
        "  Work      4 stops, 5 bikes moved",
        "  Result    every station ends on target",
        "  Search    anneal, cpu back end, seed 0, population 8, 1,200 generations, 0.50 s",
        "",
        "  Stop  Pick up  Drop off  Load  Station",
        "     1        4               4  Café Nord",
        "     2                  4     0  Harbour",
        "     3        1               1  Café Nord",
        "     4                  1     0  Harbour",
    ]


def test_a_fleet_gets_a_line_per_truck_and_what_stays_unmet():
    assert summary(plans.small_fleet()).splitlines() == [
        "Line: 3 stations, 3 trucks of 4 bikes, a shift of 30 min",
        "  Distance  8.9 km (cost 8896)",
        "  Work      4 stops, 4 bikes moved, 2 of 3 trucks used",
        "  Time      done after 20 min",
        "  Result    4 bikes off target (12 at the start): not enough time for 2, no bikes to bring for 2",
        "",
        "  Truck  Stops  Bikes  Distance  Back after",
        "      1      2      3    4.4 km  20 min",
        "      3      2      1    4.4 km  18 min",
        "",
        "  Off target                Why  Station",
        "   2 too few  no bikes to bring  Harbour",
        "  1 too many    not enough time  Café Nord",
        "   1 too few    not enough time  Harbour",
    ]


def test_a_lack_of_room_is_named():
    instance = plans.on_the_equator(target=[8, 0, 0], depot=Depot(bikes=0, capacity=0))
    assert "1 too many  no room elsewhere  Station C" in summary(plans.plan_of(instance, []))


def test_one_timed_truck_gets_arrival_times():
    assert "     2  0:17                  4     0  Harbour" in summary(
        plans.one_truck(plans.on_the_equator(stop_seconds=600))
    )


@pytest.mark.parametrize(
    ("bound", "line"),
    [
        (21, "optimal: the lower bound meets the cost"),
        (14, "gap 33.34%: no route can save more (lower bound 14)"),
        (20.9999, "gap 0.01%"),
        (0, "gap 100.00%"),
    ],
)
def test_the_gap_is_rounded_up_and_only_a_proof_is_optimal(bound, line):
    text = summary(plans.without_coordinates(lower_bound=bound))
    assert f"  Cost      21\n  Bound     {line}" in text
    assert ("optimal" in text) == (bound == 21)


def test_a_saved_plan_that_does_not_fit_its_instance_is_not_called_optimal():
    plan = plans.without_coordinates(lower_bound=21)
    stale = replace(plan, instance=replace(plan.instance, truck_capacity=3))
    for text in (summary(stale), report_text(stale)):
        assert "not valid for this instance" in text and "optimal" not in text


def test_a_long_route_fits_a_screen():
    plan = plans.greedy_plan(replace(random_instance(300), names=["long " * 100] * 300))
    lines = summary(plan).splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 100
    assert lines[-1] == f"  ... and {len(plan.routes[0].stops) - 15} more"


def test_users_text_cannot_steer_the_terminal():
    text = summary(replace(plans.awkward(), backend="\x1b[2J"))
    assert text.replace("\n", "").isprintable()
    assert "[31mred next 2J" in text
