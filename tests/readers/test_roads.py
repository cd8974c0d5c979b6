"""Which roads a truck drives on, and where it stops."""

import numpy as np
import osmium
import pytest
from scipy.sparse.csgraph import floyd_warshall

from gpu_psmsbr import solve, summary
from gpu_psmsbr.readers.roads.rules import blocks, directions
from tests.readers.road_maps import STEP_M, at, stations, steps
from tests.readers.samples import load, load_without, osm_xml, refusal

# A square, with stations at the two ends of its south side.
SQUARE = {1: at(0, 0), 2: at(0, 1), 3: at(1, 1), 4: at(1, 0), 5: at(0, 0.5)}
DETOUR = ([2, 3, 4, 1], {})


ENDS = stations(SQUARE[1], SQUARE[2])


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [({}, 1, 1), ({"oneway": "yes"}, 1, 3), ({"oneway": "-1"}, 3, 1), ({"hgv": "no"}, 3, 3)],
)
def test_trucks_go_round(file, tags, there, back):
    roads = file(osm_xml(SQUARE, [([1, 5, 2], tags), DETOUR]))
    assert steps(load(ENDS, roads=roads)) == [[0, there], [back, 0]]


def test_a_route_by_road_is_shown_as_a_distance(file):
    town = load([ENDS[0] | {"target": 0}, ENDS[1] | {"target": 1}], roads=file(osm_xml(SQUARE, [([1, 5, 2], {})])))
    assert "2.2 km" in summary(solve(town, backend="cpu", generations=1))


def test_pbf(file, tmp_path):
    xml = file(osm_xml(SQUARE, [([1, 2], {"oneway": "yes"}), DETOUR]), "map.osm")
    with osmium.SimpleWriter(tmp_path / "map.osm.pbf") as writer:
        for item in osmium.FileProcessor(xml):
            writer.add(item)
    assert steps(load(ENDS, roads=tmp_path / "map.osm.pbf")) == [[0, 1], [3, 0]]
    assert "damaged" in refusal(ENDS, roads=file((tmp_path / "map.osm.pbf").read_bytes()[:-9]))


def test_ways_may_come_before_their_nodes(file):
    lines = osm_xml(SQUARE, [([1, 2], {}), DETOUR]).splitlines()
    assert steps(load(ENDS, roads=file("\n".join([*lines[:2], *lines[-2:1:-1], lines[-1]])))) == [[0, 1], [1, 0]]


def test_bollard_or_a_node_beyond_the_extract_cuts_a_road(file):
    for text in (
        osm_xml(SQUARE, [([1, 5, 2], {}), DETOUR], {5: {"barrier": "bollard"}}),
        osm_xml(SQUARE, [([1, 99, 2], {}), DETOUR]),
    ):
        assert steps(load(ENDS, roads=file(text))) == [[0, 3], [3, 0]]


def test_stations_stop_at_the_nearest_point_of_a_road(file):
    roads = file(osm_xml(SQUARE, [([1, 2], {"oneway": "yes"}), DETOUR]))
    instance = load(stations(at(0.01, 0.25), at(-0.02, 0.75), at(-0.02, 0.75)), roads=roads, depot=SQUARE[4])
    assert steps(instance) == [[0, 0.5, 0.5], [3.5, 0, 0], [3.5, 0, 0]]
    assert instance.matrix[0, 1] == round(1.25 * STEP_M)


@pytest.mark.parametrize("way", [([6, 7], {}), ([2, 6], {"oneway": "yes"}), ([2, 6], {"access": "private"})])
def test_unreachable_station_is_named_and_left_out(file, way):
    nodes = SQUARE | {6: at(0, 2), 7: at(0, 3)}
    roads = file(osm_xml(nodes, [([1, 2], {}), DETOUR, way]), "map.osm")
    instance = load_without("roads of map.osm: 's3'", stations(nodes[1], nodes[2], nodes[6]), roads=roads)
    assert instance.ids == ("s1", "s2") and instance.target.sum() == instance.bikes.sum()


def under_a_station(tags, street_north=-0.02):
    """A one-way road right beneath the first station, which joins its street only far away on either side."""
    nodes = {1: at(street_north, -5), 2: at(street_north, 5), 3: at(0, -4.9), 4: at(0, 4.9)}
    return osm_xml(nodes, [([1, 2], {}), ([1, 3, 4, 2], {"oneway": "yes"} | tags)])


def tags_of(text):
    return dict(tag.split("=") for tag in text.split())


