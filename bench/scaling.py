"""How the CPU search scales with threads and with the city's size."""

import argparse
import math
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean, stdev

from bench.cases import load_case
from bench.turns import Side, work_in_turns
from gpu_psmsbr import Instance, check, random_instance, solve
from gpu_psmsbr.settings import Settings

GENERATIONS = 300
SECONDS = 3
SPEEDUP = 1.7
WHOLE_RUNS = 24


def counted(seed: int) -> Settings:
    return Settings(generations=GENERATIONS, population=2, seed=seed)


def timed(seed: int, seconds: float) -> Settings:
    return Settings(time_limit=seconds, population=2, seed=seed)


def mean_and_range(ratios: list[float]) -> str:
    return f"{fmean(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def standard_error(values: list[float]) -> float:
    return stdev(values) / math.sqrt(len(values))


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


def speedup_of_whole_runs(city: Instance) -> str:
    """As a user would time it. Nothing cancels the machine's drift here, so it takes many seeds."""
    logs = []
    for seed in range(1, WHOLE_RUNS + 1):
        seconds, costs = {}, set()
        for threads in (1, 2) if seed % 2 else (2, 1):
            started = time.perf_counter()
            costs.add(
                solve(city, backend="cpu", generations=GENERATIONS, population=2, seed=seed, threads=threads).cost
            )
            seconds[threads] = time.perf_counter() - started
        if len(costs) > 1:
            raise SystemExit("two threads found another route than one")
        logs.append(math.log(seconds[1] / seconds[2]))
    speedup = math.exp(fmean(logs))
    return f"{speedup:.2f} times as fast (standard error {speedup * standard_error(logs):.2f})"


def speedup_to_one_route(city: Instance) -> str:
    """Counted generations end in the same route on any number of threads. Separate runs show what the cores give."""
    sides = (Side(city, counted(seed)) for seed in range(1, 6))
    rounds = [work_in_turns(side, side._replace(threads=2), side._replace(copies=2)) for side in sides]
    if any(one.cost != two.cost for one, two, _ in rounds):
        raise SystemExit("two threads found another route than one")
    speedups = [one.seconds / two.seconds for one, two, _ in rounds]
    ceilings = [2 * one.search_seconds / pair.search_seconds for one, _, pair in rounds]
    return f"{mean_and_range(speedups)} times as fast; two separate runs give {mean_and_range(ceilings)}"


def rate_ratio(small: Instance, large: Instance, runs: list[Settings]) -> str:
    pairs = [work_in_turns(Side(small, settings), Side(large, settings)) for settings in runs]
    rates = [[work.proposals / work.search_seconds / 1e6 for work in pair] for pair in pairs]
    of_small, of_large = (fmean(column) for column in zip(*rates, strict=True))
    return f"{of_small:.1f} and {of_large:.1f} million, ratio {mean_and_range([b / a for a, b in rates])}"


def huge_city(stations: int, time_limit: float) -> str:
    import resource

    instance = random_instance(stations)
    first = solve(instance, backend="cpu", generations=0)
    started = time.perf_counter()
    plan = solve(instance, backend="cpu", time_limit=time_limit)
    seconds, megabytes = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return (
        f"{len(check(instance, plan))} violations, {seconds:.1f} s, {megabytes:.0f} MB at most, "
        f"{1 - plan.cost / first.cost:.0%} shorter than the first route"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds pdtsp/ and gbfs/")
    parser.add_argument("--time-limit", type=float, default=60, help="for 20,000 stations (default: 60)")
    args = parser.parse_args()
    solve(random_instance(600), backend="cpu", generations=1)  # compiles
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:  # for its own peak memory
        print(f"20,000 stations: {fresh.submit(huge_city, 20_000, args.time_limit).result()}", flush=True)
    for stations in (5_000, 20_000, 80_000):
        seconds = solve(random_instance(stations), backend="cpu", generations=0).seconds or 0
        print(f"Set-up and final loads, {stations:,} stations: {1e6 * seconds / stations:.0f} µs a station")
    for case in ("chicago-q20", "new_york-q20"):
        city = load_case(args.data, case)
        print(f"Two threads against one with a time limit, {case}: {speedup_by_the_clock(city)}", flush=True)
        print(f"Two threads against one to the same route, {case}: {speedup_to_one_route(city)}", flush=True)
        print(f"Two threads against one in whole runs, {case}: {speedup_of_whole_runs(city)}", flush=True)
    sizes = {
        "200 and 2,000 generated": (random_instance(200), random_instance(2000)),
        "Oslo and New York by matrix": (load_case(args.data, "oslo-q20"), load_case(args.data, "new_york-q20")),
    }
    for name, (small, large) in sizes.items():
        for seconds in (1, SECONDS):
            ratio = rate_ratio(small, large, [timed(seed, seconds) for seed in (1, 2, 3)])
            print(f"Proposals a second in runs of {seconds} s, {name}: {ratio}", flush=True)


if __name__ == "__main__":
    main()
