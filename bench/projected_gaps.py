"""Gaps to the best known costs on the modelled machines, over reference cases and seeds."""

import argparse
from pathlib import Path
from statistics import fmean

from bench.cases import load_case, reference_costs
from bench.gpu_model.projection import DEVICES, ERRORS
from bench.projected import add_run_options, device_title, positive, project
from bench.tables import print_head, print_row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds pdtsp/, cities/ and gbfs/")
    parser.add_argument("--reference", type=Path, required=True, help="the CSV of best known costs")
    parser.add_argument("--cases", nargs="+", required=True, metavar="NAME")
    parser.add_argument("--devices", nargs="+", choices=DEVICES, default=list(DEVICES), help="default: both")
    parser.add_argument("--seeds", type=positive, default=3, help="seeds 1 to this (default: 3)")
    add_run_options(parser)
    args = parser.parse_args()
    known = reference_costs(args.reference)
    if unknown := set(args.cases) - set(known):
        parser.error(f"{args.reference} has no case named {', '.join(sorted(unknown))}")

    seeds = range(1, args.seeds + 1)
    for device in args.devices:
        title = f"{device_title(device, args.multiprocessors)}. {ERRORS[device]}"
        print_head(title, "Case", *(f"Seed {seed}" for seed in seeds), "Mean gap", "Generations", "Modelled seconds")
        means = []
        for case in args.cases:
            instance = load_case(args.data, case)
            plans = [project(instance, device, seed, args).plans[0] for seed in seeds]
            gaps = [plan.cost / known[case].best_known - 1 for plan in plans]
            means.append(fmean(gaps))
            work = f"{fmean(plan.generations for plan in plans):,.0f}", f"{fmean(plan.seconds for plan in plans):.3f}"
            print_row(case, *(f"{gap:+.2%}" for gap in (*gaps, means[-1])), *work)
        print(f"\nMean gap: {fmean(means):+.2%}")


if __name__ == "__main__":
    main()
