"""Turn restrictions as runs of directed segments: 2s is segment s in the order of its nodes, and 2s + 1 against it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gpu_psmsbr.readers.roads.osm import Segments, TurnRelation


class Restriction(NamedTuple):
    """`run` may not be driven whole; or with `is_only`, once begun it must be."""

    run: tuple[int, ...]
    is_only: bool


def restrictions_on(segments: Segments, relations: Sequence[TurnRelation]) -> tuple[list[Restriction], list[int]]:
    """Also the IDs of the relations that name no single turn. One about turns that no truck can make is dropped."""
    named = [way for each in relations for way in (*each.from_ways, *each.via_ways, *each.to_ways)]
    ways = _Ways(segments, named)
    restrictions, unclear = [], []
    for relation in relations:
        for from_way in relation.from_ways:
            approaches = list(ways.approaches(from_way, relation))
            for to_way in relation.to_ways:
                runs = [(*run, last) for run in approaches for last in ways.leaving(to_way, ways.head(run[-1]))]
                if len(runs) == 1:
                    restrictions.append(Restriction(runs[0], relation.is_only))
                elif runs or (approaches and relation.is_only):
                    unclear.append(relation.id)
    return restrictions, list(dict.fromkeys(unclear))


class _Ways:
    def __init__(self, segments: Segments, way_ids: list[int]) -> None:
        self._node_ids, self._is_open = segments.node_ids.ravel(), segments.is_open.ravel()
        self._forward: dict[int, list[int]] = {}
        for segment in np.flatnonzero(np.isin(segments.way_id, way_ids)).tolist():
            self._forward.setdefault(int(segments.way_id[segment]), []).append(2 * segment)

    def head(self, directed: int) -> int:
        return int(self._node_ids[directed ^ 1])

    def leaving(self, way: int, node_id: int) -> list[int]:
        return [directed for directed in self._open(way) if self._node_ids[directed] == node_id]

    def approaches(self, from_way: int, relation: TurnRelation) -> Iterator[list[int]]:
        """Each run from the last segment of `from_way` to the end of the relation's via."""
        for first in self._open(from_way):
            if relation.via_ways:
                if run := self._continued([first], set(relation.via_ways)):
                    yield run
            elif self.head(first) in relation.via_nodes:
                yield [first]

    def _open(self, way: int) -> list[int]:
        return [
            each for forward in self._forward.get(way, ()) for each in (forward, forward + 1) if self._is_open[each]
        ]

    def _continued(self, run: list[int], ways: set[int]) -> list[int] | None:
        """`run`, then each of `ways` from end to end, in whichever order and direction they join."""
        while ways:
            joining = (
                (way, whole)
                for way in ways & self._forward.keys()
                for whole in (self._forward[way], [each + 1 for each in reversed(self._forward[way])])
                if self._node_ids[whole[0]] == self.head(run[-1]) and self._is_open[whole[0]]
            )
            if (found := next(joining, None)) is None:
                return None
            run, ways = run + found[1], ways - {found[0]}
        return run
