"""Which tiles lie behind the report's map."""

import re
from typing import Any

from gpu_psmsbr.support.errors import InputError

_OSM_CREDIT = 'Data from <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a>'
# OpenStreetMap's own tile servers demand a Referer header, which a page opened from a file cannot send.
_DEFAULT = {
    "tileJson": "https://tiles.openfreemap.org/planet",
    "credit": '<a href="https://openfreemap.org">OpenFreeMap</a> '
    f'<a href="https://www.openmaptiles.org/">© OpenMapTiles</a> {_OSM_CREDIT}',
}
_TEMPLATE = re.compile(r"(https?|file)://([^\s{}]|\{(s|r|x|y|-y|z)\})+")


def background(tiles: str | None) -> dict[str, Any] | None:
    """What the report's script needs, for a URL of image tiles, for "none", or for None: the default."""
    if tiles is None:
        return _DEFAULT
    if isinstance(tiles, str) and tiles.lower() == "none":
        return None
    is_template = isinstance(tiles, str) and _TEMPLATE.fullmatch(tiles)
    if not is_template or not all(part in tiles.replace("{-y}", "{y}") for part in ("{z}", "{x}", "{y}")):
        raise InputError(
            f"--tiles must be none, or a URL such as https://tiles.example.org/{{z}}/{{x}}/{{y}}.png, not {tiles!r}"
        )
    if re.search(r"\.(pbf|mvt)(\?|$)", tiles):
        raise InputError(f"--tiles needs image tiles, such as .png or .jpg, but {tiles!r} names vector tiles")
    return {"images": tiles, "credit": _OSM_CREDIT}
