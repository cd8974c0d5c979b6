"""What OpenStreetMap's tags allow a small truck on a delivery round."""

import re
from collections.abc import Iterator, Mapping
from enum import IntEnum

Tags = Mapping[str, str]

# In tonnes and metres. Just over 3.5 t makes it a heavy goods vehicle, "hgv".
_TRUCK = {"weight": 3.501, "weightrating": 3.501, "height": 2.8, "width": 2.1, "length": 6.0}
_PURPOSES = ("delivery", "destination")

_ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary"}
_ROADS |= {f"{road}_link" for road in _ROADS} | {"unclassified", "residential", "living_street", "service", "road"}
_ROADS_IF_SIGNED = {"pedestrian", "track", "busway", "footway", "cycleway", "path"}
_MODES = ("hgv", "goods", "motorcar", "motor_vehicle", "vehicle")  # the most specific first
_OPEN = {"yes", "designated", "official", "permissive", "customers", "discouraged", "local", *_PURPOSES}
_CLOSED = {"no", "private", "permit", "residents", "agricultural", "forestry", "emergency", "military"}
_CLOSED |= {"bus", "psv", "taxi"}
_PASSABLE_BARRIERS = {"gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate", "sally_port", "entrance"}
_PASSABLE_BARRIERS |= {"cattle_grid", "toll_booth", "border_control", "height_restrictor", "arch", "kerb", "no"}
_UNITS = {"": 1, "t": 1, "kg": 0.001, "st": 0.9072, "lt": 1.016, "lbs": 0.0004536, "m": 1, "ft": 0.3048, "'": 0.3048}
_LIMIT_KEYS = tuple(f"max{size}" for size in _TRUCK)
_EXEMPT = {"hgv", "motor_vehicle", "vehicle", *_PURPOSES}
_TOWN_SPEED_KMH = 65


class Stopping(IntEnum):
    """Whether a truck may stop on a road. A DOUBTFUL one may pass above or beside a station without serving it."""

    NEVER = 0
    DOUBTFUL = 1
    ALLOWED = 2


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a truck may drive the way in the order of its nodes, and against it."""
    highway = tags.get("highway")
    if highway not in _ROADS and highway not in _ROADS_IF_SIGNED:
        return False, False
    if tags.get("area") == "yes" or tags.get("smoothness") == "impassable":
        return False, False
    is_road = highway in _ROADS and tags.get("service") != "emergency_access"
    keys = (*_MODES, "access") if is_road else _MODES  # access=yes on a footway invites no trucks
    forward, backward = (
        _is_open(tags, keys, side, default=is_road) and _fits(tags, side) for side in (":forward", ":backward")
    )
    is_implied = highway == "motorway" or tags.get("junction") in ("roundabout", "circular")
    oneway = _rule(tags, "oneway", "") or ("yes" if is_implied else "no")
    return (
        forward and oneway not in ("-1", "reverse", "reversible"),
        backward and oneway not in ("yes", "true", "1", "reversible"),
    )


def stopping(tags: Tags) -> Stopping:
    highway = tags.get("highway")
    is_expressway = "yes" in (tags.get("motorroad"), tags.get("expressway"))
    if highway in ("motorway", "motorway_link", "trunk_link") or is_expressway or _is_underground(tags):
        return Stopping.NEVER
    if highway == "trunk":  # an expressway in some countries, and a high street in others
        speed = re.fullmatch(r"(\d{1,3}) ?(mph)?", tags.get("maxspeed", ""))
        is_fast = speed and int(speed[1]) * (1.609 if speed[2] else 1) > _TOWN_SPEED_KMH
        return Stopping.NEVER if is_fast or tags.get("foot") == "no" else Stopping.DOUBTFUL
    return Stopping.ALLOWED if tags.get("bridge", "no") == "no" else Stopping.DOUBTFUL


def turn_rule(tags: Tags) -> str:
    """For a relation that restricts the truck's turns, "no" or "only"; else empty."""
    kind, _, mode = tags.get("type", "").partition(":")
    if kind != "restriction" or mode not in ("", *_MODES) or _EXEMPT & set(re.split("[; ,]", tags.get("except", ""))):
        return ""
    rule = re.fullmatch(r"(no|only)_(\w+_turn|straight_on|entry|exit)", _rule(tags, "restriction", ""))
    return rule[1] if rule else ""


