"""Which columns of a trip file hold what."""

import re
from collections.abc import Mapping, Sequence

from gpu_psmsbr.readers.phrases import listing, quoted
from gpu_psmsbr.support.errors import InputError

SIDES = ("start", "end")
_SIDE_WORDS = {"start": "start|started|from|departure|origin|checkout", "end": "end|ended|stop|to|return|destination"}
_BARE_TIMES = {"start": "departure|started", "end": "return|ended"}
_STATION = "(station|kiosk)"
# Headers are compared as lower-case letters and digits. Divvy once numbered its own: "03 - Rental Start Station ID".
_PREFIX = r"(\d\drental(detailslocal)?|trip)?"
_PATTERNS = {
    "time": "({side}(at|time|timems|datetime|timestamp)|{bare})(utc|local)?",
    "date": "{side}date(utc|local)?",
    "id": f"{{side}}{_STATION}(id|code|number)|emplacementpk{{side}}",
    "name": f"{{side}}{_STATION}name",
    "station": f"{{side}}{_STATION}",
}
_TRIP_ID = r"(\d\drentaldetails)?(ride|trip|rental)id|number"


class NoTripColumnsError(InputError):
    """The table is about something else."""


def find_columns(headers: Sequence[str], chosen: Mapping[str, str]) -> dict[str, int]:
    """The index of each field found: trip_id, and for either side its time, date, id and name, as in `start_time`.

    `chosen` maps start_time, end_time, start_station and end_station to headers, and outranks the usual names.
    """
    plain = [_plain(header) for header in headers]
    found = {}
    for k in [k for k, header in enumerate(plain) if re.fullmatch(_TRIP_ID, header)][:1]:
        found["trip_id"] = k
    for side in SIDES:
        candidates = {kind: _candidates(plain, kind, side) for kind in _PATTERNS}
        for kind, replaced in (("time", ()), ("station", ("id", "name"))):
            if (header := chosen.get(f"{side}_{kind}")) and _plain(header) in plain:
                candidates |= {other: [] for other in replaced} | {kind: [plain.index(_plain(header))]}
        if candidates["station"] and not (candidates["id"] and candidates["name"]):
            candidates["name" if candidates["id"] else "id"] = candidates["station"]
        if candidates["time"] in ([], candidates["date"]):
            candidates["time"], candidates["date"] = candidates["date"], []
        for kind in ("time", "date", "id", "name"):
            if len(candidates[kind]) > 1:
                field = f"{side}_{'time' if kind in ('time', 'date') else 'station'}"
                rivals = listing(headers[k] for k in candidates[kind])
                raise InputError(f"the columns {rivals} could each be {field}: choose with --column {field}=HEADER")
            found |= {f"{side}_{kind}": k for k in candidates[kind]}
    _require_fields(found, headers, chosen)
    return found


def is_in_utc(header: str) -> bool:
    return _plain(header).endswith("utc")


def _plain(header: str) -> str:
    return "".join(filter(str.isalnum, header.removeprefix("ï»¿").casefold()))


def _candidates(plain: Sequence[str], kind: str, side: str) -> list[int]:
    pattern = _PREFIX + "(" + _PATTERNS[kind].format(side=f"({_SIDE_WORDS[side]})", bare=_BARE_TIMES[side]) + ")"
    return [k for k, header in enumerate(plain) if re.fullmatch(pattern, header)]


def _require_fields(found: Mapping[str, int], headers: Sequence[str], chosen: Mapping[str, str]) -> None:
    lacking = [f"{side}_time" for side in SIDES if f"{side}_time" not in found]
    lacking += [f"{side}_station" for side in SIDES if not found.keys() & {f"{side}_id", f"{side}_name"}]
    if lacking:
        field = lacking[0]
        wish = f"{quoted(chosen[field])} for {field}" if field in chosen else f"for {field}"
        kind = NoTripColumnsError if len(lacking) > 2 else InputError
        raise kind(f"there is no column {wish} among {listing(headers, 15)}; name it with --column {field}=HEADER")
