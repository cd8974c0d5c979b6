"""The usual names of columns, matched without case, accents, spaces or punctuation."""

import re
from functools import cache, lru_cache

from gpu_psmsbr.readers.cells import simplified

_STATION = "(?:station|stations|estacion|estacao|stazione|site|dock|stop)"
_OF = "(?:of|de|du|des|di|der|la|dela|the)?"
_COUNT = f"(?:(?:num|number|nb|nbr|nombre|numero|no|n|anzahl|aantal|qty|count|total|station){_OF}){{0,2}}"
_TAIL = f"(?:count|total|qty|{_OF}{_STATION})?"
_BIKES = (
    "(?:bikes|bike(?=count|avail|target|stock|surplus)|bicycles|cycles|vehicles|velos?|(?:fahr)?ra(?:e)?der"
    "|bicis|bicicletas|biciclette|bici|fietsen)"
)
_DOCKS = (
    "(?:(?:bike)?(?:docks|dock(?=count)|stands|racks)|slots|spaces|places|bornettes|bornes|stellplatze|anclajes|bases)"
)
_FREE = "(?:available|avail|free|empty|open|libres?|disponibles?|disponibili|freie?|verfugbare?|beschikbare?)"
_NOW = f"(?:{_FREE}|current|now|present|actual|initial|instock|onhand|aktuell|actuels?)"
_WANTED = "(?:target|desired|ideal|goal|wanted|optimal|cible|objectif|soll|ziel|objetivo|obiettivo|doel)"
_LEVEL = f"(?:{_BIKES}|stock|inventory|level|bestand)"
_BROKEN = "(?:disabled|broken)"
_LAT = "(?:lat|latitude|latitud|latitudine|breitengrad|breite|위도|纬度|緯度|широта)"
_LON = "(?:lon|lng|long|longitude|longitud|longitudine|langengrad|laengengrad|lange|경도|经度|経度|долгота)"
_AXIS = "(?:station|geo|gps|coord|point|pos|position|location|wgs84)?{}(?:coord|coordinate|deg|degrees|dd|wgs84)?"

# Each field's patterns, the surest first.
_PATTERNS = {
    "id": (
        f"{_STATION}s?id|(?:id|identifiant|identifier){_OF}{_STATION}|대여소id",
        "id|identifier|identifiant",
        f"{_STATION}s?(?:code|number|nummer|no|nr|num)|(?:code|codigo|numero|no){_OF}{_STATION}",
        "number|numero|nummer|code|codigo|uid|uuid|no|nr",
        f"{_STATION}|node|index",
    ),
    "name": (
        f"{_STATION}s?name|(?:name|nom|nombre|nome){_OF}{_STATION}|name",
        "nom|nombre|nome|naam|navn|namn|nimi|nazwa|commonname|label|title|bezeichnung|대여소명|名称|название",
        _STATION,
        "address|adresse",
    ),
    "bikes": (
        f"{_COUNT}(?:{_NOW}{_LEVEL}|{_LEVEL}{_NOW}){_TAIL}|totalstandsavailabilitiesbikes",
        f"{_COUNT}{_LEVEL}{_TAIL}",
        "available|current|ist|istbestand",
    ),
    "target": (f"{_COUNT}(?:{_WANTED}{_COUNT}{_LEVEL}?|{_LEVEL}{_WANTED})s?{_TAIL}",),
    "surplus": (
        f"{_BIKES}?(?:surplus|excess|excedent|uberschuss|excedente){_BIKES}?",
        "delta|imbalance|balance|diff|difference",
    ),
    "shortage": (f"{_BIKES}?(?:shortage|shortfall|deficit|manque|fehlbestand){_BIKES}?",),
    "capacity": (
        f"(?:station|total|dock|bike|max|totalstands)?(?:capacity|capacite|capacidad|capacidade|capacita|kapazitat"
        f"|kapazitaet|capaciteit|kapasiteet|kapasiteetti){_TAIL}",
        f"{_COUNT}{_DOCKS}{_TAIL}|cap|maxbikes",
    ),
    "free": (
        f"{_COUNT}(?:{_FREE}{_DOCKS}|{_DOCKS}{_FREE}){_TAIL}|totalstandsavailabilitiesstands",
        "free|empty",
    ),
    "disabled_bikes": (f"{_COUNT}(?:{_BROKEN}{_BIKES}|{_BIKES}{_BROKEN})",),
    "disabled_docks": (f"{_COUNT}(?:{_BROKEN}{_DOCKS}|{_DOCKS}{_BROKEN})",),
    "installed": ("(?:is)?installed|(?:station)?enfonctionnement",),
    "renting": ("(?:is)?renting", "(?:station)?status|(?:is)?(?:online|active|open|inservice)"),
    "lat": (_AXIS.format(_LAT),),
    "lon": (_AXIS.format(_LON),),
    "position": (
        f"{_LAT}{_LON}|{_LON}{_LAT}",
        "coordinates?|coords?|coordonnees(?:geo|geographiques|gps)?|koordinaten|coordenadas|geopoint(?:2d)?|gps",
        "geometry|geom|thegeom|wkt|position|location|geolocation|point",
    ),
    "x": (_AXIS.format("x") + "|easting",),
    "y": (_AXIS.format("y") + "|northing",),
}
# What else a station may be called, in a file of trips for one.
_ALIAS = re.compile(
    f"{_STATION}?(?:shortname|(?:legacy|external|old|ext)(?:{_STATION})?id|terminal(?:name|id)?|obcn|code|number|uid)"
)
FIELDS = tuple(_PATTERNS)
# A level to reach, bikes to bring, or bikes to take away: authors use these words for all three.
UNCLEAR = re.compile(f"{_BIKES}?(?:demand|demande|demanda|bedarf|needs?|needed|required|change){_BIKES}?")


@lru_cache(maxsize=4096)
def meanings(header: str) -> dict[str, tuple[int, int]]:
    """The fields that a header may name, each with a rank: the lower, the surer.

    A unit in brackets is tried without, and the nested "position.lat" also as "lat".
    """
    spellings = [header, re.sub(r"[(\[][^()\[\]]*[)\]]", "", header[:200]), header.rpartition(".")[2]]
    found: dict[str, tuple[int, int]] = {}
    for looseness, spelling in zip((0, 1, 1 + header.count(".")), spellings, strict=True):
        if looseness and spelling == header:
            continue
        word = simplified(spelling)
        for field, rank, pattern in _compiled():
            if pattern.fullmatch(word):
                found.setdefault(field, (looseness, rank))
    return found


@cache
def _compiled() -> list[tuple[str, int, re.Pattern[str]]]:
    return [(field, rank, re.compile(each)) for field, ranked in _PATTERNS.items() for rank, each in enumerate(ranked)]


def is_alias(header: str) -> bool:
    return "id" in meanings(header) or bool(_ALIAS.fullmatch(simplified(header.rpartition(".")[2])))


def is_lon_first(header: str) -> bool | None:
    """The order that the header of a column of pairs states."""
    word = simplified(header)
    return True if re.search(_LON + _LAT, word) else False if re.search(_LAT + _LON, word) else None
