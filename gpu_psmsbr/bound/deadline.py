"""The time limit, shared by every stage."""

from time import perf_counter


class OutOfTimeError(Exception):
    """Unwinds a stage; the bounds that it has already yielded stand."""


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = perf_counter() + seconds

    def seconds_left(self) -> float:
        return self._end - perf_counter()

    def check(self) -> None:
        if self.seconds_left() <= 0:
            raise OutOfTimeError

    def allowance(self, reserve: float) -> float:
        """The seconds for a step that must end `reserve` seconds early."""
        self.check()
        return max(self.seconds_left() - reserve, 0)
