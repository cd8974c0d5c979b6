"""Gaps to the best known costs at a time limit, over several seeds."""

import argparse
import time
from pathlib import Path
from statistics import fmean

from bench.cases import load_case, reference_costs
from gpu_psmsbr import example_town, solve, write
from gpu_psmsbr.solving.backends import BACKENDS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds pdtsp/, cities/ and gbfs/")
    parser.add_argument("--reference", type=Path, required=True, help="the CSV of best known costs")
    parser.add_argument("--cases", nargs="+", required=True, metavar="NAME", help="cases or sets")
    parser.add_argument("--time-limit", type=float, required=True)
    parser.add_argument("--seeds", type=int, default=3, help="seeds 1 to this (default: 3)")
    parser.add_argument("--backend", choices=BACKENDS, default="cpu")
    parser.add_argument("--plans", type=Path, help="a folder to keep the plans in")
    args = parser.parse_args()
    known = reference_costs(args.reference)
    if unknown := set(args.cases) - set(known) - {item.set for item in known.values()}:
        parser.error(f"{args.reference} has no case or set named {', '.join(sorted(unknown))}")
    if args.plans:
        args.plans.mkdir(parents=True, exist_ok=True)

    solve(example_town(), backend=args.backend, generations=1)  # compiles
    print("| Case | Stations | Best known | Best | Worst | Mean gap |\n|---|--:|--:|--:|--:|--:|", flush=True)
    gaps, longest, records = {}, 0.0, []
    for case, (set_name, stations, best_known) in known.items():
        if case not in args.cases and set_name not in args.cases:
            continue
        instance, costs = load_case(args.data, case), []
        for seed in range(1, args.seeds + 1):
            started = time.perf_counter()
            plan = solve(instance, backend=args.backend, time_limit=args.time_limit, seed=seed)
            longest = max(longest, time.perf_counter() - started)
            costs.append(plan.cost)
            if args.plans:
                write(plan, args.plans / f"{case}.{seed}.json")
        gaps[case] = fmean(costs) / best_known - 1
        records += [case] * (min(costs) < best_known)
        cells = (f"{number:,}" for number in (stations, best_known, min(costs), max(costs)))
        print(f"| {case} | {' | '.join(cells)} | {gaps[case]:+.2%} |", flush=True)
    worst = max(gaps, key=gaps.__getitem__)
    print(f"\nMean gap over {len(gaps)} cases: {fmean(gaps.values()):+.2%}; worst case {gaps[worst]:+.2%} ({worst})")
    print(f"Below the best known cost: {', '.join(records) or 'none'}")
    print(f"Longest run: {longest:.3f} s of {args.time_limit:g} s")


if __name__ == "__main__":
    main()
