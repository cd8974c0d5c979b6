"""`evaluate` on lightly mutated good routes, beside NumPy summing their costs alone; and a call on one row."""

import argparse
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from gpu_psmsbr import Instance, evaluate, random_instance, read, solve

STATIONS = (90, 450, 1100, 2100)
CELLS = 4_000_000  # in a batch
LONGEST_REVERSAL = 6


def good_route(instance: Instance, generations: int) -> np.ndarray:
    plan = solve(instance, backend="cpu", generations=generations, population=2, seed=1)
    return np.array([instance.node_of[stop.station] for stop in plan.routes[0].stops])


def mutated(route: np.ndarray, rows: int) -> np.ndarray:
    """Copies of a route, each with one short stretch reversed."""
    generator, routes = np.random.default_rng(0), np.tile(route, (rows, 1))
    for row in routes:
        first = generator.integers(len(route) - 1)
        stretch = row[first : first + generator.integers(2, LONGEST_REVERSAL + 1)]
        stretch[:] = stretch[::-1].copy()
    return routes


def summed_by_numpy(matrix: np.ndarray, routes: np.ndarray) -> np.ndarray:
    return matrix[routes[:, :-1], routes[:, 1:]].sum(axis=1) + matrix[0, routes[:, 0]] + matrix[routes[:, -1], 0]


def least_seconds(call: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return min(times)


def report(instance: Instance, route: np.ndarray) -> str:
    routes = mutated(route, CELLS // len(route))
    nodes = np.arange(len(instance.ids) + 1)
    by_numpy = partial(summed_by_numpy, instance.travel_cost(nodes[:, None], nodes), routes)
    costs, feasible = evaluate(instance, routes, backend="cpu")
    np.testing.assert_allclose(costs, by_numpy(), rtol=1e-12)
    ours, numpys = least_seconds(partial(evaluate, instance, routes, backend="cpu"), 7), least_seconds(by_numpy, 7)
    one_row = least_seconds(partial(evaluate, instance, route[None], backend="cpu"), 200)
    repeated = (np.bincount(route)[route] > 1).mean()
    return (
        f"| {len(route):,} | {repeated:.0%} | {feasible.mean():.0%} | {ours / routes.size * 1e9:.1f} "
        f"| {numpys / routes.size * 1e9:.1f} | {ours / numpys:.2f} | {one_row * 1e3:.3f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="instances (default: random ones of four sizes)")
    parser.add_argument("--generations", type=int, default=100, help="of the search that finds each good route")
    options = parser.parse_args()
    print("| Stops | At a station with several | Feasible rows | ns a stop | NumPy's | Ratio | One row, ms |")
    print("|---" * 7 + "|")
    for instance in map(read, options.files) if options.files else map(random_instance, STATIONS):
        print(report(instance, good_route(instance, options.generations)), flush=True)


if __name__ == "__main__":
    main()
