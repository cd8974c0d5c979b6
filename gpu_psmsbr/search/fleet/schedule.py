"""What each generation aims at: its temperature, and the prices of penalty, driving and overtime.

While the shifts are too short for everything, time is what a bike costs, and its price is steered so that the trucks
are just busy. Once the penalty is the least that it can be, the chain keeps to that, and cuts the driving or the
makespan. Prices and temperatures are in usual visits: the first plan's driving and stopping, for each stop.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_psmsbr.search.fleet import job
from gpu_psmsbr.search.fleet.first_routes import is_served
from gpu_psmsbr.search.fleet.problem import FAR_OFF, Problem
from gpu_psmsbr.search.fleet.routes import FleetOutcome

# Pairs go from the first generation of a cooling to its last.
_HEAT_WHEN_SHORT = (0.3, 0.022)
_HEAT_WHEN_SERVED = (0.5, 0.025)
_WASTE_PRICE = (2.0, 3.0)
_OVERTIME_PRICE = (0.12, 0.5)
_WARM_PHASE = 0.4  # where the cooling of a start that is worth keeping begins
_DEAREST = 64.0
_STEERING = 0.04
_STRICT_FROM = 0.6
_STRICTEST = 4.0  # the last price of a visit's overtime, in bikes
_POLISHING_SHARE = 0.04
_ROAMING_VISITS = 14  # a plan this short is searched afresh in every generation

_ENERGY = 2**27  # of a usual visit
_HEAVIEST_COST, _HEAVIEST_TIME, _HEAVIEST_OVERTIME = 2**25, 2**14, 2**19  # products then stay within 64 bits


class Prices(NamedTuple):
    """`penalty` is the price of a usual bike's gain, and `mismatch` that of a bike at a piece's end in steepest gains.

    With `from_best` the chain restarts at the best plan. Work after `deadline` seconds is overtime, and so is any
    beyond a shift. A truck that is over its shift by more than `recall` seconds starts afresh.
    """

    keep: int
    heat: float
    penalty: float
    cost: float = 0
    time: float = 0
    overtime: float = 0
    mismatch: float = 1
    deadline: float = np.inf
    recall: float = np.inf
    from_best: bool = False
    is_served: bool = False


class FleetSchedule:
    def __init__(self, problem: Problem, first: FleetOutcome, random: np.random.RandomState, *, is_warm: bool) -> None:
        instance, market = problem.instance, problem.market
        self._problem, self._random = problem, random
        self._visits = max(len(first.takes) - 2 * instance.trucks, 2)
        legs, handled = self._visits + np.count_nonzero(first.work), first.score.handled
        driving = first.work.sum() * problem.ticks_per_second - first.missing.sum() * job.LONGEST_DRIVE
        moving = (driving - problem.travel.bike_ticks * handled) / legs
        self._visit_ticks = float(np.clip(moving, 2**13, 2**25)) if moving > 0 else 2.0**18
        self._leg_cost = float(np.clip(first.score.cost * problem.roads.city.scale / legs, 4, _ENERGY))
        self._handling = problem.travel.bike_ticks / self._visit_ticks
        self._gain = market.usual_gain(handled // 2 if instance.has_shift else market.volume // 2)
        self._worths = self._rank_worths()

        self._dearest = _DEAREST * min(self._gain / market.gains[0], 256)
        if instance.penalty_worth is not None:
            metres = self._visit_ticks / problem.ticks_per_second * instance.speed_kmh / 3.6
            visit = metres if instance.minimises_makespan else self._leg_cost / problem.roads.city.scale
            self._dearest = min(self._dearest, instance.penalty_worth * self._gain / visit)
        self._first_price = 1.15 * ((self._visits / handled if handled else 1) + self._handling)
        self._bike_price = min(self._first_price, self._dearest)
        self._strictness = self._mismatch = 1.0
        self._began = (0, 0.0, _WARM_PHASE * is_warm)
        self._generation = self._steps = 0
        self._is_served = self._is_polishing = False

    def prices(self, spent: float, chain: FleetOutcome, best: FleetOutcome) -> Prices:
        problem, instance = self._problem, self._problem.instance
        if problem.is_small and max(self._visits, problem.stops // 2) <= _ROAMING_VISITS * self._random.uniform(1, 1.5):
            return self._roaming(best)
        phase = self._phase(spent)
        was_served, was_polishing = self._is_served, self._is_polishing
        self._is_served = instance.penalty_worth is None and is_served(problem, best)
        self._is_polishing = phase > 1 - _POLISHING_SHARE
        from_best = self._is_served > was_served or (
            self._is_polishing and was_polishing and spent > 1 - _POLISHING_SHARE / 2
        )
        self._steer(phase, chain)
        keep = job.KEEP_BEST if self._is_polishing else job.KEEP_LAST_SERVED if self._is_served else job.KEEP_LAST
        overtime = self._strictness * _between(_OVERTIME_PRICE, phase)
        heat = _between(_HEAT_WHEN_SERVED, phase)
        prices = Prices(keep, heat, self._bike_price, 1, 0, overtime, self._mismatch, from_best=from_best)
        if self._is_served:
            waste = _between(_WASTE_PRICE, phase) * self._random.choice((0.5, 1, 3))
            prices = prices._replace(penalty=waste + overtime * self._handling, is_served=True)
        elif instance.has_shift and self._bike_price < self._dearest:
            return self._short_of_time(prices, phase)
        return self._racing(prices, phase, best if from_best else chain) if instance.minimises_makespan else prices

    def worthwhile_volume(self, prices: Prices) -> int:
        """How many bikes gain more than their handling costs."""
        return self._problem.market.volume_above(2 * prices.time * self._handling * self._gain / prices.penalty)

    def round(self, prices: Prices, steps: int, *, is_whole: bool) -> job.FleetRound:
        """Without its seed and number."""
        problem, self._generation, self._steps = self._problem, self._generation + 1, self._steps + steps
        valuation = problem.served if prices.is_served else problem.actual
        units = problem.usual_units if prices.is_served else self._gain * problem.penalty_scale
        penalty = min(
            math.ceil(_ENERGY * prices.penalty / units), self._heaviest_penalty(valuation.steepest * prices.mismatch)
        )
        time = min(math.ceil(_ENERGY * prices.time / self._visit_ticks), _HEAVIEST_TIME)
        is_short = self._visits <= 2 * _ROAMING_VISITS
        hoped = (
            problem.capacity * valuation.steepest * prices.mismatch
            if is_short
            else max(3, problem.capacity // 6) * units
        )
        menu = job.MENU_SERVED if prices.is_served else job.MENU_CHOOSING
        if problem.roads.has_missing_legs or (problem.is_small and (is_short or problem.instance.max_visits != 1)):
            menu = job.MENU_SMALL
        elif problem.is_small:  # single visits leave no preemption, and little choice of quantities
            menu = job.MENU_SERVED
        # Of several groups, only the one with the last truck back can bring the makespan down.
        floor = 0 if is_whole or prices.deadline == np.inf else int(problem.ticks(prices.deadline))
        return job.FleetRound(
            seed=0,
            number=0,
            steps=steps,
            menu=menu,
            keep=prices.keep,
            temperature=int(prices.heat * _ENERGY),
            hoped_loss=int(hoped),
            hope_weight=max(penalty - int(time * problem.travel.bike_ticks / max(units, valuation.steepest)), 0),
            penalty_weight=penalty,
            cost_weight=min(math.ceil(_ENERGY * prices.cost / self._leg_cost), _HEAVIEST_COST),
            time_weight=time,
            overtime_weight=min(math.ceil(_ENERGY * prices.overtime / self._visit_ticks), _HEAVIEST_OVERTIME),
            penalty_worth=self._worths[0],
            cost_worth=self._worths[1],
            makespan_worth=self._worths[2],
            least_makespan=floor if problem.instance.minimises_makespan else 4 * FAR_OFF,
        )

    def _heaviest_penalty(self, steepest: float) -> int:
        """For a move that changes the loss at a thousand visits."""
        truckload = min(self._problem.capacity, max(self._problem.market.volume, 1))
        return max(int(2**50 / (steepest * truckload)), 1)

    def _rank_worths(self) -> list[int]:
        """`Instance.rank` in the kernels' units. The factor keeps whole numbers whole, so that ties stay ties."""
        problem, instance = self._problem, self._problem.instance
        if instance.penalty_worth is None:
            return [1, 0, 0]
        pace = instance.trucks * instance.speed_kmh / 3.6 / problem.ticks_per_second
        effort = (0, pace) if instance.minimises_makespan else (1 / problem.roads.city.scale, 0)
        worths = np.array([instance.penalty_worth, *(problem.penalty_scale * worth for worth in effort)])
        heaviest = np.array([self._heaviest_penalty(problem.actual.steepest), _HEAVIEST_COST, _HEAVIEST_OVERTIME])
        factor = 2.0 ** math.floor(-math.log2((worths / heaviest).max()))
        return [round(worth * factor) for worth in worths.tolist()]

    def _phase(self, spent: float) -> float:
        """From 0 to 1 as the chain cools. A short plan is done early, and starts over."""
        first_generation, first_spent, first_phase = self._began
        counted = min((self._generation - first_generation) / 40, self._steps / self._visits**4)
        if counted >= 1 and spent < 0.9:
            self._began, self._steps = (self._generation, spent, 0), 0
            return 0
        return first_phase + (1 - first_phase) * min(max(counted, (spent - first_spent) / (1 - first_spent)), 1)

    def _steer(self, phase: float, chain: FleetOutcome) -> None:
        """Adjust the prices to what the last generation made of them."""
        problem = self._problem
        late = (chain.work - problem.trucks.most_work) * problem.ticks_per_second / self._visit_ticks
        usual = late.mean()
        is_idle = chain.work.sum() < 0.85 * problem.trucks.most_work.sum()  # short routes are given up whole, and fast
        change = _STEERING * np.clip(-usual, -1, 1) * (5 if is_idle else 3 if abs(usual) > 5 else 1)
        # Even with time to spare the price rises only gradually: a high one keeps the chain from crossing waste.
        lowest = 2 * max(self._first_price, 1)
        ceiling = min(_between((lowest, max(self._dearest, lowest)), min(phase * phase * 1.1, 1)), self._dearest)
        self._bike_price = ceiling if usual == -np.inf else min(self._bike_price * (1 + change), ceiling)
        bearable = 0.3 * (1 - phase) if self._is_served else 0.25 + 1.5 * (1 - phase)
        is_lax = late.clip(0).mean() > bearable or (chain.overtime.any() and problem.least_visits.any() and phase > 0.5)
        change = 1.25 if is_lax or chain.missing.any() else 0.9
        self._strictness = float(np.clip(self._strictness * change, 1, _DEAREST / _OVERTIME_PRICE[1]))
        self._mismatch = float(np.clip(self._mismatch * (1.5 if chain.stranded.any() else 0.95), 1, _DEAREST))

    def _short_of_time(self, prices: Prices, phase: float) -> Prices:
        """The Lagrangian of the shifts: time has a price, which goes to nothing as a bike nears its full worth."""
        share = 0 if self._problem.instance.minimises_makespan else self._bike_price / self._dearest
        prices = prices._replace(heat=_between(_HEAT_WHEN_SHORT, phase), cost=share, time=1 - share)
        if phase < _STRICT_FROM:
            return prices
        # Overtime must no longer pay. A truck that is still far over is in a district too remote for the shift,
        # and no small move gets it out.
        overtime = max(prices.overtime, self._bike_price * _STRICTEST * (phase - _STRICT_FROM) / (1 - _STRICT_FROM))
        hopeless = 2 * self._visit_ticks / self._problem.ticks_per_second
        return prices._replace(overtime=overtime, recall=hopeless if _STRICT_FROM + 0.1 < phase < 0.85 else np.inf)

    def _racing(self, prices: Prices, phase: float, chain: FleetOutcome) -> Prices:
        """A deadline between the mean return and the latest moves work to the earlier trucks."""
        trucks, handling = self._problem.trucks, self._handling * prices.is_served
        if len(trucks.load) == 1:
            return prices._replace(penalty=prices.penalty + handling, cost=0, time=1)
        returns = chain.work + trucks.break_seconds * (chain.work > trucks.break_after)
        is_busy = np.diff(chain.routes.starts) > 2
        latest = returns.max()
        if not is_busy[returns.argmax()] or (prices.keep == job.KEEP_BEST and self._generation % 2):
            return prices._replace(
                penalty=prices.penalty + 4 * handling, overtime=max(4, prices.overtime), deadline=latest
            )
        # A truck that is out for its whole shift can take no more, so it does not pull the mean down.
        is_free = (is_busy & (chain.work < 0.95 * trucks.most_work)) | (returns == latest)
        mean = returns[is_free].mean() * (1 if is_busy.all() else self._random.choice((1, 1, 0.8)))
        deadline = mean + self._random.uniform(0, 0.7) * (latest - mean)
        overtime = max(2 * _between(_OVERTIME_PRICE, phase) * self._random.choice((1, 1, 8)), prices.overtime)
        penalty = prices.penalty + (1 + overtime) * handling
        if not prices.is_served:  # what a bike is worth is weighed against the mean return, so the two must average 1
            penalty *= 1 + overtime / 2
        return prices._replace(penalty=penalty, cost=0, time=1, overtime=overtime, deadline=deadline)

    def _roaming(self, best: FleetOutcome) -> Prices:
        """No one set of prices leads to every tiny optimum, so each generation draws its own."""
        random, instance = self._random, self._problem.instance
        heat, penalty, overtime, mismatch = 2.0 ** random.randint((-2, -1, -2, 0), (3, 4, 4, 3))
        time = random.randint(2) if instance.minimises_makespan or instance.has_shift else 0
        deadline = best.makespan * random.choice((1, 1, 0.99, 0.8, 2)) if instance.minimises_makespan else np.inf
        overtime *= max(heat, 1)
        penalty = penalty * max(heat, 0.5) + (time + overtime * random.randint(2)) * self._handling
        penalty *= self._gain / random.choice(self._problem.market.gains)
        mismatch = mismatch if self._problem.trucks.load.any() else 1
        return Prices(job.KEEP_BEST, heat, penalty, 1 - time, time, overtime, mismatch, deadline, from_best=True)


def _between(ends: tuple[float, float], phase: float) -> float:
    """Nearly geometric, by arithmetic that every machine rounds alike."""
    ratio, quarter = math.sqrt(math.sqrt(ends[1] / ends[0])), min(int(4 * phase), 3)
    return math.prod([ends[0], *[ratio] * quarter]) * (1 + (4 * phase - quarter) * (ratio - 1))
