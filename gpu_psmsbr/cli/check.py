"""gpu-psmsbr check"""

import argparse

from gpu_psmsbr.cli.console import read_source
from gpu_psmsbr.cli.input_options import add_input_options
from gpu_psmsbr.model.checker import check
from gpu_psmsbr.readers import read_plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="with the input options that the plan was made with")
    parser.add_argument("plan", metavar="PLAN.json")
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    instance = read_source(args)
    plan = read_plan(args.plan, instance)
    violations = check(instance, plan)
    penalty = "" if plan.penalty is None else f", penalty {plan.penalty:.10g}"
    print("\n".join(violations) or f"The plan is valid: cost {plan.cost}, {plan.unmet} bikes off target{penalty}.")
    return 1 if violations else 0
