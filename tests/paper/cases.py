"""Instances, and a search that the tests can step and look into."""

import numpy as np

from gpu_psmsbr import Instance, PaperSettings
from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.paper.search import PaperSearch
from gpu_psmsbr.solving.backends import open_backend


def rough_instance(seed, stations=9):
    """Asymmetric and far from metric, with balanced stations, demands above the truck and, on odd seeds, a depot."""
    random = np.random.RandomState(seed)
    capacity = random.randint(1, 9, stations)
    bikes, target = random.randint(capacity + 1), random.randint(capacity + 1)
    target[:2] = bikes[:2]
    if seed % 2 == 0:
        excess = bikes.sum() - target.sum()
        bikes[-1], target[-1] = bikes[-1] + max(-excess, 0), target[-1] + max(excess, 0)
        capacity[-1] += abs(excess)
    return Instance(bikes, target, capacity, 3, random.randint(1, 30, (stations + 1, stations + 1)) ** 3)


def winding_instance(stations=24):
    """Only the first and last stations need a visit, but each further one on the way between them saves cost."""
    nodes = np.arange(stations + 1)
    bikes = np.r_[1, np.zeros(stations - 1, int)]
    return Instance(bikes, bikes[::-1], [1] * stations, 1, (nodes[:, None] - nodes) ** 2)


class Stepper:
    def __init__(self, instance, size, seed=0, backend="cpu", **settings):
        self.size, self.generation = size, 0
        self.backend = open_backend(backend)
        self.search = PaperSearch(instance, self.backend, Start(seed, size), PaperSettings(**settings))
        self.search.standing()

    def step(self):
        for launch in self.search.launches(self.generation, 0):
            self.backend.run([launch])
        self.generation += 1
        self.search.standing()

    def read(self, field):
        return self.backend.read(self.search._job, field)

    def population(self):
        """Each row's cost and nodes."""
        nodes, lengths, costs = (
            self.read("nodes").reshape(2 * self.size + 1, -1),
            self.read("lengths"),
            self.read("costs"),
        )
        first = self.generation % 2 * self.size
        return [(int(costs[row]), nodes[row, : lengths[row]].tolist()) for row in range(first, first + self.size)]
