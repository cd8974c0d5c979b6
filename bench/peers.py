"""Our route after one second against the routes of OR-Tools, PyVRP and LKH-3 after thirty. Needs the bench extra.

Our runs have the machine to themselves. Each peer has one thread, and starts from a greedy route.
"""

import argparse
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from bench.cases import load_case, reference_costs
from bench.peer_models.runner import OR_TOOLS, PYVRP, Peer, PeerError, lkh, run_peer
from gpu_psmsbr import Instance, Plan, solve
from gpu_psmsbr.support.extras import install_command

SEEDS = (1, 2, 3)
OUR_SECONDS = 1
FEWEST_STATIONS = 50
PLOTTED_CASES = 4


class Race(NamedTuple):
    """`theirs` lacks a peer that failed."""

    case: str
    best_known: int
    ours: list[Plan]
    theirs: dict[str, Plan]

    @property
    def margin(self) -> float:
        """How much longer our worst route is than the best peer's, as a share of the latter; NaN with no peer."""
        best_peer = min((plan.cost for plan in self.theirs.values()), default=np.nan)
        return max(plan.cost for plan in self.ours) / best_peer - 1


def run_race(instance: Instance, best_known: int, peers: list[Peer], peer_seconds: float, jobs: int) -> Race:
    ours = [solve(instance, backend="cpu", time_limit=OUR_SECONDS, seed=seed, progress=False) for seed in SEEDS]
    theirs = {}
    with ThreadPoolExecutor(jobs) as pool:
        for name, run in {peer.name: pool.submit(run_peer, peer, instance, peer_seconds) for peer in peers}.items():
            try:
                theirs[name] = run.result()
            except PeerError as error:
                print(error, file=sys.stderr)
    return Race(instance.name, best_known, ours, theirs)


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def verdict(races: list[Race], peers: list[Peer], peer_seconds: float) -> str:
    lost = [race.case for race in races if not race.margin <= 0]
    failures = sum(len(peers) - len(race.theirs) for race in races)
    return (
        f"On {len(races) - len(lost)} of {len(races)} cases, every seed's route after {OUR_SECONDS} s is no longer "
        f"than the best of {', '.join(peer.name for peer in peers)} after {peer_seconds:g} s."
        + (f" Not on {', '.join(lost)}." if lost else "")
        + (f" {failures} runs of the peers failed." if failures else "")
    )


def plot(races: list[Race], peers: list[Peer], peer_seconds: float, path: Path) -> None:
    from matplotlib.figure import Figure

    count = min(PLOTTED_CASES, len(races))
    figure = Figure(figsize=(1 + 3 * count, 3.4), layout="constrained")
    axes = figure.subplots(1, count, squeeze=False)[0]
    colours = {"gpu-psmsbr": "black"} | {peer.name: f"C{k}" for k, peer in enumerate(peers)}
    lines = {}
    for ax, index in zip(axes, np.linspace(0, len(races) - 1, count).round().astype(int), strict=True):
        race = races[index]
        runs = [("gpu-psmsbr", plan, OUR_SECONDS) for plan in race.ours]
        for name, plan, limit in runs + [(name, plan, peer_seconds) for name, plan in race.theirs.items()]:
            seconds, costs = np.array([*plan.history, (max(limit, plan.history[-1][0]), plan.cost)]).T
            gaps = 100 * (costs / race.best_known - 1)
            [lines[name]] = ax.step(seconds.clip(1e-3), gaps, where="post", color=colours[name], linewidth=1.2)
        ax.set(title=race.case, xlabel="Seconds", xscale="log", xlim=(0.01, None))
        ax.grid(alpha=0.3)
    axes[0].set_ylabel("Above the best known cost (%)")
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=len(lines), frameon=False)
    figure.savefig(path, dpi=110)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds pdtsp/, cities/ and gbfs/")
    parser.add_argument("--reference", type=Path, required=True, help="the CSV of best known costs")
    parser.add_argument(
        "--cases", nargs="+", metavar="NAME", help=f"default: all of {FEWEST_STATIONS} stations or more"
    )
    parser.add_argument("--peer-seconds", type=float, default=30, help="default: 30")
    parser.add_argument("--jobs", type=int, default=1, help="peers at a time, a core each (default: 1)")
    parser.add_argument("--lkh", metavar="BINARY", help="your own LKH-3, whose licence is for research")
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="cost against time, from the smallest case to the largest"
    )
    args = parser.parse_args()
    if missing := [package for package in ("ortools", "pyvrp", "matplotlib") if not find_spec(package)]:
        parser.error(f"this needs {', '.join(missing)}: {install_command('bench')}")
    if args.lkh and not shutil.which(args.lkh):
        parser.error(f"--lkh: {args.lkh} is not an executable file")
    if args.plot and not args.plot.parent.is_dir():
        parser.error(f"--plot: there is no folder {args.plot.parent}")
    if unknown := set(args.cases or ()) - set(reference_costs(args.reference)):
        parser.error(f"{args.reference} has no case named {', '.join(sorted(unknown))}")
    return args


def main() -> None:
    args = parse_arguments()
    references = reference_costs(args.reference)
    cases = args.cases or [case for case, item in references.items() if item.stations >= FEWEST_STATIONS]
    peers = [OR_TOOLS, PYVRP, *([lkh(args.lkh)] if args.lkh else [])]

    print_row("Case", "Best known", "Ours, mean", "Ours, worst", *(peer.name for peer in peers), "Worst to best peer")
    print_row("---", *["--:"] * (len(peers) + 4))
    races = []
    for case in sorted(cases, key=lambda case: references[case].stations):
        race = run_race(load_case(args.data, case), references[case].best_known, peers, args.peer_seconds, args.jobs)
        races.append(race)
        costs = [plan.cost for plan in race.ours]
        ours = [f"{cost:,.0f}" for cost in (race.best_known, fmean(costs), max(costs))]
        theirs = [f"{race.theirs[peer.name].cost:,}" if peer.name in race.theirs else "failed" for peer in peers]
        print_row(case, *ours, *theirs, f"{race.margin:+.2%}")
    print(f"\n{verdict(races, peers, args.peer_seconds)}")
    if args.plot:
        plot(races, peers, args.peer_seconds, args.plot)


if __name__ == "__main__":
    main()
