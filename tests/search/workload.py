"""Short runs that between them take every path of the one-truck kernels, and give the same on any back end."""

import hashlib
from dataclasses import replace
from functools import cache

import numpy as np

from gpu_psmsbr import random_instance, solve
from gpu_psmsbr.search.one_truck.shapes import Shape

from .cities import lopsided, with_depot_at_a_station
from .spy import HOT, spying

_ROWS = [f"{routes}.{field}" for routes in ("population", "elite") for field in ("nodes", "loads", "costs")]


def traced(instance, backend, steering, **options):
    """The plan's routes, and a digest of the rows after each round: a plan alone can agree by luck."""
    trace = []

    def watch(device, job, params):
        fields = (*_ROWS, "drafts.costs", "drafts.lengths", "partition.pieces", "merger.chosen", "steps")
        trace.append({field: hashlib.sha256(device.read(job, field)).hexdigest()[:12] for field in fields})

    with spying(watch, **steering):
        plan = solve(instance, backend=backend, seed=2**40 + 1, **options)
    assert plan.backend == backend
    assert trace
    return plan.routes, trace


def searches(backend, effort):
    """`effort` caps a row's work in a round."""
    cool, hot = {"most_effort": effort}, HOT | {"most_effort": effort}
    crowded, one_way = random_instance(14, truck_capacity=3, seed=1), lopsided(45, truck_capacity=6)
    twinned = with_depot_at_a_station(random_instance(20, truck_capacity=9))
    brief, points = hot | {"most_effort": effort // 4}, random_instance(520, seed=2)
    return {
        "as scheduled": traced(random_instance(40), backend, cool, generations=3, population=3),
        "repeat visits": traced(crowded, backend, hot | {"rivals": 1}, generations=3, population=3),
        "recalled elite": traced(crowded, backend, brief | {"recalls_elite": 1}, generations=2, population=2),
        "depot at a station": traced(twinned, backend, hot, generations=2, population=2),
        "asymmetric": traced(one_way, backend, hot, generations=3, population=2),
        "asymmetric regions": traced(
            one_way, backend, brief | {"shape": Shape(2, 2, 4, 2), "rivals": 1}, generations=2
        ),
        "regions of points": traced(points, backend, brief | {"shape": Shape(1, 3, 4)}, generations=2),
        "windows of points": traced(points, backend, brief | {"shape": Shape(1, 2)}, generations=2),
    }


def wide_searches(backend):
    """More of each thing than a warp has lanes, and moves that shift long stretches between full stations."""
    large, small = random_instance(420, truck_capacity=8, seed=5), random_instance(24, truck_capacity=4, seed=6)
    town = random_instance(300, seed=7)
    mostly_idle = replace(
        town, target=np.r_[town.target[:240], town.bikes[240:]]
    )  # the padding has space for 33 or more
    hot, long_moves = HOT | {"most_effort": 300}, ("ADD", "RELOCATE_LONG", "RELOCATE_LONG", "REVERSE")
    cases = {
        "one district": (large, hot | {"shape": Shape(1, 40, 2), "most_effort": 1000}),
        "districts": (large, hot | {"shape": Shape(1, 72), "regions_per_district": 2}),
        "districts of regions": (large, hot | {"shape": Shape(2, 6, 16), "regions_per_district": 3, "rivals": 1}),
        "copies": (small, hot | {"shape": Shape(1, 2, 3, 40)}),
        "routes": (small, hot | {"shape": Shape(70), "rivals": 2}),
        "idle stations": (mostly_idle, HOT | {"shape": Shape(1), "most_effort": 5000}),
        "long stretches": (
            random_instance(70, truck_capacity=12),
            HOT | {"shape": Shape(1), "most_effort": 60_000, "operators": long_moves},
        ),
    }
    return {name: traced(city, backend, steering, generations=2) for name, (city, steering) in cases.items()}


@cache
def on_the_cpu(function, *arguments):
    """Call it before a child process starts, which then finds the host's loops compiled."""
    return function("cpu", *arguments)
