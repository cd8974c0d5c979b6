"""Values in a table of costs or times that are no real legs: missing halves, stand-ins, negatives and false zeros."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from gpu_psmsbr.model import validation
from gpu_psmsbr.model.geometry import earth_centred_metres
from gpu_psmsbr.model.plausibility import per_straight_metre
from gpu_psmsbr.readers.draft import Draft
from gpu_psmsbr.readers.matrices.snapping import SAME_PLACE_M
from gpu_psmsbr.readers.phrases import counted, listing
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_COST

APART_M = 2 * SAME_PLACE_M  # stations this far apart cannot share a kerb
# What programs write for "no way through".
_STAND_INS = [10**k - 1 for k in range(4, 9)] + [10**k for k in range(6, 9)] + [2**15 - 1, 2**16 - 1]
_ALWAYS_A_STAND_IN = 10**9 - 1
_NEGATIVE_STAND_INS = [-1, -99, -999, -9999, -99999]
_SLIGHT_SHARE = 0.05  # of a usual leg
_MOST_NODES_SAMPLED = 200


def with_both_halves(values: np.ndarray, where: str, draft: Draft) -> np.ndarray:
    """A table that gives each pair one way only, with zeros or blanks for the way back, is mirrored."""
    size = len(values)
    if size < 3 or (values[0, 1] > 0 and values[1, 0] > 0 and np.isfinite(values[0, 1] + 0.0 + values[1, 0])):
        return values
    filled = (values > 0) & np.isfinite(values)
    np.fill_diagonal(filled, False)
    share = filled.sum() / (size * (size - 1) / 2)
    is_triangle = not np.tril(filled).any() or not np.triu(filled).any()
    if (filled & filled.T).any() or not ((is_triangle and share > 0.8) or (size > 3 and share == 1)):
        return values
    draft.warn(f"{where}: only half of it is filled, so each leg is taken to be the same both ways")
    is_zero = (values == 0) & ~filled.T
    return np.where(filled | is_zero, values, values.T)


class LegFaults:
    """Works on `values`, in the order of the draft's nodes, and copies it before any change."""

    def __init__(self, values: np.ndarray, where: str, draft: Draft) -> None:
        self.values = values
        self.closed = np.zeros(values.shape, bool)
        self._where, self._draft = where, draft
        self._ids = [station.id for station in draft.stations]
        self._lat_lon = draft.positions("lat_lon")
        self._points = None if self._lat_lon is None else earth_centred_metres(self._lat_lon)
        self._stations = slice(1, len(self._ids) + 1)
        self._is_copy = False
        step = -(-len(values) // _MOST_NODES_SAMPLED)
        sample = values[::step, ::step]
        self._usual = sample[(sample > 0) & np.isfinite(sample) & ~np.eye(len(sample), dtype=bool)].astype(np.float64)
        self._usual = self._usual.clip(max=MAX_COST)
        ratios = np.empty(0) if self._lat_lon is None else per_straight_metre(values, self._lat_lon)
        # A low quantile, since stand-ins may be most of a small table.
        self._per_metre = float(np.quantile(ratios, 0.1, method="lower")) if len(ratios) else None
        # Whole kilometres or minutes round a short leg to 0.
        digits = next((k for k in range(3) if (self._usual.round(k) == self._usual).all()), 3)
        self._longest_zero_m = max(APART_M, 10.0**-digits / self._per_metre if self._per_metre else 0)

    def repair(self) -> None:
        self._mend_negatives()
        self._close_stand_ins()
        self._close_false_zeros()
        self._check_depot_zeros()

    def straight_lines(self) -> Iterator[tuple[int, np.ndarray]]:
        """Each station's node and its metres to all nodes, NaN if no station. A row at a time, to spare memory."""
        if self._points is not None:
            metres = np.full(len(self.values), np.nan)
            for node, point in enumerate(self._points, 1):
                offsets = self._points - point
                metres[self._stations] = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
                yield node, metres

    def describe(self, legs: np.ndarray) -> str:
        origin, destination = np.unravel_index(legs.argmax(), legs.shape)
        start, end = (validation.node_label(int(node), self._ids) for node in (origin, destination))
        value = self.values[origin, destination]
        return f"{counted(int(legs.sum()), 'leg')} (from {start} to {end}: {value:,.12g})"

    def _mend_negatives(self) -> None:
        """A router's rounding can leave a leg slightly below 0. One far below is left for `Instance` to refuse."""
        negative = self._off_diagonal(self.values < 0)
        if not negative.any():
            return
        self._close(negative & np.isin(self.values, _NEGATIVE_STAND_INS), "below 0, as if to say no way")
        limit = _SLIGHT_SHARE * np.median(self._usual) if len(self._usual) else 0
        slight = self._off_diagonal((self.values < 0) & (self.values > -max(limit, 1)))
        if slight.any():
            self._draft.notes.append(
                f"{self._where}: {self.describe(slight)} slightly below 0: taken as 0 between neighbours, "
                "else as the way back"
            )
            way_back = np.fmax(self.values.T, 0)
            for node, metres in self.straight_lines():
                way_back[node, metres <= SAME_PLACE_M] = 0
            self._set(slight, way_back[slight])

    def _close_stand_ins(self) -> None:
        values = self.values
        finite = self._off_diagonal(np.isfinite(values))
        suspect = finite & (values >= min(_STAND_INS))
        suspect[suspect] = np.isin(values[suspect], _STAND_INS) | (values[suspect] >= _ALWAYS_A_STAND_IN)
        longest_other = float(values.max(where=finite & ~suspect, initial=0))
        huge = suspect & (values > (2 if self._points is not None else 20) * longest_other) & (longest_other > 0)
        if self._per_metre is not None:
            for node, metres in self.straight_lines():
                huge[node] |= finite[node] & (values[node] > self._per_metre * (20 * metres + 100_000))
            for depot_legs, others in ((huge[0], values[0]), (huge[:, 0], values[:, 0])):
                depot_legs[1:] |= np.isin(others[1:], values[huge])
        if not self._draft.is_exact or values.max(where=huge, initial=0) > MAX_COST:
            self._close(huge, "so long that they must mean no way")
        elif huge.any():  # an instance keeps its numbers, as long as no route needs them
            self._require_ways(huge, "so long that they must mean no way")

    def _close_false_zeros(self) -> None:
        zero = self._off_diagonal(self.values == 0)
        if self._points is None:
            free = [id_ for k, id_ in enumerate(self._ids, 1) if zero[k].sum() == len(self._ids) > 2]
            if free and len(self._usual):
                text = f"these stations have a leg of 0 to everywhere, and so are a free shortcut: {listing(free, 5)}"
                self._draft.warn_of_file(self._where, text)
            return
        false = np.zeros_like(zero)
        if zero[self._stations, self._stations].any():
            for node, metres in self.straight_lines():
                false[node] = zero[node] & (metres > self._longest_zero_m)
        if false.any() and not self.values[self._stations, self._stations].any():
            raise InputError("every leg between stations is 0, though they lie far apart; does the map cover them?")
        # Points that the router could not reach have their zeros to and from the depot and its neighbours too.
        for own_false, own_zero in ((false, zero), (false.T, zero.T)):
            lost = own_false.any(axis=1) & (2 * own_zero[:, self._stations].sum(axis=1) > len(self._ids) - 1)
            own_false[lost] = own_zero[lost]
        self._close(false, "of 0 between places that lie far apart")

    def _check_depot_zeros(self) -> None:
        """Free legs to or from the depot are other solvers' trick for an open route. Here they would be a shortcut."""
        between = self.values[self._stations, self._stations]
        for legs, direction in ((self.values[self._stations, 0], "to"), (self.values[0, self._stations], "from")):
            free = np.flatnonzero(legs == 0)
            if self._points is not None:
                is_false = len(free) > 1 and np.ptp(self._points[free], axis=0).max() > 2 * self._longest_zero_m
            else:
                is_false = len(free) == len(legs) > 2 and between.any() and not self._draft.is_exact
            if not is_false:
                continue
            if direction == "from" or {truck.open_end for truck in self._draft.trucks} != {True}:
                raise InputError(
                    f"the legs {direction} the depot are 0 for stations that lie far apart, which makes it a free "
                    "shortcut. For an open route, give a --fleet table with the column open_end (or start)"
                )
            back = np.zeros_like(self.closed)
            back[free + 1, 0] = True
            self._set(back, self.values[0, free + 1])
            self._draft.notes.append(f"{self._where}: the legs of 0 to the depot are taken to be as the way out")

    def _close(self, legs: np.ndarray, fault: str) -> None:
        if legs.any():
            self._require_ways(legs, fault)
            self._draft.warn(f"{self._where}: {self.describe(legs)} {fault}: never driven")
            self._set(legs, np.inf)
            self.closed |= legs

    def _require_ways(self, faulty: np.ndarray, fault: str) -> None:
        present = np.isfinite(self.values)
        stranded = _joined_to_depot(present) & ~_joined_to_depot(present & ~faulty)
        stations = compress(self._draft.stations, stranded[1:])
        if lost := [station.id for station in stations if station.bikes != station.target]:
            raise InputError(
                f"these stations are unreachable: {listing(lost)}, since it has {self.describe(faulty)} {fault}; "
                "mend it, or leave them out with --skip"
            )

    def _set(self, legs: np.ndarray, values: np.ndarray | float) -> None:
        if not self._is_copy:
            self.values, self._is_copy = self.values.astype(np.float64), True
        self.values[legs] = values

    @staticmethod
    def _off_diagonal(legs: np.ndarray) -> np.ndarray:
        np.fill_diagonal(legs, False)
        return legs


def _joined_to_depot(legs: np.ndarray) -> np.ndarray:
    """The nodes with a way from the depot and a way back."""
    joined = np.ones(len(legs), bool)
    for direction in (legs, legs.T):
        reached = frontier = np.arange(len(legs)) == 0
        while frontier.any():
            frontier = direction[frontier].any(axis=0) & ~reached
            reached = reached | frontier
        joined &= reached
    return joined
