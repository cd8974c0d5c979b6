"""Turn restrictions, and the lines that follow the streets."""

import heapq
from itertools import pairwise, permutations

import numpy as np
import pytest

from gpu_psmsbr.model.geometry import great_circle_metres
from gpu_psmsbr.readers.roads.rules import turn_rule
from tests.readers.road_maps import STEP_M, at, restricted_xml, stations, steps
from tests.readers.samples import load, load_without

SIDE = 4
NODES = {10 * north + east + 11: at(north, east) for north in range(SIDE) for east in range(SIDE)}
BLOCKS = [(node, node + step) for node in NODES for step in (1, 10) if node + step in NODES]
WAYS = [(list(block), {}) for block in BLOCKS]


def way(a, b):
    return BLOCKS.index((min(a, b), max(a, b))) + 1


def sign(rule, *nodes):
    """A restriction on driving through these nodes of the grid: 22 is at(1, 1), and 23 is east of it."""
    first, *via, last = (way(*pair) for pair in pairwise(nodes))
    return {"restriction": rule}, [first], via or nodes[1], [last]


def drive(file, origin, destination, *restrictions):
    instance = load(stations(origin, destination), roads=file(restricted_xml(NODES, WAYS, *restrictions)))
    return steps(instance)[0][1], steps(instance)[1][0]


WEST_OF_22, NORTH_OF_22, NORTH_OF_23 = at(1, 0.9), at(1.1, 1), at(1.1, 2)


@pytest.mark.parametrize(
    ("destination", "restriction", "there", "back"),
    [
        (NORTH_OF_22, sign("no_left_turn", 21, 22, 32), 3.8, 0.2),
        (NORTH_OF_22, sign("only_straight_on", 21, 22, 23), 3.8, 0.2),
        (NORTH_OF_22, sign("only_left_turn", 21, 22, 32), 0.2, 0.2),
        (NORTH_OF_22, sign("no_left_turn", 22, 23, 33), 0.2, 0.2),
        (NORTH_OF_23, sign("no_left_turn", 21, 22, 23, 33), 3, 1.2),
        (at(1, 2.1), sign("no_left_turn", 21, 22, 23, 33), 1.2, 1.2),
        (at(1, 1.5), sign("no_left_turn", 21, 22, 23, 33), 0.6, 0.6),
        (NORTH_OF_23, sign("only_straight_on", 21, 22, 23, 24), 4.8, 1.2),
        (NORTH_OF_22, sign("only_straight_on", 21, 22, 23, 24), 3.8, 0.2),
    ],
)
def test_a_banned_turn_is_driven_round_in_that_direction_alone(file, destination, restriction, there, back):
    assert drive(file, WEST_OF_22, destination, restriction) == (there, back)


def test_a_ban_by_way_of_other_ways_binds_only_those_who_come_from_its_first(file):
    ban = sign("no_left_turn", 21, 22, 23, 24, 34)
    ban[2].reverse()
    assert drive(file, WEST_OF_22, at(1.1, 3), ban)[0] == 4
    assert drive(file, at(0.9, 1), at(1.1, 3), ban)[0] == 2.2


def test_no_entry_binds_each_of_its_ways(file):
    ban = {"restriction": "no_entry"}, [way(21, 22), way(22, 23)], 22, [way(22, 32)]
    assert [drive(file, origin, NORTH_OF_22, ban)[0] for origin in (WEST_OF_22, at(1, 1.1), at(0.9, 1))] == [
        3.8,
        3.8,
        0.2,
    ]


def test_a_truck_turns_round_in_a_dead_end_and_elsewhere_only_as_a_last_resort(file):
    nodes = {1: at(0, 0), 2: at(0, 1), 3: at(1, 1), 4: at(0, 2), 5: at(0, 3)}
    cross, ban = [([1, 2], {}), ([2, 3], {}), ([2, 4], {})], ({"restriction": "no_left_turn"}, [1], 2, [2])
    for onward, there in (({}, 6), ({"oneway": "yes"}, 4)):
        roads = file(restricted_xml(nodes, [*cross, ([4, 5], onward)], ban))
        assert steps(load(stations(nodes[1], nodes[3]), roads=roads)) == [[0, there], [2, 0]]


def test_a_station_that_only_a_banned_turn_leads_to_is_left_out(file):
    nodes = {1: at(0, 0), 2: at(0, 1), 3: at(1, 1)}
    text = restricted_xml(nodes, [([1, 2], {}), ([2, 3], {})], ({"restriction": "no_left_turn"}, [1], 2, [2]))
    instance = load_without("'s3'", stations(at(0, 0), at(0, 0.5), at(1, 1)), roads=file(text))
    assert instance.ids == ("s1", "s2")


def test_a_restriction_that_names_no_single_turn_is_reported(file):
    ways = [([21, 22, 23], {}), ([12, 22, 32], {})]
    bans = ({"restriction": "no_left_turn"}, [1], 22, [2]), ({"restriction": "no_left_turn"}, [99], 22, [2])
    instance = load(stations(WEST_OF_22, NORTH_OF_22), roads=file(restricted_xml(NODES, ways, *bans)))
    assert steps(instance)[0][1] == 0.2
    assert any("ignored 1 turn restriction" in note and note.endswith("'1'") for note in instance.notes)


