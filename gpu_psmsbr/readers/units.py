"""Units of length and of time, as options, headers and routers name them."""

import re

import numpy as np

from gpu_psmsbr.readers.cells import words

METRES = {"m": 1, "km": 1000, "mi": 1609.344}
SECONDS = {"s": 1, "min": 60, "h": 3600}
_SPELLINGS = {
    "m": "m|met(?:re|er|ro|ri)s?",
    "km": "kms?|kilomet(?:re|er|ro|ri)s?",
    "mi": "mi|miles?|meilen",
    "s": "s|se[ck]s?|seconde?s?|sekunden?|segundos?",
    "min": "mins?|minut(?:es?|en|os?|i)",
    "h": "h|hrs?|hours?|heures?|stunden?|std|horas?",
}
ANY_TIME_UNIT = f"(?:{'|'.join(_SPELLINGS[unit] for unit in SECONDS)})"


def unit_in(text: str) -> str | None:
    """The unit that a text such as "miles", "time (min)" or "distanceMeters" names."""
    found = (unit for word in words(text) for unit, spelling in _SPELLINGS.items() if re.fullmatch(spelling, word))
    return next(found, None)


def in_base_unit(values: np.ndarray, unit: str) -> np.ndarray:
    """In metres or seconds. Rounding keeps 4.07 km from becoming 4070.0000000000005 m."""
    factor = (METRES | SECONDS)[unit]
    if factor == 1:
        return values
    with np.errstate(over="ignore"):
        return (values * float(factor)).round(3)
