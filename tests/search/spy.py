"""A back end that lets a test steer the anneal's launches and see what they leave, whatever the schedule says."""

from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

from gpu_psmsbr.search.one_truck import job as layout
from gpu_psmsbr.search.one_truck.job import AnnealJob, AnnealParams
from gpu_psmsbr.search.one_truck.search import KEEP_ELITE
from gpu_psmsbr.solving.backends import open_backend

OPERATORS = (
    *("REVERSE", "RELOCATE", "RELOCATE_LEVEL", "SWAP", "EXCHANGE_LEVEL"),
    *("REFILL", "DISPLACE", "ADD", "DROP", "REPLACE", "REVERSE_LONG", "EN_ROUTE", "RELOCATE_LONG"),
)
# Many more moves pass than in a real run, and every station may lend or hold bikes.
HOT = {"temperature": 2**layout.TEMPERATURE_SHIFT, "preemption": 1}


class Spy:
    def __init__(self, backend, watch, fields, params):
        self._backend, self._watch, self._fields, self._params = backend, watch, fields, params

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
        return launch._replace(params=launch.params._replace(**self._params))


@contextmanager
def spying(watch=None, *, operators=(), tally=None, **params):
    """Within it `solve` and `solve_many` call `watch(backend, job, params)` after each generation of the anneal.

    They use only the named `operators`, if any, and `params` in place of those fields of `AnnealParams`.
    With a `tally`, the first generation starts from that count of rows begun and busy.
    """
    fields = {} if tally is None else {"tally": np.array(tally, np.int32)}
    if operators:
        cycle = np.array([getattr(layout, name) for name in operators], np.int32)
        fields |= {"operators": cycle, "operator_count": len(cycle)}

    def open_spy(*arguments):
        return Spy(open_backend(*arguments), watch, fields, params)

    with (
        patch("gpu_psmsbr.solving.solver.open_backend", open_spy),
        patch("gpu_psmsbr.solving.batch.open_backend", open_spy),
    ):
        yield
