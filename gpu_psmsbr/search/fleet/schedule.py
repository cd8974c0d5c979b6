"""What each generation aims at: its temperature, and the prices of a bike off target and of overtime.

While the shift is too short for everything, time is what a bike costs, and the prices are steered so that the trucks
are just busy. Once all that can be served is, the chain keeps to full service and cuts the driving or the latest
return. Prices and times are in usual visits: the first plan's driving and stopping, per stop.
"""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.search.fleet import job
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.fleet.routes import Outcome

# Pairs go from the first generation of a cooling to its last.
_HEAT_WHEN_SHORT = (0.3, 0.022)
_HEAT_WHEN_SERVED = (0.5, 0.025)
_WASTE_PRICE = (2.0, 3.0)
_OVERTIME_PRICE = (0.12, 0.5)
_DEAREST = 64.0
_STEERING = 0.04
_STRICT_FROM = 0.6
_STRICTEST = 4.0  # the last price of a visit's overtime, in bikes
_POLISHING_SHARE = 0.06
_ROAMING_VISITS = 14  # a plan this short is searched afresh in every generation

_ENERGY = 2**27  # of a usual visit
_HEAVIEST = (2**34, 2**25, 2**14, 2**19)  # weights whose products stay within 64 bits
_STEPS_PER_POSITION = (40, 6, 1000)  # at first, more each generation, at most: so that a brief run has many generations
_FEWEST_STEPS = 10_000
_MOST_STEPS = 2**18  # keeps a launch short, for a desktop's watchdog


class Prices(NamedTuple):
    """With `from_best` the chain restarts at the best plan. A truck out for longer than `recall` starts afresh.

    `deadline` and `recall` are in seconds.
    """

    keep: int
    heat: float
    deadline: float
    from_best: bool
    unmet: float
    cost: float = 0
    time: float = 0
    overtime: float = 0
    recall: float = np.inf


