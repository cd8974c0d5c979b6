"""Which of two plans is the better."""

from typing import NamedTuple

OBJECTIVES = ("driving", "makespan")


class Ranking(NamedTuple):
    """The little of an instance that ranks its plans. `has_shift` is true if any truck has one."""

    trucks: int
    has_shift: bool
    objective: str | None = None
    penalty_worth: float | None = None
    metres_a_second: float = 0

    @property
    def minimises_makespan(self) -> bool:
        return self.objective == "makespan" or (self.objective is None and self.trucks > 1 and not self.has_shift)

    def rank(self, penalty: float, makespan: float, cost: float) -> tuple[float, float, float]:
        """What the search minimises, in order. `makespan` is in seconds until the last truck is done.

        Weighed against a penalty, a makespan counts as what the whole fleet could drive in that time.
        """
        if self.penalty_worth is None:
            return penalty, makespan if self.minimises_makespan else 0, cost
        effort = makespan * self.trucks * self.metres_a_second if self.minimises_makespan else cost
        return penalty * self.penalty_worth + effort, 0, cost
