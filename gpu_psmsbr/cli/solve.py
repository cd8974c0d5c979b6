"""gpu-psmsbr solve"""

import argparse
from collections.abc import Iterable
from contextlib import suppress

from gpu_psmsbr.bound import require_bound_applies, with_lower_bound
from gpu_psmsbr.cli.console import read_source, refuse_to_overwrite, warn
from gpu_psmsbr.cli.input_options import add_input_options
from gpu_psmsbr.model import validation
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.readers import read_plan
from gpu_psmsbr.solving.backends import BACKENDS, choose_backend
from gpu_psmsbr.solving.settings import ALGORITHMS, PaperSettings
from gpu_psmsbr.solving.solver import solve
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.interrupts import deferred_interrupt
from gpu_psmsbr.writers import check_output, summary, write
from gpu_psmsbr.writers.background import background

_SEARCH_OPTIONS = ("backend", "algorithm", "time_limit", "generations", "population", "seed", "threads")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="an instance, a table, a GBFS folder or its URL")
    parser.add_argument(
        "-o", "--output", metavar="FILE", action="append", default=[], help=".json .csv .geojson .gpx .html; repeatable"
    )
    add_tiles_option(parser)
    search = parser.add_argument_group("search")
    search.add_argument("--backend", choices=BACKENDS, default="auto")
    search.add_argument("--algorithm", choices=ALGORITHMS, default="anneal")
    search.add_argument("--time-limit", metavar="SECONDS", type=float, help="compilation aside")
    search.add_argument("--generations", metavar="N", type=int, help="with neither limit, the size decides")
    search.add_argument("--population", metavar="N", type=int, help="rows searched at once (default: fits the device)")
    search.add_argument("--seed", metavar="N", type=int, default=0)
    search.add_argument("--threads", metavar="N", type=int, help="on the CPU (default: all cores)")
    search.add_argument("--initial", metavar="PLAN.json", help="a valid plan to start from")
    search.add_argument("--hint", metavar="PLAN.json", help="start from its order of stops, though much has changed")
    search.add_argument("--lower-bound", metavar="SECONDS", type=float, help="then spend this long proving a bound")
    paper = parser.add_argument_group("with --algorithm paper, whose M is --population")
    paper.add_argument("--maxgen", metavar="N", type=int, help=f"fewest generations (default {PaperSettings.maxgen})")
    paper.add_argument(
        "--maxt", metavar="N", type=int, help=f"idle generations to end on (default {PaperSettings.maxt})"
    )
    paper.add_argument("--p-m", metavar="P", type=float, help=f"chance of mutation (default {PaperSettings.p_m})")
    add_input_options(parser)


def add_tiles_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--tiles", metavar="URL", help="the report's background: a URL with {z}, {x} and {y}, or none")


def check_tiles(tiles: str | None, outputs: Iterable[str]) -> None:
    background(tiles)
    if tiles is not None and not any(output.lower().endswith(".html") for output in outputs):
        warn("--tiles has no effect without a report (-o FILE.html)")


def run(args: argparse.Namespace) -> int:
    choose_backend(args.backend)
    check_tiles(args.tiles, args.output)
    instance = read_source(args)
    refuse_to_overwrite(args, args.output, args.initial, args.hint)
    for output in args.output:
        check_output(instance, output)
    if args.lower_bound is not None:
        validation.positive_number(args.lower_bound, "--lower-bound")
        require_bound_applies(instance)
    paper = {name: value for name in ("maxgen", "maxt", "p_m") if (value := getattr(args, name)) is not None}
    plan = solve(
        instance,
        initial=None if args.initial is None else read_plan(args.initial, instance),
        hint=None if args.hint is None else read_plan(args.hint),
        paper=PaperSettings(**paper) if paper else None,
        **{name: getattr(args, name) for name in _SEARCH_OPTIONS},
    )
    if args.lower_bound is not None:
        with suppress(KeyboardInterrupt):
            plan = with_lower_bound(plan, args.lower_bound)
    return deliver(plan, args.output, args.tiles)


def deliver(plan: Plan, outputs: Iterable[str], tiles: str | None = None) -> int:
    """Neither a failed output nor one Ctrl-C costs the user the rest. The plan itself is written first."""
    status = 0
    with deferred_interrupt():
        for output in sorted(outputs, key=lambda output: not output.lower().endswith(".json")):
            try:
                write(plan, output, tiles=tiles)
                warn(f"wrote {output}")
            except InputError as error:
                warn(f"error: {error}")
                status = 2
        print(summary(plan))
    return status