class FleetSchedule:
    def __init__(self, problem: Problem, first: Outcome, seed: int, random: np.random.RandomState) -> None:
        instance = problem.instance
        self._problem, self._seed, self._random = problem, seed, random
        self._shift = instance.shift_seconds or np.inf
        self._races = instance.shift_seconds is None and problem.trucks > 1
        self._visits = max(len(first.takes) - 2 * problem.trucks, 2)

        legs, handled = self._visits + np.count_nonzero(first.seconds), first.score.handled
        moving = (first.seconds.sum() - instance.bike_seconds * handled) * problem.ticks_per_second / legs
        self._visit_ticks = float(np.clip(moving, 2**13, 2**25)) if moving > 0 else 2.0**18
        self._leg_cost = float(np.clip(first.score.cost * problem.roads.city.scale / legs, 4, _ENERGY))
        self._handling = problem.rules.bike_ticks / self._visit_ticks

        self._bike_price = 1.15 * ((self._visits / handled if handled else 1) + self._handling)
        self._strictness = 1.0
        self._cooling_began = (0, 0.0)
        self._is_served = False

    def aim(self, generation: int, spent: float, chain: Outcome, best: Outcome) -> Prices:
        problem = self._problem
        if problem.is_small and self._visits <= _ROAMING_VISITS * self._random.uniform(1, 1.5):
            return self._roaming(best)
        phase = self._phase(generation, spent)
        was_served = self._is_served
        # A price that has risen this far has found all that a shift can reach.
        self._is_served = best.score.unmet == problem.instance.unavoidable_unmet or self._bike_price >= _DEAREST
        from_best = spent > 1 - _POLISHING_SHARE / 2 or self._is_served > was_served
        if problem.rules.has_shift:
            self._steer(phase, chain)
        if self._races:
            return self._racing(generation, phase, best if from_best else chain, from_best)

        keep, overtime = self._keep(phase), self._strictness * _between(_OVERTIME_PRICE, phase)
        if self._is_served:
            heat = _between(_HEAT_WHEN_SERVED, phase)
            unmet = _DEAREST if self._bike_price >= _DEAREST else self._waste_price(phase) + overtime * self._handling
            return Prices(keep, heat, self._shift, from_best, unmet, cost=1, overtime=overtime)
        aim = Prices(keep, _between(_HEAT_WHEN_SHORT, phase), self._shift, from_best, self._bike_price, time=1)
        if phase < _STRICT_FROM:
            return aim._replace(overtime=overtime)
        # Overtime must no longer pay. A truck that is still far over is in a district too remote for the shift,
        # and no small move gets it out.
        overtime = max(overtime, self._bike_price * _STRICTEST * (phase - _STRICT_FROM) / (1 - _STRICT_FROM))
        hopeless = 1.05 * self._shift + 2 * self._visit_ticks / problem.ticks_per_second
        return aim._replace(overtime=overtime, recall=hopeless if _STRICT_FROM + 0.1 < phase < 0.85 else np.inf)

    def round(self, aim: Prices, generation: int, positions: int) -> job.FleetRound:
        """`positions` is the mean number in a group."""
        problem, (at_first, more, at_most) = self._problem, _STEPS_PER_POSITION
        steps = min(max(positions * min(at_first + more * generation, at_most), _FEWEST_STEPS), _MOST_STEPS)
        menu = job.MENU_STORING if problem.is_small else job.MENU_SERVED if self._is_served else job.MENU_CHOOSING
        capacity = problem.rules.capacity
        hoped_waste = capacity if self._visits <= 2 * _ROAMING_VISITS else max(3, capacity // 6)
        per_tick = np.array([aim.time, aim.overtime]) / self._visit_ticks
        weights = np.minimum(np.ceil(_ENERGY * np.r_[aim.unmet, aim.cost / self._leg_cost, per_tick]), _HEAVIEST)
        settings = (self._seed, generation, steps, menu, aim.keep, hoped_waste, aim.heat * _ENERGY)
        return job.FleetRound(*map(int, (*settings, *weights)))

    def _phase(self, generation: int, spent: float) -> float:
        """From 0 to 1 as the chain cools. A short plan is done early, and starts over."""
        first_generation, first_spent = self._cooling_began
        counted = (generation - first_generation) / max(self._visits**2 / 10, 40)
        if counted >= 1 and spent < 0.9:
            self._cooling_began = generation, spent
            return 0
        return min(max(counted, (spent - first_spent) / (1 - first_spent)), 1)

    def _keep(self, phase: float) -> int:
        if phase > 1 - _POLISHING_SHARE:
            return job.KEEP_BEST
        return job.KEEP_LAST_SERVED if self._is_served else job.KEEP_LAST

    def _waste_price(self, phase: float) -> float:
        return _between(_WASTE_PRICE, phase) * self._random.choice((0.5, 1, 3))

    def _steer(self, phase: float, chain: Outcome) -> None:
        """Adjust the prices to what the last generation made of them."""
        problem = self._problem
        late = (chain.seconds * problem.ticks_per_second - problem.shift_ticks) / self._visit_ticks
        if not self._is_served:
            usual = late.mean()
            change = _STEERING * np.clip(-usual, -1, 1) * (3 if usual < -5 else 1)
            self._bike_price = min(self._bike_price * (1 + change), _DEAREST)
        bearable = 0.3 * (1 - phase) if self._is_served else 0.25 + 1.5 * (1 - phase)
        change = 1.25 if late.clip(0).mean() > bearable else 0.9
        self._strictness = float(np.clip(self._strictness * change, 1, _DEAREST / _OVERTIME_PRICE[1]))

    def _racing(self, generation: int, phase: float, chain: Outcome, from_best: bool) -> Prices:
        """With no shift, a deadline between the mean return and the latest moves work to the earlier trucks."""
        keep, heat, waste = self._keep(phase), _between(_HEAT_WHEN_SERVED, phase), self._waste_price(phase)
        mean, latest = chain.seconds.mean(), chain.seconds.max()
        if keep == job.KEEP_BEST and generation % 2:
            return Prices(keep, heat, latest, from_best, waste + 4 * self._handling, cost=1, overtime=4)
        deadline = mean + self._random.uniform(0, 0.7) * (latest - mean)
        overtime = 2 * _between(_OVERTIME_PRICE, phase) * self._random.choice((1, 1, 8))
        return Prices(
            keep, heat, deadline, from_best, waste + (1 + overtime) * self._handling, time=1, overtime=overtime
        )

    def _roaming(self, best: Outcome) -> Prices:
        """No one set of prices leads to every tiny optimum, so each generation draws its own."""
        random = self._random
        heat, unmet, overtime = 2.0 ** random.randint((-2, -1, -2), (3, 4, 4))
        time = random.randint(2) if self._races or self._problem.rules.has_shift else 0
        deadline = best.seconds.max() * random.choice((1, 1, 0.99, 0.8)) if self._races else self._shift
        overtime *= max(heat, 1)
        unmet = unmet * max(heat, 0.5) + (time + overtime * random.randint(2)) * self._handling
        return Prices(job.KEEP_BEST, heat, deadline, True, unmet, cost=1 - time, time=time, overtime=overtime)


def _between(ends: tuple[float, float], phase: float) -> float:
    """Nearly geometric, by arithmetic that every machine rounds alike."""
    quarters = np.cumprod([ends[0], *[np.sqrt(np.sqrt(ends[1] / ends[0]))] * 4])
    quarter = min(int(4 * phase), 3)
    return float(quarters[quarter] + (4 * phase - quarter) * (quarters[quarter + 1] - quarters[quarter]))
