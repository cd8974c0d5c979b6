"""gpu-psmsbr replay"""

import argparse

from gpu_psmsbr.cli.console import read_source, warn
from gpu_psmsbr.cli.input_options import add_input_options, read_options
from gpu_psmsbr.history.replaying import replay
from gpu_psmsbr.readers import read_plan
from gpu_psmsbr.support.errors import InputError

_TRIP_OPTIONS = ("trips", "hours", "days", "time_zone", "trips_time_zone", "date_order")
_AMPLE_TRUCK_CAPACITY = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="the stations, with their stocks before rebalancing")
    parser.add_argument("plan", metavar="PLAN.json", nargs="?", help="any plan for them, however it was made")
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    given = read_options(args)
    if "trips" not in given:
        raise InputError("replay needs the days to replay: give --trips FILE")
    # These trips are judged, not learnt from; and no truck plays a part.
    source_args = vars(args) | dict.fromkeys((*_TRIP_OPTIONS, "failure_worth"))
    source_args["truck_capacity"] = given.get("truck_capacity", _AMPLE_TRUCK_CAPACITY)
    instance = read_source(argparse.Namespace(**source_args))
    plan = None if args.plan is None else read_plan(args.plan, instance)
    result = replay(instance, plan, **{key: given.get(key) for key in (*_TRIP_OPTIONS, "columns", "encoding")})
    for note in result.notes:
        warn(note)
    print(result)
    return 0
