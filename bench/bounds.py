"""The lower bound on each reference case, as a share of the best known cost."""

import argparse
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from bench.cases import Reference, load_case, reference_costs
from gpu_psmsbr.bound import lower_bound


class BoundResult(NamedTuple):
    case: str
    reference: Reference
    bound: float
    seconds: float

    @property
    def share(self) -> float:
        return self.bound / self.reference.best_known


def measure(data: Path, time_limit: float, case: str, reference: Reference) -> BoundResult:
    instance = load_case(data, case)
    started = time.perf_counter()
    bound = lower_bound(instance, time_limit=time_limit)
    return BoundResult(case, reference, bound, time.perf_counter() - started)


def summary(outcomes: list[BoundResult], time_limit: float) -> Iterator[str]:
    for name in dict.fromkeys(outcome.reference.set for outcome in outcomes):
        shares = {outcome.case: outcome.share for outcome in outcomes if outcome.reference.set == name}
        mean, lowest = fmean(shares.values()), min(shares, key=shares.__getitem__)
        yield f"Set {name}, {len(shares)} cases: mean {mean:.1%}, lowest {shares[lowest]:.1%} ({lowest})"
    proved = [outcome.case for outcome in outcomes if outcome.share == 1]
    yield f"Proved optimal, {len(proved)} cases: {', '.join(proved) or 'none'}"
    yield f"Above the best known cost: {', '.join(item.case for item in outcomes if item.share > 1) or 'none'}"
    slowest = max(outcomes, key=lambda outcome: outcome.seconds)
    yield f"Longest run: {slowest.seconds / time_limit:.1%} of the time limit ({slowest.case})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds pdtsp/, cities/ and gbfs/")
    parser.add_argument("--reference", type=Path, required=True, help="the CSV of best known costs")
    parser.add_argument("--cases", nargs="+", metavar="NAME", help="cases or sets (default: all)")
    parser.add_argument("--time-limit", type=float, default=20, help="seconds a case (default: 20)")
    parser.add_argument("--jobs", type=int, default=1, help="cases at a time, a core each (default: 1)")
    args = parser.parse_args()
    references = reference_costs(args.reference)
    if args.cases:
        if unknown := set(args.cases) - set(references) - {item.set for item in references.values()}:
            parser.error(f"{args.reference} has no case or set named {', '.join(sorted(unknown))}")
        references = {case: item for case, item in references.items() if case in args.cases or item.set in args.cases}

    print("| Case | Stations | Best known | Bound | Share | Seconds |\n|---|--:|--:|--:|--:|--:|", flush=True)
    outcomes = []
    with ProcessPoolExecutor(args.jobs) as pool:
        for outcome in pool.map(partial(measure, args.data, args.time_limit), references, references.values()):
            outcomes.append(outcome)
            case, reference, bound, seconds = outcome
            share = "optimal" if outcome.share == 1 else f"{outcome.share:.2%}"
            cells = case, reference.stations, f"{reference.best_known:,}", f"{bound:,}", share, f"{seconds:.1f}"
            print("|", " | ".join(map(str, cells)), "|", flush=True)
    print("", *summary(outcomes, args.time_limit), sep="\n")
    if any(outcome.share > 1 for outcome in outcomes):
        raise SystemExit(1)


if __name__ == "__main__":
    main()
