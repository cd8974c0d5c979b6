"""Kernels that pick one of many rows. In a search, a row that they skip is seldom the one that matters."""

from contextlib import closing

import numpy as np
import pytest

from gpu_psmsbr import PaperSettings, random_instance
from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.fleet.chain import FleetChain
from gpu_psmsbr.search.fleet.job import RANK_FIELDS
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.one_truck.search import OneTruckSearch
from gpu_psmsbr.search.paper.search import PaperSearch
from gpu_psmsbr.solving.backends import open_backend
from tests.fleet.cities import KINDS

from .equality import assert_device_equals_cpu

pytestmark = pytest.mark.cuda

ROWS = 70
# Each row wins alone, and in a tie with a later one of its own lane, or of the next.
WINNERS = [[row, min(row + gap, ROWS - 1)] for row in range(ROWS) for gap in (0, 1, 32)]


def marked(winners, best, other):
    return np.where(np.isin(np.arange(ROWS), winners), best, other)


def rerun(device, launch, job, field):
    job = device.upload(job)
    device.run([launch._replace(job=job)])
    return device.read(job, field).tolist()


def picks(backend):
    town, start = random_instance(8), Start(1, ROWS, generations=1)
    with closing(open_backend("cpu")) as host, closing(open_backend(backend)) as device:
        keep_elite = OneTruckSearch(town, host, start).launches(0, 0)[-1]
        choose_copy = FleetChain(Problem(KINDS["storage"](), host.pool), host, start).launches(0, 0)[1]
        choose_parents = PaperSearch(town, host, start, PaperSettings()).launches(0, 0)[1]
        found = []
        for winners in WINNERS:
            job = keep_elite.job
            nodes = np.arange(ROWS, dtype=np.int32).repeat(job.width)
            routes = job.population._replace(nodes=nodes, costs=marked(winners, 1, 2))
            job = job._replace(population=routes, elite=job.elite._replace(costs=np.array([3])))
            launch = keep_elite._replace(params=keep_elite.params._replace(keeps_records=0))
            elite = rerun(device, launch, job, "elite.nodes")[0]

            job = choose_copy.job
            kept, ranks = np.arange(ROWS).repeat(len(job.kept) // ROWS), marked(winners, 1, 2).repeat(RANK_FIELDS)
            copy = rerun(device, choose_copy, job._replace(kept=kept, ranks=ranks), "records")[0]

            job = choose_parents.job
            lengths = np.resize(marked(winners, 4, 3).astype(np.int32), len(job.lengths))
            job = job._replace(lengths=lengths, costs=np.ones_like(job.costs))
            found.append((elite, copy, rerun(device, choose_parents, job, "status")[1]))
        return found


def test_every_row_can_win_and_the_first_of_equals_does():
    assert assert_device_equals_cpu(picks).result == [(first, first, 4) for first, _ in WINNERS]
