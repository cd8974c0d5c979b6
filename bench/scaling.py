"""How the CPU search scales with the city's size."""

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

from bench.cases import load_case
from bench.turns import Side, mean_and_range, timed, work_in_turns
from gpu_psmsbr import Instance, check, random_instance, solve
from gpu_psmsbr.solving.settings import Settings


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
    sizes = {
        "200 and 2,000 generated": (random_instance(200), random_instance(2000)),
        "Oslo and New York by matrix": (load_case(args.data, "oslo-q20"), load_case(args.data, "new_york-q20")),
    }
    for name, (small, large) in sizes.items():
        for seconds in (1, 3):
            ratio = rate_ratio(small, large, [timed(seed, seconds) for seed in (1, 2, 3)])
            print(f"Proposals a second in runs of {seconds} s, {name}: {ratio}", flush=True)


if __name__ == "__main__":
    main()
