"""gpu-psmsbr solve"""

import argparse
from collections.abc import Iterable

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
from gpu_psmsbr.writers import check_output, summary, write

_SEARCH_OPTIONS = ("backend", "algorithm", "time_limit", "generations", "population", "seed", "threads")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="an instance, a table, a GBFS folder or its URL")
    parser.add_argument(
        "-o", "--output", metavar="FILE", action="append", default=[], help=".json .csv .geojson .gpx .html; repeatable"
    )
    search = parser.add_argument_group("search")
    search.add_argument("--backend", choices=BACKENDS, default="auto")
    search.add_argument("--algorithm", choices=ALGORITHMS, default="anneal")
    search.add_argument("--time-limit", metavar="SECONDS", type=float, help="compilation aside")
    search.add_argument("--generations", metavar="N", type=int, help="with neither limit, the size decides")
    search.add_argument("--population", metavar="N", type=int, help="rows searched at once (default: fits the device)")
    search.add_argument("--seed", metavar="N", type=int, default=0)
    search.add_argument("--threads", metavar="N", type=int, help="on the CPU (default: all cores)")
    search.add_argument("--initial", metavar="PLAN.json", help="a valid plan to start from")
    search.add_argument("--lower-bound", metavar="SECONDS", type=float, help="then spend this long proving a bound")
    paper = parser.add_argument_group("with --algorithm paper, whose M is --population")
    paper.add_argument("--maxgen", metavar="N", type=int, help=f"fewest generations (default {PaperSettings.maxgen})")
    paper.add_argument(
        "--maxt", metavar="N", type=int, help=f"idle generations to end on (default {PaperSettings.maxt})"
    )
    paper.add_argument("--p-m", metavar="P", type=float, help=f"chance of mutation (default {PaperSettings.p_m})")
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    choose_backend(args.backend)
    instance = read_source(args)
    refuse_to_overwrite(args, args.output, args.initial)
    for output in args.output:
        check_output(instance, output)
    if args.lower_bound is not None:
        validation.positive_number(args.lower_bound, "--lower-bound")
        require_bound_applies(instance)
    paper = {name: value for name in ("maxgen", "maxt", "p_m") if (value := getattr(args, name)) is not None}
    plan = solve(
        instance,
        initial=None if args.initial is None else read_plan(args.initial, instance),
        paper=PaperSettings(**paper) if paper else None,
        **{name: getattr(args, name) for name in _SEARCH_OPTIONS},
    )
    if args.lower_bound is not None:
        plan = with_lower_bound(plan, args.lower_bound)
    return deliver(plan, args.output)


def deliver(plan: Plan, outputs: Iterable[str]) -> int:
    """One output that fails does not cost the user the others."""
    status = 0
    for output in outputs:
        try:
            write(plan, output)
            warn(f"wrote {output}")
        except InputError as error:
            warn(f"error: {error}")
            status = 2
    print(summary(plan))
    return status
