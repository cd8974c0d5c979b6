"""What spare trucks cost, what weighing by need gains, and how much a hint saves when a fleet plans again."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import numpy as np

from bench.cases import load_case, reference_costs
from gpu_psmsbr import Instance, Plan, Truck, read, solve
from gpu_psmsbr.model.assemble import final_stocks, tours_of

TIMES = {"stop_seconds": 120, "bike_seconds": 30}
NEVER_BINDS = 1e9  # seconds
CHANGED_SHARE = 0.1


def plans(instance: Instance, seconds: float, args: argparse.Namespace, hint: Plan | None = None) -> list[Plan]:
    options = {"backend": "cpu", "time_limit": seconds * args.time_factor, "hint": hint, "progress": False}
    return [solve(instance, seed=seed, **options) for seed in range(1, args.seeds + 1)]


def spare_trucks(args: argparse.Namespace) -> None:
    print("| Case | One truck | With a shift that never binds | And six trucks on offer |\n| --- | --: | --: | --: |")
    names = args.cases or [name for name, case in reference_costs(args.reference).items() if case.set == "large"]
    ratios = []
    for name in names:
        city = load_case(args.data, name)
        variants = city, replace(city, shift_seconds=NEVER_BINDS), replace(city, shift_seconds=NEVER_BINDS, trucks=6)
        alone, *others = (fmean(plan.cost for plan in plans(variant, 5, args)) for variant in variants)
        ratios.append([cost / alone - 1 for cost in others])
        print(f"| {name} | {alone:,.0f} | " + " | ".join(f"{ratio:+.2%}" for ratio in ratios[-1]) + " |", flush=True)
    print("| Mean | | " + " | ".join(f"{ratio:+.2%}" for ratio in np.mean(ratios, axis=0)) + " |")


def weighing_by_need(args: argparse.Namespace) -> None:
    print("| Washington, 2 trucks for 6 h | Empty or full before | After, mean | Worst |\n| --- | --: | --: | --: |")
    for title, by_need in (("Every bike alike", None), ("Weighed by need", True)):
        fleet = {"truck_capacity": 20, "trucks": 2, "shift_seconds": 6 * 3600, **TIMES}
        city = read(args.data / "gbfs" / "washington", weigh_by_need=by_need, **fleet)
        endings = [final_stocks(city, tours_of(city, plan))[1:] for plan in plans(city, 5, args)]
        before, *after = (
            ((stocks == 0) | (stocks == city.capacity))[city.capacity > 0].sum() for stocks in (city.bikes, *endings)
        )
        print(f"| {title} | {before} | {fmean(after):.1f} | {max(after)} |", flush=True)


def halfway(city: Instance, plan: Plan, seed: int, most_change: int) -> Instance:
    """After the stops begun in the first half of the shift, and after riders have changed a tenth of the stocks."""
    assert city.shift_seconds is not None
    stocks, fleet, half = city.bikes.copy(), [], city.shift_seconds / 2
    for route in plan.routes:
        done = [stop for stop in route.stops if (stop.arrival or 0) < half]
        for stop in done:
            if stop.station is not None:
                stocks[city.node_of[stop.station] - 1] -= stop.pickup - stop.dropoff
        last = done[-1]
        left = (last.arrival or 0) + city.stop_seconds + city.bike_seconds * (last.pickup + last.dropoff)
        fleet.append(Truck(start=last.station, load=last.load, shift_seconds=city.shift_seconds - left))
    random = np.random.RandomState(seed)
    changed = random.choice(len(stocks), round(CHANGED_SHARE * len(stocks)), replace=False)
    stocks[changed] += random.randint(-most_change, most_change + 1, len(changed))
    return replace(city, bikes=stocks.clip(0, city.capacity), fleet=fleet)


def planning_again(args: argparse.Namespace) -> None:
    city = replace(load_case(args.data, "paris-q20"), trucks=12, shift_seconds=8 * 3600, **TIMES)
    old = solve(city, backend="cpu", time_limit=5 * args.time_factor, progress=False)
    now = halfway(city, old, seed=1, most_change=args.most_change)
    off_target = int(abs(now.bikes - now.target).sum())
    print("| Paris, 12 trucks, from halfway | Bikes brought to target, mean | Worst |\n| --- | --: | --: |")
    for title, seconds, hint in (("1 s", 1, None), ("1 s with the hint", 1, old), ("5 s", 5, None)):
        bikes = [off_target - plan.unmet for plan in plans(now, seconds, args, hint)]
        print(f"| {title} | {fmean(bikes):,.0f} | {min(bikes):,} |", flush=True)


PARTS: dict[str, Callable[[argparse.Namespace], None]] = {
    "spare": spare_trucks,
    "need": weighing_by_need,
    "again": planning_again,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds pdtsp/ and gbfs/")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--reference", type=Path, help="reference.csv, whose set `large` the part `spare` solves")
    parser.add_argument("--cases", nargs="+", metavar="NAME", help="or these")
    parser.add_argument("--most-change", type=int, default=5, help="of a stock in the part `again` (default: 5)")
    parser.add_argument("--seeds", type=int, default=3, help="default: 3")
    parser.add_argument("--time-factor", type=float, default=1, help="multiplies every time limit (default: 1)")
    args = parser.parse_args()
    if "spare" in args.parts and not (args.reference or args.cases):
        parser.error("the part `spare` needs --reference or --cases")
    for part in args.parts:
        PARTS[part](args)
        print()


if __name__ == "__main__":
    main()
