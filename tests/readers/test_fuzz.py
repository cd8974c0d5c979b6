"""Damaged inputs give an instance or an InputError, nothing else. FUZZ_ROUNDS in the environment runs more."""

import copy
import json
import os
import random
import re
import warnings
from contextlib import suppress

import pytest

from gpu_psmsbr import InputError
from gpu_psmsbr.readers import StationsLeftOutWarning, input_files, read_plan
from tests.readers import test_fleet, test_instances, test_matrices, test_roads, test_rows, test_tables, test_travel
from tests.readers.samples import RECORDS, feed, load, osm_xml, place, status, table

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 300))
VALUES = [None, True, -1, 0, 1.5, 10**30, 10**400, float("nan"), float("inf"), -1e308, "", "x", "depot", "Total"]
VALUES += ["\ud800", "1,2", "\0", [], {}, [[]], [None], [1, 2], [{}], {"a": {}}, [{"text": []}], {"type": "Point"}]
KEYS = ["id", "bikes", "surplus", "shortage", "position", "x", "y", "geometry", "data", "columns", "depot", "matrix"]
WORDS = [b'"', b",", b";", b"\t", b"\n", b"\0", b"\xff", b"-", b"1e999", b"nan", b"9" * 400, b"", b"0", b"depot"]
WORDS += [b"Total", "\u00b2".encode(), "\u0663".encode(), *(key.encode() for key in KEYS)]
PLAN = {"cost": 1, "routes": [{"cost": 1, "stops": [{"station": "A", "pickup": 1, "dropoff": 0, "load": 1}]}]}
PLACES, STATUSES = (
    feed(place(1, capacity=9), place(2)),
    feed(
        status(1),
        status(
            2, last_reported=1, vehicle_types_available=[{"count": 1, "vehicle_type_id": id_} for id_ in ("car", 1)]
        ),
    ),
)
FULL_INSTANCE = test_instances.INSTANCE | {
    "stations": RECORDS[:2],
    "depot": {"lat": 48, "lon": 2, "bikes": 1},
    "durations": test_instances.MATRIX,
    "notes": ["a"],
    "trucks": 2,
}
SEEDS = {
    "source": [
        *test_tables.SAVED.values(),
        *test_rows.LAYOUTS.values(),
        *[test_rows.history({"date": "2025-03-01", "time": "9:00"}, {"date": "1 Apr 2025", "time": "10:00"})] * 3,
        *[table("bikes,ebikes,free,capacity,min,max,priority,penalty", *[(1, 1, 1, 2, "10%", 2, 3, "2 0 1")] * 2)] * 4,
        *[FULL_INSTANCE, test_instances.PDTSP, test_instances.CITY] * 4,
        *["id,delta,x,y\ndepot,0,24.95,60.17\na,-2,24.93,60.16\nb,3,24.91,60.15\n"] * 4,
        *["name;bikes;free;position;installed\na;1;2;48.1, 2.1;oui\nb;3;0;48.2, 2.2;oui\n"] * 4,
    ],
    "station_information.json": [PLACES],
    "station_status.json": [STATUSES],
    "matrix": list(test_matrices.FORMS.values()),
    "durations": [*test_travel.BOTH.values(), *test_travel.COSTS_ONLY.values()],
    "fleet": list(test_fleet.FILES.values()),
    "targets": ["id,target\n17,1\nB,2\n", {"B": 1}, [{"id": "B", "target": 2}]],
    "roads": [
        osm_xml(test_roads.SQUARE, [([1, 5, 2], {"maxheight": "3"}), test_roads.DETOUR], {5: {"barrier": "gate"}})
    ],
    "plan": [PLAN],
}


def damaged_json(node, dice):
    if not isinstance(node, list | dict) or not node or dice.random() < 0.1:
        return copy.deepcopy(dice.choice(VALUES))
    node = copy.copy(node)
    key = dice.choice(list(node) if isinstance(node, dict) else range(len(node)))
    if (roll := dice.random()) < 0.1:
        del node[key]
    elif roll < 0.2 and isinstance(node, dict):
        node[dice.choice(KEYS)] = node.pop(key)
    else:
        node[key] = damaged_json(node[key], dice)
    return node


def damaged(content, dice):
    if isinstance(content, str | bytes):
        parts = re.split(rb"([\w.]+)", content.encode() if isinstance(content, str) else content)
        for _ in range(dice.randint(1, 3)):
            start = dice.randrange(len(parts))
            parts[start : start + dice.choice([1, 1, 1, 2, 9])] = [dice.choice(dice.choice([WORDS, parts]))]
        return b"".join(parts)
    for _ in range(dice.randint(1, 3)):
        content = damaged_json(content, dice)
    return json.dumps(content)


@pytest.mark.parametrize("role", SEEDS)
def test_damaged_file(file, role):
    dice, accepted = random.Random(role), 0
    rounds = ROUNDS * (4 if role == "source" else 1)
    if role.startswith("station"):
        file(PLACES, "station_information.json")
        file(STATUSES, "station_status.json")
    for _ in range(rounds):
        path = file(damaged(dice.choice(SEEDS[role]), dice), role)
        with warnings.catch_warnings(action="error"), suppress(InputError):
            warnings.simplefilter("ignore", StationsLeftOutWarning)
            if role == "plan":
                read_plan(path)
            elif role == "durations":
                load(test_travel.TOWN, matrix=path, durations=path)
            elif role in ("matrix", "targets", "roads", "fleet"):
                load(test_roads.ENDS if role == "roads" else RECORDS, **{role: path})
            else:
                input_files(path)
                load(path, tolerance=dice.choice([None, 1]), weigh_by_need=dice.random() < 0.2)
            accepted += 1
    assert 0 < accepted < rounds
