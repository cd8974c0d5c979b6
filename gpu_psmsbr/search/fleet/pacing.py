"""How many steps a row makes in a generation."""

from gpu_psmsbr.search.common.protocol import Start

_STEPS_PER_POSITION = (40, 6, 1000)  # at first, more each generation, at most: so that a brief run has many generations
_FEWEST_STEPS = 10_000
_MOST_STEPS = 250_000  # keeps a launch short, for a desktop's watchdog, and a row's stamps within their bits
_FIRST_TIMED_STEPS = 500
_TIMED_GENERATIONS = (30, 200)  # at least, and enough
_GENERATION_IN_OVERHEADS = 4


class FleetPace:
    """A counted run follows a rule. A timed one adjusts its steps to the time that its generations are seen to take.

    The first is so short that its time is the host's own. Later ones are long enough to be worth that overhead, but
    leave the cooling and the steering of prices many generations.
    """

    def __init__(self, start: Start) -> None:
        self._is_timed = start.time_limit is not None and start.generations is None
        self._steps = float(_FIRST_TIMED_STEPS)
        self._spent: float | None = None
        self._quickest = 1.0

    def steps(self, generation: int, spent: float, positions: int) -> int:
        """`spent` is the share of the whole run, and `positions` the mean number in a group."""
        at_first, more, at_most = _STEPS_PER_POSITION
        if not self._is_timed:
            return min(max(positions * min(at_first + more * generation, at_most), _FEWEST_STEPS), _MOST_STEPS)
        if self._spent is not None and spent > self._spent:
            last, (fewest, enough) = spent - self._spent, _TIMED_GENERATIONS
            self._quickest = min(self._quickest, last)
            wanted = min(
                max(_GENERATION_IN_OVERHEADS * self._quickest, 1 / enough), max(1 / fewest, 2 * self._quickest)
            )
            self._steps *= min(max(wanted / last, 0.5), 8) ** 0.7
        self._spent = spent
        self._steps = min(
            max(self._steps, _FIRST_TIMED_STEPS), max(positions * at_most, 3 * _FEWEST_STEPS), _MOST_STEPS
        )
        return int(self._steps)

    def pause(self) -> None:
        """The time until the next generation is another search's."""
        self._spent = None
