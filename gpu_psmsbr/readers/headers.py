"""The usual names of columns, matched without case, accents, spaces or punctuation."""

import re
from collections.abc import Mapping
from functools import cached_property, lru_cache

from gpu_psmsbr.readers.cells import simplified, words

_STATION = "(?:station|stations|estacion|estacao|stazione|site|dock|stop)"
_OF = "(?:of|de|du|des|di|der|la|dela|the)?"
_COUNT = f"(?:(?:num|number|nb|nbr|nombre|numero|no|n|anzahl|aantal|qty|count|total|station){_OF}){{0,2}}"
_TAIL = f"(?:count|total|qty|{_OF}{_STATION})?"
_BIKES = (
    "(?:bikes|bike(?=count|avail|target|stock|surplus)|bicycles|cycles|vehicles|velos?|(?:fahr)?ra(?:e)?der"
    "|bicis|bicicletas|biciclette|bici|fietsen)"
)
_DOCKS = (
    "(?:(?:bike)?(?:docks|dock(?=count)|stands|racks)|slots|spaces|places|bornettes|bornes|stellplatze|anclajes|bases"
    "|espacios|plazas|puestos|huecos|candados|vagas|docas|stalli|posti|colonnine|emplacements|attaches|plae?tze"
    "|stellplaetze|stae?nder|plaatsen|plekken|stojaki|locks|lockers|spots|(?:docking|dock)points|parking(?:spaces)?)"
)
_FREE = (
    "(?:available|avail|free|empty|open|vacant|libres?|disponibles?|vaci[ao]s|disponibili|liber[ie]|livres|disponiveis"
    "|freie?|verfugbare?|vrije?|beschikbare?|wolne)"
)
_NOW = f"(?:{_FREE}|current|now|present|actual|initial|instock|onhand|aktuell|actuels?)"
_WANTED = "(?:target|desired|ideal|goal|wanted|optimal|cible|objectif|soll|ziel|objetivo|obiettivo|doel)"
_LEVEL = f"(?:{_BIKES}|stock|inventory|level|bestand)"
_BROKEN = "(?:disabled|broken|defective|defekte?|damaged|faulty|averiad[ao]s|endommages|horsservice|enpanne)"
_ALL = "(?:total|totale|totales|totali|totais|totaux|totaal|gesamt|installed|all)"
_ELECTRIC = "(?:e|electric|electrical|electriques?|electricas?|elettriche|elektro|elektrische)"
_CLASSIC = "(?:classic|classiques?|standard|regular|normal|mechanical|mecaniques?|mecanicas?|manual|pedal|acoustic)"
_LEAST = "(?:min|minimum|minimo|mindest|lower|low|atleast)"
_MOST = "(?:max|maximum|maximo|maximal|hochst|hoechst|upper|high|atmost)"
_BOUND = f"(?:{_WANTED}|{_LEVEL}|bound|limit|threshold|range)"
_WHEN = "(?:date|time|datetime|timestamp|datum|fecha|heure|hora|zeit)"
LAT = "(?:lat|latitude|latitud|latitudine|breitengrad|breite|위도|纬度|緯度|широта)"
LON = "(?:lon|lng|long|longitude|longitud|longitudine|langengrad|laengengrad|lange|경도|经度|経度|долгота)"
_AXIS = "(?:station|geo|gps|coord|point|pos|position|location|wgs84)?{}(?:coord|coordinate|deg|degrees|dd|wgs84)?"

