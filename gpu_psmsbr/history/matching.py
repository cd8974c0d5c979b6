"""Which station a trip file means. Each file is matched alone, since systems renumber their stations over the years."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from gpu_psmsbr.history.trips import NO_STATION
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.readers.phrases import listing
from gpu_psmsbr.support.errors import InputError

_LEAST_TRIP_SHARE = 0.5
_NEARLY_ALL = 0.8
_LIKE_NAMES = 0.6


class Label(NamedTuple):
    """How a file refers to a station, and at how many trip ends. The ID or the name may be empty."""

    id: str
    name: str
    uses: int


class Match(NamedTuple):
    """For each label, its station or NO_STATION. `key` says what matched most; `is_patchy` deserves a warning."""

    stations: np.ndarray
    key: str
    is_patchy: bool


class StationMatcher:
    def __init__(self, instance: Instance) -> None:
        ids, names, aliases = instance.ids, instance.names, instance.aliases
        self._ids, self._names = ids, names
        keys: dict[str, Sequence[str]] = {"ID": ids}
        for kind in dict.fromkeys(kind for known in aliases for kind in known):
            keys[kind] = [known.get(kind, "") for known in aliases]
        self._by_key = {kind: _Lookup(texts, _plain_id) for kind, texts in keys.items()}
        # A table with no IDs has its names in their place.
        self._by_name = _Lookup([name or id_ for id_, name in zip(ids, names, strict=True)], _plain_name)

    def match(self, labels: Sequence[Label]) -> Match:
        """By the kind of ID that fits best, and by name where that fails. A poor match is refused."""
        uses = np.array([label.uses for label in labels], np.int64)
        by_name = self._by_name.find(label.name or label.id for label in labels)
        key, by_id = "name", np.full(len(labels), NO_STATION)
        for kind, lookup in self._by_key.items():
            found = lookup.find(label.id or label.name for label in labels)
            if _share(found, uses) > _share(by_id, uses) and self._is_credible(labels, uses, found, by_name):
                key, by_id = kind, found
        stations = np.where(by_id == NO_STATION, by_name, by_id)
        for k in np.flatnonzero((by_name != NO_STATION) & (by_name != stations)).tolist():
            if labels[k].name and not self._is_named_like(labels[k], stations[k]):  # its ID has gone to another station
                stations[k] = by_name[k]
        _follow_renamings(labels, stations)
        # Stations that are one district of the system have few of its trips, but nearly all of them have some.
        share = _share(stations, uses)
        is_patchy = max(share, self._share_seen(stations)) < _NEARLY_ALL
        if is_patchy and share < _LEAST_TRIP_SHARE:
            raise self._poor_match(labels, uses, stations)
        return Match(stations, key if 2 * _share(by_id, uses) >= share else "name", is_patchy)

    def _is_credible(self, labels: Sequence[Label], uses: np.ndarray, found: np.ndarray, by_name: np.ndarray) -> bool:
        """Small numbers match by chance, between cities and between two numberings. The names tell."""
        named = [k for k in np.flatnonzero(found != NO_STATION).tolist() if labels[k].name and self._names[found[k]]]
        unlike = [k for k in named if labels[k].id and not self._is_named_like(labels[k], found[k])]
        if 2 * uses[unlike].sum() <= uses[named].sum():
            return True
        if _share(by_name, uses) >= _share(found, uses) / 2:
            return False
        are_numbers = all(_plain_id(labels[k].id).isdigit() for k in unlike)
        return not are_numbers or min(_share(found, uses), self._share_seen(found)) >= _NEARLY_ALL

    def _is_named_like(self, label: Label, station: int) -> bool:
        theirs, ours = _plain_name(label.name), _plain_name(self._names[station])
        return theirs in ours or ours in theirs or SequenceMatcher(None, theirs, ours).ratio() >= _LIKE_NAMES

    def _share_seen(self, stations: np.ndarray) -> float:
        return len(set(stations.tolist()) - {NO_STATION}) / len(self._ids)

    def _poor_match(self, labels: Sequence[Label], uses: np.ndarray, stations: np.ndarray) -> InputError:
        theirs = listing(unmatched(labels, stations), 3)
        ours = listing((f"{id_} {name}".strip() for id_, name in zip(self._ids, self._names, strict=True)), 3)
        return InputError(
            f"the trips match the stations poorly: {_share(stations, uses):.0%} of the trip ends, and "
            f"{self._share_seen(stations):.0%} of the stations, match by ID, short_name, legacy ID or name. "
            f"The trips have {theirs or 'no stations'}; the stations are {ours}. Are they of the same system?"
        )


def unmatched(labels: Sequence[Label], stations: np.ndarray) -> list[str]:
    """The most used first."""
    left = [label for label, station in zip(labels, stations, strict=True) if station == NO_STATION]
    left.sort(key=lambda label: (-label.uses, label))
    return list(dict.fromkeys(f"{label.id} {label.name}".strip() for label in left))


class _Lookup:
    """Finds a text as it stands, or else in its plain form. A text that two stations share finds neither."""

    def __init__(self, texts: Sequence[str], plain: Callable[[str], str]) -> None:
        self._plain = plain
        self._exact, self._loose = _unique(texts), _unique([plain(text) for text in texts])

    def find(self, texts: Iterable[str]) -> np.ndarray:
        found = [self._exact.get(text, self._loose.get(self._plain(text), NO_STATION)) for text in texts]
        return np.array(found, np.int64)


def _unique(texts: Sequence[str]) -> dict[str, int]:
    counts = Counter(texts)
    return {text: station for station, text in enumerate(texts) if text and counts[text] == 1}


def _plain_id(text: str) -> str:
    """Spreadsheets turn 017 into 17, 17 into 17.0, and 5905.10 into 5905.1."""
    number = re.fullmatch(r"0*(\d+?)(?:[.,](\d*?)0*)?", text.strip())
    return ".".join(filter(None, number.groups())) if number else text.strip().casefold()


def _plain_name(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def _share(stations: np.ndarray, uses: np.ndarray) -> float:
    return float(uses[stations != NO_STATION].sum() / max(uses.sum(), 1))


def _follow_renamings(labels: Sequence[Label], stations: np.ndarray) -> None:
    """An ID that was matched through one of its names is the same station under its others."""
    pairs = {(label.id, station) for label, station in zip(labels, stations, strict=True) if station != NO_STATION}
    counts = Counter(id_ for id_, _ in pairs)
    by_id = {id_: station for id_, station in pairs if id_ and counts[id_] == 1}
    for k in np.flatnonzero(stations == NO_STATION).tolist():
        stations[k] = by_id.get(labels[k].id, NO_STATION)
