"""Finding the stations of one file in another."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from gpu_psmsbr.readers.phrases import quoted
from gpu_psmsbr.support.errors import InputError


def require_distinct(ids: Sequence[str | None]) -> None:
    for id_, uses in Counter(ids).items():
        if uses > 1:
            raise InputError(f"station {quoted(id_)}: duplicate id, listed {uses} times")


def match_ids(ids: Sequence[str | None], labels: Sequence[str | None]) -> dict[str | None, int]:
    """The place among `labels` of each ID found there.

    Spreadsheets turn 0017 into 17, and pandas turns 17 into 17.0. Those match too, where only one pairing is possible.
    """
    require_distinct(labels)
    places = {label: place for place, label in enumerate(labels)}
    found = {id_: places.pop(id_) for id_ in ids if id_ in places}
    loose_labels = _by_loose_form([label for label in places if label])
    for form, id_ in _by_loose_form([id_ for id_ in ids if id_ and id_ not in found]).items():
        if form in loose_labels:
            found[id_] = places[loose_labels[form]]
    return found


def _by_loose_form(ids: Sequence[str]) -> dict[str, str]:
    plain = (unicodedata.normalize("NFKC", id_).strip().casefold() for id_ in ids)
    forms = [id_.partition(".")[0].lstrip("0") if re.fullmatch(r"\d+(\.0+)?", id_) else id_ for id_ in plain]
    uses = Counter(forms)
    return {form: id_ for form, id_ in zip(forms, ids, strict=True) if uses[form] == 1}
