"""How much faster two threads are than one on the largest cities, by three methods."""

import argparse
import math
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean, harmonic_mean, stdev

from bench.cases import load_case
from bench.turns import Side, mean_and_range, timed, work_in_turns
from gpu_psmsbr import Instance, random_instance, solve
from gpu_psmsbr.solving.settings import Settings

GENERATIONS = 300
SECONDS = 3
SPEEDUP = 1.7
WHOLE_RUNS = 21


def standard_error(values: list[float]) -> float:
    return stdev(values) / math.sqrt(len(values))


def geometric_mean_and_error(ratios: list[float]) -> str:
    logs = [math.log(ratio) for ratio in ratios]
    mean = math.exp(fmean(logs))
    return f"{mean:.2f} (standard error {mean * standard_error(logs):.2f})"


def require_one_route(costs: set[float]) -> None:
    if len(costs) > 1:
        raise SystemExit("two threads found another route than one")


def speedup_by_the_clock(city: Instance) -> str:
    """One thread gets SPEEDUP times as long as two."""
    pairs = [
        work_in_turns(Side(city, timed(seed, SPEEDUP * SECONDS)), Side(city, timed(seed, SECONDS), threads=2))
        for seed in range(1, 11)
    ]
    rates = [two.proposals / two.seconds / (one.proposals / one.seconds) for one, two in pairs]
    excess = [two.cost / one.cost - 1 for one, two in pairs]
    return (
        f"{mean_and_range(rates)} times the proposals a second; the cost after {SECONDS} s is {fmean(excess):+.2%} "
        f"(standard error {standard_error(excess):.2%}) against that after {SPEEDUP * SECONDS:g} s"
    )


def speedup_to_one_route(city: Instance) -> str:
    """Counted generations end in the same route on any number of threads. Separate runs show what the cores give."""
    sides = (Side(city, Settings(generations=GENERATIONS, population=2, seed=seed)) for seed in range(1, 6))
    rounds = [work_in_turns(side, side._replace(threads=2), side._replace(copies=2)) for side in sides]
    for works in rounds:
        require_one_route({work.cost for work in works})
    speedups = [one.seconds / two.seconds for one, two, _ in rounds]
    ceilings = [2 * one.search_seconds / pair.search_seconds for one, _, pair in rounds]
    return f"{mean_and_range(speedups)} times as fast; two separate runs give {mean_and_range(ceilings)}"


def whole_run(city: Instance, seed: int, threads: int, copies: int) -> tuple[float, float]:
    """The seconds of `copies` side by side, at their mean speed, and their cost."""

    def one_copy(_: int) -> tuple[float, float]:
        started = time.perf_counter()
        plan = solve(city, backend="cpu", generations=GENERATIONS, population=2, seed=seed, threads=threads)
        return time.perf_counter() - started, plan.cost

    with ThreadPoolExecutor(copies) as pool:
        seconds, costs = zip(*pool.map(one_copy, range(copies)), strict=True)
    return harmonic_mean(seconds), costs[0]


def speedup_of_whole_runs(city: Instance) -> str:
    """As a user would time it. Nothing cancels the machine's drift here, so it takes many seeds."""
    speedups, ceilings, kinds = [], [], [(1, 1), (2, 1), (1, 2)]
    for seed in range(1, WHOLE_RUNS + 1):
        runs = {kind: whole_run(city, seed, *kind) for kind in kinds[seed % 3 :] + kinds[: seed % 3]}
        require_one_route({cost for _, cost in runs.values()})
        one, two, pair = (runs[kind][0] for kind in kinds)
        speedups.append(one / two)
        ceilings.append(2 * one / pair)
    speedup, ceiling = map(geometric_mean_and_error, (speedups, ceilings))
    return f"{speedup} times as fast; two separate runs give {ceiling}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds gbfs/")
    args = parser.parse_args()
    solve(random_instance(600), backend="cpu", generations=1, threads=2)  # compiles
    for case in ("chicago-q20", "new_york-q20"):
        city = load_case(args.data, case)
        print(f"{case}, in turns with a time limit: {speedup_by_the_clock(city)}", flush=True)
        print(f"{case}, in turns to the same route: {speedup_to_one_route(city)}", flush=True)
        print(f"{case}, in whole runs to the same route: {speedup_of_whole_runs(city)}", flush=True)


if __name__ == "__main__":
    main()