# Each field's patterns, the surest first.
_PATTERNS = {
    "id": (
        f"{_STATION}s?id|(?:id|identifiant|identifier){_OF}{_STATION}|대여소id|sno",
        "id|identifier|identifiant",
        f"{_STATION}s?(?:code|number|nummer|no|nr|num)|(?:code|codigo|numero|no){_OF}{_STATION}",
        "uid",
        "number|numero|nummer|code|codigo|uuid|no|nr",
        f"{_STATION}|node|index",
    ),
    "name": (
        f"{_STATION}s?name|(?:name|nom|nombre|nome){_OF}{_STATION}|name",
        "nom|nombre|nome|naam|navn|namn|nimi|nazwa|commonname|label|title|bezeichnung|대여소명|名称|название|sna",
        _STATION,
        "address|adresse",
    ),
    "bikes": (
        f"{_COUNT}(?:{_NOW}{_LEVEL}|{_LEVEL}{_NOW}){_TAIL}|totalstandsavailabilitiesbikes"
        "|availablerentbikes|sbi|parkingbiketotcnt",
        f"{_COUNT}{_LEVEL}{_TAIL}",
        "available|current|ist|istbestand",
    ),
    "target": (f"{_COUNT}(?:{_WANTED}{_COUNT}{_LEVEL}?|{_LEVEL}{_WANTED})s?{_TAIL}",),
    "target_min": (f"{_BOUND}{{0,2}}{_LEAST}{_BOUND}{{0,2}}",),
    "target_max": (f"{_BOUND}{{0,2}}{_MOST}{_BOUND}{{0,2}}",),
    "priority": (
        f"{_STATION}?(?:priority|prio|priorite|prioridad|prioridade|priorita|prioritae?t|prioriteit)",
        "weight|importance",
    ),
    "penalty": ("penalty|penalties|penaltycurve",),
    "must_visit": ("(?:must|always|force|mandatory|required|compulsory)(?:visit|stop)|visitrequired|mandatory",),
    "surplus": (
        f"{_BIKES}?(?:surplus|excess|excedent|uberschuss|excedente){_BIKES}?",
        "delta|imbalance|balance|diff|difference",
    ),
    "shortage": (f"{_BIKES}?(?:shortage|shortfall|deficit|manque|fehlbestand){_BIKES}?",),
    "capacity": (
        f"(?:station|total|dock|bike|max|totalstands)?(?:capacity|capacite|capacidad|capacidade|capacita|kapazitat"
        f"|kapazitaet|capaciteit|kapasiteet|kapasiteetti){_TAIL}",
        f"{_COUNT}(?:{_ALL}{_DOCKS}|{_DOCKS}{_ALL})|racktotcnt",
        f"{_COUNT}{_DOCKS}{_TAIL}|cap",
    ),
    "free": (
        f"{_COUNT}(?:{_FREE}{_DOCKS}|{_DOCKS}{_FREE}){_TAIL}|totalstandsavailabilitiesstands|availablereturnbikes|bemp",
        "free|empty|libres|frei|vacant",
    ),
    "disabled_bikes": (f"{_COUNT}(?:{_BROKEN}{_BIKES}|{_BIKES}{_BROKEN})", "broken|defective|damaged"),
    "disabled_docks": (f"{_COUNT}(?:{_BROKEN}{_DOCKS}|{_DOCKS}{_BROKEN})",),
    "installed": ("(?:is)?installed|(?:station)?enfonctionnement|act",),
    "renting": (
        "(?:is)?renting",
        f"(?:{_STATION}|service|operating|operational)?(?:status|statut|estado|etat|stato|zustand|betriebsstatus)"
        "(?:value|text)?|(?:is)?(?:online|active|activ[ao]|actif|aktiv|open|inservice|operational|enabled)",
        "state",
    ),
    "returning": ("(?:is)?returning|(?:accepts|accepting)returns|retour(?:velib)?possible",),
    "time": (
        f"{_WHEN}{{1,2}}|(?:snapshot|observed|recorded|fetched|scraped|collected|retrieved)(?:at|{_WHEN})?|ts|zeitpunkt",
        f"(?:last)?(?:reported|report|updated?|seen|communication)(?:at|{_WHEN})?|actualisationdeladonnee|mday|duedate",
    ),
    "lat": (_AXIS.format(LAT),),
    "lon": (_AXIS.format(LON),),
    "position": (
        f"{LAT}{LON}|{LON}{LAT}",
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
STOCK_GOALS = ("target", "target_min", "target_max")
GOAL_FIELDS = (*STOCK_GOALS, "priority", "penalty", "must_visit")
# Columns that only qualify others, so that --column has no need of them.
_QUALIFIERS = {
    "electric_bikes": (
        f"{_COUNT}{_NOW}?(?:{_ELECTRIC}{_BIKES}|{_BIKES}{_ELECTRIC}|{_ELECTRIC}(?<!^e)|ebike|pedelecs){_NOW}?{_TAIL}",
    ),
    "classic_bikes": (f"{_COUNT}{_NOW}?(?:{_CLASSIC}{_BIKES}?|{_BIKES}{_CLASSIC}){_NOW}?{_TAIL}",),
    "closed": ("(?:is)?(?:closed|locked|offline|inactive|outofservice|(?:in|under)?maintenance)",),
    "virtual": ("(?:is)?virtual(?:station)?",),
    "loose": ("(?:is)?(?:bike|freefloating)",),
    "kind": ("(?:station|place)?(?:type|kind)",),
    "fixed": ("(?:is)?spot|isstation",),
}
# A level to reach, bikes to bring, or bikes to take away: authors use these words for all three.
UNCLEAR = re.compile(f"{_BIKES}?(?:demand|demande|demanda|bedarf|needs?|needed|required|change){_BIKES}?")


# In one operator's files these are all the docks, in another's the free ones.
FREE_OR_ALL = re.compile(f"(?:num|number|nb|n)?{_OF}(?:slots|spaces|places|spots|espacios|plazas|huecos|vagas|posti)")
BARE_DOCKS = re.compile(f"(?:num|number|nb|n)?{_OF}{_DOCKS}")
NO_BICYCLE = re.compile(r"(?<![a-z])(cars?|auto|van)(?![a-z])|scooter|moped|trottinette|roller", re.IGNORECASE)
_PER_CENT = re.compile(
    "%|pct|perc?ent|per cent|pourcent|prozent|porcent|(?<![a-z])(?:ratio|share|fraction)$", re.IGNORECASE
)


class Vocabulary:
    """The fields of one kind of table, each with patterns for its headers, the surest first."""

    def __init__(self, noun: str, patterns: Mapping[str, tuple[str, ...]]) -> None:
        self.noun = noun
        self.fields = tuple(patterns)
        self._patterns = patterns
        self.meanings = lru_cache(maxsize=4096)(self._meanings)

    def _meanings(self, header: str) -> dict[str, tuple[int, int]]:
        """The fields that a header may name, each with a rank: the lower, the surer.

        A unit in brackets is tried without, and the nested "position.lat" also as "lat".
        """
        bare = re.sub(r"[(\[][^()\[\]]*[)\]]", "", header[:200])
        spellings = [(0, header), (1, bare), (1 + header.count("."), header.rpartition(".")[2])]
        if is_share := is_per_cent(header):
            spellings = [(2, re.sub(r"(?i)\bin\b|age|fill", "", _PER_CENT.sub("", text))) for _, text in spellings]
        found: dict[str, tuple[int, int]] = {}
        for looseness, spelling in spellings:
            word = simplified(spelling)
            for field, rank, pattern in self._compiled:
                if field not in found and (not is_share or field in STOCK_GOALS) and pattern.fullmatch(word):
                    found[field] = (looseness, rank)
        return found

    @cached_property
    def _compiled(self) -> list[tuple[str, int, re.Pattern[str]]]:
        return [
            (field, rank, re.compile(pattern))
            for field, ranked in self._patterns.items()
            for rank, pattern in enumerate(ranked)
        ]


STATION_HEADERS = Vocabulary("station", _PATTERNS | _QUALIFIERS)


def hints_at_targets(header: str) -> bool:
    return any(re.fullmatch(f"{_WANTED}s?", word) for word in words(header))


def is_per_cent(header: str) -> bool:
    return bool(_PER_CENT.search(header[:200]))


def is_alias(header: str) -> bool:
    return "id" in STATION_HEADERS.meanings(header) or bool(_ALIAS.fullmatch(simplified(header.rpartition(".")[2])))


def is_lon_first(header: str) -> bool | None:
    """The order that the header of a column of pairs states."""
    word = simplified(header)
    return True if re.search(LON + LAT, word) else False if re.search(LAT + LON, word) else None
