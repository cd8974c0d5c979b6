"""Where the kernels' modelled cycles and warp instructions go, by function, line and opcode."""

import argparse
from pathlib import Path

import numpy as np

from bench.gpu_model.assumptions import GPU_ERROR
from bench.gpu_model.reports import instructions_in_all, print_launches, print_profile
from bench.gpu_model.sampling import LaunchSampler
from bench.projected import (
    add_instance_options,
    add_run_options,
    chosen_instance,
    chosen_projection,
    print_outcome,
    project,
)
from gpu_psmsbr import InputError, Instance, evaluate, solve
from gpu_psmsbr.model.assemble import tours_of

_DEFAULT_GENERATIONS = 8
_GOOD_ROUTE_SECONDS = 1
_LONGEST_REVERSAL = 8


def lightly_mutated_routes(instance: Instance, count: int, seed: int) -> np.ndarray:
    """A good route, with one short stretch reversed in each row."""
    [tour] = tours_of(
        instance, solve(instance, backend="cpu", time_limit=_GOOD_ROUTE_SECONDS, seed=seed, progress=False)
    )
    routes, random = np.tile(tour.nodes.astype(np.int32), (count, 1)), np.random.default_rng(seed)
    for route in routes:
        stretch = route[random.integers(len(route)) :][: random.integers(2, _LONGEST_REVERSAL + 1)]
        stretch[:] = stretch[::-1].copy()
    return routes


def profiled_evaluation(instance: Instance, args: argparse.Namespace) -> LaunchSampler:
    routes = np.load(args.routes) if args.routes else lightly_mutated_routes(instance, args.evaluate, args.seed)
    with chosen_projection(args) as (clock, sampler):
        _, feasible = evaluate(instance, routes, backend="cuda")
        seconds = clock()
    visits = (routes >= 0).sum(axis=1).mean()
    print(f"{len(routes):,} routes of {visits:,.0f} visits, {feasible.mean():.0%} of them feasible. {GPU_ERROR}")
    print_launches(sampler, seconds)
    print(f"\nWarp instructions a visit: {instructions_in_all(sampler) / len(routes) / visits:.1f}")
    return sampler


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_instance_options(parser)
    add_run_options(parser)
    parser.add_argument("--kernels", nargs="+", metavar="NAME", help="default: the one that takes longest")
    parser.add_argument("--top", type=int, default=20, help="rows in each table (default: 20)")
    routes = parser.add_mutually_exclusive_group()
    routes.add_argument("--evaluate", type=int, metavar="ROWS", help="no search, but `evaluate` on mutated good routes")
    routes.add_argument("--routes", type=Path, metavar="ROUTES.npy", help="or on these")
    parser.set_defaults(multiprocessors=4)  # only one is interpreted, so more would only cost time
    args = parser.parse_args()
    if args.time_limit is None and args.generations is None:
        args.generations = _DEFAULT_GENERATIONS
    try:
        instance = chosen_instance(args)
        if args.evaluate or args.routes:
            sampler = profiled_evaluation(instance, args)
        else:
            projected = project(instance, "rtx3090", args.seed, args, args.runs)
            print_outcome("rtx3090", projected)
            sampler = projected.sampler
    except InputError as error:
        parser.error(str(error))
    seconds = sampler.seconds_by_kernel()
    for name in args.kernels or sorted(seconds, key=seconds.__getitem__)[-1:]:
        if name not in seconds:
            parser.error(f"no kernel named {name} was launched, only {', '.join(sorted(seconds))}")
        print_profile(sampler, name, args.top)


if __name__ == "__main__":
    main()
