"""How the CPU search scales with threads and with the city's size."""

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

from bench.cases import load_case
from gpu_psmsbr import Instance, check, random_instance, solve
from gpu_psmsbr.backends import open_backend
from gpu_psmsbr.runs import begin_run
from gpu_psmsbr.search.anneal import AnnealSearch
from gpu_psmsbr.search.driver import drive
from gpu_psmsbr.settings import Settings

ROUNDS = 5  # the two sides of a ratio take turns, so that a noisy spell hits both
GENERATIONS = 400
SECONDS = 4
SPEEDUP = 1.7


class Work(NamedTuple):
    proposals: int
    cost: float
    set_up_seconds: float
    seconds: float


def work_done(instance: Instance, seed: int, time_limit: float, threads: int) -> Work:
    with closing(open_backend("cpu", threads=threads)) as backend:
        run = begin_run(instance, backend, Settings(time_limit=time_limit, population=2, seed=seed))
        began = run.clock()
        drive(backend, [run], lambda run: False)
        assert isinstance(run.search, AnnealSearch)
        return Work(run.search.steps, run.progress.cost, began, run.clock())


def timed_solve(instance: Instance, seed: int, threads: int) -> tuple[float, float]:
    """Seconds, and the cost."""
    started = time.perf_counter()
    plan = solve(instance, backend="cpu", generations=GENERATIONS, population=2, seed=seed, threads=threads)
    return time.perf_counter() - started, plan.cost


def speedup_to_one_route(instance: Instance) -> str:
    """Counted generations end in the same route on any number of threads, so the costs hold no luck."""
    pairs = [(timed_solve(instance, seed, 1), timed_solve(instance, seed, 2)) for seed in range(1, ROUNDS + 1)]
    if any(one[1] != two[1] for one, two in pairs):
        raise SystemExit("two threads found another route than one")
    ratios = sorted(one[0] / two[0] for one, two in pairs)
    of_one, of_two = (fmean(seconds for seconds, _ in column) for column in zip(*pairs, strict=True))
    return f"{of_one / of_two:.2f} times as fast ({ratios[0]:.2f} to {ratios[-1]:.2f}), in {of_two:.1f} s"


def speedup_by_the_clock(instance: Instance) -> str:
    """One thread gets SPEEDUP times as long as two. Set-up counts on both sides."""
    pairs = [
        (work_done(instance, seed, SPEEDUP * SECONDS, 1), work_done(instance, seed, SECONDS, 2))
        for seed in range(1, ROUNDS + 1)
    ]
    ratios = sorted(two.proposals / two.seconds / (one.proposals / one.seconds) for one, two in pairs)
    of_one, of_two = (fmean(work.cost for work in column) for column in zip(*pairs, strict=True))
    return (
        f"{median(ratios):.2f} times the proposals a second ({ratios[0]:.2f} to {ratios[-1]:.2f}); "
        f"mean cost {of_two:,.0f} after {SECONDS} s, against {of_one:,.0f} after {SPEEDUP * SECONDS:g} s"
    )


def proposals_per_second(instance: Instance, seed: int) -> float:
    work = work_done(instance, seed, 1, 1)
    return work.proposals / (work.seconds - work.set_up_seconds)


def rate_ratio(small: Instance, large: Instance) -> str:
    rates = [(proposals_per_second(small, seed), proposals_per_second(large, seed)) for seed in range(ROUNDS)]
    of_small, of_large = (median(column) / 1e6 for column in zip(*rates, strict=True))
    return f"{of_small:.1f} and {of_large:.1f} million, ratio {of_large / of_small:.2f}"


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
        print(f"Two threads against one to the same route, {case}: {speedup_to_one_route(city)}", flush=True)
        print(f"Two threads against one with a time limit, {case}: {speedup_by_the_clock(city)}", flush=True)
    print(f"Proposals a second, 200 and 2,000 generated: {rate_ratio(random_instance(200), random_instance(2000))}")
    real = (load_case(args.data, case) for case in ("oslo-q20", "new_york-q20"))
    print(f"Proposals a second, Oslo and New York by matrix: {rate_ratio(*real)}")


if __name__ == "__main__":
    main()
