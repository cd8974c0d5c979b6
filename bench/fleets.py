"""Bikes brought to target in one shift, against a greedy dispatcher and OR-Tools. Needs the bench extra."""

import argparse
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean

from bench.cases import load_case
from bench.fleet_baselines.greedy import greedy_tours
from bench.fleet_baselines.optional_stops import or_tools_tours
from gpu_psmsbr import Instance, Plan, check, solve
from gpu_psmsbr.model.assemble import assemble_plan
from gpu_psmsbr.support.extras import install_command

FLEETS = ("oslo:2:6", "washington:4:8", "paris:12:8", "new_york:20:8")


def fleet(text: str) -> tuple[str, int, float]:
    city, trucks, hours = text.split(":")
    return city, int(trucks), float(hours)


def brought_to_target(instance: Instance, plan: Plan) -> int:
    """A bike taken from a full station to an empty one counts at both."""
    if violations := check(instance, plan):
        raise SystemExit(f"an invalid plan for {instance.name}: {violations[0]}")
    return int(abs(instance.bikes - instance.target).sum()) - plan.unmet


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds gbfs/")
    parser.add_argument("--fleets", nargs="+", type=fleet, default=[*map(fleet, FLEETS)], metavar="CITY:TRUCKS:HOURS")
    parser.add_argument("--time-limit", type=float, default=10, help="ours (default: 10)")
    parser.add_argument("--seeds", type=int, default=3, help="how many runs of ours (default: 3)")
    parser.add_argument("--or-tools-seconds", type=float, default=60, help="default: 60")
    args = parser.parse_args()
    if not find_spec("ortools"):
        parser.error(f"this needs ortools: {install_command('bench')}")
    return args


def main() -> None:
    args = parse_arguments()
    print("| City | Trucks | Hours | Greedy | OR-Tools | Ours, mean | Ours, worst | Over the better | Longest run, s |")
    print("| --- |" + " --: |" * 8)
    gains, wins = [], 0
    for city, trucks, hours in args.fleets:
        case = load_case(args.data, f"{city}-q20")
        instance = replace(case, trucks=trucks, shift_seconds=3600 * hours, stop_seconds=120, bike_seconds=30)
        plans = [
            solve(instance, backend="cpu", time_limit=args.time_limit, seed=seed, progress=False)
            for seed in range(1, args.seeds + 1)
        ]
        ours = [brought_to_target(instance, plan) for plan in plans]
        greedy = greedy_tours(instance)
        baselines = (greedy, or_tools_tours(instance, greedy, args.or_tools_seconds))
        theirs = [brought_to_target(instance, assemble_plan(instance, tours)) for tours in baselines]
        gains.append(fmean(ours) / max(*theirs, 1) - 1)
        wins += min(ours) > max(theirs)
        bikes = " | ".join(f"{count:,.0f}" for count in (*theirs, fmean(ours), min(ours)))
        longest = max(plan.seconds or 0 for plan in plans)
        print(f"| {city} | {trucks} | {hours:g} | {bikes} | {gains[-1]:+.1%} | {longest:.2f} |", flush=True)
    print(f"\nEvery run beats both baselines on {wins} of {len(gains)} fleets; the mean gain is {fmean(gains):+.1%}.")


if __name__ == "__main__":
    main()
