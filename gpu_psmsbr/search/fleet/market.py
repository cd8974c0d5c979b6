"""Where the bikes would go if driving were free: pickups and drop-offs, matched by falling gain.

Each straight part of a penalty curve is a lot of bikes to pick up, if it lies below the stock, or to drop off. Its gain
is the penalty saved by each bike. A truck is a holder of bikes like a node, and follows the nodes in the numbering: one
that must end empty gains more from being unloaded than any station can lose.
"""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.model.instance import Instance

_DIGITS = 11  # gains that agree so far, relative to the steepest, are equal


class Lots(NamedTuple):
    """By falling gain."""

    holder: np.ndarray
    bikes: np.ndarray
    gain: np.ndarray

    def where(self, kept: np.ndarray) -> "Lots":
        return Lots(*(column[kept] for column in self))

    def gain_at(self, volume: int) -> float:
        """Of bike number `volume`, counted from 1: inf before the first, and -inf after the last."""
        index = int(np.searchsorted(np.cumsum(self.bikes), volume))
        return np.inf if volume < 1 else float(self.gain[index]) if index < len(self.gain) else -np.inf


class Market:
    """`pickups` and `dropoffs` hold only the lots that one of the other kind could make pay: no plan needs the rest.

    `volume` bikes are worth moving. `steepest` is the most that one bike changes the penalty at a station.
    """

    def __init__(self, instance: Instance) -> None:
        self._holders = len(instance.ids) + 1 + instance.trucks
        pickups, dropoffs = _station_lots(instance)
        steepest = max(abs(lots.gain).max(initial=0) for lots in (pickups, dropoffs)) or 1
        pickups, dropoffs = (
            _sorted(lots._replace(gain=(lots.gain / steepest).round(_DIGITS) * steepest), of_trucks)
            for lots, of_trucks in zip((pickups, dropoffs), _truck_lots(instance, 4 * steepest), strict=True)
        )
        self.all_pickups, self.all_dropoffs = pickups, dropoffs
        self.pickups = pickups.where(pickups.gain + dropoffs.gain.max(initial=-np.inf) > 0)
        self.dropoffs = dropoffs.where(dropoffs.gain + pickups.gain.max(initial=-np.inf) > 0)
        self.volume = self.volume_above(0)
        self.steepest = float(steepest)
        gains = [abs(lots.gain[lots.holder <= len(instance.ids)]) for lots in (self.pickups, self.dropoffs)]
        self.gains = np.unique(np.concatenate(gains))
        self.gains = self.gains[self.gains > 0] if self.gains.any() else np.array([self.steepest])

    def volume_above(self, margin: float) -> int:
        """How many bikes gain more than `margin` from their pickup and their drop-off together."""
        paying = np.searchsorted(-self.dropoffs.gain, self.pickups.gain - margin)
        partners = np.r_[0, np.cumsum(self.dropoffs.bikes)][paying]
        return int(np.minimum(np.cumsum(self.pickups.bikes), partners).max(initial=0))

    def usual_gain(self, volume: int) -> float:
        """For each of the two handlings of bike number `volume`."""
        volume = min(max(volume, 1), self.volume)
        gain = (self.pickups.gain_at(volume) + self.dropoffs.gain_at(volume)) / 2
        return float(np.clip(gain, self.gains[0], self.gains[-1]))

    def limits(self) -> tuple[np.ndarray, np.ndarray]:
        """By holder, the most to pick up and to drop off."""
        return self._totals(self.pickups), self._totals(self.dropoffs)

    def offers(self, volume: int) -> tuple[np.ndarray, np.ndarray]:
        """By holder, the pickups and the drop-offs that gain as much as those of the best `volume` bikes."""
        volume = min(max(volume, 1), self.volume)
        pickups, dropoffs = (lots.where(lots.gain >= lots.gain_at(volume)) for lots in (self.pickups, self.dropoffs))
        return self._totals(pickups), self._totals(dropoffs)

    def best_takes(self) -> np.ndarray:
        """By holder, takes with the least penalty. Of equal lots, those come first whose holder has better ones."""
        sides = []
        for lots in (self.pickups, self.dropoffs):
            is_first = np.zeros(len(lots.gain), bool)
            is_first[np.unique(lots.holder, return_index=True)[1]] = True
            lots = lots.where(np.lexsort((is_first, -lots.gain)))
            bikes = np.diff(np.minimum(np.cumsum(lots.bikes), self.volume), prepend=0)
            sides.append(self._totals(lots._replace(bikes=bikes)))
        return sides[0] - sides[1]

    def best_ranges(self) -> tuple[np.ndarray, np.ndarray]:
        """By holder, the lowest and highest take. A plan has the least penalty exactly if it keeps within them.

        That is complementary slackness, at a shadow price of a bike that clears the market.
        """
        pickups, dropoffs, volume = self.pickups, self.dropoffs, self.volume
        cheapest = max(pickups.gain_at(volume + 1), -dropoffs.gain_at(volume))
        dearest = min(pickups.gain_at(volume), -dropoffs.gain_at(volume + 1))
        price = min(max(0, cheapest), dearest)
        lowest = self._totals(pickups.where(pickups.gain > price))
        highest = self._totals(pickups.where(pickups.gain >= price))
        lowest -= self._totals(dropoffs.where(dropoffs.gain >= -price))
        highest -= self._totals(dropoffs.where(dropoffs.gain > -price))
        return lowest, highest

    def _totals(self, lots: Lots) -> np.ndarray:
        return np.bincount(lots.holder, lots.bikes, self._holders).astype(np.int64)


def _station_lots(instance: Instance) -> tuple[Lots, Lots]:
    curves, (stocks, _, docks) = instance.curves, instance.stocks
    node = np.repeat(np.arange(len(stocks)), np.diff(curves.first))
    low, high = curves.stock, np.append(curves.stock[1:], 0)
    high[curves.first[1:] - 1] = docks
    most = docks[node]
    if instance.max_visits is not None:
        most = np.where(node, instance.max_visits * max(truck.capacity for truck in instance.resolved_trucks), most)
    stock = stocks[node]
    pickups = Lots(node, np.minimum(high, stock) - np.maximum(low, stock - most), curves.slope)
    dropoffs = Lots(node, np.minimum(high, stock + most) - np.maximum(low, stock), -curves.slope)
    return pickups.where(pickups.bikes > 0), dropoffs.where(dropoffs.bikes > 0)


def _truck_lots(instance: Instance, compulsory: float) -> tuple[Lots, Lots]:
    columns = [(truck.load, truck.capacity, truck.may_end_loaded) for truck in instance.resolved_trucks]
    load, capacity, may_end_loaded = np.array(columns, np.int64).T
    holder = len(instance.ids) + 1 + np.arange(len(load))
    unloading = Lots(holder, load, np.where(may_end_loaded, 0.0, compulsory))
    return unloading, Lots(holder, (capacity - load) * may_end_loaded, np.zeros(len(load)))


def _sorted(one: Lots, other: Lots) -> Lots:
    lots = Lots(*map(np.concatenate, zip(one, other, strict=True)))
    lots = lots.where(lots.bikes > 0)
    return lots.where(np.argsort(-lots.gain, kind="stable"))
