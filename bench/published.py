"""Costs against other people's published results, under their own rules: a table for each set."""

import argparse
import random
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import Any

from bench.published_sets import SETS, PublishedCase, instance_of, published_cases, published_cost
from gpu_psmsbr import Progress, read, solve
from gpu_psmsbr.solving.backends import BACKENDS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder with published.csv, pdtsp/ and cities/")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--values", choices=("proved", "unproved"), default="proved", help="default: proved optima")
    parser.add_argument("--cases", nargs="+", metavar="NAME", help="only these, such as n20q10A or Bari10")
    parser.add_argument("--sample", type=int, metavar="N", help="only N cases, drawn from all the sets together")
    parser.add_argument("--seed", type=int, default=1, help="of the sample and of each run (default: 1)")
    limit = parser.add_mutually_exclusive_group(required=True)
    limit.add_argument("--time-limit", type=float)
    limit.add_argument("--generations", type=int)
    parser.add_argument(
        "--stop-at-value", action="store_true", help="end a run that has reached the value: it misses the same cases"
    )
    parser.add_argument("--threads", type=int)
    parser.add_argument("--backend", choices=BACKENDS, default="cpu")
    args = parser.parse_args()
    cases = [
        case
        for case in published_cases(args.data)
        if case.set in args.sets and case.is_proved == (args.values == "proved")
        if args.cases is None or case.name in args.cases
    ]
    if not cases:
        parser.error("no published case fits these options")
    if args.sample is not None:
        drawn = set(random.Random(args.seed).sample(cases, min(args.sample, len(cases))))
        cases = [case for case in cases if case in drawn]

    settings = {name: getattr(args, name) for name in ("time_limit", "generations", "threads", "backend", "seed")}
    solve(instance_of(cases[0]), backend=args.backend, generations=1)  # compiles
    for name in args.sets:
        costs = {case: solved_cost(case, settings, args.stop_at_value) for case in cases if case.set == name}
        if costs:
            print_table(f"{name}, {args.values} values", costs)


def solved_cost(case: PublishedCase, settings: dict[str, Any], stops_at_value: bool) -> float:
    def has_value(progress: Progress) -> bool:
        return progress.unmet == 0 and progress.cost <= case.value

    return published_cost(case, solve(instance_of(case), **settings, callback=has_value if stops_at_value else None))


def print_table(title: str, costs: dict[PublishedCase, float]) -> None:
    gaps = {case: cost / case.value - 1 for case, cost in costs.items()}
    groups = defaultdict(list)
    for case, gap in gaps.items():
        groups[_size_of(case)].append(gap)
    print(
        f"\n{title}\n\n| Nodes | Cases | Below | Equal | Above | Mean gap | Worst gap |\n|---|--:|--:|--:|--:|--:|--:|"
    )
    rows = {f"up to {size}": groups[size] for size in sorted(groups)} | {"all": list(gaps.values())}
    for label, each in rows.items():
        below, equal, above = sum(gap < 0 for gap in each), each.count(0), sum(gap > 0 for gap in each)
        counts = f"{len(each)} | {below} | {equal} ({equal / len(each):.1%}) | {above}"
        print(f"| {label} | {counts} | {fmean(each):+.2%} | {max(each):+.2%} |")
    missed = sorted((case for case in gaps if gaps[case] > 0), key=lambda case: -gaps[case])
    print(
        f"\nAbove (inf is no valid route): {', '.join(f'{case.name} {gaps[case]:+.2%}' for case in missed) or 'none'}"
    )
    if wrong := [case.name for case in gaps if case.is_proved and gaps[case] < 0]:
        print(f"BELOW A PROVED OPTIMUM, so a rule is wrong: {', '.join(wrong)}")
    print(flush=True)


def _size_of(case: PublishedCase) -> int:
    nodes = len(read(case.file).ids)
    return next((size for size in (30, 60, 120, 300) if nodes <= size), max(nodes, 500))


if __name__ == "__main__":
    main()