def shortest_legal(origin, destination, signs):
    """A plain search whose state is the last four nodes. The grid has no dead end, so it makes no U-turn."""
    queue, seen = [(0, (origin,))], set()
    while queue:
        length, path = heapq.heappop(queue)
        if path[-1] == destination:
            return length
        if path not in seen:
            seen.add(path)
            for node in (path[-1] + step for step in (-10, -1, 1, 10)):
                if node in NODES and node not in path[-2:] and is_legal((*path, node), signs):
                    heapq.heappush(queue, (length + 1, (*path[-3:], node)))


def is_legal(path, signs):
    """Whether its last step is."""
    return not any(
        path[-len(nodes) :] == nodes
        if rule.startswith("no")
        else any(path[-k - 1 : -1] == nodes[:k] and path[-1] != nodes[k] for k in range(2, len(nodes)))
        for rule, nodes in signs
    )


@pytest.mark.parametrize("seed", range(8))
def test_random_restrictions_equal_a_plain_search_and_the_lines_obey_them(file, seed):
    random, signs = np.random.default_rng(seed), []
    while len(signs) < 14:
        nodes = tuple((random.choice(list(NODES)) + np.r_[0, random.choice([-10, -1, 1, 10], 4).cumsum()]).tolist())
        nodes = nodes[: random.integers(3, 6)]
        if set(nodes) <= set(NODES) and len(set(nodes)) == len(nodes):
            trial = [*signs, (random.choice(["no_left_turn", "only_left_turn"]), nodes)]
            signs = trial if leaves_a_way_on(trial) else signs
    chosen = random.choice(list(NODES), 7, replace=False).tolist()
    text = restricted_xml(NODES, WAYS, *(sign(rule, *nodes) for rule, nodes in signs))
    instance = load(stations(*map(NODES.get, chosen)), roads=file(text))
    node_at = {(round(lat, 5), round(lon, 5)): node for node, (lat, lon) in NODES.items()}
    for (i, origin), (j, destination) in permutations(enumerate(chosen), 2):
        assert steps(instance)[i][j] == shortest_legal(origin, destination, signs)
        line = instance.streets.polyline(*map(tuple, instance.lat_lon[[i, j]].tolist()))
        assert great_circle_metres(line[:-1], line[1:]).sum() == pytest.approx(instance.matrix[i + 1, j + 1], abs=0.5)
        path = tuple(node_at[point] for point in map(tuple, line.round(5).tolist()) if point in node_at)
        assert (path[0], path[-1]) == (origin, destination)
        assert all(is_legal(path[:k], signs) for k in range(3, len(path) + 1))


def leaves_a_way_on(signs):
    """Whether the signs make no dead end and cut nothing off, so that the plain search needs no U-turn."""
    paths = {(node,) for node in NODES}
    for _ in range(4):
        onward = [
            [(*path, node) for node in (path[-1] + step for step in (-10, -1, 1, 10)) if node in NODES]
            for path in paths
        ]
        onward = [[path for path in ways if path[-1] not in path[-3:-1] and is_legal(path, signs)] for ways in onward]
        if not all(onward):
            return False
        paths = {path for ways in onward for path in ways}
    return True


def test_a_line_runs_along_the_street_from_stop_to_stop(file):
    nodes = {1: at(0, 0), 2: at(0, 1), 3: at(1, 1)}
    roads = file(restricted_xml(nodes, [([1, 2, 3], {})]))
    instance = load(stations(at(0.01, 0.5), at(0.5, 1.01)), roads=roads, depot=at(0, 0))
    first, second = map(tuple, instance.lat_lon.tolist())
    line = np.array([at(0, 0.5), at(0, 1), at(0.5, 1)])
    assert instance.streets.polyline(first, second) == pytest.approx(line, abs=1e-7)
    assert instance.streets.polyline(second, first) == pytest.approx(line[::-1], abs=1e-7)
    assert len(instance.streets.polyline(first, first)) == 0
    assert instance.streets.polyline(first, (1, 1)) is None
    assert instance.matrix[1, 2] == round(STEP_M)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("restriction=no_u_turn", "no"),
        ("restriction=only_straight_on", "only"),
        ("restriction=no_exit", "no"),
        ("restriction:hgv=no_left_turn", "no"),
        ("restriction:bicycle=no_left_turn", ""),
        ("type=restriction:hgv restriction=no_left_turn", "no"),
        ("type=restriction:bus restriction=no_left_turn", ""),
        ("type=route restriction=no_left_turn", ""),
        ("restriction=no_left_turn except=psv;bicycle", "no"),
        ("restriction=no_left_turn except=psv;hgv", ""),
        ("restriction=no_right_turn_on_red", ""),
        ("restriction:conditional=no_left_turn@weight>3.5", "no"),
        ("restriction:conditional=no_left_turn@07:00-09:00", ""),
    ],
)
def test_tags_of_a_restriction(tags, expected):
    assert turn_rule({"type": "restriction"} | dict(tag.split("=") for tag in tags.split())) == expected
