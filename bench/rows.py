"""What more rows give: the gap to the best known cost, against the depth that the clock would see. Nothing is timed."""

import argparse
from contextlib import closing
from pathlib import Path
from statistics import fmean

from bench.cases import load_case, reference_costs
from bench.tables import print_head, print_row
from gpu_psmsbr import Instance
from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.one_truck.search import ANNEAL, OneTruckSearch
from gpu_psmsbr.solving.backends import open_backend


def cost_and_depth(instance: Instance, rows: int, generations: int, seed: int) -> tuple[float, int]:
    depth = 0
    with closing(open_backend("cpu")) as backend:
        search = OneTruckSearch(instance, backend, Start(seed, rows, generations=generations))
        for generation in range(generations):
            for launch in search.launches(generation, generation / generations):
                backend.run([launch])
                depth += launch.params.effort if launch.kernel == ANNEAL else 0
            cost = search.standing().cost
    return cost, depth


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds pdtsp/, cities/ and gbfs/")
    parser.add_argument("--reference", type=Path, required=True, help="the CSV of best known costs")
    parser.add_argument("--cases", nargs="+", default=["washington-q20", "paris-q20"], metavar="NAME")
    parser.add_argument("--rows", nargs="+", type=int, default=[2, 8, 32, 128])
    parser.add_argument("--generations", type=int, default=300)
    parser.add_argument("--seeds", type=int, default=6, help="seeds 1 to this (default: 6)")
    args = parser.parse_args()
    known = reference_costs(args.reference)
    print_head(f"{args.generations} generations", "Case", "Rows", "Depth, millions", "Mean gap", "Best", "Worst")
    for case in args.cases:
        instance = load_case(args.data, case)
        for rows in args.rows:
            runs = [cost_and_depth(instance, rows, args.generations, seed) for seed in range(1, args.seeds + 1)]
            gaps = [cost / known[case].best_known - 1 for cost, _ in runs]
            depth = fmean(depth for _, depth in runs) / 1e6
            print_row(case, rows, f"{depth:.1f}", *(f"{pick(gaps):+.2%}" for pick in (fmean, min, max)))


if __name__ == "__main__":
    main()
