"""All that the driver knows of a search."""

from typing import NamedTuple, Protocol

from gpu_psmsbr.model.assemble import Tour
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.search.common.backend import Launch


class Start(NamedTuple):
    """How a search begins. `initial` has passed the checker, and `seed` has 63 bits. The driver keeps the limits.

    `hint` is a plan that need not be valid, and may name unknown stations: only its order of stops is of use.
    """

    seed: int
    population: int
    initial: Plan | None = None
    time_limit: float | None = None
    generations: int | None = None
    hint: Plan | None = None
    may_use_fewer_rows: bool = False  # the population is a default, not the user's choice


class Standing(NamedTuple):
    """The best plan so far, in the user's units. `finished` ends the run before its limits do."""

    cost: float
    unmet: int = 0
    finished: bool = False
    penalty: float = 0
    makespan: float = 0  # in seconds, where the search minimises it


class Search(Protocol):
    """One instance being searched. It is made as `Search(instance, backend, start)`.

    What it launches depends on nothing but its arguments and what it reads back, so that runs can be repeated.
    """

    default_generations: int | None  # for a run with no limit; None if it finishes by a rule of its own
    closing_seconds: float  # about what `tours` will take, kept back from a time limit

    def launches(self, generation: int, spent: float) -> list[Launch]:
        """The launches of one generation, to run in order, in a few milliseconds on a CPU.

        `spent` is the share of the run's time or generations that is gone, from 0 to below 1.
        """

    def standing(self) -> Standing:
        """Called once before the first generation, and after each."""

    def tours(self) -> list[Tour]:
        """The best plan, tidied: a tour for every truck, in the instance's nodes."""
