"""The real search on a modelled machine: its rows run on this CPU, under the clock of an RTX 3090 or of 8 cores."""

import argparse
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from bench.cases import load_case
from bench.gpu_model.assumptions import RTX_3090
from bench.gpu_model.projection import DEVICES, ERRORS, Projection, projecting
from bench.gpu_model.reports import print_launches
from bench.gpu_model.sampling import SAMPLE_EVERY, LaunchSampler
from gpu_psmsbr import InputError, Instance, Plan, solve, solve_many, write
from gpu_psmsbr.readers import read
from gpu_psmsbr.solving.settings import ALGORITHMS


class Projected(NamedTuple):
    plans: list[Plan]
    seconds: float
    sampler: LaunchSampler


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def add_instance_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE.json", help="or with --data, a reference case's name")
    parser.add_argument("--data", type=Path, help="the folder that holds pdtsp/, cities/ and gbfs/")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--runs", type=positive, help="solve a batch of this many, with seeds from --seed on")


def add_run_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, help="in modelled seconds")
    parser.add_argument("--generations", type=int)
    parser.add_argument("--population", type=int, help="default: the modelled device's own")
    parser.add_argument("--algorithm", choices=ALGORITHMS, default="anneal")
    parser.add_argument(
        "--multiprocessors",
        type=positive,
        default=RTX_3090.multiprocessors,
        help="fewer give a part of the GPU (default: %(default)s)",
    )
    parser.add_argument("--threads", type=positive, default=1, help="of this machine, to finish sooner (default: 1)")
    parser.add_argument(
        "--sample-every",
        type=positive,
        default=SAMPLE_EVERY,
        metavar="N",
        help="interpret one launch in N of each kind, and more at first (default: %(default)s)",
    )


def chosen_instance(args: argparse.Namespace) -> Instance:
    return load_case(args.data, args.instance) if args.data else read(args.instance)


def chosen_projection(args: argparse.Namespace) -> AbstractContextManager[Projection]:
    return projecting(args.multiprocessors, args.threads, args.sample_every)


def project(instance: Instance, device: str, seed: int, args: argparse.Namespace, runs: int | None = None) -> Projected:
    """Through `solve`, or with `runs` through `solve_many`."""
    solve(replace(instance), backend="cpu", algorithm=args.algorithm, time_limit=0.01, progress=False)  # imports
    options = {name: getattr(args, name) for name in ("algorithm", "time_limit", "generations", "population")}
    instance = replace(instance)  # a copy, for which nothing has been worked out yet
    with chosen_projection(args) as (clock, sampler):
        if runs is None:
            plans = [solve(instance, backend=DEVICES[device], seed=seed, progress=False, **options)]
        else:
            plans = solve_many([instance] * runs, backend=DEVICES[device], seed=range(seed, seed + runs), **options)
        return Projected(plans, clock(), sampler)


def device_title(device: str, multiprocessors: int) -> str:
    is_part = device == "rtx3090" and multiprocessors != RTX_3090.multiprocessors
    return f"{device} with {multiprocessors} of its {RTX_3090.multiprocessors} multiprocessors" if is_part else device


def print_outcome(device: str, projected: Projected) -> None:
    plans, seconds, sampler = projected
    cost, unmet, generations = (
        fmean(getattr(plan, name) for plan in plans) for name in ("cost", "unmet", "generations")
    )
    print(
        f"{device_title(device, sampler.gpu.multiprocessors)}, {seconds:.3f} modelled seconds: "
        + f"mean of {len(plans)} runs: " * (len(plans) > 1)
        + f"cost {cost:,.0f}, {unmet:,.0f} unmet, {generations:,.0f} generations, population {plans[0].population:,}"
    )
    print(ERRORS[device])
    if sampler.by_kind:
        print_launches(sampler, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_instance_options(parser)
    parser.add_argument("--device", choices=DEVICES, required=True)
    add_run_options(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="PLAN.json", help="of a batch, the first plan")
    args = parser.parse_args()
    try:
        projected = project(chosen_instance(args), args.device, args.seed, args, args.runs)
        print_outcome(args.device, projected)
        if args.output:
            write(projected.plans[0], args.output)
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
