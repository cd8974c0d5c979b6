"""gpu-psmsbr demo"""

import argparse

from gpu_psmsbr.cli.solve import deliver
from gpu_psmsbr.model.generator import example_town
from gpu_psmsbr.solving.backends import BACKENDS
from gpu_psmsbr.solving.solver import solve
from gpu_psmsbr.writers import check_output

_REPORT = "demo-report.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", action="append", help=f"as for solve (default {_REPORT})")
    parser.add_argument("--backend", choices=BACKENDS, default="auto")


def run(args: argparse.Namespace) -> int:
    town, outputs = example_town(), args.output or [_REPORT]
    for output in outputs:
        check_output(town, output)
    return deliver(solve(town, backend=args.backend), outputs)
