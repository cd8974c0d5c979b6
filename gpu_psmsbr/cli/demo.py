"""gpu-psmsbr demo"""

import argparse
from dataclasses import replace

from gpu_psmsbr.cli.solve import add_tiles_option, check_tiles, deliver
from gpu_psmsbr.history.example import made_up_trips
from gpu_psmsbr.history.learning import with_failure_curves, with_failure_worth
from gpu_psmsbr.history.period import parse_period
from gpu_psmsbr.history.replaying import replay_trips, stocks_after
from gpu_psmsbr.model.generator import example_town
from gpu_psmsbr.solving.backends import BACKENDS
from gpu_psmsbr.solving.solver import solve
from gpu_psmsbr.writers import check_output

_REPORT = "demo-report.html"
_PAST_DAYS, _LATER_DAYS = range(42), range(42, 56)
_GENERATIONS = 60  # for a quick answer; more would mainly shorten the drive a little


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", action="append", help=f"as for solve (default {_REPORT})")
    parser.add_argument("--backend", choices=BACKENDS, default="auto")
    add_tiles_option(parser)


def run(args: argparse.Namespace) -> int:
    town, outputs = replace(example_town(), notes=("the town and its trips are made up",)), args.output or [_REPORT]
    for output in outputs:
        check_output(town, output)
    check_tiles(args.tiles, outputs)
    mornings = parse_period()
    town = with_failure_worth(with_failure_curves(town, made_up_trips(town, _PAST_DAYS), mornings, []))
    plan = solve(town, backend=args.backend, generations=_GENERATIONS)
    status = deliver(plan, outputs, args.tiles)
    later = replay_trips(town, stocks_after(town, plan), made_up_trips(town, _LATER_DAYS), mornings, [])
    print(f"\nThe plan was made from six weeks of made-up trips. In the two weeks after them:\n{later}")
    return status
