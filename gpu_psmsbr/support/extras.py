"""Imports of optional packages."""

import importlib
import re
from collections.abc import Iterator
from importlib import metadata
from types import ModuleType

from gpu_psmsbr.support.errors import MissingExtraError


def install_command(extra: str) -> str:
    """It names the extra's packages, so that it works in any folder, however this package was installed."""
    return "pip install " + " ".join(f'"{requirement}"' for requirement in _requirements(extra))


def _requirements(extra: str) -> Iterator[str]:
    try:
        lines = metadata.requires("gpu-psmsbr") or []
    except metadata.PackageNotFoundError:  # run from a checkout that is not installed
        yield f".[{extra}]"
        return
    for line in lines:
        requirement, _, marker = line.partition(";")
        if re.fullmatch(rf"\s*extra == .{extra}.", marker):
            yield requirement.strip()


def require(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(f"{purpose} needs {package}, of the {extra} extra: {install_command(extra)}") from error
