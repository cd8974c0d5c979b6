"""A back end that lets a test steer the anneal's launches and see what they leave, whatever the schedule says."""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np

from gpu_psmsbr.search.one_truck import constants, shapes
from gpu_psmsbr.search.one_truck.job import AnnealJob, AnnealParams
from gpu_psmsbr.search.one_truck.schedule import OneTruckSchedule
from gpu_psmsbr.search.one_truck.search import KEEP_ELITE
from gpu_psmsbr.solving.backends import open_backend

OPERATORS = (
    *("REVERSE", "RELOCATE", "RELOCATE_LEVEL", "SWAP", "EXCHANGE_LEVEL"),
    *("REFILL", "DISPLACE", "ADD", "DROP", "REPLACE", "REVERSE_LONG", "EN_ROUTE", "RELOCATE_LONG"),
)
# Many more moves pass than in a real run, and wherever it is safe every station may lend or hold bikes.
HOT = {"temperature": 2**constants.TEMPERATURE_SHIFT, "preemption": 1}


class Spy:
    def __init__(self, backend, watch, fields, most_effort, params):
        self._backend, self._watch, self._fields = backend, watch, fields
        self._most_effort, self._params = most_effort, params

    def __getattr__(self, name):
        return getattr(self._backend, name)

    def upload(self, job):
        return self._backend.upload(job._replace(**self._fields) if isinstance(job, AnnealJob) else job)

    def run(self, launches):
        launches = [self._steered(launch) for launch in launches]
        self._backend.run(launches)
        for launch in launches:
            if launch.kernel == KEEP_ELITE and self._watch:
                self._watch(self._backend, launch.job, launch.params)

    def _steered(self, launch):
        if not isinstance(launch.params, AnnealParams):
            return launch
        params = launch.params._replace(effort=min(launch.params.effort, self._most_effort), **self._params)
        return launch._replace(params=params._replace(preemption=params.preemption * (params.pieces == 1)))


@contextmanager
def spying(watch=None, *, operators=(), most_effort=2**30, shape=None, regions_per_district=None, **params):
    """Within it `solve` and `solve_many` call `watch(backend, job, params)` after each round of the anneal.

    They use only the named `operators`, if any, and `params` in place of those fields of `AnnealParams`.
    With a `shape`, each generation is one round of that shape.
    """
    fields = {}
    if operators:
        cycle = np.array([getattr(constants, name) for name in operators], np.int32)
        fields = {"operators": cycle, "operator_count": len(cycle)}

    def open_spy(*arguments):
        return Spy(open_backend(*arguments), watch, fields, most_effort, params)

    with ExitStack() as stack:
        for module in ("solver", "batch"):
            stack.enter_context(patch(f"gpu_psmsbr.solving.{module}.open_backend", open_spy))
        if shape is not None:
            stack.enter_context(patch.object(OneTruckSchedule, "_shape_for", lambda *_: shape))
            stack.enter_context(patch.object(OneTruckSchedule, "_split_effort", lambda *_: (1, most_effort)))
        if regions_per_district is not None:
            stack.enter_context(patch.object(shapes, "_REGIONS_PER_DISTRICT", regions_per_district))
        yield