NO_STOPPING = [
    "tunnel=yes",
    "tunnel=building_passage",
    "highway=service covered=yes layer=-1",
    "highway=service level=-2",
    "location=underground",
    "highway=motorway",
    "highway=motorway_link",
    "highway=trunk_link",
    "highway=trunk maxspeed=50mph",
    "highway=trunk foot=no",
    "highway=primary motorroad=yes",
    "highway=primary_link expressway=yes",
]
DOUBTFUL = ["highway=trunk", "highway=trunk maxspeed=50", "highway=primary bridge=viaduct"]


@pytest.mark.parametrize("tags", [*NO_STOPPING, *DOUBTFUL])
def test_a_station_is_served_from_its_street_and_not_from_the_road_beneath_or_above(file, tags):
    instance = load(stations(at(0, 0), at(-0.02, 1)), roads=file(under_a_station(tags_of(tags))))
    assert steps(instance) == [[0, 1], [1, 0]]


@pytest.mark.parametrize("tags", ["tunnel=no", "highway=primary_link", "layer=-1", "covered=yes"])
def test_any_other_road_is_stopped_on(file, tags):
    assert steps(load(stations(at(0, 0), at(-0.02, 1)), roads=file(under_a_station(tags_of(tags)))))[0][1] == 9


@pytest.mark.parametrize("tags", [*NO_STOPPING, *DOUBTFUL])
def test_with_no_street_near_only_a_doubtful_road_will_do(file, tags):
    rows, roads = stations(at(-1, 1), at(0, 0)), file(under_a_station(tags_of(tags), street_north=-1))
    if tags in DOUBTFUL:
        assert load(rows, roads=roads).ids == ("s1", "s2")
    else:
        assert load_without("'s2'", rows, roads=roads).ids == ("s1",)


@pytest.mark.parametrize("tags", NO_STOPPING)
def test_trucks_drive_where_they_may_not_stop(file, tags):
    roads = file(osm_xml(SQUARE, [([1, 2], tags_of(tags) | {"oneway": "no"}), DETOUR]))
    assert steps(load(ENDS, roads=roads)) == [[0, 1], [1, 0]]


def test_what_an_editor_added_counts_and_what_it_deleted_does_not(file):
    nodes = {-3: SQUARE[5]} | SQUARE  # node 3 is another one
    text = osm_xml(nodes, [([1, -3, 2], {}), DETOUR]).replace('<way id="1"', '<way id="-2"')
    assert steps(load(ENDS, roads=file(text))) == [[0, 1], [1, 0]]
    for gone in (
        text.replace('<way id="-2"', "<way id='-2' action='delete'"),
        text.replace('<way id="-2"', '<way visible="false" id="-2"'),
        osm_xml(nodes, [([1, -3, 2], {}), DETOUR], {-3: {"barrier": "bollard"}}),
    ):
        assert steps(load(ENDS, roads=file(gone))) == [[0, 3], [3, 0]]


def test_refusals(file):
    roads = file(osm_xml(SQUARE, [DETOUR]), "map.osm")
    assert "the depot cannot be reached" in refusal(ENDS, roads=roads, depot=at(5, 5))
    assert "right area" in refusal(stations((50, 50)), roads=roads)
    assert "lat and lon" in refusal([{"x": 1, "y": 1, "bikes": 1}], roads=roads)
    assert "no road" in refusal(ENDS, roads=file(osm_xml(SQUARE, [([1, 2], {"highway": "footway"})])))
    assert "needs an OpenStreetMap extract" in refusal(ENDS, roads=file("id,bikes"))


@pytest.mark.parametrize("seed", range(10))
def test_random_grid_equals_a_search_of_the_plain_graph(file, seed):
    random, side = np.random.default_rng(seed), 6
    grid = np.arange(side**2).reshape(side, side)
    lengths = np.full((side**2, side**2), np.inf)
    ways = [(np.r_[grid[0], grid[1:, -1], grid[-1, -2::-1], grid[-2::-1, 0]], "yes")]
    for line in (*grid, *grid.T):
        start, end = sorted(random.choice(side, 2, replace=False))
        ways.append((line[start : end + 1], random.choice(["yes", "no", "-1"])))
    for line, oneway in ways:
        for start, end in ((line[:-1], line[1:]),) * (oneway != "-1") + ((line[1:], line[:-1]),) * (oneway != "yes"):
            lengths[start, end] = 1
    shortest = floyd_warshall(lengths)
    chosen = random.choice(np.flatnonzero(np.isfinite(shortest[0] + shortest[:, 0])), 6, replace=False)
    nodes = {k + 1: at(*divmod(k, side)) for k in range(side**2)}
    roads = file(osm_xml(nodes, [(line + 1, {"oneway": oneway}) for line, oneway in ways]))
    instance = load(stations(*(nodes[k + 1] for k in chosen)), roads=roads)
    assert steps(instance) == shortest[np.ix_(chosen, chosen)].tolist()


