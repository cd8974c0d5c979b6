"""`gpu-psmsbr sweep`: a grid of sources, settings and seeds."""

import argparse
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from gpu_psmsbr.cli.input_options import add_input_options, minutes, number, read_options
from gpu_psmsbr.readers import StationsLeftOutWarning
from gpu_psmsbr.solving.backends import BACKENDS
from gpu_psmsbr.support.limits import MAX_SWEEP_RUNS
from gpu_psmsbr.sweeps import sweep
from gpu_psmsbr.sweeps.grid import FLEET_SETTINGS, Setting


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sources", nargs="+", metavar="SOURCE", help="files, GBFS folders or URLs")
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder; runs finished there are not repeated")
    grid = parser.add_argument_group("the grid (each takes a list such as 10,20,30; whole numbers also a range, 1-10)")
    for flag, dest, metavar, kind, text in (
        ("--seeds", "seeds", "N", _whole_numbers, "a run for each (default 0)"),
        ("--truck-capacity", "truck_capacity", "N", _whole_numbers, "bikes that a truck holds"),
        ("--trucks", "trucks", "N", _whole_numbers, "number of trucks (default 1); of a fleet, the first so many"),
        ("--shift", "shift_seconds", "MINUTES", _list_of(minutes), "longest time that a truck may be out"),
        ("--algorithm", "algorithm", "NAME", _list_of(str.strip), "anneal (default) or paper"),
        ("--time-limit", "time_limit", "SECONDS", _list_of(number), "for each run"),
        ("--generations", "generations", "N", _whole_numbers, "for each run (default: from the city's size)"),
        ("--population", "population", "N", _whole_numbers, "rows of each run (default: the same on every device)"),
    ):
        grid.add_argument(flag, dest=dest, metavar=metavar, type=kind, help=text)
    where = parser.add_argument_group("where it runs")
    where.add_argument("--backend", choices=BACKENDS, default="auto", help="auto takes a GPU if it can")
    where.add_argument("--threads", type=int, metavar="N", help="cores to use on this machine (default: all)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    add_input_options(parser, without=FLEET_SETTINGS)


def run(args: argparse.Namespace) -> int:
    names = ("out", "seeds", *Setting._fields, "backend", "threads", "scheduler")
    given = {name: getattr(args, name) for name in names if getattr(args, name) is not None}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StationsLeftOutWarning)  # each source's notes say it too
        result = sweep(args.sources, **given, **read_options(args))
    print(result.table, end="\n\n")
    print(f"Runs: {result.solved:,} solved, {result.reused:,} finished earlier, {result.failed:,} failed")
    print("Wrote", " and ".join(str(path) for path in (result.summary, result.plot) if path))
    return 1 if result.failed else 0


def _whole_numbers(text: str) -> Sequence[int]:
    spans = []
    for part in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,20})(?:-([0-9]{1,20}))?\s*", part)
        if not found or int(found[1]) > int(found[2] or found[1]):
            raise argparse.ArgumentTypeError(f"expected whole numbers such as 10,20,30 or 1-10, not {text!r}")
        spans.append(range(int(found[1]), int(found[2] or found[1]) + 1))
    if sum(span.stop - span.start for span in spans) > MAX_SWEEP_RUNS:
        raise argparse.ArgumentTypeError(f"{text} is more than {MAX_SWEEP_RUNS:,} values")
    return spans[0] if len(spans) == 1 else [value for span in spans for value in span]


def _list_of(kind: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    def parse(text: str) -> list[Any]:
        try:
            return [kind(part) for part in text.split(",")]
        except ValueError:
            raise argparse.ArgumentTypeError(f"expected numbers such as 1.5,3, not {text!r}") from None

    return parse
