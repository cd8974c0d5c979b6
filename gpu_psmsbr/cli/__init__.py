"""The `gpu-psmsbr` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError, version

from gpu_psmsbr.cli import check, convert, demo, doctor, replay, solve, sweep
from gpu_psmsbr.cli.console import warn
from gpu_psmsbr.support.errors import BackendError, InputError, MissingExtraError

_COMMANDS = {
    "demo": (demo, "solve the built-in example and write its report"),
    "solve": (solve, "find a plan for an instance, a station feed or a table"),
    "convert": (convert, "write the instance exactly as it was understood"),
    "check": (check, "list a plan's violations"),
    "replay": (replay, "count the failed rentals and returns on past days, with and without a plan"),
    "sweep": (sweep, "solve a grid of sources and settings"),
    "doctor": (doctor, "show versions and devices, and test the GPU against the CPU"),
}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="gpu-psmsbr", description="Routes for rebalancing a bike-share system.")
    parser.add_argument("--version", action="version", version=_version())
    commands = parser.add_subparsers(required=True, metavar="COMMAND", dest="command")
    for name, (module, purpose) in _COMMANDS.items():
        module.add_arguments(commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False))
    return parser


def _version() -> str:
    try:
        return version("gpu-psmsbr")
    except PackageNotFoundError:
        return "unknown: this checkout is not installed"


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status: 0 done, 1 a plan or a run failed, 2 bad input or usage, or no GPU."""
    args = build_parser().parse_args(argv)
    if argv is None:
        atexit.register(gc.freeze)  # collecting numba's objects would hold up the exit by a quarter of a second
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # stations' names need not fit the terminal's encoding
    try:
        status = _COMMANDS[args.command][0].run(args)
        sys.stdout.flush()
        return status
    except (InputError, BackendError, MissingExtraError) as error:
        warn(f"error: {error}")
    except MemoryError:
        warn("error: out of memory; lower --population, or keep fewer stations with --area")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again as it exits
        return 141
    except KeyboardInterrupt:
        warn("interrupted")
        return 130
    return 2
