"""Short runs that between them take every path of the one-truck kernels, and give the same on any back end."""

import hashlib
from dataclasses import replace
from functools import cache

import numpy as np

from gpu_psmsbr import evaluate, random_instance, solve

from .cities import lopsided, matrix_of, random_routes, with_depot_at_a_station, with_legs_closed
from .spy import HOT, spying

_ROWS = [f"{routes}.{field}" for routes in ("population", "elite") for field in ("nodes", "loads", "stocks", "costs")]


def traced(instance, backend, steering, **options):
    """The plan's routes, and a digest of the rows after each generation: a plan alone can agree by luck."""
    trace = []

    def watch(device, job, params):
        fields = (*_ROWS, "drafts.costs", "drafts.lengths", "steps")
        trace.append({field: hashlib.sha256(device.read(job, field)).hexdigest()[:12] for field in fields})

    with spying(watch, **steering):
        plan = solve(instance, backend=backend, seed=2**40 + 1, **options)
    assert plan.backend == backend
    assert trace
    return plan.routes, trace


def searches(backend, effort):
    """`effort` caps a row's work in a generation."""
    cool, hot = {"most_effort": effort}, HOT | {"most_effort": effort}
    crowded, one_way = random_instance(14, truck_capacity=3, seed=1), lopsided(45, truck_capacity=6)
    twinned = with_depot_at_a_station(random_instance(20, truck_capacity=9))
    brief = hot | {"most_effort": effort // 4}
    return {
        "as scheduled": traced(random_instance(40), backend, cool, generations=3, population=3),
        "repeat visits": traced(crowded, backend, hot | {"rivals": 1}, generations=3, population=3),
        "recalled elite": traced(crowded, backend, brief | {"recalls_elite": 1}, generations=2, population=2),
        "depot at a station": traced(twinned, backend, hot, generations=2, population=2),
        "asymmetric": traced(one_way, backend, hot, generations=3, population=2),
        "windows of points": traced(random_instance(520, seed=2), backend, brief, generations=2, population=2),
    }


def evaluations(backend, rows):
    few, many = random_instance(6, truck_capacity=9, seed=3), random_instance(30, truck_capacity=60, seed=4)
    real = with_legs_closed(replace(few, matrix=matrix_of(few) / 7), 0.03)
    cases = {"whole": (few, np.int32), "real": (real, np.int64), "long rows": (many, np.int64)}
    return {
        name: [column.tolist() for column in evaluate(city, random_routes(city, rows, 0).astype(kind), backend=backend)]
        for name, (city, kind) in cases.items()
    }


def everything(backend, effort, rows):
    return searches(backend, effort) | evaluations(backend, rows)


@cache
def on_the_cpu(function, *arguments):
    """Call it before a child process starts, which then finds the host's loops compiled."""
    return function("cpu", *arguments)
