"""Valid plans made without the search, so that these tests are quick and their figures stay put."""

from dataclasses import replace

import numpy as np

from gpu_psmsbr import Depot, Instance, check, example_town
from gpu_psmsbr.model.assemble import Tour, assemble_plan

AWKWARD_NAMES = (
    "=1+1",
    "<script>window.ran = true</script>",
    '</script><img src=x onerror="window.ran = true">',
    "<!--<script>",
    "{{ 7 * 7 }} &amp; ]]>",
    'Quay, "Old"; =2+2',
    "\x1b[31mred\x07\x00\r\nnext\x9b2J\u202e",
    "half a pair \ud83d",
    r"$\frac$ and $5",
    "محطة دبي",
)


def plan_of(instance, *routes, **run):
    """Each route is a list of (node, bikes taken)."""
    plan = assemble_plan(instance, [Tour(*np.array(route, np.int64).reshape(-1, 2).T) for route in routes], **run)
    assert check(instance, plan) == []
    return plan


def greedy_plan(instance, **run):
    """One truck after another drives to the nearest station where it can do something."""
    surplus = instance.stocks.bikes - instance.stocks.target
    return plan_of(instance, *(_greedy_route(instance, surplus) for _ in range(instance.trucks)), **run)


def _greedy_route(instance, surplus):
    route, here, load, clock = [], 0, 0, 0
    while len(useful := np.flatnonzero(takes := surplus.clip(-load, instance.truck_capacity - load))):
        node = useful[instance.travel_cost(here, useful).argmin()]
        clock += instance.travel_seconds(here, node) + instance.stop_seconds + instance.bike_seconds * abs(takes[node])
        if clock + instance.travel_seconds(node, 0) > (instance.shift_seconds or np.inf):
            break
        route.append([node, takes[node]])
        here, load, surplus[node] = node, load + takes[node], surplus[node] - takes[node]
    for stop in reversed(route):  # what is still on board is never picked up
        kept = min(load, max(stop[1], 0))
        stop[1], load, surplus[stop[0]] = stop[1] - kept, load - kept, surplus[stop[0]] + kept
    return [stop for stop in route if stop[1]]


def on_the_equator(**changes):
    """The depot and three stations, a hundredth of a degree (1,112 m) apart."""
    instance = Instance(
        bikes=[8, 0, 1],
        target=[3, 5, 1],
        capacity=[10, 10, 10],
        truck_capacity=4,
        ids=["A", "0002", "C"],
        names=["Café Nord", "Harbour", None],
        lat_lon=[(0, 30.01), (0, 30.02), (0, 30.03)],
        depot=Depot(lat=0, lon=30),
        name="Line",
    )
    return replace(instance, **changes)


def one_truck(instance=None, **run):
    return plan_of(instance or on_the_equator(), [(1, 4), (2, -4), (1, 1), (2, -1)], **run)


def small_fleet():
    """Truck 2 stays at home. Of Harbour's 7 missing bikes, 2 do not exist and 1 is left for lack of time."""
    instance = on_the_equator(
        target=[3, 7, 1],
        depot=Depot(lat=0, lon=30, bikes=0, capacity=0),
        trucks=3,
        shift_seconds=1800,
        stop_seconds=60,
        bike_seconds=30,
    )
    return plan_of(instance, [(1, 3), (2, -3)], [], [(1, 1), (2, -1)])


def without_coordinates(**run):
    matrix = [[0, 5, 7], [5, 0, 3], [7, 3, 0]]
    return one_truck(Instance([8, 0], [3, 5], [10, 10], 4, matrix, ids=["A", "B"]), **run)


def nothing_to_do():
    return plan_of(on_the_equator(target=[8, 0, 1]), [])


def town_fleet():
    return greedy_plan(replace(example_town(), trucks=3, shift_seconds=3600, stop_seconds=120, bike_seconds=30))


def awkward():
    """Every awkward name is a station's name and its ID, and a note. The last station is left off target."""
    count = len(AWKWARD_NAMES)
    instance = Instance(
        bikes=[2, 0] * (count // 2),
        target=[0, 2] * (count // 2 - 1) + [0, 3],
        capacity=[5] * count,
        truck_capacity=4,
        ids=AWKWARD_NAMES,
        names=AWKWARD_NAMES,
        lat_lon=[(48 + k / 100, 11 + k % 3 / 100) for k in range(count)],
        depot=Depot(bikes=0, capacity=0),
        name="</title><script>window.ran = true</script>\x1b]0;$\\frac$",
        notes=AWKWARD_NAMES,
    )
    return plan_of(instance, [(node, 2 if node % 2 else -2) for node in range(1, count + 1)])


NORTH, SOUTH = (0.01, 30.01), (-0.01, 30.02)


def mixed_fleet(names=("North", "7", "Idle", "Van"), **changes):
    """One truck starts loaded on the road and takes a break, one has an open end, one stays, and one only drives."""
    terms = [
        {"capacity": 6, "load": 2, "start": NORTH, "break_seconds": 900, "break_after_seconds": 600},
        {"capacity": 3, "start": "C", "open_end": True, "may_end_loaded": True, "shift_seconds": 1800},
        {},
        {"start": "C", "end": SOUTH},
    ]
    settings = {
        "target": [None, 6, 1],
        "target_min": [2, None, None],
        "target_max": [3, None, None],
        "priority": [1, 2.5, 1],
        "must_visit": [False, False, True],
        "fleet": [truck | {"name": name} for truck, name in zip(terms, names, strict=True)],
        "shift_seconds": 3600,
        "stop_seconds": 60,
        "start_time": "23:50",
    }
    return plan_of(on_the_equator(**settings | changes), [(1, 3), (2, -5)], [(3, 0), (1, 2)], [], [])


def with_failures(**run):
    """Expected failures fall from 9 to 2, of which 1.5 are at Harbour."""
    curves = [[abs(stock - best) * each + least for stock in range(11)] for best, each, least in _FAILURES]
    instance = on_the_equator(target=None, penalty=curves, penalty_unit="expected failures", shift_seconds=3600)
    return plan_of(instance, [(1, 4), (2, -4)], **run)


_FAILURES = ((4, 0.25, 0.5), (5, 1.5, 0), (1, 1, 0))
