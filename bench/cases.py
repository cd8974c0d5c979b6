"""The reference cases, by name, from a data folder that holds `pdtsp/`, `cities/` and `gbfs/`.

n60A-q10 is pdtsp/n60q10A.tsp with a truck of 10, and -a3 triples its stocks. Denver20 is cities/*Denver20.txt.
paris-q20 is the feed gbfs/paris with a truck of 20, targets in proportion to room, and a matrix of whole metres.
"""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr import InputError, Instance
from gpu_psmsbr.model.generator import proportional_targets
from gpu_psmsbr.readers import read


class Reference(NamedTuple):
    set: str
    stations: int
    best_known: int


def reference_costs(path: str | Path) -> dict[str, Reference]:
    with open(path, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {row["case"]: Reference(row["set"], int(row["stations"]), int(row["best_known"])) for row in rows}


def load_case(data: str | Path, name: str) -> Instance:
    data = Path(data)
    if match := re.fullmatch(r"n(\d+)([A-J])-q(\d+)(?:-a(\d))?", name):
        size, letter, truck, alpha = match.groups("1")
        instance = read(data / "pdtsp" / f"n{size}q10{letter}.tsp", truck_capacity=int(truck), alpha=int(alpha))
    elif match := re.fullmatch(r"([a-z_]+)-q(\d+)", name):
        instance = _feed(data / "gbfs" / match[1], int(match[2]))
    elif files := sorted(data.glob(f"cities/*{name}.txt")):
        instance = read(files[0])
    else:
        raise InputError(f"{data} has no case named {name}")
    return replace(instance, name=name)


def _feed(folder: Path, truck_capacity: int) -> Instance:
    """Every installed station, even those that `read` would leave out: the best known costs include them."""
    place, status = _by_id(folder / "station_information.json"), _by_id(folder / "station_status.json")
    ids = [id_ for id_ in sorted(place.keys() & status.keys()) if status[id_]["is_installed"] and place[id_]["lat"]]
    bikes, docks = np.array([[status[id_][f"num_{kind}_available"] for id_ in ids] for kind in ("bikes", "docks")])
    targets = proportional_targets(int(bikes.sum()), bikes + docks)
    lat_lon = [(place[id_]["lat"], place[id_]["lon"]) for id_ in ids]
    instance = Instance(bikes, targets, bikes + docks, truck_capacity, ids=ids, lat_lon=lat_lon)
    nodes = np.arange(len(ids) + 1)
    return replace(instance, matrix=instance.travel_cost(nodes[:, None], nodes))


def _by_id(path: Path) -> dict[str, Any]:
    return {str(station["station_id"]): station for station in json.loads(path.read_bytes())["data"]["stations"]}
