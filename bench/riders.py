"""Failed rentals and returns, with plans learnt on some months and judged on a later one. Needs the trips extra."""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from gpu_psmsbr import Instance, StationsLeftOutWarning, check, read, replay, solve

FLEETS = ((1, 4), (1, 8), (2, 8))  # trucks, hours


class RiderCase(NamedTuple):
    feed: str
    area: tuple[float, ...] | None
    learnt_on: tuple[str, ...]
    judged_on: str


CASES = {
    "jersey_city": RiderCase("new_york", (40.70, -74.10, 40.76, -74.02), ("2024-08", "2024-09"), "2024-10"),
    "oslo": RiderCase("oslo", None, ("2022-01",), "2022-02"),
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds gbfs/ and trips/")
    parser.add_argument("--city", choices=CASES, default="jersey_city")
    parser.add_argument("--hours", default="6-12")
    parser.add_argument("--days", default="weekdays")
    parser.add_argument("--time-limit", type=float, default=5, help="default: 5")
    parser.add_argument("--generations", type=int, help="count the runs instead of timing them")
    parser.add_argument("--seeds", type=int, default=3, help="default: 3")
    return parser.parse_args()


def judged_failures(instance: Instance, args: argparse.Namespace, judging: dict[str, Any]) -> str:
    """The mean over the seeds, and the worst."""
    limit = {"time_limit": args.time_limit} if args.generations is None else {"generations": args.generations}
    failures = []
    for seed in range(1, args.seeds + 1):
        plan = solve(instance, backend="cpu", seed=seed, progress=False, **limit)
        if violations := check(instance, plan):
            raise SystemExit(f"an invalid plan: {violations[0]}")
        failures.append(replay(instance, plan, **judging).with_plan.per_day)
    return f"{fmean(failures):.1f} (worst {max(failures):.1f})"


def main() -> None:
    args = parse_arguments()
    warnings.simplefilter("ignore", StationsLeftOutWarning)
    case, period = CASES[args.city], {"hours": args.hours, "days": args.days}
    *learnt_on, judged_on = (
        args.data / "trips" / f"{args.city}_{month}.csv.gz" for month in (*case.learnt_on, case.judged_on)
    )
    feed = args.data / "gbfs" / case.feed
    settings = {"area": case.area, "truck_capacity": 20, "shift_seconds": 3600, "stop_seconds": 120, "bike_seconds": 30}
    instances = {
        "Default targets": read(feed, **settings),
        "Curves from history": read(feed, trips=learnt_on, **period, **settings),
    }
    judging = {"trips": judged_on, **period}
    untouched = replay(instances["Default targets"], **judging)
    print(f"{args.city}, {len(untouched.days)} days: {untouched.period}\n")
    print("| Failures a day | " + " | ".join(f"{trucks} x {hours} h" for trucks, hours in FLEETS) + " |")
    print("| --- |" + " --: |" * len(FLEETS))
    print("| No rebalancing |" + f" {untouched.without_plan.per_day:.1f} |" * len(FLEETS), flush=True)
    for title, instance in instances.items():
        fleets = (replace(instance, trucks=trucks, shift_seconds=3600 * hours) for trucks, hours in FLEETS)
        print(f"| {title} | " + " | ".join(judged_failures(each, args, judging) for each in fleets) + " |", flush=True)


if __name__ == "__main__":
    main()
