"""Files that take seconds to make, kept under a hash of what they are made from."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path


def built(suffix: str, ingredients: str, build: Callable[[Path], object]) -> Path:
    """`build` writes the path that it is given. Another process never sees half a file."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "gpu-psmsbr", "gpu-model")
    path = folder / (hashlib.sha256(ingredients.encode()).hexdigest()[:24] + suffix)
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as workshop:
            build(Path(workshop, path.name))
            Path(workshop, path.name).replace(path)
    return path
