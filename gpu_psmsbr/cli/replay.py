"""gpu-psmsbr replay"""

import argparse
from typing import Any

from gpu_psmsbr.cli.console import warn
from gpu_psmsbr.cli.input_options import add_input_options, read_options
from gpu_psmsbr.history.replaying import replay
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.readers import read_plan
from gpu_psmsbr.readers.amending import apply_options
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.sources import read_source
from gpu_psmsbr.support.errors import InputError

_REPLAY_KEYWORDS = ("trips", "hours", "days", "time_zone", "trips_time_zone", "date_order", "columns", "encoding")
# The flags that a plan was made with may be repeated, but neither its goals nor its trucks play a part.
_NO_GOALS: dict[str, Any] = dict.fromkeys(("targets", "tolerance", "weigh_by_need"))
_AMPLE_TRUCK: dict[str, Any] = {"truck_capacity": 10_000}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="the stations, with their stocks before rebalancing")
    parser.add_argument("plan", metavar="PLAN.json", nargs="?", help="any plan for them, however it was made")
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    given = read_options(args)
    if "trips" not in given:
        raise InputError("replay needs the days to replay: give --trips FILE")
    instance = _read_stations(args.source, given)
    plan = None if args.plan is None else read_plan(args.plan, instance)
    result = replay(instance, plan, **{key: given[key] for key in _REPLAY_KEYWORDS if key in given})
    for note in result.notes:
        warn(note)
    print(result)
    return 0


def _read_stations(source: str, given: dict[str, Any]) -> Instance:
    """As `read` does, short of learning curves from the trips."""
    options = Options(**_AMPLE_TRUCK | given | _NO_GOALS)
    draft = read_source(source, options)
    apply_options(draft, options)
    for note in draft.notes:
        if note.startswith(("warning: ", "left out ")):
            warn(note)
    return draft.build()