def blocks(tags: Tags) -> bool:
    """Whether a node tagged as a barrier stops a truck. Its access tags outrank its kind."""
    is_passable = tags.get("barrier") in _PASSABLE_BARRIERS and tags.get("kerb") != "raised"
    is_open = _is_open(tags, (*_MODES, "access"), "", default=is_passable)
    return tags.get("locked") == "yes" or not is_open or not _fits(tags, "")


def _is_underground(tags: Tags) -> bool:
    is_covered_below = tags.get("covered", "no") != "no" and tags.get("layer", "").startswith("-")
    is_basement = tags.get("location") == "underground" or tags.get("level", "").startswith("-")
    return tags.get("tunnel", "no") != "no" or is_covered_below or is_basement


def _is_open(tags: Tags, keys: tuple[str, ...], side: str, *, default: bool) -> bool:
    for key in keys:
        for value in _values(tags, key, side):
            words = set(value.replace(" ", "").split(";"))
            if words & _OPEN:
                if key != "goods":  # that is vans: a ban on them covers the truck, but a permission does not
                    return True
                break
            if words & _CLOSED:
                return False
    return default


def _fits(tags: Tags, side: str) -> bool:
    if not any(key.startswith(_LIMIT_KEYS) for key in tags):
        return True
    return not any(
        (limit := _measure(value)) is not None and limit < size
        for name, size in _TRUCK.items()
        for value in (_rule(tags, f"max{name}", side), tags.get(f"max{name}:physical", ""))
    )


def _rule(tags: Tags, key: str, side: str) -> str:
    """The value of `key` that binds the truck, as in maxweight:hgv:forward; empty for none."""
    keys = (*(f"{key}:{mode}" for mode in _MODES), key)
    return next((value for each in keys for value in _values(tags, each, side)), "")


def _values(tags: Tags, key: str, side: str) -> Iterator[str]:
    """The strongest first: one direction outranks both, a condition outranks none, and a later one an earlier."""
    for name in (key + side, key):
        if conditional := tags.get(name + ":conditional"):
            clauses = re.sub(r"\([^()]*\)", lambda inside: inside[0].replace(";", ","), conditional).split(";")
            for value, _, condition in (clause.partition("@") for clause in reversed(clauses)):
                if all(map(_holds, re.sub("[()]", "", condition).lower().split(" and "))):
                    yield value.strip()
        if plain := tags.get(name):
            yield plain


def _holds(condition: str) -> bool:
    """Only the truck's purpose and size are known, not the time or the weather."""
    if any(purpose.strip() in _PURPOSES for purpose in condition.split(",")):
        return True
    match = re.fullmatch(r"([a-z]+) ?([<>])=? ?(.+)", condition.strip())
    if not match or match[1] not in _TRUCK or (limit := _measure(match[3])) is None:
        return False
    size = _TRUCK[match[1]]
    return "=" in condition if size == limit else (size > limit) == (match[2] == ">")


def _measure(value: str) -> float | None:
    """In tonnes or metres. None for "none", "default" and the like."""
    value = re.sub(r"(?<=\d),(?=\d{3} ?(lbs|kg))", "", value)
    match = re.fullmatch(r"""(\d+(?:[.,]\d+)?) ?([a-z]*|')(?: ?(\d+(?:\.\d+)?)")?""", value)
    if not match or match[2] not in _UNITS:
        return None
    return float(match[1].replace(",", ".")) * _UNITS[match[2]] + float(match[3] or 0) * 0.0254
