"""Choosing a plan's file format by its extension."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from stat import S_ISREG

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan, require_plan
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.files import try_writing_in, write_atomically
from gpu_psmsbr.writers.geojson import geojson_text
from gpu_psmsbr.writers.gpx import gpx_text
from gpu_psmsbr.writers.json_text import json_text
from gpu_psmsbr.writers.report import report_text
from gpu_psmsbr.writers.sheet import sheet_text


def _plan_text(plan: Plan) -> str:
    return json_text(plan.to_dict(), indent=1) + "\n"


_FORMATS: dict[str, Callable[[Plan], str]] = {
    ".json": _plan_text,
    ".csv": sheet_text,
    ".geojson": geojson_text,
    ".gpx": gpx_text,
    ".html": report_text,
}
_NEED_LAT_LON = (".geojson", ".gpx")


def write(plan: Plan, path: str | os.PathLike[str], *, tiles: str | None = None) -> None:
    """Write `plan` as .json, .csv, .geojson, .gpx or .html. The file is replaced whole or not at all.

    `tiles` replaces the background of the report's map: a URL of image tiles with {z}, {x} and {y}, or "none".
    """
    require_plan(plan)
    write_atomically(path, _format(plan.instance, path, tiles)(plan))


def check_output(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Raise now, before a long solve, if a plan for `instance` could not be written to `path`."""
    _format(instance, path)
    try:
        final = Path(os.path.realpath(path))
        if not final.parent.is_dir():
            raise OSError(f"there is no folder {final.parent}")
        with suppress(FileNotFoundError):
            if not S_ISREG(final.stat().st_mode):
                raise OSError("it is not a regular file")
        try_writing_in(final.parent)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', None) or error}") from error


def _format(instance: Instance | None, path: str | os.PathLike[str], tiles: str | None = None) -> Callable[[Plan], str]:
    extension = Path(path).suffix.lower()
    if extension not in _FORMATS:
        raise InputError(f"cannot write {path}: the name must end in one of {' '.join(_FORMATS)}")
    if extension in _NEED_LAT_LON and instance is not None and instance.lat_lon is None:
        raise InputError(f"cannot write {path}: {extension} needs each station's lat and lon; .csv and .html do not")
    return partial(report_text, tiles=tiles) if extension == ".html" else _FORMATS[extension]
