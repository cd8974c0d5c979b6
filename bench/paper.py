"""The paper's Tables 1 and 2 in Markdown, and its Figures 1 to 4 as a picture. Needs the plot extra."""

import argparse
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

from bench.paper_figures import SIZES, draw_figures, figure_trials
from bench.paper_published import TABLES, Published, Result
from bench.paper_runs import ALGORITHMS, Run, Trial, measure, summarised
from gpu_psmsbr import InputError
from gpu_psmsbr.support.extras import require


def city_trial(row: Published, alpha: int, algorithm: str) -> Trial:
    return Trial(f"{row.city}{row.truck}", "largest", alpha, algorithm)


def cells(result: Result) -> str:
    return f"{result.best:,.0f} | {result.mean:,.0f} | {result.seconds:,.2f}"


def table(number: int, alpha: int, runs: dict[Trial, list[Run]]) -> Iterator[str]:
    yield f"### Table {number}: alpha {alpha}\n"
    published = "| City | Q | ILS, published: best | mean | s | P-SMSBR, published: best | mean | s |"
    yield published + "".join(f" `{algorithm}`: best | mean | s | gap |" for algorithm in ALGORITHMS)
    yield "|---|" + "--:|" * (7 + 4 * len(ALGORITHMS))
    for row in TABLES[alpha]:
        ours = (summarised(runs[city_trial(row, alpha, algorithm)]) for algorithm in ALGORITHMS)
        measured = "".join(f" {cells(result)} | {result.mean / row.psmsbr.mean - 1:+.1%} |" for result in ours)
        yield f"| {row.city} | {row.truck} | {cells(row.ils)} | {cells(row.psmsbr)} |{measured}"
    yield ""


def summary(algorithm: str, runs: dict[Trial, list[Run]]) -> str:
    rows = {city_trial(row, alpha, algorithm): row for alpha in TABLES for row in TABLES[alpha]}
    gaps = {trial: summarised(runs[trial]).mean / row.psmsbr.mean - 1 for trial, row in rows.items()}
    worst, longest = max(gaps, key=gaps.__getitem__), max(run.seconds for trial in rows for run in runs[trial])
    return (
        f"- `{algorithm}`: mean gap {fmean(gaps.values()):+.1%}, highest {gaps[worst]:+.1%} "
        f"({worst.case}, alpha {worst.alpha}); longest run {longest:.2f} s."
    )


def letters_at_hand(data: Path) -> str:
    """Of the instances A to J, those that the folder has in every size."""
    return "".join(x for x in "ABCDEFGHIJ" if all((data / f"pdtsp/n{size}q10{x}.tsp").exists() for size in SIZES))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds pdtsp/ and cities/")
    parser.add_argument("--figures", type=Path, default=Path("paper-figures.png"), help="default: %(default)s")
    parser.add_argument("--runs", type=int, default=10, help="seeds for each row of a table (default: 10)")
    parser.add_argument("--figure-runs", type=int, default=3, help="seeds an instance; 0 for no figures (default: 3)")
    parser.add_argument("--time-limit", type=float, default=0.25, help="seconds for anneal (default: 0.25)")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, a core each (default: 1)")
    args = parser.parse_args()
    if min(args.runs, args.jobs) < 1 or args.figure_runs < 0:
        parser.error("--runs and --jobs must be 1 or more, and --figure-runs 0 or more")
    letters = letters_at_hand(args.data)
    if args.figure_runs:
        require("matplotlib", extra="plot", purpose="Drawing the figures")
        if not letters:
            parser.error(f"{args.data} lacks some of pdtsp/n20q10A.tsp to n100q10A.tsp")
        if not args.figures.parent.is_dir():
            parser.error(f"there is no folder {args.figures.parent}")

    trials = [
        city_trial(row, alpha, algorithm) for alpha in TABLES for row in TABLES[alpha] for algorithm in ALGORITHMS
    ]
    with ProcessPoolExecutor(args.jobs) as pool:
        try:
            runs = measure(pool, args.data, args.time_limit, args.runs, trials)
        except InputError as error:
            pool.shutdown(cancel_futures=True)
            parser.error(str(error))
        for number, alpha in enumerate(TABLES, 1):
            print(*table(number, alpha, runs), sep="\n")
        print(*(summary(algorithm, runs) for algorithm in ALGORITHMS), sep="\n", flush=True)
        if args.figure_runs:
            runs = measure(pool, args.data, args.time_limit, args.figure_runs, figure_trials(letters))
            draw_figures(letters, runs, args.figures)
            print(f"\nWrote {args.figures}, from instances {', '.join(letters)} of each size.")


if __name__ == "__main__":
    main()
