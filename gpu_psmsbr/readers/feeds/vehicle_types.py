"""Which of a feed's vehicles are bicycles."""

from collections import Counter
from typing import Any

from gpu_psmsbr.readers.draft import Draft
from gpu_psmsbr.readers.headers import NO_BICYCLE
from gpu_psmsbr.readers.phrases import listing


def other_vehicle_types(statuses: list[dict[str, Any]], vehicle_types: Any, draft: Draft) -> set[str]:
    """The types not to count as bikes. Without vehicle_types.json, only their IDs tell."""
    present: Counter[str] = Counter()
    for status in statuses:
        present += counts_by_type(status)
    forms = _form_factors(vehicle_types)
    others = {
        type_
        for type_ in (*present, *forms)
        if ("bicycle" not in forms[type_] if type_ in forms else NO_BICYCLE.search(type_))
    }
    described = [f"{present[type_]:,} x {forms.get(type_, type_)}" for type_ in sorted(others) if present[type_]]
    has_bicycles = any(type_ not in others for type_ in (*present, *forms))
    if described and not has_bicycles:
        draft.warn(f"the feed has no bicycles, so its other vehicles are planned as bikes: {listing(described)}")
        return set()
    if described:
        draft.warn(f"only bicycles are counted, and these vehicles stay where they are: {listing(described)}")
    if len(unknown := sorted(present.keys() - forms.keys() - others)) > 1:
        draft.notes.append(
            f"no vehicle_types.json says what these types are, so all may count as bikes: {listing(unknown)}"
        )
    return others


def counts_by_type(status: dict[str, Any]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for entry in _entries(status.get("vehicle_types_available")):
        counts[str(entry.get("vehicle_type_id"))] += entry["count"]
    return counts or _counts_by_name(status.get("num_bikes_available_types"))


def _counts_by_name(by_name: Any) -> Counter[str]:
    """Feeds of 1.x extend the format with {"classic": 3, "scooter": 5}, or a list of such objects."""
    parts = [part for part in (by_name if isinstance(by_name, list) else [by_name]) if isinstance(part, dict)]
    counts = Counter({str(name): count for part in parts for name, count in part.items() if type(count) is int})
    return counts if any(map(NO_BICYCLE.search, counts)) else Counter()


def bicycles_among(total: int, status: dict[str, Any], others: set[str]) -> int:
    """Some feeds' total has the other vehicles in it, and some feeds' has not."""
    counts = counts_by_type(status)
    other_count = sum(counts[type_] for type_ in others)
    return min(total, max(total, counts.total()) - other_count)


def docks_for_others(status: dict[str, Any], others: set[str]) -> int:
    """Free docks that take no bicycle."""
    return sum(
        entry["count"]
        for entry in _entries(status.get("vehicle_docks_available"))
        if isinstance(types := entry.get("vehicle_type_ids"), list) and types and others.issuperset(map(str, types))
    )


def _entries(by_type: Any) -> list[dict[str, Any]]:
    listed = by_type if isinstance(by_type, list) else []
    return [entry for entry in listed if isinstance(entry, dict) and type(entry.get("count")) is int]


def _form_factors(document: Any) -> dict[str, str]:
    try:
        types = document["data"]["vehicle_types"]
        return {str(each["vehicle_type_id"]): str(each["form_factor"]).lower() for each in types}
    except (TypeError, LookupError):
        return {}
