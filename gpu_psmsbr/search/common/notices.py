"""What the back ends tell the user."""

import sys
from functools import cache


@cache
def announce_compiling(processor: str) -> None:
    print(f"gpu-psmsbr: compiling this kind of search for the {processor}, once only", file=sys.stderr, flush=True)