BOTH, FORWARD, BACKWARD, NEITHER = (True, True), (True, False), (False, True), (False, False)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("highway=motorway", FORWARD),
        ("highway=motorway oneway=no", BOTH),
        ("junction=roundabout", FORWARD),
        ("oneway=reversible", NEITHER),
        ("oneway=alternating", BOTH),
        ("oneway=yes oneway:bicycle=no", FORWARD),
        ("oneway:hgv=-1", BACKWARD),
        ("hgv:forward=no", BACKWARD),
        ("access=no", NEITHER),
        ("access=no hgv=delivery", BOTH),
        ("access=yes motor_vehicle=agricultural;forestry", NEITHER),
        ("motor_vehicle=destination", BOTH),
        ("motorcar=yes hgv=no", NEITHER),
        ("highway=pedestrian access=yes", NEITHER),
        ("highway=pedestrian motor_vehicle=delivery", BOTH),
        ("highway=construction motor_vehicle=yes", NEITHER),
        ("highway=service service=emergency_access", NEITHER),
        ("area=yes", NEITHER),
        ("maxweight=3.5", NEITHER),
        ("maxweight=7.5", BOTH),
        ("maxweight=3000kg", NEITHER),
        ("maxheight=2.2m", NEITHER),
        ("maxheight=7'6\"", NEITHER),
        ("maxheight=9'6\"", BOTH),
        ("maxheight=default", BOTH),
        ("maxheight=8'11.5\"", NEITHER),
        ("maxweight=10,000lbs", BOTH),
        ("maxweight=3st", NEITHER),
        ("maxweight=4st", BOTH),
        ("maxlength=5", NEITHER),
        ("maxlength=12", BOTH),
        ("maxweight:forward=3.5", BACKWARD),
        ("maxweight=3.5 maxweight:hgv=7.5", BOTH),
        ("maxweight=3.5 maxweight:bus=none", NEITHER),
        ("maxweightrating:goods=2", NEITHER),
        ("maxheight=4 maxheight:physical=2.5", NEITHER),
        ("goods=no", NEITHER),
        ("goods=no hgv=yes", BOTH),
        ("goods=yes motor_vehicle=no", NEITHER),
        ("motor_vehicle=residents", NEITHER),
        ("highway=track vehicle=destination", BOTH),
        ("smoothness=impassable", NEITHER),
    ],
)
def test_tags_of_a_way(tags, expected):
    assert directions({"highway": "residential"} | dict(tag.split("=") for tag in tags.split())) == expected


@pytest.mark.parametrize(
    ("plain", "key", "value", "expected"),
    [
        ({"maxweight": "3.5"}, "maxweight", "none @ destination", BOTH),
        ({"maxweight": "3.5"}, "maxweight", "none @ (agricultural; delivery)", BOTH),
        ({"maxweight": "3.5"}, "maxweight", "none @ agricultural", NEITHER),
        ({"maxheight:physical": "2"}, "maxheight", "none @ delivery", NEITHER),
        ({"hgv": "no"}, "hgv", "yes @ delivery", BOTH),
        ({"hgv": "no"}, "hgv", "yes @ (delivery AND 06:00-11:00)", NEITHER),
        ({"hgv": "no"}, "motor_vehicle", "yes @ delivery", NEITHER),
        ({"oneway": "yes"}, "oneway", "no @ delivery", BOTH),
        ({}, "motor_vehicle", "no @ (weight>3.5)", NEITHER),
        ({}, "hgv", "no @ (weight > 7.5 t)", BOTH),
        ({}, "hgv:backward", "no @ length>=6", FORWARD),
        ({}, "hgv", "no @ length>6", BOTH),
        ({}, "hgv", "no @ weight>3.5; yes @ destination", BOTH),
        ({}, "hgv", "no @ (Mo-Fr 22:00-06:00; Sa,Su)", BOTH),
        ({}, "hgv", "no", BOTH),
    ],
)
def test_conditions_of_purpose_and_size_count_but_not_of_time(plain, key, value, expected):
    assert directions({"highway": "residential", f"{key}:conditional": value} | plain) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("barrier=bollard", True),
        ("barrier=bollard bollard=rising", True),
        ("barrier=lift_gate", True),
        ("barrier=lift_gate access=delivery", False),
        ("barrier=hedge", True),
        ("barrier=yes", True),
        ("barrier=toll_booth", False),
        ("barrier=kerb", False),
        ("barrier=kerb kerb=raised", True),
        ("barrier=gate locked=yes", True),
        ("barrier=bollard motor_vehicle=yes", False),
        ("barrier=gate", False),
        ("barrier=gate access=private", True),
        ("barrier=height_restrictor maxheight=2", True),
    ],
)
def test_tags_of_a_barrier(tags, expected):
    assert blocks(dict(tag.split("=") for tag in tags.split())) == expected
